//! The regularized upper incomplete gamma function Q(a, z), with its first and second derivatives.
//!
//! The shape fit needs it for one `a` at many `z`. Both of its expansions are then polynomials whose
//! coefficients depend on `a` alone, so they are made once and evaluated for eight `z` at a time.
//! With g = zᵃ·e⁻ᶻ/Γ(a), as in Abramowitz and Stegun 6.5.29 and 6.5.32:
//!
//! ```text
//! near:  Q = 1 − g·Σ zⁿ/(a·(a + 1)···(a + n))
//! far:   Q = g/z·Σ (a − 1)···(a − n)/zⁿ
//! ```

const LANES: usize = 8;
/// Enough for the near series up to the far one's start, with `a` up to 20.
const MOST_TERMS: usize = 104;
/// From where the far series takes over, these leave an error of at most 1e-6 of Q.
const FAR_TERMS: usize = 16;

/// Q and its derivatives by `a` and by u = ln z.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail {
    pub q: f64,
    pub by_a: f64,
    pub by_u: f64,
    pub by_aa: f64,
    pub by_au: f64,
    pub by_uu: f64,
}

/// A number that depends on `a`, and its first two derivatives.
type Jet = [f64; 3];

/// Fills `tails` for `a` from 0.1 to 20, at each ln z of `logs`, which must rise.
#[inline(always)]
pub(super) fn tails(a: f64, logs: &[f64], tails: &mut [Tail]) {
    let [log_gamma, digamma, trigamma] = log_gamma(a);
    let far_start = 16.0 + 1.5 * a;
    let mut near = NearSeries::new(a);
    for (logs, tails) in logs.chunks(LANES).zip(tails.chunks_mut(LANES)) {
        let mut z = [0.0; LANES];
        z.iter_mut().zip(logs).for_each(|(z, u)| *z = u.exp());
        let largest = z[logs.len() - 1].min(far_start);
        let sums = evaluate(near.terms_for(largest), z.map(|z| z.min(far_start)));
        let far_sums = (largest == far_start).then(|| evaluate(&far_series(a), z.map(f64::recip)));
        for (lane, (&u, tail)) in logs.iter().zip(tails).enumerate() {
            let g = (a * u - z[lane] - log_gamma).exp();
            let (start, factor, sums) = match &far_sums {
                Some(far_sums) if z[lane] > far_start => (0.0, g / z[lane], far_sums),
                _ => (1.0, -g, &sums),
            };
            let [sum, slope, bend] = [sums[0][lane], sums[1][lane], sums[2][lane]];
            // The derivative of ln g by a.
            let log_slope = u - digamma;
            let by_aa = sum * (log_slope * log_slope - trigamma) + 2.0 * log_slope * slope + bend;
            *tail = Tail {
                q: start + factor * sum,
                by_a: factor * (sum * log_slope + slope),
                by_u: -g,
                by_aa: factor * by_aa,
                by_au: -g * log_slope,
                by_uu: -g * (a - z[lane]),
            };
        }
    }
}

/// The near series's coefficients, made as far as they are asked for.
struct NearSeries {
    a: f64,
    terms: [Jet; MOST_TERMS],
    count: usize,
    /// The latest coefficient, and the sums of 1/(a + k) and of its square up to there.
    state: [f64; 3],
}

impl NearSeries {
    #[inline(always)]
    fn new(a: f64) -> Self {
        Self { a, terms: [[0.0; 3]; MOST_TERMS], count: 0, state: [1.0, 0.0, 0.0] }
    }

    /// The terms are a Poisson distribution's in shape: they peak at z − a, and are below 1e-15 of
    /// their sum some eight deviations on.
    #[inline(always)]
    fn terms_for(&mut self, z: f64) -> &[Jet] {
        let wanted = (((z - self.a).max(0.0) + 9.0 * z.sqrt() + 9.0) as usize).min(MOST_TERMS);
        let [mut term, mut harmonic, mut squares] = self.state;
        for n in self.count..wanted {
            let inverse = (self.a + f64::from(n as u32)).recip();
            (term, harmonic) = (term * inverse, harmonic + inverse);
            squares += inverse * inverse;
            self.terms[n] = [term, -term * harmonic, term * (harmonic * harmonic + squares)];
        }
        (self.count, self.state) = (self.count.max(wanted), [term, harmonic, squares]);
        &self.terms[..wanted]
    }
}

