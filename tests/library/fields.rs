//! A field has the same value however it is asked for, and the headers are read alone if they can be.

use jpegauge::source::{Item, Search};
use jpegauge::{Fields, Options, Record};
use serde_json::{Value, json, to_value};
use testkit::libjpeg::{Settings, encode};
use testkit::writer::{Scan, Script, write};
use testkit::{Edit, Picture, corpus, dead_leaves, shared};

use crate::source::{documents, writers};

const OF_HEADERS: &str =
    "width,height,bytes,subsampling,encoder,quality,ijg_quality,claimed_comment";

fn segment(marker: u8, payload: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(payload.len() as u16 + 2).to_be_bytes(), payload].concat()
}

/// Each field alone, and some mixtures, against the whole record.
fn assert_same_values(item: &Item, options: &Options, names: &[&str]) {
    let whole = to_value(item.record(options)).unwrap();
    let mut rng = fastrand::Rng::with_seed(whole["bytes"].as_u64().unwrap_or(0));
    let mixtures: Vec<Vec<&str>> = (0..3).map(|_| rng.choose_multiple(names.to_vec(), 4)).collect();
    for chosen in names.chunks(1).chain(mixtures.iter().map(Vec::as_slice)) {
        let fields = Fields::new(chosen).unwrap();
        let row = to_value(fields.row(&item.record_of(&fields, options))).unwrap();
        let expected = chosen.iter().map(|&name| (name.to_owned(), whole[name].clone()));
        assert_eq!(row, Value::Object(expected.collect()), "{item:?}, {options:?}");
    }
}

fn all_names() -> Vec<&'static str> {
    Fields::default().names().collect()
}

/// A file with a scan for each component, which is longer than the first read.
fn scan_by_scan(progressive: bool) -> Vec<u8> {
    let mut picture = Picture::blank(96, 96, 8, &[(1, 1); 3]);
    let mut rng = fastrand::Rng::with_seed(1);
    picture.randomize(&mut rng);
    let band = (0, if progressive { 0 } else { 63 });
    let scan = |each| Scan { components: vec![each], band, bits: (0, 0), restart_interval: 0 };
    let file =
        write(&picture, &Script { progressive, scans: (0..3).map(scan).collect() }, &mut rng);
    let second = file.markers(0xda..0xdb)[1];
    file.spliced(second..second, &segment(0xfe, &[b' '; 5000]))
}

fn odd_files() -> Vec<(&'static str, Vec<u8>)> {
    let plain = encode(&dead_leaves(128, 112, 1), Settings::libjpeg(96));
    let (height, end) = (plain.segments(0xc0)[0].start + 5, plain.len() - 2);
    let with_dnl = |rows: u8| plain.spliced(end..end, &segment(0xdc, &[0, rows]));
    let metadata = [segment(0xe2, &[0; 65000]).repeat(2), segment(0xfe, b"behind it")].concat();

    let (sequential, progressive) = (scan_by_scan(false), scan_by_scan(true));
    let before = |file: &[u8], scan: usize, inserted: &[u8]| {
        let at = file.markers(0xda..0xdb)[scan];
        file.spliced(at..at, inserted)
    };
    let tables = segment(0xdb, &[0, 1, 2].map(|id| [&[id][..], &[7; 64]].concat()).concat());

    // With steps of 1 and jpegli's layout, only the coefficients tell the encoder.
    let mut picture = Picture::blank(96, 96, 8, &[(1, 1); 3]);
    for plane in &mut picture.planes {
        plane.steps = [1; 64];
        plane.blocks.fill(std::array::from_fn(|index| [0, 0, 1, -1, 2, -2, 2][index % 7]));
    }
    let finest = crate::written(&picture);
    let ones = segment(0xdb, &[0, 1, 2].map(|id| [&[id][..], &[1; 64]].concat()).concat());
    let tie = finest.spliced(2..2, &ones);
    assert_eq!(jpegauge::analyze(&tie).encoder, Some("jpegli"));

    vec![
        ("metadata.jpg", plain.spliced(20..20, &metadata)),
        ("late-height.jpg", with_dnl(112).spliced(height..height + 2, &[0, 0])),
        ("reduced-height.jpg", with_dnl(104)),
        ("reduced-and-padded.jpg", [with_dnl(104), vec![0; 2000]].concat()),
        ("reduced-progressive.jpg", before(&progressive, 1, &segment(0xdc, &[0, 88]))),
        ("late-tables.jpg", before(&sequential, 2, &tables)),
        ("late-tables-progressive.jpg", before(&progressive, 2, &tables)),
        ("tie.jpg", tie),
        ("cut.jpg", plain[..6000].to_vec()),
        ("cut-in-headers.jpg", plain.spliced(20..20, &metadata)[..70000].to_vec()),
        ("zeros.jpg", plain.spliced(5000..5400, &[0; 400])),
        ("no-height.jpg", plain.spliced(height..height + 2, &[0, 0])),
        ("lossless.jpg", testkit::lossless(4, 1, 8, &[9; 16])),
        ("page.jpg", b"<html>".repeat(1000)),
        ("empty.jpg", Vec::new()),
        ("arithmetic.jpg", corpus("small-arithmetic-progressive.jpg")),
        ("grey.jpg", corpus("small-grey.jpg")),
        ("bitmap.png", corpus("small.png")),
        ("tiled.tif", documents::tiled(false).0),
    ]
}

#[test]
fn all_fields_are_the_record() {
    let record = jpegauge::analyze(&corpus("leaves-q45-then-q95.jpg"));
    let row = serde_json::to_string(&Fields::default().row(&record)).unwrap();
    assert_eq!(row, serde_json::to_string(&record).unwrap());
}

