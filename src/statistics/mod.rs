//! The one pass over a picture's blocks. All that follows is a function of these statistics and
//! the headers, and they depend only on the coefficients, not on how those were coded.

mod ac;
mod ac_histograms;
mod colocated;
mod dc;
mod histogram;
mod sample;
mod sampling;
pub(crate) mod symbols;

use std::ops::Range;

use jpegauge_parser::internals::{BlockRow, Coefficient, Sink, ZIGZAG_INDEX, vectorized};
use jpegauge_parser::{Component, Frame, NATURAL_INDEX, Structure};

use crate::math::{nearest_i16, nearest_integer};
use crate::sparse::{SparseBlock, SparsePlane};
use ac::AcCounter;
use ac_histograms::AcHistograms;
use colocated::ColocatedBlocks;
use dc::DcCounter;
pub(crate) use histogram::Histogram;
pub(crate) use sample::Sample;
use sample::Sampler;
pub(crate) use sampling::GOLDEN_FRACTION;

pub(crate) struct Statistics {
    pub components: Vec<ComponentStatistics>,
    /// Whether a progressive file is damaged or unfinished, so that even the blocks that were
    /// decoded may lack frequencies or low bits.
    pub lacks_scans: bool,
}

/// Frequencies are indexed in row-major order, and values are in steps.
pub(crate) struct ComponentStatistics {
    pub steps: [u16; 64],
    /// Those decoded that hold real samples.
    pub blocks: u64,
    /// Of successive DC values in raster order, row ends included.
    pub dc_differences: Histogram,
    /// Empty unless the component was [`Sampled`].
    pub sample: Sample,
    /// Co-located chroma: empty but for the second and third component.
    pub colocated: ColocatedBlocks,
    ac: AcHistograms,
    /// A bit for each zigzag index that some scan codes.
    coded: u64,
}

/// The components of which a [`Sample`] is kept.
#[derive(Clone, Copy)]
pub(crate) enum Sampled {
    None = 0,
    First = 1,
    All = 4,
}

impl ComponentStatistics {
    /// The statistics of whole rows of quantized blocks, each in row-major order.
    pub fn from_blocks(steps: [u16; 64], block_columns: usize, blocks: &[[i16; 64]]) -> Self {
        Self::from_planes(steps, block_columns, &[blocks]).remove(0)
    }

    /// The same for components of one size and with one table.
    pub fn from_planes(
        steps: [u16; 64],
        block_columns: usize,
        planes: &[&[[i16; 64]]],
    ) -> Vec<Self> {
        let columns = block_columns.max(1);
        let grids = planes.iter().map(|blocks| (columns, blocks.len() / columns)).collect();
        let mut collector = Collector::new(grids, Sampled::First);
        for (component, blocks) in planes.iter().enumerate() {
            for (y, row) in blocks.chunks_exact(columns).enumerate() {
                collector.add_blocks(component, y, 0, row);
            }
        }
        collector.finish(planes.iter().map(|_| (steps, u64::MAX)))
    }

    /// The statistics that the same coefficients would have, rounded to other steps.
    pub fn requantized(&self, steps: [u16; 64]) -> Self {
        let ratios: [f32; 64] =
            std::array::from_fn(|i| f32::from(self.steps[i]) / f32::from(steps[i].max(1)));
        let convert =
            |value: i32, index: usize| nearest_integer(value as f32 * ratios[index]) as i16;
        let (mut ac, mut dc_differences) = (AcCounter::new(), Histogram::default());
        for (value, count) in self.dc_differences.iter() {
            dc_differences.add(convert(value, 0).into(), count);
        }
        for (zigzag, index) in NATURAL_INDEX.map(usize::from).into_iter().enumerate().skip(1) {
            let add = |value, count| ac.add_value(0, zigzag, convert(value, index), count);
            self.ac.for_each_value(zigzag, add);
        }
        let colocated = self.colocated.converted(|value, index| convert(value.into(), index));
        let mut sample = self.sample.clone();
        let ac = vectorized(
            #[inline(always)]
            || {
                for block in sample.as_flattened_mut() {
                    for index in 0..64 {
                        block[index] = nearest_i16(f32::from(block[index]) * ratios[index]);
                    }
                }
                ac.finish(&[self.blocks as u32]).remove(0)
            },
        );
        Self { steps, dc_differences, sample, colocated, ac, ..*self }
    }

    /// [`Self::histogram`] by magnitude, up to the largest that occurs: the count of the negative
    /// value, and of the positive. Zero counts as positive.
    pub fn signed_counts(&self, index: usize) -> Vec<[u32; 2]> {
        if index == 0 {
            self.dc_differences.signed_counts().collect()
        } else {
            self.ac.signed_counts(index)
        }
    }

    /// The counts of one AC frequency, or for index 0 of the DC differences.
    pub fn histogram(&self, index: usize) -> Histogram {
        if index == 0 { self.dc_differences.clone() } else { self.ac.histogram(index) }
    }

    /// How often each magnitude occurs in an AC frequency, from 0 to the largest that does or to
    /// `limit`.
    pub fn magnitude_counts(&self, index: usize, limit: usize) -> Vec<u32> {
        self.ac.magnitude_counts(index, limit)
    }

    /// For each AC frequency in zigzag order, how many blocks hold `magnitude` or its negative.
    /// The magnitude must be below 128.
    #[inline(always)]
    pub fn zigzag_counts(&self, magnitude: usize) -> [u32; 64] {
        self.ac.zigzag_counts(magnitude)
    }

    /// The largest magnitude for which [`Self::zigzag_counts`] has any.
    pub fn max_counted_magnitude(&self) -> usize {
        self.ac.max_counted_magnitude()
    }

