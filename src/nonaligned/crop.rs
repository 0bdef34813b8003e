//! Which of the 64 offsets an earlier grid may have, if the picture kept its size. On that grid
//! most coefficients are zero, so the blocks are sparser than anywhere else. The *cost* of a block,
//! Σ ln(1 + |coefficient|), is low if it is sparse.

use std::f32::consts::LN_2;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x8, u32x8};
use jpegauge_parser::internals::simd_level;

use super::block_grid::BlockGrid;
use crate::dct;
use crate::math::ln;
use crate::pixel::Raster;

/// All offsets are tried in this many patches, each of 2 × 2 blocks.
const PATCHES: usize = 200;
const PATCH_SIDE: usize = 16;
/// The best offset is searched if it costs less than its [`controls`] by this fraction, summed over
/// x and y. On training photos, three in four single saves stay below it.
const MIN_SPARSITY_GAIN: f32 = 0.06;
/// From here on, a second offset is searched too. Nearly all crops of quality 50 or less exceed it.
const STRONG_SPARSITY_GAIN: f32 = 0.09;
/// A sparsity gain in one direction that is below this fraction of the other's may be chance.
/// It was set by judgement.
const MIN_SPARSITY_GAIN_RATIO: f32 = 0.4;

/// By the offset in y, and then in x.
type Costs = [[f32; 8]; 8];

/// The likeliest first. A JPEG has a later grid of its own, at offset 0.
pub fn candidate_grids(luma: &Raster, color: &Raster, has_own_grid: bool) -> Vec<BlockGrid> {
    let mut costs = [[0.0; 8]; 8];
    dispatch!(simd_level(), simd => {
        for corner in patches(luma, color) {
            add_costs(simd, &mut costs, luma, corner);
        }
    });
    let at = |(x, y): (usize, usize)| costs[y][x];
    let all: [_; 64] = std::array::from_fn(|offset| (offset % 8, offset / 8));
    let mean_cost = all.map(at).iter().sum::<f32>() / 64.0 + 1.0;
    // The relative drop in cost against the control offsets in x, and against those in y.
    let sparsity_gains = |(x, y): (usize, usize)| {
        if !has_own_grid {
            return [1.0 - (at((x, y)) + 1.0) / mean_cost; 2];
        }
        let controls = [controls(x).map(|x| at((x, y))), controls(y).map(|y| at((x, y)))];
        controls.map(|[one, other]| (one.midpoint(other) - at((x, y))) / mean_cost)
    };
    let mut offsets = all.map(|offset| (offset, sparsity_gains(offset).iter().sum::<f32>()));
    offsets.sort_by(|a, b| b.1.total_cmp(&a.1));
    let [((x, y), sparsity_gain), (second, _), ..] = offsets;
    if sparsity_gain < MIN_SPARSITY_GAIN {
        return Vec::new();
    }
    // A grid that was moved one way only makes its whole row or column of offsets sparse.
    let [across, down] = sparsity_gains((x, y));
    let other = match (x, y) {
        (1.., _) if across < MIN_SPARSITY_GAIN_RATIO * down => (0, y),
        (_, 1..) if down < MIN_SPARSITY_GAIN_RATIO * across => (x, 0),
        _ => second,
    };
    let is_strong = sparsity_gain > STRONG_SPARSITY_GAIN;
    let offsets = [(x, y)].into_iter().chain(is_strong.then_some(other));
    offsets.filter(|&offset| !has_own_grid || offset != (0, 0)).map(BlockGrid::at).collect()
}

/// The control offsets along one axis, which the picture's own grid alone would make as sparse as
/// this one: its mirror image, or for the offset of half a block, its neighbours.
fn controls(offset: usize) -> [usize; 2] {
    if offset == 4 { [3, 5] } else { [(8 - offset) % 8; 2] }
}

/// Whether a patch has a black or white sample.
#[inline(always)]
pub fn is_clamped(color: &Raster, (left, top): (usize, usize), size: usize) -> bool {
    (top..top + size).any(|y| {
        let samples = &color.row(y)[left * color.channels..][..size * color.channels];
        samples.iter().fold(false, |any, sample| any | (sample.wrapping_add(1) < 2))
    })
}

