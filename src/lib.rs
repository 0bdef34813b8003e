//! Tells how much a JPEG lost, without the original and without decoding a pixel.
//!
//! A JPEG stores each 8 × 8 block as rounded frequency coefficients. How those are spread shows how
//! much the rounding threw away, which encoder did it, and whether it happened more than once. This
//! crate reads them and says so. The crate `jpegauge-parser` gives the coefficients themselves.
//!
//! # One file
//!
//! [`analyze`] takes the bytes of a file and returns a [`Record`]. Every figure in it is an
//! `Option`, since not every file has every figure.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! let record = jpegauge::analyze(&std::fs::read("corpus/leaves-q45-then-q95.jpg")?);
//!
//! // The tables say quality 95, but the picture had been through quality 45 before.
//! assert_eq!((record.encoder, record.quality), (Some("ijg"), Some(95.0)));
//! assert_eq!(record.first_quality, Some(45));
//! println!("SSIMULACRA2 {:.1?}, PSNR {:.1?} dB", record.ssimulacra2, record.psnr_overall);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! [`Record::ssimulacra2`] says how the picture looks beside its lost original: 50 is medium
//! quality, 70 high and 90 visually lossless. [`Record::psnr`] measures the error of the last save,
//! and [`Record::psnr_overall`] that of all saves found. These are estimates, with 90% intervals.
//!
//! # Bad files
//!
//! [`analyze`] never fails: [`Record::status`] tells a sound file from a damaged one, whose figures
//! describe its sound part, and from one that cannot be read. Where you would rather have an
//! [`Error`] for the last, call [`try_analyze`]. [`Options`] sets the [`Limits`] on what is read, and
//! can have the pixels decoded too, which finds saves that were followed by a crop or a resize.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! use jpegauge::{ErrorKind, Options, Status, analyze, try_analyze};
//!
//! let bytes = std::fs::read("corpus/leaves-q75.jpg")?;
//! assert_eq!(analyze(&bytes[..9000]).status, Status::Partial);
//!
//! let mut options = Options::default();
//! options.limits.max_pixels = 10_000;
//! assert_eq!(try_analyze(&bytes, &options).unwrap_err().kind(), ErrorKind::TooLarge);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Many files
//!
//! The module `source` finds the pictures in folders, archives and documents, and works through
//! them on all cores. [`Verdict`] puts a record into words.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! # #[cfg(feature = "source")] {
//! use std::io::Write;
//!
//! use jpegauge::source::{Batch, Search};
//! use jpegauge::{Options, Verdict};
//!
//! let options = Options::default();
//! Batch::default().run(
//!     Search::new(&options).path("corpus"),
//!     &options,
//!     |item, options| (item.name(), Verdict::of(&item.record(options))),
//!     |(name, verdict)| writeln!(std::io::stdout(), "{name}: {verdict}"),
//! )?;
//! # }
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Each frequency
//!
//! [`lambda_table`] fits a Laplacian distribution to each of a component's 64 frequencies.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! let bytes = std::fs::read("corpus/leaves-q50.jpg")?;
//! let table = jpegauge::lambda_table(&bytes, &jpegauge::Options::default())?;
//! let row = &table.rows[1];
//! assert_eq!((row.component, row.u, row.v, row.step), (0, 1, 0, 11));
//! println!("λ = {:?}, from {} blocks", row.lambda, row.blocks);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For several results of one file, make an [`Analysis`], which decodes it once. If a few [`Fields`]
//! of the record are enough, it does only the work that those need.
//!
//! [`shrink::shrink`] writes the smallest JPEG that still reaches a score.
//!
//! If you do have the original, [`compare`] measures the true loss.
//!
//! # Features
//!
//! The default feature builds the command line, and so turns on all others. A library will want
//! `default-features = false`. That leaves all that takes bytes, which needs no operating system: the
//! functions above, verdicts, and the modules [`audit`], [`advice`], [`shrink`] and [`inspection`].
//!
//! | feature | adds |
//! | --- | --- |
//! | `source` | the module `source`: folders, tar files, TIFF, DICOM, embedded JPEGs and batches |
//! | `zip`, `pdf`, `compression` | more containers for it: zip, PDF, and tar under Zstandard, xz or bzip2 |
//! | `agreement` | the module `agreement`: how well each metric follows given scores |
//! | `audit`, `advice` | other names for `source` and `agreement` together |
//! | `report` | the module `report`: an HTML page about a set |
//! | `ssimulacra2` | the true SSIMULACRA2 in a [`Comparison`]; the estimate needs no feature |

pub mod advice;
#[cfg(feature = "agreement")]
pub mod agreement;
mod analysis;
pub mod audit;
mod compare;
mod damage;
mod dct;
mod description;
mod embedded;
mod encoder;
mod error;
mod estimate;
mod histogram;
mod history;
mod huffman;
pub mod inspection;
mod lambda;
mod maps;
mod math;
mod metadata;
mod nonaligned;
mod npsnr;
mod options;
#[cfg(feature = "page")]
mod page;
mod pixel;
mod pixel_rounding;
mod plot;
mod png;
mod record;
#[cfg(feature = "report")]
pub mod report;
pub mod shrink;
#[cfg(feature = "source")]
pub mod source;
mod sparse;
mod spatial;
mod statistics;
mod status;
mod tiff;
mod warning;
mod words;
mod writer;

pub use analysis::{Analysis, Product, analyze, analyze_with, lambda_table, try_analyze};
pub use compare::{BlockComparison, Comparison, DensityTest, Original, Thresholds, compare};
pub use error::{Caller, Error, ErrorKind};
pub use histogram::HistogramRow;
pub use jpegauge_parser::Limits;
pub use lambda::{LambdaPool, LambdaRow, LambdaTable, PooledLambdaRow};
pub use maps::{EarlierSaveTest, Maps, Region, maps};
pub use options::Options;
pub use record::{Fields, Record};
pub use status::Status;
pub use warning::warning_meaning;
pub use words::{Fact, Grade, Verdict, explain, file_size};

/// What the fitting tools and the browser app need beyond the stable interface.
/// It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::estimate::training_features;
    pub use crate::maps::block_features;
    #[cfg(feature = "page")]
    pub use crate::page::live as live_page;
    pub use crate::shrink::parts::{ChannelModel, VisibilityModel, recoded, requantized};
}
