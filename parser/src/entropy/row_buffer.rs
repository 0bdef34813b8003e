//! The blocks of one MCU row, while several scans add to them.

use crate::Component;
use crate::cpu::Cpu;
use crate::sink::{BlockRow, Coefficient, Sink, pack};

/// The AC coefficients of a block, in zigzag order.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct AcValues(pub [i16; 64]);

/// One row of a component's blocks, MCU padding included.
pub(super) struct Row {
    pub dc: Vec<i16>,
    pub ac: Vec<AcValues>,
    /// For each block, a bit for each zigzag index that is not zero.
    pub nonzero: Vec<u64>,
    /// For each block, how many of the component's first-pass scans have decoded it.
    pub first_passes: Vec<u32>,
}

/// The block rows of one component within an MCU row.
pub(super) struct RowBuffer {
    rows: Vec<Row>,
    /// The block row that the first of them holds.
    top: usize,
    /// How many first-pass scans the component has.
    pub first_passes: u32,
    coefficients: Vec<Coefficient>,
    starts: Vec<u32>,
}

impl RowBuffer {
    pub fn new(component: &Component, mcu_columns: usize) -> Self {
        let width = mcu_columns * usize::from(component.horizontal_sampling);
        let row = |_| Row {
            dc: vec![0; width],
            ac: vec![AcValues([0; 64]); width],
            nonzero: vec![0; width],
            first_passes: vec![0; width],
        };
        Self {
            rows: (0..component.vertical_sampling).map(row).collect(),
            top: 0,
            first_passes: 0,
            coefficients: Vec::new(),
            starts: Vec::new(),
        }
    }

    /// The row that holds the component's block row `row`.
    #[inline(always)]
    pub fn row(&mut self, row: usize) -> &mut Row {
        &mut self.rows[row - self.top]
    }

    /// Hands the real blocks to the sink, and clears the buffer for the next MCU row.
    #[inline(always)]
    pub fn flush(
        &mut self,
        cpu: impl Cpu,
        index: usize,
        component: &Component,
        mcu_row: usize,
        sink: &mut dyn Sink,
    ) {
        let top = mcu_row * self.rows.len();
        self.top = top + self.rows.len();
        for (y, row) in (top..).zip(&mut self.rows) {
            let real = if y < component.block_rows { component.block_columns } else { 0 };
            row.drain_ac(cpu, index, &mut self.coefficients, &mut self.starts);
            let mut column = 0;
            for run in row.first_passes[..real].chunk_by(|a, b| a == b) {
                let (end, complete) = (column + run.len(), run[0] == self.first_passes);
                if run[0] > 0 {
                    sink.blocks(&BlockRow {
                        component: index,
                        row: y,
                        column,
                        dc: &row.dc[column..end],
                        complete,
                        coefficients: &self.coefficients,
                        starts: &self.starts[column..],
                        run: 1,
                        stride: 1,
                    });
                }
                if run[0] > 0 && complete {
                    sink.coefficients(
                        &self.coefficients[self.starts[column] as usize..self.starts[end] as usize],
                    );
                }
                column = end;
            }
            row.dc.fill(0);
            row.first_passes.fill(0);
        }
    }
}

impl Row {
    /// Moves the non-zero coefficients into a list, with the index at which each block starts.
    #[inline(always)]
    fn drain_ac(
        &mut self,
        cpu: impl Cpu,
        component: usize,
        list: &mut Vec<Coefficient>,
        starts: &mut Vec<u32>,
    ) {
        let total: usize = self.nonzero.iter().map(|mask| mask.count_ones() as usize).sum();
        list.resize(list.len().max(total + 16), 0);
        starts.resize(self.nonzero.len() + 1, 0);
        let mut count = 0;
        for ((values, mask), start) in self.ac.iter_mut().zip(&mut self.nonzero).zip(&mut *starts) {
            *start = count as u32;
            let mut rest = std::mem::take(mask);
            for (half, values) in values.0.as_chunks_mut::<32>().0.iter_mut().enumerate() {
                if rest == 0 {
                    break;
                }
                for first in [0, 16] {
                    let mut words = [0; 16];
                    for lane in 0..16 {
                        let zigzag = (32 * half + first + lane) as u32;
                        words[lane] = pack(component as u32, zigzag, values[first + lane].into());
                    }
                    cpu.compress(words, rest as u16, &mut list[count..count + 16]);
                    count += (rest as u16).count_ones() as usize;
                    rest >>= 16;
                }
                *values = [0; 32];
            }
        }
        starts[self.nonzero.len()] = count as u32;
    }
}

/// The bits of the zigzag indices from `start` to `end`.
pub(super) fn band_mask(start: u8, end: u8) -> u64 {
    u64::MAX << start & u64::MAX >> (63 - end)
}

impl AcValues {
    /// Sets a coefficient and keeps the block's map of non-zeros true.
    #[inline(always)]
    pub fn set(&mut self, nonzero: &mut u64, zigzag: usize, value: i16) {
        self.0[zigzag % 64] = value;
        *nonzero = *nonzero & !(1 << (zigzag % 64)) | u64::from(value != 0) << (zigzag % 64);
    }
}
