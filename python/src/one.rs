//! What can be asked of one picture.

use jpegauge::{Original, Status};
use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::pythonize;

use crate::Object;
use crate::settings::{Settings, Thresholds};
use crate::source::Source;

/// The warnings that tell of damage.
type Damage = Vec<&'static str>;

/// The fits, or the counts behind them.
#[pyfunction]
pub fn lambda_table(
    py: Python<'_>,
    source: Source,
    wants_counts: bool,
    settings: Settings,
) -> PyResult<(Object<'_>, Damage)> {
    let table = source.work_on(py, &settings, |item, options| item.lambda_table(options))?;
    let rows = match wants_counts {
        true => pythonize(py, &table.histogram().collect::<Vec<_>>())?,
        false => pythonize(py, &table.rows)?,
    };
    Ok((rows, if table.status == Status::Ok { Vec::new() } else { table.warnings }))
}

#[pyfunction]
pub fn inspect(py: Python<'_>, source: Source, settings: Settings) -> PyResult<Object<'_>> {
    let listing = source.work_on(py, &settings, |item, options| {
        let mut listing =
            item.with_bytes(options, |bytes| jpegauge::inspection::inspect(bytes, options))?;
        listing.path = Some(item.name()).filter(|name| !name.is_empty());
        Ok(listing)
    })?;
    Ok(pythonize(py, &listing)?)
}

#[pyfunction]
pub fn advise(
    py: Python<'_>,
    source: Source,
    target: f64,
    settings: Settings,
) -> PyResult<Object<'_>> {
    let advice = source.work_on(py, &settings, |item, options| {
        let mut advice =
            item.with_bytes(options, |bytes| jpegauge::advice::advise(bytes, target, options))?;
        advice.path = Some(item.name()).filter(|name| !name.is_empty());
        Ok(advice)
    })?;
    Ok(pythonize(py, &advice)?)
}

/// The arrays by their names in an `.npz` file.
#[pyfunction]
pub fn read_coefficients(
    py: Python<'_>,
    source: Source,
    settings: Settings,
) -> PyResult<(Bound<'_, PyDict>, Damage)> {
    let picture = source.work_on(py, &settings, |item, options| {
        item.with_bytes(options, |bytes| {
            Ok(jpegauge_parser::read_coefficients(bytes, &options.limits)?)
        })
    })?;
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

/// The arrays by their names in the `.npz` file of `map`.
#[pyfunction]
pub fn maps(
    py: Python<'_>,
    source: Source,
    settings: Settings,
) -> PyResult<(Bound<'_, PyDict>, Damage)> {
    let maps = source.work_on(py, &settings, |item, options| {
        item.with_analysis(options, |analysis| analysis.maps())
    })?;
    let (arrays, shape) = (PyDict::new(py), [maps.rows, maps.columns]);
    arrays.set_item("mse", maps.mse.into_pyarray(py).reshape(shape)?)?;
    arrays
        .set_item("lacks_earlier_save", maps.lacks_earlier_save.into_pyarray(py).reshape(shape)?)?;
    Ok((arrays, if maps.status == Status::Ok { Vec::new() } else { maps.warnings }))
}

/// The comparison of the whole pictures, or of each block.
#[pyfunction]
pub fn compare(
    py: Python<'_>,
    original: Source,
    file: Source,
    thresholds: Thresholds,
    wants_blocks: bool,
    may_resize: bool,
    settings: Settings,
) -> PyResult<Object<'_>> {
    let original = original.work_on(py, &settings, |item, options| {
        item.with_bytes(options, |bytes| Original::decode(bytes, options))
    })?;
    let original = original.with_resizing(may_resize);
    let thresholds = &thresholds.into();
    if wants_blocks {
        let blocks = file.work_on(py, &settings, |item, options| {
            item.with_bytes(options, |bytes| original.compare_blocks(bytes, thresholds, options))
        })?;
        return Ok(pythonize(py, &blocks)?);
    }
    let comparison =
        file.work_on(py, &settings, |item, options| item.compare(&original, thresholds, options))?;
    Ok(pythonize(py, &comparison)?)
}
