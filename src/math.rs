//! Arithmetic that vectorizes, and gives the same bits on every instruction set.

/// A value for each of 64 frequencies, or of 64 other things that are treated alike.
pub(crate) type Lanes = [f32; 64];

/// The natural logarithm of a positive number, within 2e-5.
#[inline(always)]
pub(crate) fn ln(x: f32) -> f32 {
    // x = 2^exponent · m with m between √½ and √2, and ln m = 2·artanh((m − 1)/(m + 1)).
    let bits = x.to_bits() as i32;
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = f32::from_bits((bits - (exponent << 23)) as u32);
    let s = (m - 1.0) / (m + 1.0);
    exponent as f32 * std::f32::consts::LN_2 + s * (2.0 + s * s * (2.0 / 3.0 + s * s * 0.4))
}

/// Adding 1.5·2²³ rounds to a whole number, and leaves that in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// The nearest whole number, for magnitudes under 2²². Without SSE4, `round` is a call.
#[inline(always)]
pub(crate) fn rounded(x: f32) -> f32 {
    (x + ROUNDER) - ROUNDER
}

/// The low 16 bits of [`rounded`]. A cast would saturate, and so not vectorize.
#[inline(always)]
pub(crate) fn rounded_to_i16(x: f32) -> i16 {
    (x + ROUNDER).to_bits() as i16
}

/// The nearest whole number, with ties away from zero, as encoders round.
#[inline(always)]
pub(crate) fn nearest_integer(x: f32) -> i32 {
    (x + 0.5f32.copysign(x)) as i32
}

/// [`nearest_integer`] for results that fit 16 bits, in a form that vectorizes.
#[inline(always)]
pub(crate) fn nearest_i16(x: f32) -> i16 {
    rounded_to_i16((x + 0.5f32.copysign(x)).trunc())
}

/// e to the power `x`, within 1e-5 of itself, for `x` from −80 to 80; beyond, it stays at the end.
#[inline(always)]
pub(crate) fn exp(x: f32) -> f32 {
    let x = x.clamp(-80.0, 80.0);
    let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * std::f32::consts::LN_2;
    let series =
        1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0)))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// [`exp`] in double precision, for `x` from −700 to 700.
#[inline(always)]
pub(crate) fn exp_f64(x: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * std::f64::consts::LN_2;
    let mut series = 1.0;
    for power in (1..14).rev() {
        series = 1.0 + r * f64::from(power).recip() * series;
    }
    f64::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 52))
}

/// Added in a fixed tree, which the compiler may not do to floats by itself.
#[inline(always)]
pub(crate) fn sum8(x: &[f32; 8]) -> f32 {
    ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
}

/// The sum of 64 values, eight at a time.
#[inline(always)]
pub(crate) fn sum64(x: &[f32; 64]) -> f32 {
    let mut lanes = [0.0; 8];
    for row in x.as_chunks::<8>().0 {
        for lane in 0..8 {
            lanes[lane] += row[lane];
        }
    }
    sum8(&lanes)
}

/// The values as an array, whose length they must have.
pub(crate) fn collect_array<const N: usize>(values: impl Iterator<Item = f32>) -> [f32; N] {
    let (mut array, mut length) = ([0.0; N], 0);
    values.for_each(|value| {
        array[length] = value;
        length += 1;
    });
    assert_eq!(length, N);
    array
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_exponential_agrees_with_the_standard_librarys() {
        for x in (-5000..5000).map(|i| i as f32 * 0.0137) {
            assert!((f64::from(super::exp(x)) / f64::from(x).exp() - 1.0).abs() < 1e-5, "{x}");
            let x = f64::from(x);
            assert!((super::exp_f64(x) / x.exp() - 1.0).abs() < 2e-14, "{x}");
        }
    }

    #[test]
    fn the_logarithm_agrees_with_the_standard_librarys() {
        for x in (-3000..3000).map(|i| 1.0137f32.powi(i)) {
            assert!((f64::from(super::ln(x)) - f64::from(x).ln()).abs() < 2e-5, "{x}");
        }
    }
}
