//! The regularized upper incomplete gamma function Q(a, z), with its first and second derivatives.
//!
//! The shape fit needs it for one `a` at many `z`. Both of its expansions are then polynomials whose
//! coefficients depend on `a` alone, so they are made once. Each lane has an `a` of its own.
//! With g = zᵃ·e⁻ᶻ/Γ(a), as in Abramowitz and Stegun 6.5.29 and 6.5.32:
//!
//! ```text
//! near:  Q = 1 − g·Σ zⁿ/(a·(a + 1)···(a + n))
//! far:   Q = g/z·Σ (a − 1)···(a − n)/zⁿ
//! ```

use fearless_simd::prelude::*;

use super::lanes::{Lanes, at_least, exp, ln};

/// Enough for the near series up to the far one's start, with `a` up to 20.
const MOST_TERMS: usize = 104;
/// From where the far series takes over, these leave an error of at most 1e-6 of Q.
const FAR_TERMS: usize = 16;

/// Q and its derivatives by `a` and by u = ln z.
pub(super) struct Tail<S: Simd> {
    pub q: Lanes<S>,
    pub by_a: Lanes<S>,
    pub by_u: Lanes<S>,
    pub by_aa: Lanes<S>,
    pub by_au: Lanes<S>,
    pub by_uu: Lanes<S>,
}

/// A number that depends on `a`, and its first two derivatives.
pub(super) type Jet<S> = [Lanes<S>; 3];

/// For `a` from 0.1 to 20.
pub(super) struct IncompleteGamma<'a, S: Simd> {
    a: Lanes<S>,
    log_gamma: Jet<S>,
    /// The coefficients of each series, made as far as they are asked for.
    near: &'a mut Vec<Jet<S>>,
    far: &'a mut Vec<Jet<S>>,
    /// The latest near one, and the sums of 1/(a + k) and of its square up to there.
    state: Jet<S>,
}

impl<'a, S: Simd> IncompleteGamma<'a, S> {
    /// The coefficients are kept in `room`.
    #[inline(always)]
    pub fn new(a: Lanes<S>, room: &'a mut [Vec<Jet<S>>; 2]) -> Self {
        room.iter_mut().for_each(Vec::clear);
        let ([near, far], zero) = (room, Lanes::splat(a.simd, 0.0));
        Self { a, log_gamma: log_gamma(a), near, far, state: [zero + 1.0, zero, zero] }
    }

    /// At u = ln z.
    #[inline(always)]
    pub fn tail(&mut self, u: Lanes<S>) -> Tail<S> {
        let (a, [log_gamma, digamma, trigamma]) = (self.a, self.log_gamma);
        let (z, zero) = (exp(u), Lanes::splat(u.simd, 0.0));
        let g = exp(a * u - z - log_gamma);
        let (is_far, mut factor) = (z.simd_gt(a * 1.5 + 16.0), -g);
        let mut sums = self.near_series(is_far.select(zero, z));
        if is_far.any_true() {
            let inverse = is_far.select(1.0 / z, zero);
            for (sum, far) in sums.iter_mut().zip(self.far_series(inverse)) {
                *sum = is_far.select(far, *sum);
            }
            factor = is_far.select(g * inverse, factor);
        }
        // The derivative of ln g by a.
        let (log_slope, [sum, slope, bend]) = (u - digamma, sums);
        let by_aa = sum * (log_slope * log_slope - trigamma) + log_slope * slope * 2.0 + bend;
        Tail {
            q: is_far.select(zero, zero + 1.0) + factor * sum,
            by_a: factor * (sum * log_slope + slope),
            by_u: -g,
            by_aa: factor * by_aa,
            by_au: -g * log_slope,
            by_uu: g * (z - a),
        }
    }

    /// The terms are a Poisson distribution's in shape: they peak at z − a, and are below 1e-15 of
    /// their sum some eight deviations on.
    #[inline(always)]
    fn near_series(&mut self, z: Lanes<S>) -> Jet<S> {
        let peak = at_least(z - self.a, Lanes::splat(z.simd, 0.0));
        let wanted = (((peak + z.sqrt() * 9.0).reduce_max() + 9.0) as usize).min(MOST_TERMS);
        let [mut term, mut harmonic, mut squares] = self.state;
        for n in self.near.len()..wanted {
            let inverse = 1.0 / (self.a + f64::from(n as u32));
            (term, harmonic) = (term * inverse, harmonic + inverse);
            squares += inverse * inverse;
            self.near.push([term, -term * harmonic, term * (harmonic * harmonic + squares)]);
        }
        self.state = [term, harmonic, squares];
        evaluate(&self.near[..wanted], z)
    }