#[test]
fn a_field_has_the_same_value_however_it_is_asked_for() {
    let (options, folder, files) = (Options::default(), tempfile::tempdir().unwrap(), odd_files());
    for (name, bytes) in &files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        assert_same_values(&Item::file(folder.path().join(name)), &options, &all_names());
    }
    let resaved = Item::from_bytes("resaved", corpus("leaves-q45-then-q95.jpg"));
    assert_same_values(&resaved, &options, &all_names());

    let members: Vec<_> = files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect();
    // A frame that DICOM says is RGB gains a segment, and so has another length.
    let full = Settings { sampling: Some((1, 1)), ..Settings::libjpeg(96) };
    let unmarked = encode(&dead_leaves(96, 96, 1), full).spliced(2..20, &[]);
    let syntax = "1.2.840.10008.1.2.4.50";
    let (dicom, at) = (writers::dicom(syntax, &[&unmarked], 1 << 20), 140 + syntax.len());
    let dicom = dicom.spliced(at..at, b"\x28\0\x04\0CS\x04\0RGB ");
    for archive in [writers::zip(&members), writers::tar(&members), dicom] {
        for item in Search::new(&options).bytes("archive", archive) {
            assert_same_values(&item, &options, &Vec::from_iter(OF_HEADERS.split(',')));
        }
    }
}

#[test]
fn the_pixel_path_changes_a_field_alike_however_it_is_asked_for() {
    let first = testkit::libjpeg::decode(&encode(&dead_leaves(136, 136, 2), Settings::libjpeg(40)));
    let cropped = first.cropped(3, 5);
    let luma: Vec<_> = cropped.luma().into_iter().map(u16::from).collect();
    let names = "npsnr,psnr,ssimulacra2,saves,first_offset_x,npbm,warnings,status,width";
    for (name, bytes) in [
        ("jpeg", encode(&cropped, Settings::libjpeg(95))),
        ("lossless", testkit::lossless(cropped.width, 1, 8, &luma)),
        ("bitmap", crate::png(&cropped)),
    ] {
        assert_eq!(crate::with_pixels(&bytes).first_offset_x, Some(5), "{name}");
        let (item, mut options) = (Item::from_bytes(name, bytes), Options::default());
        for modes in [(true, false), (false, true)] {
            (options.pixel, options.pixel_for_suspects) = modes;
            assert_same_values(&item, &options, &Vec::from_iter(names.split(',')));
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_field_of_a_public_file_has_the_same_value_however_it_is_asked_for() {
    // One field of each stage that decodes, since the files are many.
    let names = "status,warnings,npsnr,saves,ssimulacra2,error,bits_per_pixel,color,table_digest";
    let names: Vec<_> = names.split(',').chain(OF_HEADERS.split(',')).collect();
    for file in shared::jpegs() {
        let item = Item::file(shared::path("jpegs").join(file.name));
        assert_same_values(&item, &Options::default(), &names);
    }
}

#[test]
fn what_is_not_read_cannot_fail() {
    let (fields, mut options) = (OF_HEADERS.parse().unwrap(), Options::default());
    let error_of =
        |item: &Item, fields: &Fields, options: &Options| item.record_of(fields, options).error;
    options.limits.max_scans = 4;
    let progressive = testkit::libjpeg::Layout { progressive: true, ..Default::default() };
    let file = testkit::libjpeg::transcode(&corpus("leaves-q92.jpg"), progressive);
    let item = Item::from_bytes("many-scans", file);
    assert_eq!(error_of(&item, &fields, &options), None);
    assert!(error_of(&item, &"error".parse().unwrap(), &options).is_some());

    options.limits.max_bytes = 10_000;
    assert_eq!(error_of(&item, &fields, &options), item.record(&options).error);
}

#[cfg(target_os = "linux")]
#[test]
fn settings_take_a_few_kilobytes_of_a_file() {
    let bytes_read = || -> u64 {
        let counts = std::fs::read_to_string("/proc/thread-self/io").unwrap();
        counts.lines().next().unwrap().strip_prefix("rchar: ").unwrap().parse().unwrap()
    };
    let path =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/leaves-q45-then-q95.jpg");
    let before = bytes_read();
    let record = Item::file(path).record_of(&OF_HEADERS.parse().unwrap(), &Options::default());
    assert!(bytes_read() - before < 6000);
    assert_eq!((record.quality, record.height), (Some(95.0), Some(256)));
    assert!(record.bytes > Some(25_000));
}

#[test]
fn other_fields_are_empty() {
    let item = Item::from_bytes("name", corpus("small-baseline.jpg"));
    let record = item.record_of(&"precision".parse().unwrap(), &Options::default());
    let mut expected = to_value(Record::default()).unwrap();
    (expected["path"], expected["precision"]) = (json!("name"), json!(8));
    assert_eq!(to_value(record).unwrap(), expected);
}

#[test]
fn a_wrong_name_gets_a_suggestion() {
    let refusal = |names: &str| names.parse::<Fields>().unwrap_err().to_string();
    assert_eq!(refusal("path,qualty"), "there is no field named qualty; did you mean quality?");
    assert!(refusal("nPSNR").ends_with("did you mean npsnr?"));
    assert!(refusal("ijg-quality").ends_with("did you mean ijg_quality?"));
    assert!(refusal("camera").ends_with("did you mean claimed_camera?"));
    assert!(refusal("iso").contains("the fields are path, status, error"));
    assert_eq!(refusal("psnr, psnr"), "the field psnr is named twice");
    assert_eq!(refusal("psnr,"), "a field's name is empty");
    assert!(Fields::new([""; 0]).is_err());
}
