//! nPSNR and the λ table.

use std::collections::BTreeMap;

use fastrand::Rng;
use jpegauge::{LambdaRow, Options, Record, Status, analyze, analyze_with, lambda_table};
use testkit::libjpeg::{Layout, Settings, encode, transcode};
use testkit::writer::{Script, write};
use testkit::{Edit, Picture, corpus, dead_leaves, shared};

use crate::written;

fn rows(file: &[u8]) -> Vec<LambdaRow> {
    lambda_table(file, &Options::default()).unwrap().rows
}

#[test]
#[ignore = "reads ../shared"]
fn the_worked_values_come_out() {
    for (name, blocks, npsnr, lambdas) in [
        (
            "jpegs/libjpeg-turbo/testorig.jpg",
            19 * 29,
            "41.2178",
            [0.00638847, 0.0189288, 0.0190349],
        ),
        ("opinion/tid2013/i01_10_1.jpg", 48 * 64, "35.6265", [0.0100442, 0.0189692, 0.0180218]),
        ("opinion/tid2013/i03_10_3.jpg", 48 * 64, "35.1901", [0.0102894, 0.026633, 0.0267812]),
        ("opinion/tid2013/i23_10_5.jpg", 48 * 64, "27.6261", [0.00775684, 0.0205629, 0.0234399]),
    ] {
        let file = shared::read(name);
        assert_eq!(format!("{:.4}", analyze(&file).npsnr.unwrap()), npsnr);
        let rows = rows(&file);
        assert_eq!(rows[0].blocks, blocks);
        for (index, expected) in [0, 1, 8].into_iter().zip(lambdas) {
            assert_eq!(format!("{:.5e}", rows[index].lambda.unwrap()), format!("{expected:.5e}"));
        }
    }
}

