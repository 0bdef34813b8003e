//! The curve that takes a metric onto the scale of the scores.

use statrs::statistics::Statistics;

/// score = base + height / (1 + exp((centre − metric) / width))
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Logistic {
    base: f64,
    height: f64,
    centre: f64,
    width: f64,
    pub mean_square_error: f64,
}

impl Logistic {
    pub fn at(&self, metric: f64) -> f64 {
        self.base + self.height / (1.0 + ((self.centre - metric) / self.width).exp())
    }

    pub fn at_each(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|&value| self.at(value)).collect()
    }

    /// Least squares. Base and height follow from centre and width by regression, so a grid over
    /// those two, narrowed again and again, needs no starting guess.
    pub fn fit(values: &[f64], scores: &[f64]) -> Self {
        let (middle, spread) = (values.mean(), values.population_std_dev());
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
        let curve = &unit.at_each(values)[..];
        let (variance, shared) =
            (curve.population_covariance(curve), curve.population_covariance(scores));
        // A curve that is level within rounding explains nothing.
        let height = if variance > 1e-16 { shared / variance } else { 0.0 };
        let mean_square_error = (scores.population_covariance(scores) - height * shared).max(0.0);
        Self { base: scores.mean() - height * curve.mean(), height, mean_square_error, ..unit }
    }
}
