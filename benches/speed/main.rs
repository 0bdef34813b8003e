//! jpegauge beside libjpeg-turbo, on the same files. `cargo bench --bench speed -- --help` lists
//! the choices.

mod decoders;
mod pictures;
mod programs;
mod sets;
mod timing;

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::Parser;
use pictures::Pictures;
use programs::{JPEGAUGE, Programs};
use sets::Set;
use timing::{median, ratios, run};

/// A set is named again and again up to this size, so that a program's start counts for little.
const BYTES_A_RUN: u64 = 40_000_000;

const ANALYZE: &[&str] = &["--format", "jsonl"];

#[derive(Parser)]
struct Args {
    /// The tables to print
    #[arg(value_enum, default_values = ["core", "shrink", "threads", "memory"])]
    tables: Vec<Table>,
    /// Make the files from the lossless pictures under this folder, not from generated ones
    #[arg(long, value_name = "FOLDER")]
    pictures: Vec<PathBuf>,
    /// Time the JPEGs under this folder, as they are; made files are then timed only with --pictures
    #[arg(long, value_name = "FOLDER")]
    files: Vec<PathBuf>,
    /// Another build of jpegauge, for the table `builds`
    #[arg(long, value_name = "PROGRAM")]
    other_build: Option<PathBuf>,
    /// Each figure is the median of this many runs
    #[arg(long, default_value_t = 7)]
    rounds: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Table {
    /// Each kind of work on one core, against libjpeg-turbo
    Core,
    /// The analysis on one core, against --other-build
    Builds,
    /// `shrink` on one core, against what `jpegtran -optimize -progressive` does
    Shrink,
    /// Two threads against one
    Threads,
    /// The most memory held
    Memory,
    /// The library beside other decoders, and ImageMagick's guess at the quality
    Decoders,
    /// Only make the files, and name their folders
    Sets,
}

struct Bench {
    programs: Programs,
    rounds: usize,
    pictures: Pictures,
    sets: Vec<Set>,
}

fn main() {
    let args = Args::parse();
    let (programs, pictures) = (Programs::find(), Pictures::in_folders(&args.pictures));
    let mut sets = Vec::new();
    if args.files.is_empty() || !args.pictures.is_empty() {
        sets.extend(sets::photos(&pictures));
        sets.push(sets::thumbnails(&pictures));
    }
    sets.extend(args.files.iter().map(|folder| Set::of_folder(folder, &programs)));
    let bench = Bench { programs, rounds: args.rounds.max(1), pictures, sets };
    for table in args.tables {
        match table {
            Table::Core => bench.core(),
            Table::Builds => {
                bench.builds(args.other_build.as_ref().expect("--other-build is given"))
            }
            Table::Shrink => bench.shrink(),
            Table::Threads => bench.threads(),
            Table::Memory => bench.memory(),
            Table::Decoders => decoders::print(&bench),
            Table::Sets => bench.sets().for_each(|set| println!("{}", set.folder.display())),
        }
        println!();
    }
}

impl Bench {
    fn sets(&self) -> impl Iterator<Item = &Set> {
        self.sets.iter()
    }

    fn core(&self) {
        heading(&["work", "files", "kB a file", "ms a file", "libjpeg-turbo", "times as fast"]);
        let fields = |names| ["--fields", names, "--format", "jsonl"];
        let works: [(_, &[_], _); 6] = [
            ("analysis", ANALYZE, "read"),
            ("`--fields path,npsnr`", &fields("path,npsnr"), "read"),
            (
                "`--fields path,ijg_quality,subsampling`",
                &fields("path,ijg_quality,subsampling"),
                "read",
            ),
            ("`lambda --format csv`", &["lambda", "--format", "csv"], "read"),
            ("`--pixel`", &["--pixel", "--format", "jsonl"], "read"),
            ("`advise`", &["advise", "--format", "jsonl"], "recode"),
        ];
        for (work, flags, peers_work) in works {
            self.sets().for_each(|set| self.against(work, flags, peers_work, set));
        }
    }

