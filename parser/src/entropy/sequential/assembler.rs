//! Turns tokens into coefficients, finds the blocks among them and hands whole MCUs to the sink.

use std::ops::Range;

use super::token::{Break, SlotComponents, Token, find_break};
use crate::cpu::Cpu;
use crate::entropy::layout::Layout;
use crate::entropy::restart::Intervals;
use crate::sink::{BlockRow, Coefficient, Sink};
use crate::{Frame, Scan, Warning};

/// Tokens taken at a time: few enough to stay in the first-level cache until the sink has them.
const BATCH: usize = 2048;
/// A batch, an unfinished MCU before it, and room to write a vector past the end.
const CAPACITY: usize = BATCH + 10 * 64 + 16;

/// For each byte, the places of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut found) = (byte as u8, 0);
        while rest != 0 {
            table[byte][found] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            found += 1;
        }
        byte += 1;
    }
    table
};

pub(super) struct Assembler<'a, S> {
    frame: &'a Frame,
    layout: &'a Layout,
    sink: &'a mut S,
    warnings: &'a mut Vec<Warning>,
    intervals: Intervals<'a>,
    /// The MCUs still to come in this restart interval; `None` after damage, until the next.
    expected: Option<Range<usize>>,
    decoded: usize,
    /// The last DC value of each member of the scan.
    predictions: [i16; 4],
    coefficients: [Coefficient; CAPACITY],
    coefficient_count: usize,
    /// Where each block starts in `coefficients`.
    starts: [u32; CAPACITY],
    start_count: usize,
    /// The DC values of the MCUs being handed on, block row after block row.
    dc: [i16; CAPACITY],
}

impl<'a, S: Sink> Assembler<'a, S> {
    pub fn new(
        frame: &'a Frame,
        scan: &'a Scan,
        layout: &'a Layout,
        sink: &'a mut S,
        warnings: &'a mut Vec<Warning>,
    ) -> Self {
        let (intervals, first) = Intervals::new(scan, layout.mcu_count());
        Self {
            frame,
            layout,
            sink,
            warnings,
            intervals,
            expected: Some(first),
            decoded: 0,
            predictions: [0; 4],
            coefficients: [Coefficient::default(); _],
            coefficient_count: 0,
            starts: [0; _],
            start_count: 0,
            dc: [0; _],
        }
    }

    pub fn decoded_share(&self) -> f64 {
        self.decoded as f64 / self.layout.mcu_count() as f64
    }

    /// Takes the next tokens of the scan. Returns whether more are wanted.
    pub fn take(&mut self, cpu: impl Cpu, mut tokens: &[Token]) -> bool {
        cpu.run(
            #[inline(always)]
            || {
                while !tokens.is_empty() {
                    let batch = &tokens[..tokens.len().min(BATCH)];
                    let found = find_break(batch);
                    let length = found.map_or(batch.len(), |(index, _)| index);
                    self.append(&batch[..length], found.is_some_and(|(_, found)| found.ends_block));
                    if found.is_some_and(|(_, found)| !self.pass_break(found)) {
                        return false;
                    }
                    tokens = &tokens[length + usize::from(found.is_some())..];
                }
                true
            },
        )
    }

    #[inline(always)]
    fn append(&mut self, tokens: &[Token], ends_block: bool) {
        let Some(mut expected) = self.expected.take() else {
            return;
        };
        self.convert(tokens);
        // A block is known to be whole once the next one starts.
        if ends_block {
            self.starts[self.start_count] = self.coefficient_count as u32;
            self.start_count += 1;
        }
        let slots = self.layout.slots.len();
        let whole = (self.start_count.saturating_sub(1) / slots).min(expected.len());
        let mut done = 0;
        while done < whole {
            let (row, column) = (
                expected.start / self.layout.mcu_columns,
                expected.start % self.layout.mcu_columns,
            );
            let count = (whole - done).min(self.layout.mcu_columns - column);
            self.hand_on(done * slots, row, column..column + count);
            expected.start += count;
            done += count;
        }
        self.decoded += whole;
        self.drop_blocks(whole * slots);
        if expected.is_empty() && self.coefficient_count > 0 {
            Warning::ExtraScanData.note(self.warnings);
        } else {
            self.expected = Some(expected);
        }
    }

