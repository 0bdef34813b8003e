//! JSON, JSON lines and CSV of any flat row.

use std::io::{self, Write};

use serde::Serialize;

use super::Output;
use super::csv::CsvLines;
use super::table::Table;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    #[default]
    Text,
    /// One array of objects
    Json,
    /// One object to a line
    Jsonl,
    /// A header, then the rows
    Csv,
}

impl Format {
    /// Writes rows that are all at hand; `text` lays them out for people.
    pub fn write_all<T: Serialize>(
        self,
        rows: &[T],
        example: &T,
        text: impl FnOnce(&mut Output, &[T]) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(mut writer) = RowWriter::new(self, example)? else {
            let mut output = Output::new();
            return text(&mut output, rows).and_then(|()| output.flush());
        };
        rows.iter().try_for_each(|row| writer.write(row))?;
        writer.finish()
    }
}

/// Streams rows to standard output. Call [`RowWriter::finish`] at the end.
pub struct RowWriter {
    pub output: Output,
    layout: Layout,
    rows: u64,
}

enum Layout {
    Array,
    Lines,
    Csv(CsvLines),
    Table(Table),
}

impl RowWriter {
    /// `None` for text, which each command lays out itself. `example` gives CSV its header, even
    /// if no row follows.
    pub fn new(format: Format, example: &impl Serialize) -> io::Result<Option<Self>> {
        Self::arranged(format, example, |_| {})
    }

    /// For rows of the columns that a user chose, which as text are a plain table.
    pub fn of_chosen(format: Format, example: &impl Serialize) -> io::Result<Self> {
        if let Some(writer) = Self::new(format, example)? {
            return Ok(writer);
        }
        let layout = Layout::Table(Table::new(names_in(example)?));
        Ok(Self { output: Output::new(), layout, rows: 0 })
    }

    /// [`RowWriter::new`] with the columns of CSV in the order that `arrange` leaves their names in.
    pub fn arranged(
        format: Format,
        example: &impl Serialize,
        arrange: impl FnOnce(&mut Vec<&str>),
    ) -> io::Result<Option<Self>> {
        let mut output = Output::new();
        let layout = match format {
            Format::Text => return Ok(None),
            Format::Json => Layout::Array,
            Format::Jsonl => Layout::Lines,
            Format::Csv => {
                let names = names_in(example)?;
                let fields: Vec<_> = names.iter().map(String::as_str).collect();
                let mut columns = fields.clone();
                arrange(&mut columns);
                Layout::Csv(CsvLines::start(&mut output, &fields, &columns))
            }
        };
        Ok(Some(Self { output, layout, rows: 0 }))
    }

    pub fn write(&mut self, row: &impl Serialize) -> io::Result<()> {
        match &mut self.layout {
            Layout::Array => {
                self.output.write_all(if self.rows == 0 { b"[\n" } else { b",\n" })?;
                self.output.write_json(row)?;
            }
            Layout::Lines => {
                self.output.write_json(row)?;
                self.output.write_all(b"\n")?;
            }
            Layout::Csv(lines) => lines.write_row(&mut self.output, row)?,
            Layout::Table(table) => table.write_row(&mut self.output, row)?,
        }
        self.rows += 1;
        self.output.end_result()
    }

    pub fn finish(mut self) -> io::Result<()> {
        match &mut self.layout {
            Layout::Array if self.rows == 0 => self.output.write_all(b"[]\n")?,
            Layout::Array => self.output.write_all(b"\n]\n")?,
            Layout::Table(table) => table.write_held(&mut self.output)?,
            Layout::Lines | Layout::Csv(_) => {}
        }
        self.output.flush()
    }
}

pub fn names_in(row: &impl Serialize) -> io::Result<Vec<String>> {
    let row = serde_json::to_value(row)?;
    Ok(row.as_object().into_iter().flat_map(|fields| fields.keys().cloned()).collect())
}

impl Output {
    /// Writes one value, with no line break after it.
    pub fn write_json(&mut self, value: &impl Serialize) -> io::Result<()> {
        Ok(value.serialize(&mut serde_json::Serializer::with_formatter(self, EscapeControls))?)
    }
}

/// JSON needs only the first 32 controls escaped, but terminals obey others too.
struct EscapeControls;

impl serde_json::ser::Formatter for EscapeControls {
    #[inline]
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte < 0x7f) {
            return writer.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|c| match super::text::steers_terminal(c) {
            true => write!(writer, "\\u{:04x}", u32::from(c)),
            false => write!(writer, "{c}"),
        })
    }
}
