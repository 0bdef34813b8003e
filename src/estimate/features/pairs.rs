//! Features of each sampled pair of luma blocks and its co-located chroma. An error is most
//! visible in smooth colour, least in texture, and not at all where clamping removes it.

use super::block::{BlockStatistics, BoundaryJumps};
use super::lanes::LANES;
use crate::math::{Lanes, ln};
use crate::statistics::ComponentStatistics;

pub const PER_PAIR: usize = 26;

/// The inputs of up to 64 pairs. Each row is one input.
pub type Batch = [Lanes; PER_PAIR];

// The rows that hold raw measurements until `finish`. Most have a second row after them: for the
// right block, for the second chroma plane, or for the higher frequencies of the boundary.
const DC: usize = 0;
const VARIANCE: usize = 2;
const NONZEROS: usize = 4;
const BOUNDARY: usize = 6;
const AT_LEAST_2: usize = 8;
const LAST_INDEX: usize = 9;
const COLOR_MEAN: usize = 10;
const COLOR_VARIANCE: usize = 12;
const COLOR_NONZEROS: usize = 14;
const MAGNITUDE: usize = 15;
const GRADIENT: usize = 17;

pub struct PairFeatures {
    pub batches: Vec<Batch>,
    pub count: usize,
}

impl PairFeatures {
    pub(super) fn new(pairs: usize) -> Self {
        Self { batches: vec![[[0.0; 64]; PER_PAIR]; pairs.div_ceil(64)], count: 0 }
    }

    /// Adds the first `pairs` lanes. Only the last call may have fewer than all.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        pairs: usize,
        blocks: &[BlockStatistics; 2],
        jumps: &BoundaryJumps,
    ) {
        let (batch, first) = (&mut self.batches[self.count / 64], self.count / LANES * LANES % 64);
        for (side, blocks) in blocks.iter().enumerate() {
            for lane in 0..LANES {
                batch[DC + side][first + lane] = blocks.dc[lane].into();
                batch[VARIANCE + side][first + lane] = blocks.variance[lane];
                batch[MAGNITUDE + side][first + lane] = blocks.magnitude[lane];
                batch[GRADIENT + side][first + lane] = blocks.gradient[lane];
                batch[NONZEROS + side][first + lane] = blocks.at_least[0][lane].into();
            }
        }
        let [left, right] = blocks;
        for lane in 0..LANES {
            batch[BOUNDARY][first + lane] = jumps[0][lane];
            batch[BOUNDARY + 1][first + lane] = jumps[1][lane] + jumps[2][lane] + jumps[3][lane];
            batch[AT_LEAST_2][first + lane] =
                (left.at_least[1][lane] + right.at_least[1][lane]).into();
            batch[LAST_INDEX][first + lane] =
                left.last_index[lane].max(right.last_index[lane]).into();
        }
        self.count += pairs;
    }

    pub(super) fn add_colocated(&mut self, plane: usize, component: &ComponentStatistics) {
        let mean_per_step = f32::from(component.steps[0]) / 8.0;
        let mut blocks = component.colocated.measured(&component.steps);
        for batch in &mut self.batches {
            for (lane, block) in (0..64).zip(&mut blocks) {
                batch[COLOR_MEAN + plane][lane] = f32::from(block.dc) * mean_per_step;
                batch[COLOR_VARIANCE + plane][lane] = block.variance;
                batch[COLOR_NONZEROS][lane] += f32::from(block.nonzeros);
            }
        }
    }

    /// Turns the measurements into inputs.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "the loop over lanes is the one to vectorize")]
    pub(super) fn finish(&mut self, dc_step: u16) {
        for batch in &mut self.batches {
            for lane in 0..64 {
                let inputs = features(|row| batch[row][lane], f32::from(dc_step) / 8.0);
                for row in 0..PER_PAIR {
                    batch[row][lane] = inputs[row];
                }
            }
        }
    }
}

