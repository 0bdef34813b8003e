//! Decoding, the spatial metrics and the grid.

use image::imageops::{FilterType, resize};
use image::{DynamicImage, ImageFormat};
use jpegauge::{Record, Status, analyze};
use testkit::libjpeg::{Settings, decode, encode};
use testkit::{Rgb, corpus, dead_leaves, shared};

use crate::{encoded, png, with_pixels};

fn spatial(record: &Record) -> [Option<f64>; 2] {
    [record.wang_score, record.npbm]
}

fn grid(record: &Record) -> Option<(f64, u32, f64, u32)> {
    Some((
        record.grid_period_x?,
        record.grid_offset_x?,
        record.grid_period_y?,
        record.grid_offset_y?,
    ))
}

#[test]
#[ignore = "reads ../shared"]
fn the_worked_values_come_out() {
    for (name, expected) in
        [("01", ["9.5843", "0.8769"]), ("03", ["11.3423", "0.9630"]), ("23", ["11.4667", "0.9737"])]
    {
        let record = analyze(&shared::read(&format!("originals/test/kodak/{name}.png")));
        assert_eq!(spatial(&record).map(|value| format!("{:.4}", value.unwrap())), expected);
    }
}

#[test]
fn blocks_that_were_lost_are_not_measured_as_grey() {
    let whole = corpus("leaves-q75.jpg");
    let (record, options) = (with_pixels(&whole[..9000]), jpegauge::Options::default());
    assert!(record.npbm.is_none() && record.warnings.contains(&"pixels_unavailable"));
    let compared = jpegauge::compare(&whole[..9000], &whole, &Default::default(), &options);
    assert_eq!(compared.unwrap().warnings, ["original_damaged"]);
}

#[test]
fn plain_analysis_has_no_spatial_metrics_and_they_follow_the_quality() {
    assert_eq!(spatial(&analyze(&corpus("leaves-q20.jpg"))), [None; 2]);
    let [worst, middle, best] =
        [20, 50, 92].map(|q| with_pixels(&corpus(&format!("leaves-q{q}.jpg"))));
    assert!(worst.wang_score < middle.wang_score && middle.wang_score < best.wang_score);
    assert!(worst.npbm > middle.npbm && middle.npbm > best.npbm);
}

/// Flat squares of 60 and 70: every edge has a step of 10 and no neighbours, so its blockiness is
/// 10, and it is masked by the luminance of 65 alone. There is no zero crossing.
#[test]
fn a_checkerboard_has_the_values_that_follow_from_the_definitions() {
    let stripes =
        image::GrayImage::from_fn(256, 256, |x, y| [60 + 10 * ((x / 8 + y / 8) % 2) as u8].into());
    let record = analyze(&encoded(stripes.into(), ImageFormat::Png));
    assert_eq!(
        (record.wang_blockiness, record.wang_zero_crossings, record.wang_score),
        (Some(10.0), Some(0.0), None)
    );
    assert!(record.warnings.contains(&"wang_score_undefined"));
    assert!((record.npbm.unwrap() - 10.0 * (65.0f64 / 81.0).sqrt()).abs() < 0.01);
    assert_eq!(grid(&record), Some((8.0, 0, 8.0, 0)));
}

#[test]
fn the_grid_is_found_after_a_crop_or_an_enlargement_and_not_in_an_original() {
    let pixels = decode(&encode(&dead_leaves(480, 400, 6), Settings::libjpeg(30)));
    assert_eq!(grid(&analyze(&png(&pixels.cropped(3, 14)))), Some((8.0, 5, 8.0, 2)));
    let image = image::RgbImage::from_raw(480, 400, pixels.samples).unwrap();
    for (width, height) in [(720, 600), (960, 800), (624, 400)] {
        let record = analyze(&encoded(
            resize(&image, width, height, FilterType::CatmullRom).into(),
            ImageFormat::Png,
        ));
        assert_eq!(grid(&record), Some((f64::from(width) / 60.0, 0, f64::from(height) / 50.0, 0)));
    }
    let original = analyze(&corpus("leaves.png"));
    assert_eq!((original.grid_period_x, original.grid_period_y), (None, None));
}

#[test]
fn every_bitmap_format_and_depth_gives_the_same_metrics() {
    let image = image::load_from_memory(&corpus("small.png")).unwrap();
    let expected = spatial(&analyze(&corpus("small.png")));
    let wide = DynamicImage::from(image.to_rgba16());
    let formats = [ImageFormat::Bmp, ImageFormat::Tiff, ImageFormat::Pnm, ImageFormat::WebP];
    for file in formats
        .map(|format| encoded(image.clone(), format))
        .into_iter()
        .chain([encoded(wide, ImageFormat::Png)])
    {
        let record = analyze(&file);
        assert_eq!(
            (spatial(&record), record.process, record.warnings),
            (expected, Some("bitmap"), vec![])
        );
    }
}

#[test]
fn bitmaps_that_are_tiny_huge_or_cut_are_handled() {
    let tiny = analyze(&png(&Rgb { width: 1, height: 1, samples: vec![9; 3] }));
    assert_eq!((tiny.status, tiny.warnings), (Status::Ok, vec!["too_small_for_spatial_metrics"]));
    assert!(analyze(b"P5 60000 60000 255 ").error.unwrap().contains("max_pixels"));
    assert!(analyze(&corpus("small.png")[..900]).error.unwrap().starts_with("unreadable bitmap"));
}
