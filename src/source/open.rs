//! From a path, a buffer or a stream to its items. Each container is opened from here.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::iter::{empty, once};
use std::path::{Path, PathBuf};

use super::blob::Blob;
use super::embedded::Take;
use super::files::{read_head, read_stream};
use super::folder::Kind;
use super::foreign::{Foreign, refusal_if_chunked};
use super::format::{Format, HEAD, is_video_name};
use super::item::{Content, Item, Items};
use super::scope::{Choice, Member, Scope};
use super::search::{Omission, Origin, Search};
use super::{compression, dicom, embedded, folder, tar, tiff};
use crate::{Error, ErrorKind};

impl Search {
    /// The pictures in a file, or under a folder in the order of the names.
    pub fn path(&self, path: impl Into<PathBuf>) -> Items {
        let path = path.into();
        let metadata = path.metadata();
        if !metadata.as_ref().is_ok_and(|metadata| metadata.is_dir()) {
            return file(path, metadata, self);
        }
        let mut search = self.clone();
        search.origin = Origin::Found;
        Box::new(folder::walk(path, self.clone()).flat_map(move |found| match found {
            Ok((path, Kind::Regular)) if search.takes_by_name(&path) => {
                one(Item::of_file(path, None))
            }
            Ok((path, _)) => file(path.clone(), path.metadata(), &search),
            Err((path, error)) => one(Item::failed(path, error)),
        }))
    }

    /// The pictures in a file that has been read already.
    pub fn bytes(
        &self,
        name: impl Into<PathBuf>,
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Items {
        let blob = Blob::of_bytes(bytes);
        open(name.into(), &Scope::new(self, Some(blob.len())), Input::Blob(blob))
    }

    /// The pictures in a stream. A tar file is read as it comes; anything else is held in memory.
    pub fn reader(&self, name: impl Into<PathBuf>, reader: impl Read + Send + 'static) -> Items {
        open(name.into(), &Scope::new(self, None), Input::Stream(Box::new(reader)))
    }

    /// The files that [`Search::path`] would open under a folder, for callers that share them out.
    /// Open each with [`Origin::Found`]. An error is a folder that cannot be listed.
    pub fn files_under(
        &self,
        folder: PathBuf,
    ) -> impl Iterator<Item = Result<PathBuf, (PathBuf, Error)>> + Send + use<> {
        folder::walk(folder, self.clone()).map(|found| found.map(|(path, _)| path))
    }
}

enum Input {
    Blob(Blob),
    Stream(Box<dyn Read + Send>),
}

impl Input {
    fn peek(self) -> io::Result<(Vec<u8>, Self)> {
        match self {
            Self::Blob(blob) => Ok((blob.part(0, HEAD)?.into_owned(), Self::Blob(blob))),
            Self::Stream(mut stream) => {
                let head = read_head(&mut stream)?;
                Ok((head.clone(), Self::Stream(Box::new(Cursor::new(head).chain(stream)))))
            }
        }
    }

    fn into_blob(self, scope: &Scope) -> Result<Blob, Error> {
        match self {
            Self::Blob(blob) => Ok(blob),
            Self::Stream(stream) => {
                read_stream(stream, 0, &scope.search.limits).map(Blob::of_bytes)
            }
        }
    }

