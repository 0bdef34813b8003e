//! The `audit` command: encoder settings against a policy.

mod distribution;
mod policy;

use std::io::{self, Write};
use std::path::Path;

use jpegauge::Record;
use jpegauge::source::path_text;
use serde::Serialize;

use crate::Exit;
use crate::batch::{BatchArgs, PixelArgs};
use crate::output::{Format, Output, RowWriter, complain, printable};
use distribution::Distribution;
use policy::{Breach, Policy};

#[derive(clap::Args)]
pub struct Args {
    /// How to write the results; other than text, each file's record with its verdict
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Print only the paths of the files that pass, or of those that fail
    #[arg(long, value_enum, conflicts_with = "format")]
    list: Option<Verdict>,
    /// End each listed path with NUL, for xargs -0
    #[arg(short = '0', long, requires = "list")]
    null: bool,
    #[command(flatten)]
    pixel: PixelArgs,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    policy: Policy,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Pass,
    Fail,
}

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    record: &'a Record,
    /// None for a file that could not be read.
    verdict: Option<Verdict>,
    broken_rules: Vec<&'static str>,
}

#[derive(Default)]
struct Totals {
    passed: u64,
    failed: u64,
    unreadable: u64,
    distribution: Distribution,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    args.policy.check_itself()?;
    let batch = args.batch.open(args.pixel.mode())?;
    let example = Row { record: &Record::default(), verdict: None, broken_rules: Vec::new() };
    let mut rows = RowWriter::new(args.format, &example)?;
    let (mut out, mut totals) = (Output::new(), Totals::default());
    batch.run(
        |item, options| (item.path().to_owned(), item.record(options)),
        |(path, record)| {
            let (verdict, breaches) = totals.judge(&record, &args.policy);
            let broken_rules = breaches.iter().map(|breach| breach.rule).collect();
            match (&mut rows, args.list) {
                (Some(rows), _) => rows.write(&Row { record: &record, verdict, broken_rules }),
                (None, None) => write_breaches(&mut out, &path, &breaches),
                (None, wanted) if wanted == verdict => write_path(&mut out, &path, args.null),
                (None, Some(_)) => Ok(()),
            }
        },
    )?;
    if rows.is_none() && args.list.is_none() {
        totals.write(&mut out, &args.policy)?;
    }
    rows.map_or_else(|| out.flush(), RowWriter::finish)?;
    Ok(match totals {
        Totals { unreadable: 1.., .. } => Exit::Failed,
        Totals { failed: 1.., .. } => Exit::PolicyBroken,
        _ => Exit::Done,
    })
}

impl Totals {
    fn judge(&mut self, record: &Record, policy: &Policy) -> (Option<Verdict>, Vec<Breach>) {
        if let Some(error) = &record.error {
            complain(format_args!("{}: {error}", record.path.as_deref().unwrap_or_default()));
            self.unreadable += 1;
            return (None, Vec::new());
        }
        self.distribution.add(record);
        let breaches = policy.breaches(record);
        *if breaches.is_empty() { &mut self.passed } else { &mut self.failed } += 1;
        (Some(if breaches.is_empty() { Verdict::Pass } else { Verdict::Fail }), breaches)
    }

    fn write(&self, out: &mut Output, policy: &Policy) -> io::Result<()> {
        if self.failed > 0 {
            writeln!(out)?;
        }
        self.distribution.write(out)?;
        if self.unreadable > 0 {
            writeln!(out, "{:<18}{:>9}", "Unreadable", self.unreadable)?;
        }
        if !policy.is_empty() {
            let style = if self.failed > 0 { out.styles.error } else { out.styles.strong };
            writeln!(out, "\n{style}{} passed, {} failed{style:#}", self.passed, self.failed)?;
        }
        Ok(())
    }
}

fn write_breaches(out: &mut Output, path: &Path, breaches: &[Breach]) -> io::Result<()> {
    let faint = out.styles.faint;
    for Breach { rule, message } in breaches {
        writeln!(out, "{}: {message} {faint}(--{rule}){faint:#}", printable(&path_text(path)))?;
    }
    out.end_result()
}

/// Another program gets the very bytes, unless they would split a line.
fn write_path(out: &mut Output, path: &Path, null: bool) -> io::Result<()> {
    let bytes = path.as_os_str().as_encoded_bytes();
    if out.is_terminal || !null && bytes.iter().any(u8::is_ascii_control) {
        out.write_all(printable(&path_text(path)).as_bytes())?;
    } else {
        out.write_all(bytes)?;
    }
    out.write_all(if null { b"\0" } else { b"\n" })?;
    out.end_result()
}
