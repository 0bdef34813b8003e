//! Turns tokens into coefficients, finds the blocks among them and hands whole MCUs to the sink.

use std::ops::Range;

use fearless_simd::dispatch;

use super::conversion::{SlotComponents, convert};
use super::token::{Break, KEPT_SHIFT, Token, find_break};
use crate::cpu::{Cpu, simd_level};
use crate::entropy::layout::Layout;
use crate::entropy::restart::Intervals;
use crate::sink::{BlockRow, Coefficient, Sink, unpack};
use crate::{Frame, Warning};

/// Holds a batch and an unfinished MCU before it. As a power of two, it bounds an index without a
/// branch.
const LIMIT: usize = 8192;
/// Tokens taken at a time. With fewer, rows reach the sink in more pieces; more are no faster.
const BATCH: usize = LIMIT - 12 * 64;
/// With room to write a vector past the end.
const CAPACITY: usize = LIMIT + 16;

pub(super) struct Assembler<'a> {
    frame: &'a Frame,
    layout: &'a Layout,
    components: SlotComponents,
    sink: &'a mut dyn Sink,
    warnings: &'a mut Vec<Warning>,
    intervals: Intervals<'a>,
    /// The MCUs still to come in this restart interval; `None` after damage, until the next.
    expected: Option<Range<usize>>,
    /// The MCUs that the sink has had.
    pub decoded: usize,
    /// Whether a run of zeros has passed the end of its block.
    pub has_run_overflow: bool,
    /// The last DC value of each component of the scan.
    predictions: [i16; 4],
    coefficients: &'a mut [Coefficient; CAPACITY],
    coefficient_count: usize,
    /// Where each block starts in `coefficients`.
    starts: &'a mut [u32; CAPACITY],
    start_count: usize,
    /// The DC values of the MCUs that go to the sink, block row after block row.
    dc: &'a mut [i16; CAPACITY],
}

/// What an [`Assembler`] works in. Their contents do not matter.
#[derive(bytemuck::Zeroable)]
pub(super) struct Buffers([Coefficient; CAPACITY], [u32; CAPACITY], [i16; CAPACITY]);

