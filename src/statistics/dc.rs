//! Differences of successive DC values in raster order. They are not the coded differences, which
//! follow the MCU order and start afresh at each restart marker.

use super::Histogram;

pub(super) struct DcCounter {
    pub blocks: u64,
    columns: usize,
    /// The block rows of an MCU row come in turns, so each keeps its own ends.
    rows: Vec<RowEnds>,
    differences: Histogram,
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
        Self {
            blocks: 0,
            columns,
            rows: vec![RowEnds::default(); rows],
            differences: Histogram::default(),
        }
    }

    /// Adds the values of neighbouring blocks. No difference spans a gap that damage left.
    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, values: &[i16]) {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else {
            return;
        };
        let ends = &mut self.rows[row];
        if column == 0 {
            ends.first = Some(first);
        } else if column == ends.end {
            self.differences.add(i32::from(first) - i32::from(ends.last), 1);
        }
        self.differences.add_differences(values);
        (ends.last, ends.end) = (last, column + values.len());
        self.blocks += values.len() as u64;
    }

    /// Takes in the count of other rows.
    pub fn join(&mut self, other: Self) {
        self.blocks += other.blocks;
        self.differences.add_all(other.differences.iter());
        for (ends, other) in self.rows.iter_mut().zip(other.rows).filter(|(_, other)| other.end > 0)
        {
            *ends = other;
        }
    }

    pub fn finish(mut self) -> Histogram {
        for [upper, lower] in self.rows.array_windows() {
            if let Some(first) = lower.first.filter(|_| upper.end == self.columns) {
                self.differences.add(i32::from(first) - i32::from(upper.last), 1);
            }
        }
        self.differences
    }
}
