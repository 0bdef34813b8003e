//! One picture, wherever it lies.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jpegauge_parser::Limit;

use super::blob::Blob;
use super::files::{FIRST_READ, path_text, read_file, read_stream, with_file};
use super::format::{Format, HEAD, is_bitmap_name, is_tiff_name};
use super::page::Page;
use super::size::Size;
use crate::{Analysis, Error, LambdaTable, Limits, Options, Record};

/// The items of a search, found as they are asked for.
pub type Items = Box<dyn Iterator<Item = Item> + Send>;

/// One picture: a file, a member of an archive, a frame, or a page of a TIFF file.
///
/// Most items only know where their picture is, and read it each time that it is needed. So they
/// are cheap to clone, to keep and to send to another thread.
#[derive(Clone)]
pub struct Item {
    path: PathBuf,
    pub(super) content: Content,
    /// Whether the picture was found by its signature, and cut from whatever follows it.
    pub(super) is_excerpt: bool,
    /// Whether its container says that it is in CIELAB or in inks, which no JPEG segment can say.
    pub(super) has_other_colors: bool,
    /// Whether it is all of a file or a stream, and no part of a container.
    #[cfg_attr(not(feature = "report"), expect(dead_code, reason = "only the report asks"))]
    pub(crate) is_whole_input: bool,
}

#[derive(Clone)]
pub(super) enum Content {
    File {
        path: PathBuf,
        /// A folder's listing does not tell it, and asking would cost a system call.
        length: Option<u64>,
    },
    Blob(Blob),
    /// Unpacked by the thread that analyzes it. `unpack` may stop after the bytes that it is asked for.
    Packed {
        length: u64,
        unpack: Arc<dyn Fn(u64) -> Result<Vec<u8>, Error> + Send + Sync>,
    },
    Page(Arc<Page>),
    Failed(Error),
}

