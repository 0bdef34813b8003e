//! Damage is found and placed, and sound files with odd habits are not accused.

use jpegauge::{Options, Record, Status, analyze, analyze_with};
use testkit::libjpeg::{
    Layout, Settings, decode, decode_luma, encode, read_coefficients, transcode,
};
use testkit::writer::segment;
use testkit::{Edit, Rgb, corpus, dead_leaves, lossless, shared};

use crate::{psnr, written};

const PLAIN: Layout =
    Layout { progressive: false, arithmetic: false, optimize: false, restart_interval: 0 };
const LAYOUTS: [Layout; 4] = [
    PLAIN,
    Layout { restart_interval: 24, ..PLAIN },
    Layout { progressive: true, ..PLAIN },
    Layout { arithmetic: true, ..PLAIN },
];

/// 384 × 256 pixels, and 24 × 16 MCUs.
fn leaves(layout: Layout) -> Vec<u8> {
    transcode(&corpus("leaves-q75.jpg"), layout)
}

/// The first row that libjpeg decodes differently, down to a multiple of an MCU's height.
fn first_changed_row(damaged: &[u8], sound: &[u8]) -> u32 {
    let changed = decode_luma(damaged).iter().zip(decode_luma(sound)).position(|(a, b)| *a != b);
    changed.unwrap() as u32 / 384 / 16 * 16
}

#[track_caller]
fn partial(file: &[u8], cause: &str) -> Record {
    let record = analyze(file);
    assert_eq!(record.status, Status::Partial, "{:?}", record.warnings);
    assert!(record.warnings.contains(&cause), "{:?}", record.warnings);
    record
}

#[test]
fn a_sound_file_has_no_place_and_no_extra_bytes() {
    for record in LAYOUTS.map(|layout| analyze(&leaves(layout))) {
        assert_eq!((record.status, record.extra_bytes), (Status::Ok, Some(0)));
        assert_eq!((record.damage_offset, record.damage_y), (None, None));
    }
}

#[test]
fn every_stray_marker_is_damage() {
    for layout in LAYOUTS {
        let sound = leaves(layout);
        let at = (sound.len() - 1000..).find(|&at| !sound[at - 2..at + 4].contains(&0xff)).unwrap();
        for code in [0x01, 0x02, 0x79, 0xbf, 0xd7].into_iter().chain((0xc0..0xff).step_by(3)) {
            let record = analyze(&sound.spliced(at..at + 2, &[0xff, code]));
            assert_eq!(record.status, Status::Partial, "{code:x}");
            if code < 0xc0 {
                assert!(record.warnings.contains(&"stray_marker"));
                assert_eq!(record.damage_offset, Some(at as u64));
            }
        }
    }
}

#[test]
fn zeros_and_text_are_placed_to_the_byte() {
    let page = b"<html><head><title>502 Bad Gateway</title></head><body>Try again!</body></html>\n";
    for layout in &LAYOUTS[..2] {
        let sound = leaves(*layout);
        let zeroed = sound.spliced(6000..6512, &[0; 512]);
        let row = first_changed_row(&zeroed, &sound);
        for file in [zeroed, [&sound[..6000], &page.repeat(400)].concat()] {
            let record = partial(&file, "foreign_data");
            // The last real bytes may be printable by chance.
            assert!((5995..=6000).contains(&record.damage_offset.unwrap()));
            assert_eq!(record.damage_y, Some(row));
        }
    }
}

#[test]
fn lost_repeated_and_overwritten_bytes_are_found_and_placed() {
    let mut rng = fastrand::Rng::with_seed(13);
    for layout in [LAYOUTS[0], LAYOUTS[1], LAYOUTS[3]] {
        let sound = leaves(layout);
        for at in [3000, 7000, 11_000] {
            let noise: Vec<_> = (0..300).map(|_| rng.u8(..0xff)).collect();
            for file in [
                sound.spliced(at..at + 100, &[]),
                sound.spliced(at..at, &sound[at - 200..at]),
                sound.spliced(at..at + 300, &noise),
            ] {
                let (record, row) = (analyze(&file), first_changed_row(&file, &sound));
                assert_eq!(record.status, Status::Partial, "at {at}");
                assert!(
                    record.damage_y.unwrap().abs_diff(row) <= 32,
                    "at {at}: {:?}, not {row}",
                    record.damage_y
                );
                let offset = record.damage_offset.unwrap();
                assert!(offset.abs_diff(at as u64) < 2500, "{offset}, not {at}");
            }
        }
    }
}

