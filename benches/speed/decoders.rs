//! The library from memory, beside other ways to learn about a file.

use std::process::Command;

use jpegauge::{Limits, analyze};
use jpegauge_parser::read_coefficients;
use zune_jpeg::zune_core::bytestream::ZCursor;

use crate::programs::succeeds;
use crate::timing::{over, ratios, run};
use crate::{Bench, figure, heading};

/// Each figure is how many times as fast as libjpeg-turbo reads the coefficients.
pub fn print(bench: &Bench) {
    let has_identify = succeeds(Command::new("identify").arg("-version"));
    heading(&[
        "files",
        "`analyze`",
        "`read_coefficients`",
        "zune-jpeg, full decode",
        "jpeg-decoder, full decode",
        "`identify -format %Q`",
        "`identify -ping -format %Q`",
    ]);
    for set in bench.sets() {
        let files = set.read();
        let identify = |flags: &[&str]| {
            let mut identify = bench.programs.on_one_core("identify");
            identify.args(flags).args(["-format", "%Q"]).args(set.paths());
            if has_identify { run(&mut identify) } else { f64::NAN }
        };
        let [_, ratios @ ..] = ratios(bench.rounds, || {
            [
                bench.programs.libjpeg("read", std::slice::from_ref(&set.folder)),
                over(&files, |file| analyze(file)),
                over(&files, |file| read_coefficients(file, &Limits::default())),
                over(&files, |file| zune_jpeg::JpegDecoder::new(ZCursor::new(file)).decode()),
                over(&files, |file| jpeg_decoder::Decoder::new(&file[..]).decode()),
                identify(&[]),
                identify(&["-ping"]),
            ]
        });
        println!("| {} | {} |", set.name, ratios.map(|ratio| figure(ratio, 2, "×")).join(" | "));
    }
}
