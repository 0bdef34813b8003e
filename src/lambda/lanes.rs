//! Double precision for eight fits at a time, with the same bits on every instruction set.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

pub(super) const LANES: usize = 8;
pub(super) type Lanes<S> = f64x8<S>;

const MANTISSA_BITS: u32 = 52;
/// Adding 1.5·2⁵² rounds to a whole number, and leaves that in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The larger of the two, or `least` for NaN.
#[inline(always)]
pub(super) fn at_least<S: Simd>(x: Lanes<S>, least: Lanes<S>) -> Lanes<S> {
    x.simd_gt(least).select(x, least)
}

/// e to the power `x`, within 1e-15 of itself. Beyond ±700 it stays at the end.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    /// ln 2 in two parts, of which the first has an exact product with any exponent.
    const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    const INVERSE_FACTORIALS: [f64; 13] = {
        let (mut all, mut n) = ([1.0; 13], 1);
        while n < all.len() {
            all[n] = all[n - 1] / n as f64;
            n += 1;
        }
        all
    };
    let end = Lanes::splat(x.simd, -700.0);
    let x = -at_least(-at_least(x, end), end);
    let rounded = x * LOG2_E + ROUNDER;
    let exponent = rounded - ROUNDER;
    let series =
        polynomial(INVERSE_FACTORIALS, x - exponent * LN_2_PARTS[0] - exponent * LN_2_PARTS[1]);
    (series.bitcast::<u64x8<S>>() + (rounded.bitcast::<u64x8<S>>() << MANTISSA_BITS)).bitcast()
}

/// The natural logarithm of a positive, normal number, within 1e-15.
#[inline(always)]
pub(super) fn ln<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const BIAS: u64 = 1023;
    const SERIES: [f64; 9] =
        [2.0, 2.0 / 3.0, 0.4, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0, 2.0 / 17.0];
    // x = 2^exponent · m with m between √½ and √2, and ln m = 2·artanh((m − 1)/(m + 1)).
    let bits: u64x8<S> = x.bitcast();
    let biased = (bits + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> MANTISSA_BITS;
    let m: Lanes<S> = (bits - (biased << MANTISSA_BITS) + (BIAS << MANTISSA_BITS)).bitcast();
    let exponent = (biased + ROUNDER.to_bits()).bitcast::<Lanes<S>>() - (ROUNDER + BIAS as f64);
    let s = (m - 1.0) / (m + 1.0);
    exponent * LN_2 + s * polynomial(SERIES, s * s)
}

/// Of even degree. The even and the odd powers are summed apart, which halves the wait.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(factors: [f64; N], x: Lanes<S>) -> Lanes<S> {
    let square = x * x;
    let (mut even, mut odd) =
        (square * factors[N - 1] + factors[N - 3], Lanes::splat(x.simd, factors[N - 2]));
    for pair in (0..N / 2 - 1).rev() {
        (even, odd) = (even * square + factors[2 * pair], odd * square + factors[2 * pair + 1]);
    }
    even + x * odd
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn both_functions_agree_with_the_standard_librarys() {
        for x in (-5000..5000).map(|step| f64::from(step) * 0.137) {
            let (power, log) = dispatch!(Level::new(), simd => {
                (exp(Lanes::splat(simd, x))[0], ln(Lanes::splat(simd, x.exp()))[0])
            });
            assert!((power / x.exp() - 1.0).abs() < 1e-15, "{x}");
            assert!((log - x).abs() < 1e-15 * x.abs().max(1.0), "{x}");
        }
    }
}
