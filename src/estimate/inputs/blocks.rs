//! What the sample of whole blocks shows. Coefficients are a mixture of scales rather than one
//! Laplacian, so counts are kept apart by how busy the block is.

use fearless_simd::Simd;

use super::shape::{Block, EDGE_ROWS, Gauge, Shape};
use super::spectra::{RARE, in_zigzag, logarithms};
use crate::math::{Lanes, exactly, ln};

/// Classes of blocks that have any AC value.
pub const CLASSES: usize = 6;
pub const FEATURES: usize = SHARES + 2 * EDGE_ROWS + 5 * CLASSES + 1;
const SHARES: usize = BINS + CONTRASTS + 2 * LEVELS + 13;

const BINS: usize = 2 * CLASSES + 1;
/// The fewest non-zero AC values in each bin after the first. Two bins make a class.
const BIN_STARTS: [usize; BINS - 1] = [1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 48];
const BIN_OF_COUNT: [u8; 64] = {
    let (mut bins, mut count, mut bin) = ([0; 64], 0, 0);
    while count < 64 {
        bin += (bin < BINS - 1 && BIN_STARTS[bin] == count) as usize;
        bins[count] = bin as u8;
        count += 1;
    }
    bins
};

/// Classes of blocks by their variance, each four times the last. Trellises and adaptive dead zones
/// go by it, whatever the steps are.
const CONTRASTS: usize = 8;
/// What a doubling adds to the logarithm of a variance.
const OCTAVE: u32 = 256;
const LOG_UNIT: u32 = (1 << 23) / OCTAVE;
/// Distances of a block's mean from black or white, within which clamping removes error.
const MARGINS: [f32; 3] = [1.0, 6.0, 24.0];
const LEVELS: usize = MARGINS.len() + 1;

pub struct Tally {
    dc_step: f32,
    /// For each class and row-major frequency, the blocks that are not zero there.
    nonzeros: [[u16; 64]; CLASSES + 1],
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    blocks: u32,
    bins: [u32; BINS],
    contrasts: [u32; CONTRASTS],
    classes: [Class; CLASSES + 1],
    /// Flat and other blocks, by how near they are to black or white.
    levels: [[u32; LEVELS]; 2],
    /// Blocks whose swing passes black or white, at one and at three deviations.
    clipped: [[u32; 2]; 2],
    /// Blocks that vary along one axis only, as drawn lines do.
    one_axis: [u32; 2],
    /// Flat pairs whose DC values differ by 0, by 1 and by more.
    flat_pairs: [u32; 3],
    repeated_pairs: u32,
    /// For quiet and for busy pairs: their number, and the sizes of their steps.
    edges: [(u32, [f32; EDGE_ROWS]); 2],
    /// The error of flat blocks that may have been pure black or white.
    pure_error: f32,
    pure_blocks: u32,
}

/// Sums over the blocks of one class.
#[derive(Clone, Copy, Default)]
struct Class {
    blocks: u32,
    /// AC values with a magnitude of at least 1, 2 and 3.
    at_least: [u32; 3],
    last_place: u32,
    log_variance: u32,
}

impl Tally {
    pub fn new(dc_step: u16) -> Self {
        Self { dc_step: dc_step.into(), nonzeros: [[0; 64]; _], counts: Counts::default() }
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        gauge: &Gauge<S>,
        pair: &[Block; 2],
        shapes: &[Shape; 2],
        edge: [f32; EDGE_ROWS],
    ) {
        for (block, shape) in pair.iter().zip(shapes) {
            gauge.count_nonzeros(block, &mut self.nonzeros[self.counts.add_shape(shape)]);
            let level = f32::from(block[0]) * self.dc_step / 8.0 + 0.5;
            self.counts.add_level(shape, level, self.dc_step);
        }
        self.counts.add_pair(pair, shapes[0].at_least[0] + shapes[1].at_least[0], edge);
    }

    /// For each class and frequency, the logarithm of the share of blocks that are in the class and
    /// not zero there.
    pub fn nonzero_shares(&self) -> [Lanes; CLASSES] {
        let (mut shares, per_block) =
            ([[0.0; 64]; CLASSES], 1.0 / self.counts.blocks.max(1) as f32);
        for (shares, counts) in shares.iter_mut().zip(&self.nonzeros[1..]) {
            *shares = in_zigzag(|index| f32::from(counts[index]) * per_block);
            shares[0] = 0.0;
            // The sample has about a tenth of the blocks.
            *shares = logarithms(*shares, 10.0 * RARE);
        }
        shares
    }

