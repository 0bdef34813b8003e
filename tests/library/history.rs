//! Earlier saves, in the coefficients and in the pixels.

use image::imageops::{FilterType, resize};
use jpegauge::{Record, analyze};
use testkit::libjpeg::{Layout, Settings, decode, encode, read_coefficients, transcode};
use testkit::{Edit, Rgb, corpus, dead_leaves, shared};

use crate::{open, png, psnr, with_pixels, written};

fn scene() -> Rgb {
    dead_leaves(384, 320, 11)
}

/// Lines of black letters, each of three random strokes, on white.
fn page() -> Rgb {
    let (width, height, mut rng) = (512, 384, fastrand::Rng::with_seed(5));
    let mut grey = vec![255u8; width * height];
    let lines = (4..height - 16).step_by(19);
    for (left, top) in lines.flat_map(|top| (4..width - 14).step_by(11).map(move |x| (x, top))) {
        for _ in 0..3 {
            let [from, to] = [(); 2].map(|()| [rng.usize(..8), rng.usize(..12)]);
            for part in 0..=16 {
                let [x, y] = [0, 1].map(|way| (from[way] * part + to[way] * (16 - part)) / 16);
                grey[(top + y) * width + left + x..][..2].fill(0);
            }
        }
    }
    Rgb { width, height, samples: grey.into_iter().flat_map(|sample| [sample; 3]).collect() }
}

fn saved(picture: &Rgb, quality: u8) -> Vec<u8> {
    encode(picture, Settings::libjpeg(quality))
}

fn after(picture: &Rgb, qualities: &[u8]) -> Rgb {
    qualities.iter().fold(picture.clone(), |picture, &quality| decode(&saved(&picture, quality)))
}

pub fn resized(picture: &Rgb, scales: [f64; 2], filter: FilterType) -> Rgb {
    let (width, height) = (picture.width as u32, picture.height as u32);
    let image = image::RgbImage::from_raw(width, height, picture.samples.clone()).unwrap();
    let [width, height] =
        [f64::from(width) * scales[0], f64::from(height) * scales[1]].map(f64::round);
    let samples = resize(&image, width as u32, height as u32, filter).into_raw();
    Rgb { width: width as usize, height: height as usize, samples }
}

#[track_caller]
fn assert_history(record: &Record, saves: u8, first: u8, within: u8) {
    let is_named = record.first_quality.is_some_and(|found| found.abs_diff(first) <= within);
    let found = (record.saves, record.first_quality);
    assert!(
        record.saves == Some(saves) && is_named,
        "{found:?} for {saves} from {first}, then {:?}",
        record.quality
    );
}

#[test]
fn a_coarser_first_save_is_found_with_its_quality() {
    for (first, last) in [(30, 45), (30, 100), (45, 95), (50, 65), (60, 90), (75, 90), (80, 95)] {
        assert_history(&analyze(&saved(&after(&scene(), &[first]), last)), 2, first, 1);
    }
}

#[test]
fn a_finer_first_save_is_found_with_its_quality() {
    let scene = dead_leaves(640, 480, 11);
    for (first, last) in [(90, 80), (85, 75), (80, 75), (75, 60)] {
        assert_history(&analyze(&saved(&after(&scene, &[first]), last)), 2, first, 1);
    }
    assert_history(&analyze(&encode(&after(&scene, &[75]), Settings::mozjpeg(75))), 2, 75, 1);
}

/// A quarter turn is this and a mirroring, which changes only signs.
fn transposed(file: &[u8]) -> Vec<u8> {
    let mut picture = read_coefficients(file).unwrap();
    (picture.width, picture.height) = (picture.height, picture.width);
    for plane in &mut picture.planes {
        let (columns, rows) = (plane.columns, plane.blocks.len() / plane.columns);
        let across = |index: usize| index % 8 * 8 + index / 8;
        let block = |i: usize| {
            std::array::from_fn(|k| plane.blocks[i % rows * columns + i / rows][across(k)])
        };
        plane.blocks = (0..columns * rows).map(block).collect();
        (plane.columns, plane.steps) = (rows, std::array::from_fn(|k| plane.steps[across(k)]));
    }
    written(&picture)
}

#[test]
fn a_lossless_turn_keeps_the_history_whether_it_came_last_or_between() {
    for (first, last) in [(80, 75), (45, 92)] {
        let turned_last = transposed(&saved(&after(&scene(), &[first]), last));
        assert_history(&analyze(&turned_last), 2, first, 1);
    }
    let turned_between = saved(&decode(&transposed(&saved(&scene(), 60))), 90);
    assert_history(&analyze(&turned_between), 2, 60, 1);
}

