//! The 8 × 8 DCT of T.81 A.3.3. Blocks are in row-major order.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

type Matrix<T> = [[T; 8]; 8];

/// By frequency and position, and the same by position and frequency.
static BASIS: LazyLock<[Matrix<f32>; 2]> = LazyLock::new(|| {
    let at = |frequency: usize, position: usize| {
        let angle = ((2 * position + 1) * frequency) as f64 * std::f64::consts::PI / 16.0;
        (angle.cos() / if frequency == 0 { 8f64.sqrt() } else { 2.0 }) as f32
    };
    use std::array::from_fn;
    [from_fn(|u| from_fn(|x| at(u, x))), from_fn(|x| from_fn(|u| at(u, x)))]
});

/// √8 times the basis in 13 fixed-point bits, by frequency and position. The last digits are those that
/// the factorization of Loeffler, Ligtenberg and Moschytz gives, so the pixels equal libjpeg's.
#[rustfmt::skip]
const FIXED_BASIS: Matrix<i32> = [
    [ 8192,   8192,   8192,   8192,   8192,   8192,   8192,   8192],
    [11363,   9633,   6437,   2260,  -2260,  -6437,  -9633, -11363],
    [10703,   4433,  -4433, -10703, -10703,  -4433,   4433,  10703],
    [ 9633,  -2259, -11362,  -6436,   6436,  11362,   2259,  -9633],
    [ 8192,  -8192,  -8192,   8192,   8192,  -8192,  -8192,   8192],
    [ 6437, -11362,   2261,   9633,  -9633,  -2261,  11362,  -6437],
    [ 4433, -10704,  10704,  -4433,  -4433,  10704, -10704,   4433],
    [ 2260,  -6436,   9633, -11363,  11363,  -9633,   6436,  -2260],
];

#[inline(always)]
pub(crate) fn forward(block: &[f32; 64]) -> [f32; 64] {
    let [basis, transposed] = &*BASIS;
    let rows = product(block.as_chunks().0, transposed);
    let mut coefficients = [0.0; 64];
    coefficients.copy_from_slice(product(basis, &rows).as_flattened());
    coefficients
}

/// The weight of each of the eight positions in each frequency.
pub(crate) fn basis_by_position() -> &'static Matrix<f32> {
    &BASIS[1]
}

/// Eight one-dimensional DCTs side by side. Takes the samples by position, and gives them by frequency.
#[inline(always)]
pub(crate) fn forward_columns<S: Simd>(x: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    /// Half the cosine of so many sixteenths of π.
    const C: [f32; 8] = [
        0.5,
        0.490_392_64,
        0.461_939_75,
        0.415_734_8,
        0.353_553_38,
        0.277_785_12,
        0.191_341_71,
        0.097_545_16,
    ];
    // Even frequencies are symmetric about the middle and odd ones antisymmetric. The even ones
    // split in the same way once more.
    let even = [x[0] + x[7], x[1] + x[6], x[2] + x[5], x[3] + x[4]];
    let odd = [x[0] - x[7], x[1] - x[6], x[2] - x[5], x[3] - x[4]];
    let [outer, inner] = [even[0] + even[3], even[1] + even[2]];
    let [outer_slope, inner_slope] = [even[0] - even[3], even[1] - even[2]];
    [
        (outer + inner) * C[4],
        odd[0] * C[1] + odd[1] * C[3] + (odd[2] * C[5] + odd[3] * C[7]),
        outer_slope * C[2] + inner_slope * C[6],
        odd[0] * C[3] - odd[1] * C[7] - (odd[2] * C[1] + odd[3] * C[5]),
        (outer - inner) * C[4],
        odd[0] * C[5] - odd[1] * C[1] + (odd[2] * C[7] + odd[3] * C[3]),
        outer_slope * C[6] - inner_slope * C[2],
        odd[0] * C[7] - odd[1] * C[5] + (odd[2] * C[3] - odd[3] * C[1]),
    ]
}

