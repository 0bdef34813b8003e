//! Tar shards, read as a stream. Not written yet.

use std::path::{Path, PathBuf};

use super::{Inputs, Search};

pub fn is_shard(_: &Path) -> bool {
    false
}

pub fn members(_: PathBuf, _: Search) -> Inputs {
    Box::new(std::iter::empty())
}
