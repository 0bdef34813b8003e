//! The `analyze` command: one record for each file.

mod summary;
mod table;

use std::io::Write;

use jpegauge::source::Item;
use jpegauge::{Fields, Options, Record};

use crate::Exit;
use crate::batch::{Batch, BatchArgs, Pixel, PixelArgs};
use crate::output::{Format, Output, RowWriter, complain, complain_of};
use table::Table;

#[derive(clap::Args)]
pub struct Args {
    /// How to write the results
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Give only these fields of the record, in this order, and do only the work that they need
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    fields: Vec<String>,
    #[command(flatten)]
    pixel: PixelArgs,
    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let is_chosen = !args.fields.is_empty();
    let fields = if is_chosen { Fields::new(&args.fields)? } else { Fields::default() };
    let batch = args.batch.open(args.pixel.mode())?;
    if is_chosen {
        return write_chosen(args, &fields, batch);
    }
    let analyze = |item: Item, options: &Options| item.record_of(&fields, options);
    let mut exit = Exit::Done;
    if let Some(mut rows) = RowWriter::new(args.format, &Record::default())? {
        batch.run(analyze, |record| {
            exit = exit.max(complain_of(&record));
            rows.write(&record)
        })?;
        rows.finish()?;
    } else if batch.is_single {
        let mut output = Output::new();
        batch.run(analyze, |record| {
            exit = exit.max(complain_of(&record));
            if record.error.is_none() { summary::write(&mut output, &record) } else { Ok(()) }
        })?;
        output.flush()?;
    } else {
        let mut table = Table::new(args.pixel.mode() == Pixel::Always)?;
        batch.run(analyze, |record| {
            // The table gives the cause itself; a second line for it would break the columns.
            exit = exit.max(if table.is_on_terminal() {
                Exit::of(&record)
            } else {
                complain_of(&record)
            });
            table.write(&record)
        })?;
        table.finish()?;
    }
    Ok(exit)
}

fn write_chosen(args: &Args, fields: &Fields, batch: Batch) -> anyhow::Result<Exit> {
    let of_pixels = Vec::from_iter(fields.pixel_names()).join(", ");
    if args.pixel.mode() == Pixel::Never && !of_pixels.is_empty() {
        complain(format_args!("warning: without --pixel, a JPEG has no {of_pixels}"));
    }
    let mut rows = RowWriter::of_chosen(args.format, &fields.row(&Record::default()))?;
    let mut exit = Exit::Done;
    batch.run(
        |item, options| item.record_of(fields, options),
        |record| {
            exit = exit.max(complain_of(&record));
            rows.write(&fields.row(&record))
        },
    )?;
    rows.finish()?;
    Ok(exit)
}
