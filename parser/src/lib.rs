//! Reads the structure, the quantization tables and the quantized DCT coefficients of a JPEG file.
//!
//! Baseline, extended and progressive files are read, with Huffman or arithmetic coding and 8 or
//! 12 bits a sample. There is no inverse transform and no I/O. Section numbers in this crate are
//! those of ITU-T T.81.
//!
//! ```no_run
//! use jpegauge_parser::{Limits, read_coefficients};
//!
//! let bytes = std::fs::read("photo.jpg")?;
//! let picture = read_coefficients(&bytes, &Limits::default())?;
//! let luma = &picture.planes[0];
//! let (u, v) = (1, 0); // the first horizontal frequency of the top left block
//! let dequantized = i32::from(luma.blocks[0][8 * v + u]) * i32::from(luma.steps[8 * v + u]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coefficients;
mod cpu;
mod entropy;
mod error;
mod limits;
mod markers;
mod sink;
mod sniff;
mod warning;
mod zigzag;

pub use coefficients::{Coefficients, Plane, read_coefficients};
pub use error::{Error, ErrorKind};
pub use limits::{Limit, Limits};
pub use markers::{
    Coding, Color, Component, Frame, Process, QuantizationTable, Scan, Segment, Segments,
    Structure, parse, segments,
};
pub use warning::Warning;
pub use zigzag::NATURAL_INDEX;

/// What `jpegauge` needs beyond the stable interface. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::coefficients::read_coefficients_with;
    pub use crate::cpu::{Instructions, simd_level, vectorized};
    pub use crate::entropy::{
        Ending, Event, Grid, Leftover, Outcome, Place, Stretch, Tuning, decode, trace,
    };
    pub use crate::sink::{BlockRow, Coefficient, Sink, unpack};
    pub use crate::sniff::other_format;
    pub use crate::zigzag::ZIGZAG_INDEX;
}