    fn builds(&self, other: &Path) {
        heading(&["files", "times as fast as the other build"]);
        for set in self.sets() {
            let folders = repeated(set, BYTES_A_RUN);
            let time = |program: &Path| {
                run(self
                    .programs
                    .on_one_core(program)
                    .args(ANALYZE)
                    .args(["--jobs", "1"])
                    .args(&folders))
            };
            let [_, gain] = ratios(self.rounds, || [other, Path::new(JPEGAUGE)].map(time));
            println!("| {} | {gain:.2}× |", set.name);
        }
    }

    fn shrink(&self) {
        heading(&["work", "files", "kB a file", "ms a file", "libjpeg-turbo", "times as fast"]);
        for aim in [&["--target", "75"][..], &["--lossless"]] {
            let flags = [&["shrink", "--dry-run", "--format", "jsonl"], aim].concat();
            let work = format!("`shrink {}`", aim.join(" "));
            self.sets().for_each(|set| self.against(&work, &flags, "transcode", set));
        }
    }

    fn against(&self, work: &str, flags: &[&str], peers_work: &str, set: &Set) {
        let is_quick = flags == ANALYZE || flags[0] == "--fields";
        let folders = repeated(set, if is_quick { BYTES_A_RUN } else { BYTES_A_RUN / 4 });
        let mut ours = self.programs.on_one_core(JPEGAUGE);
        ours.args(flags).args(["--jobs", "1"]).args(&folders);
        let [seconds, peer] =
            ratios(self.rounds, || [run(&mut ours), self.programs.libjpeg(peers_work, &folders)]);
        let files = set.paths().len() as f64;
        let milliseconds = 1e3 * seconds / files / folders.len() as f64;
        println!(
            "| {work} | {} | {:.0} | {milliseconds:.3} | {} | {} |",
            set.name,
            set.bytes() as f64 / files / 1e3,
            figure(milliseconds / peer, 3, ""),
            figure(peer.recip(), 2, "×"),
        );
    }

    fn threads(&self) {
        heading(&["files", "one thread, ms", "two threads against one"]);
        let large = sets::large(&self.pictures);
        let batches = self.sets().map(|set| (set, repeated(set, 2 * BYTES_A_RUN)));
        for (set, folders) in batches.chain([(&large, repeated(&large, 1))]) {
            let with_jobs = |jobs| {
                run(Command::new(JPEGAUGE).args(ANALYZE).args(["--jobs", jobs]).args(&folders))
            };
            let [alone, gain] = ratios(self.rounds, || ["1", "2"].map(with_jobs));
            let count = folders.len() * set.paths().len();
            println!("| {count} × {} | {:.0} | {gain:.2}× |", set.name, 1e3 * alone);
        }
        let tiny = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/small-baseline.jpg");
        let [start] = ratios(20 * self.rounds, || [run(Command::new(JPEGAUGE).arg(tiny))]);
        println!("\nFrom start to exit, one tiny file takes {:.1} ms.", 1e3 * start);
    }

    fn memory(&self) {
        const MIB: f64 = (1 << 20) as f64;
        heading(&["work", "file", "its size, MiB", "memory beyond that, MiB"]);
        let large = sets::large(&self.pictures);
        let size = large.bytes() as f64;
        for (work, flags) in [
            ("analysis", ANALYZE),
            ("`advise`", &["advise"]),
            ("`shrink`", &["shrink", "--dry-run"]),
        ] {
            let peak = |_| programs::peak_memory(flags, &large.folder).unwrap_or(f64::NAN);
            let beyond = figure((median((0..3).map(peak)) - size) / MIB, 1, "");
            println!("| {work} | {} | {:.1} | {beyond} |", large.name, size / MIB);
        }
    }
}

fn repeated(set: &Set, bytes: u64) -> Vec<PathBuf> {
    vec![set.folder.clone(); bytes.div_ceil(set.bytes()) as usize]
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// NaN stands for a figure whose program is not installed.
fn figure(value: f64, decimals: usize, unit: &str) -> String {
    if value.is_nan() { "not measured".to_owned() } else { format!("{value:.decimals$}{unit}") }
}
