//! All that follows the parser: no panic, no figure that is not a number, no damage without a place.

#![no_main]

use jpegauge::advice::advise;
use jpegauge::inspection::inspect;
use jpegauge::{Options, Status, analyze_with, lambda_table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    options.limits.max_pixels = 1 << 16;
    options.pixel = bytes.len().is_multiple_of(4);
    let record = analyze_with(bytes, &options);
    let figures = [
        record.npsnr,
        record.psnr,
        record.psnr_low,
        record.psnr_rgb,
        record.psnr_hvs,
        record.psnr_overall,
        record.ssimulacra2,
        record.ssimulacra2_low,
        record.npbm,
    ];
    assert!(figures.iter().flatten().all(|figure| figure.is_finite()), "{record:?}");
    if record.status == Status::Partial && bytes.starts_with(&[0xff, 0xd8]) {
        assert!(record.damage_offset.is_some_and(|at| at <= bytes.len() as u64), "{record:?}");
        assert!(record.damage_y.is_some_and(|y| Some(y) < record.height), "{record:?}");
    }
    match bytes.len() % 16 {
        1 => drop(lambda_table(bytes, &options)),
        2 => drop(advise(bytes, 70.0, &options)),
        3 => drop(inspect(bytes, &options)),
        _ => {}
    }
});
