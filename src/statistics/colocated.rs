//! The chroma blocks that lie over a sample of luma. They hold few values, and are kept sparse.

use std::ops::Range;

use jpegauge_parser::NATURAL_INDEX;
use jpegauge_parser::internals::{Coefficient, unpack};

use crate::sparse::{SparseBlock, with_value};

/// For each pair of the first component's [`Sample`](super::Sample), the block that covers it.
#[derive(Default)]
pub(crate) struct ColocatedBlocks {
    blocks: Vec<Entry>,
    /// Of all blocks, in the order in which they came.
    ac: Vec<Coefficient>,
}

/// A block that never came is flat and grey.
#[derive(Clone, Default)]
struct Entry {
    dc: i16,
    ac: Range<usize>,
}

/// What is measured of one block.
pub(crate) struct ChromaBlock {
    /// In steps.
    pub dc: i16,
    /// How many AC values are not zero.
    pub nonzeros: u8,
    /// Of its pixels.
    pub variance: f32,
}

impl ColocatedBlocks {
    /// Enough for most files, so that the values are seldom moved.
    const EXPECTED_VALUES: usize = 16;

    pub(super) fn new(count: usize) -> Self {
        let ac = Vec::with_capacity(count * Self::EXPECTED_VALUES);
        Self { blocks: vec![Entry::default(); count], ac }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, block: SparseBlock) {
        let start = self.ac.len();
        block.append_to(&mut self.ac);
        self.blocks[index] = Entry { dc: block.dc, ac: start..self.ac.len() };
    }

    /// Takes in the blocks of other rows.
    pub(super) fn join(&mut self, other: &Self) {
        for (index, block) in other.iter().enumerate() {
            if block.dc != 0 || !block.ac().is_empty() {
                self.set(index, block);
            }
        }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.blocks.retain(|_| keep());
    }

    /// The same blocks with each value, at its row-major index, converted.
    pub(super) fn converted(&self, convert: impl Fn(i16, usize) -> i16) -> Self {
        let (mut ac, mut count) = (vec![0; self.ac.len() + 1], 0);
        // Where each value goes, now that those which become zero are dropped.
        let mut places = Vec::with_capacity(self.ac.len() + 1);
        places.extend(self.ac.iter().map(|&coefficient| {
            let ((_, zigzag, value), place) = (unpack(coefficient), count);
            let value = convert(value, usize::from(NATURAL_INDEX[zigzag] % 64));
            ac[place] = with_value(coefficient, value.into());
            count += usize::from(value != 0);
            place
        }));
        places.push(count);
        ac.truncate(count);
        let moved = |Entry { dc, ac }: &Entry| Entry {
            dc: convert(*dc, 0),
            ac: places[ac.start]..places[ac.end],
        };
        Self { blocks: self.blocks.iter().map(moved).collect(), ac }
    }

    /// `steps` are in row-major order.
    pub fn measured(&self, steps: &[u16; 64]) -> impl Iterator<Item = ChromaBlock> {
        // One running sum over all blocks has no branch at their ends.
        let squares = NATURAL_INDEX.map(|index| i64::from(steps[usize::from(index)]).pow(2));
        let (mut sums, mut total) = (Vec::with_capacity(self.ac.len() + 1), 0i64);
        sums.push(0);
        sums.extend(self.ac.iter().map(move |&coefficient| {
            let (_, zigzag, value) = unpack(coefficient);
            total = total.wrapping_add(i64::from(value).pow(2) * squares[zigzag]);
            total
        }));
        self.blocks.iter().map(move |Entry { dc, ac }| {
            let variance = sums[ac.end].wrapping_sub(sums[ac.start]).max(0) as f32 / 64.0;
            ChromaBlock { dc: *dc, nonzeros: ac.len() as u8, variance }
        })
    }

    fn iter(&self) -> impl Iterator<Item = SparseBlock<'_>> {
        self.blocks.iter().map(|block| SparseBlock::new(block.dc, &self.ac[block.ac.clone()]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_measured_by_its_own_values_in_whatever_order_it_came() {
        let (mut blocks, mut steps) = (ColocatedBlocks::new(3), [10; 64]);
        steps[8] = 4;
        blocks.set(2, SparseBlock::new(-7, &[with_value(1, 4), with_value(2, -20)]));
        blocks.set(0, SparseBlock::new(3, &[with_value(63, 1)]));
        let measured = |blocks: &ColocatedBlocks| {
            Vec::from_iter(blocks.measured(&steps).map(|it| (it.dc, it.nonzeros, it.variance)))
        };
        // (40² + 80²) / 64 is 125.
        assert_eq!(measured(&blocks), [(3, 1, 100.0 / 64.0), (0, 0, 0.0), (-7, 2, 125.0)]);
        let halved = blocks.converted(|value, _| value / 2);
        assert_eq!(measured(&halved), [(1, 0, 0.0), (0, 0, 0.0), (-3, 2, 31.25)]);
    }
}
