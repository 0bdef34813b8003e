//! Reading files and working through many, shared by the command line and the Python package.

mod files;
mod ordered;

pub use files::{analyze_read, path_text, read_file, read_stream};
pub use ordered::for_each_in_order;
