//! Any flat row as a line of CSV. Null is empty, and a list is joined by semicolons.
//!
//! The csv crate serializes neither flattened structs nor a list as one cell, and takes longer over a
//! λ table than the fits do. Numbers are written by serde_json, so they are the same in both formats.

use serde::ser::{self, Impossible, Serialize, Serializer};
use serde_json::ser::{CompactFormatter, Formatter};
use serde_json::{Error, Result};

use super::{Output, printable};

/// Writes lines of CSV, and keeps its buffers from one to the next.
pub struct CsvLines {
    /// The cells of the row's fields, each with a comma after it.
    text: Vec<u8>,
    /// Where each of them starts, and then the next one.
    starts: Vec<usize>,
    /// Whether the cell in work holds what has to be quoted.
    needs_quotes: bool,
    is_for_terminal: bool,
    /// The field that each column holds, unless all stand in their own order.
    columns: Option<Vec<usize>>,
}

impl CsvLines {
    /// Writes the header. The `columns` are some of the rows' `fields`, in any order.
    pub fn start(out: &mut Output, fields: &[&str], columns: &[&str]) -> Self {
        out.buffer.extend(columns.join(",").bytes().chain([b'\n']));
        let field = |name| fields.iter().position(|each| each == name);
        Self {
            text: Vec::new(),
            starts: vec![0],
            needs_quotes: false,
            is_for_terminal: out.is_terminal,
            columns: (columns != fields).then(|| columns.iter().filter_map(field).collect()),
        }
    }

    pub fn write_row(&mut self, out: &mut Output, row: &impl Serialize) -> Result<()> {
        self.text.clear();
        self.starts.truncate(1);
        row.serialize(&mut *self)?;
        let cell = |&field: &usize| &self.text[self.starts[field]..self.starts[field + 1]];
        match &self.columns {
            Some(columns) => out.buffer.extend(columns.iter().flat_map(cell)),
            // Readers would skip an empty line.
            None if self.text == b"," => out.buffer.extend_from_slice(b"\"\","),
            None => out.buffer.extend_from_slice(&self.text),
        }
        out.buffer.pop();
        out.buffer.push(b'\n');
        Ok(())
    }

    #[inline]
    fn add_cell(&mut self, value: &(impl Serialize + ?Sized)) -> Result<()> {
        let start = self.text.len();
        value.serialize(&mut *self)?;
        if std::mem::take(&mut self.needs_quotes) {
            self.quote_from(start);
        }
        self.text.push(b',');
        self.starts.push(self.text.len());
        Ok(())
    }

    fn quote_from(&mut self, start: usize) {
        let cell = self.text.split_off(start);
        for piece in cell.split(|&byte| byte == b'"') {
            self.text.extend([b"\"", piece, b"\""].concat());
        }
    }
}

/// Methods of a [`Serializer`] that serde_json has an equal of.
macro_rules! as_in_json {
    ($($method:ident($kind:ty) => $write:ident $(if $test:ident)?,)+) => {
        $(#[inline]
        fn $method(self, value: $kind) -> Result<()> {
            $(if !value.$test() {
                return Ok(());
            })?
            CompactFormatter.$write(&mut self.text, value).map_err(Error::io)
        })+
    };
}

/// Methods for what no row has.
macro_rules! refused {
    ($($method:ident($($unused:ty),*) -> $result:ty,)+) => {
        $(fn $method(self $(, _: $unused)*) -> Result<$result> {
            Err(not_flat())
        })+
    };
}

fn not_flat() -> Error {
    ser::Error::custom("a row of CSV has to be flat")
}

type Never = Impossible<(), Error>;

impl<'a> Serializer for &'a mut CsvLines {
    type Ok = ();
    type Error = Error;
    type SerializeStruct = Self;
    type SerializeMap = Self;
    type SerializeSeq = List<'a>;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeStructVariant = Never;

    as_in_json! {
        serialize_bool(bool) => write_bool,
        serialize_i8(i8) => write_i8,
        serialize_i16(i16) => write_i16,
        serialize_i32(i32) => write_i32,
        serialize_i64(i64) => write_i64,
        serialize_u8(u8) => write_u8,
        serialize_u16(u16) => write_u16,
        serialize_u32(u32) => write_u32,
        serialize_u64(u64) => write_u64,
        serialize_f32(f32) => write_f32 if is_finite,
        serialize_f64(f64) => write_f64 if is_finite,
    }

    refused! {
        serialize_char(char) -> (),
        serialize_bytes(&[u8]) -> (),
        serialize_unit_struct(&'static str) -> (),
        serialize_tuple(usize) -> Never,
        serialize_tuple_struct(&'static str, usize) -> Never,
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> Never,
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> Never,
    }

    fn serialize_str(self, text: &str) -> Result<()> {
        // A spreadsheet would run some text as a formula. A dash alone is standard input's name.
        if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text != "-" {
            self.text.push(b'\'');
        }
        let text = if self.is_for_terminal { printable(text) } else { text.into() };
        // Some spreadsheets split on semicolons or tabs.
        let is_special = |byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t');
        self.needs_quotes |= text.bytes().fold(false, |any, byte| any | is_special(byte));
        self.text.extend_from_slice(text.as_bytes());
        Ok(())
    }

    fn serialize_none(self) -> Result<()> {
        Ok(())
    }

    fn serialize_unit(self) -> Result<()> {
        Ok(())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<()> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: ?Sized>(self, _: &str, _: u32, _: &str, _: &T) -> Result<()> {
        Err(not_flat())
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List<'a>> {
        Ok(List { line: self, is_empty: true })
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self> {
        Ok(self)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self> {
        Ok(self)
    }
}

impl ser::SerializeStruct for &mut CsvLines {
    type Ok = ();
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, _: &str, value: &T) -> Result<()> {
        self.add_cell(value)
    }

    fn end(self) -> Result<()> {
        Ok(())
    }
}

impl ser::SerializeMap for &mut CsvLines {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: ?Sized>(&mut self, _: &T) -> Result<()> {
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.add_cell(value)
    }

    fn end(self) -> Result<()> {
        Ok(())
    }
}

pub struct List<'a> {
    line: &'a mut CsvLines,
    is_empty: bool,
}

impl ser::SerializeSeq for List<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        if !std::mem::take(&mut self.is_empty) {
            self.line.serialize_str(";")?;
        }
        value.serialize(&mut *self.line)
    }

    fn end(self) -> Result<()> {
        Ok(())
    }
}
