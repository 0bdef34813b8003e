//! The `analyze` command: one record for each file.

mod summary;
mod table;

use std::io::Write;

use jpegauge::source::Item;
use jpegauge::{Options, Record};

use crate::Exit;
use crate::batch::{BatchArgs, Pixel, PixelArgs};
use crate::output::{Format, Output, RowWriter, complain_of};
use table::Table;

#[derive(clap::Args)]
pub struct Args {
    /// How to write the results
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    pixel: PixelArgs,
    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let batch = args.batch.open(args.pixel.mode())?;
    let analyze = |item: Item, options: &Options| item.record(options);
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
