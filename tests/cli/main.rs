//! The program, as users drive it.

mod advise;
mod analyze;
mod audit;
mod evaluate;
mod fields;
mod gate;
mod inputs;
mod instructions;
mod map;
mod one_file;
mod release;
mod sets;
mod shrink;
#[cfg(unix)]
mod unix;

use std::path::Path;

use assert_cmd::Command;
use serde_json::Value;

/// The program, started in the project's root, with arguments that have no spaces in them.
fn jpegauge(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jpegauge"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split_whitespace());
    command.timeout(std::time::Duration::from_secs(120));
    command
}

trait Run {
    /// Standard output and standard error, after checking the exit status.
    fn exits(&mut self, status: i32) -> (String, String);

    fn json(&mut self, status: i32) -> Vec<Value> {
        serde_json::from_str(&self.exits(status).0).unwrap()
    }
}

impl Run for Command {
    #[track_caller]
    fn exits(&mut self, status: i32) -> (String, String) {
        let output = self.assert().code(status).get_output().clone();
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    }
}

fn column<'a>(rows: &'a [Value], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str().unwrap_or("null")).collect()
}

/// A folder with a small JPEG under each name.
fn folder_of<P: AsRef<Path>>(names: impl IntoIterator<Item = P>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for path in names.into_iter().map(|name| folder.path().join(name)) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, testkit::corpus("small-baseline.jpg")).unwrap();
    }
    folder
}
