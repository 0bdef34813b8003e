//! Where a search stands inside one file, and which members it takes from there.

use std::path::{Path, PathBuf};

use super::allowance::Allowance;
use super::files::path_from_bytes;
use super::format::{
    Format, is_attributes, is_attributes_name, is_container_name, is_shard, is_video_name,
};
use super::item::Item;
use super::search::{Omission, Origin, Search};
use crate::Error;

/// What an archive gives for a member.
pub(super) enum Member {
    Picture(Item),
    /// To be looked into.
    Container(Item),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    Picture,
    Container,
}

impl Choice {
    pub fn of(self, item: Item) -> Member {
        match self {
            Self::Picture => Member::Picture(item),
            Self::Container => Member::Container(item),
        }
    }
}

#[derive(Clone)]
pub(super) struct Scope {
    pub search: Search,
    pub allowance: Allowance,
    /// The containers around this place.
    pub depth: u64,
    /// Whether this place is inside an archive, and not the file that the caller gave.
    pub is_member: bool,
}

impl Scope {
    /// At a file of `length` bytes, if that is known.
    pub fn new(search: &Search, length: Option<u64>) -> Self {
        let allowance = Allowance::new(search.max_unpacked, length);
        Self { search: search.clone(), allowance, depth: 0, is_member: false }
    }

    /// One container further in.
    pub fn inside(&self) -> Result<Self, Error> {
        /// Opening takes buffers and time, however small the container.
        const COST: u64 = 64 << 10;
        let most = self.search.max_nesting;
        if self.depth >= most {
            let cause = format!("over the limit of {most} containers inside each other");
            return Err(Error::past_limit(cause, "Search", "max_nesting"));
        }
        self.allowance.spend(if self.depth == 0 { 0 } else { COST })?;
        Ok(Self { depth: self.depth + 1, ..self.clone() })
    }

    /// Notes that a container has read so many of its own bytes. Only the outermost one earns.
    pub fn earn(&self, bytes: u64) {
        if self.depth == 1 {
            self.allowance.earn(bytes);
        }
    }

    /// Whether the user asked for this very file, and so is owed a record.
    pub fn is_named(&self) -> bool {
        !self.is_member && self.search.origin != Origin::Found
    }

    /// What to do with a file. `head` is called only if its name does not decide; if it fails, so
    /// will the item. One that is left out is reported.
    pub fn choose(&self, path: &Path, head: impl FnOnce() -> Option<Vec<u8>>) -> Option<Choice> {
        let search = &self.search;
        let may_be_attributes = is_attributes_name(path) && !self.is_named();
        if search.takes_by_name(path) {
            return Some(Choice::Picture);
        } else if !(search.all || self.is_expected(path)) {
            search.omit(path, Omission::Name);
            return None;
        }
        match head() {
            Some(head) if may_be_attributes && is_attributes(&head) => {
                search.omit(path, Omission::Content);
                None
            }
            Some(head) => self.choose_by(Format::of(path, &head), path),
            None => Some(Choice::Picture),
        }
    }

    pub fn choose_by(&self, format: Format, path: &Path) -> Option<Choice> {
        match format {
            _ if self.search.embedded => Some(Choice::Container),
            Format::Jpeg => {
                if is_video_name(path) {
                    self.search.omit(path, Omission::LaterFrames);
                }
                Some(Choice::Picture)
            }
            Format::Bitmap if self.search.bitmaps => Some(Choice::Picture),
            // What is not what its name says gets a record, which tells what it is.
            Format::Bitmap | Format::Other if self.is_expected(path) => Some(Choice::Picture),
            Format::Foreign(_) if self.is_expected(path) => Some(Choice::Container),
            Format::Bitmap | Format::Foreign(_) | Format::Other => {
                self.search.omit(path, Omission::Content);
                None
            }
            _ => Some(Choice::Container),
        }
    }

    /// An archive that was named is opened with all that it holds; one that was found, only for
    /// its pictures.
    pub fn is_expected(&self, path: &Path) -> bool {
        let is_container = match self.search.origin {
            Origin::Found => !self.is_member && is_shard(path),
            _ => is_container_name(path),
        };
        self.is_named() || self.search.is_picture_name(path) || is_container
    }
}

/// A member is named as if its archive were a folder.
pub(super) fn member_path(archive: &Path, mut name: &[u8]) -> PathBuf {
    while let Some(rest) = name.strip_prefix(b"/").or(name.strip_prefix(b"./")) {
        name = rest;
    }
    // To `join`, a name such as `C:x` would be a whole path on Windows, and take the archive's place.
    let mut path = archive.join("").into_os_string();
    path.push(path_from_bytes(name));
    path.into()
}
