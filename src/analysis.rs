//! Bytes in, record out: runs each stage once, in order.

use jpegauge_parser::{Process, Structure, parse};

use crate::description::describe;
use crate::statistics::Statistics;
use crate::{Error, Options, Record, encoder, estimate, history, npsnr, pixel};

/// Analyzes a file with the default [`Options`].
///
/// A file that cannot be read gives a record with [`Status::Error`](crate::Status::Error).
pub fn analyze(bytes: &[u8]) -> Record {
    analyze_with(bytes, &Options::default())
}

/// Analyzes a file. A PNG, BMP, TIFF, PNM or WebP picture takes the pixel path by itself.
pub fn analyze_with(bytes: &[u8], options: &Options) -> Record {
    let result = if pixel::is_bitmap(bytes) {
        pixel::analyze_bitmap(bytes, &options.limits)
    } else {
        analyze_jpeg(bytes, options)
    };
    result.unwrap_or_else(|error| Record { bytes: Some(bytes.len() as u64), ..error.into() })
}

fn analyze_jpeg(bytes: &[u8], options: &Options) -> Result<Record, Error> {
    let structure = parse(bytes, &options.limits)?;
    let mut record = describe(&structure.frame, bytes.len());
    if structure.frame.process == Process::Lossless {
        record.warnings.extend(structure.warnings.iter().map(|warning| warning.code()));
    } else {
        measure(&mut record, &structure, &Statistics::gather(&structure, options.tuning())?);
    }
    if options.pixel {
        pixel::add_to(&mut record, bytes, &options.limits);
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

    let identification = encoder::identify(structure);
    let earlier_save = history::earlier_save(structure, statistics);
    encoder::add_to(record, &identification);
    history::add_to(record, statistics, earlier_save.as_ref());
    estimate::add_to(record, structure, statistics, &identification, earlier_save.as_ref());
}
