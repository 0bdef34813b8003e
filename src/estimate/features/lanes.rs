//! Blocks side by side, one in each lane of a vector. Sums over a block's frequencies then need no
//! sum across a vector.

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i16x16};

pub const LANES: usize = 16;

/// In row-major order.
pub type Block = [i16; 64];

/// For each row-major frequency, the values of [`LANES`] blocks.
pub type Blocks<S> = [i16x16<S>; 64];

/// Sets `sides` to the left and the right blocks of up to [`LANES`] pairs, and other lanes to zero.
#[inline(always)]
pub fn transpose<'a, S: Simd>(
    simd: S,
    pairs: impl Iterator<Item = &'a [Block; 2]>,
    sides: &mut [Blocks<S>; 2],
) {
    let mut lanes = [&[[0; 64]; 2]; LANES];
    lanes.iter_mut().zip(pairs).for_each(|(lane, pair)| *lane = pair);
    for (row, values) in sides.as_flattened_mut().as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let mut tiles = [[i16x8::splat(simd, 0); 8]; 2];
        for (tile, pair) in tiles.as_flattened_mut().iter_mut().zip(lanes) {
            *tile = i16x8::from_slice(simd, &pair.as_flattened()[8 * row..][..8]);
        }
        // Three perfect shuffles transpose eight by eight.
        let first = shuffled(shuffled(shuffled(tiles[0])));
        let second = shuffled(shuffled(shuffled(tiles[1])));
        for column in 0..8 {
            values[column] = first[column].combine(second[column]);
        }
    }
}

#[inline(always)]
fn shuffled<S: Simd>(rows: [i16x8<S>; 8]) -> [i16x8<S>; 8] {
    let mut shuffled = rows;
    for row in 0..4 {
        (shuffled[2 * row], shuffled[2 * row + 1]) = rows[row].interleave(rows[row + 4]);
    }
    shuffled
}

/// A factor between −1 and 1, in 15 fixed-point bits.
#[derive(Clone, Copy)]
pub struct Fraction(i16);

impl Fraction {
    pub fn new(factor: f32) -> Self {
        Self((factor * 32768.0).round().clamp(-32767.0, 32767.0) as i16)
    }

    /// The products, rounded half up. Each instruction set has one instruction for just this.
    #[inline(always)]
    pub fn of<S: Simd>(self, values: i16x16<S>) -> i16x16<S> {
        let simd = values.simd;
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = simd.level().as_avx2() {
            use std::arch::x86_64::{__m256i, _mm256_mulhrs_epi16, _mm256_set1_epi16};
            fearless_simd::kernel!(
                #[inline(always)]
                fn product(_cpu: Avx2, values: __m256i, factor: i16) -> __m256i {
                    _mm256_mulhrs_epi16(values, _mm256_set1_epi16(factor))
                }
            );
            return product(avx2, values.into(), self.0).simd_into(simd);
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(neon) = simd.level().as_neon() {
            use std::arch::aarch64::{int16x8_t, vqrdmulhq_n_s16};
            fearless_simd::kernel!(
                #[inline(always)]
                fn product(_cpu: Neon, values: int16x8_t, factor: i16) -> int16x8_t {
                    vqrdmulhq_n_s16(values, factor)
                }
            );
            let (low, high) = values.split();
            let low: i16x8<S> = product(neon, low.into(), self.0).simd_into(simd);
            return low.combine(i16x8::simd_from(simd, product(neon, high.into(), self.0)));
        }
        #[cfg(target_feature = "simd128")]
        if simd.level().as_wasm_simd128().is_some() {
            use std::arch::wasm32::{i16x8_q15mulr_sat, i16x8_splat};
            let product = |half: i16x8<S>| {
                i16x8::simd_from(simd, i16x8_q15mulr_sat(half.into(), i16x8_splat(self.0)))
            };
            let (low, high) = values.split();
            return product(low).combine(product(high));
        }
        let (low, high) = values.widening_mul(self.0);
        ((low + (1 << 14)) >> 15).narrow((high + (1 << 14)) >> 15)
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn check_products<S: Simd>(simd: S) {
        let values =
            [-32768, -32767, -999, -3, -2, -1, 0, 1, 2, 3, 5, 77, 1000, 16384, 30001, 32767];
        for factor in [-0.999, -0.5, -0.07, 0.25, 0.5, 0.707] {
            let fraction = Fraction::new(factor);
            let exact = |value: i16| f64::from(value) * f64::from(fraction.0) / 32768.0;
            let found = fraction.of(i16x16::from_slice(simd, &values));
            assert_eq!(*found, values.map(|value| (exact(value) + 0.5).floor() as i16));
        }
    }

    #[test]
    fn products_are_rounded_alike_on_every_instruction_set() {
        for level in [Level::new(), Level::baseline()] {
            dispatch!(level, simd => check_products(simd));
        }
    }
}
