//! Reading files and working through many, shared by the command line and the Python package.

mod files;
mod ordered;
mod search;
mod shard;

pub use files::{analyze_read, path_text, read_file, read_stream};
pub use ordered::for_each_in_order;
pub use search::{Search, is_shard};
pub use shard::pictures_in;
