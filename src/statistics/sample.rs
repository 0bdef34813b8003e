//! A sample of whole blocks, for what histograms cannot show: how the coefficients of a block go
//! together, and how it meets its neighbour. Only the picture's size decides which are taken.

use std::ops::Range;

use super::ColocatedBlocks;
use super::sampling::SystematicSampling;
use crate::sparse::SparseBlock;

/// Pairs of blocks that stand side by side, in raster order; each block is in row-major order.
pub(crate) type Sample = Vec<[[i16; 64]; 2]>;

/// How many blocks to aim for, out of so many.
fn wanted_blocks(blocks: usize) -> usize {
    (blocks / 4).clamp(256, 1024).max(blocks / 48).min(4096)
}

pub(super) struct Sampler {
    pair_columns: usize,
    sampling: SystematicSampling,
    /// For each block row, the index in `pairs` of its first.
    row_starts: Vec<u32>,
    pairs: Sample,
    /// For each pair, how many of its blocks have come.
    arrived: Vec<u8>,
    chroma: Vec<ChromaPlane>,
}

struct ChromaPlane {
    /// The columns and rows of sampled blocks that one of its blocks covers.
    span: (usize, usize),
    blocks: ColocatedBlocks,
}

impl Sampler {
    pub fn new(columns: usize, rows: usize) -> Self {
        let pair_columns = columns / 2;
        let sampling = SystematicSampling::new(columns * rows, wanted_blocks(columns * rows));
        let mut total = 0;
        let mut row_start = |row| {
            let start = total;
            total += sampling.taken_before(row, pair_columns);
            start as u32
        };
        let row_starts = (0..rows).map(&mut row_start).collect();
        Self {
            pair_columns,
            sampling,
            row_starts,
            pairs: vec![[[0; 64]; 2]; total],
            arrived: vec![0; total],
            chroma: Vec::new(),
        }
    }

    /// Also keeps the [`ColocatedBlocks`] from components with so many block columns and rows.
    pub fn with_chroma(self, own_columns: usize, grids: &[(usize, usize)]) -> Self {
        let span = |own: usize, theirs: usize| own.div_ceil(theirs.max(1)).max(1);
        let plane = |&(columns, rows): &(usize, usize)| ChromaPlane {
            span: (span(own_columns, columns), span(self.row_starts.len(), rows)),
            blocks: ColocatedBlocks::new(self.pairs.len()),
        };
        Self { chroma: grids.iter().map(plane).collect(), ..self }
    }

    /// Like [`Self::add`], for the blocks of a chroma component.
    #[inline(always)]
    pub fn add_chroma<'a>(
        &mut self,
        plane: usize,
        row: usize,
        columns: Range<usize>,
        block: impl Fn(usize) -> SparseBlock<'a>,
    ) {
        let Some(ChromaPlane { span: (across, down), blocks }) = self.chroma.get_mut(plane) else {
            return;
        };
        let pairs = (columns.start * *across).div_ceil(2)..(columns.end * *across).div_ceil(2);
        for (own_row, &start) in self.row_starts.iter().enumerate().skip(row * *down).take(*down) {
            let pairs = pairs.start..pairs.end.min(self.pair_columns);
            for (passed, pair) in self.sampling.taken(own_row, pairs) {
                blocks.set(start as usize + passed, block(2 * pair / *across - columns.start));
            }
        }
    }

    /// Offers some neighbouring blocks; `block` gives the one at an index into them.
    #[inline(always)]
    pub fn add<'a>(
        &mut self,
        row: usize,
        columns: Range<usize>,
        block: impl Fn(usize) -> SparseBlock<'a>,
    ) {
        let pairs = columns.start / 2..self.pair_columns.min(columns.end.div_ceil(2));
        for (passed, pair) in self.sampling.taken(row, pairs) {
            let index = self.row_starts[row] as usize + passed;
            for (column, values) in (2 * pair..).zip(&mut self.pairs[index]) {
                if columns.contains(&column) {
                    block(column - columns.start).fill(values);
                    self.arrived[index] += 1;
                }
            }
        }
    }

    /// Takes in the sample of other rows.
    pub fn join(&mut self, other: Self) {
        for (index, &arrived) in
            other.arrived.iter().enumerate().filter(|&(_, &arrived)| arrived > 0)
        {
            (self.pairs[index], self.arrived[index]) = (other.pairs[index], arrived);
        }
        for (own, other) in self.chroma.iter_mut().zip(&other.chroma) {
            own.blocks.join(&other.blocks);
        }
    }

    /// Keeps what belongs to pairs of which both blocks came.
    pub fn finish(mut self) -> (Sample, Vec<ColocatedBlocks>) {
        let is_next_whole = || {
            let mut arrived = self.arrived.iter();
            move || arrived.next() == Some(&2)
        };
        self.chroma.iter_mut().for_each(|plane| plane.blocks.retain(is_next_whole()));
        let mut is_whole = is_next_whole();
        self.pairs.retain(|_| is_whole());
        (self.pairs, self.chroma.into_iter().map(|plane| plane.blocks).collect())
    }
}
