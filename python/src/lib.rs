//! The native half of the Python package. All reading and decoding runs without the GIL.

mod source;

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Mutex;

use jpegauge::internals::{
    Picture, Search, analyze_read, compare_pictures, pictures_in, try_analyze,
};
use jpegauge::{Error, Limits, Options, Record, Status, Thresholds, analyze_with};
use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::pythonize;
use source::Source;

pyo3::create_exception!(jpegauge, Unreadable, PyValueError, "A file for which there is no result.");

type Object<'py> = Bound<'py, PyAny>;
/// The most pixels, bytes and scans.
type LimitValues = (u64, u64, u64);

fn options(pixel: bool, limits: LimitValues) -> Options {
    let mut options = Options::default();
    let Limits { max_pixels, max_bytes, max_scans, .. } = &mut options.limits;
    (*max_pixels, *max_bytes, *max_scans) = limits;
    options.pixel = pixel;
    options
}

#[pyfunction]
fn default_limits() -> LimitValues {
    let limits = Limits::default();
    (limits.max_pixels, limits.max_bytes, limits.max_scans)
}

#[pyfunction]
fn default_thresholds() -> (u8, f64, f64, u8) {
    let Thresholds { difference, quadrant_density, block_density, window_marks, .. } =
        Thresholds::default();
    (difference, quadrant_density, block_density, window_marks)
}

#[pyfunction]
fn analyze(
    py: Python<'_>,
    source: Source,
    pixel: bool,
    limits: LimitValues,
) -> PyResult<Object<'_>> {
    let options = options(pixel, limits);
    let mut record =
        py.detach(|| source.with_bytes(&options.limits, |bytes| try_analyze(bytes, &options)))?;
    record.path = source.name();
    Ok(pythonize(py, &record)?)
}

/// Never fails for the file's sake: the record tells of an error.
#[pyfunction]
fn record(
    py: Python<'_>,
    source: Source,
    pixel: bool,
    limits: LimitValues,
) -> PyResult<Object<'_>> {
    let options = options(pixel, limits);
    let record = py.detach(|| {
        let read = source.read(&options.limits).map_err(Error::from);
        let mut record = read.map_or_else(Record::from, |bytes| analyze_with(&bytes, &options));
        record.path = source.name();
        record
    });
    Ok(pythonize(py, &record)?)
}

/// The rows, and the warnings if the file is damaged.
#[pyfunction]
fn lambda_table(
    py: Python<'_>,
    source: Source,
    limits: LimitValues,
) -> PyResult<(Object<'_>, Vec<&'static str>)> {
    let options = options(false, limits);
    let table = py.detach(|| {
        source.with_bytes(&options.limits, |bytes| jpegauge::lambda_table(bytes, &options))
    })?;
    let damage = if table.status == Status::Ok { Vec::new() } else { table.warnings };
    Ok((pythonize(py, &table.rows)?, damage))
}

/// The arrays by their names in an `.npz` file, and the warnings that tell of damage.
#[pyfunction]
fn read_coefficients(
    py: Python<'_>,
    source: Source,
    limits: LimitValues,
) -> PyResult<(Bound<'_, PyDict>, Vec<&'static str>)> {
    let limits = options(false, limits).limits;
    let read = |bytes: &[u8]| Ok(jpegauge_parser::read_coefficients(bytes, &limits)?);
    let picture = py.detach(|| source.with_bytes(&limits, read))?;
    let damage = picture.warnings.iter().filter(|warning| warning.is_damage());
    let (arrays, damage) =
        (PyDict::new(py), damage.map(|warning| warning.code()).collect::<Vec<_>>());
    for (index, plane) in picture.planes.into_iter().enumerate() {
        let (rows, columns) = (plane.block_rows, plane.block_columns);
        let coefficients = plane.blocks.into_flattened().into_pyarray(py);
        arrays.set_item(
            format!("coefficients_{index}"),
            coefficients.reshape([rows, columns, 8, 8])?,
        )?;
        arrays.set_item(
            format!("table_{index}"),
            plane.steps.to_vec().into_pyarray(py).reshape([8, 8])?,
        )?;
        if !damage.is_empty() {
            arrays.set_item(
                format!("decoded_{index}"),
                plane.decoded.into_pyarray(py).reshape([rows, columns])?,
            )?;
        }
    }
    Ok((arrays, damage))
}

#[pyfunction]
fn compare(
    py: Python<'_>,
    original: Source,
    file: Source,
    thresholds: (u8, f64, f64, u8),
    limits: LimitValues,
) -> PyResult<Object<'_>> {
    let (options, mut chosen) = (options(false, limits), Thresholds::default());
    (chosen.difference, chosen.quadrant_density, chosen.block_density, chosen.window_marks) =
        thresholds;
    let comparison = py.detach(|| {
        let load = |source: &Source| {
            source.with_bytes(&options.limits, |bytes| Picture::decode(bytes, &options.limits))
        };
        let pictures = (load(&original)?, load(&file)?);
        file.with_bytes(&options.limits, |bytes| {
            compare_pictures(&pictures.0, &pictures.1, analyze_with(bytes, &options), &chosen)
        })
    })?;
    Ok(pythonize(py, &comparison)?)
}

#[pyfunction]
fn is_shard(name: PathBuf) -> bool {
    jpegauge::internals::is_shard(&name)
}

#[pyfunction]
fn is_picture(name: PathBuf, bitmaps: bool) -> bool {
    Search { bitmaps, limits: Limits::default() }.wants(&name)
}

/// The records of the pictures in a shard, or of the one picture that the source is.
#[pyclass(frozen)]
struct Records(Mutex<Box<dyn Iterator<Item = Record> + Send>>);

#[pymethods]
impl Records {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        name: PathBuf,
        pixel: bool,
        limits: LimitValues,
    ) -> Self {
        let options = options(pixel, limits);
        let search = Search { bitmaps: pixel, limits: options.limits };
        let pictures = py.detach(|| match source {
            Source::Bytes(bytes) => pictures_in(name, Cursor::new(bytes), 0, search),
            Source::Path(path) => match source::open(&path) {
                Ok((file, length)) => pictures_in(name, file, length, search),
                Err(error) => Box::new(std::iter::once((name, Err(error.into())))),
            },
        });
        Self(Mutex::new(Box::new(
            pictures.map(move |(path, read)| analyze_read(&path, read, &options)),
        )))
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        let next = py.detach(|| self.0.lock().map(|mut records| records.next()).ok());
        let next = next.ok_or_else(|| PyRuntimeError::new_err("an earlier record failed"))?;
        Ok(next.map(|record| pythonize(py, &record)).transpose()?)
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Records, Unreadable, analyze, compare, default_limits, default_thresholds, is_picture,
        is_shard, lambda_table, read_coefficients, record,
    };
}
