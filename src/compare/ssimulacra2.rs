//! The true SSIMULACRA2, which the estimate aims at.

use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2Config, compute_ssimulacra2_with_config};

use crate::pixel::Raster;

/// Working buffers take some 100 bytes for each pixel of a strip.
const STRIP_PIXELS: usize = 1 << 20;
/// Each strip is worked with a margin of 96 rows on both sides, which thinner ones do not repay.
const FEWEST_ROWS: usize = 128;

/// Both pictures are taken as sRGB. `None` if they are under 8 pixels one way.
pub(super) fn score(original: &Raster, file: &Raster) -> Option<f64> {
    let rows = (STRIP_PIXELS / file.width).max(FEWEST_ROWS).next_multiple_of(32);
    let config = match rows < file.height {
        true => Ssimulacra2Config::strips(rows),
        false => Ssimulacra2Config::default(),
    };
    compute_ssimulacra2_with_config(&slice(original)?, &slice(file)?, &config).ok()
}

fn slice(raster: &Raster) -> Option<PixelSlice<'_>> {
    let Raster { width, height, channels, ref samples } = *raster;
    let format =
        if channels == 1 { PixelDescriptor::GRAY8_SRGB } else { PixelDescriptor::RGB8_SRGB };
    PixelSlice::new(samples, width as u32, height as u32, width * channels, format).ok()
}
