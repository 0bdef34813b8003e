//! JSON, JSON lines and CSV of any flat row.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use super::{Output, printable};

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
    Csv,
}

impl RowWriter {
    /// `None` for text, which each command lays out itself. `example` gives CSV its header, even
    /// if no row follows.
    pub fn new(format: Format, example: &impl Serialize) -> io::Result<Option<Self>> {
        let mut output = Output::new();
        let layout = match format {
            Format::Text => return Ok(None),
            Format::Json => Layout::Array,
            Format::Jsonl => Layout::Lines,
            Format::Csv => {
                let names: Vec<_> = fields(example)?.into_iter().map(|(name, _)| name).collect();
                writeln!(output, "{}", names.join(","))?;
                Layout::Csv
            }
        };
        Ok(Some(Self { output, layout, rows: 0 }))
    }

    pub fn write(&mut self, row: &impl Serialize) -> io::Result<()> {
        match &self.layout {
            Layout::Array => {
                self.output.write_all(if self.rows == 0 { b"[\n" } else { b",\n" })?;
                self.output.write_json(row)?;
            }
            Layout::Lines => {
                self.output.write_json(row)?;
                self.output.write_all(b"\n")?;
            }
            Layout::Csv => {
                for (index, value) in fields(row)?.values().enumerate() {
                    self.output.write_all(if index == 0 { b"" } else { b"," })?;
                    self.output.write_cell(&cell(value))?;
                }
                self.output.write_all(b"\n")?;
            }
        }
        self.rows += 1;
        self.output.end_result()
    }

    pub fn finish(mut self) -> io::Result<()> {
        if matches!(self.layout, Layout::Array) {
            self.output.write_all(if self.rows == 0 { b"[]\n" } else { b"\n]\n" })?;
        }
        self.output.flush()
    }
}

impl Output {
    /// Writes one value, with no line break after it.
    pub fn write_json(&mut self, value: &impl Serialize) -> io::Result<()> {
        Ok(value.serialize(&mut serde_json::Serializer::with_formatter(self, EscapeControls))?)
    }

    /// RFC 4180. Semicolons and tabs are quoted too, for spreadsheets that split on them.
    fn write_cell(&mut self, text: &str) -> io::Result<()> {
        let text = if self.is_terminal { printable(text) } else { text.into() };
        if text.contains([',', '"', '\n', '\r', ';', '\t']) {
            write!(self, "\"{}\"", text.replace('"', "\"\""))
        } else {
            self.write_all(text.as_bytes())
        }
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

fn fields(row: &impl Serialize) -> io::Result<Map<String, Value>> {
    match serde_json::to_value(row)? {
        Value::Object(fields) => Ok(fields),
        _ => Err(io::Error::other("a row must have named fields")),
    }
}

fn cell(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        // A spreadsheet would run this as a formula; after an apostrophe it is text.
        Value::String(text)
            if text != "-" && text.starts_with(['=', '+', '-', '@', '\t', '\r']) =>
        {
            format!("'{text}").into()
        }
        Value::String(text) => text.into(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(";").into(),
        other => other.to_string().into(),
    }
}
