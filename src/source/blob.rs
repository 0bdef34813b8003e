//! Bytes that can be read at any offset, from any thread: a part of a file, or of a buffer.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::tiff::Storage;

/// Clones and slices share the file or the buffer. Reading uses up a blob from its start.
#[derive(Clone)]
pub(super) struct Blob {
    store: Store,
    range: Range<u64>,
}

#[derive(Clone)]
enum Store {
    File(Arc<(File, PathBuf)>),
    Memory(Arc<dyn AsRef<[u8]> + Send + Sync>),
}

impl Blob {
    pub fn of_file(file: File, path: &Path, length: u64) -> Self {
        Self { store: Store::File(Arc::new((file, path.to_owned()))), range: 0..length }
    }

    pub fn of_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { range: 0..bytes.as_ref().len() as u64, store: Store::Memory(Arc::new(bytes)) }
    }

    /// The file that it is a part of, and where in that it starts.
    pub fn place(&self) -> Option<(&Path, u64)> {
        match &self.store {
            Store::File(file) => Some((&file.1, self.range.start)),
            Store::Memory(_) => None,
        }
    }

    pub fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// At most `length` bytes from `offset` on: what lies past the end is left off.
    pub fn slice(&self, offset: u64, length: u64) -> Self {
        Self { store: self.store.clone(), range: self.clip(offset, length) }
    }

    /// The content of that slice.
    pub fn part(&self, offset: u64, length: u64) -> io::Result<Cow<'_, [u8]>> {
        let Range { start, end } = self.clip(offset, length);
        if let Store::Memory(bytes) = &self.store {
            return Ok(Cow::Borrowed(&(**bytes).as_ref()[start as usize..end as usize]));
        }
        let mut bytes = Vec::new();
        self.slice(offset, length).append_to(&mut bytes)?;
        Ok(Cow::Owned(bytes))
    }

    pub fn append_to(mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        let (held, more) = (bytes.len(), usize::try_from(self.len()).unwrap_or(usize::MAX));
        bytes.try_reserve_exact(more)?;
        bytes.resize(held + more, 0);
        self.read_exact(&mut bytes[held..])
    }

    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let Range { start, end } = self.clip(offset, buffer.len() as u64);
        let buffer = &mut buffer[..(end - start) as usize];
        match &self.store {
            _ if buffer.is_empty() => Ok(0),
            Store::Memory(bytes) => (&(**bytes).as_ref()[start as usize..]).read(buffer),
            #[cfg(unix)]
            Store::File(file) => std::os::unix::fs::FileExt::read_at(&file.0, buffer, start),
            #[cfg(windows)]
            Store::File(file) => std::os::windows::fs::FileExt::seek_read(&file.0, buffer, start),
        }
    }

    fn clip(&self, offset: u64, length: u64) -> Range<u64> {
        let start = self.range.start + offset.min(self.len());
        start..start + length.min(self.range.end - start)
    }
}

impl Storage for Blob {
    fn length(&self) -> u64 {
        self.len()
    }

    fn part(&self, offset: u64, length: u64) -> io::Result<Cow<'_, [u8]>> {
        self.part(offset, length)
    }
}

impl Read for Blob {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.read_at(buffer, 0)?;
        self.range.start += length as u64;
        Ok(length)
    }
}
