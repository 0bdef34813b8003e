//! The likelihood of binned magnitudes under a generalized Gaussian, for eight frequencies at a time.

use std::sync::LazyLock;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use jpegauge_parser::internals::simd_level;

use super::counts::MagnitudeCounts;
use super::gamma::{IncompleteGamma, Jet, Tail};
use super::lanes::{LANES, Lanes, at_least, exp, ln};

/// Enough for any difference of two 16-bit values.
const MOST_BINS: usize = 48;

/// The logarithms of the shape β, and of c in a density proportional to exp(−(c/β)·|x|^β).
pub(super) type Parameters = [f64; 2];
/// The entries of a symmetric 2 × 2 matrix, with the one off the diagonal in the middle.
pub(super) type Symmetric = [f64; 3];

/// Bins widen as they thin out, which keeps the search short. For each, the magnitude after its
/// last, and the logarithm of its upper edge.
static BIN_ENDS: LazyLock<[(usize, f64); MOST_BINS]> = LazyLock::new(|| {
    let mut end = 0;
    std::array::from_fn(|_| {
        end += 1 + end / 4;
        (end, (end as f64 - 0.5).ln())
    })
});

/// The share of the values in each bin, up to the last that holds one.
pub(super) fn shares_by_bin(counts: &MagnitudeCounts) -> Vec<f64> {
    let (mut shares, mut start) = (Vec::with_capacity(MOST_BINS), 0);
    for &(end, _) in BIN_ENDS.iter() {
        let Some(rest @ [_, ..]) = counts.by_magnitude.get(start..) else { break };
        let count: u32 = rest.iter().take(end - start).flatten().sum();
        shares.push(f64::from(count) / counts.total);
        start = end;
    }
    shares
}

/// The mean log-likelihood at some parameters, and how it changes there.
pub(super) struct Likelihood {
    pub value: f64,
    pub slope: Parameters,
    /// The second derivatives, negated.
    pub curvature: Symmetric,
    /// Fisher's, which is positive definite where `curvature` may not be.
    pub information: Symmetric,
}

/// The [`shares_by_bin`] of one frequency, and the parameters to try.
pub(super) type Trial<'a> = (&'a [f64], Parameters);

/// It is quickest if neighbours have about as many bins.
pub(super) fn likelihoods(trials: &[Trial]) -> Vec<Likelihood> {
    let mut found = Vec::with_capacity(trials.len());
    dispatch!(simd_level(), simd => {
        let mut room = Default::default();
        for trials in trials.chunks(LANES) {
            let sums = sums_of(simd, trials, &mut room);
            found.extend((0..trials.len()).map(|lane| sums.in_lane(lane)));
        }
    });
    found
}

/// The chance of a magnitude beyond x is Q(a, z), with a = 1/β and z = (c/β)·x^β.
#[inline(always)]
fn sums_of<S: Simd>(simd: S, trials: &[Trial], room: &mut [Vec<Jet<S>>; 2]) -> Sums<S> {
    let trials: [_; LANES] = std::array::from_fn(|lane| trials[lane.min(trials.len() - 1)]);
    let log_shape = Lanes::from_fn(simd, |lane| trials[lane].1[0]);
    let log_rate = Lanes::from_fn(simd, |lane| trials[lane].1[1]);
    let bins = Lanes::from_fn(simd, |lane| trials[lane].0.len() as f64);
    let (shape, zero) = (exp(log_shape), Lanes::splat(simd, 0.0));
    let a = 1.0 / shape;
    let mut gamma = IncompleteGamma::new(a, room);
    let mut sums =
        Sums { value: zero, slope: [zero; 2], curvature: [zero; 3], information: [zero; 3] };
    // An edge's Q, and by the chain rule its two slopes and three second derivatives.
    let mut from = [zero + 1.0, zero, zero, zero, zero, zero];
    for (bin, &(_, log_edge)) in BIN_ENDS.iter().enumerate().take(bins.reduce_max() as usize) {
        // After a lane's last bin comes the empty rest, which has no upper edge.
        let has_edge = bins.simd_gt(zero + bin as f64);
        let (u_bend, u_slope) = (shape * log_edge, shape * log_edge - 1.0);
        let Tail { q, by_a, by_u, by_aa, by_au, by_uu } =
            gamma.tail(has_edge.select(log_rate - log_shape + u_bend, zero));
        let mixed = by_uu * u_slope - a * by_au;
        let bend = a * (a * by_aa + by_a - by_au * u_slope) + mixed * u_slope + by_u * u_bend;
        let mut chances = from;
        for (index, to) in
            [q, by_u * u_slope - a * by_a, by_u, bend, mixed, by_uu].into_iter().enumerate()
        {
            from[index] = has_edge.select(to, zero);
            chances[index] -= from[index];
        }
        sums.add(Lanes::from_fn(simd, |lane| *trials[lane].0.get(bin).unwrap_or(&0.0)), chances);
    }
    sums.add(zero, from);
    sums
}

/// A [`Likelihood`] in each lane.
struct Sums<S: Simd> {
    value: Lanes<S>,
    slope: [Lanes<S>; 2],
    curvature: [Lanes<S>; 3],
    information: [Lanes<S>; 3],
}

impl<S: Simd> Sums<S> {
    /// Adds a bin, given its chance with the slopes and second derivatives of that.
    #[inline(always)]
    fn add(&mut self, share: Lanes<S>, [chance, x, y, bends @ ..]: [Lanes<S>; 6]) {
        // Far out, the chance underflows. The bin then counts against the fit, and steers nothing.
        const LEAST_CHANCE: f64 = 1e-290;
        let zero = Lanes::splat(share.simd, 0.0);
        let floored = at_least(chance, zero + LEAST_CHANCE);
        self.value += share * ln(floored);
        let inverse = chance.simd_eq(floored).select(1.0 / floored, zero);
        let (x, y) = (x * inverse, y * inverse);
        self.slope = [self.slope[0] + share * x, self.slope[1] + share * y];
        for (index, product) in [x * x, x * y, y * y].into_iter().enumerate() {
            self.curvature[index] += share * (product - bends[index] * inverse);
            self.information[index] += at_least(chance, share) * product;
        }
    }

    fn in_lane(&self, lane: usize) -> Likelihood {
        Likelihood {
            value: self.value[lane],
            slope: self.slope.each_ref().map(|sums| sums[lane]),
            curvature: self.curvature.each_ref().map(|sums| sums[lane]),
            information: self.information.each_ref().map(|sums| sums[lane]),
        }
    }
}