    fn into_stream(self) -> Box<dyn Read + Send> {
        match self {
            Self::Blob(blob) => Box::new(blob),
            Self::Stream(stream) => stream,
        }
    }
}

fn file(path: PathBuf, metadata: io::Result<std::fs::Metadata>, search: &Search) -> Items {
    let length = match metadata {
        Ok(metadata) if metadata.is_file() => metadata.len(),
        Ok(_) if search.origin == Origin::Named => {
            return match File::open(&path) {
                Ok(pipe) => search.reader(path, pipe),
                Err(error) => one(Item::failed(path, error)),
            };
        }
        // A search of everything meets sockets and dead links that nobody took for pictures.
        _ if !Scope::new(search, None).is_expected(&path) => {
            search.omit(&path, Omission::Content);
            return Box::new(empty());
        }
        Ok(_) => return one(Item::failed(path, io::Error::other("not a regular file"))),
        Err(error) => return one(Item::failed(path, error)),
    };
    let scope = Scope::new(search, Some(length));
    match scope.choose(&path, || File::open(&path).and_then(read_head).ok()) {
        Some(Choice::Picture) if !may_be_video(&path, &scope) => {
            one(Item::of_file(path, Some(length)))
        }
        Some(_) => match File::open(&path) {
            Ok(file) => open(path.clone(), &scope, Input::Blob(Blob::of_file(file, &path, length))),
            Err(error) => one(Item::failed(path, error)),
        },
        None => Box::new(empty()),
    }
}

/// Motion JPEG is JPEGs one after another. Where the name does not tell, only the content does, and
/// a look at it is worth its time for what a user named.
fn may_be_video(path: &Path, scope: &Scope) -> bool {
    let is_told = scope.search.is_picture_name(path) || is_video_name(path);
    !is_told && !scope.is_member && scope.search.origin == Origin::Named
}

fn open(path: PathBuf, scope: &Scope, input: Input) -> Items {
    try_open(&path, scope, input).unwrap_or_else(|error| one(Item::failed(path, error)))
}

fn try_open(path: &Path, scope: &Scope, input: Input) -> Result<Items, Error> {
    let (head, input) = input.peek()?;
    let format = Format::of(path, &head);
    let picture = |blob| {
        let item = Item::new(path.to_owned(), Content::Blob(blob));
        one(if scope.is_member { item } else { item.whole_input() })
    };
    match scope.choose_by(format, path) {
        Some(Choice::Container) => {}
        Some(Choice::Picture) => {
            let blob = input.into_blob(scope)?;
            if format == Format::Jpeg
                && may_be_video(path, scope)
                && embedded::has_later_frame(&blob, scope)
            {
                scope.search.omit(path, Omission::LaterFrames);
            }
            return Ok(picture(blob));
        }
        None => return Ok(Box::new(empty())),
    }
    let inner = scope.inside()?;
    let items = match format {
        Format::Compressed(method) => {
            let unpacked = compression::unpack_file(method, input.into_stream(), &inner)?;
            return Ok(open(path.to_owned(), &inner, Input::Stream(unpacked)));
        }
        Format::Tar => archive(inner, |scope| Ok(tar::members(path, input.into_stream(), scope)))?,
        #[cfg(feature = "zip")]
        Format::Zip => {
            archive(inner, |scope| super::zip::members(path, input.into_blob(&scope)?, scope))?
        }
        #[cfg(not(feature = "zip"))]
        Format::Zip => return Err(super::format::needs_feature("zip")),
        #[cfg(feature = "pdf")]
        Format::Pdf => {
            with_embedded(super::pdf::items(path, input.into_blob(scope)?, inner)?, scope)
        }
        #[cfg(not(feature = "pdf"))]
        Format::Pdf => return Err(super::format::needs_feature("pdf")),
        Format::Dicom => match dicom::items(path, input.into_blob(scope)?) {
            // Most DICOM files hold other pixels, which is an error only for one that was named.
            Err(error) if error.kind() == ErrorKind::Unsupported && !scope.is_named() => {
                Box::new(empty())
            }
            frames => with_embedded(frames?, scope),
        },
        Format::Tiff => tiff::items(path, input.into_blob(scope)?, &inner),
        Format::Jpeg => {
            // A JPEG that is too broken to be found still gets its record, which says why.
            let blob = input.into_blob(scope)?;
            let mut found = embedded::items(path, blob.clone(), &inner).peekable();
            let is_found = found.peek().is_some_and(|first| first.name().ends_with("@0"));
            Box::new((!is_found).then(|| picture(blob)).into_iter().flatten().chain(found))
        }
        Format::Foreign(foreign)
            if scope.is_expected(path) && (foreign == Foreign::Table || !scope.search.embedded) =>
        {
            return Err(foreign.refusal());
        }
        Format::Foreign(Foreign::Warc) => {
            let blob = input.into_blob(scope)?;
            embedded::items_where(path, blob.clone(), &inner, move |offset| {
                refusal_if_chunked(&blob, offset).map_or(Take::Yes, Take::Refuse)
            })
        }
        Format::Bitmap if scope.search.bitmaps || scope.search.is_picture_name(path) => {
            with_embedded(picture(input.into_blob(scope)?), scope)
        }
        _ => embedded::items(path, input.into_blob(scope)?, &inner),
    };
    Ok(or_else_empty(items, path.to_owned(), format, scope.clone()))
}

/// The items of an archive's members, and of the containers among them.
fn archive<Members: Iterator<Item = Member> + Send + 'static>(
    scope: Scope,
    members: impl FnOnce(Scope) -> Result<Members, Error>,
) -> Result<Items, Error> {
    let scope = Scope { is_member: true, ..scope };
    Ok(Box::new(members(scope.clone())?.flat_map(move |member| match member {
        Member::Picture(item) => one(item),
        Member::Container(item) => match item.blob(&scope.search.limits) {
            Ok(blob) => open(item.path().to_owned(), &scope, Input::Blob(blob)),
            Err(error) => one(Item::failed(item.path(), error)),
        },
    })))
}

/// If the search asks for them, each picture is followed by those inside it.
fn with_embedded(pictures: Items, scope: &Scope) -> Items {
    if !scope.search.embedded {
        return pictures;
    }
    let scope = scope.clone();
    Box::new(pictures.flat_map(move |picture| {
        let inside = |blob| {
            embedded::items_where(picture.path(), blob, &scope, |offset| Take::only_if(offset > 0))
        };
        let inside = picture.blob(&scope.search.limits).map(inside);
        once(picture).chain(inside.into_iter().flatten())
    }))
}

/// A container that turns out to hold no picture says so.
fn or_else_empty(mut items: Items, path: PathBuf, format: Format, scope: Scope) -> Items {
    let mut is_first = true;
    Box::new(std::iter::from_fn(move || {
        let item = items.next();
        if !std::mem::take(&mut is_first) || item.is_some() {
            return item;
        }
        match format {
            // A data set may well have shards of text among its shards of pictures.
            Format::Tar => scope.search.omit(&path, Omission::Empty),
            // Their pictures may be there, in another form.
            Format::Foreign(foreign @ (Foreign::Har | Foreign::JpegXl | Foreign::Warc))
                if scope.is_expected(&path) =>
            {
                return Some(Item::failed(&path, foreign.refusal()));
            }
            _ if scope.is_named() || scope.search.is_picture_name(&path) => {
                let error = Error::new(ErrorKind::Unsupported, Omission::Empty.to_string());
                return Some(Item::failed(&path, error));
            }
            Format::Zip | Format::Pdf => scope.search.omit(&path, Omission::Empty),
            _ => scope.search.omit(&path, Omission::Content),
        }
        None
    }))
}

fn one(item: Item) -> Items {
    Box::new(once(item))
}
