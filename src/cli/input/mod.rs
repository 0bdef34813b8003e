//! From the paths that a user names to the files to analyze.

mod folder;
mod list;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::iter::once;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use jpegauge::internals::{Search, is_shard, path_text, pictures_in, read_file, read_stream};
use jpegauge::{Error, Limits, Options};

pub use list::utf16_without_bom;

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
    /// What came from a stream or a shard, or an input that could not be opened.
    Read(Result<Vec<u8>, Error>),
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
            Source::Read(Err(_)) => 0,
        }
    }

    pub fn read(self, options: &Options) -> (PathBuf, Result<Vec<u8>, Error>) {
        let read = match self.source {
            Source::File { .. } => read_file(&self.path, options),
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
        let mut options = Options::default();
        options.limits = *limits;
        read_file(path, &options)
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
            total += entry.map_or(Some(1), |path| (!is_shard(&path)).then_some(1))?;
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
        return stream(path, io::stdin(), 0, search);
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
        Ok(metadata) if !search.wants(&path) => match File::open(&path) {
            Ok(file) => return stream(path, file, metadata.len(), search),
            Err(error) => Input::failed(path, error),
        },
        Ok(metadata) => Input { path, source: Source::File { length: metadata.len() } },
    };
    Box::new(once(input))
}

/// Only its content tells whether this is one picture or a shard of many.
fn stream(
    path: PathBuf,
    stream: impl Read + Send + 'static,
    length: u64,
    search: Search,
) -> Inputs {
    let pictures = pictures_in(path, stream, length, search);
    Box::new(pictures.map(|(path, read)| Input { path, source: Source::Read(read) }))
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
