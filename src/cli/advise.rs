//! The `advise` command: whether each file can be smaller, and whether that will show.

use std::io::{self, Write};

use jpegauge::advice::{self, Action, Advice, DEFAULT_TARGET, Savings};
use jpegauge::source::Item;
use jpegauge::{Options, file_size};

use crate::Exit;
use crate::batch::{BatchArgs, Pixel};
use crate::output::{Format, Output, RowWriter, Saving, complain, number, printable};

#[derive(clap::Args)]
pub struct Args {
    /// The least SSIMULACRA2 to leave, against the lost original: 90 looks the same, 80 is hard to
    /// tell from it, 70 shows slight flaws
    #[arg(long, value_name = "N", default_value_t = DEFAULT_TARGET, value_parser = score)]
    target: f64,
    /// How to write the results
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    batch: BatchArgs,
}

pub fn score(text: &str) -> Result<f64, &'static str> {
    let score = text.parse().ok().filter(|score| (0.0..=100.0).contains(score));
    score.ok_or("a score is a number from 0 to 100")
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let batch = args.batch.open(Pixel::Never)?;
    let is_single = batch.is_single;
    let mut rows = RowWriter::new(args.format, &Advice::default())?;
    let (mut text, mut savings) = (Output::new(), Savings::default());
    let mut metadata_bytes = 0;
    let advise = |item: Item, options: &Options| {
        let advice = item.with_bytes(options, |bytes| advice::advise(bytes, args.target, options));
        let mut advice = advice.unwrap_or_else(Advice::from);
        advice.path = Some(item.name());
        advice
    };
    batch.run(advise, |advice| {
        savings.add(&advice);
        metadata_bytes += advice.metadata_bytes.unwrap_or(0);
        if let Some(error) = &advice.error {
            complain(format_args!("{}: {error}", advice.path.as_deref().unwrap_or_default()));
        }
        match &mut rows {
            Some(rows) => rows.write(&advice),
            None if is_single => write_in_full(&mut text, &advice, args.target),
            None => write_line(&mut text, &advice, savings.files == 1),
        }
    })?;
    if rows.is_none() && !is_single {
        writeln!(text, "\n{savings}")?;
        point_to_shrink(&mut text, savings.saved_bytes, metadata_bytes)?;
    }
    rows.map_or_else(|| text.flush(), RowWriter::finish)?;
    Ok(if savings.failed > 0 { Exit::Failed } else { Exit::Done })
}

fn write_in_full(out: &mut Output, advice: &Advice, target: f64) -> io::Result<()> {
    let (Some(action), Some(bytes)) = (advice.advice, advice.bytes) else { return Ok(()) };
    let (strong, path) = (out.styles.strong, printable(advice.path.as_deref().unwrap_or_default()));
    let reason = advice.reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
    writeln!(out, "{path}: {strong}{action}{strong:#}{reason}\n")?;
    let mut line = |label: &str, size: Option<u64>, score: Option<f64>| {
        let Some(size) = size else { return Ok(()) };
        let score = score.map(|score| format!("  SSIMULACRA2 {score:.1}")).unwrap_or_default();
        let share = 100.0 * size as f64 / bytes as f64;
        writeln!(out, "  {label:<24}{:>9}{share:>5.0}%{score}", file_size(size))
    };
    line("now", advice.bytes, advice.ssimulacra2)?;
    line("  of that, metadata", advice.metadata_bytes, None)?;
    line("  and after the picture", advice.trailing_bytes.filter(|&bytes| bytes > 0), None)?;
    line("optimized", advice.lossless_bytes, advice.ssimulacra2)?;
    if let Some(quality) = advice.advised_quality {
        let label = format!("at quality {quality}");
        line(&label, advice.predicted_bytes, advice.predicted_ssimulacra2)?;
    }
    if advice.ssimulacra2.is_some() {
        writeln!(out, "\nScores are estimates against the lost original; the target is {target}.")?;
    }
    point_to_shrink(out, advice.saved_bytes.unwrap_or(0), advice.metadata_bytes.unwrap_or(0))
}

fn point_to_shrink(out: &mut Output, saved_bytes: u64, metadata_bytes: u64) -> io::Result<()> {
    if saved_bytes > 0 && metadata_bytes > saved_bytes {
        let size = file_size(metadata_bytes);
        writeln!(
            out,
            "The metadata takes more than that saves ({size}). Try `jpegauge shrink --lossless --strip` first."
        )?;
    }
    writeln!(out, "`jpegauge shrink` writes smaller files, and usually saves more.")
}

fn write_line(out: &mut Output, advice: &Advice, is_first: bool) -> io::Result<()> {
    if is_first {
        out.write_saving_titles("advice   quality")?;
    }
    let (Some(action), Some(bytes)) = (advice.advice, advice.bytes) else { return Ok(()) };
    let (quality, score_after) = match action {
        Action::Reencode => (advice.advised_quality, advice.predicted_ssimulacra2),
        _ => (None, advice.ssimulacra2),
    };
    let saving = Saving {
        bytes: [bytes, bytes - advice.saved_bytes.unwrap_or(0)],
        scores: [advice.ssimulacra2, score_after],
        path: advice.path.as_deref(),
        reason: advice.reason,
    };
    out.write_saving(&format!("{action:<8} {:>7}", number(quality.map(f64::from), 0)), saving)
}
