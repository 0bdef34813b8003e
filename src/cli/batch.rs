//! What the commands over many files share: their flags, threads, memory budget and progress bar.

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};

use anyhow::bail;
use indicatif::{ProgressBar, ProgressStyle};
use jpegauge::internals::{Search, for_each_in_order};
use jpegauge::{Error, Options};

use crate::input::{self, Input};
use crate::limits::{LimitArgs, amount};

#[derive(clap::Args)]
pub struct BatchArgs {
    /// Files, folders (searched in depth), .tar shards, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    /// Also take the paths in a list, one to a line or NUL-separated; - for standard input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    /// Threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    limits: LimitArgs,
    /// Memory for the files in work; a file that needs more is analyzed alone
    #[arg(long, value_name = "BYTES", value_parser = amount, default_value = "1Gi")]
    memory: u64,
}

/// The inputs of a command, ready to be worked through.
pub struct Batch<'a> {
    /// Whether there is just one input, which text output then describes in full.
    pub is_single: bool,
    args: &'a BatchArgs,
    search: Search,
    inputs: Box<dyn Iterator<Item = Input> + Send + 'a>,
    options: Options,
}

impl BatchArgs {
    pub fn named_paths(&self) -> Vec<&Path> {
        self.paths.iter().chain(&self.files_from).map(PathBuf::as_path).collect()
    }

    /// With `pixel`, JPEGs are decoded and folders are searched for bitmaps too.
    pub fn open(&self, pixel: bool) -> anyhow::Result<Batch<'_>> {
        let mut options = Options::default();
        (options.limits, options.pixel) = (self.limits.limits(), pixel);
        let search = Search { bitmaps: pixel, limits: options.limits };
        let mut inputs = input::all(&self.paths, self.files_from.as_deref(), search)?;
        let first_two: Vec<_> = inputs.by_ref().take(2).collect();
        // An empty list is an ordinary end to a pipeline; a folder with nothing in it is a mistake.
        if first_two.is_empty() && self.files_from.is_none() {
            bail!("no {} found", if pixel { "pictures" } else { "JPEG files" });
        }
        let is_single = first_two.len() == 1;
        Ok(Batch {
            is_single,
            args: self,
            search,
            inputs: Box::new(first_two.into_iter().chain(inputs)),
            options,
        })
    }
}

impl Batch<'_> {
    pub fn options(&self) -> Options {
        self.options.clone()
    }

    pub fn threads(&self) -> usize {
        thread_count(self.args.jobs)
    }

    /// Reads each input and calls `work` on it, then `emit` on the results in input order.
    pub fn run<R: Send>(
        mut self,
        work: impl Fn(&Path, Result<Vec<u8>, Error>, &Options) -> R + Sync,
        mut emit: impl FnMut(R) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        let jobs = self.threads();
        let (file_threads, threads_in_file) = if self.is_single { (1, jobs) } else { (jobs, 1) };
        self.options.threads = threads_in_file;

        let bar = (!self.is_single && io::stderr().is_terminal()).then(progress_bar);
        if let Some(bar) = &bar {
            count_in_background(self.args, self.search, bar.clone());
        }
        let budget = Budget {
            free: Mutex::new(self.args.memory),
            total: self.args.memory,
            freed: Condvar::new(),
        };
        let options = &self.options;
        let outcome = for_each_in_order(
            // Reserving in input order also holds back what a shard has already read.
            self.inputs.map(|input| (budget.reserve(memory_for(input.length(), options)), input)),
            file_threads,
            |(_reservation, input)| {
                let (path, read) = input.read(options);
                work(&path, read, options)
            },
            |result| {
                bar.iter().for_each(|bar| bar.inc(1));
                emit(result)
            },
        );
        bar.iter().for_each(ProgressBar::finish_and_clear);
        outcome
    }
}

pub fn thread_count(jobs: Option<NonZero<u16>>) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    jobs.map_or_else(cores, |jobs| jobs.get().into())
}

/// The scans of a progressive file are held a second time, without their stuffed bytes. Decoded
/// pixels take what they take; a picture is seldom packed more than 64 to one.
fn memory_for(file_length: u64, options: &Options) -> u64 {
    file_length.saturating_mul(if options.pixel { 64 } else { 2 })
}

fn progress_bar() -> ProgressBar {
    let bar = ProgressBar::no_length().with_style(style("{spinner} {human_pos} files, {elapsed}"));
    crate::output::keep_clear_of(bar.clone());
    bar
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

/// The work does not wait for the total. Lists and shards cannot be read twice, and so have none.
fn count_in_background(args: &BatchArgs, search: Search, bar: ProgressBar) {
    if args.files_from.is_some() {
        return;
    }
    let paths = args.paths.clone();
    let _ = std::thread::Builder::new().spawn(move || {
        if let Some(total) = input::count(&paths, search) {
            bar.set_length(total);
            bar.set_style(style("{bar:32} {human_pos}/{human_len} files, {eta} left"));
        }
    });
}

struct Budget {
    total: u64,
    free: Mutex<u64>,
    freed: Condvar,
}

struct Reservation<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    fn reserve(&self, bytes: u64) -> Reservation<'_> {
        let bytes = bytes.min(self.total);
        let free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        *self
            .freed
            .wait_while(free, |free| *free < bytes)
            .unwrap_or_else(PoisonError::into_inner) -= bytes;
        Reservation { budget: self, bytes }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        *self.budget.free.lock().unwrap_or_else(PoisonError::into_inner) += self.bytes;
        self.budget.freed.notify_one();
    }
}