/// The file of a picture in which one component's DC is off from an MCU on.
fn with_offset(component: usize, mcu: usize, steps: i16) -> Vec<u8> {
    let mut picture = read_coefficients(&corpus("leaves-q75.jpg")).unwrap();
    let plane = &mut picture.planes[component];
    for (index, block) in plane.blocks.iter_mut().enumerate() {
        let (x, y) = (index % plane.columns, index / plane.columns);
        if y / plane.sampling.1 * 24 + x / plane.sampling.0 >= mcu {
            block[0] += steps;
        }
    }
    written(&picture)
}

#[test]
fn a_jump_in_mid_row_is_damage_though_it_breaks_no_rule() {
    for (component, steps) in [(0, 30), (1, -16), (2, 16)] {
        let file = with_offset(component, 7 * 24 + 10, steps);
        for layout in [LAYOUTS[0], LAYOUTS[2], LAYOUTS[3]] {
            let record = partial(&transcode(&file, layout), "color_shift");
            assert_eq!((record.damage_y, record.extra_bytes), (Some(7 * 16), Some(0)));
            assert_eq!(record.decoded_share, Some((7.0 * 24.0 + 10.0) / (16.0 * 24.0)));
        }
    }
}

#[test]
fn a_large_jump_is_damage_at_the_end_of_a_row_and_in_the_first_row() {
    for (component, mcu, steps) in [(0, 7 * 24, 24), (2, 8 * 24 - 1, 20), (0, 20, -40)] {
        let record = partial(&with_offset(component, mcu, steps), "color_shift");
        assert!(record.damage_y.unwrap().abs_diff(mcu as u32 / 24 * 16) <= 16);
    }
}

#[test]
fn a_translucent_band_is_no_damage() {
    for (opacity, color, rows) in [(0.3, 0.0, 96..192), (0.5, 255.0, 0..96), (0.2, 255.0, 0..16)] {
        let mut picture = dead_leaves(256, 192, 1);
        for sample in &mut picture.samples[rows.start * 256 * 3..rows.end * 256 * 3] {
            *sample = ((1.0 - opacity) * f32::from(*sample) + opacity * color) as u8;
        }
        assert_eq!(analyze(&encode(&picture, Settings::libjpeg(85))).status, Status::Ok);
    }
}

#[test]
fn a_border_of_one_pixel_is_no_damage_though_the_padding_repeats_it() {
    for height in [242, 250] {
        let mut picture = Rgb { height, ..dead_leaves(384, 256, 1) };
        picture.samples.truncate(384 * height * 3);
        for sample in &mut picture.samples[384 * (height - 1) * 3..] {
            *sample = sample.saturating_sub(70);
        }
        let file = encode(&picture, Settings { sampling: Some((1, 1)), ..Settings::libjpeg(85) });
        assert_eq!(analyze(&file).status, Status::Ok, "{height} rows");
    }
}

#[test]
fn one_lost_byte_that_ruins_the_picture_is_nearly_always_found() {
    let (sound, mut ruined, mut missed) = (leaves(PLAIN), 0, 0);
    let pixels = decode(&sound).samples;
    for at in
        (1000..sound.len() - 1000).step_by(61).filter(|&at| !sound[at - 1..=at].contains(&0xff))
    {
        let file = sound.spliced(at..at + 1, &[]);
        if psnr(&decode(&file).samples, &pixels) < 25.0 {
            missed += usize::from(analyze(&file).status == Status::Ok);
            ruined += 1;
        }
    }
    // Those that pass begin in the first two rows, or draw a straight line over an even area.
    assert!(ruined > 70 && missed <= 3, "{missed} of {ruined} were missed");
}

#[test]
fn a_whole_byte_of_padding_is_no_extra_data() {
    // One of these ends with its last byte full, where jpeg-js pads with eight ones.
    let with_padding = |quality| {
        let file = encode(&dead_leaves(16, 16, 1), Settings::libjpeg(quality));
        analyze(&file.spliced(file.len() - 2..file.len() - 2, &[0xff, 0]))
    };
    let records: Vec<_> = (50..90).map(with_padding).collect();
    let is_clean = |record: &&Record| !record.warnings.contains(&"extra_scan_data");
    assert!((1..20).contains(&records.iter().filter(is_clean).count()));
    assert!(records.iter().filter(is_clean).all(|record| record.extra_bytes == Some(0)));
    assert!(records.iter().all(|record| record.status == Status::Ok));
}

