//! Where results and messages go.

mod csv;
mod file;
pub mod npz;
mod rows;
mod saving;
mod table;
mod text;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use indicatif::ProgressBar;
use jpegauge::Record;

use crate::Exit;
pub use file::{check_destination, is_standard_output, write_atomically, write_file};
pub use rows::{Format, RowWriter, names_in};
pub use saving::Saving;
pub use text::{Styles, grid, number, printable};

/// Results are held no longer than this while more are coming.
const LONGEST_DELAY: Duration = Duration::from_millis(100);
const BUFFER_SIZE: usize = 64 << 10;

static PROGRESS_BAR: OnceLock<ProgressBar> = OnceLock::new();

/// From now on, takes `bar` off the screen while anything else is written there.
pub fn keep_clear_of(bar: ProgressBar) {
    PROGRESS_BAR.get_or_init(|| bar);
}

fn with_bar_hidden<R>(write: impl FnOnce() -> R) -> R {
    match PROGRESS_BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Writes a line to standard error.
pub fn complain(message: impl Display) {
    let line = format!("jpegauge: {}\n", printable(&message.to_string()));
    // If even this cannot be written, the exit status still tells.
    let _ = with_bar_hidden(|| io::stderr().write_all(line.as_bytes()));
}

/// Names the file and the cause on standard error, if the record is of a failure.
pub fn complain_of(record: &Record) -> Exit {
    if let Some(error) = &record.error {
        complain(format_args!("{}: {error}", record.path.as_deref().unwrap_or_default()));
    }
    Exit::of(record)
}

impl Exit {
    /// A damaged file that gave a result is no failure.
    pub fn of(record: &Record) -> Self {
        if record.error.is_some() { Self::Failed } else { Self::Done }
    }
}

/// Standard output, written in whole results. Call `flush` at the end.
pub struct Output {
    pub is_terminal: bool,
    pub styles: Styles,
    buffer: Vec<u8>,
    flushed_at: Instant,
}

impl Output {
    pub fn new() -> Self {
        // Making the stream switches a Windows console to escape codes. An old one gets no colour.
        let styles =
            Styles::new(AutoStream::auto(io::stdout()).current_choice() == ColorChoice::AlwaysAnsi);
        Self {
            is_terminal: io::stdout().is_terminal(),
            styles,
            buffer: Vec::new(),
            flushed_at: Instant::now(),
        }
    }

    /// Marks the end of a result, which may now be sent on.
    pub fn end_result(&mut self) -> io::Result<()> {
        let is_due = self.is_terminal
            || self.buffer.len() >= BUFFER_SIZE
            || self.flushed_at.elapsed() >= LONGEST_DELAY;
        if is_due { self.flush() } else { Ok(()) }
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let send = || io::stdout().write_all(&self.buffer).and_then(|()| io::stdout().flush());
        let sent = if self.is_terminal { with_bar_hidden(send) } else { send() };
        self.buffer.clear();
        self.flushed_at = Instant::now();
        sent
    }
}
