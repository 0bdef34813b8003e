//! Independent readers and writers of JPEG files, for the tests. Nothing here uses the product.

mod edit;
#[cfg(feature = "libjpeg")]
pub mod libjpeg;
mod lossless;
mod picture;
pub mod reference;
mod scene;
pub mod shared;
pub mod writer;

pub use edit::{Edit, corpus};
pub use lossless::lossless;
pub use picture::{Picture, Plane, zigzag_order};
pub use scene::{Rgb, dead_leaves};
