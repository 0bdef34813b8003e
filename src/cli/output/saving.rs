//! What `advise` and `shrink` both say of a file in their tables.

use std::fmt::Display;
use std::io::{self, Write};

use jpegauge::file_size;

use super::{Output, number, printable};

/// The columns have fixed widths and the path comes last, so that the table can stream.
pub struct Saving<'a, Reason> {
    /// Before and after.
    pub bytes: [u64; 2],
    pub scores: [Option<f64>; 2],
    pub path: Option<&'a str>,
    pub reason: Option<Reason>,
}

impl Output {
    /// `first` are the titles of the command's own columns.
    pub fn write_saving_titles(&mut self, first: &str) -> io::Result<()> {
        let strong = self.styles.strong;
        writeln!(self, "{strong}{first}      size     after saving score after  path{strong:#}")
    }

    /// `first` are the cells of those columns.
    pub fn write_saving(&mut self, first: &str, saving: Saving<impl Display>) -> io::Result<()> {
        let Saving { bytes: [before, after], scores, path, reason } = saving;
        let [size, new_size] = [before, after].map(file_size);
        let percent = 100.0 * before.saturating_sub(after) as f64 / before.max(1) as f64;
        let [score, new_score] = scores.map(|score| number(score, 1));
        let (path, faint) = (printable(path.unwrap_or_default()), self.styles.faint);
        write!(self, "{first} {size:>9} {new_size:>9} {percent:>5.0}% ")?;
        write!(self, "{score:>5} {new_score:>5}  {path}")?;
        if let Some(reason) = reason {
            write!(self, "  {faint}[{reason}]{faint:#}")?;
        }
        writeln!(self)?;
        self.end_result()
    }
}
