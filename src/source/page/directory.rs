//! The directories of a TIFF or BigTIFF file (TIFF 6.0, section 2).
//!
//! They are read here because decoders refuse a whole file whose first page they cannot turn into
//! pixels, as happens with slides and raw files.

use std::borrow::Cow;

use crate::source::allowance::Allowance;
use crate::source::blob::Blob;
use crate::{Error, ErrorKind};

/// How a file writes its numbers.
#[derive(Clone, Copy)]
pub struct Layout {
    is_big_endian: bool,
    /// The bytes of an offset or a count: 4, or 8 in BigTIFF.
    word: u64,
}

impl Layout {
    /// Also gives the offset of the first directory.
    pub fn of(file: &Blob) -> Result<(Self, u64), Error> {
        let header = exactly(file, 0, 4)?;
        let word = if header.contains(&43) { 8 } else { 4 };
        let layout = Self { is_big_endian: header[0] == b'M', word };
        Ok((layout, layout.number(&exactly(file, word, word)?)))
    }

    fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        }
    }
}

pub struct Directory {
    layout: Layout,
    fields: Vec<Field>,
    /// The offset of the next directory, or 0.
    pub next: u64,
}

struct Field {
    tag: u16,
    /// The bytes of one value.
    size: u64,
    count: u64,
    /// Shorter than they should be, if the file is.
    values: Blob,
}

impl Directory {
    pub fn read(
        file: &Blob,
        layout: Layout,
        offset: u64,
        allowance: &Allowance,
    ) -> Result<Self, Error> {
        let word = layout.word;
        let (count_size, entry_size) = (if word == 8 { 8 } else { 2 }, 4 + 2 * word);
        let count = layout.number(&exactly(file, offset, count_size)?).min(1 << 16);
        if count == 0 {
            return Err(damaged("a page's directory is empty"));
        }
        let (start, length) = (offset + count_size, count * entry_size);
        // Directories can overlap. The factor leaves a file some twenty times its size in them.
        allowance.spend(10 * (length + entry_size))?;
        let entries = exactly(file, start, length)?;
        let field = |(entry, place): (&[u8], u64)| {
            let (count, value) = entry[4..].split_at(word as usize);
            let size = match layout.number(&entry[2..4]) {
                3 | 8 => 2,
                4 | 9 | 13 => 4,
                16..=18 => 8,
                _ => 1,
            };
            let count = layout.number(count);
            let length = count.saturating_mul(size);
            let offset = if length <= word { place + 4 + word } else { layout.number(value) };
            Field {
                tag: layout.number(&entry[..2]) as u16,
                size,
                count,
                values: file.slice(offset, length),
            }
        };
        let places = (start..).step_by(entry_size as usize);
        let fields = entries.chunks_exact(entry_size as usize).zip(places).map(field).collect();
        Ok(Self { layout, fields, next: layout.number(&file.part(start + length, word)?) })
    }

    /// The first value of a field.
    pub fn number(&self, tag: u16) -> Option<u64> {
        Some(self.numbers(tag, 1).ok()?[0])
    }

    /// How many values a field has.
    pub fn count(&self, tag: u16) -> u64 {
        self.field(tag).map_or(0, |field| field.count)
    }

    /// The first `count` values of a field.
    pub fn numbers(&self, tag: u16, count: u64) -> Result<Vec<u64>, Error> {
        let field = self.field(tag).filter(|field| field.count >= count);
        let field = field.ok_or_else(|| damaged(format_args!("field {tag} lacks values")))?;
        let bytes = exactly(&field.values, 0, count.saturating_mul(field.size))?;
        Ok(bytes.chunks(field.size as usize).map(|value| self.layout.number(value)).collect())
    }

    pub fn blob(&self, tag: u16) -> Option<&Blob> {
        self.field(tag).map(|field| &field.values)
    }

    fn field(&self, tag: u16) -> Option<&Field> {
        self.fields.iter().find(|field| field.tag == tag)
    }
}

fn exactly(file: &Blob, offset: u64, length: u64) -> Result<Cow<'_, [u8]>, Error> {
    match offset.checked_add(length).is_some_and(|end| end <= file.len()) {
        true => Ok(file.part(offset, length)?),
        false => Err(Error::new(ErrorKind::Truncated, "the TIFF file is damaged: it ends early")),
    }
}

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Malformed, format!("the TIFF file is damaged: {cause}"))
}
