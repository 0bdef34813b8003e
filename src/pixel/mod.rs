//! The pixel path: taken only when it is asked for, or when there is no bitstream.

pub(crate) mod dct;
mod decode;
mod past;
mod raster;
mod spatial;

use jpegauge_parser::{Process, Structure};

use crate::{Error, Limits, Record, estimate, npsnr};
use decode::Bitmap;
pub(crate) use decode::is_bitmap;
pub use decode::{Picture, jpeg_luma};
pub use raster::Raster;
pub use spatial::{add_spatial_metrics, blockiness_map};

pub(crate) fn analyze_bitmap(bytes: &[u8], limits: &Limits) -> Result<Record, Error> {
    let Bitmap { pixels, precision, was_flattened } = Bitmap::decode(bytes, limits)?;
    let mut record = Record {
        warnings: was_flattened.then_some("alpha_flattened").into_iter().collect(),
        width: Some(pixels.width as u32),
        height: Some(pixels.height as u32),
        bytes: Some(bytes.len() as u64),
        bits_per_pixel: Some(8.0 * bytes.len() as f64 / (pixels.width * pixels.height) as f64),
        process: Some("bitmap"),
        precision: Some(precision),
        color: Some(if pixels.channels == 1 { "grey" } else { "rgb" }),
        decoded_share: Some(1.0),
        ..Record::default()
    };
    let luma = pixels.luma();
    add_spatial_metrics(&mut record, &luma);
    add_past(&mut record, &luma, &pixels, None);
    Ok(record)
}

/// Adds to the record of a JPEG. If its pixels cannot be had, the rest of the record stands.
pub(crate) fn add_to(
    record: &mut Record,
    structure: &Structure,
    luma: impl FnOnce() -> Result<Raster, Error>,
) {
    // Blocks that were never decoded would count as flawless grey.
    let has_gaps = structure.frame.process != Process::Progressive
        && record.decoded_share.is_some_and(|share| share < 1.0);
    let Some(Ok(luma)) = (!has_gaps).then(luma) else {
        record.warnings.push("pixels_unavailable");
        return;
    };
    add_spatial_metrics(record, &luma);
    if structure.frame.process == Process::Lossless || record.recompressed == Some(false) {
        add_past(record, &luma, &luma, structure.steps(0));
    }
}

fn add_past(record: &mut Record, luma: &Raster, color: &Raster, last_steps: Option<&[u16; 64]>) {
    let Some(past) = past::find(luma, color, last_steps) else {
        record.recompressed = Some(false);
        return;
    };
    past.save.add_to(record);
    record.psnr_overall = estimate::overall(&past.coefficients, record.psnr);
    if last_steps.is_none() {
        record.msqe = npsnr::msqe(&past.coefficients);
        record.npsnr = record.msqe.and_then(|msqe| npsnr::decibels(msqe, 8));
    }
}
