//! The estimated SSIMULACRA2 against the true one, which `compare` takes from the pixels.

use jpegauge::{Comparison, Options, Record, Thresholds, analyze, compare};
use testkit::libjpeg::{Settings, decode, encode};
use testkit::{Rgb, corpus, dead_leaves, shared};

use crate::{open, png, with_pixels};

fn compared(original: &Rgb, file: &[u8]) -> Comparison {
    compare(&original.to_ppm(), file, &Thresholds::default(), &Options::default()).unwrap()
}

fn miss(record: &Record, original: &Rgb, file: &[u8]) -> f64 {
    (record.ssimulacra2.unwrap() - compared(original, file).ssimulacra2.unwrap()).abs()
}

fn saved(picture: &Rgb, quality: u8) -> Vec<u8> {
    encode(picture, Settings::libjpeg(quality))
}

/// A sky that changes slowly in colour, with the faint noise of a camera.
fn mist() -> Rgb {
    let (width, height, mut random) = (320, 320, fastrand::Rng::with_seed(5));
    let mut samples = Vec::new();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x as f32, y as f32))) {
        let grain = random.f32() * 2.0;
        let color = [150.0 + y / 7.0 + x / 40.0, 165.0 + y / 11.0, 195.0 - y / 16.0];
        samples.extend(color.map(|level| (level + grain) as u8));
    }
    Rgb { width, height, samples }
}

#[test]
fn a_generated_scene_is_scored_near_the_truth() {
    let scene = dead_leaves(320, 256, 31);
    let files = [30, 60, 90].map(|q| [saved(&scene, q), encode(&scene, Settings::mozjpeg(q))]);
    let misses: f64 = files.iter().flatten().map(|file| miss(&analyze(file), &scene, file)).sum();
    assert!(misses / 6.0 < 3.0, "{}", misses / 6.0);
}

#[test]
fn bands_in_a_smooth_sky_score_badly_whatever_the_psnr() {
    let (sky, file) = (mist(), saved(&mist(), 30));
    let (record, truth) = (analyze(&file), compared(&sky, &file).ssimulacra2.unwrap());
    assert!(record.psnr.unwrap() > 40.0 && truth < 60.0, "{truth} {record:?}");
    assert!(record.ssimulacra2 < Some(60.0) && record.ssimulacra2_low < Some(truth), "{record:?}");
}

#[test]
fn the_score_rises_with_the_quality_inside_its_interval() {
    let scene = dead_leaves(256, 256, 22);
    let records: Vec<_> = (1..=10).map(|tens| analyze(&saved(&scene, 10 * tens))).collect();
    assert!(records.is_sorted_by(|a, b| a.ssimulacra2 < b.ssimulacra2));
    for record in records {
        let scores =
            [record.ssimulacra2_low, record.ssimulacra2, record.ssimulacra2_high, Some(100.0)];
        assert!(scores.map(Option::unwrap).is_sorted(), "{scores:?}");
    }
}

#[test]
fn the_score_counts_the_earlier_saves() {
    let scene = dead_leaves(384, 320, 32);
    let poor = decode(&saved(&scene, 30));
    let (cropped, cropped_scene) = (poor.cropped(3, 5), scene.cropped(3, 5));
    for (name, original, file) in [
        ("saved again", &scene, saved(&poor, 95)),
        ("three saves", &scene, saved(&decode(&saved(&poor, 75)), 95)),
        ("cropped", &cropped_scene, saved(&cropped, 95)),
        ("a bitmap", &scene, png(&poor)),
    ] {
        let miss = miss(&with_pixels(&file), original, &file);
        assert!(miss < 6.0, "{name}: {miss}");
    }
    assert_eq!(analyze(&png(&scene)).ssimulacra2, None);
}

#[test]
fn a_cropped_jpeg_is_a_suspect_and_only_a_suspect_is_decoded() {
    let scene = dead_leaves(512, 384, 33);
    let mut options = Options::default();
    options.pixel_for_suspects = true;
    let cropped = saved(&decode(&saved(&scene, 30)).cropped(3, 5), 92);
    let [once, twice] =
        [saved(&scene, 92), cropped].map(|file| jpegauge::analyze_with(&file, &options));
    assert_eq!((once.suspect_earlier_save, once.npbm), (Some(false), None));
    assert_eq!((twice.suspect_earlier_save, twice.first_quality), (Some(true), Some(30)));
    assert!(twice.warnings.is_empty());
}

#[test]
fn a_file_whose_pixels_could_confirm_nothing_is_no_suspect() {
    let moved = |width, height| {
        saved(&decode(&saved(&dead_leaves(width, height, 33), 30)).cropped(3, 5), 92)
    };
    let whole = moved(512, 384);
    assert_eq!(analyze(&whole).suspect_earlier_save, Some(true));
    for file in [&whole[..whole.len() * 3 / 4], &moved(72, 72)] {
        assert_eq!(analyze(file).suspect_earlier_save, Some(false));
    }
}

#[test]
#[ignore = "reads ../shared"]
fn photos_that_the_model_never_saw_are_scored_within_the_aims() {
    let names = String::from_utf8(shared::read("opinion/settings-elo-pictures.txt")).unwrap();
    let (mut misses, mut held) = (Vec::new(), 0.0);
    for (index, name) in names.lines().enumerate() {
        let photo = open(&shared::path(&format!("originals/train/cid22/{name}.webp")));
        let settings = [Settings::libjpeg, Settings::mozjpeg][index % 2];
        let found = compared(&photo, &encode(&photo, settings([30, 50, 75, 85, 95][index % 5])));
        let truth = found.ssimulacra2.unwrap();
        misses.push((found.estimated_ssimulacra2.unwrap() - truth).abs());
        let interval = found.estimated_ssimulacra2_low..found.estimated_ssimulacra2_high;
        held += f64::from(interval.contains(&Some(truth)));
    }
    let [miss, held] = [misses.iter().sum(), held].map(|sum| sum / misses.len() as f64);
    assert!(miss <= 1.7 && held >= 0.85, "{miss} points, {held} held");
}

#[test]
#[ignore = "reads ../shared"]
fn the_interval_holds_the_psnr_of_jpeglis_other_modes() {
    let scene = image::load_from_memory(&corpus("leaves.png")).unwrap().into_rgb8();
    let (width, height) = (scene.width() as usize, scene.height() as usize);
    let luma = Rgb { width, height, samples: scene.into_raw() }.luma();
    for name in ["cjpegli-grey-q75", "jpegli-std-q75", "jpegli-noaq-q75"] {
        let file = shared::read(&format!("cases/encoders/{name}.jpg"));
        let (record, truth) =
            (analyze(&file), crate::psnr(&luma, &testkit::libjpeg::decode_luma(&file)));
        assert!(
            (record.psnr_low..record.psnr_high).contains(&Some(truth)),
            "{name}: {truth} {record:?}"
        );
    }
}
