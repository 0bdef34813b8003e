//! `compare` of two folders: a row for each pair, and a summary.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::ensure;
use jpegauge::source::{Batch, PairRow, PairSummary, Search};
use jpegauge::{Options, Thresholds, file_size};

use crate::batch::{progress_bar, set_total, thread_count};
use crate::limits::amount;
use crate::output::{Format, Output, RowWriter, complain, number, printable};
use crate::{Exit, allocator};

#[derive(clap::Args)]
#[command(next_help_heading = "Folders")]
pub struct FolderArgs {
    /// Give only the N pairs with the lowest SSIMULACRA2, the worst first
    #[arg(long, value_name = "N")]
    pub worst: Option<NonZero<u16>>,
    /// Threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<u16>>,
    /// Memory for the pairs in work; a pair that needs more is compared alone
    #[arg(long, hide_short_help = true, value_name = "BYTES", value_parser = amount, default_value = "1Gi")]
    memory: u64,
}

pub fn run(
    [before, after]: [&Path; 2],
    args: &FolderArgs,
    format: Format,
    thresholds: &Thresholds,
    options: &Options,
) -> anyhow::Result<Exit> {
    let (mut search, left_out) = (Search::new(options), Arc::new(AtomicU64::new(0)));
    let counter = Arc::clone(&left_out);
    search.on_omission(move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed));
    let pairs = search.pairs(before, after);
    ensure!(!pairs.is_empty(), "no pictures found");

    let mut batch = Batch::default();
    batch.threads = thread_count(args.jobs);
    batch.memory = allocator::left_of(args.memory, batch.threads);
    let worst = args.worst.map_or(PairSummary::DEFAULT_WORST, |count| count.get().into());
    let (mut summary, mut text) = (PairSummary::new(worst), Output::new());
    let mut rows = RowWriter::new(format, &PairRow::default())?;
    let lists_all = args.worst.is_none();
    if rows.is_none() && lists_all {
        write_header(&mut text)?;
    }
    let bar = progress_bar(true).inspect(|bar| set_total(bar, pairs.len() as u64));
    batch.compare(&pairs, thresholds, options, |row| {
        bar.iter().for_each(|bar| bar.inc(1));
        summary.add(&row);
        if let Some(error) = &row.error {
            complain(format_args!("{}: {error}", name(&row)));
        }
        match &mut rows {
            Some(rows) if lists_all => rows.write(&row),
            None if lists_all => write_row(&mut text, &row),
            _ => Ok(()),
        }
    })?;
    bar.iter().for_each(|bar| bar.finish_and_clear());

    match rows {
        Some(mut rows) => {
            summary.worst.iter().filter(|_| !lists_all).try_for_each(|row| rows.write(row))?;
            rows.finish()?;
            complain(&summary);
        }
        None => write_summary(&mut text, &summary, lists_all)?,
    }
    if let count @ 1.. = left_out.load(Ordering::Relaxed) {
        complain(format_args!("left out {count} other files and links"));
    }
    ensure!(summary.compared + summary.errors > 0, "no file has a partner in the other folder");
    Ok(if summary.errors > 0 { Exit::Failed } else { Exit::Done })
}

fn name(row: &PairRow) -> &str {
    row.path.as_deref().or(row.original.as_deref()).unwrap_or_default()
}

fn write_header(out: &mut Output) -> io::Result<()> {
    let strong = out.styles.strong;
    writeln!(out, "{strong}SSIMULACRA2   PSNR     before      after  scale  path{strong:#}")
}

fn write_row(out: &mut Output, row: &PairRow) -> io::Result<()> {
    let Some(comparison) = &row.comparison else { return Ok(()) };
    let [before, after] = [row.original_bytes, row.bytes].map(|bytes| bytes.map(file_size));
    // The table has a column for the scale, and no estimates.
    let is_told = |code: &&str| *code != "resized" && !code.starts_with("estimate_");
    let notes = Vec::from_iter(comparison.warnings.iter().copied().filter(is_told));
    writeln!(
        out,
        "{:>11} {:>6} {:>10} {:>10} {:>6}  {}{}",
        number(comparison.ssimulacra2, 1),
        if comparison.psnr.is_none() { "same".to_owned() } else { number(comparison.psnr, 1) },
        before.unwrap_or_default(),
        after.unwrap_or_default(),
        number(Some(comparison.scale), 2),
        printable(name(row)),
        if notes.is_empty() { String::new() } else { format!(" ({})", notes.join(", ")) },
    )?;
    out.end_result()
}

fn write_summary(out: &mut Output, summary: &PairSummary, listed_all: bool) -> io::Result<()> {
    let (strong, count) = (out.styles.strong, summary.worst.len());
    if count > 0 && (!listed_all || summary.compared > 1) {
        if listed_all {
            writeln!(out, "\n{strong}The worst {count}{strong:#}")?;
        }
        write_header(out)?;
        summary.worst.iter().try_for_each(|row| write_row(out, row))?;
    }
    for (title, paths) in
        [("Only before", &summary.only_before), ("Only after", &summary.only_after)]
    {
        if listed_all && !paths.is_empty() {
            writeln!(out, "\n{strong}{title}{strong:#}")?;
            paths.iter().try_for_each(|path| writeln!(out, "  {}", printable(path)))?;
        }
    }
    writeln!(out, "\n{summary}.")?;
    if let Some(mean) = summary.mean_ssimulacra2 {
        writeln!(out, "The mean SSIMULACRA2 is {mean:.1}.")?;
    }
    if summary.resized > 0 {
        writeln!(
            out,
            "A resized pair is scored at its smaller size, which leaves out the detail lost to resizing."
        )?;
    }
    out.flush()
}
