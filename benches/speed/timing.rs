//! Times contestants in turns, so that a noisy machine slows them alike.

use std::process::{Command, Stdio};
use std::time::Instant;

pub fn seconds<R>(work: impl FnOnce() -> R) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The seconds for all files, one after another.
pub fn over<F, R>(files: &[F], work: impl Fn(&F) -> R) -> f64 {
    files.iter().map(|file| seconds(|| drop(std::hint::black_box(work(file))))).sum()
}

/// The seconds from a program's start to its exit. One that fails would be fast for no merit.
pub fn run(command: &mut Command) -> f64 {
    let start = Instant::now();
    let ended = command.stdout(Stdio::null()).output().expect("the program starts");
    let seconds = start.elapsed().as_secs_f64();
    assert!(ended.status.success(), "{command:?}: {}", String::from_utf8_lossy(&ended.stderr));
    seconds
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of the first contestant's seconds, then of how many times as fast each other one is.
/// A round to warm the caches comes first.
pub fn ratios<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let rounds: Vec<_> = (0..=rounds).map(|_| round()).skip(1).collect();
    std::array::from_fn(|index| {
        median(
            rounds.iter().map(|times| if index == 0 { times[0] } else { times[0] / times[index] }),
        )
    })
}
