//! Pictures as PNG.

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageResult};
use jpegauge::internals::Raster;

pub fn write_png(out: impl std::io::Write, raster: &Raster) -> ImageResult<()> {
    let kind = if raster.channels == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
    PngEncoder::new(out).write_image(
        &raster.samples,
        raster.width as u32,
        raster.height as u32,
        kind,
    )
}
