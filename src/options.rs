//! What a caller can choose.

use jpegauge_parser::Limits;
use jpegauge_parser::internals::Tuning;

use crate::Caller;

/// Choices for an analysis. Change the fields of [`Options::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The largest input that is accepted.
    pub limits: Limits,
    /// Also decode the pixels of a JPEG, for the spatial metrics. Off by default.
    pub pixel: bool,
    /// Decode the pixels of a JPEG if its bitstream hints at a cropped or resized past; see
    /// [`Record::suspect_earlier_save`](crate::Record::suspect_earlier_save). Off by default.
    pub pixel_for_suspects: bool,
    /// The most threads to use on one file; 1 by default. They speed up a large sequential file
    /// that has restart intervals, and never change the result.
    pub threads: usize,
    /// Whose terms an error names a limit in; by default, those of Rust.
    pub caller: Caller,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            pixel: false,
            pixel_for_suspects: false,
            threads: 1,
            caller: Caller::Rust,
        }
    }
}

impl Options {
    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { threads: self.threads, ..Tuning::default() }
    }
}
