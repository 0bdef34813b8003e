//! Pictures in containers: each gives the record that it gives as a loose file.

mod archives;
pub mod documents;
mod embedded;
mod pdf;
pub mod writers;

use std::sync::{Arc, Mutex};

use jpegauge::source::{Omission, Search};
use jpegauge::{Options, Record};
use testkit::corpus;

fn pictures() -> [Vec<u8>; 3] {
    ["baseline", "progressive", "grey"].map(|kind| corpus(&format!("small-{kind}.jpg")))
}

/// A JPEG of R, G and B with no segment that says so, and the same with Adobe's.
fn unmarked_rgb() -> (Vec<u8>, Vec<u8>) {
    let mut settings = testkit::libjpeg::Settings::libjpeg(80);
    settings.sampling = Some((1, 1));
    let file = testkit::libjpeg::encode(&testkit::dead_leaves(64, 64, 1), settings);
    assert_eq!(&file[6..10], b"JFIF");
    let adobe = b"\xff\xee\0\x0eAdobe\0\x64\0\0\0\0\0";
    ([&file[..2], &file[20..]].concat(), [&file[..2], adobe, &file[20..]].concat())
}

/// The same JPEG with a JFIF segment, which stands for YCbCr.
fn with_jfif(file: &[u8]) -> Vec<u8> {
    [&pictures()[0][..20], &file[2..]].concat()
}

/// The records of a file named `x`, and what was left out.
fn found(file: &[u8], adjust: impl FnOnce(&mut Search)) -> (Vec<Record>, Vec<Omission>) {
    let (options, omissions) = (Options::default(), Arc::new(Mutex::new(Vec::new())));
    let (mut search, heard) = (Search::new(&options), Arc::clone(&omissions));
    search.on_omission(move |_, omission| heard.lock().unwrap().push(omission));
    adjust(&mut search);
    let records = search.bytes("x", file.to_vec()).map(|item| item.record(&options)).collect();
    (records, omissions.lock().unwrap().clone())
}

fn records(file: &[u8]) -> Vec<Record> {
    found(file, |_| {}).0
}

/// The records of loose files, under other names.
fn loose(files: &[(&str, &[u8])]) -> Vec<Record> {
    let record = |&(name, bytes): &(&str, &[u8])| {
        let mut record = jpegauge::analyze(bytes);
        record.path = Some(name.split('/').collect::<std::path::PathBuf>().display().to_string());
        record
    };
    files.iter().map(record).collect()
}

/// Each record's error, or its status.
fn outcomes(records: &[Record]) -> Vec<String> {
    let outcome = |record: &Record| record.error.clone().unwrap_or(format!("{:?}", record.status));
    records.iter().map(outcome).collect()
}

#[test]
fn an_error_has_a_kind_and_names_its_limit_for_the_caller() {
    let mut options = Options::default();
    options.limits.max_pixels = 100;
    for (caller, way) in [
        (jpegauge::Caller::Rust, "Limits::max_pixels"),
        (jpegauge::Caller::CommandLine, "--max-pixels"),
        (jpegauge::Caller::Python, "limits=Limits(max_pixels=...)"),
    ] {
        options.caller = caller;
        let error = jpegauge::try_analyze(&pictures()[0], &options).unwrap_err();
        assert_eq!(error.kind(), jpegauge::ErrorKind::TooLarge);
        assert_eq!(error.to_string(), format!("over the limit of 100 pixels; raise it with {way}"));
    }
}

/// No cut may pass for a whole file, and no change may stop the search.
#[test]
fn cutting_and_mutating_each_kind_never_panics() {
    let [a, b, _] = &pictures();
    let members: writers::Members = &[("a.jpg", a), ("deflated.jpg", b)];
    let shard = writers::tar(members);
    let mut rng = fastrand::Rng::with_seed(1);
    for file in [
        writers::zip(members),
        writers::gzip(&shard),
        writers::zstd(&shard),
        writers::bzip2(&shard),
        writers::dicom("1.2.840.10008.1.2.4.50", &[a, b], 300),
        pdf::album(),
        documents::tiled(false).0,
        documents::tiled(true).0,
    ] {
        let whole = records(&file);
        for round in 0..120 {
            // The last bytes of a PDF and a TIFF file end a line and a list.
            let (cut, omissions) = found(&file[..rng.usize(..file.len() - 8)], |_| {});
            assert!(cut != whole && !(cut.is_empty() && omissions.is_empty()));
            let mut changed = file.clone();
            for _ in 0..4 {
                let ends =
                    [rng.usize(..64), file.len() - 1 - rng.usize(..200), rng.usize(..file.len())];
                changed[rng.choice(ends).unwrap()] = rng.u8(..);
            }
            let (records, omissions) = found(&changed, |search| search.embedded = round % 2 == 0);
            assert!(!(records.is_empty() && omissions.is_empty()));
        }
    }
}
