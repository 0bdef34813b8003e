//! Files that bend the rules and lose nothing, and files of other kinds.

use fastrand::Rng;
use jpegauge_parser::{Color, ErrorKind, Limits, Warning, parse};
use testkit::writer::{Scan, Script, segment, write};
use testkit::{Edit, Picture, corpus, libjpeg};

use crate::{picture, read};

#[track_caller]
fn assert_same(odd: &[u8], clean: &[u8], warnings: &[Warning]) {
    let read = read(odd).unwrap();
    assert_eq!((&read.warnings[..], read.decoded_share), (warnings, 1.0));
    assert!(Some(picture(&read)) == libjpeg::read_coefficients(clean), "the coefficients differ");
}

#[test]
fn a_webcam_frame_without_huffman_tables_takes_those_of_annex_k() {
    let clean = corpus("small-baseline.jpg");
    let tables = clean.segments(0xc4);
    let odd = clean.spliced(tables[0].start..tables[3].end, &[]);
    assert_same(&odd, &clean, &[Warning::MissingHuffmanTables]);
}

#[test]
fn an_empty_huffman_segment_is_passed_over() {
    let clean = corpus("small-baseline.jpg");
    assert_same(&clean.spliced(2..2, &segment(0xc4, &[])), &clean, &[Warning::EmptySegment]);
}

#[test]
fn fill_bytes_may_stand_before_any_marker() {
    for name in ["small-restarts.jpg", "small-progressive.jpg", "small-arithmetic.jpg"] {
        let clean = corpus(name);
        let markers = clean.markers(0xc0..0xff).into_iter().skip(1).rev();
        let odd = markers.fold(clean.clone(), |odd, at| odd.spliced(at..at, &[0xff; 3]));
        assert_same(&odd, &clean, &[]);
    }
}

#[test]
fn junk_between_segments_is_skipped() {
    let clean = corpus("small-baseline.jpg");
    let at = clean.segments(0xc0)[0].start;
    assert_same(&clean.spliced(at..at, b"\0junk\xff\0"), &clean, &[Warning::JunkBetweenSegments]);
}

#[test]
fn junk_before_a_restart_marker_is_skipped() {
    let baseline = corpus("small-baseline.jpg");
    for progressive in [false, true] {
        let layout = libjpeg::Layout { progressive, restart_interval: 2, ..Default::default() };
        let clean = libjpeg::transcode(&baseline, layout);
        for at in clean.markers(0xd0..0xd8) {
            for junk in [&b"\0"[..], b"some junk", &[0x5a; 5000]] {
                assert_same(&clean.spliced(at..at, junk), &clean, &[Warning::ExtraScanData]);
            }
        }
    }
}

#[test]
fn the_end_marker_may_be_missing() {
    for kind in ["baseline", "restarts", "progressive", "arithmetic", "arithmetic-progressive"] {
        let clean = corpus(&format!("small-{kind}.jpg"));
        assert_same(&clean[..clean.len() - 2], &clean, &[Warning::MissingEoi]);
    }
}

#[test]
fn a_sequential_scan_may_have_zeros_for_its_parameters() {
    let clean = corpus("small-baseline.jpg");
    let end = clean.segments(0xda)[0].end;
    assert_same(&clean.spliced(end - 3..end, &[0; 3]), &clean, &[Warning::BadScanParameters]);
}

/// F.1.2.3 asks for ones, but some cameras pad with zeros.
#[test]
fn the_last_byte_may_be_padded_with_zeros() {
    for quality in 40..70 {
        let scene = testkit::dead_leaves(24, 16, 5);
        let clean = libjpeg::encode(&scene, libjpeg::Settings::libjpeg(quality));
        let (last, expected) = (clean.len() - 3, libjpeg::read_coefficients(&clean));
        let padded =
            (1..8).map(|bits| clean.spliced(last..last + 1, &[clean[last] & 0xff << bits]));
        for odd in padded.take_while(|odd| libjpeg::read_coefficients(odd) == expected) {
            let read = read(&odd).unwrap();
            assert!(Some(picture(&read)) == expected && read.decoded_share == 1.0);
        }
    }
}

