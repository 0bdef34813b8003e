//! The one pass over a picture's blocks. All that follows is a function of these statistics and
//! the headers, and they depend only on the coefficients, not on how those were coded.

mod ac;
mod dc;
mod histogram;
mod sample;

use jpegauge_parser::internals::{
    BlockRow, Coefficient, Sink, Tuning, ZIGZAG_INDEX, decode, vectorized,
};
use jpegauge_parser::{Structure, Warning};

use crate::{Error, Status};
use ac::{AcCounter, AcHistograms};
use dc::DcCounter;
pub(crate) use histogram::Histogram;
pub(crate) use sample::Sample;
use sample::Sampler;

pub(crate) struct Statistics {
    pub components: Vec<ComponentStatistics>,
    pub warnings: Vec<Warning>,
    pub decoded_share: f64,
}

/// Frequencies are indexed in row-major order, and values are in steps.
pub(crate) struct ComponentStatistics {
    pub steps: [u16; 64],
    /// Those decoded that hold real samples.
    pub blocks: u64,
    /// Of successive DC values in raster order, row ends included.
    pub dc_differences: Histogram,
    /// Empty but for the first component.
    pub sample: Sample,
    ac: AcHistograms,
    /// A bit for each zigzag place that some scan codes.
    coded: u64,
}

impl Statistics {
    pub fn gather(structure: &Structure, tuning: Tuning) -> Result<Self, Error> {
        let grids = structure
            .frame
            .components
            .iter()
            .map(|component| (component.block_columns, component.block_rows));
        let mut collector = Collector::new(grids.collect());
        let outcome = decode(structure, &mut collector, tuning)?;
        let headers = outcome.coded_frequencies.iter().enumerate();
        let components = collector
            .finish(headers.map(|(index, &coded)| {
                (structure.steps(index).copied().unwrap_or([0; 64]), coded)
            }));
        Ok(Self { components, warnings: outcome.warnings, decoded_share: outcome.decoded_share })
    }

    pub fn is_partial(&self) -> bool {
        self.warnings.iter().any(|warning| warning.is_damage())
    }

    pub fn status(&self) -> Status {
        if self.is_partial() { Status::Partial } else { Status::Ok }
    }

    pub fn warning_codes(&self) -> Vec<&'static str> {
        self.warnings.iter().map(|warning| warning.code()).collect()
    }
}

impl ComponentStatistics {
    /// The statistics of whole rows of quantized blocks, each in row-major order.
    pub fn from_blocks(steps: [u16; 64], block_columns: usize, blocks: &[[i16; 64]]) -> Self {
        let mut collector =
            Collector::new(vec![(block_columns, blocks.len() / block_columns.max(1))]);
        for (y, row) in blocks.chunks_exact(block_columns.max(1)).enumerate() {
            let dc: Vec<_> = row.iter().map(|block| block[0]).collect();
            collector.dc[0].add(y, 0, &dc);
            collector.sampler.add(y, 0..row.len(), |index, block| *block = row[index]);
            row.iter().for_each(|block| collector.ac.add_block(block));
        }
        collector.finish([(steps, u64::MAX)].into_iter()).remove(0)
    }

    /// The counts of one AC frequency, or for index 0 of the DC differences.
    pub fn histogram(&self, index: usize) -> Histogram {
        if index == 0 { self.dc_differences.clone() } else { self.ac.histogram(index) }
    }

    /// For each AC frequency, how many blocks hold `magnitude` or its negative. Index 0 is unused.
    pub fn count_of_magnitude(&self, magnitude: u16) -> [u32; 64] {
        self.ac.count_of_magnitude(magnitude)
    }

    /// The mean square of one AC frequency, or for index 0 of the DC differences.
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

struct Collector {
    ac: AcCounter,
    dc: Vec<DcCounter>,
    sampler: Sampler,
}

impl Collector {
    /// Takes the block columns and rows of each component.
    fn new(grids: Vec<(usize, usize)>) -> Self {
        Self {
            ac: AcCounter::new(),
            dc: grids.iter().map(|&(columns, rows)| DcCounter::new(columns, rows)).collect(),
            sampler: Sampler::new(grids[0].0, grids[0].1),
        }
    }

    /// Takes the steps and the coded frequencies of each component.
    fn finish(
        mut self,
        headers: impl Iterator<Item = ([u16; 64], u64)>,
    ) -> Vec<ComponentStatistics> {
        let mut sample = self.sampler.finish();
        let component =
            |(index, (dc, (steps, coded))): (usize, (DcCounter, _))| ComponentStatistics {
                steps,
                blocks: dc.blocks,
                ac: vectorized(
                    #[inline(always)]
                    || self.ac.take(index, dc.blocks as u32),
                ),
                dc_differences: dc.finish(),
                sample: std::mem::take(&mut sample),
                coded,
            };
        self.dc.into_iter().zip(headers).enumerate().map(component).collect()
    }
}

impl Sink for Collector {
    #[inline(always)]
    fn coefficients(&mut self, coefficients: &[Coefficient]) {
        self.ac.add(coefficients);
    }

    #[inline(always)]
    fn blocks(&mut self, row: &BlockRow) {
        if !row.complete {
            return;
        }
        self.dc[row.component].add(row.row, row.column, row.dc);
        if row.component == 0 {
            self.sampler.add(row.row, row.column..row.column + row.dc.len(), |index, block| {
                row.fill(index, block)
            });
        }
    }
}
