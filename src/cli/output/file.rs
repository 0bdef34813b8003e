//! Output files, which appear whole or not at all.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use jpegauge::source::{is_shard, path_text};

/// Writes a temporary file beside `path` and renames it. Refuses to replace one of `inputs`.
pub fn write_atomically(
    path: &Path,
    inputs: &[&Path],
    write: impl FnOnce(&mut BufWriter<&File>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let target = check_destination(path, inputs)?;
    let attempt = || {
        // A file made the ordinary way gets the user's usual permissions.
        let temporary = tempfile::Builder::new()
            .prefix(".jpegauge-")
            .make_in(folder_of(&target), |name| File::create_new(name))?;
        let mut writer = BufWriter::new(temporary.as_file());
        write(&mut writer)?;
        writer.flush()?;
        drop(writer);
        temporary.persist(&target).map_err(|failed| failed.error)?;
        anyhow::Ok(())
    };
    attempt().with_context(|| format!("{}: cannot be written", path_text(path)))
}

/// The file that writing to `path` would make or replace; through a link, that is its target.
pub fn check_destination(path: &Path, inputs: &[&Path]) -> anyhow::Result<PathBuf> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let cause =
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            "it is also an input"
        } else if target.exists() && !target.is_file() {
            "it is not a regular file"
        } else if holds_pictures(&target) {
            // `-o *.jpg` is an easy slip, and what a folder search finds is an input too.
            "it is a JPEG or a shard"
        } else if !folder_of(&target).is_dir() {
            "its folder does not exist"
        } else {
            return Ok(target);
        };
    bail!("{}: cannot be written: {cause}", path_text(path))
}

fn holds_pictures(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && (start == [0xff, 0xd8] || is_shard(path))
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}
