//! From a path to bytes, within the limits.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::{panic, thread};

use jpegauge_parser::{Limit, Limits};

use super::format::HEAD;
use super::threads::spawn_beside;
use crate::{Error, Options};

/// Holds most headers. Exif and profiles can take many times as much.
pub(super) const FIRST_READ: u64 = 4 << 10;
/// From this length on, a second thread saves more than it costs.
const WORTH_A_THREAD: u64 = 1 << 20;

/// A thread keeps a buffer of up to this length from one file to the next. Fresh memory would have
/// to be faulted in for each.
const LONGEST_KEPT: u64 = 4 << 20;

thread_local! {
    static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// Reads a whole file. One that is over the limit is refused unread.
pub(super) fn read_file(path: &Path, options: &Options) -> Result<Vec<u8>, Error> {
    let (file, length) = open_file(path, &options.limits)?;
    read_opened(file, path, length, options)
}

/// The same into the thread's own buffer, which is lent to `work`.
pub(super) fn with_file<R>(
    path: &Path,
    options: &Options,
    work: impl FnOnce(&[u8]) -> Result<R, Error>,
) -> Result<R, Error> {
    let (mut file, length) = open_file(path, &options.limits)?;
    if !(1..LONGEST_KEPT).contains(&length) || options.threads > 1 {
        return work(&read_opened(file, path, length, options)?);
    }
    let (mut buffer, length) = (BUFFER.take(), length as usize);
    if buffer.len() <= length {
        drop(buffer);
        buffer = vec![0; (length + 1).next_power_of_two()];
    }
    // Where there was room for more, one call has both read the file and found its end.
    let result = match file.read(&mut buffer[..=length]) {
        Ok(read) if read == length => work(&buffer[..length]),
        read => {
            let start = &buffer[..read.unwrap_or(0)];
            work(&read_stream(start.chain(file), length as u64, &options.limits)?)
        }
    };
    BUFFER.set(buffer);
    result
}

/// The file and its length, unless that is over the limit.
pub(super) fn open_file(path: &Path, limits: &Limits) -> Result<(File, u64), Error> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    limits.check(Limit::Bytes, length)?;
    Ok((file, length))
}

fn read_opened(file: File, path: &Path, length: u64, options: &Options) -> Result<Vec<u8>, Error> {
    let is_shared = options.threads > 1 && length >= WORTH_A_THREAD;
    match is_shared.then(|| read_halves(path, length)) {
        Some(Ok(bytes)) => Ok(bytes),
        _ => read_stream(file, length, &options.limits),
    }
}

/// Faulting in fresh memory takes a fifth as long as the analysis, so two threads share it.
fn read_halves(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let length = usize::try_from(length).map_err(io::Error::other)?;
    // Asking for zeros cannot fail gently, so the memory is tried first.
    Vec::<u8>::new().try_reserve_exact(length)?;
    let mut bytes = vec![0; length];
    let (first, second) = bytes.split_at_mut(length / 2);
    let read = |start: usize, half: &mut [u8]| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(start as u64))?;
        file.read_exact(half)
    };
    thread::scope(|scope| {
        let helper = spawn_beside(scope, || read(length / 2, second))?;
        read(0, first).and(helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })?;
    Ok(bytes)
}

/// Reads to the end, which is expected after `length` bytes.
pub(super) fn read_stream(
    stream: impl Read,
    length: u64,
    limits: &Limits,
) -> Result<Vec<u8>, Error> {
    limits.check(Limit::Bytes, length)?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))
        .map_err(io::Error::from)?;
    stream.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    limits.check(Limit::Bytes, bytes.len() as u64)?;
    Ok(bytes)
}

/// Enough of the start of a stream to tell its format.
pub(super) fn read_head(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD as usize);
    stream.take(HEAD).read_to_end(&mut head)?;
    Ok(head)
}

/// The path that an archive or a list spells with these bytes. Any bytes make one on Unix;
/// elsewhere they are read as UTF-8.
pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// A path as text. A byte that is not UTF-8 becomes `\xNN`, so that names stay apart.
/// The separator is `/` on Windows too, but for a verbatim path, where that would not be one.
pub fn path_text(path: &Path) -> String {
    let has_backslashes =
        cfg!(windows) && !path.as_os_str().as_encoded_bytes().starts_with(br"\\?\");
    if let Some(text) = path.to_str().filter(|_| !has_backslashes) {
        return text.to_owned();
    }
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        match has_backslashes {
            true => text.push_str(&chunk.valid().replace('\\', "/")),
            false => text.push_str(chunk.valid()),
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