#[inline(always)]
fn product(left: &[[f32; 8]], right: &Matrix<f32>) -> Matrix<f32> {
    let mut product = [[0.0; 8]; 8];
    for (sums, factors) in product.iter_mut().zip(left) {
        for (factor, row) in factors.iter().zip(right) {
            for column in 0..8 {
                sums[column] += factor * row[column];
            }
        }
    }
    product
}

/// Samples about zero, by row and column, from quantized coefficients. Values that no picture has
/// wrap around.
#[inline(always)]
pub(crate) fn inverse(block: &[i16; 64], steps: &[u16; 64]) -> Matrix<i32> {
    let add_scaled = |sums: &mut [i32; 8], factor: i32, row: &[i32; 8]| {
        for (sum, value) in sums.iter_mut().zip(row) {
            *sum = sum.wrapping_add(factor.wrapping_mul(*value));
        }
    };
    let mut columns = [[1 << 10; 8]; 8];
    for (v, basis) in FIXED_BASIS.iter().enumerate() {
        let row =
            std::array::from_fn(|u| i32::from(block[8 * v + u]) * i32::from(steps[8 * v + u]));
        columns.iter_mut().zip(basis).for_each(|(sums, &factor)| add_scaled(sums, factor, &row));
    }
    let mut samples = [[1 << 17; 8]; 8];
    for (sums, row) in samples.iter_mut().zip(&columns) {
        row.iter()
            .zip(&FIXED_BASIS)
            .for_each(|(value, basis)| add_scaled(sums, value >> 11, basis));
        sums.iter_mut().for_each(|sum| *sum >>= 18);
    }
    samples
}

/// [`inverse`] of eight blocks, one in each lane, which spares all shuffling.
#[inline(always)]
pub(crate) fn inverse_of_eight<S: Simd>(
    simd: S,
    blocks: &[[i32; 8]; 64],
    steps: &[u16; 64],
) -> Matrix<i32x8<S>> {
    let mut samples = [[i32x8::splat(simd, 0); 8]; 8];
    for u in 0..8 {
        let mut column = samples[0];
        for (v, value) in column.iter_mut().enumerate() {
            *value = i32x8::from_slice(simd, &blocks[8 * v + u]) * i32::from(steps[8 * v + u]);
        }
        for (row, value) in samples.iter_mut().zip(inverse_line(column, 11)) {
            row[u] = value;
        }
    }
    for row in &mut samples {
        *row = inverse_line(*row, 18);
    }
    samples
}

/// One dimension, rounded to so many fewer bits. It splits as [`forward_columns`] does.
#[inline(always)]
fn inverse_line<S: Simd>(x: [i32x8<S>; 8], bits: u32) -> [i32x8<S>; 8] {
    const B: Matrix<i32> = FIXED_BASIS;
    let half = 1 << (bits - 1);
    let [outer, inner] = [(x[0] + x[4]) * B[0][0] + half, (x[0] - x[4]) * B[0][0] + half];
    let slopes = [x[2] * B[2][0] + x[6] * B[6][0], x[2] * B[2][1] + x[6] * B[6][1]];
    let even = [outer + slopes[0], inner + slopes[1], inner - slopes[1], outer - slopes[0]];
    let mut samples = x;
    for (at, even) in even.into_iter().enumerate() {
        let odd = x[1] * B[1][at] + x[3] * B[3][at] + x[5] * B[5][at] + x[7] * B[7][at];
        (samples[at], samples[7 - at]) = ((even + odd) >> bits, (even - odd) >> bits);
    }
    samples
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn check_columns<S: Simd>(simd: S) {
        let identity = std::array::from_fn(|x| f32x8::from_fn(simd, |lane| f32::from(lane == x)));
        for (found, expected) in forward_columns(identity).iter().zip(&BASIS[0]) {
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7));
        }
    }

    #[test]
    fn the_split_transform_has_the_basis_of_the_plain_one() {
        dispatch!(Level::new(), simd => check_columns(simd));
    }
}
