//! The picture with its dissimilar blocks marked.

use jpegauge::internals::Raster;
use jpegauge::{BlockComparison, DensityTest};

/// The picture in dim grey, and each dissimilar block framed and tinted by its test.
pub fn draw(luma: &Raster, blocks: &[BlockComparison]) -> Raster {
    let mut samples = Vec::with_capacity(3 * luma.samples.len());
    for (y, blocks) in (0..luma.height).map(|y| (y, &blocks[y / 8 * luma.width.div_ceil(8)..])) {
        for (x, &grey) in luma.row(y).iter().enumerate() {
            let is_frame = x % 8 == 0 || y % 8 == 0;
            samples.extend(match blocks[x / 8].test.map(color) {
                Some(color) if is_frame => color,
                Some(color) => color.map(|tint| tint.midpoint(grey)),
                None => [grey - grey / 4; 3],
            });
        }
    }
    Raster { channels: 3, samples, ..*luma }
}

/// Vermilion, yellow and sky blue from the palette of Okabe and Ito, which suits colour blindness.
fn color(test: DensityTest) -> [u8; 3] {
    match test {
        DensityTest::Quadrant => [213, 94, 0],
        DensityTest::Block => [240, 228, 66],
        _ => [86, 180, 233],
    }
}
