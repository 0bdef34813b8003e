//! Random coefficients in random layouts, written and read back.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use testkit::libjpeg::{self, Layout};
use testkit::writer::{Script, write};
use testkit::{Picture, reference};

use crate::{picture, read};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(81),
        failure_persistence: None,
        ..ProptestConfig::with_cases(cases)
    }
}

fn pictures(
    sides: std::ops::Range<usize>,
    precisions: &'static [u8],
    largest_sampling: usize,
) -> impl Strategy<Value = (Picture, Rng)> {
    let sampling = prop::collection::vec((1..=largest_sampling, 1..=largest_sampling), 1..=4);
    (sides.clone(), sides, prop::sample::select(precisions), sampling, any::<u64>()).prop_map(
        |(width, height, precision, sampling, seed)| {
            let mut rng = Rng::with_seed(seed);
            let mut picture = Picture::blank(width, height, precision, &sampling);
            picture.randomize(&mut rng);
            (picture, rng)
        },
    )
}

fn assert_reads_as(bytes: &[u8], expected: &Picture) {
    let read = read(bytes).unwrap();
    assert_eq!((&read.warnings[..], read.decoded_share), (&[][..], 1.0));
    assert!(picture(&read) == *expected, "the coefficients differ");
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_huffman_layout_reads_back(
        (picture, mut rng) in pictures(1..90, &[8, 12], 4),
        progressive: bool,
    ) {
        let bytes = write(&picture, &Script::random(&picture, progressive, &mut rng), &mut rng);
        assert_reads_as(&bytes, &picture);
        prop_assert!(reference::decode(&bytes).as_ref() == Some(&picture));
        if picture.precision == 8 {
            prop_assert!(libjpeg::read_coefficients(&bytes) == Some(picture));
        }
    }

    #[test]
    fn libjpegs_arithmetic_coding_reads_back(
        (mut picture, mut rng) in pictures(1..70, &[8], 2),
        progressive: bool,
        restart_interval in 0..5u16,
    ) {
        // libjpeg interleaves all components, so they have to fit into one MCU.
        picture.planes.truncate(2);
        let sampling: Vec<_> = picture.planes.iter().map(|plane| plane.sampling).collect();
        picture = Picture::blank(picture.width, picture.height, 8, &sampling);
        picture.randomize(&mut rng);
        let huffman = write(&picture, &Script::interleaved(&picture, 0), &mut rng);
        let layout = Layout { arithmetic: true, progressive, restart_interval, optimize: false };
        assert_reads_as(&libjpeg::transcode(&huffman, layout), &picture);
    }
}

proptest! {
    #![proptest_config(config(16))]

    /// These are long enough for many windows, and to be cut into parts.
    #[test]
    fn long_scans_read_back((picture, mut rng) in pictures(500..900, &[8, 12], 2)) {
        let bytes = write(&picture, &Script::random(&picture, false, &mut rng), &mut rng);
        assert_reads_as(&bytes, &picture);
    }
}

/// With tables made for it, a blank block takes two bits. That is more symbols than a lane holds.
#[test]
fn the_shortest_blocks_read_back_around_a_few_others() {
    let mut picture = Picture::blank(4000, 2400, 8, &[(1, 1)]);
    for (index, block) in picture.planes[0].blocks.iter_mut().step_by(9973).enumerate() {
        block[1 + index] = 1;
    }
    let plain = write(&picture, &Script::interleaved(&picture, 0), &mut Rng::with_seed(0));
    let tight = libjpeg::transcode(&plain, Layout { optimize: true, ..Layout::default() });
    assert!(tight.len() < 4000 * 2400 / 64 * 3 / 8);
    assert_reads_as(&tight, &picture);
}

#[test]
fn a_blank_picture_reads_back_though_its_data_never_resynchronizes() {
    let picture = Picture::blank(2000, 1500, 8, &[(2, 2), (1, 1), (1, 1)]);
    for seed in 0..4 {
        let mut rng = Rng::with_seed(seed);
        let script = Script::random(&picture, seed % 2 == 1, &mut rng);
        assert_reads_as(&write(&picture, &script, &mut rng), &picture);
    }
}
