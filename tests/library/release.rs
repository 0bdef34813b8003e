//! A program written against release 0.1.0. It names everything that the two crates made public
//! then, with its type, so it must keep compiling as it stands.

use std::fmt::Debug;

use serde::Serialize;
use testkit::corpus;

fn is_data<T: Clone + Debug + Send + Sync>() {}
fn is_value<T: Clone + Debug + PartialEq + Send + Sync + 'static>() {}
fn is_plain<T: Copy + Debug + Eq + Send + Sync + 'static>() {}
fn is_row<T: Clone + Debug + Default + PartialEq + Serialize + Send + Sync>() {}
fn is_error<T: std::error::Error + Clone + Eq + Send + Sync + 'static>() {}

/// Holds each field of a value to its type.
macro_rules! fields {
    ($value:expr => $($($name:ident)+: $type:ty;)+) => {
        $($(let _: &$type = &$value.$name;)+)+
    };
}

#[test]
fn the_analysis_keeps_its_names() {
    use jpegauge::{Limits, Options, Record, Status, analyze, analyze_with};

    let _: (fn(&[u8]) -> Record, _) = (analyze, (is_row::<Record>, is_data::<Options>));
    let _ = (is_plain::<Status>, [Status::Ok, Status::Partial, Status::Error]);
    let mut options = Options::default();
    (options.limits, options.pixel, options.threads) = (Limits::default(), true, 2usize);
    let record: Record = analyze_with(&corpus("leaves-q75.jpg"), &options);
    fields! { record =>
        status: Status;
        path error subsampling claimed_camera claimed_software claimed_comment: Option<String>;
        warnings encoder_alternatives: Vec<&'static str>;
        process coding color encoder encoder_variant: Option<&'static str>;
        width height first_offset_x first_offset_y grid_offset_x grid_offset_y: Option<u32>;
        bytes: Option<u64>;
        precision ijg_quality first_quality: Option<u8>;
        quality_exact recompressed: Option<bool>;
        first_steps: Option<Vec<Option<u16>>>;
        bits_per_pixel decoded_share npsnr msqe npsnr_1 npsnr_2 npsnr_3: Option<f64>;
        psnr psnr_low psnr_high psnr_rgb psnr_hvs psnr_overall: Option<f64>;
        quality quality_min quality_max quality_chroma table_distance first_evidence: Option<f64>;
        wang_score wang_blockiness wang_activity wang_zero_crossings: Option<f64>;
        npbm grid_period_x grid_period_y: Option<f64>;
    }
    assert_eq!((record.status, record.encoder), (Status::default(), Some("ijg")));
}

#[test]
fn the_errors_keep_their_names() {
    use jpegauge::ErrorKind::{Io, Malformed, Mismatch, TooLarge, Truncated, Unsupported};
    use jpegauge::{Error, ErrorKind, Limits, Record, Status};

    let _ = (is_error::<Error>, is_plain::<ErrorKind>, [Malformed, Truncated, TooLarge, Mismatch]);
    let not_a_jpeg = jpegauge_parser::parse(b"<html>", &Limits::default()).unwrap_err();
    assert_eq!(Error::from(not_a_jpeg).kind(), Unsupported);
    let error = Error::from(std::io::Error::other("gone"));
    assert_eq!((error.kind(), Record::from(error).status), (Io, Status::Error));
}

