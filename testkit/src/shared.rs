//! The reference material: the folder that `JPEGAUGE_DATA` names, or else `../shared`, beside the
//! checkout. Tests that read it are ignored by default, and fail if it is missing.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A file or folder of the material.
pub fn path(relative: &str) -> PathBuf {
    // Each crate's tests run in its own folder, so a relative path is taken from the checkout.
    let folder = std::env::var_os("JPEGAUGE_DATA").unwrap_or("../shared".into());
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder).join(relative);
    assert!(path.exists(), "{} is missing; JPEGAUGE_DATA names the data folder", path.display());
    path
}

/// The content of a file of the material.
pub fn read(relative: &str) -> Vec<u8> {
    std::fs::read(path(relative)).expect("the file is readable")
}

/// The files in one folder of the material, sorted.
pub fn files(relative: &str) -> Vec<PathBuf> {
    let entries = path(relative).read_dir().expect("the folder is readable");
    let mut files: Vec<_> = entries.map(|entry| entry.expect("it is listed").path()).collect();
    files.sort();
    files
}

/// One of the public test files, with its row of `jpegs/index.csv`.
pub struct Jpeg {
    /// Relative to `jpegs`.
    pub name: String,
    /// The content.
    pub bytes: Vec<u8>,
    /// By column.
    pub row: HashMap<String, String>,
}

/// All the public test files.
pub fn jpegs() -> impl Iterator<Item = Jpeg> {
    let index = csv::Reader::from_path(path("jpegs/index.csv")).expect("the index is readable");
    index.into_deserialize().map(|row| {
        let row: HashMap<String, String> = row.expect("the index is well formed");
        Jpeg { name: row["file"].clone(), bytes: read(&format!("jpegs/{}", row["file"])), row }
    })
}
