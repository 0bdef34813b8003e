//! The `inspect` command: what a file is made of.

mod text;

use std::io::Write;
use std::path::PathBuf;

use anyhow::Context;
use jpegauge::inspection::inspect;
use jpegauge::source::path_text;

use crate::limits::LimitArgs;
use crate::output::Output;
use crate::{Exit, input};

#[derive(clap::Args)]
pub struct Args {
    /// A JPEG file, or - for standard input
    file: PathBuf,
    /// How to write the listing
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The listing is nested, so it has no CSV form.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    Text,
    /// One object
    #[value(alias = "jsonl")]
    Json,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let (name, options) = (path_text(&args.file), args.limits.options());
    let bytes = input::read_one(&args.file, &options.limits)?;
    let mut listing = inspect(&bytes, &options).with_context(|| name.clone())?;
    listing.path = Some(name);
    let mut output = Output::new();
    match args.format {
        Format::Text => text::write(&mut output, &listing)?,
        Format::Json => {
            output.write_json(&listing)?;
            writeln!(output)?;
        }
    }
    output.flush()?;
    Ok(Exit::Done)
}
