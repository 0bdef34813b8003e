//! Reads the structure, the quantization tables and the quantized DCT coefficients of a JPEG file.
//!
//! Baseline, extended and progressive files are read, with Huffman or arithmetic coding and 8 or
//! 12 bits a sample. The crate takes bytes that are in memory, and makes no pixels. Section numbers
//! are those of the JPEG standard, ITU-T T.81.
//!
//! # Coefficients
//!
//! [`read_coefficients`] gives a [`Plane`] of 8 × 8 blocks for each component. A coefficient times
//! its quantization step is the value that a decoder would transform back.
//!
//! ```
//! use jpegauge_parser::{Limits, read_coefficients};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
//! let bytes = std::fs::read("corpus/leaves-q75.jpg")?;
//! let picture = read_coefficients(&bytes, &Limits::default())?;
//! let luma = &picture.planes[0];
//! assert_eq!((luma.block_columns, luma.block_rows), (48, 32));
//!
//! // The first coefficient of a block is eight times its mean, less 128.
//! let mean = 128 + i32::from(luma.blocks[0][0]) * i32::from(luma.steps[0]) / 8;
//! println!("the top left corner has a brightness of {mean}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Headers alone
//!
//! [`parse`] gives the size, the tables and the scans without decoding a block, and [`segments`]
//! lists the marker segments, metadata included.
//!
//! ```
//! use jpegauge_parser::{Limits, Process, parse, segments};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
//! let bytes = std::fs::read("corpus/small-progressive.jpg")?;
//! let structure = parse(&bytes, &Limits::default())?;
//! assert_eq!((structure.frame.process, structure.scans.len()), (Process::Progressive, 10));
//! for segment in segments(&bytes) {
//!     println!("{} at byte {}", segment.name(), segment.offset);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Broken files
//!
//! A file with no picture to read is an [`Error`], whose [`ErrorKind`] gives the broad cause. Any
//! other file is read as far as it goes, with a [`Warning`] for each rule that it breaks.
//!
//! ```
//! use jpegauge_parser::{ErrorKind, Limits, Warning, read_coefficients};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
//! let bytes = std::fs::read("corpus/leaves-q75.jpg")?;
//! let half = read_coefficients(&bytes[..bytes.len() / 2], &Limits::default())?;
//! assert!(half.warnings.contains(&Warning::Truncated));
//! assert_eq!(half.planes[0].decoded.last(), Some(&false));
//!
//! let error = read_coefficients(b"<html>", &Limits::default()).unwrap_err();
//! assert_eq!(error.kind(), ErrorKind::NotJpeg);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Damage that happens to decode as valid codes breaks no rule. The crate `jpegauge` looks for that
//! in the coefficients.
//!
//! # Untrusted input
//!
//! The crate has no `unsafe` code of its own, and is fuzzed. [`Limits`] bound the pixels, bytes and
//! scans of a file, and a small file does not get the time or the memory of the size that it claims.
//!
//! # Instruction sets
//!
//! AVX-512, AVX2, NEON or portable code is chosen when the program runs, and all give the same result.
//! WebAssembly gets vector code if it is built with the target feature `simd128`. The
//! environment variable `JPEGAUGE_INSTRUCTIONS`, set to `avx2` or `baseline`, holds the choice back.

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
pub use error::{Error, ErrorKind, Limit};
pub use limits::Limits;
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
        EntropyCodedSegment, Event, Leftover, McuGrid, Outcome, Position, SegmentEnd, Tuning,
        decode, trace,
    };
    pub use crate::markers::frame_of;
    pub use crate::sink::{BlockRow, Coefficient, Sink, fill_ac, unpack};
    pub use crate::sniff::other_format;
    pub use crate::zigzag::ZIGZAG_INDEX;
}
