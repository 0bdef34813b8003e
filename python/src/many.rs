//! What can be asked of a set of pictures. Python's threads call these a picture at a time, so
//! that sources are drawn lazily and Ctrl-C is heard.

use std::path::Path;
use std::sync::Mutex;

use jpegauge::agreement::{self, Score};
use jpegauge::{Record, report};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pythonize::pythonize;

use crate::Object;
use crate::records::failure;
use crate::search::lock;
use crate::settings::Settings;
use crate::source::Source;

/// A file's record, kept for [`evaluate`].
#[pyclass(frozen)]
pub struct Analyzed(Record);

#[pymethods]
impl Analyzed {
    #[new]
    fn new(py: Python<'_>, source: Source, settings: Settings) -> PyResult<Self> {
        source.work_on(py, &settings, |item, options| Ok(Self(item.record(options))))
    }

    #[getter]
    fn failure(&self) -> Option<String> {
        failure(&self.0)
    }
}

/// Each file of a table, with its score and that score's standard deviation.
#[pyfunction]
pub fn read_scores(
    py: Python<'_>,
    table: Source,
    settings: Settings,
) -> PyResult<Vec<(std::path::PathBuf, f64, Option<f64>)>> {
    let files = table.work_on(py, &settings, |item, options| {
        let folder = item.path().parent().unwrap_or(Path::new(""));
        item.with_bytes(options, |bytes| agreement::read_scores(bytes, folder))
    })?;
    Ok(files.into_iter().map(|file| (file.path, file.score.value, file.score.deviation)).collect())
}

#[pyfunction]
pub fn evaluate(
    py: Python<'_>,
    files: Vec<(Py<Analyzed>, f64, Option<f64>)>,
) -> PyResult<Object<'_>> {
    let scored = files
        .iter()
        .map(|(file, value, deviation)| (&file.get().0, Score::new(*value, *deviation)));
    Ok(pythonize(py, &py.detach(|| agreement::evaluate(scored)))?)
}

#[pyclass(frozen)]
pub struct Entry(Mutex<Option<report::Entry>>);

#[pyclass(frozen)]
pub struct Report {
    choices: report::Settings,
    report: Mutex<Option<report::Report>>,
}

#[pymethods]
impl Report {
    #[new]
    fn new(details: usize, target: f64) -> Self {
        let mut choices = report::Settings::default();
        (choices.details, choices.target) = (details, target);
        Self { report: Mutex::new(Some(report::Report::new(&choices))), choices }
    }

    fn analyze(&self, py: Python<'_>, source: Source, settings: Settings) -> Entry {
        let entry = || report::Entry::new(source.into_item(), &settings.options(), &self.choices);
        Entry(Mutex::new(Some(py.detach(entry))))
    }

    fn add(&self, entry: &Entry) -> PyResult<()> {
        let entry = lock(&entry.0).take().ok_or_else(used_up)?;
        lock(&self.report).as_mut().map(|report| report.add(entry)).ok_or_else(used_up)
    }

    fn render(&self, py: Python<'_>, threads: usize, settings: Settings) -> PyResult<String> {
        let (report, mut options) =
            (lock(&self.report).take().ok_or_else(used_up)?, settings.options());
        options.threads = threads;
        Ok(py.detach(|| report.render(&options)))
    }
}

#[pyfunction]
pub fn default_details() -> usize {
    report::Settings::default().details
}

fn used_up() -> PyErr {
    PyRuntimeError::new_err("this part of a report has been used already")
}
