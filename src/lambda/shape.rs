//! The shape of a generalized Gaussian, by maximum likelihood on the rounded values. Moments would
//! mistake the pile of zeros that rounding makes for a sharp peak.

use statrs::function::gamma::checked_gamma_ur;

use crate::statistics::Histogram;

/// Beyond these the counts no longer tell one shape from another.
const SHAPES: std::ops::RangeInclusive<f64> = 0.05..=10.0;

/// The logarithms of the shape β, and of c in a density proportional to exp(−(c/β)·|x|^β).
type Parameters = [f64; 2];

/// Magnitudes in bins that widen as they thin out, which keeps the search short.
struct Bins {
    /// Where each bin but the first starts.
    edges: Vec<f64>,
    shares: Vec<f64>,
}

impl Bins {
    fn new(histogram: &Histogram) -> Self {
        let (mut edges, mut shares, mut start) = (Vec::new(), Vec::new(), 0);
        while start <= histogram.largest_magnitude() {
            let end = start + 1 + start / 4;
            let count: u32 =
                (start..end).map(|magnitude| histogram.count_of_magnitude(magnitude)).sum();
            shares.push(f64::from(count) / histogram.total() as f64);
            edges.push(f64::from(end) - 0.5);
            start = end;
        }
        shares.push(0.0);
        Self { edges, shares }
    }

    fn chances(&self, [log_shape, log_rate]: Parameters) -> Option<Vec<f64>> {
        let (shape, rate) = (log_shape.exp(), log_rate.exp());
        let mut beyond = vec![1.0];
        for edge in &self.edges {
            beyond.push(checked_gamma_ur(1.0 / shape, rate / shape * edge.powf(shape)).ok()?);
        }
        beyond.push(0.0);
        Some(beyond.array_windows().map(|[from, to]| (from - to).max(f64::MIN_POSITIVE)).collect())
    }

    fn log_likelihood(&self, parameters: Parameters) -> Option<f64> {
        Some(
            self.chances(parameters)?
                .iter()
                .zip(&self.shares)
                .map(|(chance, share)| share * chance.ln())
                .sum(),
        )
    }

    /// The step of Fisher's scoring method.
    fn scoring_step(&self, at: Parameters) -> Option<Parameters> {
        const NUDGE: f64 = 1e-6;
        let chances = self.chances(at)?;
        let nudged = [self.chances([at[0] + NUDGE, at[1]])?, self.chances([at[0], at[1] + NUDGE])?];
        let (mut score, mut information) = ([0.0; 2], [[0.0; 2]; 2]);
        for (bin, (chance, share)) in chances.iter().zip(&self.shares).enumerate() {
            let slopes = [0, 1].map(|i| (nudged[i][bin] / chance).ln() / NUDGE);
            for i in 0..2 {
                score[i] += share * slopes[i];
                information[i] =
                    [0, 1].map(|j| information[i][j] + chance.max(*share) * slopes[i] * slopes[j]);
            }
        }
        let [[a, b], [_, d]] = information;
        let step =
            [d * score[0] - b * score[1], a * score[1] - b * score[0]].map(|x| x / (a * d - b * b));
        let length = step[0].hypot(step[1]);
        length.is_finite().then(|| step.map(|x| x / length.max(1.0)))
    }
}

/// Starts from the Laplacian with `rate`. `None` if there is no peak within [`SHAPES`], as when
/// only zeros and ones occur.
pub(super) fn most_likely_shape(histogram: &Histogram, rate: f64) -> Option<f64> {
    if histogram.largest_magnitude() < 2 {
        return None;
    }
    let bins = Bins::new(histogram);
    let mut best = [0.0, rate.ln()];
    let mut likelihood = bins.log_likelihood(best)?;
    for _ in 0..200 {
        let step = bins.scoring_step(best)?;
        let shorter = std::iter::successors(Some(step), |step| Some(step.map(|x| x / 2.0)));
        let better = shorter.take_while(|step| step[0].hypot(step[1]) > 1e-5).find_map(|step| {
            let next = [best[0] + step[0], best[1] + step[1]];
            bins.log_likelihood(next)
                .filter(|&gained| gained > likelihood)
                .map(|gained| (next, gained))
        });
        let Some(better) = better else {
            return Some(best[0].exp());
        };
        (best, likelihood) = better;
        if !SHAPES.contains(&best[0].exp()) {
            break;
        }
    }
    None
}