#[test]
fn saves_before_the_one_found_are_counted_and_the_earliest_is_named() {
    for qualities in [&[30, 75, 95][..], &[40, 80, 95], &[42, 60, 86], &[25, 55, 80, 97]] {
        let (&last, earlier) = qualities.split_last().unwrap();
        let record = analyze(&saved(&after(&scene(), earlier), last));
        assert_history(&record, qualities.len() as u8, earlier[0], 1);
    }
}

#[test]
fn the_steps_are_recovered_and_not_their_halves() {
    // Two of the base tables that mozjpeg offers, and that are no encoder's default.
    let odd = |base| Settings { base: Some(base), ..Settings::libjpeg(60) };
    for settings in [Settings::libjpeg(45), Settings::mozjpeg(60), odd(1), odd(6)] {
        let first = encode(&scene(), settings);
        let steps = read_coefficients(&first).unwrap().planes[0].steps;
        let found = analyze(&saved(&decode(&first), 95)).first_steps.unwrap();
        let is_right = found.iter().zip(steps).all(|(found, step)| found.is_none_or(|f| f == step));
        assert!(is_right && found.iter().flatten().count() >= 8, "{settings:?}: {found:?}");
    }
}

#[test]
fn clamped_text_shows_its_first_save_in_place_and_after_a_crop() {
    for (first, last) in [(35, 100), (50, 90), (70, 95)] {
        let between = after(&page(), &[first]);
        assert_history(&analyze(&saved(&between, last)), 2, first, if last < 95 { 2 } else { 0 });
        assert_history(&with_pixels(&saved(&between.cropped(5, 2), last)), 2, first, 3);
    }
}

#[test]
fn one_save_raises_no_alarm() {
    let all = (5..=100).step_by(5).flat_map(|q| [Settings::libjpeg(q), Settings::mozjpeg(q)]);
    for picture in [scene(), page()] {
        for settings in all.clone() {
            let record = analyze(&encode(&picture, settings));
            assert_eq!((record.saves, record.psnr_overall), (Some(1), record.psnr), "{settings:?}");
        }
        for quality in [20, 55, 92] {
            assert_eq!(with_pixels(&saved(&picture, quality)).saves, Some(1), "{quality}");
        }
        assert_eq!(analyze(&png(&picture)).recompressed, Some(false));
    }
}

/// Random black and white squares, as in a QR code.
fn code(module: usize) -> Rgb {
    let (side, mut rng) = (384, fastrand::Rng::with_seed(2));
    let modules: Vec<_> = (0..side * side).map(|_| 255 * u8::from(rng.bool())).collect();
    let pixel = |index: usize| [modules[index / side / module * side + index % side / module]; 3];
    Rgb { width: side, height: side, samples: (0..side * side).flat_map(pixel).collect() }
}

#[test]
fn the_few_patterns_of_a_code_are_no_save() {
    for module in [1, 2, 3, 4, 6, 8, 10, 12, 20] {
        let code = code(module);
        for file in [saved(&code, 75), saved(&code, 90), saved(&code, 98), png(&code)] {
            assert_eq!(with_pixels(&file).recompressed, Some(false), "{module}");
        }
    }
    assert_eq!(analyze(&saved(&after(&code(3), &[30]), 95)).recompressed, Some(true));
}

#[test]
fn a_period_alone_is_no_save() {
    let (mut tiled, mut rng) = (scene(), fastrand::Rng::with_seed(1));
    let shades: Vec<_> = (0..48 * 40).map(|_| rng.u8(..16)).collect();
    for (index, sample) in tiled.samples.iter_mut().enumerate() {
        let (x, y) = (index / 3 % 384 / 8, index / 3 / 384 / 8);
        *sample = sample.saturating_add(shades[48 * y + x]);
    }
    let record = analyze(&png(&tiled));
    assert_eq!((record.grid_period_x, record.recompressed), (Some(8.0), Some(false)));
    let enlarged = with_pixels(&saved(&resized(&tiled, [1.5; 2], FilterType::CatmullRom), 92));
    assert_eq!(enlarged.grid_period_x, Some(12.0), "not the beat of 12 and 8");
    for picture in [tiled, scene()] {
        for scale in [0.8, 1.5] {
            let file = saved(&resized(&picture, [scale; 2], FilterType::CatmullRom), 92);
            assert_eq!(with_pixels(&file).saves, Some(1), "{scale}");
        }
    }
}

#[test]
fn missing_low_bits_are_not_taken_for_an_earlier_save() {
    let whole =
        transcode(&corpus("leaves-q92.jpg"), Layout { progressive: true, ..Layout::default() });
    let record = analyze(&whole[..*whole.markers(0xda..0xdb).last().unwrap()]);
    assert!(record.warnings.contains(&"unfinished_progression"));
    assert_eq!((record.recompressed, record.psnr), (None, None));
}

