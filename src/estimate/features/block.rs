//! Measurements of luma blocks, [`LANES`] at a time. The vectors are explicit, since the compiler
//! vectorizes such sums poorly by itself.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, u16x16};
use jpegauge_parser::internals::ZIGZAG_INDEX;

use super::lanes::{Blocks, LANES};

/// The vertical frequencies at which the discontinuity between two blocks is measured.
pub const BOUNDARY_ROWS: usize = 4;
/// The basis functions at a block's left edge, extended from its first two samples:
/// c(u)/2 · (1.5·cos(uπ/16) − 0.5·cos(3uπ/16)). At the right edge, odd ones change sign.
const AT_EDGE: [f32; 8] =
    [0.353_553, 0.527_722, 0.597_239, 0.672_375, FRAC_1_SQRT_2, 0.661_874, 0.517_982, 0.285_210];

/// Statistics of each block's AC values, and its DC value.
pub struct BlockStatistics {
    /// In steps.
    pub dc: [i16; LANES],
    /// How many have a magnitude of at least 1, 2 and 3.
    pub at_least: [[u16; LANES]; 3],
    /// How many are not zero among the horizontal frequencies, and among the vertical ones.
    pub along_axis: [[u16; LANES]; 2],
    /// The zigzag index of the last non-zero one; a trellis drops those that come after long runs.
    pub last_index: [u16; LANES],
    /// The variance of the block's pixels.
    pub variance: [f32; LANES],
    /// The sum of the dequantized magnitudes. Beside the variance, it tells how sparse they are.
    pub magnitude: [f32; LANES],
    /// The variance with each frequency weighted by its square, so the mean square of the gradient.
    pub gradient: [f32; LANES],
}

/// The size of the discontinuity within each pair, at each vertical frequency.
pub type BoundaryJumps = [[f32; LANES]; BOUNDARY_ROWS];

/// Measures the blocks of one component. All tables are in row-major order.
pub struct BlockMeter {
    steps: [f32; 64],
    /// u² + v².
    squared_frequencies: [f32; 64],
    zigzag_indices: [u16; 64],
    /// What a value adds at its block's left edge.
    at_edge: [f32; 8 * BOUNDARY_ROWS],
}

impl BlockMeter {
    pub fn new(steps: &[u16; 64]) -> Self {
        use std::array::from_fn;
        Self {
            steps: steps.map(f32::from),
            squared_frequencies: from_fn(|i| ((i / 8).pow(2) + (i % 8).pow(2)) as f32),
            zigzag_indices: ZIGZAG_INDEX.map(u16::from),
            at_edge: from_fn(|i| f32::from(steps[i]) * AT_EDGE[i % 8]),
        }
    }

    #[inline(always)]
    pub fn measure<S: Simd>(&self, simd: S, blocks: &Blocks<S>) -> BlockStatistics {
        // A magnitude that is clipped at k counts the limits from 1 to k that it reaches.
        let none = u16x16::splat(simd, 0);
        let (mut clipped, mut last_index) = ([none; 3], none);
        let [mut squares, mut magnitude, mut gradient] = [f32x16::splat(simd, 0.0); 3];
        for (index, values) in blocks.iter().enumerate().skip(1) {
            let magnitudes = values.unsigned_abs();
            for (sums, limit) in clipped.iter_mut().zip([1, 2, 3]) {
                *sums += magnitudes.min(limit);
            }
            last_index = last_index.max(magnitudes.min(1) * self.zigzag_indices[index]);
            let (low, high) = magnitudes.widen();
            let whole = low.combine(high).cast_signed();
            let dequantized = whole.to_float::<f32x16<S>>() * self.steps[index];
            let square = dequantized * dequantized;
            magnitude += dequantized;
            squares += square;
            gradient += square * self.squared_frequencies[index];
        }
        let mut along_axis = [none; 2];
        for frequency in 1..8 {
            along_axis[0] += blocks[frequency].unsigned_abs().min(1);
            along_axis[1] += blocks[8 * frequency].unsigned_abs().min(1);
        }
        BlockStatistics {
            dc: *blocks[0],
            at_least: [*clipped[0], *(clipped[1] - clipped[0]), *(clipped[2] - clipped[1])],
            along_axis: [*along_axis[0], *along_axis[1]],
            last_index: *last_index,
            variance: *(squares * (1.0 / 64.0)),
            magnitude: *magnitude,
            gradient: *(gradient * (1.0 / 64.0)),
        }
    }

    #[inline(always)]
    pub fn boundary_jumps<S: Simd>(
        &self,
        simd: S,
        [left, right]: &[Blocks<S>; 2],
    ) -> BoundaryJumps {
        let mut jumps = [[0.0; LANES]; BOUNDARY_ROWS];
        for (v, jumps) in jumps.iter_mut().enumerate() {
            let mut sums = f32x16::splat(simd, 0.0);
            for index in 8 * v..8 * v + 8 {
                let mirrored = if index % 2 == 0 { left[index] } else { -left[index] };
                let (low, high) = (mirrored - right[index]).widen();
                sums += low.to_float::<f32x8<S>>().combine(high.to_float::<f32x8<S>>())
                    * self.at_edge[index];
            }
            *jumps = *sums.abs();
        }
        jumps
    }
}
