//! Whether a file is sound, and the statistics of the part that is.

use jpegauge_parser::internals::{Tuning, decode};
use jpegauge_parser::{Process, Structure};

use crate::statistics::{Collector, Sampled, Statistics};
use crate::{Error, Status};

/// What state a file is in, as [`Record`](crate::Record) documents it.
#[derive(Clone, Default)]
pub(crate) struct Condition {
    pub status: Status,
    pub warnings: Vec<&'static str>,
    pub decoded_share: Option<f64>,
    pub damage_offset: Option<u64>,
    pub damage_y: Option<u32>,
    pub extra_bytes: Option<u64>,
}

/// Decodes a file with DCT coefficients.
pub(crate) fn read_sound_part(
    structure: &Structure,
    sampled: Sampled,
    tuning: Tuning,
) -> Result<(Statistics, Condition), Error> {
    let mut collector = Collector::for_frame(&structure.frame, sampled);
    let outcome = decode(structure, &mut collector, tuning)?;
    let lacks_passes =
        structure.frame.process == Process::Progressive && outcome.decoded_share < 1.0;
    let is_damaged = outcome.warnings.iter().any(|warning| warning.is_damage());
    let condition = Condition {
        status: if is_damaged { Status::Partial } else { Status::Ok },
        warnings: outcome.warnings.iter().map(|warning| warning.code()).collect(),
        decoded_share: Some(outcome.decoded_share),
        ..Condition::default()
    };
    Ok((collector.into_statistics(structure, &outcome.coded_frequencies, lacks_passes), condition))
}

/// Checks a lossless file.
pub(crate) fn check_lossless(structure: &Structure) -> Condition {
    let warnings = structure.warnings.iter().map(|warning| warning.code()).collect();
    Condition { warnings, ..Condition::default() }
}
