//! Bytes in, record out: runs each stage once, in order.

use jpegauge_parser::{Process, Structure, parse};

use crate::damage::{self, Condition};
use crate::description::describe;
use crate::encoder::Claims;
use crate::estimate::Subject;
use crate::pixel::Raster;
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
    let (statistics, condition) = match structure.frame.process {
        Process::Lossless => (None, damage::check_lossless(&structure)),
        _ => damage::read_sound_part(&structure, Sampled::First, options.tuning())
            .map(|(statistics, condition)| (Some(statistics), condition))?,
    };
    let is_clean = statistics.is_some() && condition.warnings.is_empty();
    let luma = || pixel::jpeg_luma(bytes, is_clean, &options.limits);
    Ok(analyze_decoded(&structure, bytes.len() as u64, statistics, condition, luma, options))
}

/// The stages after the entropy decoder. The picture is `structure.frame`, and takes `length`
/// bytes; a lossless one has no `statistics`. `luma` is called if the pixel path is taken.
pub(crate) fn analyze_decoded(
    structure: &Structure,
    length: u64,
    statistics: Option<Statistics>,
    condition: Condition,
    luma: impl FnOnce() -> Result<Raster, Error>,
    options: &Options,
) -> Record {
    let mut record = describe(&structure.frame, length as usize);
    let claims: Claims = encoder::claims(structure);
    (record.claimed_camera, record.claimed_software) = (claims.camera, claims.software);
    record.claimed_comment = claims.comment;
    (record.status, record.warnings) = (condition.status, condition.warnings.clone());
    (record.decoded_share, record.extra_bytes) = (condition.decoded_share, condition.extra_bytes);
    (record.damage_offset, record.damage_y) = (condition.damage_offset, condition.damage_y);
    if let Some(statistics) = &statistics {
        measure(&mut record, structure, statistics, &condition);
    }
    if options.pixel {
        pixel::add_to(&mut record, structure, luma);
    }
    record
}

fn measure(
    record: &mut Record,
    structure: &Structure,
    statistics: &Statistics,
    condition: &Condition,
) {
    let msqe = |index| statistics.components.get(index).and_then(npsnr::msqe);
    let decibels = |msqe| npsnr::decibels(msqe, structure.frame.precision);
    record.msqe = msqe(0);
    record.npsnr = record.msqe.and_then(decibels);
    [record.npsnr_1, record.npsnr_2, record.npsnr_3] =
        [1, 2, 3].map(|index| msqe(index).and_then(decibels));

    let (first, identification) = (&statistics.components[0], encoder::identify(structure));
    let named = identification.as_ref().map(|each| each.attribute(structure, first));
    let named = named.unwrap_or_default();
    (record.encoder, record.encoder_variant) = (named.name, named.variant);
    (record.encoder_alternatives, record.quality) = (named.alternatives, named.quality);
    (record.quality_min, record.quality_max) = (named.quality_min, named.quality_max);
    (record.quality_chroma, record.quality_exact) = (named.quality_chroma, named.is_exact);
    (record.ijg_quality, record.table_distance) = (named.ijg_quality, named.table_distance);
    (record.table_digest, record.tables_seen_in) = (named.table_digest, named.tables_seen_in);

    let earlier_save = history::earlier_save(statistics);
    history::add_to(record, statistics, earlier_save.as_ref());
    let subject = Subject::new(&structure.frame, statistics, condition, identification.as_ref());
    estimate::add_to(record, &subject, earlier_save.as_ref());
}

/// For each component, the last save's mean square error in each row-major frequency.
pub(crate) fn frequency_errors(
    structure: &Structure,
    statistics: &Statistics,
    condition: &Condition,
) -> Vec<Option<[f64; 64]>> {
    let tables = encoder::identify(structure);
    let subject = Subject::new(&structure.frame, statistics, condition, tables.as_ref());
    let earlier_save = history::earlier_save(statistics);
    let errors = |component| estimate::frequency_errors(&subject, component, earlier_save.as_ref());
    (0..statistics.components.len()).map(errors).collect()
}
