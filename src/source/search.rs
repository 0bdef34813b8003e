//! What a search looks for, and how it tells of what it passes over.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::format::{is_attributes_name, is_bitmap_name, is_jpeg_name, is_shard, is_tiff_name};
use crate::{Limits, Options};

type Listener = Arc<dyn Fn(&Path, Omission) + Send + Sync>;

/// Finds the pictures under a path. Change the fields of [`Search::new`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Search {
    /// Whether PNG, BMP, TIFF, PNM and WebP files are wanted besides JPEGs.
    pub bitmaps: bool,
    /// In folders and archives, try every file by its content, whatever its name.
    pub all: bool,
    /// Give an item for every JPEG inside a file of any kind, named `FILE@OFFSET`.
    pub embedded: bool,
    /// How the caller came by the paths.
    pub origin: Origin,
    /// For each picture, and for a container that has to be held in memory.
    pub limits: Limits,
    /// The most containers around a picture; a compressed tar file counts as two. The default is 8.
    pub max_nesting: u64,
    /// The bytes that a file may unpack to beyond 200 times its own size. The default is 256 MiB.
    /// A larger value also allows a Zstandard or xz window of that size.
    pub max_unpacked: u64,
    listener: Option<Listener>,
}

/// How a caller came by a path, which says how sure it is that the file is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A user named it. It is opened whatever its name, and it is an error if it has no picture.
    #[default]
    Named,
    /// It stood in a list. It counts as named, but a pipe is refused, since it would hang the run.
    Listed,
    /// It was found in a folder, and is left out unless the search wants it.
    Found,
}

/// Something that a search passed over without an item. `Display` says it of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Omission {
    /// The file's name is not that of a picture; [`Search::all`] would try it.
    Name,
    /// The file was tried, and is not a picture or a container.
    Content,
    /// A link to a folder, or a link in an archive.
    Link,
    /// The container holds no picture.
    Empty,
    /// So many of a document's images are not JPEGs.
    OtherImages(u64),
    /// The file is Motion JPEG; [`Search::embedded`] would give the other frames.
    LaterFrames,
    /// A tar file stops after a whole member, without the blocks that mark its end.
    NoEnd,
}

impl Search {
    /// A search for what these options can analyze: with [`Options::pixel`], bitmaps too.
    pub fn new(options: &Options) -> Self {
        Self {
            bitmaps: options.pixel,
            all: false,
            embedded: false,
            origin: Origin::Named,
            limits: options.limits,
            max_nesting: 8,
            max_unpacked: 256 << 20,
            listener: None,
        }
    }

    /// Has `listener` told of each [`Omission`], on the thread that draws the items.
    pub fn on_omission(&mut self, listener: impl Fn(&Path, Omission) + Send + Sync + 'static) {
        self.listener = Some(Arc::new(listener));
    }

    /// Whether the name is that of a wanted picture.
    pub fn is_picture_name(&self, path: &Path) -> bool {
        is_jpeg_name(path) || self.bitmaps && is_bitmap_name(path)
    }

    /// Whether a file of this name in a folder is read at all.
    pub fn wants(&self, path: &Path) -> bool {
        self.all || self.is_picture_name(path) || is_shard(path)
    }

    /// Whether a file of this name is taken for a picture without a look at its content.
    pub(super) fn takes_by_name(&self, path: &Path) -> bool {
        let needs_look =
            self.all || self.embedded || is_tiff_name(path) || is_attributes_name(path);
        !needs_look && self.is_picture_name(path)
    }

    pub(super) fn omit(&self, path: &Path, omission: Omission) {
        self.listener.iter().for_each(|listener| listener(path, omission));
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Search");
        fields.field("bitmaps", &self.bitmaps).field("all", &self.all);
        fields.field("embedded", &self.embedded).finish_non_exhaustive()
    }
}

impl fmt::Display for Omission {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name => out.write_str("its name is not that of a picture"),
            Self::Content => out.write_str("it is not a picture"),
            Self::Link => out.write_str("it is a link"),
            Self::Empty => out.write_str("it holds no JPEG"),
            Self::OtherImages(1) => out.write_str("1 image is not a JPEG"),
            Self::OtherImages(count) => write!(out, "{count} images are not JPEGs"),
            Self::LaterFrames => out.write_str("only its first frame is read"),
            Self::NoEnd => out.write_str("it has no end blocks, so it may have been cut short"),
        }
    }
}
