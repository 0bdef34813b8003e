//! jpegauge beside its peers, on the same files: `cargo bench`. Name `analysis`, `peers`, `command`
//! or `spatial` after `--` for one table.
//!
//! It needs `../shared`, `cjpeg`, libjpeg-turbo's headers and ImageMagick.

mod sets;
mod timing;

use std::process::Command;

use jpegauge::internals::{SpatialMetrics, jpeg_luma};
use jpegauge::{Limits, analyze};
use jpegauge_parser::{NATURAL_INDEX, read_coefficients};
use sets::Set;
use timing::{Libjpeg, over, ratios, run};
use zune_jpeg::zune_core::bytestream::ZCursor;

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|name| !name.starts_with('-')).collect();
    let tables: [(_, fn()); 4] =
        [("analysis", analysis), ("peers", peers), ("command", command), ("spatial", spatial)];
    for (name, table) in tables {
        if wanted.is_empty() || wanted.iter().any(|each| each == name) {
            table();
            println!();
        }
    }
}

fn photo_sets() -> impl Iterator<Item = Set> {
    let layouts = |quality| {
        ["baseline", "restarts", "progressive"].map(|layout| sets::photos(quality, layout))
    };
    [90, 75].into_iter().flat_map(layouts).chain([sets::cameras()])
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// The Huffman symbols of a sequential coding of the file, less its runs of sixteen zeros.
fn symbols(file: &[u8]) -> usize {
    let planes =
        read_coefficients(file, &Limits::default()).map(|read| read.planes).unwrap_or_default();
    let in_block = |block: &[i16; 64]| {
        let has_end_of_block = block[usize::from(NATURAL_INDEX[63])] == 0;
        1 + block[1..].iter().filter(|&&value| value != 0).count() + usize::from(has_end_of_block)
    };
    planes.iter().flat_map(|plane| &plane.blocks).map(in_block).sum()
}

fn analysis() {
    let (mut libjpeg, clock_rate) = (Libjpeg::start(), timing::clock_rate());
    heading(&[
        "files",
        "libjpeg-turbo, ms a file",
        "`analyze`",
        "coefficient export",
        "`analyze`, cycles a symbol",
    ]);
    for set in photo_sets().chain([sets::thumbnails()]) {
        let files = set.read();
        let [peer, analysis, export] = ratios(if files.len() > 1000 { 5 } else { 15 }, || {
            [
                libjpeg.read_coefficients(&set.folder),
                over(&files, |file| analyze(file)),
                over(&files, |file| read_coefficients(file, &Limits::default())),
            ]
        });
        let cycles = peer / analysis * clock_rate
            / files.iter().map(|file| symbols(file)).sum::<usize>() as f64;
        let each = 1e3 * peer / files.len() as f64;
        println!("| {} | {each:.3} | {analysis:.2}× | {export:.2}× | {cycles:.1} |", set.name);
    }
    println!("\nThe clock ran at {:.2} GHz.", clock_rate / 1e9);
}

fn peers() {
    let mut libjpeg = Libjpeg::start();
    heading(&[
        "files",
        "zune-jpeg, full decode",
        "jpeg-decoder, full decode",
        "`identify -format %Q`",
        "`identify -ping -format %Q`",
    ]);
    for set in photo_sets() {
        let files = set.read();
        let identify = |flags: &[&str]| {
            run(Command::new("identify").args(flags).args(["-format", "%Q"]).args(set.paths()))
        };
        let [_, zune, jpeg_decoder, whole, headers] = ratios(5, || {
            [
                libjpeg.read_coefficients(&set.folder),
                over(&files, |file| zune_jpeg::JpegDecoder::new(ZCursor::new(file)).decode()),
                over(&files, |file| jpeg_decoder::Decoder::new(&file[..]).decode()),
                identify(&[]),
                identify(&["-ping"]),
            ]
        });
        println!(
            "| {} | {zune:.2}× | {jpeg_decoder:.2}× | {whole:.2}× | {headers:.2}× |",
            set.name
        );
    }
}

/// The whole program, with its start, its reading of the files and its output.
fn command() {
    let jpegauge = |jobs: &str, paths: &[std::path::PathBuf]| {
        run(Command::new(env!("CARGO_BIN_EXE_jpegauge"))
            .args(["--format", "jsonl", "--jobs", jobs])
            .args(paths))
    };
    let mut libjpeg = Libjpeg::start();
    heading(&[
        "files",
        "one thread, ms",
        "against libjpeg-turbo from memory",
        "two threads against one",
    ]);
    for (set, repeats) in
        [(sets::photos(90, "baseline"), 20), (sets::thumbnails(), 1), (sets::large(), 1)]
    {
        let paths = vec![set.folder.clone(); repeats];
        let [alone, peer, two_threads] = ratios(9, || {
            [
                jpegauge("1", &paths),
                repeats as f64 * libjpeg.read_coefficients(&set.folder),
                jpegauge("2", &paths),
            ]
        });
        let count = repeats * set.paths().len();
        println!(
            "| {count} × {} | {:.0} | {:.2}× | {two_threads:.2}× |",
            set.name,
            1e3 * alone,
            peer.recip()
        );
    }
    let small = [concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/small-baseline.jpg").into()];
    println!(
        "\nFrom start to exit, one tiny file takes {:.2} ms.",
        1e3 * ratios(200, || [jpegauge("1", &small)])[0]
    );
}

fn spatial() {
    heading(&["files", "luma decode, ms a file", "both spatial metrics, as a share of that"]);
    for set in [sets::photos(90, "baseline"), sets::photos(75, "baseline")] {
        let decode =
            |file: &Vec<u8>| jpeg_luma(file, true, &Limits::default()).expect("the file is sound");
        let files = set.read();
        let pictures: Vec<_> = files.iter().map(decode).collect();
        let [decoding, metrics] =
            ratios(15, || [over(&files, decode), over(&pictures, SpatialMetrics::of)]);
        println!(
            "| {} | {:.2} | {:.2} |",
            set.name,
            1e3 * decoding / files.len() as f64,
            metrics.recip()
        );
    }
}