/// The top left pixels of patches from all over the picture. Clamped patches are taken only if
/// there are too few others, and flat ones last of all.
#[inline(always)]
fn patches(luma: &Raster, color: &Raster) -> Vec<(usize, usize)> {
    /// This many patches are looked at for each that is taken; text leaves most of a page empty.
    const OVERSAMPLING: usize = 8;
    /// The samples of a flat patch differ by less.
    const FLAT_RANGE: u8 = 3;
    let [columns, rows] = [luma.width, luma.height].map(|length| (length / 8).saturating_sub(1));
    let (mut unclamped, mut clamped, mut flat) = (Vec::new(), Vec::new(), Vec::new());
    let patches = columns * rows;
    // Steps of a large prime visit every patch once, in an order that lines up with no pattern.
    for patch in (0..patches.min(OVERSAMPLING * PATCHES))
        .map(|index| (index as u64 * 2_654_435_761 % patches as u64) as usize)
    {
        let (x, y) = (patch % columns * 8, patch / columns * 8);
        // The whole patch is looked at, or else the offsets that miss the rest would be favoured.
        let is_flat = (y..y + PATCH_SIDE).all(|row| {
            let differences = luma.row(row)[x..x + PATCH_SIDE]
                .iter()
                .map(|sample| sample.abs_diff(luma.row(y)[x]));
            differences.fold(0, u8::max) < FLAT_RANGE
        });
        match is_flat {
            true => flat.push((x, y)),
            false if is_clamped(color, (x, y), PATCH_SIDE) => clamped.push((x, y)),
            false => unclamped.push((x, y)),
        }
        if unclamped.len() == PATCHES {
            break;
        }
    }
    unclamped.into_iter().chain(clamped).chain(flat).take(PATCHES).collect()
}

/// Adds the cost of the block at each offset in one patch. The eight offsets in x
/// are the lanes of a vector.
#[inline(always)]
fn add_costs<S: Simd>(simd: S, costs: &mut Costs, luma: &Raster, (left, top): (usize, usize)) {
    let mut patch = [[0.0; PATCH_SIDE]; PATCH_SIDE - 1];
    for (y, row) in (top..).zip(&mut patch) {
        for (value, &pixel) in row.iter_mut().zip(&luma.row(y)[left..left + PATCH_SIDE]) {
            *value = f32::from(pixel) - 128.0;
        }
    }
    let mut samples = [f32x8::splat(simd, 0.0); 8];
    let mut columns = [[[0.0; PATCH_SIDE]; 8]; 8];
    for (y, by_frequency) in columns.iter_mut().enumerate() {
        for half in [0..8, 8..16] {
            for (values, row) in samples.iter_mut().zip(&patch[y..y + 8]) {
                *values = f32x8::from_slice(simd, &row[half.clone()]);
            }
            for (row, values) in by_frequency.iter_mut().zip(dct::forward_columns(samples)) {
                values.store_slice(&mut row[half.clone()]);
            }
        }
    }
    for (sums, by_frequency) in costs.iter_mut().zip(&columns) {
        let mut product = LargeProduct::one(simd);
        for row in by_frequency {
            for (x, values) in samples.iter_mut().enumerate() {
                *values = f32x8::from_slice(simd, &row[x..x + 8]);
            }
            // Eight factors of at most 1,025 fit a float.
            let mut factors = dct::forward_columns(samples);
            factors.iter_mut().for_each(|value| *value = value.abs() + 1.0);
            let [a, b, c, d, e, f, g, h] = factors;
            product.multiply((a * b) * (c * d) * ((e * f) * (g * h)));
        }
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += ln(product.mantissas[lane]) + product.exponents[lane] as i32 as f32 * LN_2;
        }
    }
}

/// Products that would overflow a float. A whole block then needs only one logarithm.
struct LargeProduct<S: Simd> {
    mantissas: f32x8<S>,
    exponents: u32x8<S>,
}

impl<S: Simd> LargeProduct<S> {
    #[inline(always)]
    fn one(simd: S) -> Self {
        Self { mantissas: f32x8::splat(simd, 1.0), exponents: u32x8::splat(simd, 0) }
    }

    /// By factors of at least 1.
    #[inline(always)]
    fn multiply(&mut self, factors: f32x8<S>) {
        const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
        let bits: u32x8<S> = factors.bitcast();
        let exponents = (bits - 1f32.to_bits()) >> MANTISSA_BITS;
        self.exponents += exponents;
        self.mantissas *= (bits - (exponents << MANTISSA_BITS)).bitcast::<f32x8<S>>();
    }
}
