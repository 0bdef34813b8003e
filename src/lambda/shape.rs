//! The shape of a generalized Gaussian, by maximum likelihood on the rounded values. Moments would
//! mistake the pile of zeros that rounding makes for a sharp peak, so they only give the start.

use std::f64::consts::LN_2;
use std::ops::ControlFlow::{self, Break, Continue};

use super::counts::MagnitudeCounts;
use super::likelihood::{Likelihood, Parameters, Symmetric, likelihoods, shares_by_bin};

/// The logarithms of 0.05 and 10. Beyond these the counts no longer tell one shape from another.
const LOG_SHAPES: [f64; 2] = [-LN_2 - std::f64::consts::LN_10, std::f64::consts::LN_10];
/// Newton's method squares its error, so a step this short leaves about 1e-8.
const LAST_STEP: f64 = 1e-4;
const MOST_STEPS: usize = 100;

/// A density proportional to exp(−(rate / shape) · |x|^shape), with x in steps.
#[derive(Clone, Copy)]
pub(super) struct GeneralizedGaussian {
    pub shape: f64,
    pub rate: f64,
}

impl From<Parameters> for GeneralizedGaussian {
    fn from([log_shape, log_rate]: Parameters) -> Self {
        Self { shape: log_shape.exp(), rate: log_rate.exp() }
    }
}

/// The fit of each frequency. It is `None` if there is no peak within [`LOG_SHAPES`], as when only
/// zeros and ones occur. The searches advance together, so that vectors can serve several.
pub(super) fn most_likely(counts: &[MagnitudeCounts]) -> Vec<Option<GeneralizedGaussian>> {
    let mut fits = vec![None; counts.len()];
    let wide = counts.iter().enumerate().filter(|(_, counts)| counts.by_magnitude.len() >= 3);
    let mut searches: Vec<_> = wide.map(|(index, counts)| (index, Search::new(counts))).collect();
    searches.sort_by_key(|(_, search)| search.shares.len());
    while !searches.is_empty() {
        let trials = searches.iter().map(|(_, search)| (&search.shares[..], search.trial()));
        let mut found = likelihoods(&Vec::from_iter(trials)).into_iter();
        searches.retain_mut(|(index, search)| match found.next().map(|at| search.advance(&at)) {
            Some(Break(peak)) => {
                fits[*index] = peak.map(Into::into);
                false
            }
            _ => true,
        });
    }
    fits
}

/// Newton's method, with steps that are halved until the likelihood rises.
struct Search {
    shares: Vec<f64>,
    best: Parameters,
    best_value: f64,
    step: Parameters,
    /// How far the shape may still go in the direction of the step.
    room: f64,
    steps_taken: usize,
}

impl Search {
    fn new(counts: &MagnitudeCounts) -> Self {
        let (shares, best) = (shares_by_bin(counts), start(counts));
        Self {
            shares,
            best,
            best_value: f64::NEG_INFINITY,
            step: [0.0; 2],
            room: 0.0,
            steps_taken: 0,
        }
    }

    fn trial(&self) -> Parameters {
        [self.best[0] + self.step[0], self.best[1] + self.step[1]]
    }

    /// Takes the likelihood of the trial. The search ends with the peak, if there is one.
    fn advance(&mut self, there: &Likelihood) -> ControlFlow<Option<Parameters>> {
        let share = if there.value > self.best_value { self.move_on(there)? } else { 0.5 };
        self.step = self.step.map(|x| x * share);
        match length(self.step) {
            length if length.is_normal() && length >= LAST_STEP * LAST_STEP => Continue(()),
            _ => Break((self.room >= LAST_STEP).then_some(self.best)),
        }
    }

    /// Accepts the trial, and chooses the next step. Gives the share of it to try first.
    fn move_on(&mut self, here: &Likelihood) -> ControlFlow<Option<Parameters>, f64> {
        let [lowest, highest] = LOG_SHAPES;
        (self.best, self.best_value) = (self.trial(), here.value);
        self.steps_taken += 1;
        let newton = solve(here.curvature, here.slope);
        match newton.or_else(|| solve(here.information, here.slope)) {
            Some(step) if self.steps_taken <= MOST_STEPS => self.step = step,
            _ => return Break(None),
        }
        if newton.is_some() && length(self.step) < LAST_STEP {
            return Break(Some(self.trial()).filter(|peak| (lowest..=highest).contains(&peak[0])));
        }
        self.room = ((if self.step[0] < 0.0 { lowest } else { highest }) - self.best[0]).abs();
        if self.room < LAST_STEP {
            // At the end of the range, the way on can be told only once the rate has settled.
            let bend = if here.curvature[2] > 0.0 { here.curvature } else { here.information };
            self.step = [0.0, here.slope[1] / bend[2]];
            if length(self.step) <= LAST_STEP {
                return Break(None);
            }
        }
        Continue((self.room / self.step[0].abs()).min(length(self.step).recip()).min(1.0))
    }
}

/// The parameters that have about the counts' first two moments. With a = 1/β, the ratio
/// Γ(a)·Γ(3a)/Γ(2a)² of the second to the first one's square has a logarithm near 0.17 + 0.523a.
fn start(counts: &MagnitudeCounts) -> Parameters {
    // A value that was rounded to zero is not zero: take it as an eighth of a step.
    let zeros = f64::from(counts.zeros());
    let mean = (counts.sum + zeros / 8.0) / counts.total;
    let mean_square = (counts.sum_of_squares + zeros / 32.0) / counts.total;
    let a = (((mean_square / (mean * mean)).ln() - 0.17) / 0.523).clamp(0.4, 6.0);
    // Γ(a)/Γ(2a) is √π·2^(1 − 2a)/Γ(a + ½), and Stirling's series is good enough at a + 2½.
    let x = a + 2.5;
    let stirling = (x - 0.5) * x.ln() - x + (1.0 - 1.0 / (30.0 * x * x)) / (12.0 * x);
    let log_scale = (mean * (a + 0.5) * (a + 1.5)).ln() + (0.5 - 2.0 * a) * LN_2 - stirling;
    [-a.ln(), -a.ln() - log_scale / a]
}

fn length([x, y]: Parameters) -> f64 {
    (x * x + y * y).sqrt()
}

/// `None` unless the matrix is positive definite.
fn solve([a, b, d]: Symmetric, [x, y]: Parameters) -> Option<Parameters> {
    let determinant = a * d - b * b;
    let solution = [(d * x - b * y) / determinant, (a * y - b * x) / determinant];
    (a > 0.0 && determinant > 0.0 && (solution[0] + solution[1]).is_finite()).then_some(solution)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected shapes are the peaks of the profile likelihood, from SciPy's `gammaincc`.
    #[test]
    fn the_shape_is_right_to_seven_digits() {
        let outlier = [&[9000, 60, 20, 9, 7, 2, 3, 0, 1, 2][..], &[0; 30], &[1]].concat();
        for (counts, expected) in [
            (&[900, 310, 120, 61, 30, 12, 9, 4, 0, 3, 1, 0, 0, 1][..], 0.409_326_645),
            (&[200, 380, 310, 240, 150, 70, 31, 8, 2], 2.409_041_84),
            (&outlier, 0.073_670_351),
        ] {
            let histogram: Vec<_> = (0..).zip(counts.iter().copied()).collect();
            let shape = most_likely(&[MagnitudeCounts::new(&histogram)])[0].unwrap().shape;
            assert!((shape / expected - 1.0).abs() < 3e-7, "{shape} for {expected}");
        }
    }
}
