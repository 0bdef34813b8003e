//! Cut, mutated and oversized files: no panic, no hang, no runaway memory.

use fastrand::Rng;
use jpegauge_parser::{ErrorKind, Limit, Limits, read_coefficients};
use testkit::{Edit, corpus, reference};

use crate::{picture, read};

fn small_files() -> [Vec<u8>; 6] {
    ["baseline", "grey", "restarts", "progressive", "arithmetic", "arithmetic-progressive"]
        .map(|kind| corpus(&format!("small-{kind}.jpg")))
}

#[test]
fn a_cut_at_any_byte_is_noticed() {
    for file in small_files() {
        for length in 0..file.len() {
            assert!(!read(&file[..length]).is_ok_and(|read| read.warnings.is_empty()), "{length}");
        }
    }
}

#[test]
fn mutated_files_read_as_the_plain_decoder_reads_them() {
    let (mut rng, mut compared) = (Rng::with_seed(81), 0);
    let mut limits = Limits::default();
    limits.max_pixels = 1 << 18;
    for file in small_files() {
        for _ in 0..2500 {
            let mutated = file.mutated(&mut rng);
            if read_coefficients(&mutated, &limits)
                .is_err_and(|error| error.kind() == ErrorKind::LimitExceeded(Limit::Pixels))
            {
                continue;
            }
            let read = read(&mutated);
            if let Some(expected) = reference::decode(&mutated) {
                assert!(picture(&read.unwrap()) == expected, "{mutated:02x?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "only {compared} mutants were still valid");
}

#[test]
fn each_limit_refuses_just_past_its_value() {
    let file = corpus("small-progressive.jpg");
    let scans = file.segments(0xda).len();
    for (limit, amount) in
        [(Limit::Pixels, 53 * 43), (Limit::Bytes, file.len()), (Limit::Scans, scans)]
    {
        let with = |amount: usize| {
            let mut limits = Limits::default();
            *match limit {
                Limit::Pixels => &mut limits.max_pixels,
                Limit::Bytes => &mut limits.max_bytes,
                _ => &mut limits.max_scans,
            } = amount as u64;
            read_coefficients(&file, &limits).map(drop).map_err(|error| error.kind())
        };
        assert_eq!(
            (with(amount), with(amount - 1)),
            (Ok(()), Err(ErrorKind::LimitExceeded(limit)))
        );
    }
}

#[test]
fn a_tiny_file_does_not_get_the_memory_of_the_frame_that_it_claims() {
    for file in small_files() {
        let size =
            file.markers(0xc0..0xcb).into_iter().find(|&at| file[at + 1] != 0xc4).unwrap() + 5;
        let error = read(&file.spliced(size..size + 4, &[0x7f; 4])).map(drop).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Truncated);
    }
}

#[test]
fn a_thousand_empty_scans_do_not_get_the_time_of_their_frame() {
    let file = corpus("small-arithmetic-progressive.jpg");
    let (size, scan) = (file.markers(0xca..0xcb)[0] + 5, file.segments(0xda)[1].clone());
    let file = file.spliced(scan.start..scan.start, &file[scan].repeat(980));
    let file = file.spliced(size..size + 4, &[0x20, 0, 0x20, 0]);
    assert!(
        !read_coefficients(&file, &Limits::default()).is_ok_and(|read| read.decoded_share > 0.05)
    );
}
