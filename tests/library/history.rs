//! Earlier saves, in the coefficients and in the pixels.

use jpegauge::analyze;
use testkit::libjpeg::{Layout, Settings, decode, encode, read_coefficients, transcode};
use testkit::{Edit, Rgb, corpus, dead_leaves};

use crate::{png, psnr, with_pixels};

fn scene() -> Rgb {
    dead_leaves(384, 320, 11)
}

fn after(settings: Settings) -> Rgb {
    decode(&encode(&scene(), settings))
}

#[test]
fn a_coarser_first_save_is_found_with_its_quality() {
    for (first, last) in [(30, 45), (30, 100), (45, 95), (50, 65), (60, 90), (75, 90), (80, 95)] {
        let record = analyze(&encode(&after(Settings::libjpeg(first)), Settings::libjpeg(last)));
        assert_eq!(
            (record.recompressed, record.quality),
            (Some(true), Some(last.into())),
            "{first}, {last}"
        );
        assert!(record.first_quality.unwrap().abs_diff(first) <= 2, "{first}, {last}: {record:?}");
    }
}

#[test]
fn the_steps_are_recovered_and_not_their_halves() {
    for settings in [Settings::libjpeg(45), Settings::mozjpeg(60)] {
        let first = encode(&scene(), settings);
        let steps = read_coefficients(&first).unwrap().planes[0].steps;
        let found = analyze(&encode(&decode(&first), Settings::libjpeg(95))).first_steps.unwrap();
        assert!(found.iter().flatten().count() >= 8, "{found:?}");
        assert!(
            found.iter().zip(steps).all(|(found, step)| found.is_none_or(|found| found == step)),
            "{found:?}"
        );
    }
}

#[test]
fn one_save_raises_no_alarm() {
    for settings in (5..=100).step_by(5).flat_map(|q| [Settings::libjpeg(q), Settings::mozjpeg(q)])
    {
        let record = analyze(&encode(&scene(), settings));
        assert_eq!(
            (record.recompressed, record.psnr_overall),
            (Some(false), record.psnr),
            "{settings:?}"
        );
    }
    assert_eq!(with_pixels(&corpus("leaves-q92.jpg")).recompressed, Some(false));
    assert_eq!(analyze(&corpus("leaves.png")).recompressed, Some(false));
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
        let jpeg = encode(&scene(), Settings::libjpeg(quality));
        let (pixels, of_jpeg) = (decode(&jpeg), analyze(&jpeg));
        let record = analyze(&png(&pixels.cropped(left, top)));
        assert_eq!((record.recompressed, record.first_quality), (Some(true), Some(quality)));
        let offsets = [left, top].map(|cut| Some((16 - cut as u32) % 8));
        assert_eq!([record.first_offset_x, record.first_offset_y], offsets);
        assert!((record.npsnr.unwrap() - of_jpeg.npsnr.unwrap()).abs() < 0.1);
        assert!((record.psnr_overall.unwrap() - psnr(&scene().luma(), &pixels.luma())).abs() < 1.0);
    }
}

#[test]
fn only_the_pixels_show_a_save_from_before_a_crop() {
    let file = encode(&after(Settings::libjpeg(50)).cropped(3, 5), Settings::libjpeg(92));
    assert_eq!(analyze(&file).recompressed, Some(false));
    let record = with_pixels(&file);
    assert_eq!((record.first_offset_x, record.first_offset_y), (Some(5), Some(3)));
    assert!(record.first_quality.unwrap().abs_diff(50) <= 2);
    let truth = psnr(&scene().cropped(3, 5).luma(), &decode(&file).luma());
    assert!((record.psnr_overall.unwrap() - truth).abs() < 1.0);
}
