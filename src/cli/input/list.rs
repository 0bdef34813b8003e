//! The list of paths behind `--files-from`, as shells, editors and Windows write it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use jpegauge::source::{Item, path_from_bytes};

use super::is_dash;

/// Longer than any path, so that this much of a list holds its first separator.
const LONGEST_ENTRY: u64 = 1 << 15;

type Stream = Box<dyn Read + Send>;

/// The paths in the list, read as they are needed. A failure to read on is the last item.
pub fn open(list: &Path) -> io::Result<impl Iterator<Item = Result<PathBuf, Item>> + Send + use<>> {
    let stream: Stream =
        if is_dash(list) { Box::new(io::stdin()) } else { Box::new(File::open(list)?) };
    let (head, stream) = peek(stream)?;
    // With no encoding the bytes pass as they are, since names need not be UTF-8.
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(utf16_without_bom(&head))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(stream);
    let (head, stream) = peek(Box::new(decoded))?;
    let separator = match head {
        _ if head.starts_with(b"\xff\xd8\xff") => {
            return Err(io::Error::other("this is a JPEG, not a list of paths"));
        }
        _ if head.contains(&0) => 0,
        _ if head.contains(&b'\r') && !head.contains(&b'\n') => b'\r',
        _ => b'\n',
    };

    let (list, mut reader) = (list.to_owned(), Some(BufReader::new(stream)));
    Ok(std::iter::from_fn(move || {
        next_path(reader.as_mut()?, separator).transpose().map(|entry| {
            entry.map_err(|error| {
                reader = None;
                Item::failed(list.clone(), error)
            })
        })
    }))
}

/// The start of a stream, and the whole stream again.
fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    stream.by_ref().take(LONGEST_ENTRY).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// In UTF-16 most characters of a path have a zero byte on one side. A NUL-separated list could
/// look so only if most of its names were one letter long, and it would not hold a dot.
pub fn utf16_without_bom(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let is_utf16 = |zero_side: usize| {
        let narrow =
            || units.iter().filter(|unit| unit[zero_side] == 0).map(|unit| unit[1 - zero_side]);
        2 * narrow().count() > units.len() && narrow().any(|byte| b"./\\\n".contains(&byte))
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| is_utf16(side))
        .map(|(_, encoding)| encoding)
}

fn next_path(reader: &mut impl BufRead, separator: u8) -> io::Result<Option<PathBuf>> {
    loop {
        let mut entry = Vec::new();
        match reader.take(LONGEST_ENTRY).read_until(separator, &mut entry)? as u64 {
            0 => return Ok(None),
            LONGEST_ENTRY => {
                return Err(io::Error::other("the list holds a line that is too long for a path"));
            }
            _ => {}
        }
        let entry = entry.strip_suffix(&[separator]).unwrap_or(&entry);
        if separator == 0 && !entry.is_empty() {
            return Ok(Some(path_from_bytes(entry)));
        } else if !entry.trim_ascii().is_empty() {
            return Ok(Some(path_on_line(entry.strip_suffix(b"\r").unwrap_or(entry))));
        }
    }
}

/// People pad lines with spaces, and Explorer's "Copy as path" adds quotes. Either may also be
/// part of a name, so the line as it stands comes first.
fn path_on_line(line: &[u8]) -> PathBuf {
    let bare = match line.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner,
        trimmed => trimmed,
    };
    let literal = path_from_bytes(line);
    if bare == line || literal.exists() { literal } else { path_from_bytes(bare) }
}
