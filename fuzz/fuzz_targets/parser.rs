//! The fast decoder against itself on other instructions, and against the plain one.

#![no_main]

use jpegauge_parser::internals::{Instructions, Tuning, read_coefficients_with};
use jpegauge_parser::{ErrorKind, Limits};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    limits.max_pixels = 1 << 18;
    let read =
        |instructions| read_coefficients_with(bytes, &limits, Tuning { instructions, threads: 1 });
    let fast = read(Instructions::Avx512);
    let other =
        if bytes.len().is_multiple_of(2) { Instructions::Avx2 } else { Instructions::Portable };
    assert!(fast == read(other), "the path for {other:?} differs");
    if fast.as_ref().is_err_and(|error| matches!(error.kind(), ErrorKind::LimitExceeded(_))) {
        return;
    }
    if let Some(plain) = testkit::reference::decode(bytes) {
        let fast = fast.expect("the plain decoder reads this file");
        assert_eq!((fast.planes.len(), fast.decoded_share), (plain.planes.len(), 1.0));
        for (fast, plain) in fast.planes.iter().zip(&plain.planes) {
            assert!(
                fast.steps == plain.steps && fast.blocks == plain.blocks,
                "the decoders differ"
            );
        }
    }
});
