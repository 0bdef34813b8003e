//! What the sample of whole blocks shows. Coefficients are a mixture of scales rather than one
//! Laplacian, so counts are kept apart by how busy the block is.

use jpegauge_parser::internals::ZIGZAG_INDEX;

use crate::math::{ln, sum8, sum64};
use crate::statistics::ComponentStatistics;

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
/// Distances of a block's mean from black or white, within which clamping removes error.
const MARGINS: [f32; 3] = [1.0, 6.0, 24.0];
const LEVELS: usize = MARGINS.len() + 1;
/// The vertical frequencies at which the step between neighbours is measured.
const EDGE_ROWS: usize = 4;
/// The basis functions at a block's left edge, extended from its first two samples:
/// c(u)/2 · (1.5·cos(uπ/16) − 0.5·cos(3uπ/16)). At the right edge, odd ones change sign.
const AT_EDGE: [f32; 8] =
    [0.353_553, 0.527_722, 0.597_239, 0.672_375, 0.707_107, 0.661_874, 0.517_982, 0.285_210];

const PLACES: [u16; 64] = {
    let (mut places, mut index) = ([0; 64], 0);
    while index < 64 {
        places[index] = ZIGZAG_INDEX[index] as u16;
        index += 1;
    }
    places
};

#[derive(Default)]
struct Tally {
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
    /// The zigzag place of the last value; a trellis drops those that come after long runs.
    last_place: u32,
    log_variance: f32,
}

pub struct BlockFeatures {
    /// For each class and row-major frequency, the share of blocks in the class and not zero there.
    pub nonzero_shares: [[f32; 64]; CLASSES],
    pub overall: [f32; FEATURES],
}

#[inline(always)]
pub fn describe(component: &ComponentStatistics) -> BlockFeatures {
    let steps = component.steps.map(f32::from);
    let mut tally = Tally::default();
    let mut nonzeros = [[0u16; 64]; CLASSES + 1];
    for pair in &component.sample {
        let left = tally.add_block(&pair[0], &steps, &mut nonzeros);
        let right = tally.add_block(&pair[1], &steps, &mut nonzeros);
        tally.add_pair(pair, [left, right], &steps);
    }
    let blocks = (2 * component.sample.len()).max(1) as f32;
    let mut nonzero_shares = [[0.0; 64]; CLASSES];
    for (shares, counts) in nonzero_shares.iter_mut().zip(&nonzeros[1..]) {
        shares
            .iter_mut()
            .zip(counts)
            .for_each(|(share, &count)| *share = f32::from(count) / blocks);
    }
    BlockFeatures { nonzero_shares, overall: tally.features(blocks) }
}

impl Tally {
    /// Returns the number of non-zero AC values.
    #[inline(always)]
    fn add_block(
        &mut self,
        block: &[i16; 64],
        steps: &[f32; 64],
        nonzeros: &mut [[u16; 64]],
    ) -> usize {
        let (mut at_least, mut last_place) = ([0u16; 3], 0);
        for (&value, &place) in block.iter().zip(&PLACES) {
            let magnitude = if place == 0 { 0 } else { value.unsigned_abs() };
            at_least[0] += u16::from(magnitude > 0);
            at_least[1] += u16::from(magnitude > 1);
            at_least[2] += u16::from(magnitude > 2);
            last_place = last_place.max(if value == 0 { 0 } else { place });
        }
        let count = usize::from(at_least[0]) % 64;
        let bin = usize::from(BIN_OF_COUNT[count]);
        self.bins[bin] += 1;
        for (total, &value) in nonzeros[bin.div_ceil(2)].iter_mut().zip(block) {
            *total += u16::from(value != 0);
        }

        let mut squares = [0.0; 64];
        for index in 0..64 {
            let value = f32::from(block[index]) * steps[index];
            squares[index] = if index == 0 { 0.0 } else { value * value };
        }
        let variance = sum64(&squares) / 64.0;
        let log_variance = ln(1.0 + variance);
        self.contrasts[((log_variance / 4f32.ln()) as usize).min(CONTRASTS - 1)] += 1;
        let class = &mut self.classes[bin.div_ceil(2)];
        class.blocks += 1;
        class.last_place += u32::from(last_place);
        class.log_variance += log_variance;
        class.at_least.iter_mut().zip(at_least).for_each(|(sum, count)| *sum += u32::from(count));

        let level = f32::from(block[0]) * steps[0] / 8.0 + 0.5;
        let room = 127.5 - level.abs();
        let nearness = MARGINS.iter().filter(|&&margin| room < margin).count();
        self.levels[usize::from(count > 0)][nearness] += 1;
        for (clipped, deviations) in
            self.clipped[usize::from(level > 0.0)].iter_mut().zip([1.0, 9.0])
        {
            *clipped += u32::from(room * room.abs() < deviations * variance);
        }
        let may_be_pure = (count == 0) & (room < steps[0] / 16.0);
        self.pure_blocks += u32::from(may_be_pure);
        self.pure_error += f32::from(u8::from(may_be_pure)) * room.max(0.0) * room.max(0.0);

        let across = (1..8).filter(|&u| block[u] != 0).count();
        let down = (1..8).filter(|&v| block[8 * v] != 0).count();
        self.one_axis[0] += u32::from((count > 1) & (across == count));
        self.one_axis[1] += u32::from((count > 1) & (down == count));
        count
    }

    #[inline(always)]
    fn add_pair(&mut self, [left, right]: &[[i16; 64]; 2], counts: [usize; 2], steps: &[f32; 64]) {
        let count = counts[0] + counts[1];
        self.flat_pairs[usize::from(left[0].abs_diff(right[0]).min(2))] += u32::from(count == 0);
        let differences = left.iter().zip(right).fold(0, |all, (left, right)| all | left ^ right);
        self.repeated_pairs += u32::from((count > 2) & (differences == 0));

        let (pairs, energies) = &mut self.edges[usize::from(count > 10)];
        *pairs += 1;
        for (v, energy) in energies.iter_mut().enumerate() {
            let mut terms = [0.0; 8];
            for u in 0..8 {
                let mirrored = f32::from(left[8 * v + u]) * if u % 2 == 0 { 1.0 } else { -1.0 };
                terms[u] = (mirrored - f32::from(right[8 * v + u])) * steps[8 * v + u] * AT_EDGE[u];
            }
            *energy += sum8(&terms).abs();
        }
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
                class.log_variance / blocks,
            ]
        });
        let pure_error = ln(0.02 + self.pure_error / blocks);
        super::features::exactly(shares.chain(steps).chain(classes).chain([pure_error]))
    }
}
