//! The pixel path: the spatial metrics, and saves that were followed by a crop or a resize.

use jpegauge_parser::{Process, Structure};

use crate::damage::Condition;
use crate::description::Description;
use crate::estimate::OutputFormat;
use crate::history::History;
use crate::npsnr::Scores;
use crate::pixel::{Bitmap, Raster};
use crate::record::{Findings, Stage, Stages};
use crate::spatial::{Edges, SpatialMetrics};
use crate::warning::Warning;
use crate::{Error, Limits, estimate, nonaligned};

/// If the pixels of a JPEG cannot be had, the rest of the findings stand.
pub fn of_jpeg(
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
    with_nonaligned_saves(findings, &luma, &luma, structure.steps(0))
}

pub fn of_bitmap(bytes: &[u8], stages: Stages, limits: &Limits) -> Result<Findings, Error> {
    let Bitmap { pixels, precision, was_flattened, tags } = Bitmap::decode(bytes, limits)?;
    let description = Description {
        width: pixels.width as u32,
        height: pixels.height as u32,
        bytes: bytes.len() as u64,
        stored_pixels: None,
        process: Some("bitmap"),
        coding: None,
        precision,
        color: Some(if pixels.channels == 1 { "grey" } else { "rgb" }),
        subsampling: None,
    };
    let warnings = was_flattened.then_some(Warning::AlphaFlattened.code()).into_iter().collect();
    let condition = Condition { warnings, decoded_share: Some(1.0), ..Condition::default() };
    let mut findings = Findings::new(description, condition);
    if stages.any(&[Stage::Estimate, Stage::Warnings]) {
        findings.estimate = estimate::of_bitmap(&pixels);
    } else if !stages.any(&[Stage::Scores, Stage::History, Stage::Spatial]) {
        return Ok(findings);
    }
    let luma = pixels.luma();
    let mut findings = with_nonaligned_saves(findings, &luma, &pixels, None);
    let has_save = findings.history.as_ref().and_then(History::earliest).is_some();
    if tags.is_lossy_webp || tags.is_jpeg_compressed && !has_save {
        findings.condition.warnings.push(Warning::LossyBitmap.code());
    }
    Ok(findings)
}

/// Measures the pixels, and searches them for saves before those that are known. `last_steps` are
/// those of the JPEG that they come from.
fn with_nonaligned_saves(
    mut findings: Findings,
    luma: &Raster,
    color: &Raster,
    last_steps: Option<&[u16; 64]>,
) -> Findings {
    let is_lossy_jpeg = last_steps.is_some();
    let known = findings.history.take().map_or_else(Vec::new, |history| history.earlier);
    let later = last_steps.map(|&steps| nonaligned::LaterSaves::of(steps, &known));
    let edges = Edges::of(luma);
    let found = edges.as_ref().and_then(|edges| nonaligned::find(edges, color, later.as_ref()));
    let spatial =
        SpatialMetrics::of(edges.as_ref(), found.as_ref().and_then(|found| found.resized));
    let Some(found) = found else {
        return Findings {
            spatial,
            history: Some(History { earlier: known, is_lossy_jpeg }),
            ..findings
        };
    };
    // Only the luma of a JPEG is decoded, but its estimate has seen the colour.
    let is_colored = |pixel: &[u8]| pixel.iter().any(|&sample| sample != pixel[0]);
    let has_color = is_lossy_jpeg || color.samples.chunks(color.channels).any(is_colored);
    let format = OutputFormat { is_lossy: is_lossy_jpeg, has_color };
    Findings {
        spatial,
        estimate: estimate::with_non_aligned_saves(
            findings.estimate,
            format,
            &found.saves,
            &found.coefficients,
        ),
        scores: if is_lossy_jpeg { findings.scores } else { Scores::of(&[found.coefficients], 8) },
        history: Some(History { earlier: [found.saves, known].concat(), is_lossy_jpeg }),
        ..findings
    }
}
