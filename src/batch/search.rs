//! Which names in a folder or a shard are worth opening.

use std::path::Path;

use crate::Limits;

const JPEGS: &[&str] = &["jpg", "jpeg", "jpe", "jif", "jfif", "jfi", "mpo", "pjpg", "pjpeg"];
const BITMAPS: &[&str] = &["png", "bmp", "tif", "tiff", "pbm", "pgm", "ppm", "pnm", "pam", "webp"];

/// What to look for, and how much of it to read.
#[derive(Clone, Copy)]
pub struct Search {
    /// Whether bitmaps are wanted besides JPEGs.
    pub bitmaps: bool,
    /// For each picture.
    pub limits: Limits,
}

impl Search {
    /// Whether the name is that of a wanted picture.
    pub fn wants(self, path: &Path) -> bool {
        has_extension(path, JPEGS) || self.bitmaps && has_extension(path, BITMAPS)
    }
}

/// Whether the name is that of a tar file, gzipped or not.
pub fn is_shard(path: &Path) -> bool {
    has_extension(path, &["tar", "tgz"])
        || has_extension(path, &["gz"]) && has_extension(&path.with_extension(""), &["tar"])
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| known.iter().any(|known| found.eq_ignore_ascii_case(known)))
}
