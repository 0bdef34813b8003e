//! A record in words, so that the terminal, the report and Python say the same.

pub(crate) mod action;
mod encoder;
mod facts;
mod history;
mod verdict;

pub use facts::{Fact, explain, file_size};
pub use verdict::{Grade, Verdict};

/// The parts that are there, with commas between them.
fn listed(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
