//! The public test files in `../shared/jpegs`.

use jpegauge_parser::{Limits, Process, parse};
use testkit::{libjpeg, reference, shared};

use crate::{picture, read};

#[test]
#[ignore = "reads ../shared"]
fn whatever_libjpeg_reads_cleanly_has_its_coefficients() {
    let clean: Vec<_> = shared::jpegs().filter(|file| file.row["djpeg_exit"] == "0").collect();
    let differs = |file: &&shared::Jpeg| {
        let expected = libjpeg::read_coefficients(&file.bytes).expect(&file.name);
        !read(&file.bytes).is_ok_and(|read| picture(&read) == expected)
    };
    let differing: Vec<_> = clean.iter().filter(differs).map(|file| &file.name).collect();
    assert_eq!(differing, [""; 0]);
    assert!(clean.len() > 300, "only {} files were compared", clean.len());
    println!("{} files equal libjpeg's", clean.len());
}

#[test]
#[ignore = "reads ../shared"]
fn whatever_libjpeg_reads_with_a_warning_is_read() {
    let warned: Vec<_> = shared::jpegs().filter(|file| file.row["djpeg_exit"] == "2").collect();
    assert!(!warned.is_empty());
    for file in &warned {
        assert!(read(&file.bytes).is_ok(), "{}", file.name);
    }
    println!("{} files were read", warned.len());
}

/// libjpeg's 8-bit build reads neither kind. jpegsuite codes each picture in several ways.
#[test]
#[ignore = "reads ../shared"]
fn twelve_bit_and_dnl_files_equal_the_plain_decoder_on_their_twins() {
    let mut compared = 0;
    for file in shared::jpegs().filter(|file| file.name.starts_with("jpegsuite/")) {
        let name = file.name.rsplit('/').next().unwrap();
        let is_dct = parse(&file.bytes, &Limits::default())
            .is_ok_and(|structure| structure.frame.process != Process::Lossless);
        if is_dct && (name.contains("x12_") || name.contains("dnl")) {
            let twin = name.replace("dnl", "grayscale");
            let twin = shared::read(&format!("jpegs/jpegsuite/extended_huffman/{twin}"));
            let read = read(&file.bytes).expect(&file.name);
            assert!(Some(picture(&read)) == reference::decode(&twin), "{}", file.name);
            assert_eq!(read.warnings, [], "{}", file.name);
            compared += 1;
        }
    }
    assert!(compared > 20, "only {compared} files were compared");
    println!("{compared} files equal their twins");
}
