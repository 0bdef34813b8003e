//! How well one metric agrees with scores, by the measures of the Video Quality Experts Group.

use serde::Serialize;

/// A logistic has four parameters, and would pass through fewer points than this.
const FEWEST_TO_FIT: usize = 5;

#[derive(Clone, Copy, Serialize)]
pub struct Point {
    pub metric: f64,
    pub score: f64,
    pub deviation: Option<f64>,
}

/// Correlations are given without their sign, which is in `direction`.
#[derive(Default, Serialize)]
pub struct Agreement {
    pub metric: &'static str,
    /// Those that have a value for this metric.
    pub files: usize,
    /// 1 if the metric rises with the score, −1 if it falls.
    pub direction: Option<i8>,
    pub pearson: Option<f64>,
    pub pearson_fitted: Option<f64>,
    pub spearman: Option<f64>,
    /// After the fit, in the score's units.
    pub rmse: Option<f64>,
    /// The share of files that the fit misses by more than twice their `score_std`.
    pub outlier_ratio: Option<f64>,
    #[serde(skip)]
    pub fit: Option<Logistic>,
    #[serde(skip)]
    pub points: Vec<Point>,
}

impl Agreement {
    pub fn new(metric: &'static str, points: Vec<Point>) -> Self {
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
            outlier_ratio: (!outliers.is_empty()).then(|| mean(&outliers)),
            fit,
            points,
        }
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>() / a.len() as f64
}

/// `None` if either side never varies.
fn pearson(a: &[f64], b: &[f64]) -> Option<f64> {
    let varies = |values: &[f64]| values.iter().any(|&value| value != values[0]);
    (varies(a) && varies(b))
        .then(|| (covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()).clamp(-1.0, 1.0))
}

/// Equal values share the mean of their ranks.
fn ranks(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank =
        |value| sorted.partition_point(|v| v < value) + sorted.partition_point(|v| v <= value);
    values.iter().map(|value| rank(value) as f64 / 2.0).collect()
}

/// score = base + height / (1 + exp((centre − metric) / width))
#[derive(Clone, Copy)]
pub struct Logistic {
    base: f64,
    height: f64,
    centre: f64,
    width: f64,
    mean_square_error: f64,
}

impl Logistic {
    pub fn at(&self, metric: f64) -> f64 {
        self.base + self.height / (1.0 + ((self.centre - metric) / self.width).exp())
    }

    fn at_each(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|&value| self.at(value)).collect()
    }

    /// Least squares. Base and height follow from centre and width by regression, so a grid over
    /// those two, narrowed again and again, needs no starting guess.
    fn fit(values: &[f64], scores: &[f64]) -> Self {
        let (middle, spread) = (mean(values), covariance(values, values).sqrt());
        let at = |[shift, log_width]: [f64; 2]| {
            Self::with_shape(middle + shift * spread, log_width.exp() * spread, values, scores)
        };
        let (mut best, mut spacing) = ([0.0; 2], 1.0);
        for _ in 0..24 {
            let grid = (-4..=4)
                .flat_map(|i| (-4..=4).map(move |j| [i, j].map(|n| f64::from(n) * spacing)));
            let near = grid
                .map(|[i, j]| [best[0] + i, best[1] + j])
                .map(|shape| (shape, at(shape).mean_square_error));
            best = near.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(best, |least| least.0);
            spacing *= 0.7;
        }
        at(best)
    }

    fn with_shape(centre: f64, width: f64, values: &[f64], scores: &[f64]) -> Self {
        let unit = Self { base: 0.0, height: 1.0, centre, width, mean_square_error: 0.0 };
        let curve = unit.at_each(values);
        let (variance, shared) = (covariance(&curve, &curve), covariance(&curve, scores));
        // A curve that is level within rounding explains nothing.
        let height = if variance > 1e-16 { shared / variance } else { 0.0 };
        let mean_square_error = (covariance(scores, scores) - height * shared).max(0.0);
        Self { base: mean(scores) - height * mean(&curve), height, mean_square_error, ..unit }
    }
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
        assert_eq!(found.outlier_ratio, Some(1.0 / 3.0));
        assert!((found.rmse.unwrap() - 0.5f64.sqrt()).abs() < 1e-3);
    }
}
