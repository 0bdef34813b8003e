//! Output files, which appear whole or not at all.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, ensure};
use jpegauge::internals::path_text;

/// Writes a temporary file beside `path` and renames it. Refuses to replace one of `inputs`.
pub fn write_atomically(
    path: &Path,
    inputs: &[&Path],
    write: impl FnOnce(&mut BufWriter<&File>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let attempt = || {
        // Through a link, it is the target that is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        ensure!(
            !inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)),
            "it is also an input"
        );
        ensure!(target.is_file() || !target.exists(), "it is not a regular file");
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "its folder does not exist");

        // A file made the ordinary way gets the user's usual permissions.
        let temporary = tempfile::Builder::new()
            .prefix(".jpegauge-")
            .make_in(folder, |name| File::create_new(name))?;
        let mut writer = BufWriter::new(temporary.as_file());
        write(&mut writer)?;
        writer.flush()?;
        drop(writer);
        temporary.persist(&target).map_err(|failed| failed.error)?;
        Ok(())
    };
    attempt().with_context(|| format!("{}: cannot be written", path_text(path)))
}
