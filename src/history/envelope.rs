//! The smooth fall that one frequency's histogram has after a single save.
//!
//! Its logarithm is a sum of a few fixed shapes, whose factors are fitted by maximum likelihood
//! (a Poisson regression, by Newton's method). The factors have bounds, so that the curve can
//! follow any picture and any encoder's habits, but never a tooth.

use crate::math::{exp, ln, sum8};

/// Bins are worked on so many at a time, for the vector units.
pub const LANES: usize = 8;
pub type Lanes = [f32; LANES];

pub const SHAPES: usize = 6;

/// One term of the curve's logarithm.
struct Shape {
    bounds: (f32, f32),
    /// One over the variance of the factor's prior. It only settles what few bins leave open.
    stiffness: f64,
}

/// In the order of [`shapes_at`].
const TERMS: [Shape; SHAPES] = [
    // The level.
    Shape { bounds: (f32::MIN, f32::MAX), stiffness: 1e-6 },
    // A power law, as flat areas beside edges give.
    Shape { bounds: (0.0, 12.0), stiffness: 0.05 },
    // An exponential tail under a flat top.
    Shape { bounds: (0.0, 200.0), stiffness: 1e-3 },
    // A bell, as noise gives.
    Shape { bounds: (0.0, 200.0), stiffness: 1e-3 },
    // mozjpeg's trellis. On training photos at qualities 50 to 92, the factor is 0.1 to 0.3.
    Shape { bounds: (0.0, 0.8), stiffness: 10.0 },
    // jpegli's dead zone, which on the same photos takes up to 60% of the ones.
    Shape { bounds: (0.0, 1.0), stiffness: 2.0 },
];

/// The shapes after so many are encoders' habits, and are zero beyond so many bins.
const EVERYWHERE: usize = 4;
const HABITS_REACH: usize = 32;

/// Newton's method stops when a step gains less log-likelihood than this, or after so many.
const SETTLED: f64 = 0.25;
const MOST_STEPS: usize = 12;

/// Eight neighbouring bins.
#[derive(Clone, Default)]
pub struct Bins {
    /// Already multiplied by `exposure`.
    pub counts: Lanes,
    /// The share of each bin's values that count; 0 beyond the last bin.
    pub exposure: Lanes,
    /// What the curve expects of `counts`.
    pub expected: Lanes,
    pub shapes: [Lanes; SHAPES],
}

/// The fitted curve's freedom: how much of a pattern it could take up by changing its factors.
pub struct Freedom {
    /// The Cholesky factor of the Fisher information, with reciprocals on its diagonal.
    factor: [[f64; SHAPES]; SHAPES],
    /// How many factors are not at a bound.
    pub parameters: usize,
    /// The factor of the trellis's shape.
    pub trellis: f32,
}

/// The shapes at a magnitude, in a histogram that goes from `first` to `last`.
#[inline(always)]
fn shapes_at(magnitude: f32, first: f32, last: f32) -> [f32; SHAPES] {
    let log = ln(magnitude / first);
    let is = |value: f32| f32::from(u8::from(magnitude == value));
    // The trellis lowers a value where that saves a bit: from a power of two to the one below.
    let trellis = 0.8 * (is(3.0) + is(7.0) + is(15.0) + is(31.0))
        - (0.6 * is(2.0) + 0.5 * is(4.0) + is(8.0) + is(16.0) + is(32.0));
    let along = magnitude / last;
    [1.0, -log, (first * log - (magnitude - first)) / last, -along * along, trellis, -is(1.0)]
}

/// Fills in the `shapes` and `expected` of bins whose magnitudes go from `first` to `last`.
#[inline(always)]
pub fn fit(bins: &mut [Bins], first: usize, last: usize) -> Freedom {
    let (mut total, mut level) = (0.0, 0.0);
    for (start, bins) in (first as i32..).step_by(LANES).zip(&mut *bins) {
        let mut flat = [0.0; LANES];
        for lane in 0..LANES {
            let shapes = shapes_at((start + lane as i32) as f32, first as f32, last as f32);
            for (row, value) in bins.shapes.iter_mut().zip(shapes) {
                row[lane] = value;
            }
            flat[lane] = bins.exposure[lane] * exp(shapes[1] + 2.0 * shapes[2]);
        }
        total += sum8(&bins.counts);
        level += sum8(&flat);
    }
    let mut factors = [ln(total / level), 1.0, 2.0, 0.0, 0.0, 0.0];
    let mut steps_left = MOST_STEPS;
    loop {
        let (slope, information) = derivatives(bins, &factors);
        let (freedom, change, gain) = newton_step(&factors, &slope, &information);
        if gain < SETTLED || steps_left == 0 {
            return Freedom { trellis: factors[4], ..freedom };
        }
        steps_left -= 1;
        // Far from the best, a whole step overshoots; and none may cross a bound.
        let mut share = (f64::from(total) / (4.0 * gain)).sqrt().min(1.0);
        for ((&factor, change), Shape { bounds, .. }) in factors.iter().zip(change).zip(&TERMS) {
            let room = f64::from(if change < 0.0 { bounds.0 } else { bounds.1 } - factor);
            share = if change == 0.0 { share } else { share.min(1.001 * room / change) };
        }
        for ((factor, change), Shape { bounds, .. }) in factors.iter_mut().zip(change).zip(&TERMS) {
            *factor = (*factor + (share * change) as f32).clamp(bounds.0, bounds.1);
        }
    }
}

