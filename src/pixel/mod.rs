//! The pixel path: taken only when it is asked for, or when there is no bitstream.

pub(crate) mod dct;
mod decode;
pub(crate) mod past;
mod raster;
mod spatial;

pub(crate) use decode::{Bitmap, is_bitmap};
pub use decode::{Picture, jpeg_luma};
pub use raster::Raster;
#[cfg(feature = "report")]
pub(crate) use spatial::blockiness_map;
pub(crate) use spatial::{Edges, SpatialMetrics};
