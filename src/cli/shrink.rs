//! The `shrink` command: writes smaller JPEGs.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{bail, ensure};
use jpegauge::advice::DEFAULT_TARGET;
use jpegauge::file_size;
use jpegauge::shrink::{Aim, Outcome, Settings, Totals};
use jpegauge::source::{Destination, Search, Shrinker};

use crate::advise::score;
use crate::batch::{count_in_background, progress_bar, thread_count};
use crate::input::{self, LeftOut};
use crate::limits::{LimitArgs, amount};
use crate::output::{Format, Output, RowWriter, Saving, complain};
use crate::{Exit, allocator, interrupt};

#[derive(clap::Args)]
pub struct Args {
    /// JPEG files, and folders (searched in depth)
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    destination: DestinationArgs,
    #[command(flatten)]
    aim: AimArgs,
    /// Drop the metadata that does not affect how the picture is shown, such as place and date
    #[arg(long)]
    strip: bool,
    /// Write no progressive files
    #[arg(long)]
    baseline: bool,
    /// With -o, replace files that are in DIR already
    #[arg(long, conflicts_with_all = ["in_place", "dry_run"])]
    overwrite: bool,
    /// Also take the paths in a list, one to a line or NUL-separated; - for standard input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    /// In folders, try every file by its content, whatever its name
    #[arg(long)]
    all: bool,
    /// How to write the results
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    limits: LimitArgs,
    /// Memory for the files in work; a file that needs more is shrunk alone
    #[arg(long, value_name = "BYTES", value_parser = amount, default_value = "1Gi", hide_short_help = true)]
    memory: u64,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct DestinationArgs {
    /// Write the files under this folder, the kept ones too
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace the files themselves
    #[arg(long)]
    in_place: bool,
    /// Write nothing, and give the true sizes
    #[arg(long)]
    dry_run: bool,
}

#[derive(clap::Args)]
#[group(multiple = false)]
struct AimArgs {
    /// The least SSIMULACRA2 to leave, against the lost original: 90 looks the same, 80 is hard to
    /// tell from it, 70 shows slight flaws
    #[arg(long, value_name = "N", default_value_t = DEFAULT_TARGET, value_parser = score)]
    target: f64,
    /// Change no pixel
    #[arg(long)]
    lossless: bool,
    /// Make the best file that fits this size, such as 200k; the exit status is 1 if one cannot
    #[arg(long, value_name = "BYTES", value_parser = amount)]
    size: Option<u64>,
}

impl Args {
    fn shrinker(&self) -> Shrinker {
        let mut shrinker = Shrinker::new(match &self.destination {
            DestinationArgs { output: Some(folder), .. } => Destination::Folder(folder.clone()),
            DestinationArgs { in_place: true, .. } => Destination::InPlace,
            _ => Destination::DryRun,
        });
        shrinker.settings = Settings::new(match self.aim {
            AimArgs { size: Some(bytes), .. } => Aim::Size(bytes),
            AimArgs { lossless: true, .. } => Aim::Lossless,
            AimArgs { target, .. } => Aim::Target(target),
        });
        (shrinker.settings.strip, shrinker.settings.baseline) = (self.strip, self.baseline);
        shrinker.batch.threads = thread_count(self.jobs);
        shrinker.batch.memory = allocator::left_of(self.memory, shrinker.batch.threads);
        shrinker.overwrite = self.overwrite;
        shrinker
    }
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let streams =
        args.paths.iter().chain(&args.destination.output).any(|path| input::is_dash(path));
    ensure!(!streams, "shrink works on files and folders, not on standard input or output (-)");
    let (shrinker, options) = (args.shrinker(), args.limits.options());
    let paths = [args.paths.clone(), input::listed(args.files_from.as_deref())?].concat();
    let mut search = Search::new(&options);
    search.all = args.all;
    let bar = progress_bar(paths.len() > 1 || paths.iter().any(|path| path.is_dir()));
    if let Some(bar) = bar.as_ref().filter(|_| !args.all) {
        count_in_background(paths.clone(), search.clone(), bar.clone());
    }
    let left_out = LeftOut::listen_to(&mut search);
    allocator::keep_freed_memory(args.memory, shrinker.batch.threads);
    interrupt::clean_up_on_signals();

    let mut rows = RowWriter::new(args.format, &Outcome::default())?;
    let (mut text, mut totals, mut exit) = (Output::new(), Totals::default(), Exit::Done);
    let ran = shrinker.run(&paths, &search, &options, |outcome| {
        bar.iter().for_each(|bar| bar.inc(1));
        totals.add(&outcome);
        if let Some(error) = &outcome.error {
            complain(format_args!("{}: {error}", outcome.path.as_deref().unwrap_or_default()));
            exit = Exit::Failed;
        } else if shrinker.settings.is_missed_by(&outcome) {
            exit = exit.max(Exit::PolicyBroken);
        }
        anyhow::Ok(unless_closed(match &mut rows {
            Some(rows) => rows.write(&outcome),
            None => write_line(&mut text, &outcome, totals.files == 1),
        })?)
    });
    bar.iter().for_each(|bar| bar.finish_and_clear());
    ran?;
    left_out.report();
    if totals.files == 0 && args.files_from.is_none() {
        bail!("no JPEG files found");
    }
    unless_closed(match rows {
        Some(rows) => rows.finish(),
        None => write_totals(&mut text, &totals, args.destination.dry_run),
    })?;
    Ok(exit)
}

/// The files are what was asked for, so the work goes on when nobody reads the rows.
fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

fn write_totals(out: &mut Output, totals: &Totals, is_dry_run: bool) -> io::Result<()> {
    writeln!(out, "\n{} {totals}", if is_dry_run { "Would save" } else { "Saved" })?;
    if 100 * totals.strippable_bytes > totals.bytes - totals.saved_bytes {
        writeln!(
            out,
            "--strip would save {} more, of metadata.",
            file_size(totals.strippable_bytes)
        )?;
    }
    out.flush()
}

fn write_line(out: &mut Output, outcome: &Outcome, is_first: bool) -> io::Result<()> {
    if is_first {
        out.write_saving_titles("action     ")?;
    }
    let (Some(bytes), Some(new_bytes)) = (outcome.bytes, outcome.new_bytes) else { return Ok(()) };
    let saving = Saving {
        bytes: [bytes, new_bytes],
        scores: [outcome.ssimulacra2, outcome.new_ssimulacra2],
        path: outcome.path.as_deref(),
        reason: outcome.reason,
    };
    out.write_saving(&format!("{:<11}", outcome.action), saving)
}
