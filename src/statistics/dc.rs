//! Differences of successive DC values in raster order. They are not the coded differences, which
//! follow the MCU order and start afresh at each restart marker.

use jpegauge_parser::internals::vectorized;

use super::histogram::{Histogram, index_of};

pub(super) struct DcCounter {
    pub blocks: u64,
    columns: usize,
    /// The block rows of an MCU row come in turns, so each keeps its own ends.
    rows: Vec<RowEnds>,
    /// By [`index_of`] the difference.
    counts: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct RowEnds {
    /// The value in column 0, if that block was decoded.
    first: Option<i16>,
    last: i16,
    /// The column after `last`.
    end: usize,
}

impl DcCounter {
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { blocks: 0, columns, rows: vec![RowEnds::default(); rows], counts: Vec::new() }
    }

    /// Adds the values of neighbouring blocks. No difference spans a gap that damage left.
    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, values: &[i16]) {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else {
            return;
        };
        let ends = &mut self.rows[row];
        let before = (column > 0 && column == ends.end).then_some(ends.last);
        if column == 0 {
            ends.first = Some(first);
        }
        (ends.last, ends.end) = (last, column + values.len());
        if let Some(before) = before {
            self.count(before, first);
        }
        let mut indices = values
            .array_windows()
            .map(|&[left, right]| index_of(i32::from(right) - i32::from(left)));
        loop {
            // Growing outside this loop lets it keep the counts' address in a register.
            let counts = &mut self.counts[..];
            match indices.find(|&index| counts.get_mut(index).map(|count| *count += 1).is_none()) {
                Some(index) => self.count_at(index),
                None => break,
            }
        }
        self.blocks += values.len() as u64;
    }

    #[inline(always)]
    fn count(&mut self, left: i16, right: i16) {
        self.count_at(index_of(i32::from(right) - i32::from(left)));
    }

    #[inline(always)]
    fn count_at(&mut self, index: usize) {
        if index >= self.counts.len() {
            self.grow(index + 1);
        }
        self.counts[index] += 1;
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.counts.resize(length.next_multiple_of(256).max(self.counts.len()), 0);
    }

    /// Takes in the count of other rows.
    pub fn join(&mut self, other: Self) {
        self.blocks += other.blocks;
        self.grow(other.counts.len());
        self.counts.iter_mut().zip(other.counts).for_each(|(count, more)| *count += more);
        for (ends, other) in self.rows.iter_mut().zip(other.rows).filter(|(_, other)| other.end > 0)
        {
            *ends = other;
        }
    }

    pub fn finish(mut self) -> Histogram {
        for [upper, lower] in std::mem::take(&mut self.rows).array_windows() {
            if let Some(first) = lower.first.filter(|_| upper.end == self.columns) {
                self.count(upper.last, first);
            }
        }
        vectorized(
            #[inline(always)]
            || Histogram::from_counts(self.counts),
        )
    }
}
