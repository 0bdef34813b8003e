//! The `lambda` command: a row for each component and frequency.

use std::io::{self, Write};

use jpegauge::source::Item;
use jpegauge::{Error, HistogramRow, LambdaRow, LambdaTable, Options};
use serde::Serialize;

use crate::Exit;
use crate::batch::{BatchArgs, Pixel};
use crate::output::{Format, Output, RowWriter, complain, grid, number, printable};

#[derive(clap::Args)]
pub struct Args {
    /// How to write the results; text shows the main figures, the others show all
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Give the counts behind the fits instead: a row for each quantized value that occurs
    #[arg(long)]
    histogram: bool,
    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Serialize)]
struct WithPath<'a, T> {
    path: &'a str,
    #[serde(flatten)]
    row: T,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let batch = args.batch.open(Pixel::Never)?;
    let mut rows = match args.histogram {
        true => RowWriter::new(args.format, &WithPath { path: "", row: HistogramRow::default() })?,
        false => RowWriter::new(args.format, &WithPath { path: "", row: LambdaRow::default() })?,
    };
    let (mut text, mut exit) = (Output::new(), Exit::Done);
    batch.run(fit, |(path, table)| {
        let Ok(table) = table.inspect_err(|error| complain(format_args!("{path}: {error}"))) else {
            exit = Exit::Failed;
            return Ok(());
        };
        if !table.warnings.is_empty() {
            complain(format_args!("{path}: warning: {}", table.warnings.join(", ")));
        }
        match &mut rows {
            Some(rows) if args.histogram => {
                table.histogram().try_for_each(|row| rows.write(&WithPath { path: &path, row }))
            }
            Some(rows) => {
                table.rows.iter().try_for_each(|row| rows.write(&WithPath { path: &path, row }))
            }
            None => write_text(&mut text, &path, &table, args.histogram),
        }
    })?;
    rows.map_or_else(|| text.flush(), RowWriter::finish)?;
    Ok(exit)
}

fn fit(item: Item, options: &Options) -> (String, Result<LambdaTable, Error>) {
    (item.name(), item.lambda_table(options))
}

fn write_text(
    out: &mut Output,
    path: &str,
    table: &LambdaTable,
    histogram: bool,
) -> io::Result<()> {
    let strong = out.styles.strong;
    for (index, rows) in table.rows.chunks(64).enumerate() {
        writeln!(
            out,
            "{strong}{}, component {index}{strong:#}: {} blocks; u=0, v=0 is the DC differences",
            printable(path),
            rows[0].blocks
        )?;
        if histogram {
            write_histograms(out, rows)?
        } else {
            write_grids(out, rows)?
        }
        writeln!(out)?;
    }
    out.end_result()
}

fn write_grids(out: &mut Output, rows: &[LambdaRow]) -> io::Result<()> {
    let mut titled = |title: &str, cell: fn(&LambdaRow) -> String| {
        writeln!(out, "\n{title}")?;
        let (styles, cells) = (out.styles, rows.iter().map(cell).collect::<Vec<_>>());
        grid(out, styles, &cells)
    };
    titled("λ (10000 where all values are zero)", |row| significant(row.lambda))?;
    titled("Quantization step", |row| row.step.to_string())?;
    titled("Mean square error under the Laplacian", |row| number(row.msqe, 2))?;
    if rows.iter().any(|row| row.msqe_calibrated.is_some()) {
        titled("Mean square error, calibrated", |row| number(row.msqe_calibrated, 2))?;
    }
    Ok(())
}

/// Four significant digits, for values from 0.001 up.
fn significant(value: Option<f64>) -> String {
    number(value, value.map_or(0, |value| (3.0 - value.log10().floor()).clamp(0.0, 6.0) as usize))
}

fn write_histograms(out: &mut Output, rows: &[LambdaRow]) -> io::Result<()> {
    for LambdaRow { u, v, step, histogram, .. } in rows {
        let counts: String =
            histogram.iter().map(|(value, count)| format!(" {value}:{count}")).collect();
        writeln!(out, "  u={u} v={v} step {step:<4} value:count{counts}")?;
    }
    Ok(())
}
