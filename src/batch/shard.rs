//! Tar shards, as WebDataset keeps them, read as a stream.

use std::io::{self, BufReader, Cursor, Read};
use std::iter::once;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::{Search, is_shard, read_stream};
use crate::Error;

const RECORD: u64 = 512;
/// A member's headers and long names may take this much. More is damage, and would be held whole.
const LONGEST_HEADERS: u64 = 1 << 20;

type Stream<'a> = Box<dyn Read + Send + 'a>;
type Found = (PathBuf, Result<Vec<u8>, Error>);

/// The wanted members of a tar stream, gzipped or not, named as if it were a folder. Any other
/// stream is one picture of about `length` bytes. A break in a shard is its last item.
pub fn pictures_in<'a>(
    path: PathBuf,
    stream: impl Read + Send + 'a,
    length: u64,
    search: Search,
) -> Box<dyn Iterator<Item = Found> + Send + 'a> {
    match open(&path, Box::new(stream)) {
        Ok((true, stream)) => Box::new(members(path, stream, search)),
        Ok((false, stream)) => Box::new(once((path, read_stream(stream, length, &search.limits)))),
        Err(error) => Box::new(once((path, Err(error.into())))),
    }
}

/// Tells whether the stream is a shard, and unzips it if so.
fn open<'a>(path: &Path, mut stream: Stream<'a>) -> io::Result<(bool, Stream<'a>)> {
    let is_tar = |head: &[u8]| head.get(257..262) == Some(b"ustar") && head[0] != 0xff;
    let mut head = Vec::new();
    stream.by_ref().take(8 * RECORD).read_to_end(&mut head)?;
    let mut unzipped = Vec::new();
    if head.starts_with(b"\x1f\x8b") {
        // The head alone ends too early for the unzipper, which is no matter.
        let _ = MultiGzDecoder::new(&head[..]).take(RECORD).read_to_end(&mut unzipped);
    }
    // Old and empty tar files have no signature.
    let is_plain = is_tar(&head) || is_shard(path) && head.get(RECORD as usize - 1) == Some(&0);
    let whole = Cursor::new(head).chain(stream);
    if is_tar(&unzipped) {
        return Ok((true, Box::new(MultiGzDecoder::new(whole))));
    }
    Ok((is_plain, Box::new(whole)))
}

fn members(shard: PathBuf, stream: Stream<'_>, search: Search) -> impl Iterator<Item = Found> {
    let mut stream = Some(BufReader::with_capacity(1 << 16, stream));
    std::iter::from_fn(move || {
        let found = next_member(stream.as_mut()?, &shard, search).transpose()?;
        Some(found.unwrap_or_else(|error| {
            stream = None;
            (shard.clone(), Err(io::Error::other(format!("the shard is damaged: {error}")).into()))
        }))
    })
}

fn next_member(stream: &mut impl Read, shard: &Path, search: Search) -> io::Result<Option<Found>> {
    while let Some((name, size)) = next_header(stream)? {
        let mut member = stream.take(size);
        let found = name.filter(|name| search.wants(name)).map(|name| {
            let name = name.strip_prefix("/").or(name.strip_prefix(".")).unwrap_or(&name);
            (shard.join(name), read_stream(&mut member, size, &search.limits))
        });
        let rest = member.limit().saturating_add(size.wrapping_neg() % RECORD);
        let is_whole = io::copy(&mut stream.take(rest), &mut io::sink())? == rest;
        // A picture that was cut short is still analyzed; the next call reports the break.
        if found.is_some() {
            return Ok(found);
        } else if !is_whole {
            return Err(io::Error::other("it ends early"));
        }
    }
    // A gzip checksum is checked only at the very end.
    io::copy(stream, &mut io::sink())?;
    Ok(None)
}

/// The name, if the member is a file, and the size.
///
/// The entries of an archive borrow it, so one is made for each header.
fn next_header(stream: &mut impl Read) -> io::Result<Option<(Option<PathBuf>, u64)>> {
    let mut headers = stream.take(LONGEST_HEADERS);
    let mut archive = tar::Archive::new(&mut headers);
    if let Some(entry) = archive.entries()?.next() {
        let entry = entry?;
        let is_file = entry.header().entry_type().is_file();
        return Ok(Some((entry.path().ok().filter(|_| is_file).map(PathBuf::from), entry.size())));
    }
    match headers.limit() {
        LONGEST_HEADERS => Err(io::Error::other("it ends early")),
        _ => Ok(None),
    }
}
