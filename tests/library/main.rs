//! The library through its public interface.

mod advice;
mod alignment;
mod audit;
mod compare;
mod damage;
mod encoders;
mod estimates;
mod fields;
mod history;
mod layers;
mod looks;
mod maps;
mod npsnr;
mod pasts;
mod pixels;
mod release;
mod ruins;
mod shrink;
mod source;
mod words;

use testkit::Rgb;

fn png(picture: &Rgb) -> Vec<u8> {
    encoded(image_of(picture.clone()).into(), image::ImageFormat::Png)
}

fn image_of(Rgb { width, height, samples }: Rgb) -> image::RgbImage {
    image::RgbImage::from_raw(width as u32, height as u32, samples).unwrap()
}

fn encoded(image: image::DynamicImage, format: image::ImageFormat) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    image.write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn open(path: &std::path::Path) -> Rgb {
    let image = image::open(path).unwrap().into_rgb8();
    Rgb {
        width: image.width() as usize,
        height: image.height() as usize,
        samples: image.into_raw(),
    }
}

fn psnr(a: &[u8], b: &[u8]) -> f64 {
    let sum: f64 = a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / sum).log10()
}

fn with_pixels(file: &[u8]) -> jpegauge::Record {
    let mut options = jpegauge::Options::default();
    options.pixel = true;
    jpegauge::analyze_with(file, &options)
}

/// A file that holds exactly these coefficients and tables.
fn written(picture: &testkit::Picture) -> Vec<u8> {
    use testkit::writer::{Script, write};
    write(picture, &Script::interleaved(picture, 0), &mut fastrand::Rng::with_seed(0))
}
