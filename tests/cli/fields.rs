//! `--fields`: the columns and their order.

use crate::{Run, jpegauge};

const FILES: &str = "corpus/leaves-q75.jpg corpus/small-grey.jpg";

#[test]
fn every_format_has_the_columns_in_their_order() {
    let written = |format| {
        jpegauge(&format!("{FILES} --fields color,path --fields width -f {format}")).exits(0).0
    };
    assert!(written("csv").starts_with("color,path,width\nycbcr,corpus/leaves-q75.jpg,384\ngrey,"));
    let first = r#"{"color":"ycbcr","path":"corpus/leaves-q75.jpg","width":384}"#;
    assert!(written("jsonl").starts_with(&format!("{first}\n{{")));
    assert!(written("json").starts_with(&format!("[\n{first},\n{{")));
    let table = "color  path                   width\nycbcr  corpus/leaves-q75.jpg    384\ngrey   ";
    assert!(written("text").starts_with(table), "{}", written("text"));
}

#[test]
fn a_failure_is_named_and_keeps_its_row_whatever_the_fields() {
    let (rows, errors) =
        jpegauge("README.md corpus/leaves-q75.jpg --fields quality -f csv").exits(2);
    assert_eq!(rows, "quality\n\"\"\n75.0\n");
    assert!(errors.starts_with("jpegauge: README.md: not a JPEG"));
}

#[test]
fn standard_input_has_its_length() {
    let file = testkit::corpus("leaves-q75.jpg");
    let expected = format!("bytes,ijg_quality\n{},75\n", file.len());
    assert_eq!(
        jpegauge("- --fields bytes,ijg_quality -f csv").write_stdin(file).exits(0).0,
        expected
    );
}

#[test]
fn a_wrong_name_stops_the_run_before_it_starts() {
    let (rows, errors) = jpegauge("corpus --fields path,npsrn -f csv").exits(2);
    assert_eq!(rows, "");
    assert_eq!(errors, "jpegauge: there is no field named npsrn; did you mean npsnr?\n");
}

#[test]
fn a_field_of_the_pixels_is_empty_without_the_flag_and_says_so() {
    let arguments = "corpus/leaves-q75.jpg --fields npbm -f jsonl";
    let (rows, errors) = jpegauge(arguments).exits(0);
    assert_eq!(rows, "{\"npbm\":null}\n");
    assert_eq!(errors, "jpegauge: warning: without --pixel, a JPEG has no npbm\n");
    let (rows, errors) = jpegauge(&format!("{arguments} --pixel")).exits(0);
    assert!(!rows.contains("null") && errors.is_empty());
}

#[test]
fn an_audit_takes_its_own_columns_too_and_judges_by_all() {
    let arguments = format!("audit {FILES} --max-side 200 --fields verdict,color,broken_rules");
    let (rows, _) = jpegauge(&format!("{arguments} -f csv")).exits(1);
    assert_eq!(rows, "verdict,color,broken_rules\nfail,ycbcr,max-side\npass,grey,\n");
    let (_, errors) = jpegauge(&format!("{arguments},verdikt")).exits(2);
    assert!(errors.ends_with("did you mean verdict?\n"));
}
