//! Which places of a grid a systematic sample takes.

use std::ops::Range;

/// 2³² over the golden ratio. Its multiples spread evenly, and line up with no pattern.
pub(crate) const GOLDEN_FRACTION: u32 = 0x9e37_79b9;

/// Takes one column in every `stride`, from a first one that shifts with the row.
#[derive(Clone, Copy)]
pub(super) struct SystematicSampling {
    stride: usize,
}

impl SystematicSampling {
    pub fn new(population: usize, wanted: usize) -> Self {
        Self { stride: (population / wanted).max(1) }
    }

    /// How many of a row's columns before `column` are taken.
    #[inline(always)]
    pub fn taken_before(self, row: usize, column: usize) -> usize {
        column.saturating_sub(self.first(row)).div_ceil(self.stride)
    }

    /// Those of a row's `columns` that are taken, each after the number that the row has before it.
    #[inline(always)]
    pub fn taken(self, row: usize, columns: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let first = self.first(row);
        let with_column = move |passed| (passed, first + passed * self.stride);
        let all = (self.taken_before(row, columns.start)..).map(with_column);
        all.take_while(move |&(_, column)| column < columns.end)
    }

    #[inline(always)]
    fn first(self, row: usize) -> usize {
        let fraction = (row as u32).wrapping_mul(GOLDEN_FRACTION);
        ((u64::from(fraction) * self.stride as u64) >> 32) as usize
    }
}
