//! Decoded pixels against libjpeg's, and against those that a file was made from.

use testkit::libjpeg::{Settings, decode, decode_luma, encode};
use testkit::{Edit, corpus, dead_leaves, lossless, shared};

use super::{Picture, jpeg_luma};
use crate::{Limits, Options, Status, analyze, analyze_with};

fn psnr(a: &[u8], b: &[u8]) -> f64 {
    let sum: f64 = a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / sum).log10()
}

fn color(file: &[u8]) -> Vec<u8> {
    Picture::decode(file, &Limits::default()).unwrap().color.samples
}

#[test]
fn our_own_pixels_are_libjpegs() {
    for sampling in [None, Some((1, 1)), Some((2, 1)), Some((1, 2)), Some((2, 2)), Some((4, 1))] {
        for (width, height, quality) in [(61, 45, 30), (64, 48, 100), (3, 17, 80)] {
            let file = encode(
                &dead_leaves(width, height, 8),
                Settings { sampling, ..Settings::libjpeg(quality) },
            );
            let Picture { color, luma, .. } = Picture::decode(&file, &Limits::default()).unwrap();
            let rgb =
                (0..width * height).flat_map(|index| color.rgb_at(index % width, index / width));
            assert!(luma.samples == decode_luma(&file), "luma of {sampling:?} at {width}");
            assert!(rgb.eq(decode(&file).samples), "colour of {sampling:?} at {width}");
        }
    }
}

#[test]
fn the_quick_luma_is_libjpegs() {
    for sampling in [None, Some((1, 1)), Some((2, 1)), Some((1, 2)), Some((2, 2))] {
        for (width, height) in [(64, 48), (72, 48), (64, 56), (61, 45), (67, 35), (3, 17)] {
            for settings in [Settings::libjpeg(70), Settings::mozjpeg(70)] {
                let file =
                    encode(&dead_leaves(width, height, 8), Settings { sampling, ..settings });
                let luma = jpeg_luma(&file, true, &Limits::default()).unwrap();
                assert!(luma.samples == decode_luma(&file), "{sampling:?} at {width} × {height}");
            }
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn every_public_file_has_libjpegs_luma_or_a_reason() {
    for file in shared::jpegs() {
        let record = analyze_with(&file.bytes, &Options { pixel: true, ..Options::default() });
        if file.row["djpeg_exit"] == "0"
            && matches!(record.color, Some("grey" | "ycbcr"))
            && record.status == Status::Ok
        {
            let luma = jpeg_luma(&file.bytes, true, &Limits::default()).unwrap();
            assert!(psnr(&luma.samples, &decode_luma(&file.bytes)) > 50.0, "{}", file.name);
        }
        if record.status == Status::Ok
            && (record.process != Some("lossless") || file.name.contains("huffman/32x32x8_gray"))
        {
            assert!(!record.warnings.contains(&"pixels_unavailable"), "{}", file.name);
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn twelve_bit_dnl_and_lossless_files_show_the_same_picture() {
    let luma = |name| {
        jpeg_luma(&shared::read(&format!("jpegs/jpegsuite/{name}.jpg")), true, &Limits::default())
            .unwrap()
    };
    for name in [
        "extended_arithmetic/32x32x12_grayscale",
        "baseline/32x32x8_dnl",
        "lossless_huffman/32x32x8_grayscale",
        "lossless_huffman/32x32x16_grayscale",
    ] {
        assert!(
            psnr(&luma(name).samples, &luma("baseline/32x32x8_grayscale").samples) > 45.0,
            "{name}"
        );
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_lossless_file_has_the_right_pixels_or_none() {
    let decode = |name| {
        let file = shared::read(&format!("jpegs/jpegsuite/lossless_huffman/32x32x8_{name}.jpg"));
        Picture::decode(&file, &Limits::default()).map(|picture| picture.color.samples)
    };
    assert!(
        psnr(&decode("rgb_interleaved").unwrap(), &decode("ycbcr_interleaved").unwrap()) > 40.0
    );
    assert!(decode("restarts").is_err());
}

#[test]
fn ffmpegs_lossless_colour_transform_is_undone() {
    let picture = dead_leaves(40, 30, 2);
    let transform = |&pixel: &[u8; 3]| {
        let [red, green, blue] = pixel.map(u16::from);
        [(red + 2 * green + blue) / 4, 256 + blue - green, 256 + red - green]
    };
    let samples: Vec<_> = picture.samples.as_chunks().0.iter().flat_map(transform).collect();
    assert!(color(&lossless(40, 3, 9, &samples)) == picture.samples);
}

#[test]
fn lossless_samples_in_larger_mcus_are_refused_rather_than_scrambled() {
    let mut file = lossless(2, 3, 8, &[90; 12]);
    assert_eq!(color(&file), [90; 12]);
    let frame = file.segments(0xc3)[0].start;
    [11, 14, 17].into_iter().for_each(|factors| file[frame + factors] = 0x12);
    let error = Picture::decode(&file, &Limits::default()).map(drop).unwrap_err();
    assert!(error.to_string().contains("sampling factors"), "{error}");
}

/// One row of RGBA pixels. `extra` is the value of ExtraSamples.
fn tiff(is_big: bool, extra: u64, pixels: &[u8]) -> Vec<u8> {
    let width = if is_big { 8 } else { 4 };
    let number = |value: u64, length: usize| value.to_le_bytes()[..length].to_vec();
    let mut file = if is_big { b"II+\0\x08\0\0\0".to_vec() } else { b"II*\0".to_vec() };
    let (start, length) = (2 * width as u64, pixels.len() as u64);
    file.extend(number(start + length, width));
    file.extend(pixels);
    let tags = [
        (256, length / 4),
        (257, 1),
        (258, 8),
        (262, 2),
        (273, start),
        (277, 4),
        (279, length),
        (338, extra),
    ];
    file.extend(number(tags.len() as u64, if is_big { 8 } else { 2 }));
    for (tag, value) in tags {
        file.extend(
            [number(tag, 2), number(3, 2), number(1, width), number(value, width)].concat(),
        );
    }
    [file, number(0, width)].concat()
}

#[test]
fn transparent_pixels_are_laid_over_white_whether_premultiplied_or_not() {
    for is_big in [false, true] {
        let plain = tiff(is_big, 2, &[200, 100, 0, 51, 9, 9, 9, 0, 1, 2, 3, 255]);
        let premultiplied = tiff(is_big, 1, &[40, 20, 0, 51, 0, 0, 0, 0, 1, 2, 3, 255]);
        for file in [plain, premultiplied] {
            assert_eq!(color(&file), [244, 224, 204, 255, 255, 255, 1, 2, 3]);
            assert!(analyze(&file).warnings.contains(&"alpha_flattened"));
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn files_of_real_programs_have_the_pixels_that_they_were_made_from() {
    let case = |name: &str| color(&shared::read(&format!("cases/other/{name}")));
    assert!(case("ffmpeg-ljpeg-rgb.jpg") == color(&corpus("leaves.png")));
    assert!(case("assoc.tif").iter().zip(case("alpha.png")).all(|(a, b)| a.abs_diff(b) <= 1));
    assert_eq!(analyze(&shared::read("cases/other/big.tif")).status, Status::Ok);
}
