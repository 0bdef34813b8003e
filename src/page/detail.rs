//! What the page shows of a file beyond its row and its pictures.

use serde::Serialize;

use super::rounding::rounded;
use crate::words::action::{self, Tools, what_to_do};
use crate::{Analysis, Fact, LambdaRow, Record, explain};

/// Histograms are cut where this share of the non-zero values lies beyond.
const TAIL_SHARE: f64 = 0.02;

#[derive(Serialize)]
pub struct Detail {
    facts: Vec<Fact>,
    color: Option<&'static str>,
    /// For each libjpeg quality: that, the bytes, and the score.
    curve: Vec<(u8, u64, f64)>,
    /// 64 for each component; none for a bitmap.
    frequencies: Vec<Frequency>,
}

impl Detail {
    /// `analysis` is `None` if the file could not be read again.
    pub fn new(record: &Record, analysis: Option<&Analysis>) -> Self {
        // The curve knows nothing of an earlier save that only the pixels show.
        let agrees = |analysis: &&Analysis| {
            let score = analysis.estimate().ok().and_then(|estimate| estimate.ssimulacra2);
            score.map(|score| score.likeliest) == record.ssimulacra2
        };
        let curve = analysis.filter(agrees).and_then(|analysis| analysis.curve().ok());
        let table = analysis.and_then(|analysis| analysis.lambda_table().ok());
        Self {
            facts: explain(record),
            color: record.color,
            curve: (curve.iter().flatten())
                .map(|point| (point.quality, point.bytes, rounded(point.ssimulacra2, 1)))
                .collect(),
            frequencies: table.iter().flat_map(|table| &table.rows).map(Frequency::new).collect(),
        }
    }

    /// With advice that names no command.
    pub fn for_app(mut self, record: &Record) -> Self {
        let fact = self.facts.iter_mut().find(|fact| fact.label == action::LABEL);
        if let (Some(fact), Some(text)) = (fact, what_to_do(record, Tools::App)) {
            fact.text = text.to_owned();
        }
        self
    }
}

#[derive(Serialize)]
struct Frequency {
    step: u16,
    lambda: Option<f64>,
    error: Option<f64>,
    total: u64,
    /// Of the values from −n to n.
    counts: Vec<u64>,
}

impl Frequency {
    fn new(row: &LambdaRow) -> Self {
        let beyond = |radius: i32| -> u64 {
            row.histogram
                .iter()
                .filter(|(value, _)| value.abs() > radius)
                .map(|(_, count)| count)
                .sum()
        };
        let allowed = (TAIL_SHARE * beyond(0) as f64) as u64;
        let radius = (4..200).find(|&radius| beyond(radius) <= allowed).unwrap_or(200);
        let mut counts = vec![0; 2 * radius as usize + 1];
        for (value, count) in row.histogram.iter().filter(|(value, _)| value.abs() <= radius) {
            counts[(value + radius) as usize] = *count;
        }
        let error = row.msqe_calibrated.or(row.msqe);
        Self { step: row.step, lambda: row.lambda, error, total: beyond(-1), counts }
    }
}
