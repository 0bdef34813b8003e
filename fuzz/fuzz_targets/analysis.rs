//! All that follows the parser: no panic, and no figure that is not a number.

#![no_main]

use jpegauge::{Options, analyze_with, lambda_table};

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
        record.npbm,
    ];
    assert!(figures.iter().flatten().all(|figure| figure.is_finite()), "{record:?}");
    if bytes.len() % 16 == 1 {
        let _ = lambda_table(bytes, &options);
    }
});
