//! The envelope: the smooth decay that one frequency's histogram has after a single save.
//!
//! Its logarithm is a linear combination of a few basis functions, fitted by Poisson regression
//! with Newton's method. The parameters have bounds, so that the envelope can follow any picture
//! and any encoder's way of rounding, but never a periodic peak.

use crate::math::{exp, ln, sum8};

/// This many bins are processed at a time, in one SIMD vector.
pub const LANES: usize = 8;
pub type BinVector = [f32; LANES];

pub const BASIS_FUNCTIONS: usize = 6;

/// The bounds and the zero-mean Gaussian prior of one parameter.
struct Prior {
    min: f32,
    max: f32,
    /// One over the prior's variance. It is small, and matters only where there are few bins.
    precision: f64,
}

/// The indices of the basis functions that are addressed singly.
const INTERCEPT: usize = 0;
const POWER_LAW: usize = 1;
const EXPONENTIAL: usize = 2;
const TRELLIS: usize = 4;

/// In the order of [`basis_at`]. The bounds and precisions were set by judgement.
const PRIORS: [Prior; BASIS_FUNCTIONS] = [
    // The intercept.
    Prior { min: f32::MIN, max: f32::MAX, precision: 1e-6 },
    // A power law, as flat areas beside edges give.
    Prior { min: 0.0, max: 12.0, precision: 0.05 },
    // An exponential tail under a flat top.
    Prior { min: 0.0, max: 200.0, precision: 1e-3 },
    // A Gaussian, as noise gives.
    Prior { min: 0.0, max: 200.0, precision: 1e-3 },
    // mozjpeg's trellis quantization. On training photos at qualities 50 to 92, this is 0.1 to 0.3.
    Prior { min: 0.0, max: 0.8, precision: 10.0 },
    // jpegli's dead zone, which on the same photos zeroes up to 60% of the values of ±1.
    Prior { min: 0.0, max: 1.0, precision: 2.0 },
];

/// Newton's method starts from a power law of exponent 1, times this much of the exponential.
const INITIAL_EXPONENTIAL: f32 = 2.0;

/// The first basis functions model the picture. The others model encoders, and are zero beyond the
/// first bins.
const PICTURE_FUNCTIONS: usize = 4;
const ENCODER_BINS: usize = 32;

/// Newton's method stops when an iteration gains less log-likelihood than this, or after this many.
/// Both were set by judgement.
const TOLERANCE: f64 = 0.25;
const MAX_ITERATIONS: usize = 12;

/// Eight neighbouring bins.
#[derive(Clone, Default)]
pub struct Bins {
    /// Already multiplied by `regression_weight`.
    pub counts: BinVector,
    /// The weight of each bin's values in the regression; 0 beyond the last bin.
    pub regression_weight: BinVector,
    /// What the envelope expects of `counts`.
    pub expected: BinVector,
    pub basis: [BinVector; BASIS_FUNCTIONS],
}

/// What is kept of a fit, besides the expected counts.
pub struct EnvelopeFit {
    /// The Cholesky factor of the Fisher information, with reciprocals on its diagonal.
    cholesky: [[f64; BASIS_FUNCTIONS]; BASIS_FUNCTIONS],
    /// How many parameters are not at a bound.
    pub free_parameters: usize,
    /// The parameter for trellis quantization.
    pub trellis_strength: f32,
}

/// The basis functions at a magnitude, in a histogram that goes from `first` to `last`.
#[inline(always)]
fn basis_at(magnitude: f32, first: f32, last: f32) -> [f32; BASIS_FUNCTIONS] {
    let log = ln(magnitude / first);
    let is = |value: f32| f32::from(u8::from(magnitude == value));
    // Trellis quantization lowers a value where that saves a bit: from a power of two to the one
    // below. The factors, set by judgement, are the relative gains and losses of those bins.
    let trellis = 0.8 * (is(3.0) + is(7.0) + is(15.0) + is(31.0))
        - (0.6 * is(2.0) + 0.5 * is(4.0) + is(8.0) + is(16.0) + is(32.0));
    let relative = magnitude / last;
    [1.0, -log, (first * log - (magnitude - first)) / last, -relative * relative, trellis, -is(1.0)]
}