#[test]
fn a_bitmap_gives_away_the_jpeg_that_it_was() {
    for (quality, left, top) in [(20, 0, 0), (55, 3, 0), (75, 13, 6), (90, 0, 0), (90, 1, 7)] {
        let jpeg = saved(&scene(), quality);
        let (pixels, of_jpeg) = (decode(&jpeg), analyze(&jpeg));
        let record = analyze(&png(&pixels.cropped(left, top)));
        assert_history(&record, 1, quality, 0);
        let offsets = [left, top].map(|cut| Some((16 - cut as u32) % 8));
        assert_eq!([record.first_offset_x, record.first_offset_y], offsets);
        assert!((record.npsnr.unwrap() - of_jpeg.npsnr.unwrap()).abs() < 0.1);
        assert!((record.psnr_overall.unwrap() - psnr(&scene().luma(), &pixels.luma())).abs() < 1.0);
    }
}

#[test]
fn only_the_pixels_show_a_save_from_before_a_crop() {
    for (left, top) in [(3, 5), (4, 4), (0, 7), (4, 0)] {
        let file = saved(&after(&scene(), &[50]).cropped(left, top), 92);
        assert_eq!(analyze(&file).recompressed, Some(false));
        let record = with_pixels(&file);
        assert_history(&record, 2, 50, 1);
        let offsets = [left, top].map(|cut| Some((8 - cut as u32) % 8));
        assert_eq!([record.first_offset_x, record.first_offset_y], offsets);
    }
    let file = saved(&after(&scene(), &[50]).cropped(3, 5), 92);
    let truth = psnr(&scene().cropped(3, 5).luma(), &decode(&file).luma());
    assert!((with_pixels(&file).psnr_overall.unwrap() - truth).abs() < 1.0);
}

#[test]
fn a_save_from_before_a_resize_is_found_with_its_scale_and_its_grid() {
    use FilterType::{CatmullRom, Lanczos3, Triangle};
    let between = after(&dead_leaves(560, 480, 11), &[30]);
    for (scale, filter) in [(0.8, Lanczos3), (1.17, Triangle), (1.5, CatmullRom), (2.0, Triangle)] {
        let whole = resized(&between, [scale; 2], filter);
        let cropped_first = resized(&between.cropped(13, 6), [scale; 2], filter);
        for picture in [whole.cropped(9, 20), cropped_first, whole.clone()] {
            let record = with_pixels(&saved(&picture, 92));
            assert_history(&record, 2, 30, 3);
            assert!((record.first_scale.unwrap() / scale - 1.0).abs() < 0.003);
            for period in [record.grid_period_x, record.grid_period_y] {
                assert!((period.unwrap() - 8.0 * scale).abs() < 0.05, "{period:?} at {scale}");
            }
        }
        assert_history(&analyze(&png(&whole)), 1, 30, 3);
    }
    let stretched = with_pixels(&saved(&resized(&between, [1.25, 1.75], CatmullRom), 92));
    assert_history(&stretched, 2, 30, 3);
    assert_eq!((stretched.grid_period_x, stretched.grid_period_y), (Some(10.0), Some(14.0)));
}

#[test]
fn the_pixels_show_a_moved_save_behind_one_on_the_same_grid() {
    let first = after(&scene(), &[25]);
    for moved in [first.cropped(3, 5), resized(&first, [1.5; 2], FilterType::Lanczos3)] {
        let file = saved(&after(&moved, &[85]), 96);
        assert_history(&analyze(&file), 2, 85, 0);
        assert_history(&with_pixels(&file), 3, 25, 2);
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_known_cases_have_their_histories() {
    for (name, saves, first, scale) in [
        ("q85-then-q75", 2, 85, 1.0),
        ("three-saves-30-75-95", 3, 30, 1.0),
        ("q20-enlarged-q95", 2, 20, 2.0),
        ("text-q35-then-q100", 2, 35, 1.0),
    ] {
        let record = with_pixels(&shared::read(&format!("cases/history/{name}.jpg")));
        assert_history(&record, saves, first, 0);
        assert_eq!(record.first_scale, Some(scale), "{name}");
    }
}

/// A false save would put `psnr` 6 to 9 dB too high.
#[test]
#[ignore = "reads ../shared"]
fn an_even_sky_and_repeated_shapes_are_not_taken_for_an_earlier_save() {
    for (name, quality) in [("kde-41", 85), ("unsplash-27", 30)] {
        let photo = open(&shared::path(&format!("originals/train/vivid/{name}.webp")));
        assert_eq!(analyze(&saved(&photo, quality)).recompressed, Some(false), "{name}");
    }
}
