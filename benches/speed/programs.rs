//! The command lines of the contestants.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const JPEGAUGE: &str = env!("CARGO_BIN_EXE_jpegauge");

pub struct Programs {
    /// `libjpeg.c`, if it could be built.
    peer: Option<PathBuf>,
    can_pin: bool,
}

impl Programs {
    /// Says what is missing on this machine, and what follows from that.
    pub fn find() -> Self {
        let peer = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libjpeg-peer");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/libjpeg.c");
        let has_peer =
            succeeds(Command::new("cc").args(["-O2", source, "-ljpeg", "-o"]).arg(&peer));
        if !has_peer {
            println!("The peer needs libjpeg-turbo's headers, so only jpegauge is timed.\n");
        }
        let can_pin = succeeds(Command::new("taskset").args(["-c", "0", "true"]));
        if !can_pin {
            println!("There is no `taskset`, so runs with one thread may move between cores.\n");
        }
        Self { peer: has_peer.then_some(peer), can_pin }
    }

    pub fn on_one_core(&self, program: impl AsRef<OsStr>) -> Command {
        if !self.can_pin {
            return Command::new(program);
        }
        let mut command = Command::new("taskset");
        command.args(["-c", "0"]).arg(program);
        command
    }

    /// Whether it takes a file without an error or a warning. Without the peer, all files pass.
    pub fn libjpeg_reads(&self, file: &Path) -> bool {
        let is_quiet = |ended: Output| ended.status.success() && ended.stderr.is_empty();
        let reads = |peer| Command::new(peer).arg("recode").arg(file).output().is_ok_and(is_quiet);
        self.peer.as_ref().is_none_or(reads)
    }

    /// The seconds that libjpeg-turbo takes to `read`, `recode` or `transcode` the folders; NaN without it.
    pub fn libjpeg(&self, work: &str, folders: &[PathBuf]) -> f64 {
        let run = |peer| crate::timing::run(self.on_one_core(peer).arg(work).args(folders));
        self.peer.as_ref().map_or(f64::NAN, run)
    }
}

pub fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|ended| ended.status.success())
}

/// The most memory that a run of jpegauge holds, in bytes, as GNU time reports it.
pub fn peak_memory(flags: &[&str], path: &Path) -> Option<f64> {
    let ended = Command::new("time").args(["-f", "%M", JPEGAUGE]).args(flags).arg(path).output();
    let report =
        String::from_utf8(ended.ok().filter(|ended| ended.status.success())?.stderr).ok()?;
    Some(1024.0 * report.lines().last()?.parse::<f64>().ok()?)
}