    #[inline(always)]
    fn far_series(&mut self, inverse: Lanes<S>) -> Jet<S> {
        let zero = Lanes::splat(inverse.simd, 0.0);
        let [mut term, mut slope, mut bend] = [zero + 1.0, zero, zero];
        for n in self.far.len()..FAR_TERMS {
            self.far.push([term, slope, bend]);
            let factor = self.a - f64::from(n as u32 + 1);
            [term, slope, bend] =
                [term * factor, slope * factor + term, bend * factor + slope * 2.0];
        }
        evaluate(self.far, inverse)
    }
}

/// Horner's rule for a polynomial and its two derivatives by `a`.
#[inline(always)]
fn evaluate<S: Simd>(terms: &[Jet<S>], x: Lanes<S>) -> Jet<S> {
    let mut sums = [Lanes::splat(x.simd, 0.0); 3];
    for term in terms.iter().rev() {
        sums = [sums[0] * x + term[0], sums[1] * x + term[1], sums[2] * x + term[2]];
    }
    sums
}

/// ln Γ(a) and its two derivatives, by Stirling's series at a + 12 (6.1.41, 6.3.18 and 6.4.12).
/// 1 − g·Σ cancels, so they are needed to nearly the last bit.
#[inline(always)]
fn log_gamma<S: Simd>(a: Lanes<S>) -> Jet<S> {
    const SHIFT: u8 = 12;
    const BERNOULLI: [f64; 6] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
    let x = a + f64::from(SHIFT);
    let (log, inverse) = (ln(x), 1.0 / x);
    let mut value = (x - 0.5) * log - x + 0.5 * std::f64::consts::TAU.ln();
    let (mut slope, mut bend) = (log - inverse * 0.5, inverse + inverse * inverse * 0.5);
    let mut power = inverse;
    for (order, number) in [2.0, 4.0, 6.0, 8.0, 10.0, 12.0].into_iter().zip(BERNOULLI) {
        value += power * (number / (order * (order - 1.0)));
        slope -= power * inverse * (number / order);
        power *= inverse * inverse;
        bend += power * number;
    }
    let mut product = Lanes::splat(a.simd, 1.0);
    for k in 0..SHIFT {
        let factor = a + f64::from(k);
        let inverse = 1.0 / factor;
        (product, slope, bend) = (product * factor, slope - inverse, bend + inverse * inverse);
    }
    [value - ln(product), slope, bend]
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use statrs::function::gamma::gamma_ur;

    use super::*;

    fn check<S: Simd>(simd: S) {
        let (all, mut room) = ([0.1, 0.5, 1.0, 1.7, 2.5, 4.0, 11.3, 20.0], Default::default());
        let mut gamma = IncompleteGamma::new(Lanes::from_slice(simd, &all), &mut room);
        for u in (-40..55).map(|step| f64::from(step) / 10.0) {
            let tail = gamma.tail(Lanes::splat(simd, u));
            for (lane, a) in all.into_iter().enumerate() {
                const H: f64 = 1e-4;
                let q = |da: f64, du: f64| gamma_ur(a + da * H, (u + du * H).exp());
                let own = tail.q[lane];
                assert!((own - q(0.0, 0.0)).abs() < (1e-5 * own).min(1e-12), "{a} {u}");
                let cross = q(1.0, 1.0) - q(1.0, -1.0) - q(-1.0, 1.0) + q(-1.0, -1.0);
                for (found, expected) in [
                    (tail.by_a, (q(1.0, 0.0) - q(-1.0, 0.0)) / (2.0 * H)),
                    (tail.by_u, (q(0.0, 1.0) - q(0.0, -1.0)) / (2.0 * H)),
                    (tail.by_aa, (q(1.0, 0.0) - 2.0 * q(0.0, 0.0) + q(-1.0, 0.0)) / (H * H)),
                    (tail.by_uu, (q(0.0, 1.0) - 2.0 * q(0.0, 0.0) + q(0.0, -1.0)) / (H * H)),
                    (tail.by_au, cross / (4.0 * H * H)),
                ] {
                    let found = found[lane];
                    assert!((found - expected).abs() < 1e-3 * (found.abs() + own), "{a} {u}");
                }
            }
        }
    }

    #[test]
    fn values_and_derivatives_agree_with_statrs() {
        dispatch!(Level::new(), simd => check(simd));
    }
}
