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

pub const FEATURES: usize = (2 * SMALL_BANDS + LARGE_BANDS) * BOUNDS.len();

/// Magnitudes are histogrammed up to each of these. The codecs' usual steps lie among them.
const BOUNDS: [u16; 5] = [2, 4, 8, 16, 32];
/// The transforms work in so many parts of a level. A block's norm stays under 1,400 levels, so the
/// sum of two of its coefficients still fits 16 bits.
const PARTS: u16 = 16;
/// The band of each frequency of a 4 × 4 transform. The DC has none.
const SMALL_BAND: [[usize; 4]; 4] = [[NONE, 0, 2, 4], [0, 1, 3, 5], [2, 3, 5, 5], [4, 5, 5, 5]];
const SMALL_BANDS: usize = 6;
/// The band of an 8 × 8 transform's frequency, by the sum of its two indices.
const LARGE_BAND: [usize; 15] = [NONE, 0, 0, 1, 1, 2, 2, 3, 3, NONE, NONE, NONE, NONE, NONE, NONE];
const LARGE_BANDS: usize = 4;
const NONE: usize = usize::MAX;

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
    let (mut sums, mut sides) = (Sums::new(simd), [[i16x16::splat(simd, 0); 64]; 2]);
    for first in (0..count).step_by(LANES) {
        // Lanes that are left over hold zeros, which add nothing.
        let pairs = (first..count).map(|index| textured[index * textured.len() / count]);
        transpose(simd, pairs, &mut sides);
        sums.add(&mut sides, &luma.steps);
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

/// For each size of transform, the aligned and the shifted coefficients.
struct Sums<S: Simd> {
    small: [ClippedSums<S, SMALL_BANDS>; 2],
    large: [ClippedSums<S, LARGE_BANDS>; 2],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { small: [ClippedSums::new(simd); 2], large: [ClippedSums::new(simd); 2] }
    }

    /// `sides` are the left blocks and the right ones. They are dequantized here.
    #[inline(always)]
    fn add(&mut self, sides: &mut [Blocks<S>; 2], steps: &[u16; 64]) {
        let maps = &*MAPS;
        // For each block: its left half, right half and middle, by horizontal frequency. The
        // vertical frequencies are still those of 8 samples.
        let mut parts = [[[[sides[0][0]; 8]; 4]; 3]; 2];
        for (parts, blocks) in parts.iter_mut().zip(&mut *sides) {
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
        let [left, right] = &parts;
        for (u, bands) in SMALL_BAND.iter().enumerate() {
            for parts in &parts {
                let ([a, b], [c, d]) = (maps.halves(&parts[0][u]), maps.halves(&parts[1][u]));
                for v in 0..4 {
                    self.small[0].add(bands[v], [a[v], b[v], c[v], d[v]]);
                }
            }
            let middles = [maps.middle(&left[2][u]), maps.middle(&right[2][u])];
            for v in 0..4 {
                self.small[1].add(bands[v], [middles[0][v], middles[1][v]]);
            }
        }
        // The shifted 8 × 8 block is the right half of the left block and the left of the right.
        let (first, second) = (&left[1], &right[0]);
        for v in 0..8 {
            let shifted = maps.joined(&[
                [first[0][v], first[1][v], first[2][v], first[3][v]],
                [second[0][v], second[1][v], second[2][v], second[3][v]],
            ]);
            for u in 1..8 {
                self.large[0].add(LARGE_BAND[u + v], [sides[0][8 * v + u], sides[1][8 * v + u]]);
                self.large[1].add(LARGE_BAND[u + v], [shifted[u]]);
            }
        }
        for grid in 0..2 {
            self.small[grid].widen();
            self.large[grid].widen();
        }
    }
}

/// For each band, the sums of the magnitudes when they are clipped at each of the [`BOUNDS`].
#[derive(Clone, Copy)]
struct ClippedSums<S: Simd, const BANDS: usize> {
    /// Of the latest pairs. A band has at most 48 values of each, so these cannot overflow.
    latest: [[u16x16<S>; BOUNDS.len()]; BANDS],
    sums: [[u32x8<S>; BOUNDS.len()]; BANDS],
    /// How many vectors were added to each band.
    vectors: [usize; BANDS],
}

impl<S: Simd, const BANDS: usize> ClippedSums<S, BANDS> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let (latest, sums) = ([[u16x16::splat(simd, 0); _]; _], [[u32x8::splat(simd, 0); _]; _]);
        Self { latest, sums, vectors: [0; _] }
    }

    #[inline(always)]
    fn add<const N: usize>(&mut self, band: usize, values: [i16x16<S>; N]) {
        if let Some(sums) = self.latest.get_mut(band) {
            for (sum, bound) in sums.iter_mut().zip(BOUNDS) {
                for value in values {
                    *sum += value.unsigned_abs().min(PARTS * bound);
                }
            }
            self.vectors[band] += N;
        }
    }

    #[inline(always)]
    fn widen(&mut self) {
        let latest = self.latest.as_flattened_mut();
        for (sum, latest) in self.sums.as_flattened_mut().iter_mut().zip(latest) {
            *sum += latest.pairwise_widening_add();
            *latest = u16x16::splat(latest.simd, 0);
        }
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
