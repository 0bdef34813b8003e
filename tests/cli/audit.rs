//! `audit`.

use crate::{Run, column, jpegauge};

const FILES: &str = "corpus/leaves-q20.jpg corpus/leaves-q92.jpg corpus/leaves-mozjpeg-q75.jpg corpus/leaves-q45-then-q95.jpg corpus/small-grey.jpg";

#[test]
fn each_rule_fails_the_files_that_break_it() {
    for (rule, failing) in [
        ("--min-quality 50", "leaves-q20"),
        ("--max-quality 92", "leaves-q45-then-q95"),
        ("--max-bpp 1.5", "leaves-q92 leaves-q45-then-q95 small-grey"),
        ("--subsampling 444,4:2:2", "leaves-q20 leaves-q92 leaves-mozjpeg-q75 leaves-q45-then-q95"),
        ("--encoder ijg,jpegli", "leaves-mozjpeg-q75"),
        ("--no-recompressed", "leaves-q45-then-q95"),
        ("--strict", "small-grey"),
    ] {
        let expected: String =
            failing.split(' ').map(|name| format!("corpus/{name}.jpg\0")).collect();
        assert_eq!(
            jpegauge(&format!("audit {FILES} {rule} --list fail -0")).exits(1).0,
            expected,
            "{rule}"
        );
    }
}

#[test]
fn the_psnr_rule_counts_earlier_saves() {
    let files = "corpus/leaves-q92.jpg corpus/leaves-q45-then-q95.jpg";
    assert_eq!(
        jpegauge(&format!("audit {files} --min-psnr 39 --list pass")).exits(1).0,
        "corpus/leaves-q92.jpg\n"
    );
    let rows = jpegauge(&format!("audit {files} --min-psnr 39 --format json")).json(1);
    assert_eq!(column(&rows, "verdict"), ["pass", "fail"]);
    assert!(rows[1]["psnr"].as_f64() > Some(39.0) && rows[1]["broken_rules"][0] == "min-psnr");
}

#[test]
fn breaches_come_with_their_values_and_then_the_distribution() {
    insta::assert_snapshot!(
        jpegauge(&format!("audit {FILES} --min-quality 50 --no-recompressed")).exits(1).0
    );
    assert!(jpegauge(&format!("audit {FILES}")).exits(0).0.starts_with("Encoder"));
}

#[test]
fn an_unreadable_file_or_an_impossible_policy_is_an_error() {
    assert_eq!(jpegauge("audit Cargo.toml --min-quality 50 --list fail").exits(2).0, "");
    jpegauge("audit corpus --min-quality 80 --max-quality 70").exits(2);
}

#[test]
fn a_file_without_an_estimate_is_judged_by_its_npsnr() {
    let icon = testkit::libjpeg::encode(
        &testkit::dead_leaves(16, 16, 1),
        testkit::libjpeg::Settings::libjpeg(90),
    );
    jpegauge("audit - --min-psnr 30").write_stdin(icon.clone()).exits(0);
    assert!(jpegauge("audit - --min-psnr 60").write_stdin(icon).exits(1).0.contains("nPSNR"));
}