#[test]
fn a_faint_straight_edge_is_no_damage_unless_it_leaves_the_range() {
    assert_eq!(analyze(&with_offset(0, 7 * 24, 16)).status, Status::Ok);
    assert_eq!(partial(&with_offset(0, 7 * 24, 250), "impossible_values").damage_y, Some(7 * 16));
}

#[test]
fn the_estimates_are_those_of_the_sound_part() {
    let sound = leaves(PLAIN);
    let (zeroed, cut) = (analyze(&sound.spliced(9000..9512, &[0; 512])), analyze(&sound[..9000]));
    assert!(zeroed.psnr.is_some() && zeroed.decoded_share < Some(0.6));
    assert_eq!((zeroed.psnr, zeroed.npsnr), (cut.psnr, cut.npsnr));
    assert_eq!((cut.damage_offset, cut.damage_y), (Some(9000), zeroed.damage_y));

    // With restart markers, all but the damaged interval is sound.
    let sound = leaves(LAYOUTS[1]);
    let at = sound.markers(0xd0..0xd8)[6] + 100;
    let share = analyze(&sound.spliced(at..at + 200, &[0; 200])).decoded_share.unwrap();
    assert!((15.0 / 16.0..1.0).contains(&share), "{share}");
}

#[test]
fn padding_is_counted_and_harmless() {
    let mut rng = fastrand::Rng::with_seed(4);
    let noise: Vec<_> = (0..90).map(|_| rng.u8(..0xff)).collect();
    for layout in &LAYOUTS[..3] {
        let sound = leaves(*layout);
        let end = sound.len() - 2;
        for junk in [&[0][..], &[0; 3000], &[0x20; 9], b"made by some camera", &noise] {
            let record = analyze(&sound.spliced(end..end, junk));
            assert_eq!((record.status, record.extra_bytes), (Status::Ok, Some(junk.len() as u64)));
            assert_eq!(record.psnr, analyze(&sound).psnr);
        }
        for instead_of_the_end in [&[0; 500][..], b"\r\n", b"\n"] {
            assert_eq!(analyze(&[&sound[..end], instead_of_the_end].concat()).status, Status::Ok);
        }
    }
}

#[test]
fn a_picture_cropped_by_its_header_or_by_dnl_is_whole() {
    let sound = leaves(PLAIN);
    let (height, end) = (sound.segments(0xc0)[0].start + 5, sound.len() - 2);
    let cropped = analyze(&sound.spliced(height..height + 2, &200u16.to_be_bytes()));
    assert!(cropped.status == Status::Ok && cropped.extra_bytes > Some(1000));

    let ended = sound.spliced(end..end, &segment(0xdc, &256u16.to_be_bytes()));
    let record = analyze(&ended.spliced(height..height + 2, &1000u16.to_be_bytes()));
    assert_eq!((record.status, record.height), (Status::Ok, Some(256)));
}

#[test]
fn bars_collages_and_flat_shapes_are_no_damage() {
    let (photo, other) = (dead_leaves(256, 192, 1), dead_leaves(256, 192, 2));
    let is_past_bend = |x: usize, y: usize| y >= 96 || y >= 80 && x >= 112;
    let pictures: [&dyn Fn(usize, usize, usize) -> u8; 4] = [
        &|_, y, index| if (32..160).contains(&y) { photo.samples[index] } else { 0 },
        &|x, y, index| if is_past_bend(x, y) { other.samples[index] } else { photo.samples[index] },
        &|x, y, _| if is_past_bend(x, y) { 200 } else { 90 },
        &|_, _, _| 255,
    ];
    for sample in pictures {
        let samples = (0..256 * 192 * 3).map(|i| sample(i / 3 % 256, i / 3 / 256, i)).collect();
        let picture = Rgb { width: 256, height: 192, samples };
        for settings in [Settings::libjpeg(10), Settings::libjpeg(95), Settings::mozjpeg(75)] {
            let file = transcode(&encode(&picture, settings), Layout { optimize: true, ..PLAIN });
            assert_eq!(analyze(&file).status, Status::Ok);
        }
    }
}

#[test]
fn a_cut_lossless_file_is_partial() {
    let samples: Vec<_> = dead_leaves(64, 64, 3).samples.into_iter().map(u16::from).collect();
    let whole = lossless(64, 3, 8, &samples);
    let record = analyze(&whole);
    assert_eq!((record.status, record.decoded_share), (Status::Ok, Some(1.0)));
    for end in [&[][..], &[0xff, 0xd9]] {
        let record = partial(&[&whole[..whole.len() / 2], end].concat(), "truncated");
        assert!((0.4..0.6).contains(&record.decoded_share.unwrap()));
        assert!((24..=40).contains(&record.damage_y.unwrap()));
    }
}

