//! JPEG pixels from other crates: zune-jpeg where it is quickest, jpeg-decoder for lossless files.

use jpegauge_parser::{Coding, Color, Process, Structure};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::reconstruct::rgb;
use super::{Picture, guarded, to_eight_bits, zeros};
use crate::pixel::Raster;
use crate::{Error, ErrorKind};

/// The Y plane of an everyday file. `None` for the other kinds, which zune-jpeg refuses or, worse,
/// gets wrong: progressive 4:4:0 is one.
pub(super) fn luma(structure: &Structure) -> Option<Raster> {
    let frame = &structure.frame;
    let sampling = frame.components.iter().map(|c| (c.horizontal_sampling, c.vertical_sampling));
    let is_everyday = match (frame.color, &sampling.collect::<Vec<_>>()[..]) {
        (Color::Grey, [(1, 1)]) | (Color::YCbCr, [(1 | 2, 1) | (2, 2), (1, 1), (1, 1)]) => {
            (frame.precision, frame.coding) == (8, Coding::Huffman)
                && (structure.scans.len() == 1 || frame.process == Process::Progressive)
                && structure.scans[0].components.len() == frame.components.len()
                && frame.process != Process::Lossless
        }
        _ => false,
    };
    let (width, height) = (frame.width as usize, frame.height as usize);
    let mut samples = zeros((width * height) as u64).ok().filter(|_| is_everyday)?;
    let options = DecoderOptions::new_fast()
        .jpeg_set_out_colorspace(ColorSpace::Luma)
        .jpeg_set_max_scans(structure.scans.len() + 1)
        .set_max_width(width)
        .set_max_height(height);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(structure.bytes), options);
    guarded(|| Ok(decoder.decode_into(&mut samples))).ok()?.ok()?;
    Some(Raster { width, height, channels: 1, samples })
}

pub(super) fn lossless(structure: &Structure) -> Result<Picture, Error> {
    let frame = &structure.frame;
    let (width, height) = (frame.width as usize, frame.height as usize);
    let channels = frame.components.len();
    let refusal = |cause: &dyn std::fmt::Display| {
        Error::new(ErrorKind::Unsupported, format!("this lossless JPEG cannot be decoded: {cause}"))
    };
    if !matches!(channels, 1 | 3) {
        return Err(refusal(&"it is neither grey nor in three colours"));
    }
    // jpeg-decoder would not start its predictions afresh.
    if structure.scans.iter().any(|scan| scan.restart_interval > 0) {
        return Err(refusal(&"it has restart intervals"));
    }
    // A Huffman code takes at least a bit for each sample.
    if width * height > structure.bytes.len().saturating_mul(8) {
        return Err(refusal(&"it is too short for its size"));
    }
    let mut decoder = jpeg_decoder::Decoder::new(structure.bytes);
    let decoded = guarded(|| decoder.decode().map_err(|error| refusal(&error)))?;
    let narrow = |sample| to_eight_bits(sample, frame.precision);
    let mut samples: Vec<_> = match decoded.len() / (width * height * channels) {
        1 => decoded.into_iter().map(|sample| narrow(sample.into())).collect(),
        2 => decoded.as_chunks().0.iter().map(|&pair| narrow(u16::from_ne_bytes(pair))).collect(),
        _ => return Err(refusal(&"its components differ in size")),
    };
    if frame.color != Color::YCbCr {
        return Ok(Raster { width, height, channels, samples }.into());
    }
    let luma = Raster {
        width,
        height,
        channels: 1,
        samples: samples.iter().copied().step_by(3).collect(),
    };
    samples.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = rgb(*pixel));
    Ok(Picture { color: Raster { width, height, channels, samples }, luma, is_damaged: false })
}
