//! The `analyze` command: one record for each file.

mod summary;
mod table;

use std::io::Write;

use jpegauge::Record;
use jpegauge::internals::analyze_read;

use crate::Exit;
use crate::batch::BatchArgs;
use crate::output::{Format, Output, RowWriter, complain};
use table::Table;

#[derive(clap::Args)]
pub struct Args {
    /// How to write the results
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Also decode the pixels for the spatial metrics, and search folders for bitmaps too
    #[arg(long)]
    pixel: bool,
    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let batch = args.batch.open(args.pixel)?;
    let mut exit = Exit::Done;
    let mut check = |record: &Record, say_why: bool| {
        if let Some(error) = &record.error {
            exit = Exit::Failed;
            if say_why {
                complain(format_args!("{}: {error}", record.path.as_deref().unwrap_or_default()));
            }
        }
    };
    if let Some(mut rows) = RowWriter::new(args.format, &Record::default())? {
        batch.run(analyze_read, |record| {
            check(&record, true);
            rows.write(&record)
        })?;
        rows.finish()?;
    } else if batch.is_single {
        let mut output = Output::new();
        batch.run(analyze_read, |record| {
            check(&record, true);
            if record.error.is_none() { summary::write(&mut output, &record) } else { Ok(()) }
        })?;
        output.flush()?;
    } else {
        let mut table = Table::new(args.pixel)?;
        batch.run(analyze_read, |record| {
            // The table gives the cause itself; a second line for it would break the columns.
            check(&record, !table.is_on_terminal());
            table.write(&record)
        })?;
        table.finish()?;
    }
    Ok(exit)
}
