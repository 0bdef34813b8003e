//! Any flat rows as a table for people. The first rows settle the widths, so that the rest can stream.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::Value;

use super::{Output, printable};

const ROWS_TO_MEASURE: usize = 500;
/// Somebody at a terminal waits no longer for the first rows.
const LONGEST_WAIT: Duration = Duration::from_millis(500);

pub struct Table {
    columns: Vec<Column>,
    /// The rows so far, until the widths are settled.
    held: Option<Vec<Vec<String>>>,
    started_at: Instant,
}

struct Column {
    name: String,
    width: usize,
    /// Text stands at the left of its column, and figures at the right.
    is_text: bool,
}

impl Table {
    pub fn new(names: Vec<String>) -> Self {
        let column = |name: String| Column { width: name.len(), name, is_text: false };
        let columns = names.into_iter().map(column).collect();
        Self { columns, held: Some(Vec::new()), started_at: Instant::now() }
    }

    pub fn write_row(&mut self, out: &mut Output, row: &impl Serialize) -> io::Result<()> {
        let row = serde_json::to_value(row)?;
        let cell = |column: &mut Column| {
            let value = &row[&column.name];
            let cell = text_of(value);
            column.width = column.width.max(cell.chars().count());
            column.is_text |= self.held.is_some() && (value.is_string() || value.is_array());
            cell
        };
        let cells: Vec<_> = self.columns.iter_mut().map(cell).collect();
        let Some(held) = &mut self.held else { return self.write_line(out, &cells) };
        held.push(cells);
        let is_due = held.len() >= ROWS_TO_MEASURE
            || out.is_terminal && self.started_at.elapsed() >= LONGEST_WAIT;
        if is_due { self.write_held(out) } else { Ok(()) }
    }

    pub fn write_held(&mut self, out: &mut Output) -> io::Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        let names: Vec<_> = self.columns.iter().map(|column| column.name.clone()).collect();
        let strong = out.styles.strong;
        write!(out, "{strong}")?;
        self.write_cells(out, &names)?;
        writeln!(out, "{strong:#}")?;
        held.iter().try_for_each(|cells| self.write_line(out, cells))
    }

    fn write_line(&self, out: &mut Output, cells: &[String]) -> io::Result<()> {
        self.write_cells(out, cells).and_then(|()| out.write_all(b"\n"))
    }

    fn write_cells(&self, out: &mut Output, cells: &[String]) -> io::Result<()> {
        const GAP: usize = 2;
        // Spaces are held back, so that no line ends in them.
        let mut spaces = 0;
        for (column, cell) in self.columns.iter().zip(cells) {
            let spare = column.width - cell.chars().count();
            let (before, after) = if column.is_text { (0, spare) } else { (spare, 0) };
            out.buffer.extend(std::iter::repeat_n(b' ', spaces + before));
            out.write_all(cell.as_bytes())?;
            spaces = after + GAP;
        }
        Ok(())
    }
}

/// Fractions are rounded to two decimals, or to four if they are under one.
fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => printable(text).into_owned(),
        Value::Array(items) if !items.is_empty() => {
            items.iter().map(text_of).collect::<Vec<_>>().join(",")
        }
        Value::Null | Value::Array(_) => "-".to_owned(),
        _ => match value.as_f64().filter(|_| value.is_f64()) {
            Some(whole) if whole.fract() == 0.0 => format!("{whole}"),
            Some(small) if small.abs() < 1.0 => format!("{small:.4}"),
            Some(figure) => format!("{figure:.2}"),
            None => value.to_string(),
        },
    }
}