#[test]
fn the_histograms_are_those_of_the_real_blocks_in_any_layout() {
    let mut rng = Rng::with_seed(7);
    for case in 0..40 {
        let sampling: Vec<_> =
            (0..rng.usize(1..5)).map(|_| (rng.usize(1..4), rng.usize(1..4))).collect();
        let mut picture = Picture::blank(rng.usize(1..200), rng.usize(1..100), 8, &sampling);
        picture.randomize_soundly(&mut rng);
        let file = write(&picture, &Script::random(&picture, case % 2 == 1, &mut rng), &mut rng);
        for row in rows(&file) {
            let (plane, index) =
                (&picture.planes[usize::from(row.component)], usize::from(8 * row.v + row.u));
            let mut values: Vec<_> =
                plane.blocks.iter().map(|block| i32::from(block[index])).collect();
            if index == 0 {
                values = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
            }
            let mut counts = BTreeMap::new();
            values.iter().for_each(|&value| *counts.entry(value).or_insert(0) += 1);
            assert_eq!(row.histogram, Vec::from_iter(counts));

            let squares = values
                .iter()
                .map(|&value| (f64::from(value) * f64::from(plane.steps[index])).powi(2));
            let variance = squares.sum::<f64>() / values.len().max(1) as f64;
            let lambda = if variance > 0.0 { (2.0 / variance).sqrt() } else { 10_000.0 };
            assert!((row.lambda.unwrap() / lambda - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn lossless_transcoding_changes_no_statistic() {
    let without_coding = |file: &[u8]| {
        let mut record: Record = analyze(file);
        (record.bytes, record.bits_per_pixel, record.process, record.coding) = Default::default();
        (record, rows(file))
    };
    let odd_size = encode(&dead_leaves(333, 205, 4), Settings::mozjpeg(85));
    for file in [corpus("leaves-q75.jpg"), corpus("leaves-q45-then-q95.jpg"), odd_size] {
        let plain = Layout::default();
        for layout in [
            Layout { progressive: true, ..plain },
            Layout { optimize: true, ..plain },
            Layout { restart_interval: 5, ..plain },
            Layout { arithmetic: true, progressive: true, restart_interval: 3, ..plain },
        ] {
            assert!(
                without_coding(&transcode(&file, layout)) == without_coding(&file),
                "{layout:?}"
            );
        }
    }
}

#[test]
fn threads_change_nothing_even_in_a_damaged_file() {
    let (mut rng, mut options) = (Rng::with_seed(1), Options::default());
    let mut picture = Picture::blank(1100, 900, 8, &[(2, 2), (1, 1), (1, 1)]);
    picture.randomize_soundly(&mut rng);
    options.threads = 3;
    for restart_interval in [0, 1, 46, 69, 1000] {
        let file = write(&picture, &Script::interleaved(&picture, restart_interval), &mut rng);
        assert!(file.len() > 500_000);
        assert_eq!(lambda_table(&file, &options).unwrap().rows, rows(&file));
        for length in [0, 3, 40, 400, 40_000] {
            let start = rng.usize(2000..400_000);
            let damaged = file.spliced(start..start + length, &[]);
            assert_eq!(analyze_with(&damaged, &options), analyze(&damaged));
        }
    }
}

#[test]
fn the_fits_recover_known_distributions() {
    let (mut rng, mut picture) = (Rng::with_seed(2), Picture::blank(1600, 1600, 8, &[(1, 1)]));
    picture.planes[0].steps = [10; 64];
    for block in &mut picture.planes[0].blocks {
        let laplacian = (rng.f64().ln() - rng.f64().ln()) / 0.08;
        let normal =
            30.0 * (-2.0 * rng.f64().ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos();
        (block[1], block[2]) = ((laplacian / 10.0).round() as i16, (normal / 10.0).round() as i16);
    }
    let rows = rows(&written(&picture));
    let [_, laplacian, normal, zeros, ..] = &rows[..] else { unreachable!() };
    assert!((laplacian.lambda_ml.unwrap() - 0.08).abs() < 0.001);
    assert!((laplacian.zero_share.unwrap() - (1.0 - (-0.4f64).exp())).abs() < 0.005);
    assert!(
        (laplacian.shape.unwrap() - 1.0).abs() < 0.04 && laplacian.chi_square_p.unwrap() > 0.01
    );
    assert!((normal.shape.unwrap() - 2.0).abs() < 0.08 && normal.chi_square_p.unwrap() < 1e-9);
    assert_eq!((zeros.lambda, zeros.lambda_ml, zeros.shape), (Some(10_000.0), None, None));
}

#[test]
fn blocks_that_were_never_decoded_are_not_zeros() {
    let whole = corpus("leaves-q75.jpg");
    let cut = &whole[..whole.len() / 2];
    let (record, rows) = (analyze(cut), rows(cut));
    assert_eq!(record.status, Status::Partial);
    assert_eq!(rows[1].blocks as f64, (48.0 * 32.0 * record.decoded_share.unwrap()).round());
    assert!((record.npsnr.unwrap() - analyze(&whole).npsnr.unwrap()).abs() < 0.3);
}

#[test]
fn subsampling_is_named_by_ratio() {
    for (sampling, name) in [
        ([(2, 2), (1, 2), (1, 2)], "4:2:2"),
        ([(1, 2), (1, 2), (1, 2)], "4:4:4"),
        ([(2, 2), (1, 1), (1, 1)], "4:2:0"),
        ([(4, 1), (1, 1), (1, 1)], "4:1:1"),
        ([(1, 1), (2, 2), (2, 2)], "1x1,2x2,2x2"),
    ] {
        assert_eq!(
            analyze(&written(&Picture::blank(9, 9, 8, &sampling))).subsampling.unwrap(),
            name
        );
    }
}

#[test]
fn mutated_files_give_finite_figures_or_none() {
    let (mut rng, mut options) = (Rng::with_seed(9), Options::default());
    options.limits.max_pixels = 1 << 18;
    for name in
        ["small-baseline.jpg", "small-progressive.jpg", "leaves-q45-then-q95.jpg", "small.png"]
    {
        let file = corpus(name);
        for round in 0..400 {
            options.pixel = round % 8 == 0;
            let r = analyze_with(&file.mutated(&mut rng), &options);
            let figures =
                [r.npsnr, r.psnr, r.psnr_low, r.psnr_rgb, r.psnr_overall, r.npbm, r.table_distance];
            assert!(figures.iter().flatten().all(|figure| figure.is_finite()), "{r:?}");
            assert_eq!(r.status == Status::Error, r.error.is_some());
        }
    }
}
