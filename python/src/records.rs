//! Records, or some of their fields.

use jpegauge::{Fields, Options, Record};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::Object;
use crate::row::Blank;
use crate::settings::Settings;
use crate::source::{Source, exception, without_empty_path};

/// The keywords of a call, which are read once for all its files.
#[pyclass(frozen)]
pub struct Recorder {
    options: Options,
    fields: Fields,
    blank: Blank,
}

#[pymethods]
impl Recorder {
    #[new]
    fn new(py: Python<'_>, settings: Settings, names: Option<Vec<String>>) -> PyResult<Self> {
        let fields = names.map_or_else(|| Ok(Fields::default()), Fields::new);
        let fields = fields.map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(Self { options: settings.options(), blank: Blank::new(py, fields.names())?, fields })
    }

    #[getter]
    fn names(&self) -> Vec<&'static str> {
        self.fields.names().collect()
    }

    #[getter]
    fn pixel_names(&self) -> Vec<&'static str> {
        self.fields.pixel_names().collect()
    }

    fn analyze<'py>(&self, py: Python<'py>, source: Source) -> PyResult<Object<'py>> {
        let record = py.detach(|| {
            let item = source.into_item();
            item.analyze_for(&self.fields, &self.options).map_err(|error| exception(&item, error))
        })?;
        self.row(py, record)
    }

    /// Never fails for a file's sake. Each failure is also given as a sentence, after the rows.
    fn records<'py>(
        &self,
        py: Python<'py>,
        sources: Vec<Source>,
    ) -> PyResult<(Vec<Object<'py>>, Vec<String>)> {
        let record = |source: Source| source.into_item().record_of(&self.fields, &self.options);
        let records: Vec<_> = py.detach(|| sources.into_iter().map(record).collect());
        let failures = records.iter().filter_map(failure).collect();
        let rows = records.into_iter().map(|record| self.row(py, record));
        Ok((rows.collect::<PyResult<_>>()?, failures))
    }
}

impl Recorder {
    fn row<'py>(&self, py: Python<'py>, record: Record) -> PyResult<Object<'py>> {
        Ok(self.blank.filled(py, &self.fields.row(&without_empty_path(record)))?.into_any())
    }
}

/// Why there is nothing to measure, with the file's name.
pub fn failure(record: &Record) -> Option<String> {
    let cause = record.error.as_ref()?;
    let name = record.path.as_ref().filter(|path| !path.is_empty());
    Some(name.map_or_else(|| cause.clone(), |name| format!("{name}: {cause}")))
}

/// The `names` of some of the `known` columns, checked.
#[pyfunction]
pub fn chosen_among(names: Vec<String>, known: Vec<String>) -> PyResult<Vec<String>> {
    let positions = Fields::positions(names, &Vec::from_iter(known.iter().map(String::as_str)));
    let positions = positions.map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(positions.into_iter().map(|position| known[position].clone()).collect())
}