/// Fills in the `basis` and `expected` of bins whose magnitudes go from `first` to `last`.
#[inline(always)]
pub fn fit(bins: &mut [Bins], first: usize, last: usize) -> EnvelopeFit {
    let (mut total, mut initial_total) = (0.0, 0.0);
    for (start, bins) in (first as i32..).step_by(LANES).zip(&mut *bins) {
        let mut initial = [0.0; LANES];
        for lane in 0..LANES {
            let basis = basis_at((start + lane as i32) as f32, first as f32, last as f32);
            for (row, value) in bins.basis.iter_mut().zip(basis) {
                row[lane] = value;
            }
            initial[lane] = bins.regression_weight[lane]
                * exp(basis[POWER_LAW] + INITIAL_EXPONENTIAL * basis[EXPONENTIAL]);
        }
        total += sum8(&bins.counts);
        initial_total += sum8(&initial);
    }
    let mut parameters = [0.0; BASIS_FUNCTIONS];
    parameters[INTERCEPT] = ln(total / initial_total);
    (parameters[POWER_LAW], parameters[EXPONENTIAL]) = (1.0, INITIAL_EXPONENTIAL);
    let mut iterations_left = MAX_ITERATIONS;
    loop {
        let (gradient, information) = derivatives(bins, &parameters);
        let (fit, change, predicted_improvement) =
            newton_step(&parameters, &gradient, &information);
        if predicted_improvement < TOLERANCE || iterations_left == 0 {
            return EnvelopeFit { trellis_strength: parameters[TRELLIS], ..fit };
        }
        iterations_left -= 1;
        // The step is damped far from the optimum, where it would overshoot, and stops at a bound.
        let mut damping = (f64::from(total) / (4.0 * predicted_improvement)).sqrt().min(1.0);
        for ((&parameter, change), Prior { min, max, .. }) in
            parameters.iter().zip(change).zip(PRIORS)
        {
            let to_bound = f64::from(if change < 0.0 { min } else { max } - parameter);
            damping = if change == 0.0 { damping } else { damping.min(1.001 * to_bound / change) };
        }
        for ((parameter, change), Prior { min, max, .. }) in
            parameters.iter_mut().zip(change).zip(PRIORS)
        {
            *parameter = (*parameter + (damping * change) as f32).clamp(min, max);
        }
    }
}

type Matrix = [[f64; BASIS_FUNCTIONS]; BASIS_FUNCTIONS];

/// Sets `expected`. Returns the log-likelihood's gradient and the lower half of its negated
/// Hessian.
#[inline(always)]
fn derivatives(
    bins: &mut [Bins],
    parameters: &[f32; BASIS_FUNCTIONS],
) -> ([f64; BASIS_FUNCTIONS], Matrix) {
    for Bins { regression_weight, expected, basis, .. } in &mut *bins {
        for lane in 0..LANES {
            let log: f32 =
                (0..BASIS_FUNCTIONS).fold(0.0, |sum, i| sum + parameters[i] * basis[i][lane]);
            expected[lane] = regression_weight[lane] * exp(log.clamp(-30.0, 30.0));
        }
    }
    let (mut gradient, mut information) =
        ([0.0; BASIS_FUNCTIONS], [[0.0; BASIS_FUNCTIONS]; BASIS_FUNCTIONS]);
    for i in 0..BASIS_FUNCTIONS {
        let length =
            if i < PICTURE_FUNCTIONS { bins.len() } else { bins.len().min(ENCODER_BINS / LANES) };
        let (mut residuals, mut products) = ([0.0; LANES], [[0.0; LANES]; BASIS_FUNCTIONS]);
        for Bins { counts, expected, basis, .. } in &bins[..length] {
            let mut weighted = [0.0; LANES];
            for lane in 0..LANES {
                weighted[lane] = expected[lane] * basis[i][lane];
                residuals[lane] += counts[lane] * basis[i][lane] - weighted[lane];
            }
            for (sums, function) in products.iter_mut().zip(basis) {
                add_product(sums, &weighted, function);
            }
        }
        gradient[i] = f64::from(sum8(&residuals)) - PRIORS[i].precision * f64::from(parameters[i]);
        for j in 0..=i {
            information[i][j] = sum8(&products[j]).into();
        }
        // The second term exceeds the rounding error of the sums, and so keeps the matrix definite.
        information[i][i] += PRIORS[i].precision + 1e-5 * information[i][i];
    }
    (gradient, information)
}