#[test]
fn each_component_may_have_its_own_dc_scan_and_luma_may_be_sampled_below_chroma() {
    let mut rng = Rng::with_seed(3);
    let mut picture = Picture::blank(50, 35, 8, &[(1, 1), (2, 2), (2, 1)]);
    picture.randomize(&mut rng);
    let scan =
        |band, index| Scan { components: vec![index], band, bits: (0, 0), restart_interval: 0 };
    let scans = [(0, 0), (1, 63)].into_iter().flat_map(|band| (0..3).map(move |i| scan(band, i)));
    let odd = write(&picture, &Script { progressive: true, scans: scans.collect() }, &mut rng);
    assert_same(&odd, &write(&picture, &Script::interleaved(&picture, 0), &mut rng), &[]);
}

#[test]
fn thumbnails_and_trailers_are_not_the_picture() {
    let (clean, other) = (corpus("small-baseline.jpg"), corpus("leaves-q20.jpg"));
    let exif = segment(0xe1, &[b"Exif\0\0", &other[..]].concat());
    let odd = [&clean.spliced(2..2, &exif)[..], &other, b"\0\0\0\x18ftypmp42"].concat();
    assert_same(&odd, &clean, &[]);
}

#[test]
fn a_dnl_segment_gives_the_height() {
    let clean = corpus("small-baseline.jpg");
    let (height, end) = (clean.segments(0xc0)[0].start + 5, clean.len() - 2);
    let odd = clean.spliced(end..end, &segment(0xdc, &clean[height..height + 2]));
    assert_same(&odd.spliced(height..height + 2, &[0, 0]), &clean, &[]);
}

#[test]
fn colour_is_decided_as_libjpeg_does() {
    let jfif = segment(0xe0, b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0");
    let adobe = |transform| segment(0xee, &[b"Adobe\0\x64\0\0\0\0", &[transform][..]].concat());
    for (components, markers, expected) in [
        (1, vec![], Color::Grey),
        (3, vec![], Color::YCbCr),
        (3, adobe(0), Color::Rgb),
        (3, adobe(1), Color::YCbCr),
        (3, [jfif, adobe(0)].concat(), Color::YCbCr),
        (4, vec![], Color::Cmyk),
        (4, adobe(0), Color::Cmyk),
        (4, adobe(2), Color::Ycck),
    ] {
        let picture = Picture::blank(8, 8, 8, &vec![(1, 1); components]);
        let file = write(&picture, &Script::interleaved(&picture, 0), &mut Rng::with_seed(0));
        assert_eq!(read(&file.spliced(2..2, &markers)).unwrap().frame.color, expected);
    }
}

#[test]
fn other_formats_are_named() {
    let frame =
        |marker| [&[0xff, 0xd8][..], &segment(marker, &[8, 0, 8, 0, 8, 1, 1, 17, 0])].concat();
    for (bytes, kind, name) in [
        (&frame(0xde)[..], ErrorKind::Unsupported, "hierarchical JPEG"),
        (&frame(0xf7), ErrorKind::Unsupported, "JPEG-LS"),
        (b"\0\0\0\x0cjP  \r\n\x87\n", ErrorKind::NotJpeg, "JPEG 2000"),
        (b"\xff\x4f\xff\x51", ErrorKind::NotJpeg, "JPEG 2000"),
        (b"\xff\x0a\0\0", ErrorKind::NotJpeg, "JPEG XL"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", ErrorKind::NotJpeg, "HEIC"),
        (b"\0\0\0\x18ftypmif1\0\0\0\0mif1avif", ErrorKind::NotJpeg, "AVIF"),
        (b"\n<!DOCTYPE html><title>404</title>", ErrorKind::NotJpeg, "HTML page"),
        (b"", ErrorKind::NotJpeg, "empty"),
    ] {
        let error = parse(bytes, &Limits::default()).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(name), "{name}: {error}");
    }
}