#[test]
fn the_lambda_table_keeps_its_names() {
    use jpegauge::{Error, LambdaRow, LambdaTable, Options, Status, lambda_table};

    let _ = (is_value::<LambdaTable>, is_row::<LambdaRow>);
    let table: Result<LambdaTable, Error> =
        lambda_table(&corpus("small-grey.jpg"), &Options::default());
    let table = table.unwrap();
    fields! { table => status: Status; warnings: Vec<&'static str>; rows: Vec<LambdaRow>; }
    fields! { table.rows[0] =>
        component u v zigzag: u8;
        step: u16;
        blocks: u64;
        lambda msqe msqe_calibrated zero_share lambda_ml shape chi_square chi_square_p: Option<f64>;
        chi_square_dof: Option<u32>;
        histogram: Vec<(i32, u64)>;
    }
    assert_eq!(table.rows.len(), 64);
}

#[test]
fn the_comparison_keeps_its_names() {
    use jpegauge::{BlockComparison, Comparison, DensityTest, Error, Options, Thresholds, compare};

    let _ = (is_row::<Comparison>, is_row::<BlockComparison>, is_value::<Thresholds>);
    let _ = [DensityTest::Quadrant, DensityTest::Block, DensityTest::Window];
    let _ = is_plain::<DensityTest>;
    let (thresholds, file) = (Thresholds::default(), corpus("small-baseline.jpg"));
    fields! { thresholds => difference window_marks: u8; quadrant_density block_density: f64; }
    let comparison: Result<Comparison, Error> =
        compare(&corpus("small.png"), &file, &thresholds, &Options::default());
    let comparison = comparison.unwrap();
    fields! { comparison =>
        psnr psnr_rgb psnr_hvs npsnr: Option<f64>;
        estimated_psnr estimated_psnr_low estimated_psnr_high: Option<f64>;
        estimated_psnr_rgb estimated_psnr_hvs estimated_psnr_overall: Option<f64>;
        similarity similarity_min dissimilar_share: f64;
        warnings: Vec<&'static str>;
        blocks: Vec<BlockComparison>;
    }
    fields! { comparison.blocks[0] => row column: u32; similarity density: f64; test: Option<DensityTest>; }
    assert_eq!(comparison.blocks.len(), 7 * 6);
}

#[test]
fn the_parsers_structure_keeps_its_names() {
    use jpegauge_parser::{
        Coding, Color, Component, Frame, Limits, Process, QuantizationTable, Scan, Segment,
        Segments, Structure, Warning, parse, segments,
    };

    let _ = (is_data::<Structure>, is_data::<Scan>, is_data::<Segment>, is_data::<Segments>);
    let _ = (is_value::<Frame>, is_value::<Component>, is_value::<QuantizationTable>);
    let _ = (is_plain::<Process>, is_plain::<Coding>, is_plain::<Color>);
    let _ = [Process::Baseline, Process::Extended, Process::Progressive, Process::Lossless];
    let _ = [Coding::Huffman, Coding::Arithmetic];
    let _ = [Color::Grey, Color::YCbCr, Color::Rgb, Color::Cmyk, Color::Ycck, Color::Unknown];
    let file = corpus("small-baseline.jpg");
    let structure: Structure<'_> = parse(&file, &Limits::default()).unwrap();
    fields! { structure =>
        frame: Frame;
        tables: Vec<QuantizationTable>;
        scans: Vec<Scan<'_>>;
        warnings: Vec<Warning>;
        bytes: &[u8];
    }
    fields! { structure.frame =>
        width height: u32;
        precision: u8;
        process: Process;
        coding: Coding;
        color: Color;
        components: Vec<Component>;
    }
    fields! { structure.frame.components[0] =>
        id horizontal_sampling vertical_sampling: u8;
        block_columns block_rows: usize;
        table: Option<usize>;
    }
    fields! { structure.tables[0] => id bits: u8; offset: usize; steps: [u16; 64]; }
    fields! { structure.scans[0] =>
        offset: usize;
        components: Vec<usize>;
        spectral_start spectral_end approximation_high approximation_low: u8;
        restart_interval: u16;
        data: &[u8];
    }
    let mut all: Segments<'_> = segments(&file);
    let first: Segment<'_> = all.next().unwrap();
    fields! { first => marker: u8; offset length: usize; payload scan_data: &[u8]; truncated: bool; }
    assert_eq!(first.name(), String::from("SOI"));
    assert_eq!(structure.steps(0usize), Some(&structure.tables[0].steps));
    assert_eq!(structure.frame.components[0].block_count(), 42usize);
}

#[test]
fn the_parsers_coefficients_and_limits_keep_their_names() {
    use jpegauge_parser::ErrorKind::*;
    use jpegauge_parser::{
        Coefficients, Error, ErrorKind, Frame, Limit, Limits, NATURAL_INDEX, Plane, Warning,
        read_coefficients,
    };

    let _ = (is_value::<Coefficients>, is_value::<Plane>, is_error::<Error>);
    let _ = (is_plain::<ErrorKind>, is_plain::<Limit>, is_plain::<Limits>);
    let _ = [NotJpeg, Malformed, Unsupported, Truncated, OutOfMemory];
    let _: [u8; 64] = NATURAL_INDEX;
    let limits = Limits::default();
    fields! { limits => max_pixels max_bytes max_scans: u64; }
    for limit in [Limit::Pixels, Limit::Bytes, Limit::Scans] {
        let checked: Result<(), Error> = limits.check(limit, u64::MAX);
        assert_eq!(checked.unwrap_err().kind(), LimitExceeded(limit));
    }
    let picture: Coefficients = read_coefficients(&corpus("small-grey.jpg"), &limits).unwrap();
    fields! { picture => frame: Frame; planes: Vec<Plane>; warnings: Vec<Warning>; decoded_share: f64; }
    fields! { picture.planes[0] =>
        block_columns block_rows: usize;
        steps: [u16; 64];
        blocks: Vec<[i16; 64]>;
        decoded: Vec<bool>;
    }
}

#[test]
fn the_warnings_keep_their_codes() {
    use jpegauge_parser::Warning::{self, *};

    let _ = is_plain::<Warning>;
    for (warning, code) in [
        (MissingHuffmanTables, "missing_huffman_tables"),
        (EmptySegment, "empty_segment"),
        (JunkBetweenSegments, "junk_between_segments"),
        (ExtraScanData, "extra_scan_data"),
        (MissingEoi, "missing_eoi"),
        (BadScanParameters, "bad_scan_parameters"),
        (RepeatedScan, "repeated_scan"),
        (BadProgression, "bad_progression"),
        (ZeroStep, "zero_step"),
        (DamagedSegment, "damaged_segment"),
        (Truncated, "truncated"),
        (CorruptScanData, "corrupt_scan_data"),
        (BadRestartMarker, "bad_restart_marker"),
        (UnfinishedProgression, "unfinished_progression"),
    ] {
        assert_eq!(warning.code(), code);
    }
    assert!(Truncated.is_damage() && !MissingEoi.is_damage());
    for code in [
        "estimate_tiny_picture",
        "estimate_flat_picture",
        "estimate_partial_file",
        "estimate_unusual_format",
        "too_small_for_spatial_metrics",
        "wang_score_undefined",
        "alpha_flattened",
        "pixels_unavailable",
        "original_damaged",
    ] {
        assert!(jpegauge::warning_meaning(code).is_some(), "{code}");
    }
}
