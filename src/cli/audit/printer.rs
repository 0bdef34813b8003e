//! The forms of an audit's output.

use std::io::{self, Write};
use std::path::Path;

use jpegauge::Fields;
use jpegauge::audit::{Audited, Breach, Outcome, Summary};
use jpegauge::source::path_text;
use serde_json::Value;

use super::summary;
use crate::output::{Format, Output, RowWriter, names_in, printable};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Listed {
    Pass,
    Fail,
    Error,
    Ignored,
}

impl Listed {
    fn of(audited: &Audited) -> Self {
        match audited.outcome {
            Some(Outcome::Pass) => Self::Pass,
            Some(Outcome::Fail) => Self::Fail,
            None if audited.is_ignored => Self::Ignored,
            None => Self::Error,
        }
    }
}

pub enum Printer<'a> {
    /// A line for each broken rule, and then the summary.
    Text(Output),
    Rows(RowWriter),
    /// Rows with the fields of these names.
    Chosen(RowWriter, Vec<String>),
    Paths {
        out: Output,
        listed: &'a [Listed],
        null: bool,
    },
    Summary(Format),
}

impl<'a> Printer<'a> {
    pub fn of_files(format: Format) -> io::Result<Self> {
        let rows = RowWriter::arranged(format, &Audited::default(), keep_places)?;
        Ok(rows.map_or_else(|| Self::Text(Output::new()), Self::Rows))
    }

    pub fn of_fields(format: Format, names: &[String]) -> anyhow::Result<Self> {
        let known = names_in(&Audited::default())?;
        let positions =
            Fields::positions(names, &Vec::from_iter(known.iter().map(String::as_str)))?;
        let names: Vec<_> = positions.into_iter().map(|position| known[position].clone()).collect();
        Ok(Self::Chosen(
            RowWriter::of_chosen(format, &chosen(&Audited::default(), &names)?)?,
            names,
        ))
    }

    pub fn of_paths(listed: &'a [Listed], null: bool) -> Self {
        Self::Paths { out: Output::new(), listed, null }
    }

    pub fn write(&mut self, path: &Path, audited: &Audited) -> io::Result<()> {
        match self {
            Self::Text(out) => write_breaches(out, path, &audited.breaches),
            Self::Rows(rows) => rows.write(audited),
            Self::Chosen(rows, names) => rows.write(&chosen(audited, names)?),
            Self::Paths { out, listed, null } if listed.contains(&Listed::of(audited)) => {
                write_path(out, path, *null)
            }
            Self::Paths { .. } | Self::Summary(_) => Ok(()),
        }
    }

    pub fn finish(self, summary: &Summary, has_rules: bool) -> io::Result<()> {
        match self {
            Self::Text(mut out) => {
                if summary.failed > 0 {
                    writeln!(out)?;
                }
                summary::write(&mut out, summary, has_rules).and_then(|()| out.flush())
            }
            Self::Rows(rows) | Self::Chosen(rows, _) => rows.finish(),
            Self::Paths { mut out, .. } => out.flush(),
            Self::Summary(Format::Csv) => {
                let counts = summary.counts();
                Format::Csv.write_all(&counts, &counts[0], |_, _| Ok(()))
            }
            Self::Summary(format) => {
                let mut out = Output::new();
                match format {
                    Format::Text => summary::write(&mut out, summary, has_rules)?,
                    _ => out.write_json(summary).and_then(|()| writeln!(out))?,
                }
                out.flush()
            }
        }
    }
}

fn chosen(audited: &Audited, names: &[String]) -> io::Result<Value> {
    let mut all = serde_json::to_value(audited)?;
    Ok(names.iter().map(|name| (name, all[name].take())).collect())
}

/// An audit's own columns came out at the end of the record of release 0.1.0. They keep those
/// places, and the record's newer fields follow them.
fn keep_places(columns: &mut Vec<&str>) {
    const OWN_COLUMNS: [&str; 2] = ["verdict", "broken_rules"];
    const FIRST_NEWER_FIELD: &str = "ssimulacra2";
    columns.retain(|name| !OWN_COLUMNS.contains(name));
    let place = columns.iter().take_while(|&&name| name != FIRST_NEWER_FIELD).count();
    columns.splice(place..place, OWN_COLUMNS);
}

fn write_breaches(out: &mut Output, path: &Path, breaches: &[Breach]) -> io::Result<()> {
    let faint = out.styles.faint;
    for Breach { rule, message, .. } in breaches {
        let rule = rule.name();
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
