//! The parser through its public interface, against libjpeg and a plain decoder.

mod damage;
mod hostile;
mod oddities;
mod public_files;
mod round_trip;

use jpegauge_parser::internals::{Instructions, Tuning, read_coefficients_with};
use jpegauge_parser::{Coefficients, Error, Limits};
use testkit::{Picture, Plane};

/// Reads a file on every path, and checks that they agree.
fn read(bytes: &[u8]) -> Result<Coefficients, Error> {
    let on = |instructions, threads| {
        read_coefficients_with(bytes, &Limits::default(), Tuning { instructions, threads })
    };
    let result = on(Instructions::Avx512, 1);
    assert!(result == on(Instructions::Avx2, 2), "the AVX2 path differs");
    assert!(result == on(Instructions::Portable, 1), "the portable path differs");
    result
}

fn picture(read: &Coefficients) -> Picture {
    let planes = read.planes.iter().zip(&read.frame.components).map(|(plane, component)| Plane {
        sampling: (component.horizontal_sampling.into(), component.vertical_sampling.into()),
        columns: plane.block_columns,
        steps: plane.steps,
        blocks: plane.blocks.clone(),
    });
    Picture {
        width: read.frame.width as usize,
        height: read.frame.height as usize,
        precision: read.frame.precision,
        planes: planes.collect(),
    }
}