/// The numbers added under the logarithms only keep them finite, at about the smallest value that
/// matters.
#[inline(always)]
fn features(measured: impl Fn(usize) -> f32, mean_per_step: f32) -> [f32; PER_PAIR] {
    let both = |row: usize| (measured(row), measured(row + 1));
    let (dc, variances, nonzeros) = (both(DC), both(VARIANCE), both(NONZEROS));
    let mean = |dc: f32| min(max(128.0 + dc * mean_per_step, 0.0), 255.0);
    let (y, cb, cr) = (mean(0.5 * (dc.0 + dc.1)), measured(COLOR_MEAN), measured(COLOR_MEAN + 1));
    // JFIF's conversion.
    let (red, green, blue) = (y + 1.402 * cr, y - 0.344 * cb - 0.714 * cr, y + 1.772 * cb);
    let (darkest, brightest) = (min(min(red, green), blue), max(max(red, green), blue));
    // SSIMULACRA2 takes cube roots of the LMS cone responses, so errors weigh most where those are
    // low. A square stands in for the sRGB curve. The weights are about those of its XYB space,
    // with the long and the middle cones averaged.
    let linear = |value: f32| (max(value, 0.0) / 255.0).powi(2);
    let middle_cones = 0.265 * linear(red) + 0.657 * linear(green) + 0.078 * linear(blue);
    let short_cones = 0.243 * linear(red) + 0.205 * linear(green) + 0.552 * linear(blue);
    // It is 1 for a block of pure black and white, the most variance that its mean allows.
    // By judgement, 64 keeps it finite at black and white, and 1.5 bounds what ringing adds.
    let relative_variance =
        |variance: f32, dc| min(variance / (mean(dc) * (255.0 - mean(dc)) + 64.0), 1.5);
    // About how many coefficients share a block's energy, and their mean squared frequency.
    let (magnitudes, gradients) = (both(MAGNITUDE), both(GRADIENT));
    let spread =
        |magnitude: f32, variance: f32| (magnitude.powi(2) + 8.0) / (64.0 * variance + 8.0);
    let spreads = (spread(magnitudes.0, variances.0), spread(magnitudes.1, variances.1));
    let fineness = |gradient: f32, variance: f32| (gradient + 0.5) / (variance + 0.5);
    let finenesses = (fineness(gradients.0, variances.0), fineness(gradients.1, variances.1));
    [
        ln(min(spreads.0, spreads.1)),
        ln(max(spreads.0, spreads.1)),
        ln(min(finenesses.0, finenesses.1)),
        ln(max(finenesses.0, finenesses.1)),
        y / 128.0,
        min(max(cb, -128.0), 128.0) / 32.0,
        min(max(cr, -128.0), 128.0) / 32.0,
        ln(0.5 + min(variances.0, variances.1)),
        ln(0.5 + max(variances.0, variances.1)),
        ln(1.0 + min(nonzeros.0, nonzeros.1)),
        ln(1.0 + max(nonzeros.0, nonzeros.1)),
        ln(0.5 + (dc.0 - dc.1).abs()),
        ln(0.5 + measured(BOUNDARY)),
        ln(0.5 + measured(BOUNDARY + 1)),
        (measured(AT_LEAST_2) + 1.0) / (nonzeros.0 + nonzeros.1 + 3.0),
        measured(LAST_INDEX) / 32.0,
        ln(0.2 + measured(COLOR_VARIANCE)),
        ln(0.2 + measured(COLOR_VARIANCE + 1)),
        ln(0.5 + measured(COLOR_NONZEROS)),
        ln(0.5 + cb.abs() + cr.abs()),
        ln(1.0 + 255.0 - mean(max(dc.0, dc.1))),
        ln(1.0 + max(darkest, 0.0)),
        ln(1.0 + max(255.0 - brightest, 0.0)),
        ln(0.004 + middle_cones),
        ln(0.004 + short_cones),
        max(relative_variance(variances.0, dc.0), relative_variance(variances.1, dc.1)),
    ]
}

// `f32::min` and `max` take several instructions, to handle NaN.
#[inline(always)]
fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