fn far_series(a: f64) -> [Jet; FAR_TERMS] {
    let mut terms = [[1.0, 0.0, 0.0]; FAR_TERMS];
    for n in 1..FAR_TERMS {
        let ([term, slope, bend], factor) = (terms[n - 1], a - n as f64);
        terms[n] = [term * factor, slope * factor + term, bend * factor + 2.0 * slope];
    }
    terms
}

/// Horner's rule for a polynomial and its two derivatives by `a`.
#[inline(always)]
fn evaluate(terms: &[Jet], x: [f64; LANES]) -> [[f64; LANES]; 3] {
    let mut sums = [[0.0; LANES]; 3];
    for term in terms.iter().rev() {
        for order in 0..3 {
            for lane in 0..LANES {
                sums[order][lane] = sums[order][lane] * x[lane] + term[order];
            }
        }
    }
    sums
}

/// ln Γ(a) and its two derivatives, by Stirling's series at a + 12 (6.1.41, 6.3.18 and 6.4.12).
/// 1 − g·Σ cancels, so they are needed to nearly the last bit.
#[inline(always)]
pub(super) fn log_gamma(a: f64) -> Jet {
    const SHIFT: u8 = 12;
    const BERNOULLI: [f64; 6] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
    let x = a + f64::from(SHIFT);
    let (log, inverse) = (x.ln(), x.recip());
    let mut value = (x - 0.5) * log - x + 0.5 * std::f64::consts::TAU.ln();
    let (mut slope, mut bend) = (log - 0.5 * inverse, inverse + 0.5 * inverse * inverse);
    let mut power = inverse;
    for (order, number) in [2.0, 4.0, 6.0, 8.0, 10.0, 12.0].into_iter().zip(BERNOULLI) {
        value += number / (order * (order - 1.0)) * power;
        slope -= number / order * power * inverse;
        power *= inverse * inverse;
        bend += number * power;
    }
    let mut product = 1.0;
    for factor in (0..SHIFT).map(|k| a + f64::from(k)) {
        let inverse = factor.recip();
        (product, slope, bend) = (product * factor, slope - inverse, bend + inverse * inverse);
    }
    [value - product.ln(), slope, bend]
}

#[cfg(test)]
mod tests {
    use statrs::function::gamma::gamma_ur;

    use super::*;

    #[test]
    fn values_and_derivatives_agree_with_statrs() {
        let logs: Vec<f64> = (-40..55).map(|step| f64::from(step) / 10.0).collect();
        for a in [0.1, 0.5, 1.0, 1.7, 4.0, 11.3, 20.0] {
            let mut found = vec![Tail::default(); logs.len()];
            tails(a, &logs, &mut found);
            for (u, tail) in logs.iter().zip(found) {
                const H: f64 = 1e-4;
                let q = |da: f64, du: f64| gamma_ur(a + da * H, (u + du * H).exp());
                assert!((tail.q - q(0.0, 0.0)).abs() < (1e-5 * tail.q).min(1e-12), "{a} {u}");
                let cross = q(1.0, 1.0) - q(1.0, -1.0) - q(-1.0, 1.0) + q(-1.0, -1.0);
                for (found, expected) in [
                    (tail.by_a, (q(1.0, 0.0) - q(-1.0, 0.0)) / (2.0 * H)),
                    (tail.by_u, (q(0.0, 1.0) - q(0.0, -1.0)) / (2.0 * H)),
                    (tail.by_aa, (q(1.0, 0.0) - 2.0 * q(0.0, 0.0) + q(-1.0, 0.0)) / (H * H)),
                    (tail.by_uu, (q(0.0, 1.0) - 2.0 * q(0.0, 0.0) + q(0.0, -1.0)) / (H * H)),
                    (tail.by_au, cross / (4.0 * H * H)),
                ] {
                    assert!((found - expected).abs() < 1e-3 * (found.abs() + tail.q), "{a} {u}");
                }
            }
        }
    }
}
