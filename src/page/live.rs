//! The page's data for one file at a time, as the browser app asks for it.

use serde_json::{Value, json};

use super::pictures::{Geometry, Pictures};
use super::rows::Rows;
use super::summary::Summary;
use crate::pixel::{Picture, Raster};
use crate::{Analysis, Error, ErrorKind, Options, Record, Status};

/// So many bytes at the start of a file tell whether it is text.
const TEXT_SAMPLE: usize = 512;

/// The scales that all files share. The sentences of warnings come with the rows.
pub fn legend(target: f64) -> Value {
    super::legend::legend(target, &Rows::default())
}

/// A file's row and small pictures, with what shrinking it to `target` would do.
pub fn row(path: String, file: &[u8], target: f64, options: &Options) -> Value {
    row_by(path, file, || {
        let analysis = Analysis::new(file, options)?.prepared_for(Summary::PRODUCTS);
        let (summary, maps) = Summary::new(&analysis, Some(target))?;
        let pictures = summary.small_pictures(&analysis, maps.as_ref(), || decode(file, options));
        Ok((summary, pictures))
    })
}

/// A row from the record alone, which takes little memory however large the picture is.
pub fn plain_row(path: String, file: &[u8], options: &Options) -> Value {
    row_by(path, file, || {
        let analysis = Analysis::new(file, options)?;
        let record = analysis.record()?;
        let geometry = Geometry::new(&record, None, analysis.orientation());
        Ok((Summary { record, geometry, ..Summary::default() }, Pictures::default()))
    })
}

/// The row of a file whose analysis did not come to an end.
pub fn unreadable_row(path: String, cause: String) -> Value {
    let record = Record { status: Status::Error, error: Some(cause), ..Record::default() };
    row_by(path, &[], || Ok((Summary { record, ..Summary::default() }, Pictures::default())))
}

/// A file's details and large pictures.
///
/// # Errors
///
/// As [`try_analyze`](crate::try_analyze) fails.
pub fn detail(file: &[u8], options: &Options) -> Result<Value, Error> {
    let analysis = Analysis::new(file, options)?.prepared_for(Summary::DETAIL_PRODUCTS);
    let (summary, maps) = Summary::new(&analysis, None)?;
    let (detail, pictures) = summary.in_detail(&analysis, maps.as_ref(), || decode(file, options));
    Ok(json!({"detail": detail.for_app(&summary.record), "pictures": pictures.unwrap_or_default()}))
}

fn row_by(
    path: String,
    file: &[u8],
    summarize: impl FnOnce() -> Result<(Summary, Pictures), Error>,
) -> Value {
    let (mut summary, pictures) = summarize().unwrap_or_else(|error| {
        let record = Record { bytes: Some(file.len() as u64), ..plainer(error, file).into() };
        (Summary { record, ..Summary::default() }, Pictures::default())
    });
    summary.record.path = Some(path);
    let mut rows = Rows::default();
    rows.add(&summary, false);
    json!({"rows": rows.to_json(), "warnings": rows.warnings, "pictures": pictures})
}

/// The parser gives the first bytes of a format that it does not know. Text deserves a word.
fn plainer(error: Error, file: &[u8]) -> Error {
    let is_printed = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    let is_text = !file.is_empty() && file.iter().take(TEXT_SAMPLE).all(is_printed);
    match is_text && jpegauge_parser::internals::other_format(file).is_none() {
        true => Error::new(ErrorKind::Unsupported, "not a JPEG: this is a text file"),
        false => error,
    }
}

fn decode(file: &[u8], options: &Options) -> Option<Raster> {
    Some(Picture::decode(file, &options.limits).ok()?.color)
}
