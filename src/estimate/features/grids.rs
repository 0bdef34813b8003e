//! Compares the coefficients on the block grid with those on grids that are shifted by half a
//! block.
//!
//! WebP, H.264, HEVC and AV1 quantize transforms of 4 × 4 or 8 × 8 samples, on a grid that JPEG's
//! lines up with. They leave few coefficients of middling size on that grid, and as many as usual
//! beside it. So the shifted grid shows what the picture would have without them, as calibration
//! does in steganalysis. Each transform is a linear map of JPEG's coefficients; none takes pixels.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, u16x16, u32x8};

use super::half_blocks::MAPS;
use super::lanes::{Block, Blocks, LANES, transpose};
use crate::math::{collect_array, ln};
use crate::statistics::ComponentStatistics;

pub const FEATURES: usize = (2 * SMALL_BANDS.len() + LARGE_BANDS.len()) * BOUNDS.len();

/// Magnitudes are histogrammed up to each of these. The codecs' usual steps lie among them.
const BOUNDS: [u16; 5] = [2, 4, 8, 16, 32];
/// The transforms work in so many parts of a level. A block's norm stays under 1,400 levels, so the
/// sum of two of its coefficients still fits 16 bits.
const PARTS: u16 = 16;
/// The row-major frequencies in each band of a 4 × 4 transform. The DC is in none.
const SMALL_BANDS: [&[usize]; 6] =
    [&[1, 4], &[5], &[2, 8], &[6, 9], &[3, 12], &[7, 10, 11, 13, 14, 15]];
/// The same of an 8 × 8 transform: two diagonals each, without the first column, which a shift to
/// the side leaves much as it is.
const LARGE_BANDS: [&[usize]; 4] = [
    &[1, 2, 9],
    &[3, 10, 17, 4, 11, 18, 25],
    &[5, 12, 19, 26, 33, 6, 13, 20, 27, 34, 41],
    &[7, 14, 21, 28, 35, 42, 49, 15, 22, 29, 36, 43, 50, 57],
];

/// Added to a share before its logarithm is taken: a few of the sampled values.
const SHARE_FLOOR: f32 = 0.004;
/// Larger logarithms of ratios come from coarse JPEG steps, and tell nothing more.
const LARGEST_LOG_RATIO: f32 = 1.0;

/// How many pairs to use, of a picture with so many blocks. It bounds the share of the time taken.
fn wanted_pairs(blocks: u64) -> usize {
    (blocks as usize / 8).clamp(64, 256).max(blocks as usize / 64)
}

/// For each band and range of magnitudes: the logarithm of the share of aligned 4 × 4 coefficients
/// that reach it, and the logarithms of the aligned shares over the shifted ones for both sizes.
#[inline(always)]
pub fn features<S: Simd>(simd: S, luma: &ComponentStatistics) -> [f32; FEATURES] {
    let mut textured = Vec::with_capacity(luma.sample.len());
    for pair in &luma.sample {
        if has_ac(simd, pair) {
            textured.push(pair);
        }
    }
    let count = textured.len().min(wanted_pairs(luma.blocks));
    let (mut sums, mut transforms) = (Sums::new(simd), Transforms::new(simd));
    for first in (0..count).step_by(LANES) {
        // Lanes that are left over hold zeros, which add nothing.
        let pairs = (first..count).map(|index| textured[index * textured.len() / count]);
        transpose(simd, pairs, &mut transforms.sides);
        transforms.derive(&luma.steps);
        sums.add(&transforms);
    }
    let [aligned, shifted] = [sums.small[0].shares(count), sums.small[1].shares(count)];
    let [large_aligned, large_shifted] = [sums.large[0].shares(count), sums.large[1].shares(count)];
    combined(
        [aligned.as_flattened(), shifted.as_flattened()],
        [large_aligned.as_flattened(), large_shifted.as_flattened()],
    )
}

#[inline(always)]
fn has_ac(simd: impl Simd, [left, right]: &[Block; 2]) -> bool {
    let mut any = i16x16::splat(simd, 0);
    for start in [1, 16, 32, 48] {
        any |= i16x16::from_slice(simd, &left[start..start + 16]);
        any |= i16x16::from_slice(simd, &right[start..start + 16]);
    }
    any.simd_eq(0).any_false()
}

#[inline(never)]
fn combined(small: [&[f32]; 2], large: [&[f32]; 2]) -> [f32; FEATURES] {
    let log_ratio = |(aligned, shifted): (&f32, &f32)| {
        let ratio = (aligned + SHARE_FLOOR) / (shifted + SHARE_FLOOR);
        ln(ratio).clamp(-LARGEST_LOG_RATIO, LARGEST_LOG_RATIO)
    };
    let ratios = [small, large].into_iter().flat_map(|[a, b]| a.iter().zip(b).map(log_ratio));
    collect_array(small[0].iter().map(|share| ln(share + SHARE_FLOOR)).chain(ratios))
}

/// The transforms of [`LANES`] pairs, in [`PARTS`] of a level.
struct Transforms<S: Simd> {
    /// The left blocks and the right ones.
    sides: [Blocks<S>; 2],
    /// For each of those: its left half, right half and middle, by horizontal frequency. The
    /// vertical frequencies are still those of 8 samples.
    parts: [[[[i16x16<S>; 8]; 4]; 3]; 2],
    /// By horizontal and vertical frequency, the quarters of both blocks.
    quarters: [[[i16x16<S>; 8]; 4]; 4],
    /// Likewise their middles, which lie on the shifted grid.
    middles: [[[i16x16<S>; 2]; 4]; 4],
    /// The right half of the left block with the left half of the right one, row by row.
    shifted: [[i16x16<S>; 8]; 8],
}