#[inline(always)]
pub fn add_product(sums: &mut BinVector, a: &BinVector, b: &BinVector) {
    for lane in 0..LANES {
        sums[lane] += a[lane] * b[lane];
    }
}

/// The change of the parameters that are free to move, and the predicted improvement in
/// log-likelihood.
#[inline(always)]
fn newton_step(
    parameters: &[f32; BASIS_FUNCTIONS],
    gradient: &[f64; BASIS_FUNCTIONS],
    information: &Matrix,
) -> (EnvelopeFit, [f64; BASIS_FUNCTIONS], f64) {
    let is_at_bound = |i: usize, direction: f64| {
        parameters[i] == if direction < 0.0 { PRIORS[i].min } else { PRIORS[i].max }
    };
    let mut is_free = [true; BASIS_FUNCTIONS];
    for i in 0..BASIS_FUNCTIONS {
        is_free[i] = !is_at_bound(i, gradient[i]);
    }
    loop {
        let fit = EnvelopeFit::new(information, &is_free);
        let mut change = *gradient;
        fit.forward_substitute::<1>(change.as_chunks_mut().0);
        let predicted_improvement = change.iter().map(|part| part * part).sum::<f64>() / 2.0;
        for i in (0..BASIS_FUNCTIONS).rev() {
            for j in 0..BASIS_FUNCTIONS {
                change[i] -= if j > i { fit.cholesky[j][i] * change[j] } else { 0.0 };
            }
            change[i] *= fit.cholesky[i][i];
        }
        match (0..BASIS_FUNCTIONS).find(|&i| is_free[i] && is_at_bound(i, change[i])) {
            Some(blocked) => is_free[blocked] = false,
            None => return (fit, change, predicted_improvement),
        }
    }
}

impl EnvelopeFit {
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "loops with fixed bounds unroll")]
    fn new(information: &Matrix, is_free: &[bool; BASIS_FUNCTIONS]) -> Self {
        let mut cholesky = [[0.0; BASIS_FUNCTIONS]; BASIS_FUNCTIONS];
        for j in 0..BASIS_FUNCTIONS {
            // The column is what the columns before it leave of the matrix.
            let mut rest = [0.0; BASIS_FUNCTIONS];
            for i in 0..BASIS_FUNCTIONS {
                rest[i] = information[i][j];
                for k in 0..BASIS_FUNCTIONS {
                    rest[i] -= if k < j { cholesky[i][k] * cholesky[j][k] } else { 0.0 };
                }
            }
            let reciprocal = if is_free[j] { rest[j].max(1e-9).sqrt().recip() } else { 0.0 };
            for i in 0..BASIS_FUNCTIONS {
                cholesky[i][j] = if i > j && is_free[i] { rest[i] * reciprocal } else { 0.0 };
            }
            cholesky[j][j] = reciprocal;
        }
        Self {
            cholesky,
            free_parameters: is_free.iter().filter(|&&is_free| is_free).count(),
            trellis_strength: 0.0,
        }
    }

    /// Solves L·x = `products` in place, for `N` right-hand sides. L is the Cholesky factor.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "loops with fixed bounds unroll")]
    fn forward_substitute<const N: usize>(&self, products: &mut [[f64; N]]) {
        for i in 0..BASIS_FUNCTIONS {
            let mut rest = products[i];
            for j in 0..BASIS_FUNCTIONS {
                for side in 0..N {
                    rest[side] -= if j < i { self.cholesky[i][j] * products[j][side] } else { 0.0 };
                }
            }
            for side in 0..N {
                products[i][side] = rest[side] * self.cholesky[i][i];
            }
        }
    }

    /// Projects `N` functions f of the bins onto the free basis functions. Takes Σ expected · basis ·
    /// f for each of those, and returns the part of Σ expected · f² that they explain.
    #[inline(always)]
    pub fn explained_squares<const N: usize>(
        &self,
        products: &[[f32; N]; BASIS_FUNCTIONS],
    ) -> [f32; N] {
        let mut parts = [[0.0; N]; BASIS_FUNCTIONS];
        for (part, &product) in parts.as_flattened_mut().iter_mut().zip(products.as_flattened()) {
            *part = product.into();
        }
        self.forward_substitute(&mut parts);
        let mut squares = [0.0; N];
        for (side, squares) in squares.iter_mut().enumerate() {
            *squares = parts.iter().fold(0.0, |sum, part| sum + part[side] * part[side]) as f32;
        }
        squares
    }
}
