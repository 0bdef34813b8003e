//! Bytes in, record out: runs each stage once, in order.

use jpegauge_parser::{Process, Structure, parse};

use crate::damage::{self, Condition};
use crate::description::{Description, describe};
use crate::estimate::{Carrier, Subject};
use crate::history::History;
use crate::npsnr::Scores;
use crate::pixel::{Bitmap, Edges, Raster, SpatialMetrics, past};
use crate::record::Findings;
use crate::statistics::{Sampled, Statistics};
use crate::warning::Warning;
use crate::{Error, Limits, Options, Record, encoder, estimate, history, pixel};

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
///
/// # Errors
///
/// If the bytes are no picture, are broken before the picture begins, or are past one of the
/// [`Limits`]; [`Error::kind`] tells which. Damage that leaves part of a picture is no error.
pub fn try_analyze(bytes: &[u8], options: &Options) -> Result<Record, Error> {
    let analysis = match pixel::is_bitmap(bytes) {
        true => analyze_bitmap(bytes, &options.limits),
        false => analyze_jpeg(bytes, options),
    };
    analysis.map_err(|error| error.worded_for(options.caller))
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
    let description = describe(&structure.frame, length);
    let mut findings =
        Findings { claims: encoder::claims(structure), ..Findings::new(description, condition) };
    if let Some(statistics) = &statistics {
        let tables = encoder::identify(structure);
        let subject =
            Subject { frame: &structure.frame, statistics, condition: &findings.condition };
        let history = history::of(statistics);
        let earlier = history.as_ref().map_or(&[][..], |history| &history.earlier);
        let attribute = |tables: &encoder::Identification| {
            tables.attribute(structure, &statistics.components[0])
        };
        findings = Findings {
            scores: Scores::of(&statistics.components, structure.frame.precision),
            encoder: tables.as_ref().map(attribute).unwrap_or_default(),
            estimate: estimate::of_file(&subject, earlier),
            history,
            ..findings
        };
    }
    let is_suspect = findings.estimate.suspects_earlier_save == Some(true);
    if options.pixel || options.pixel_for_suspects && is_suspect {
        findings = with_pixels(findings, structure, luma);
    }
    findings.into()
}

/// If the pixels of a JPEG cannot be had, the rest of the findings stand.
fn with_pixels(
    findings: Findings,
    structure: &Structure,
    luma: impl FnOnce() -> Result<Raster, Error>,
) -> Findings {
    // Blocks that were never decoded would count as flawless grey.
    let has_gaps = structure.frame.process != Process::Progressive
        && findings.condition.decoded_share.is_some_and(|share| share < 1.0);
    let Some(Ok(luma)) = (!has_gaps).then(luma) else {
        return Findings {
            spatial: SpatialMetrics::missing(Warning::PixelsUnavailable.code()),
            ..findings
        };
    };
    if findings.history.is_none() && structure.frame.process != Process::Lossless {
        return Findings {
            spatial: SpatialMetrics::of(Edges::of(&luma).as_ref(), None),
            ..findings
        };
    }
    with_past(findings, &luma, &luma, structure.steps(0))
}

fn analyze_bitmap(bytes: &[u8], limits: &Limits) -> Result<Record, Error> {
    let Bitmap { pixels, precision, was_flattened } = Bitmap::decode(bytes, limits)?;
    let description = Description {
        width: pixels.width as u32,
        height: pixels.height as u32,
        bytes: bytes.len() as u64,
        process: Some("bitmap"),
        coding: None,
        precision,
        color: Some(if pixels.channels == 1 { "grey" } else { "rgb" }),
        subsampling: None,
    };
    let warnings = was_flattened.then_some(Warning::AlphaFlattened.code()).into_iter().collect();
    let condition = Condition { warnings, decoded_share: Some(1.0), ..Condition::default() };
    let luma = pixels.luma();
    Ok(with_past(Findings::new(description, condition), &luma, &pixels, None).into())
}

/// Measures the pixels, and searches them for saves before those that are known. `last_steps` are
/// those of the JPEG that they come from.
fn with_past(
    mut findings: Findings,
    luma: &Raster,
    color: &Raster,
    last_steps: Option<&[u16; 64]>,
) -> Findings {
    let ends_in_save = last_steps.is_some();
    let known = findings.history.take().map_or_else(Vec::new, |history| history.earlier);
    let later = last_steps.map(|&steps| past::Later::of(steps, &known));
    let edges = Edges::of(luma);
    let past = edges.as_ref().and_then(|edges| past::find(edges, color, later.as_ref()));
    let spatial = SpatialMetrics::of(edges.as_ref(), past.as_ref().and_then(|past| past.resized));
    let Some(past) = past else {
        return Findings {
            spatial,
            history: Some(History { earlier: known, ends_in_save }),
            ..findings
        };
    };
    // Only the luma of a JPEG is decoded, but its estimate has seen the colour.
    let is_colored = |pixel: &[u8]| pixel.iter().any(|&sample| sample != pixel[0]);
    let has_color = ends_in_save || color.samples.chunks(color.channels).any(is_colored);
    let carrier = Carrier { is_lossy: ends_in_save, has_color };
    Findings {
        spatial,
        estimate: estimate::with_past(findings.estimate, carrier, &past.saves, &past.coefficients),
        scores: if ends_in_save { findings.scores } else { Scores::of(&[past.coefficients], 8) },
        history: Some(History { earlier: [past.saves, known].concat(), ends_in_save }),
        ..findings
    }
}

/// For each component, the last save's mean square error in each row-major frequency.
pub(crate) fn frequency_errors(
    structure: &Structure,
    statistics: &Statistics,
    condition: &Condition,
) -> Vec<Option<[f64; 64]>> {
    let subject = Subject { frame: &structure.frame, statistics, condition };
    let earlier = history::of(statistics).map_or_else(Vec::new, |history| history.earlier);
    let errors = |component| estimate::frequency_errors(&subject, component, &earlier);
    (0..statistics.components.len()).map(errors).collect()
}
