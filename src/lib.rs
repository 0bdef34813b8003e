//! Tells how much a JPEG lost, without the original and without decoding a pixel.
//!
//! [`analyze`] takes the bytes of a file and returns a [`Record`]; [`lambda_table`] gives the fit
//! of each frequency behind it. For the coefficients themselves, see the crate `jpegauge-parser`.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! let bytes = std::fs::read("corpus/leaves-q75.jpg")?;
//! let record = jpegauge::analyze(&bytes);
//! assert_eq!(record.status, jpegauge::Status::Ok);
//! println!("PSNR {:.1?} dB, nPSNR {:.1?} dB", record.psnr, record.npsnr);
//! # Ok::<(), std::io::Error>(())
//! ```

#[cfg(feature = "audit")]
pub mod agreement;
mod analysis;
#[cfg(feature = "audit")]
pub mod audit;
mod compare;
mod damage;
mod description;
mod encoder;
mod error;
mod estimate;
#[cfg(feature = "audit")]
mod histogram;
mod history;
#[cfg(feature = "audit")]
pub mod inspection;
mod lambda;
mod math;
mod npsnr;
mod options;
mod pixel;
#[cfg(feature = "audit")]
mod png;
mod record;
#[cfg(feature = "report")]
pub mod report;
#[cfg(feature = "source")]
pub mod source;
mod statistics;
mod warning;
#[cfg(feature = "audit")]
mod words;

pub use analysis::{analyze, analyze_with, try_analyze};
pub use compare::{BlockComparison, Comparison, DensityTest, Thresholds, compare};
pub use error::{Caller, Error, ErrorKind};
pub use jpegauge_parser::Limits;
pub use lambda::{LambdaRow, LambdaTable, lambda_table};
pub use options::Options;
pub use record::{Record, Status};
#[cfg(feature = "audit")]
pub use {
    compare::Original,
    histogram::HistogramRow,
    warning::warning_meaning,
    words::{Fact, Grade, Verdict, explain},
};

/// What the command line, the Python package and the fitting tools need beyond the stable
/// interface. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::compare::compare_pictures;
    pub use crate::estimate::model_inputs;
    pub use crate::pixel::{Picture, Raster, SpatialMetrics, blockiness_map, jpeg_luma};
}
