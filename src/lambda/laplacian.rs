//! A Laplacian that was rounded to whole steps: its most likely rate, and how well it fits.
//! Rates are λ times the step.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::statistics::Histogram;

/// The usual floor on a bin's expected count, below which χ² is not to be trusted.
const LEAST_EXPECTED: f64 = 5.0;

#[derive(Clone, Copy)]
pub(super) struct Test {
    pub statistic: f64,
    pub degrees_of_freedom: u32,
    pub p_value: f64,
}

/// `None` if all values are zero: the likelihood then rises for ever.
///
/// With t = exp(−rate/2), zero has the chance 1 − t, and magnitude k has t^(2k−1)·(1 − t²). The
/// likelihood peaks where (N + 2S)·t² + N₀·t − (2S − N₁) = 0, for N values of which N₀ are zero and
/// N₁ are not, and whose magnitudes add up to S.
pub(super) fn most_likely_rate(histogram: &Histogram) -> Option<f64> {
    let (total, zeros) = (histogram.total() as f64, f64::from(histogram.count(0)));
    let sum: f64 =
        histogram.iter().map(|(value, count)| f64::from(value.abs()) * f64::from(count)).sum();
    let (square, constant) = (total + 2.0 * sum, 2.0 * sum - (total - zeros));
    let t = 2.0 * constant / (zeros + (zeros * zeros + 4.0 * square * constant).sqrt());
    (sum > 0.0).then(|| -2.0 * t.ln())
}

/// Pearson's test over zero and mirrored bins of each sign, each as narrow as the floor allows.
pub(super) fn goodness_of_fit(histogram: &Histogram, rate: f64) -> Option<Test> {
    let total = histogram.total() as f64;
    // The expected count, on one side, of this magnitude and above.
    let tail = |magnitude: i32| total / 2.0 * (-rate * (f64::from(magnitude) - 0.5)).exp();
    let term = |observed: f64, expected: f64| (observed - expected).powi(2) / expected;
    if tail(1) < LEAST_EXPECTED {
        return None;
    }
    let past_largest = histogram.largest_magnitude() as i32 + 1;
    let mut statistic = term(histogram.count(0).into(), total - 2.0 * tail(1));
    let (mut bins, mut from) = (1, Some(1));
    while let Some(start) = from {
        let mut ends = (start + 1..).take_while(|&end| tail(end) >= LEAST_EXPECTED);
        from = ends.find(|&end| tail(start) - tail(end) >= LEAST_EXPECTED);
        for sign in [-1, 1] {
            let observed = (start..from.unwrap_or(past_largest))
                .map(|magnitude| f64::from(histogram.count(sign * magnitude)));
            statistic += term(observed.sum(), tail(start) - from.map_or(0.0, tail));
            bins += 1;
        }
    }
    // One is lost to the total and one to the fitted rate.
    let degrees_of_freedom = bins - 2;
    let p_value = ChiSquared::new(degrees_of_freedom.into()).ok()?.sf(statistic);
    Some(Test { statistic, degrees_of_freedom, p_value })
}
