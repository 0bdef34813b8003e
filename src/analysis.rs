//! Bytes in, record out: runs each stage once, in order.

use jpegauge_parser::{Process, Structure, parse};

use crate::description::describe;
use crate::estimate::Subject;
use crate::statistics::{Sampled, Statistics};
use crate::{Error, Options, Record, encoder, estimate, history, npsnr, pixel};

/// Analyzes a file with the default [`Options`].
///
/// A file that cannot be read gives a record with [`Status::Error`](crate::Status::Error).
pub fn analyze(bytes: &[u8]) -> Record {
    analyze_with(bytes, &Options::default())
}

/// Analyzes a file. A PNG, BMP, TIFF, PNM or WebP picture takes the pixel path by itself.
pub fn analyze_with(bytes: &[u8], options: &Options) -> Record {
    try_analyze(bytes, options)
        .unwrap_or_else(|error| Record { bytes: Some(bytes.len() as u64), ..error.into() })
}

/// [`analyze_with`] for callers that want the error itself.
pub fn try_analyze(bytes: &[u8], options: &Options) -> Result<Record, Error> {
    match pixel::is_bitmap(bytes) {
        true => pixel::analyze_bitmap(bytes, &options.limits),
        false => analyze_jpeg(bytes, options),
    }
}

fn analyze_jpeg(bytes: &[u8], options: &Options) -> Result<Record, Error> {
    let structure = parse(bytes, &options.limits)?;
    let mut record = describe(&structure.frame, bytes.len());
    encoder::add_claims(&mut record, &structure);
    let mut is_clean = false;
    if structure.frame.process == Process::Lossless {
        record.warnings.extend(structure.warnings.iter().map(|warning| warning.code()));
    } else {
        let statistics = Statistics::gather(&structure, Sampled::First, options.tuning())?;
        measure(&mut record, &structure, &statistics);
        is_clean = statistics.warnings.is_empty();
    }
    if options.pixel {
        pixel::add_to(&mut record, &structure, is_clean, &options.limits);
    }
    Ok(record)
}

fn measure(record: &mut Record, structure: &Structure, statistics: &Statistics) {
    record.status = statistics.status();
    record.warnings = statistics.warning_codes();
    record.decoded_share = Some(statistics.decoded_share);

    let msqe = |index| statistics.components.get(index).and_then(npsnr::msqe);
    let decibels = |msqe| npsnr::decibels(msqe, structure.frame.precision);
    record.msqe = msqe(0);
    record.npsnr = record.msqe.and_then(decibels);
    [record.npsnr_1, record.npsnr_2, record.npsnr_3] =
        [1, 2, 3].map(|index| msqe(index).and_then(decibels));

    let (first, identification) = (&statistics.components[0], encoder::identify(structure));
    if let Some(identification) = &identification {
        identification.add_to(record, structure, first);
    }
    let earlier_save = history::earlier_save(statistics);
    history::add_to(record, statistics, earlier_save.as_ref());
    let subject = Subject::new(&structure.frame, statistics, identification.as_ref());
    estimate::add_to(record, &subject, earlier_save.as_ref());
}
