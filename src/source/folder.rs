//! Searches a folder in depth, in the order of the names. Links to folders are not followed, so
//! there are no loops.
//!
//! Sorting has to hold a folder's whole listing. Here that is the bare names in one buffer, where
//! general walkers keep over a hundred bytes an entry, which shows in a folder of a million.

use std::io;
use std::path::{Path, PathBuf};

use super::files::path_from_bytes;
use super::search::{Omission, Search};
use crate::Error;

/// The wanted files, and an error for each folder that cannot be listed.
pub(super) fn walk(
    root: PathBuf,
    search: Search,
) -> impl Iterator<Item = Result<(PathBuf, Kind), (PathBuf, Error)>> + Send {
    let mut open: Vec<Listing> = Vec::new();
    let mut to_list = Some(root);
    std::iter::from_fn(move || {
        loop {
            if let Some(folder) = to_list.take() {
                match Listing::read(&folder, &search) {
                    Ok(listing) => open.push(listing),
                    Err(error) => return Some(Err((folder, error.into()))),
                }
            }
            match open.last_mut()?.pop() {
                Some((path, Kind::Folder)) => to_list = Some(path),
                Some(file) => return Some(Ok(file)),
                None => drop(open.pop()),
            }
        }
    })
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Regular,
    Folder,
    /// A link, a pipe or the like, or what the listing does not tell.
    Other,
}

struct Entry {
    start: u32,
    length: u16,
    kind: Kind,
}

struct Listing {
    folder: PathBuf,
    names: Vec<u8>,
    /// The first name last.
    entries: Vec<Entry>,
}

impl Listing {
    fn read(folder: &Path, search: &Search) -> io::Result<Self> {
        let (mut names, mut entries) = (Vec::new(), Vec::new());
        for entry in folder.read_dir()? {
            let entry = entry?;
            let name = entry.file_name();
            let kind = match entry.file_type() {
                Ok(kind) if kind.is_file() => Kind::Regular,
                Ok(kind) if kind.is_dir() => Kind::Folder,
                _ => Kind::Other,
            };
            if entry.file_type().is_ok_and(|kind| kind.is_symlink()) && entry.path().is_dir() {
                search.omit(&entry.path(), Omission::Link);
            } else if kind == Kind::Folder || search.wants(name.as_ref()) {
                let start = u32::try_from(names.len())
                    .map_err(|_| io::Error::other("too many names to sort"))?;
                entries.push(Entry { start, length: name.len() as u16, kind });
                names.extend_from_slice(name.as_encoded_bytes());
            } else {
                search.omit(&entry.path(), Omission::Name);
            }
        }
        entries.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.name(&names)));
        Ok(Self { folder: folder.to_owned(), names, entries })
    }

    fn pop(&mut self) -> Option<(PathBuf, Kind)> {
        let entry = self.entries.pop()?;
        Some((self.folder.join(path_from_bytes(entry.name(&self.names))), entry.kind))
    }
}

impl Entry {
    fn name<'a>(&self, names: &'a [u8]) -> &'a [u8] {
        &names[self.start as usize..][..self.length.into()]
    }
}