    /// Returns whether the scan goes on.
    fn pass_break(&mut self, found: Break) -> bool {
        let unfinished = self.expected.take().map(|expected| !expected.is_empty());
        match (unfinished, found.ends_interval) {
            (Some(true), true) => Warning::Truncated.note(self.warnings),
            (Some(true), false) => Warning::CorruptScanData.note(self.warnings),
            (Some(false), false) => Warning::ExtraScanData.note(self.warnings),
            _ => {}
        }
        if !found.ends_interval {
            return true;
        }
        (self.coefficient_count, self.start_count, self.predictions) = (0, 0, [0; 4]);
        self.expected = self.intervals.after_marker(self.warnings);
        self.expected.is_some()
    }

    #[inline(always)]
    fn convert(&mut self, tokens: &[Token]) {
        let components = SlotComponents::new(self.layout);
        for (coefficient, token) in
            self.coefficients[self.coefficient_count..].iter_mut().zip(tokens)
        {
            *coefficient = token.coefficient(components);
        }
        // Eight starts are written and the real ones kept, so that nothing branches on the data.
        let (mut index, mut count) = (self.coefficient_count as u32, self.start_count);
        let (groups, rest) = tokens.as_chunks::<8>();
        for group in groups {
            let mask =
                (0..8).fold(0, |mask, place| mask | u32::from(group[place].is_dc()) << place);
            let places = SET_BITS[mask as usize].map(|place| index + u32::from(place));
            self.starts[count..count + 8].copy_from_slice(&places);
            count += mask.count_ones() as usize;
            index += 8;
        }
        for token in rest {
            self.starts[count] = index;
            count += usize::from(token.is_dc());
            index += 1;
        }
        (self.coefficient_count, self.start_count) = (index as usize, count);
    }

    /// Hands on some MCUs of one row, whose first block has the index `first` in `starts`.
    #[inline(always)]
    fn hand_on(&mut self, first: usize, mcu_row: usize, mcu_columns: Range<usize>) {
        let (slots, count) = (&self.layout.slots[..], mcu_columns.len());
        let starts = &self.starts[first..=first + count * slots.len()];
        for (mcu, starts) in starts.chunks_exact(slots.len()).enumerate() {
            for (index, (slot, &start)) in slots.iter().zip(starts).enumerate() {
                let difference = std::mem::take(&mut self.coefficients[start as usize]).value();
                let prediction = &mut self.predictions[slot.member % 4];
                *prediction = prediction.wrapping_add(difference);
                self.dc[(index - slot.x) * count + slot.column(mcu)] = *prediction;
            }
        }
        for (index, slot) in slots.iter().enumerate().filter(|(_, slot)| slot.x == 0) {
            let component = &self.frame.components[slot.component];
            let (row, column) = (slot.row(mcu_row), slot.column(mcu_columns.start));
            let coded = count * slot.across;
            let real = if row < component.block_rows {
                coded.min(component.block_columns - column)
            } else {
                0
            };
            for padding in real..coded {
                let block = index + padding / slot.across * slots.len() + padding % slot.across;
                self.coefficients[starts[block] as usize..starts[block + 1] as usize]
                    .fill(Coefficient::default());
            }
            if real > 0 {
                self.sink.blocks(&BlockRow {
                    component: slot.component,
                    row,
                    column,
                    dc: &self.dc[index * count..][..real],
                    complete: true,
                    coefficients: &self.coefficients,
                    starts: &starts[index..],
                    run: slot.across as u32,
                    stride: slots.len() as u32,
                });
            }
        }
        self.sink.coefficients(
            &self.coefficients[starts[0] as usize..starts[starts.len() - 1] as usize],
        );
    }

    #[inline(always)]
    fn drop_blocks(&mut self, blocks: usize) {
        if blocks == 0 {
            return;
        }
        let dropped = self.starts[blocks];
        self.coefficients.copy_within(dropped as usize..self.coefficient_count, 0);
        self.coefficient_count -= dropped as usize;
        self.start_count -= blocks;
        for index in 0..self.start_count {
            self.starts[index] = self.starts[index + blocks] - dropped;
        }
    }
}
