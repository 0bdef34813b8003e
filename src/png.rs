//! Pictures as PNG, for maps and previews.

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use crate::pixel::Raster;
use crate::{Error, ErrorKind};

pub(crate) fn encode(raster: &Raster) -> Result<Vec<u8>, Error> {
    let kind = if raster.channels == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(&raster.samples, raster.width as u32, raster.height as u32, kind)
        .map_err(|error| Error::new(ErrorKind::TooLarge, format!("no PNG can be made: {error}")))?;
    Ok(png)
}
