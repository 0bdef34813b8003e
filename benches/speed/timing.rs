//! Times contestants in turns, so that a noisy machine slows them alike.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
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

pub fn run(command: &mut Command) -> f64 {
    seconds(|| {
        command.stdout(Stdio::null()).stderr(Stdio::null()).status().expect("it is installed")
    })
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of the first contestant's seconds, then of how many times as fast each other one is.
pub fn ratios<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let rounds: Vec<_> = (0..=rounds).map(|_| round()).skip(1).collect();
    std::array::from_fn(|index| {
        median(
            rounds.iter().map(|times| if index == 0 { times[0] } else { times[0] / times[index] }),
        )
    })
}

/// Cycles a second, from a chain of multiplications (three cycles on current x86) and xors (one).
pub fn clock_rate() -> f64 {
    const LENGTH: u32 = 20_000_000;
    let chain = || (0..LENGTH).fold(std::hint::black_box(3u64), |x, _| x.wrapping_mul(x) ^ 2);
    4.0 * f64::from(LENGTH) / median((0..5).map(|_| seconds(chain)))
}

/// `libjpeg.c`, built and waiting.
pub struct Libjpeg(Child);

impl Libjpeg {
    pub fn start() -> Self {
        let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libjpeg-peer");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/libjpeg.c");
        let built = Command::new("cc").args(["-O2", source, "-ljpeg", "-o"]).arg(&program).status();
        assert!(built.is_ok_and(|status| status.success()), "libjpeg-turbo's headers are needed");
        Self(
            Command::new(program)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .expect("it was built"),
        )
    }

    pub fn read_coefficients(&mut self, folder: &Path) -> f64 {
        writeln!(self.0.stdin.as_ref().expect("it was piped"), "{}", folder.display())
            .expect("it is waiting");
        let mut answer = String::new();
        BufReader::new(self.0.stdout.as_mut().expect("it was piped"))
            .read_line(&mut answer)
            .expect("it answers");
        answer.trim().parse().expect("it answers with seconds")
    }
}
