//! Global features from the sample of whole blocks. Coefficients are a mixture of scales rather
//! than one Laplacian, so blocks are classed by activity: their number of non-zero AC values.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, u16x32};

use super::block::{BOUNDARY_ROWS, BlockStatistics, BoundaryJumps};
use super::histograms::{SHARE_FLOOR, in_zigzag, logarithms};
use super::lanes::{Block, LANES};
use crate::math::{Lanes, collect_array, ln, rounded};

/// The activity classes of blocks that have any AC value.
pub const CLASSES: usize = 6;
pub const FEATURES: usize = SHARES + 2 * BOUNDARY_ROWS + 5 * CLASSES + 2;
/// The features that are fractions of the blocks: three histograms and 13 other counts.
const SHARES: usize = BINS + VARIANCE_BINS + 2 * HEADROOM_BINS + 13;

const BINS: usize = 2 * CLASSES + 1;
/// The fewest non-zero AC values in each bin after the first. Two bins make a class. Like the
/// other limits here they are set by judgement, and the network is fitted to what they give.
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

/// Bins of the blocks' variance, each four times the last. Trellises and adaptive dead zones
/// depend on it, whatever the steps are.
const VARIANCE_BINS: usize = 8;
/// One octave, in the fixed-point logarithm of a variance.
const OCTAVE: u32 = 256;
const LOG_UNIT: u32 = (1 << 23) / OCTAVE;
/// Distances of a block's mean from black or white, within which clamping removes error.
const MARGINS: [f32; 3] = [1.0, 6.0, 24.0];
const HEADROOM_BINS: usize = MARGINS.len() + 1;

// A pair counts as textured, or as active, with more non-zero AC values than these.
const TEXTURED_PAIR: u16 = 2;
const ACTIVE_PAIR: u16 = 10;

// Pseudo-counts keep the means of a rare class steady, and floors keep logarithms finite.
const PSEUDO_PAIRS: f32 = 2.0;
const PSEUDO_BLOCKS: f32 = 3.0;
/// For the values of at least 2 among those of at least 1, and of at least 3 among those.
const TWO_OF_ONE: PseudoCounts = PseudoCounts { part: 3.0, whole: 12.0 };
const THREE_OF_TWO: PseudoCounts = PseudoCounts { part: 2.0, whole: 4.0 };
const JUMP_FLOOR: f32 = 0.3;
const COUNT_FLOOR: f32 = 0.5;
const ERROR_FLOOR: f32 = 0.02;
/// Brings a zigzag index to about the size of the other features.
const INDEX_SCALE: f32 = 16.0;

struct PseudoCounts {
    part: f32,
    whole: f32,
}

impl PseudoCounts {
    fn ratio(&self, part: f32, whole: f32) -> f32 {
        (part + self.part) / (whole + self.whole)
    }
}

/// Accumulates the sampled blocks.
pub struct SampleStatistics {
    dc_step: f32,
    /// For each class and row-major frequency, the blocks that are not zero there.
    nonzeros: [[u16; 64]; CLASSES + 1],
    counts: BlockCounts,
}

/// A count for each lane, which are added up at the end.
type LaneCounts = [u32; LANES];

#[derive(Default)]
struct BlockCounts {
    bins: [u32; BINS],
    variances: [u32; VARIANCE_BINS],
    classes: [Class; CLASSES + 1],
    /// Flat blocks (with no AC value) and the others, by how near their mean is to black or white.
    headrooms: [[u32; HEADROOM_BINS]; 2],
    /// Dark and light blocks whose mean is within one, and within three, standard deviations of
    /// black or white.
    may_be_clamped: [[LaneCounts; 2]; 2],
    /// Blocks that vary along one axis only, as drawn lines do.
    one_axis: [LaneCounts; 2],
    /// Flat pairs whose DC values differ by 0, by 1 and by more.
    flat_pairs: [u32; 3],
    /// Textured pairs whose blocks are identical.
    repeated_pairs: u32,
    /// For pairs of low and of high activity.
    boundaries: [JumpSums; 2],
    /// The error of flat blocks that may have been pure black or white.
    clamped_flat_error: [f32; LANES],
    clamped_flat_blocks: LaneCounts,
    /// How near the means of flat blocks are to whole levels, from −1 to 1 each. A block that an
    /// earlier codec flattened has a whole one, and a block with faint noise has any.
    whole_levels: [f32; LANES],
}

