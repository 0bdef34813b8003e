//! A sample of whole blocks, for what histograms cannot show: how the coefficients of a block go
//! together, and how it meets its neighbour. Only the picture's size decides which are taken.

use std::ops::Range;

/// Pairs of blocks that stand side by side, in raster order; each block is in row-major order.
pub(crate) type Sample = Vec<[[i16; 64]; 2]>;

/// How many blocks to aim for, out of so many.
fn wanted_blocks(blocks: usize) -> usize {
    (blocks / 4).clamp(256, 1024).max(blocks / 48).min(4096)
}

/// Takes one pair in every `stride`, from a place that shifts with the row.
pub(super) struct Sampler {
    pair_columns: usize,
    stride: usize,
    /// For each block row, the index in `pairs` of its first.
    row_starts: Vec<u32>,
    pairs: Sample,
    /// For each pair, how many of its blocks have come.
    arrived: Vec<u8>,
}

impl Sampler {
    pub fn new(columns: usize, rows: usize) -> Self {
        let (pair_columns, stride) =
            (columns / 2, (columns * rows / wanted_blocks(columns * rows)).max(1));
        let mut total = 0;
        let mut row_start = |row| {
            let start = total;
            total += pair_columns.saturating_sub(first_pair(row, stride)).div_ceil(stride);
            start as u32
        };
        let row_starts = (0..rows).map(&mut row_start).collect();
        Self {
            pair_columns,
            stride,
            row_starts,
            pairs: vec![[[0; 64]; 2]; total],
            arrived: vec![0; total],
        }
    }

    /// Offers some neighbouring blocks; `fill` writes the one at an index into them.
    #[inline(always)]
    pub fn add(&mut self, row: usize, columns: Range<usize>, fill: impl Fn(usize, &mut [i16; 64])) {
        let first = first_pair(row, self.stride);
        let passed = (columns.start / 2).saturating_sub(first).div_ceil(self.stride);
        let (mut pair, mut index) =
            (first + passed * self.stride, self.row_starts[row] as usize + passed);
        while pair < self.pair_columns.min(columns.end.div_ceil(2)) {
            for (column, block) in (2 * pair..).zip(&mut self.pairs[index]) {
                if columns.contains(&column) {
                    fill(column - columns.start, block);
                    self.arrived[index] += 1;
                }
            }
            pair += self.stride;
            index += 1;
        }
    }

    /// Takes in the sample of other rows.
    pub fn join(&mut self, other: Self) {
        for (index, &arrived) in
            other.arrived.iter().enumerate().filter(|&(_, &arrived)| arrived > 0)
        {
            (self.pairs[index], self.arrived[index]) = (other.pairs[index], arrived);
        }
    }

    pub fn finish(mut self) -> Sample {
        let mut arrived = self.arrived.iter();
        self.pairs.retain(|_| arrived.next() == Some(&2));
        self.pairs
    }
}

/// Steps of the golden ratio spread the rows' pairs evenly, and line up with no pattern.
#[inline(always)]
fn first_pair(row: usize, stride: usize) -> usize {
    let fraction = (row as u32).wrapping_mul(0x9e37_79b9);
    ((u64::from(fraction) * stride as u64) >> 32) as usize
}
