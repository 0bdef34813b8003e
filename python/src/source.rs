//! What Python hands over: a file's bytes, its path, or a picture that a search found.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use jpegauge::source::{Item, path_text};
use jpegauge::{Caller, Error, ErrorKind, Options, Record};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::Object;
use crate::settings::Settings;

pyo3::create_exception!(jpegauge, Unreadable, PyValueError, "A file for which there is no result.");

/// One picture that `find` found. Every function takes it in place of a path.
#[pyclass(frozen, module = "jpegauge")]
pub struct Picture(pub Item);

#[pymethods]
impl Picture {
    /// As in the picture's record.
    #[getter]
    fn path(&self) -> String {
        self.0.name()
    }

    /// The picture as a file of its own.
    fn read(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| {
            self.0.bytes(&unlimited()).map(Vec::from).map_err(|error| exception(&self.0, error))
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (Vec<u8>,))> {
        let state = py.detach(|| self.0.to_portable(&unlimited()));
        Ok((py.import("jpegauge._native")?.getattr("unpickled")?, (state,)))
    }

    fn __repr__(&self) -> String {
        format!("<jpegauge.Picture {}>", self.0.name())
    }
}

/// The search has applied the caller's limit already to whatever it had to unpack.
fn unlimited() -> Options {
    let mut options = Options::default();
    (options.limits.max_bytes, options.caller) = (u64::MAX, Caller::Python);
    options
}

#[pyfunction]
pub fn unpickled(state: &[u8]) -> PyResult<Picture> {
    Item::from_portable(state)
        .map(Picture)
        .ok_or_else(|| PyValueError::new_err("this is no pickled Picture"))
}

/// A picture whose every analysis fails, for what went wrong in Python.
#[pyfunction]
pub fn failed(name: PathBuf, cause: String) -> Picture {
    Picture(Item::failed(name, io::Error::other(cause)))
}

pub enum Source {
    Bytes(PyBackedBytes),
    Picture(Py<Picture>),
    Path(PathBuf),
}

/// A derived one would make an exception for each variant that it passes over.
impl<'a, 'py> FromPyObject<'a, 'py> for Source {
    type Error = PyErr;

    fn extract(given: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        if given.is_instance_of::<PyBytes>() {
            Ok(Self::Bytes(given.extract()?))
        } else if given.is_instance_of::<Picture>() {
            Ok(Self::Picture(given.extract()?))
        } else {
            Ok(Self::Path(given.extract()?))
        }
    }
}

impl Source {
    /// Bytes get an empty name.
    pub fn into_item(self) -> Item {
        match self {
            Self::Bytes(bytes) => Item::from_bytes("", bytes),
            Self::Picture(picture) => picture.get().0.clone(),
            Self::Path(path) => Item::file(path),
        }
    }

    /// Calls `work` without the GIL, and turns its error into the fitting exception.
    pub fn work_on<R: Send>(
        self,
        py: Python<'_>,
        settings: &Settings,
        work: impl FnOnce(&Item, &Options) -> Result<R, Error> + Send,
    ) -> PyResult<R> {
        py.detach(|| {
            let item = self.into_item();
            work(&item, &settings.options()).map_err(|error| exception(&item, error))
        })
    }
}

/// The record of bytes has no path.
pub fn without_empty_path(mut record: Record) -> Record {
    record.path = record.path.filter(|path| !path.is_empty());
    record
}

pub fn exception(item: &Item, error: Error) -> PyErr {
    let refusal = (error.kind() == ErrorKind::Io).then(|| system_refusal(item.path())).flatten();
    match item.name() {
        name if name.is_empty() => Unreadable::new_err(error.to_string()),
        name => refusal.unwrap_or_else(|| Unreadable::new_err(format!("{name}: {error}"))),
    }
}

/// Python has an exception for each error number, which only a second try can tell.
fn system_refusal(path: &Path) -> Option<PyErr> {
    let error = File::open(path).and_then(|mut file| file.read(&mut [0])).err()?;
    // A member of an archive has a path that leads through a file.
    let is_member = path.ancestors().skip(1).any(Path::is_file);
    let arguments = (error.raw_os_error(), error.kind().to_string(), path_text(path));
    (!is_member).then(|| PyOSError::new_err(arguments))
}
