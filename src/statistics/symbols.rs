//! The statistics that a file's size depends on: its Huffman symbols (T.81 F.1.2), and a sample of
//! blocks from which the symbols at other steps can be predicted.

use jpegauge_parser::Frame;
use jpegauge_parser::internals::{BlockRow, Coefficient, unpack, vectorized};

use super::sampling::SystematicSampling;
use crate::huffman::category;

pub(crate) const END_OF_BLOCK: usize = 0x00;
const SIXTEEN_ZEROS: usize = 0xf0;

/// How many blocks to keep, out of so many. With these, sampling adds about 1% to the error of a
/// predicted size.
fn wanted_blocks(blocks: usize) -> usize {
    (blocks / 8).clamp(384, 3072)
}

pub(crate) struct SymbolStatistics {
    pub components: Vec<ComponentSymbols>,
    sampling: SystematicSampling,
}

pub(crate) struct ComponentSymbols {
    columns: usize,
    pub ac: AcSymbols,
    /// Of every block, in raster order.
    pub dc: Vec<i16>,
    /// The AC coefficients of the sampled blocks.
    pub sample: Vec<Coefficient>,
    /// Where each of those blocks starts in `sample`, and where the last ends.
    pub sample_bounds: Vec<usize>,
}

impl SymbolStatistics {
    pub fn new(frame: &Frame) -> Self {
        let blocks: usize = frame.components.iter().map(|each| each.block_count()).sum();
        let components = frame.components.iter().map(|component| ComponentSymbols {
            columns: component.block_columns,
            ac: AcSymbols::NONE,
            dc: Vec::new(),
            sample: Vec::new(),
            sample_bounds: vec![0],
        });
        let sampling = SystematicSampling::new(blocks, wanted_blocks(blocks));
        Self { components: components.collect(), sampling }
    }

    pub fn add(&mut self, row: &BlockRow) {
        let symbols = &mut self.components[row.component];
        let (count, start) = (row.dc.len(), row.row * symbols.columns + row.column);
        symbols.dc.resize(symbols.dc.len().max(start + count), 0);
        symbols.dc[start..start + count].copy_from_slice(row.dc);
        vectorized(
            #[inline(always)]
            || {
                for index in 0..count {
                    symbols.ac.add_block(magnitudes(row.ac(index)));
                }
            },
        );
        for (_, column) in self.sampling.taken(row.row, row.column..row.column + count) {
            symbols.sample.extend_from_slice(row.ac(column - row.column));
            symbols.sample_bounds.push(symbols.sample.len());
        }
    }
}

/// The zigzag index and the magnitude of each coefficient.
#[inline(always)]
pub(crate) fn magnitudes(coefficients: &[Coefficient]) -> impl Iterator<Item = (usize, u32)> {
    coefficients.iter().map(|&coefficient| {
        let (_, zigzag, value) = unpack(coefficient);
        (zigzag, value.unsigned_abs().into())
    })
}

/// The AC symbols of some blocks of one component.
#[derive(Clone)]
pub(crate) struct AcSymbols {
    /// By the run of zeros before a coefficient, times 16, plus its size. Size 0 is not counted.
    by_run_and_size: [u32; 1024],
    ends_of_block: u32,
}

impl AcSymbols {
    pub const NONE: Self = Self { by_run_and_size: [0; 1024], ends_of_block: 0 };

    /// Takes the zigzag index and the magnitude of a block's coefficients, in order.
    #[inline(always)]
    pub fn add_block(&mut self, coefficients: impl Iterator<Item = (usize, u32)>) {
        let mut next = 1;
        for (zigzag, magnitude) in coefficients {
            self.by_run_and_size[zigzag.wrapping_sub(next) % 64 * 16 + category(magnitude)] += 1;
            next = if magnitude == 0 { next } else { zigzag + 1 };
        }
        self.ends_of_block += u32::from(next < 64);
    }

    /// Adds these symbols to a table's, `weight` times over.
    pub fn add_to(&self, counts: &mut [u64; 256], weight: f64) {
        let weighted = |count: u32| (f64::from(count) * weight + 0.5) as u64;
        for (index, &count) in self.by_run_and_size.iter().enumerate() {
            if count > 0 && index % 16 > 0 {
                counts[index % 256] += weighted(count);
                counts[SIXTEEN_ZEROS] += weighted(count) * (index / 256) as u64;
            }
        }
        counts[END_OF_BLOCK] += weighted(self.ends_of_block);
    }
}
