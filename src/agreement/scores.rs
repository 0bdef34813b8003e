//! The list of scores, as spreadsheets save it. What is ambiguous is refused, with its line.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord, Trim};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Score;
use crate::{Error, ErrorKind};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// A row of a list of scores.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScoredFile {
    /// The column `file`, joined to the list's folder.
    pub path: PathBuf,
    /// The columns `score` and `score_std`.
    pub score: Score,
}

/// A row and its line.
type Row = (u64, StringRecord);

/// Reads a table with the columns `file`, `score` and perhaps `score_std`, whose paths are relative
/// to `folder`. It may be in UTF-8 or UTF-16, with commas, semicolons, tabs or bars between the
/// cells, decimal commas, blank rows and a title.
///
/// # Errors
///
/// If there is no header or no row, or a row is incomplete or ambiguous. The message names the line.
pub fn read_scores(bytes: &[u8], folder: &Path) -> Result<Vec<ScoredFile>, Error> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Error::new(ErrorKind::Unsupported, "this is a workbook; save it as CSV"));
    }
    read(&decoded(bytes), folder).map_err(|message| Error::new(ErrorKind::Malformed, message))
}

/// A byte-order mark decides. Without one, the zero bytes around the header's letters do.
fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    let units = bytes.as_chunks::<2>().0;
    let zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
    let encoding = match (zeros(0), zeros(1)) {
        (first, second) if 4 * (first + second) <= units.len() => UTF_8,
        (first, second) if first > second => UTF_16BE,
        _ => UTF_16LE,
    };
    encoding.decode(bytes).0
}

fn read(text: &str, folder: &Path) -> Result<Vec<ScoredFile>, String> {
    let (header, rows) = DELIMITERS
        .into_iter()
        .find_map(|delimiter| table(text, delimiter))
        .ok_or("no header row with the columns file and score (and perhaps score_std) was found")?;
    if rows.is_empty() {
        return Err("there are no rows below the header".to_owned());
    }
    let column = |name: &str| {
        let mut found = (0..header.len()).filter(|&index| header[index] == name);
        match (found.next(), found.next()) {
            (first, None) => Ok(first),
            _ => Err(format!("two columns are named {name}")),
        }
    };
    let (file, score, deviation) = (column("file")?, column("score")?, column("score_std")?);
    let mark = decimal_mark(&rows, &[score, deviation])?;

    let scored = |row: &StringRecord| -> Result<_, String> {
        let cell = |index: Option<usize>| row.get(index?).filter(|cell| !cell.is_empty());
        if row.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            let cause = "it has more cells than the header";
            return Err(format!("{cause}; put numbers with decimal commas in quotes"));
        }
        let deviation = cell(deviation).map(|text| number(text, mark)).transpose()?;
        if deviation.is_some_and(|deviation| deviation < 0.0) {
            return Err("score_std is below zero".to_owned());
        }
        Ok(ScoredFile {
            path: path(cell(file).ok_or("the file is missing")?, folder)?,
            score: Score::new(number(cell(score).ok_or("the score is missing")?, mark)?, deviation),
        })
    };
    rows.iter()
        .map(|(line, row)| scored(row).map_err(|why| format!("line {line}: {why}")))
        .collect()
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
fn decimal_mark<'a>(rows: &'a [Row], columns: &[Option<usize>]) -> Result<char, String> {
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
        return Err(format!(
            "line {line} has {cell}, whose mark may be for thousands; use none for thousands"
        ));
    }
    match (first_with('.'), first_with(',')) {
        (Some((point_line, point)), Some((comma_line, comma))) => Err(format!(
            "the decimal mark is ambiguous: line {point_line} has {point} and line {comma_line} has {comma}; use one mark, and none for thousands"
        )),
        (None, Some(_)) => Ok(','),
        _ => Ok('.'),
    }
}

fn number(text: &str, decimal_mark: char) -> Result<f64, String> {
    let plain = text.trim_matches('"').replace(decimal_mark, ".").replace('−', "-");
    let number = plain.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text} is not a number"))
}

fn path(name: &str, folder: &Path) -> Result<PathBuf, String> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        let cause = "is in some other encoding than UTF-8 or UTF-16";
        return Err(format!("{name} {cause}; save the list as CSV UTF-8"));
    }
    // A list made on Windows has backslashes, and quotes after a space are not taken as quotes.
    let literal = folder.join(name);
    Ok(if literal.exists() {
        literal
    } else {
        folder.join(name.trim_matches('"').replace('\\', "/"))
    })
}
