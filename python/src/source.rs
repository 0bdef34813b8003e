//! What Python hands over: a file's bytes or its path.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use jpegauge::internals::{path_text, read_stream};
use jpegauge::{Error, Limits};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::Unreadable;

#[derive(FromPyObject)]
pub enum Source {
    #[pyo3(transparent, annotation = "bytes")]
    Bytes(PyBackedBytes),
    #[pyo3(transparent, annotation = "str | os.PathLike")]
    Path(PathBuf),
}

pub enum Failure {
    /// Python has an exception for each error number.
    Open(io::Error),
    Other(Error),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Open(error) => error.into(),
            Failure::Other(error) => error,
        }
    }
}

/// The file and its length.
pub fn open(path: &Path) -> io::Result<(File, u64)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        // Reading it gives the system's own error.
        std::fs::read(path)?;
    }
    Ok((file, metadata.len()))
}

impl Source {
    pub fn name(&self) -> Option<String> {
        match self {
            Self::Bytes(_) => None,
            Self::Path(path) => Some(path_text(path)),
        }
    }

    pub fn read(&self, limits: &Limits) -> Result<Cow<'_, [u8]>, Failure> {
        match self {
            Self::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            Self::Path(path) => {
                let (file, length) = open(path).map_err(Failure::Open)?;
                read_stream(file, length, limits).map(Cow::Owned).map_err(Failure::Other)
            }
        }
    }

    pub fn with_bytes<R>(
        &self,
        limits: &Limits,
        work: impl FnOnce(&[u8]) -> Result<R, Error>,
    ) -> PyResult<R> {
        let result = self.read(limits).and_then(|bytes| work(&bytes).map_err(Failure::Other));
        result.map_err(|failure| self.exception(failure))
    }

    fn exception(&self, failure: Failure) -> PyErr {
        match (failure, self.name()) {
            (Failure::Open(error), name) => {
                PyOSError::new_err((error.raw_os_error(), error.kind().to_string(), name))
            }
            (Failure::Other(error), Some(name)) => Unreadable::new_err(format!("{name}: {error}")),
            (Failure::Other(error), None) => Unreadable::new_err(error.to_string()),
        }
    }
}
