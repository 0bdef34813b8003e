//! The full-reference measures.

use jpegauge::{Comparison, DensityTest, ErrorKind, Options, Thresholds, compare};
use testkit::libjpeg::{decode, decode_luma};
use testkit::{corpus, dead_leaves};

use crate::psnr;

fn grey(width: usize, samples: &[u8]) -> Vec<u8> {
    [format!("P5 {width} {} 255 ", samples.len() / width).as_bytes(), samples].concat()
}

fn compared(original: &[u8], file: &[u8]) -> Comparison {
    compare(original, file, &Thresholds::default(), &Options::default()).unwrap()
}

/// The test that fires for a block whose rows are drawn with `#` for a mark.
fn fired(rows: &str, thresholds: &Thresholds) -> Option<DensityTest> {
    let width = rows.find(' ').unwrap();
    let samples: Vec<_> =
        rows.replace(' ', "").bytes().map(|mark| if mark == b'#' { 121 } else { 120 }).collect();
    let original = grey(width, &vec![100; samples.len()]);
    compare(&original, &grey(width, &samples), thresholds, &Options::default()).unwrap().blocks[0]
        .test
}

#[test]
fn true_psnr_is_that_of_libjpegs_pixels() {
    let (original, file) = (dead_leaves(384, 256, 1), corpus("leaves-q50.jpg"));
    let comparison = compared(&corpus("leaves.png"), &file);
    assert!((comparison.psnr.unwrap() - psnr(&original.luma(), &decode_luma(&file))).abs() < 1e-9);
    assert!(
        (comparison.psnr_rgb.unwrap() - psnr(&original.samples, &decode(&file).samples)).abs()
            < 1e-9
    );
    assert_eq!(comparison.estimated_psnr, jpegauge::analyze(&file).psnr);
}

/// An offset of 3 is an error of 24 in the DC coefficient alone, whose Annex K step is 16.
#[test]
fn psnr_hvs_weighs_each_frequency() {
    let comparison = compared(&grey(8, &[100; 64]), &grey(8, &[103; 64]));
    let error = (24.0 * 25.735 / 16.0f64).powi(2) / 64.0;
    assert!((comparison.psnr_hvs.unwrap() - 10.0 * (255.0 * 255.0 / error).log10()).abs() < 1e-4);
}

/// The example patch of Bashir and Parish, with the most distant one that they give for it.
#[test]
fn the_papers_most_distorted_patch_has_no_similarity() {
    let patch = [125, 128, 100, 130, 100, 100, 200, 200, 90, 90, 125, 125, 200, 210, 205, 210];
    let farthest = [255, 0, 255, 0, 255, 255, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0];
    assert_eq!(compared(&grey(4, &patch), &grey(4, &farthest)).similarity, 0.0);
    let same = compared(&grey(4, &patch), &grey(4, &patch));
    assert_eq!((same.similarity, same.psnr, same.dissimilar_share), (100.0, None, 0.0));

    let distance: f64 =
        patch.iter().zip(farthest).map(|(a, b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    let shifted = compared(&grey(4, &patch), &grey(4, &patch.map(|sample| sample + 5)));
    assert!((shifted.similarity - 100.0 * (1.0 - 20.0 / distance.sqrt())).abs() < 1e-9);
}

#[test]
fn each_density_test_has_a_case_that_only_it_catches() {
    let off = |test| {
        let mut thresholds = Thresholds::default();
        match test {
            DensityTest::Quadrant => thresholds.quadrant_density = 1.0,
            DensityTest::Block => thresholds.block_density = 1.0,
            _ => thresholds.window_marks = 10,
        }
        thresholds
    };
    for (rows, test) in [
        // In a whole block, seven marks in a quadrant also fill a window; an edge block has none.
        ("#. .# #. .# .. .. .. ..", DensityTest::Quadrant),
        (
            "#..#..#. .#..#..# ........ #..#..#. .#..#..# ........ #..#..#. .#..#..#",
            DensityTest::Block,
        ),
        (
            "........ ........ ........ ...##... ...##... ........ ........ ........",
            DensityTest::Window,
        ),
        (
            "........ ........ ...#.... ...#.... ...#.... ........ ........ ........",
            DensityTest::Window,
        ),
        (
            "........ ........ ........ ..###... ........ ........ ........ ........",
            DensityTest::Window,
        ),
    ] {
        assert_eq!(
            (fired(rows, &Thresholds::default()), fired(rows, &off(test))),
            (Some(test), None),
            "{rows}"
        );
    }
    let one_window = "........ .#...... ..#..... ...#.... ........ ........ ........ ........";
    assert_eq!(fired(one_window, &Thresholds::default()), None);
    let crowded = "####.... ###..... ........ ........ ........ ........ ........ ........";
    assert_eq!(fired(crowded, &Thresholds::default()), Some(DensityTest::Quadrant));
}

#[test]
fn different_sizes_are_both_named() {
    let (original, file) = (corpus("leaves.png"), corpus("small-baseline.jpg"));
    let error = compare(&original, &file, &Thresholds::default(), &Options::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    assert!(error.to_string().contains("384 × 256") && error.to_string().contains("53 × 43"));
}

/// The expected scores are those of the Python package `ssimulacra2` 0.3.0, which shares no code
/// with ours, given the reference program's blur: Charalampidis's kernel, padded by zeros.
#[test]
fn true_ssimulacra2_is_that_of_another_implementation() {
    for (quality, expected) in [(20, 42.103), (75, 75.604), (92, 84.752)] {
        let file = corpus(&format!("leaves-q{quality}.jpg"));
        let comparison = compared(&corpus("leaves.png"), &file);
        let found = comparison.ssimulacra2.unwrap();
        assert!((found - expected).abs() < 0.03, "quality {quality}: {found}");
        assert_eq!(comparison.estimated_ssimulacra2, jpegauge::analyze(&file).ssimulacra2);
    }
    assert_eq!(compared(&grey(8, &[9; 64]), &grey(8, &[9; 64])).ssimulacra2, Some(100.0));
    assert_eq!(compared(&grey(7, &[9; 63]), &grey(7, &[9; 63])).ssimulacra2, None);
}

/// Only a band across the seam of the tiles differs, so an error in pooling would show in full.
#[test]
fn a_picture_in_tiles_scores_as_it_does_whole() {
    use fast_ssim2::{PixelDescriptor, PixelSlice, compute_ssimulacra2};

    for (width, height) in [(1601, 150), (131, 1100)] {
        let original = dead_leaves(width, height, 3).luma();
        let coarsened = |(index, &sample): (usize, &u8)| {
            let is_in_band = (700..800).contains(&(index % width).max(index / width));
            if is_in_band { sample & 0xf0 } else { sample }
        };
        let file: Vec<_> = original.iter().enumerate().map(coarsened).collect();
        let [a, b] = [&original, &file].map(|samples| {
            let format = PixelDescriptor::GRAY8_SRGB;
            PixelSlice::new(samples, width as u32, height as u32, width, format).unwrap()
        });
        let whole = compute_ssimulacra2(&a, &b).unwrap();
        let tiled = compared(&grey(width, &original), &grey(width, &file)).ssimulacra2.unwrap();
        let mut options = Options::default();
        options.threads = 3;
        let on_threads =
            compare(&grey(width, &original), &grey(width, &file), &Thresholds::default(), &options);
        assert_eq!(on_threads.unwrap().ssimulacra2, Some(tiled));
        assert!(whole < 90.0 && (tiled - whole).abs() < 0.05, "{tiled} against {whole}");
    }
}