type Matrix = [[f64; SHAPES]; SHAPES];

/// Sets `expected`. Returns the log-likelihood's gradient and the lower half of its negated Hessian.
#[inline(always)]
fn derivatives(bins: &mut [Bins], factors: &[f32; SHAPES]) -> ([f64; SHAPES], Matrix) {
    for Bins { exposure, expected, shapes, .. } in &mut *bins {
        for lane in 0..LANES {
            let log: f32 = (0..SHAPES).fold(0.0, |sum, i| sum + factors[i] * shapes[i][lane]);
            expected[lane] = exposure[lane] * exp(log.clamp(-30.0, 30.0));
        }
    }
    let (mut slope, mut information) = ([0.0; SHAPES], [[0.0; SHAPES]; SHAPES]);
    for i in 0..SHAPES {
        let reach = if i < EVERYWHERE { bins.len() } else { bins.len().min(HABITS_REACH / LANES) };
        let (mut misses, mut products) = ([0.0; LANES], [[0.0; LANES]; SHAPES]);
        for Bins { counts, expected, shapes, .. } in &bins[..reach] {
            let mut weighted = [0.0; LANES];
            for lane in 0..LANES {
                weighted[lane] = expected[lane] * shapes[i][lane];
                misses[lane] += counts[lane] * shapes[i][lane] - weighted[lane];
            }
            for (sums, shape) in products.iter_mut().zip(shapes) {
                add_product(sums, &weighted, shape);
            }
        }
        slope[i] = f64::from(sum8(&misses)) - TERMS[i].stiffness * f64::from(factors[i]);
        for j in 0..=i {
            information[i][j] = sum8(&products[j]).into();
        }
        // The second part is more than the sums can have lost by rounding.
        information[i][i] += TERMS[i].stiffness + 1e-5 * information[i][i];
    }
    (slope, information)
}

#[inline(always)]
pub fn add_product(sums: &mut Lanes, a: &Lanes, b: &Lanes) {
    for lane in 0..LANES {
        sums[lane] += a[lane] * b[lane];
    }
}

/// The change of the factors that are free to move, and the log-likelihood that it promises.
fn newton_step(
    factors: &[f32; SHAPES],
    slope: &[f64; SHAPES],
    information: &Matrix,
) -> (Freedom, [f64; SHAPES], f64) {
    let is_blocked = |i: usize, direction: f64| {
        factors[i] == if direction < 0.0 { TERMS[i].bounds.0 } else { TERMS[i].bounds.1 }
    };
    let mut is_free: [bool; SHAPES] = std::array::from_fn(|i| !is_blocked(i, slope[i]));
    loop {
        let freedom = Freedom::new(information, &is_free);
        let mut change = freedom.whitened(*slope);
        let gain = change.iter().map(|part| part * part).sum::<f64>() / 2.0;
        for i in (0..SHAPES).rev() {
            let known: f64 = (i + 1..SHAPES).map(|j| freedom.factor[j][i] * change[j]).sum();
            change[i] = (change[i] - known) * freedom.factor[i][i];
        }
        match (0..SHAPES).find(|&i| is_free[i] && is_blocked(i, change[i])) {
            Some(blocked) => is_free[blocked] = false,
            None => return (freedom, change, gain),
        }
    }
}

impl Freedom {
    fn new(information: &Matrix, is_free: &[bool; SHAPES]) -> Self {
        let mut factor = [[0.0; SHAPES]; SHAPES];
        for i in (0..SHAPES).filter(|&i| is_free[i]) {
            for j in 0..=i {
                let rest =
                    information[i][j] - (0..j).map(|k| factor[i][k] * factor[j][k]).sum::<f64>();
                factor[i][j] =
                    if j < i { rest * factor[j][j] } else { rest.max(1e-9).sqrt().recip() };
            }
        }
        Self {
            factor,
            parameters: is_free.iter().filter(|&&is_free| is_free).count(),
            trellis: 0.0,
        }
    }

    #[inline(always)]
    fn whitened(&self, mut products: [f64; SHAPES]) -> [f64; SHAPES] {
        for i in 0..SHAPES {
            let known: f64 = (0..i).map(|j| self.factor[i][j] * products[j]).sum();
            products[i] = (products[i] - known) * self.factor[i][i];
        }
        products
    }

    /// Takes Σ expected · shape · pattern for each shape. Returns how much of Σ expected · pattern²
    /// the shapes can follow.
    #[inline(always)]
    pub fn followed(&self, products: [f32; SHAPES]) -> f32 {
        self.whitened(products.map(f64::from)).iter().map(|part| part * part).sum::<f64>() as f32
    }
}