    /// The mean square of one AC frequency, or for index 0 of the DC differences.
    #[inline(always)]
    pub fn mean_square(&self, index: usize) -> f64 {
        let (sum, count) = match index {
            0 => (self.dc_differences.sum_of_squares(), self.dc_differences.total()),
            _ => (self.ac.sum_of_squares(index), self.blocks),
        };
        sum as f64 / count.max(1) as f64
    }

    /// False for a frequency that an unfinished progression never reached.
    pub fn is_coded(&self, index: usize) -> bool {
        self.coded >> ZIGZAG_INDEX[index] & 1 == 1
    }
}

pub(crate) struct Collector {
    /// The block columns and rows of each component.
    grids: Vec<(usize, usize)>,
    sampled: Sampled,
    ac: AcCounter,
    dc: Vec<DcCounter>,
    samplers: Vec<Sampler>,
}

impl Collector {
    pub fn for_frame(frame: &Frame, sampled: Sampled) -> Self {
        let grid = |component: &Component| (component.block_columns, component.block_rows);
        Self::new(frame.components.iter().map(grid).collect(), sampled)
    }

    /// Counts whole blocks, each in row-major order, that stand side by side from `column` on.
    /// The pieces of a row must come from left to right.
    pub fn add_blocks(
        &mut self,
        component: usize,
        row: usize,
        column: usize,
        blocks: &[[i16; 64]],
    ) {
        let mut plane = SparsePlane::new(blocks.len(), [0; 64]);
        blocks.iter().for_each(|block| plane.push_values(component, block));
        self.coefficients(&plane.ac);
        self.dc[component].add(row, column, &plane.dc);
        self.sample(component, row, column..column + blocks.len(), |index| plane.block(index));
    }

    /// Counts all blocks of a component.
    pub fn add_plane(&mut self, component: usize, plane: &SparsePlane) {
        self.coefficients(&plane.ac);
        for (row, dc) in plane.dc.chunks(plane.columns).enumerate() {
            self.dc[component].add(row, 0, dc);
            let block = |column| plane.block(row * plane.columns + column);
            self.sample(component, row, 0..plane.columns, block);
        }
    }

    /// `coded_frequencies` has, for each component, a bit for each zigzag index that some scan codes.
    pub fn into_statistics(
        self,
        structure: &Structure,
        coded_frequencies: &[u64],
        lacks_scans: bool,
    ) -> Statistics {
        let steps = |index| structure.steps(index).copied().unwrap_or([0; 64]);
        let headers = coded_frequencies.iter().enumerate().map(|(i, &coded)| (steps(i), coded));
        Statistics { components: self.finish(headers), lacks_scans }
    }

    fn new(grids: Vec<(usize, usize)>, sampled: Sampled) -> Self {
        let sampler = |(index, &(columns, rows)): (usize, _)| {
            let chroma = grids.get(1..3).filter(|_| index == 0).unwrap_or_default();
            Sampler::new(columns, rows).with_chroma(columns, chroma)
        };
        let samplers = grids.iter().take(sampled as usize).enumerate().map(sampler).collect();
        Self {
            ac: AcCounter::new(),
            dc: grids.iter().map(|&(columns, rows)| DcCounter::new(columns, rows)).collect(),
            samplers,
            grids,
            sampled,
        }
    }

    #[inline(always)]
    fn sample<'a>(
        &mut self,
        component: usize,
        row: usize,
        columns: Range<usize>,
        block: impl Fn(usize) -> SparseBlock<'a> + Copy,
    ) {
        if let Some((plane, first)) = component.checked_sub(1).zip(self.samplers.first_mut()) {
            first.add_chroma(plane, row, columns.clone(), block);
        }
        if let Some(sampler) = self.samplers.get_mut(component) {
            sampler.add(row, columns, block);
        }
    }

    /// Takes the steps and the coded frequencies of each component.
    fn finish(self, headers: impl Iterator<Item = ([u16; 64], u64)>) -> Vec<ComponentStatistics> {
        let blocks: Vec<_> = self.dc.iter().map(|dc| dc.blocks as u32).collect();
        let ac = vectorized(
            #[inline(always)]
            || self.ac.finish(&blocks),
        );
        let (samples, colocated): (Vec<_>, Vec<_>) =
            self.samplers.into_iter().map(Sampler::finish).unzip();
        let mut samples = samples.into_iter();
        let mut colocated =
            [ColocatedBlocks::default()].into_iter().chain(colocated.into_iter().flatten());
        let component = |((dc, ac), (steps, coded)): ((DcCounter, _), _)| ComponentStatistics {
            steps,
            blocks: dc.blocks,
            ac,
            dc_differences: dc.finish(),
            sample: samples.next().unwrap_or_default(),
            colocated: colocated.next().unwrap_or_default(),
            coded,
        };
        self.dc.into_iter().zip(ac).zip(headers).map(component).collect()
    }
}

impl Sink for Collector {
    fn fork(&self) -> Option<Self> {
        Some(Self::new(self.grids.clone(), self.sampled))
    }

    fn join(&mut self, fork: Self) {
        self.ac.join(fork.ac);
        self.dc.iter_mut().zip(fork.dc).for_each(|(dc, fork)| dc.join(fork));
        self.samplers.iter_mut().zip(fork.samplers).for_each(|(sampler, fork)| sampler.join(fork));
    }

    fn coefficients(&mut self, coefficients: &[Coefficient]) {
        self.ac.add(coefficients);
    }

    #[inline(always)]
    fn blocks(&mut self, row: &BlockRow) {
        if !row.complete {
            return;
        }
        self.dc[row.component].add(row.row, row.column, row.dc);
        self.sample(
            row.component,
            row.row,
            row.column..row.column + row.dc.len(),
            #[inline(always)]
            |index| SparseBlock::of_row(row, index),
        );
    }
}
