//! What a comparison of two folders comes to.

use std::cmp::Ordering;
use std::fmt;

use serde::Serialize;

use super::row::{PairRow, PairStatus};
use crate::file_size;

/// The totals of many [`PairRow`]s. `Display` gives the counts and the bytes in one line.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PairSummary {
    /// The pairs that were compared.
    pub compared: u64,
    /// Those of them whose sizes differ.
    pub resized: u64,
    /// The pairs that could not be compared.
    pub errors: u64,
    /// The length of the originals, over the compared pairs.
    pub original_bytes: u64,
    /// The length of their files.
    pub bytes: u64,
    /// The first less the second.
    pub saved_bytes: i64,
    /// The mean of the pairs' true SSIMULACRA2.
    pub mean_ssimulacra2: Option<f64>,
    /// The pairs with the lowest SSIMULACRA2, the worst first. Those that are too small to have one
    /// come last, by their PSNR.
    pub worst: Vec<PairRow>,
    /// The originals that have no partner.
    pub only_before: Vec<String>,
    /// The files that have no original.
    pub only_after: Vec<String>,
    #[serde(skip)]
    worst_wanted: usize,
    #[serde(skip)]
    scored: u64,
}

impl PairSummary {
    /// How many of the worst pairs the command line shows.
    pub const DEFAULT_WORST: usize = 10;

    /// One that keeps so many of the worst pairs.
    pub fn new(worst: usize) -> Self {
        Self { worst_wanted: worst, ..Self::default() }
    }

    /// Counts one more row.
    pub fn add(&mut self, row: &PairRow) {
        match row.status {
            PairStatus::Ok => self.compared += 1,
            PairStatus::Error => return self.errors += 1,
            PairStatus::OnlyBefore => return self.only_before.extend(row.original.clone()),
            PairStatus::OnlyAfter => return self.only_after.extend(row.path.clone()),
        }
        let Some(comparison) = &row.comparison else { return };
        self.resized += u64::from(comparison.scale != 1.0);
        self.original_bytes += row.original_bytes.unwrap_or(0);
        self.bytes += row.bytes.unwrap_or(0);
        self.saved_bytes = self.original_bytes as i64 - self.bytes as i64;
        if let Some(score) = comparison.ssimulacra2 {
            self.scored += 1;
            let mean = self.mean_ssimulacra2.get_or_insert(score);
            *mean += (score - *mean) / self.scored as f64;
        }
        let rank = self.worst.partition_point(|other| by_loss(other, row).is_le());
        if rank < self.worst_wanted {
            self.worst.truncate(self.worst_wanted - 1);
            self.worst.insert(rank, row.clone());
        }
    }
}

fn by_loss(a: &PairRow, b: &PairRow) -> Ordering {
    let [a, b] = [a, b].map(|row| {
        let scores = row.comparison.as_ref().map(|each| [each.ssimulacra2, each.psnr_rgb]);
        scores.unwrap_or_default().map(|score| score.unwrap_or(f64::INFINITY))
    });
    a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
}

impl fmt::Display for PairSummary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{} {} compared",
            self.compared,
            if self.compared == 1 { "pair" } else { "pairs" }
        )?;
        for (count, what) in [
            (self.resized, "of them resized"),
            (self.errors, "failed"),
            (self.only_before.len() as u64, "only before"),
            (self.only_after.len() as u64, "only after"),
        ] {
            if count > 0 {
                write!(out, ", {count} {what}")?;
            }
        }
        if self.compared == 0 {
            return Ok(());
        }
        let change = self.saved_bytes.unsigned_abs();
        write!(
            out,
            "; {} became {}, {} {} ({:.1}%)",
            file_size(self.original_bytes),
            file_size(self.bytes),
            file_size(change),
            if self.saved_bytes < 0 { "more" } else { "saved" },
            100.0 * change as f64 / self.original_bytes.max(1) as f64,
        )
    }
}
