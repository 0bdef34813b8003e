//! A sample of whole blocks, for what histograms cannot show: how the coefficients of a block go
//! together, and how it meets its neighbour. Only the picture's size decides which are taken.

use std::ops::Range;

/// Pairs of blocks that stand side by side, in raster order; each block is in row-major order.
pub(crate) type Sample = Vec<[[i16; 64]; 2]>;

/// For each pair of the first component's [`Sample`], the block of another component at its place.
pub(crate) type Companions = Vec<[i16; 64]>;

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
    companions: Vec<CompanionPlane>,
}

struct CompanionPlane {
    /// The columns and rows of sampled blocks that one of its blocks covers.
    span: (usize, usize),
    blocks: Companions,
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
            companions: Vec::new(),
        }
    }

    /// Also keeps the [`Companions`] from components with so many block columns and rows.
    pub fn with_companions(self, own_columns: usize, grids: &[(usize, usize)]) -> Self {
        let span = |own: usize, theirs: usize| own.div_ceil(theirs.max(1)).max(1);
        let plane = |&(columns, rows): &(usize, usize)| CompanionPlane {
            span: (span(own_columns, columns), span(self.row_starts.len(), rows)),
            blocks: vec![[0; 64]; self.pairs.len()],
        };
        Self { companions: grids.iter().map(plane).collect(), ..self }
    }

    /// Like [`Self::add`], for the blocks of one of the companions' components.
    #[inline(always)]
    pub fn add_companions(
        &mut self,
        plane: usize,
        row: usize,
        columns: Range<usize>,
        fill: impl Fn(usize, &mut [i16; 64]),
    ) {
        let Some(CompanionPlane { span: (across, down), blocks }) = self.companions.get_mut(plane)
        else {
            return;
        };
        let pairs = (columns.start * *across).div_ceil(2)..(columns.end * *across).div_ceil(2);
        for (own_row, &start) in self.row_starts.iter().enumerate().skip(row * *down).take(*down) {
            let first = first_pair(own_row, self.stride);
            let passed = pairs.start.saturating_sub(first).div_ceil(self.stride);
            let taken = (first + passed * self.stride..pairs.end.min(self.pair_columns))
                .step_by(self.stride);
            for (pair, block) in taken.zip(blocks.iter_mut().skip(start as usize + passed)) {
                fill(2 * pair / *across - columns.start, block);
            }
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
        // Each block came to one of the two at most, and is all zeros in the other.
        for (own, other) in self.companions.iter_mut().zip(&other.companions) {
            let values = own.blocks.as_flattened_mut().iter_mut();
            values.zip(other.blocks.as_flattened()).for_each(|(own, other)| *own |= other);
        }
    }

    pub fn finish(self) -> (Sample, Vec<Companions>) {
        let companions =
            self.companions.into_iter().map(|plane| whole(plane.blocks, &self.arrived));
        (whole(self.pairs, &self.arrived), companions.collect())
    }
}

/// Keeps what belongs to pairs of which both blocks came.
fn whole<T>(mut items: Vec<T>, arrived: &[u8]) -> Vec<T> {
    let mut arrived = arrived.iter();
    items.retain(|_| arrived.next() == Some(&2));
    items
}

/// Steps of the golden ratio spread the rows' pairs evenly, and line up with no pattern.
#[inline(always)]
fn first_pair(row: usize, stride: usize) -> usize {
    let fraction = (row as u32).wrapping_mul(0x9e37_79b9);
    ((u64::from(fraction) * stride as u64) >> 32) as usize
}