#[test]
fn zeros_at_the_end_of_a_lossless_file_are_damage_unless_they_are_its_picture() {
    let mut samples: Vec<_> = dead_leaves(64, 64, 3).samples.into_iter().map(u16::from).collect();
    let mut file = lossless(64, 3, 8, &samples);
    let (middle, end) = (file.len() / 2, file.len() - 2);
    file[middle..end].fill(0);
    let record = partial(&file, "foreign_data");
    assert!(record.damage_offset.unwrap().abs_diff(middle as u64) <= 2);
    samples[64 * 3 * 20..].fill(0);
    assert_eq!(analyze(&lossless(64, 3, 8, &samples)).status, Status::Ok);
}

#[test]
fn whatever_is_partial_has_a_place_within_the_file_and_the_picture() {
    let (mut rng, mut options, mut placed) = (fastrand::Rng::with_seed(5), Options::default(), 0);
    options.limits.max_pixels = 1 << 15;
    let kinds = ["baseline", "grey", "restarts", "progressive", "arithmetic-progressive"];
    let files = kinds.map(|kind| corpus(&format!("small-{kind}.jpg")));
    for sound in files.into_iter().chain([lossless(9, 1, 8, &[7; 180])]) {
        for _ in 0..300 {
            let file = sound.mutated(&mut rng);
            let record = analyze_with(&file, &options);
            assert_eq!(record.status == Status::Partial, record.damage_y.is_some(), "{file:02x?}");
            if let Some(offset) = record.damage_offset {
                assert!(offset <= file.len() as u64 && record.damage_y < record.height);
                placed += 1;
            }
        }
    }
    assert!(placed > 300, "only {placed} mutants were damaged");
}

#[test]
fn threads_do_not_change_what_is_found() {
    let picture = dead_leaves(1280, 1024, 6);
    let layout = Layout { restart_interval: 80 * 8, ..PLAIN };
    let sound = transcode(&encode(&picture, Settings::libjpeg(97)), layout);
    let at = sound.markers(0xd0..0xd8)[5] + 5000;
    let file = sound.spliced(at..at + 1000, &[]);
    let mut options = Options::default();
    options.threads = 3;
    assert!(sound.len() > 300_000, "too small to be shared");
    assert_eq!(analyze(&file).status, Status::Partial);
    assert_eq!(analyze_with(&file, &options), analyze(&file));
    assert_eq!(analyze_with(&sound, &options), analyze(&sound));
}

#[test]
#[ignore = "reads ../shared"]
fn no_public_file_that_libjpeg_reads_cleanly_is_accused() {
    for file in shared::jpegs() {
        let record = analyze(&file.bytes);
        let is_sound = file.row["djpeg_exit"] == "0" || file.name.starts_with("jpegsuite/");
        if is_sound && !record.warnings.contains(&"unfinished_progression") {
            assert_ne!(record.status, Status::Partial, "{}: {:?}", file.name, record.warnings);
        }
        assert_eq!(record.status == Status::Partial, record.damage_y.is_some(), "{}", file.name);
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_collected_cases_are_judged_rightly() {
    let sound = ["empty-dht-fails-strict", "jpeg-js-q50", "stray-marker-clean"];
    for path in shared::files("cases/damage") {
        let record = analyze(&std::fs::read(&path).unwrap());
        let is_sound = sound.iter().any(|name| path.file_stem().unwrap() == *name);
        assert_eq!(record.status, if is_sound { Status::Ok } else { Status::Partial }, "{path:?}");
    }
    let record = analyze(&shared::read("cases/other/dnl-smaller.jpg"));
    assert_eq!((record.status, record.height), (Status::Ok, Some(136)));
}

#[test]
fn exif_is_read_whatever_pads_its_name() {
    let tiff = b"MM\0*\0\0\0\x08\0\x01\x01\x31\0\x02\0\0\0\x04Pix\0\0\0\0\0";
    for pad in [0, 0xff] {
        let exif = segment(0xe1, &[&b"Exif\0"[..], &[pad], tiff].concat());
        let record = analyze(&corpus("small-baseline.jpg").spliced(2..2, &exif));
        assert_eq!(record.claimed_software.as_deref(), Some("Pix"));
    }
}