impl<S: Simd> Transforms<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = i16x16::splat(simd, 0);
        Self {
            sides: [[zero; _]; _],
            parts: [[[[zero; _]; _]; _]; _],
            quarters: [[[zero; _]; _]; _],
            middles: [[[zero; _]; _]; _],
            shifted: [[zero; _]; _],
        }
    }

    /// Dequantizes `sides`, and derives the rest from them.
    #[inline(always)]
    fn derive(&mut self, steps: &[u16; 64]) {
        let maps = &*MAPS;
        for (parts, blocks) in self.parts.iter_mut().zip(&mut self.sides) {
            for (v, row) in blocks.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                for u in 0..8 {
                    row[u] *= steps[8 * v + u].wrapping_mul(PARTS) as i16;
                }
                let ([left, right], middle) = (maps.halves(row), maps.middle(row));
                for u in 0..4 {
                    (parts[0][u][v], parts[1][u][v], parts[2][u][v]) =
                        (left[u], right[u], middle[u]);
                }
            }
        }
        let [left, right] = &self.parts;
        for (u, (quarters, middles)) in self.quarters.iter_mut().zip(&mut self.middles).enumerate()
        {
            let halves = [&left[0], &left[1], &right[0], &right[1]];
            for (index, half) in halves.into_iter().enumerate() {
                let [upper, lower] = maps.halves(&half[u]);
                for v in 0..4 {
                    (quarters[v][2 * index], quarters[v][2 * index + 1]) = (upper[v], lower[v]);
                }
            }
            let (first, second) = (maps.middle(&left[2][u]), maps.middle(&right[2][u]));
            for v in 0..4 {
                middles[v] = [first[v], second[v]];
            }
        }
        let (first, second) = (&left[1], &right[0]);
        for (v, row) in self.shifted.iter_mut().enumerate() {
            *row = maps.joined(&[
                [first[0][v], first[1][v], first[2][v], first[3][v]],
                [second[0][v], second[1][v], second[2][v], second[3][v]],
            ]);
        }
    }
}

/// For each size of transform, the aligned and the shifted coefficients.
struct Sums<S: Simd> {
    small: [ClippedSums<S, { SMALL_BANDS.len() }>; 2],
    large: [ClippedSums<S, { LARGE_BANDS.len() }>; 2],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { small: [ClippedSums::new(simd); 2], large: [ClippedSums::new(simd); 2] }
    }

    #[inline(always)]
    fn add(&mut self, Transforms { sides, quarters, middles, shifted, .. }: &Transforms<S>) {
        for (band, frequencies) in SMALL_BANDS.into_iter().enumerate() {
            self.small[0].add(band, frequencies, |index| quarters.as_flattened()[index % 16]);
            self.small[1].add(band, frequencies, |index| middles.as_flattened()[index % 16]);
        }
        for (band, frequencies) in LARGE_BANDS.into_iter().enumerate() {
            let both = |index: usize| [sides[0][index % 64], sides[1][index % 64]];
            self.large[0].add(band, frequencies, both);
            self.large[1].add(band, frequencies, |index| [shifted.as_flattened()[index % 64]]);
        }
    }
}

/// For each band, the sums of the magnitudes when they are clipped at each of the [`BOUNDS`].
#[derive(Clone, Copy)]
struct ClippedSums<S: Simd, const BANDS: usize> {
    sums: [[u32x8<S>; BOUNDS.len()]; BANDS],
    /// How many vectors were added to each band.
    vectors: [usize; BANDS],
}

impl<S: Simd, const BANDS: usize> ClippedSums<S, BANDS> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { sums: [[u32x8::splat(simd, 0); _]; _], vectors: [0; _] }
    }

    /// Adds the values of a band's `frequencies`. There are at most 48, so their sum fits 16 bits.
    #[inline(always)]
    fn add<const N: usize>(
        &mut self,
        band: usize,
        frequencies: &[usize],
        values_at: impl Fn(usize) -> [i16x16<S>; N],
    ) {
        let mut sums = [u16x16::splat(self.sums[0][0].simd, 0); BOUNDS.len()];
        for &frequency in frequencies {
            for values in values_at(frequency) {
                for (sum, bound) in sums.iter_mut().zip(BOUNDS) {
                    *sum += values.unsigned_abs().min(PARTS * bound);
                }
            }
        }
        for (total, sum) in self.sums[band].iter_mut().zip(sums) {
            *total += sum.pairwise_widening_add();
        }
        self.vectors[band] += N * frequencies.len();
    }

    /// The difference of two sums is the integral, between their bounds, of the number of values
    /// that exceed a magnitude. So this is the mean share of the values that exceed each range.
    #[inline(always)]
    fn shares(&self, pairs: usize) -> [[f32; BOUNDS.len()]; BANDS] {
        let (mut shares, batches) = ([[0.0; _]; _], pairs.div_ceil(LANES).max(1));
        for ((shares, sums), vectors) in shares.iter_mut().zip(&self.sums).zip(self.vectors) {
            let values = (vectors / batches * pairs).max(1) as f32;
            let (mut last_sum, mut last_bound) = (0, 0);
            for ((share, sum), bound) in shares.iter_mut().zip(sums).zip(BOUNDS) {
                let sum = sum.reduce_sum();
                *share = (sum - last_sum) as f32 / f32::from(PARTS * (bound - last_bound)) / values;
                (last_sum, last_bound) = (sum, bound);
            }
        }
        shares
    }
}