    pub fn features(&self) -> [f32; FEATURES] {
        self.counts.features(self.counts.blocks.max(1) as f32)
    }
}

impl Counts {
    /// Returns the class of the block.
    #[inline(always)]
    fn add_shape(&mut self, shape: &Shape) -> usize {
        let bin = usize::from(BIN_OF_COUNT[shape.at_least[0] as usize % 64]);
        self.blocks += 1;
        self.bins[bin] += 1;
        // Read as a whole number, a float is near enough to its binary logarithm.
        let log_variance = ((1.0 + shape.variance).to_bits() - 1f32.to_bits()) / LOG_UNIT;
        self.contrasts[((log_variance / (2 * OCTAVE)) as usize).min(CONTRASTS - 1)] += 1;
        for (total, is_along) in self.one_axis.iter_mut().zip(shape.along_axis) {
            *total += u32::from((shape.at_least[0] > 1) & is_along);
        }
        let class = &mut self.classes[bin.div_ceil(2)];
        class.blocks += 1;
        class.last_place += shape.last_place;
        class.log_variance += log_variance;
        class.at_least.iter_mut().zip(shape.at_least).for_each(|(sum, count)| *sum += count);
        bin.div_ceil(2)
    }

    /// `level` is the block's mean, from the middle of the range.
    #[inline(always)]
    fn add_level(&mut self, shape: &Shape, level: f32, dc_step: f32) {
        let (room, is_flat) = (127.5 - level.abs(), shape.at_least[0] == 0);
        let nearness = MARGINS.iter().filter(|&&margin| room < margin).count();
        self.levels[usize::from(!is_flat)][nearness] += 1;
        for (clipped, deviations) in
            self.clipped[usize::from(level > 0.0)].iter_mut().zip([1.0, 9.0])
        {
            *clipped += u32::from(room * room.abs() < deviations * shape.variance);
        }
        if is_flat & (room < dc_step / 16.0) {
            self.pure_blocks += 1;
            self.pure_error += room.max(0.0).powi(2);
        }
    }

    /// `count` is that of the non-zero AC values in both.
    #[inline(always)]
    fn add_pair(&mut self, [left, right]: &[Block; 2], count: u32, edge: [f32; EDGE_ROWS]) {
        self.flat_pairs[usize::from(left[0].abs_diff(right[0]).min(2))] += u32::from(count == 0);
        let differences = left.iter().zip(right).fold(0, |all, (left, right)| all | left ^ right);
        self.repeated_pairs += u32::from((count > 2) & (differences == 0));
        let (pairs, sums) = &mut self.edges[usize::from(count > 10)];
        *pairs += 1;
        sums.iter_mut().zip(edge).for_each(|(sum, step)| *sum += step);
    }

    fn features(&self, blocks: f32) -> [f32; FEATURES] {
        let counts = (self.bins.iter().chain(&self.contrasts).chain(self.levels.as_flattened()))
            .chain(self.clipped.as_flattened())
            .chain(&self.one_axis)
            .chain(&self.flat_pairs)
            .chain([&self.repeated_pairs, &self.pure_blocks, &self.edges[0].0, &self.edges[1].0]);
        let steps = self.edges.iter().flat_map(|&(pairs, energies)| {
            energies.map(|energy| ln(0.3 + energy / (pairs as f32 + 2.0)))
        });
        let shares = counts.map(|&count| (count as f32 / blocks).sqrt());
        // A few imagined blocks keep the means of a rare class steady.
        let classes = self.classes[1..].iter().flat_map(|class| {
            let ([ones, twos, threes], blocks) =
                (class.at_least.map(|n| n as f32), class.blocks as f32 + 3.0);
            let ratios = [(twos + 3.0) / (ones + 12.0), (threes + 2.0) / (twos + 4.0)].map(ln);
            [
                ratios[0],
                ratios[1],
                ln(0.5 + ones / blocks),
                class.last_place as f32 / blocks / 16.0,
                class.log_variance as f32 * (std::f32::consts::LN_2 / OCTAVE as f32) / blocks,
            ]
        });
        let pure_error = ln(0.02 + self.pure_error / blocks);
        exactly(shares.chain(steps).chain(classes).chain([pure_error]))
    }
}
