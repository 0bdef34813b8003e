//! The pixel path: taken only when it is asked for, or when there is no bitstream.

pub(crate) mod dct;
mod decode;
pub(crate) mod past;
mod raster;
mod spatial;

pub(crate) use decode::{Bitmap, is_bitmap};
pub use decode::{Picture, jpeg_luma};
pub use raster::Raster;
pub(crate) use spatial::Edges;
pub use spatial::{SpatialMetrics, blockiness_map};
