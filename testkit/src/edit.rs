//! Small changes to a well-formed file, to make odd and damaged ones.

use std::ops::Range;
use std::path::Path;

/// The content of a file in `corpus/`.
pub fn corpus(name: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus").join(name);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Edits of a file's bytes. The file must have no marker codes inside its segments' payloads.
pub trait Edit {
    /// Where each marker with a code in `codes` starts.
    fn markers(&self, codes: Range<u8>) -> Vec<usize>;

    /// The extent of each segment with this code.
    fn segments(&self, code: u8) -> Vec<Range<usize>>;

    /// A copy with `range` replaced.
    fn spliced(&self, range: Range<usize>, replacement: &[u8]) -> Vec<u8>;

    /// A copy with a few bytes overwritten, dropped or added.
    fn mutated(&self, rng: &mut fastrand::Rng) -> Vec<u8>;
}

impl Edit for [u8] {
    fn markers(&self, codes: Range<u8>) -> Vec<usize> {
        (0..self.len() - 1)
            .filter(|&at| self[at] == 0xff && codes.contains(&self[at + 1]))
            .collect()
    }

    fn segments(&self, code: u8) -> Vec<Range<usize>> {
        let length = |at: usize| 2 + usize::from(u16::from_be_bytes([self[at + 2], self[at + 3]]));
        self.markers(code..code + 1).into_iter().map(|at| at..at + length(at)).collect()
    }

    fn spliced(&self, range: Range<usize>, replacement: &[u8]) -> Vec<u8> {
        [&self[..range.start], replacement, &self[range.end..]].concat()
    }

    fn mutated(&self, rng: &mut fastrand::Rng) -> Vec<u8> {
        let mut bytes = self.to_vec();
        for _ in 0..rng.usize(1..5) {
            // The headers are a small part of a file, and where most can go wrong.
            let reach = if rng.bool() { bytes.len().min(700) } else { bytes.len() };
            let at = rng.usize(..reach);
            match rng.u8(..6) {
                0 => bytes[at] ^= 1 << rng.u8(..8),
                1 => bytes[at] = [0, 1, 0xff][rng.usize(..3)],
                2 => bytes = bytes.spliced(at..at, &[0xff, rng.u8(0xc0..=0xdd)]),
                3 => bytes = bytes.spliced(at..(at + rng.usize(1..40)).min(bytes.len() - 1), &[]),
                _ => bytes[at] = rng.u8(..),
            }
        }
        bytes
    }
}