impl Item {
    /// The file at `path`, taken as one picture. [`Search`](super::Search) opens containers.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let length = length_of(&path);
        Self::of_file(path, Some(length))
    }

    /// A picture that has been read already.
    pub fn from_bytes(
        name: impl Into<PathBuf>,
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name.into(), Content::Blob(Blob::of_bytes(bytes))).whole_input()
    }

    /// The picture that `reader` holds. It is read now, as far as the limits allow.
    pub fn from_reader(name: impl Into<PathBuf>, reader: impl Read, limits: &Limits) -> Self {
        Self::of_read(name.into(), read_stream(reader, 0, limits)).whole_input()
    }

    /// A picture that could not be had. Every analysis of it gives `error`.
    pub fn failed(name: impl Into<PathBuf>, error: impl Into<Error>) -> Self {
        Self::new(name.into(), Content::Failed(error.into()))
    }

    /// As the caller gave it, followed by the picture's place inside its containers.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The same picture under another name.
    #[must_use]
    pub fn with_path(self, path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..self }
    }

    /// The path as text, as in [`Record::path`].
    pub fn name(&self) -> String {
        path_text(&self.path)
    }

    /// The record, with its path. A picture that cannot be read has [`Status::Error`].
    ///
    /// [`Status::Error`]: crate::Status::Error
    pub fn record(&self, options: &Options) -> Record {
        self.record_by(options, |analysis| analysis.record())
    }

    /// [`Item::record`] for callers that want the error itself.
    ///
    /// # Errors
    ///
    /// If the picture cannot be read, or as [`try_analyze`](crate::try_analyze) fails.
    pub fn analyze(&self, options: &Options) -> Result<Record, Error> {
        Ok(Record {
            path: Some(self.name()),
            ..self.with_analysis(options, |analysis| analysis.record())?
        })
    }

    /// The fit of each frequency.
    ///
    /// # Errors
    ///
    /// If the picture cannot be read, or as [`lambda_table`](crate::lambda_table) fails.
    pub fn lambda_table(&self, options: &Options) -> Result<LambdaTable, Error> {
        self.with_analysis(options, |analysis| analysis.lambda_table())
    }

    /// Reads the picture and calls `work` on its [`Analysis`], for several results at once.
    ///
    /// # Errors
    ///
    /// If the picture cannot be read, or `work` fails.
    pub fn with_analysis<R>(
        &self,
        options: &Options,
        work: impl FnOnce(Analysis) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.measured_analysis(options, work).1
    }

    /// Reads the picture as a file of its own.
    ///
    /// # Errors
    ///
    /// If the picture cannot be read, or is a TIFF page of many tiles.
    pub fn bytes(&self, options: &Options) -> Result<Cow<'_, [u8]>, Error> {
        self.read(options).map_err(|error| error.worded_for(options.caller))
    }

    /// Calls `work` on [`Item::bytes`], and words its error for [`Options::caller`].
    ///
    /// # Errors
    ///
    /// If either fails.
    pub fn with_bytes<R>(
        &self,
        options: &Options,
        work: impl FnOnce(&[u8]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let result = match &self.content {
            Content::File { path, .. } => with_file(path, options, work),
            _ => self.read(options).and_then(|bytes| work(&bytes)),
        };
        result.map_err(|error| error.worded_for(options.caller))
    }

    /// [`Item::record`], for a caller that makes more of the analysis than the record.
    pub(crate) fn record_by(
        &self,
        options: &Options,
        record: impl FnOnce(Analysis) -> Result<Record, Error>,
    ) -> Record {
        let (length, record) = self.measured_analysis(options, record);
        let failed = |error: Error| Record { bytes: length, ..error.into() };
        Record { path: Some(self.name()), ..record.unwrap_or_else(failed) }
    }

    pub(super) fn new(path: PathBuf, content: Content) -> Self {
        Self { path, content, is_excerpt: false, has_other_colors: false, is_whole_input: false }
    }

    pub(super) fn of_file(path: PathBuf, length: Option<u64>) -> Self {
        Self::new(path.clone(), Content::File { path, length }).whole_input()
    }

    pub(super) fn whole_input(self) -> Self {
        Self { is_whole_input: true, ..self }
    }

    pub(super) fn of_read(path: PathBuf, read: Result<Vec<u8>, Error>) -> Self {
        Self::new(path, read.map(Blob::of_bytes).map_or_else(Content::Failed, Content::Blob))
    }

    /// The bytes that are held while the picture is analyzed, as far as that is known.
    pub(super) fn held_length(&self, with_pixels: bool) -> u64 {
        match &self.content {
            Content::File { path, length } => length.unwrap_or_else(|| length_of(path)),
            Content::Packed { length, .. } => *length,
            Content::Blob(blob) => blob.len(),
            Content::Page(page) => page.held_length(with_pixels),
            Content::Failed(_) => 0,
        }
    }

    /// The blocks that an analysis holds at a time, which are those of one of many tiles.
    pub(super) fn tile_blocks(&self) -> u64 {
        match &self.content {
            Content::Page(page) => Size::in_color(page.tile_pixels()).blocks,
            _ => 0,
        }
    }

    /// A bitmap is decoded whatever the options say.
    pub(super) fn may_be_bitmap(&self) -> bool {
        match &self.content {
            Content::Page(_) | Content::Failed(_) => false,
            _ => is_bitmap_name(&self.path),
        }
    }

    /// Reads no more than it takes to find the picture's size. One that is past the limits has none,
    /// since it will not be decoded.
    pub(crate) fn size(&self, limits: &Limits) -> Option<Size> {
        let length = Some(self.held_length(false)).filter(|&length| length <= limits.max_bytes)?;
        let start = |most: u64| match &self.content {
            Content::File { path, .. } => {
                read_stream(File::open(path).ok()?.take(most), most.min(length), limits).ok()
            }
            Content::Blob(blob) => Some(blob.part(0, most).ok()?.into_owned()),
            Content::Packed { unpack, .. } => unpack(most).ok(),
            Content::Page(_) | Content::Failed(_) => None,
        };
        let reads = std::iter::successors(Some(FIRST_READ), |&most| {
            (most < length).then(|| most.saturating_mul(16))
        });
        let size = match self.page() {
            Some(page) => Size::in_color(page.pixels()),
            None => reads.map_while(start).find_map(|start| Size::of(&start))?,
        };
        (size.pixels <= limits.max_pixels).then_some(size)
    }

    /// For a look inside.
    pub(super) fn blob(&self, limits: &Limits) -> Result<Blob, Error> {
        match &self.content {
            Content::Blob(blob) => Ok(blob.clone()),
            _ => {
                let options = Options { limits: *limits, ..Options::default() };
                Ok(Blob::of_bytes(self.bytes(&options)?.into_owned()))
            }
        }
    }

    /// Adds what the container says of the picture.
    pub(super) fn with_context<'a>(&self, analysis: Analysis<'a>) -> Analysis<'a> {
        let analysis = analysis.with_excerpt(self.is_excerpt);
        if self.has_other_colors { analysis.in_other_colors() } else { analysis }
    }

    /// A TIFF file that is taken as one picture stands for its first page.
    fn page(&self) -> Option<Arc<Page>> {
        let file = match &self.content {
            Content::Page(page) => return Some(Arc::clone(page)),
            Content::Blob(blob) => blob.clone(),
            Content::File { path, .. } if is_tiff_name(path) => {
                Blob::of_file(File::open(path).ok()?, path, self.held_length(false))
            }
            _ => return None,
        };
        let is_tiff = Format::of(&self.path, &file.part(0, HEAD).ok()?) == Format::Tiff;
        is_tiff.then(|| Page::first_in(&file).map(Arc::new))?
    }

    /// The length, if the picture could be read, and what `work` makes of its analysis.
    fn measured_analysis<R>(
        &self,
        options: &Options,
        work: impl FnOnce(Analysis) -> Result<R, Error>,
    ) -> (Option<u64>, Result<R, Error>) {
        if let Some(page) = self.page() {
            let result = page.with_analysis(options, work);
            return (None, result.map_err(|error| error.worded_for(options.caller)));
        }
        let mut length = None;
        let result = self.with_bytes(options, |bytes| {
            length = Some(bytes.len() as u64);
            work(self.with_context(Analysis::new(bytes, options)?))
        });
        (length, result)
    }

    fn read(&self, options: &Options) -> Result<Cow<'_, [u8]>, Error> {
        if !matches!(self.content, Content::File { .. }) {
            options.limits.check(Limit::Bytes, self.held_length(false))?;
        }
        match &self.content {
            Content::File { path, .. } => read_file(path, options).map(Cow::Owned),
            Content::Blob(blob) => Ok(blob.part(0, blob.len())?),
            Content::Packed { unpack, .. } => unpack(u64::MAX).map(Cow::Owned),
            Content::Page(page) => page.as_jpeg(&options.limits).map(Cow::Owned),
            Content::Failed(error) => Err(error.clone()),
        }
    }
}

fn length_of(path: &Path) -> u64 {
    path.metadata().map_or(0, |metadata| metadata.len())
}

impl fmt::Debug for Item {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Item").field("path", &self.path).finish_non_exhaustive()
    }
}