/// Sums over the jumps in brightness across the boundaries within some pairs.
#[derive(Clone, Copy, Default)]
struct JumpSums {
    pairs: u32,
    jumps: [f32; BOUNDARY_ROWS],
}

/// Sums over the blocks of one activity class.
#[derive(Clone, Copy, Default)]
struct Class {
    blocks: u32,
    /// AC values with a magnitude of at least 1, 2 and 3.
    at_least: [u32; 3],
    last_index: u32,
    log_variance: u32,
}

/// Where each lane's block is counted.
struct Bins {
    log_variance: [u32; LANES],
    /// Over both rows of [`BlockCounts::headrooms`].
    headroom: [u32; LANES],
}

impl SampleStatistics {
    pub fn new(dc_step: u16) -> Self {
        Self { dc_step: dc_step.into(), nonzeros: [[0; 64]; _], counts: BlockCounts::default() }
    }

    /// `blocks` and `jumps` have a lane for each of the `pairs`.
    #[inline(always)]
    pub fn add(
        &mut self,
        simd: impl Simd,
        pairs: &[[Block; 2]],
        blocks: &[BlockStatistics; 2],
        jumps: &BoundaryJumps,
    ) {
        for (side, blocks) in blocks.iter().enumerate() {
            let bins = self.counts.add_lanes(blocks, pairs.len(), self.dc_step);
            for (lane, pair) in (0..LANES).zip(pairs) {
                let counts = &mut self.nonzeros[self.counts.add_block(blocks, &bins, lane)];
                for (counts, values) in counts.chunks_exact_mut(32).zip(pair[side].chunks_exact(32))
                {
                    let ones = i16x32::from_slice(simd, values).unsigned_abs().min(1);
                    (u16x32::from_slice(simd, counts) + ones).store_slice(counts);
                }
            }
        }
        for (lane, pair) in (0..LANES).zip(pairs) {
            self.counts.add_pair(pair, blocks, jumps, lane);
        }
    }

    /// For each class and frequency, the logarithm of the share of blocks that are in the class and
    /// not zero there.
    pub fn nonzero_shares(&self) -> [Lanes; CLASSES] {
        let (mut shares, per_block) = ([[0.0; 64]; CLASSES], 1.0 / self.counts.blocks());
        for (shares, counts) in shares.iter_mut().zip(&self.nonzeros[1..]) {
            *shares = in_zigzag(|index| f32::from(counts[index]) * per_block);
            shares[0] = 0.0;
            // The sample has about a tenth of the blocks.
            *shares = logarithms(*shares, 10.0 * SHARE_FLOOR);
        }
        shares
    }

    pub fn features(&self) -> [f32; FEATURES] {
        self.counts.features(self.counts.blocks())
    }
}

impl BlockCounts {
    /// Counts what needs no table, for the first `count` lanes at once.
    #[inline(always)]
    fn add_lanes(&mut self, blocks: &BlockStatistics, count: usize, dc_step: f32) -> Bins {
        let mut bins = Bins { log_variance: [0; _], headroom: [0; _] };
        for lane in 0..LANES {
            let (nonzeros, variance) = (blocks.at_least[0][lane], blocks.variance[lane]);
            // Read as a whole number, a float is near enough to its binary logarithm.
            bins.log_variance[lane] = ((1.0 + variance).to_bits() - 1f32.to_bits()) / LOG_UNIT;
            for axis in 0..2 {
                let is_along = blocks.along_axis[axis][lane] == nonzeros;
                self.one_axis[axis][lane] += u32::from((nonzeros > 1) & is_along);
            }
            // The mean is taken from the middle of the range.
            let mean = f32::from(blocks.dc[lane]) * dc_step / 8.0 + 0.5;
            let (headroom, is_flat) =
                (127.5 - mean.abs(), (nonzeros == 0) & ((lane as u32) < count as u32));
            bins.headroom[lane] = u32::from(!is_flat) * HEADROOM_BINS as u32;
            for margin in MARGINS {
                bins.headroom[lane] += u32::from(headroom < margin);
            }
            for (index, squared_deviations) in [(0, 1.0), (1, 9.0)] {
                let is_near = headroom * headroom.abs() < squared_deviations * variance;
                self.may_be_clamped[0][index][lane] += u32::from(is_near & (mean <= 0.0));
                self.may_be_clamped[1][index][lane] += u32::from(is_near & (mean > 0.0));
            }
            let off_whole = (mean - 0.5 - rounded(mean - 0.5)).abs();
            self.whole_levels[lane] += f32::from(is_flat) * (1.0 - 4.0 * off_whole);
            let is_clamped = is_flat & (headroom < dc_step / 16.0);
            self.clamped_flat_blocks[lane] += u32::from(is_clamped);
            self.clamped_flat_error[lane] +=
                f32::from(is_clamped & (headroom > 0.0)) * (headroom * headroom);
        }
        bins
    }

