//! From the paths that a user names to the files to analyze.

mod folder;
mod list;
mod shard;

use std::ffi::{OsStr, OsString};
use std::io;
use std::iter::once;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use jpegauge::internals::{path_text, read_file, read_stream};
use jpegauge::{Error, Limits};

const JPEG_EXTENSIONS: &[&str] =
    &["jpg", "jpeg", "jpe", "jif", "jfif", "jfi", "mpo", "pjpg", "pjpeg"];
const BITMAP_EXTENSIONS: &[&str] =
    &["png", "bmp", "tif", "tiff", "pbm", "pgm", "ppm", "pnm", "pam", "webp"];

/// One picture to analyze.
pub struct Input {
    /// As the user gave it, or as it was found under what they gave.
    pub path: PathBuf,
    source: Source,
}

enum Source {
    File {
        length: u64,
    },
    StandardInput,
    /// A member of a shard, or an input that could not be opened.
    Read(Result<Vec<u8>, Error>),
}

/// What to look for in folders and shards.
#[derive(Clone, Copy)]
pub struct Search {
    pub bitmaps: bool,
    pub limits: Limits,
}

impl Search {
    fn wants(self, path: &Path) -> bool {
        let bitmaps = if self.bitmaps { BITMAP_EXTENSIONS } else { &[] };
        let is_wanted = |extension: &OsStr| {
            JPEG_EXTENSIONS.iter().chain(bitmaps).any(|known| extension.eq_ignore_ascii_case(known))
        };
        path.extension().is_some_and(is_wanted)
    }
}

impl Input {
    fn failed(path: PathBuf, error: impl Into<Error>) -> Self {
        Self { path, source: Source::Read(Err(error.into())) }
    }

    /// In bytes, as far as it is known before reading.
    pub fn length(&self) -> u64 {
        match &self.source {
            Source::File { length } => *length,
            Source::Read(Ok(bytes)) => bytes.len() as u64,
            Source::StandardInput | Source::Read(Err(_)) => 0,
        }
    }

    pub fn read(self, limits: &Limits) -> (PathBuf, Result<Vec<u8>, Error>) {
        let read = match self.source {
            Source::File { .. } => read_file(&self.path, limits),
            Source::StandardInput => read_stream(io::stdin(), 0, limits),
            Source::Read(read) => read,
        };
        (self.path, read)
    }
}

/// Reads the one file of a command; `-` is standard input.
pub fn read_one(path: &Path, limits: &Limits) -> anyhow::Result<Vec<u8>> {
    let read = if is_standard_input(path) {
        read_stream(io::stdin(), 0, limits)
    } else {
        read_file(path, limits)
    };
    read.with_context(|| path_text(path))
}

type Inputs = Box<dyn Iterator<Item = Input> + Send>;

/// Everything under `paths` and under the paths in `list`, found as it is needed.
pub fn all<'a>(
    paths: &'a [PathBuf],
    list: Option<&Path>,
    search: Search,
) -> anyhow::Result<impl Iterator<Item = Input> + Send + use<'a>> {
    let dashes =
        paths.iter().map(PathBuf::as_path).chain(list).filter(|path| is_standard_input(path));
    ensure!(dashes.count() <= 1, "standard input (-) can be read only once");
    let listed = list.map(|list| list::open(list).with_context(|| path_text(list))).transpose()?;
    let listed = listed.into_iter().flatten().flat_map(move |entry| match entry {
        Ok(path) => expand(path, Origin::Found, search),
        Err(failed) => Box::new(once(failed)),
    });
    Ok(paths.iter().flat_map(move |path| expand(path.clone(), Origin::Named, search)).chain(listed))
}

/// How many inputs there are under `paths`; `None` if a shard would have to be read to tell.
pub fn count(paths: &[PathBuf], search: Search) -> Option<u64> {
    let mut total = 0;
    for path in paths {
        let found: Box<dyn Iterator<Item = _>> = if path.is_dir() {
            Box::new(folder::walk(path.clone(), search))
        } else {
            Box::new(once(Ok(path.clone())))
        };
        for entry in found {
            total += entry.map_or(Some(1), |path| (!shard::is_shard(&path)).then_some(1))?;
        }
    }
    Some(total)
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// On the command line, where a pipe is meant to be read.
    Named,
    /// In a folder or a list, where a pipe would only hang the run.
    Found,
}

fn expand(path: PathBuf, origin: Origin, search: Search) -> Inputs {
    if origin == Origin::Named && is_standard_input(&path) {
        return Box::new(once(Input { path, source: Source::StandardInput }));
    }
    match path.metadata() {
        Ok(metadata) if metadata.is_dir() => {
            Box::new(folder::walk(path, search).flat_map(move |entry| match entry {
                Ok(path) => open(path.metadata(), path, Origin::Found, search),
                Err(failed) => Box::new(once(failed)),
            }))
        }
        metadata => open(metadata, path, origin, search),
    }
}

fn open(
    metadata: io::Result<std::fs::Metadata>,
    path: PathBuf,
    origin: Origin,
    search: Search,
) -> Inputs {
    let input = match metadata {
        Err(error) => Input::failed(path, error),
        Ok(metadata) if origin == Origin::Found && !metadata.is_file() => {
            Input::failed(path, io::Error::other("not a regular file"))
        }
        Ok(_) if shard::is_shard(&path) => return shard::members(path, search),
        Ok(metadata) => Input { path, source: Source::File { length: metadata.len() } },
    };
    Box::new(once(input))
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Any bytes make a name on Unix; elsewhere names are Unicode.
fn name_from_bytes(bytes: &[u8]) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec());
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
