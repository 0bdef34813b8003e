//! The list of scores, as spreadsheets save it. What is ambiguous is refused, with its line.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use csv::{ReaderBuilder, StringRecord, Trim};
use encoding_rs::{Encoding, UTF_8};

use crate::input::utf16_without_bom;

const DELIMITERS: [u8; 4] = *b",;\t|";

pub struct Scored {
    pub path: PathBuf,
    pub score: f64,
    pub deviation: Option<f64>,
}

/// A row and its line.
type Row = (u64, StringRecord);

/// Paths are relative to `folder`.
pub fn read(bytes: &[u8], folder: &Path) -> anyhow::Result<Vec<Scored>> {
    ensure!(!bytes.starts_with(b"PK\x03\x04"), "this is a workbook; save it as CSV");
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let (text, _) =
        marked.or(utf16_without_bom(bytes)).unwrap_or(UTF_8).decode_with_bom_removal(bytes);
    let (header, rows) =
        DELIMITERS.into_iter().find_map(|delimiter| table(&text, delimiter)).context(
            "no header row with the columns file and score (and perhaps score_std) was found",
        )?;
    let column = |name: &str| -> anyhow::Result<_> {
        let mut found = (0..header.len()).filter(|&index| header[index] == name);
        let first = found.next();
        ensure!(found.next().is_none(), "two columns are named {name}");
        Ok(first)
    };
    let (file, score) = (column("file")?.unwrap_or(0), column("score")?.unwrap_or(0));
    let deviation = column("score_std")?;
    let mark = decimal_mark(&rows, &[Some(score), deviation])?;

    let scored = |row: &StringRecord| -> anyhow::Result<_> {
        let cell = |index| row.get(index).filter(|cell| !cell.is_empty());
        let is_too_long = row.iter().skip(header.len()).any(|cell| !cell.is_empty());
        ensure!(
            !is_too_long,
            "it has more cells than the header; put numbers with decimal commas in quotes"
        );
        let deviation = deviation.and_then(cell).map(|text| number(text, mark)).transpose()?;
        ensure!(deviation.is_none_or(|deviation| deviation >= 0.0), "score_std is below zero");
        Ok(Scored {
            path: path(cell(file).context("the file is missing")?, folder)?,
            score: number(cell(score).context("the score is missing")?, mark)?,
            deviation,
        })
    };
    rows.iter().map(|(line, row)| scored(row).with_context(|| format!("line {line}"))).collect()
}

/// The header's names and the rows below it, if this delimiter gives a header. Titles above it,
/// blank rows and repeats of the header are left out.
fn table(text: &str, delimiter: u8) -> Option<(Vec<String>, Vec<Row>)> {
    let names = |row: &StringRecord| -> Vec<_> {
        row.iter()
            .map(|cell| cell.trim_matches('"').to_lowercase().replace([' ', '-'], "_"))
            .collect()
    };
    let is_header = |row: &StringRecord| {
        ["file", "score"].iter().all(|wanted| names(row).iter().any(|name| name == wanted))
    };
    let mut reader = ReaderBuilder::new();
    reader.has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter);
    let mut rows = reader
        .from_reader(text.trim_end_matches('\x1a').as_bytes())
        .into_records()
        .map_while(Result::ok);
    let header = names(&rows.find(is_header)?);
    let rows = rows.filter(|row| row.iter().any(|cell| !cell.is_empty()) && !is_header(row));
    // The reader's own count leaves out the line ends that it has yet to skip.
    let line = |at: &csv::Position| {
        let skipped =
            text.bytes().skip(at.byte() as usize).take_while(|byte| b"\r\n".contains(byte));
        at.line() + skipped.filter(|&byte| byte == b'\n').count() as u64
    };
    Some((header, rows.map(|row| (row.position().map_or(0, line), row)).collect()))
}

/// One list has one decimal mark. With both, either could be grouping thousands.
fn decimal_mark<'a>(rows: &'a [Row], columns: &[Option<usize>]) -> anyhow::Result<char> {
    let in_columns = |(line, row): &'a Row| {
        columns.iter().filter_map(move |&column| Some((*line, row.get(column?)?)))
    };
    let cells = rows.iter().flat_map(in_columns);
    let first_with = |mark| cells.clone().find(|(_, cell)| cell.contains(mark));
    // Among numbers in the hundreds, 1,020 is as likely to be a thousand as to be about one.
    let (marked, whole): (Vec<_>, Vec<_>) =
        cells.clone().partition(|(_, cell)| cell.contains(['.', ',']));
    let is_grouped = |cell: &str| {
        cell.rsplit(['.', ',']).next().is_some_and(|end| end.len() == 3) && !cell.starts_with('0')
    };
    let has_hundreds =
        whole.iter().any(|(_, cell)| cell.parse().is_ok_and(|number: u32| number >= 100));
    if let Some((line, cell)) = marked.first().filter(|_| has_hundreds)
        && marked.iter().all(|(_, cell)| is_grouped(cell) && cell.len() < 7)
    {
        bail!("line {line} has {cell}, whose mark may be for thousands; use none for thousands");
    }
    match (first_with('.'), first_with(',')) {
        (Some((point_line, point)), Some((comma_line, comma))) => bail!(
            "the decimal mark is ambiguous: line {point_line} has {point} and line {comma_line} has {comma}; use one mark, and none for thousands"
        ),
        (None, Some(_)) => Ok(','),
        _ => Ok('.'),
    }
}

fn number(text: &str, decimal_mark: char) -> anyhow::Result<f64> {
    let plain = text.trim_matches('"').replace(decimal_mark, ".").replace('−', "-");
    plain
        .parse()
        .ok()
        .filter(|n: &f64| n.is_finite())
        .with_context(|| format!("{text} is not a number"))
}

fn path(name: &str, folder: &Path) -> anyhow::Result<PathBuf> {
    ensure!(
        !name.contains(char::REPLACEMENT_CHARACTER),
        "{name} is in some other encoding than UTF-8 or UTF-16; save the list as CSV UTF-8"
    );
    // A list made on Windows has backslashes, and quotes after a space are not taken as quotes.
    let literal = folder.join(name);
    Ok(if literal.exists() {
        literal
    } else {
        folder.join(name.trim_matches('"').replace('\\', "/"))
    })
}