    /// Returns the activity class of the block.
    #[inline(always)]
    fn add_block(&mut self, blocks: &BlockStatistics, bins: &Bins, lane: usize) -> usize {
        let bin = usize::from(BIN_OF_COUNT[usize::from(blocks.at_least[0][lane] % 64)]);
        let log_variance = bins.log_variance[lane];
        self.bins[bin] += 1;
        self.variances[((log_variance / (2 * OCTAVE)) as usize).min(VARIANCE_BINS - 1)] += 1;
        self.headrooms.as_flattened_mut()[bins.headroom[lane] as usize] += 1;
        let class = &mut self.classes[bin.div_ceil(2)];
        class.blocks += 1;
        class.last_index += u32::from(blocks.last_index[lane]);
        class.log_variance += log_variance;
        for (sum, counts) in class.at_least.iter_mut().zip(&blocks.at_least) {
            *sum += u32::from(counts[lane]);
        }
        bin.div_ceil(2)
    }

    #[inline(always)]
    fn add_pair(
        &mut self,
        pair: &[Block; 2],
        [left, right]: &[BlockStatistics; 2],
        jumps: &BoundaryJumps,
        lane: usize,
    ) {
        let nonzeros = left.at_least[0][lane] + right.at_least[0][lane];
        let dc_difference = left.dc[lane].abs_diff(right.dc[lane]);
        self.flat_pairs[usize::from(dc_difference.min(2))] += u32::from(nonzeros == 0);
        if (nonzeros > TEXTURED_PAIR) & (left.variance[lane] == right.variance[lane]) {
            self.repeated_pairs += u32::from(pair[0] == pair[1]);
        }
        let sums = &mut self.boundaries[usize::from(nonzeros > ACTIVE_PAIR)];
        sums.pairs += 1;
        sums.jumps.iter_mut().zip(jumps).for_each(|(sum, jumps)| *sum += jumps[lane]);
    }

    fn blocks(&self) -> f32 {
        self.bins.iter().sum::<u32>().max(1) as f32
    }

    fn features(&self, blocks: f32) -> [f32; FEATURES] {
        let by_lane = self.may_be_clamped.as_flattened().iter().chain(&self.one_axis);
        let counts = (self.bins.iter().chain(&self.variances).chain(self.headrooms.as_flattened()))
            .copied()
            .chain(by_lane.map(|lanes| lanes.iter().sum()))
            .chain(self.flat_pairs)
            .chain([self.repeated_pairs, self.clamped_flat_blocks.iter().sum()])
            .chain(self.boundaries.iter().map(|each| each.pairs));
        let jumps = self.boundaries.iter().flat_map(|&JumpSums { pairs, jumps }| {
            jumps.map(|jump| ln(JUMP_FLOOR + jump / (pairs as f32 + PSEUDO_PAIRS)))
        });
        let shares = counts.map(|count| (count as f32 / blocks).sqrt());
        let classes = self.classes[1..].iter().flat_map(|class| {
            let ([at_least_1, at_least_2, at_least_3], blocks) =
                (class.at_least.map(|n| n as f32), class.blocks as f32 + PSEUDO_BLOCKS);
            let ratios = [
                TWO_OF_ONE.ratio(at_least_2, at_least_1),
                THREE_OF_TWO.ratio(at_least_3, at_least_2),
            ]
            .map(ln);
            [
                ratios[0],
                ratios[1],
                ln(COUNT_FLOOR + at_least_1 / blocks),
                class.last_index as f32 / blocks / INDEX_SCALE,
                class.log_variance as f32 * (std::f32::consts::LN_2 / OCTAVE as f32) / blocks,
            ]
        });
        let whole_levels = self.whole_levels.iter().sum::<f32>() / (self.bins[0] as f32 + 10.0);
        let clamped_flat_error =
            ln(ERROR_FLOOR + self.clamped_flat_error.iter().sum::<f32>() / blocks);
        collect_array(shares.chain(jumps).chain(classes).chain([clamped_flat_error, whole_levels]))
    }
}