impl<'a> Assembler<'a> {
    pub fn new(
        frame: &'a Frame,
        layout: &'a Layout,
        (intervals, first): (Intervals<'a>, Range<usize>),
        sink: &'a mut dyn Sink,
        warnings: &'a mut Vec<Warning>,
        Buffers(coefficients, starts, dc): &'a mut Buffers,
    ) -> Self {
        Self {
            frame,
            layout,
            components: SlotComponents::new(layout),
            sink,
            warnings,
            intervals,
            expected: Some(first),
            decoded: 0,
            has_run_overflow: false,
            predictions: [0; 4],
            coefficients,
            coefficient_count: 0,
            starts,
            start_count: 0,
            dc,
        }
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
                    self.append(
                        cpu,
                        &batch[..length],
                        found.is_some_and(|(_, found)| found.ends_block),
                    );
                    if found.is_some_and(|(_, found)| !self.pass_break(found)) {
                        return false;
                    }
                    tokens = &tokens[length + usize::from(found.is_some())..];
                }
                !self.sink.is_done()
            },
        )
    }

    #[inline(always)]
    fn append(&mut self, cpu: impl Cpu, tokens: &[Token], ends_block: bool) {
        let Some(mut expected) = self.expected.take() else {
            return;
        };
        self.convert(cpu, tokens);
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
            self.emit(done * slots, row, column..column + count);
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

    /// Appends the DC differences and the AC values that are not zero, and notes where blocks start.
    #[inline(always)]
    fn convert(&mut self, cpu: impl Cpu, tokens: &[Token]) {
        let (groups, rest) = tokens.as_chunks::<16>();
        let mut last = [Token::PADDING; 16];
        last[..rest.len()].copy_from_slice(rest);
        let (first, mut count) = (self.coefficient_count, self.coefficient_count);
        for groups in [groups, &[last]] {
            for group in groups {
                let mut words = [0; 16];
                for lane in 0..16 {
                    words[lane] = group[lane].word();
                }
                let kept = cpu.test(words, KEPT_SHIFT);
                cpu.compress(words, kept, &mut self.coefficients[count % LIMIT..][..16]);
                count += kept.count_ones() as usize;
            }
        }
        self.coefficient_count = count;

        self.coefficients[count..count + 16].fill(Token::PADDING.word());
        let groups = self.coefficients[first..count + 15].as_chunks_mut::<16>().0;
        let (components, dc_masks) = (self.components, &mut [0; LIMIT / 16][..groups.len()]);
        self.has_run_overflow |=
            dispatch!(simd_level(), simd => convert(simd, groups, components, dc_masks));
        let mut starts = self.start_count;
        for (group, &dc) in (0..).zip(&*dc_masks) {
            cpu.list_indices(
                first as u32 + 16 * group,
                dc,
                &mut self.starts[starts % LIMIT..][..16],
            );
            starts += dc.count_ones() as usize;
        }
        self.start_count = starts;
    }

    /// Gives the sink some MCUs of one row, whose first block has the index `first` in `starts`.
    #[inline(always)]
    fn emit(&mut self, first: usize, mcu_row: usize, mcu_columns: Range<usize>) {
        let (slots, count) = (&self.layout.slots[..], mcu_columns.len());
        let starts = &self.starts[first..=first + count * slots.len()];
        for (index, slot) in slots.iter().enumerate().filter(|(_, slot)| (slot.x, slot.y) == (0, 0))
        {
            let dc = &mut self.dc[index * count..][..slot.across * slot.down * count];
            let run = DcRun { starts: &starts[index..], stride: slots.len(), count, dc };
            let (coefficients, prediction) =
                (&*self.coefficients, &mut self.predictions[slot.index_in_scan]);
            // The usual shapes are spelt out, so that their loops unroll.
            match (slot.across, slot.down) {
                (1, 1) => run.undo_prediction(1, 1, coefficients, prediction),
                (2, 1) => run.undo_prediction(2, 1, coefficients, prediction),
                (2, 2) => run.undo_prediction(2, 2, coefficients, prediction),
                (across, down) => run.undo_prediction(across, down, coefficients, prediction),
            }
        }
        // Filler takes the place of the differences. In the loop above, its stores would hold up the loads.
        for &start in &starts[..starts.len() - 1] {
            self.coefficients[start as usize % LIMIT] = 0;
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
                self.coefficients[starts[block] as usize..starts[block + 1] as usize].fill(0);
            }
            if real > 0 {
                self.sink.blocks(&BlockRow {
                    component: slot.component,
                    row,
                    column,
                    dc: &self.dc[index * count..][..real],
                    complete: true,
                    coefficients: self.coefficients,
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

/// The DC values of one component in `count` neighbouring MCUs.
struct DcRun<'a> {
    /// From the component's first block on; an MCU has `stride` of them.
    starts: &'a [u32],
    stride: usize,
    count: usize,
    dc: &'a mut [i16],
}

impl DcRun<'_> {
    /// Adds up the differences (F.2.1.3.1).
    #[inline(always)]
    fn undo_prediction(
        self,
        across: usize,
        down: usize,
        coefficients: &[Coefficient; CAPACITY],
        prediction: &mut i16,
    ) {
        let mut value = *prediction;
        for mcu in 0..self.count {
            let starts = &self.starts[mcu * self.stride..][..across * down];
            for y in 0..down {
                let row = &mut self.dc[(y * self.count + mcu) * across..][..across];
                for (dc, &start) in row.iter_mut().zip(&starts[y * across..]) {
                    let (.., difference) = unpack(coefficients[start as usize % LIMIT]);
                    value = value.wrapping_add(difference);
                    *dc = value;
                }
            }
        }
        *prediction = value;
    }
}
