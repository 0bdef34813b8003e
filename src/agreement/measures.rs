//! The measures of the Video Quality Experts Group.

use serde::Serialize;
use statrs::statistics::{Data, OrderStatistics, RankTieBreaker, Statistics};

use super::logistic::Logistic;

/// A logistic has four parameters, and would pass through fewer points than this.
const FEWEST_TO_FIT: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub metric: f64,
    pub score: f64,
    pub deviation: Option<f64>,
}

/// How well one metric agrees with the scores. Correlations are given without their sign, which is
/// in `direction`. A figure is `None` where nothing varies or the files are too few.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The name of a field of [`Record`](crate::Record).
    pub metric: &'static str,
    /// How many files have a value for it.
    pub files: usize,
    /// 1 if the metric rises with the score, −1 if it falls.
    pub direction: Option<i8>,
    /// The linear correlation.
    pub pearson: Option<f64>,
    /// The same after a four-parameter logistic is fitted, which takes five files.
    pub pearson_fitted: Option<f64>,
    /// The rank correlation.
    pub spearman: Option<f64>,
    /// The root mean square error after the fit, in the score's units.
    pub rmse: Option<f64>,
    /// The share of files that the fit misses by more than twice their score's deviation.
    pub outlier_ratio: Option<f64>,
    #[serde(skip)]
    pub(super) fit: Option<Logistic>,
    #[serde(skip)]
    pub(super) points: Vec<Point>,
}

impl Agreement {
    pub(super) fn new(metric: &'static str, points: Vec<Point>) -> Self {
        let (values, scores): (Vec<_>, Vec<_>) = points.iter().map(|p| (p.metric, p.score)).unzip();
        let spearman = pearson(&ranks(&values), &ranks(&scores));
        let fit = (spearman.is_some() && points.len() >= FEWEST_TO_FIT)
            .then(|| Logistic::fit(&values, &scores));
        let is_outlier =
            |p: &Point| Some(f64::from((fit?.at(p.metric) - p.score).abs() > 2.0 * p.deviation?));
        let outliers: Vec<_> = points.iter().filter_map(is_outlier).collect();
        Self {
            metric,
            files: points.len(),
            direction: spearman.map(|spearman| spearman.signum() as i8),
            pearson: pearson(&values, &scores).map(f64::abs),
            pearson_fitted: fit.and_then(|fit| pearson(&fit.at_each(&values), &scores)),
            spearman: spearman.map(f64::abs),
            rmse: fit.map(|fit| fit.mean_square_error.sqrt()),
            outlier_ratio: (!outliers.is_empty()).then(|| outliers.mean()),
            fit,
            points,
        }
    }
}

/// `None` if either side never varies.
fn pearson(a: &[f64], b: &[f64]) -> Option<f64> {
    let varies = |values: &[f64]| values.iter().any(|&value| value != values[0]);
    (varies(a) && varies(b)).then(|| {
        let variances = a.population_covariance(a) * b.population_covariance(b);
        (a.population_covariance(b) / variances.sqrt()).clamp(-1.0, 1.0)
    })
}

fn ranks(values: &[f64]) -> Vec<f64> {
    Data::new(values.to_vec()).ranks(RankTieBreaker::Average)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agreement(pairs: impl IntoIterator<Item = (f64, f64)>) -> Agreement {
        let point = |(metric, score)| Point { metric, score, deviation: Some(0.4) };
        Agreement::new("", pairs.into_iter().map(point).collect())
    }

    #[test]
    fn a_falling_logistic_is_recovered() {
        let curve = |x: f64| 80.0 - 55.0 / (1.0 + (-(x - 31.0) / 2.5).exp());
        let found = agreement((20..45).map(f64::from).map(|x| (x, curve(x))));
        assert_eq!(
            (found.direction, found.spearman, found.outlier_ratio),
            (Some(-1), Some(1.0), Some(0.0))
        );
        assert!(found.rmse.unwrap() < 0.01 && found.pearson.unwrap() < 0.99);
    }

    /// The ranks are 1, 2.5, 2.5, 4 and 1, 3, 2, 4: 4.5 / √(4.5 · 5).
    #[test]
    fn ties_share_their_ranks() {
        let found = agreement([(1.0, 10.0), (2.0, 30.0), (2.0, 20.0), (9.0, 40.0)]);
        assert!((found.spearman.unwrap() - 0.9f64.sqrt()).abs() < 1e-12);
        assert_eq!(found.rmse, None);
    }

    /// At each of three values the scores are 0, 0 and 1.5 above a line, so any fit is at +0.5.
    #[test]
    fn outliers_are_beyond_two_deviations() {
        let found =
            agreement([0.0, 5.0, 10.0].into_iter().flat_map(|x| [(x, x), (x, x), (x, x + 1.5)]));
        assert!((found.outlier_ratio.unwrap() - 1.0 / 3.0).abs() < 1e-12);
        assert!((found.rmse.unwrap() - 0.5f64.sqrt()).abs() < 1e-3);
    }
}
