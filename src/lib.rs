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

mod analysis;
mod batch;
mod compare;
mod description;
mod encoder;
mod error;
mod estimate;
mod history;
mod lambda;
mod npsnr;
mod options;
mod pixel;
mod record;
mod statistics;

pub use analysis::{analyze, analyze_with};
pub use compare::api::*;
pub use error::{Error, ErrorKind};
pub use jpegauge_parser::Limits;
pub use lambda::{LambdaRow, LambdaTable, lambda_table};
pub use options::Options;
pub use record::{Record, Status};

/// What the command line, the Python package and the fitting tools need beyond the stable
/// interface. It may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::batch::{analyze_read, for_each_in_order, path_text, read_file, read_stream};
    pub use crate::description::describe;
    pub use crate::encoder::internals as encoder;
    pub use crate::estimate::internals as estimate;
    pub use crate::history::internals as history;
    pub use crate::pixel::internals as pixel;
}
