//! From a path to bytes, within the limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use jpegauge_parser::{Limit, Limits};

use crate::{Error, Options, Record, analyze_with};

/// Reads a whole file. One that is over the limit is refused unread.
pub fn read_file(path: &Path, limits: &Limits) -> Result<Vec<u8>, Error> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    read_stream(file, length, limits)
}

/// Reads to the end, which is expected after `length` bytes.
pub fn read_stream(stream: impl Read, length: u64, limits: &Limits) -> Result<Vec<u8>, Error> {
    limits.check(Limit::Bytes, length)?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))
        .map_err(io::Error::from)?;
    stream.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    limits.check(Limit::Bytes, bytes.len() as u64)?;
    Ok(bytes)
}

/// The record for what reading `path` gave.
pub fn analyze_read(path: &Path, read: Result<Vec<u8>, Error>, options: &Options) -> Record {
    let record = read.map_or_else(Record::from, |bytes| analyze_with(&bytes, options));
    Record { path: Some(path_text(path)), ..record }
}

/// A path as text. A byte that is not UTF-8 becomes `\xNN`, so that names stay apart.
pub fn path_text(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
