//! What is noted of the blocks while a file is decoded: all that its size depends on.

use jpegauge_parser::Frame;
use jpegauge_parser::internals::{BlockRow, Coefficient, unpack, vectorized};

use super::huffman::Coded;
use super::symbols::{AcSymbols, Tables};

/// How many blocks to keep, out of so many. With these, sampling adds about 1% to the error of a
/// predicted size.
fn wanted_blocks(blocks: usize) -> usize {
    (blocks / 8).clamp(384, 3072)
}

pub struct Census {
    pub components: Vec<ComponentCensus>,
    /// One block in so many is kept.
    stride: usize,
}

pub struct ComponentCensus {
    columns: usize,
    ac: AcSymbols,
    /// Of every block, in raster order.
    pub dc: Vec<i16>,
    /// The AC coefficients of the blocks that were kept.
    pub sample: Vec<Coefficient>,
    /// Where each of those blocks starts in `sample`, and where the last ends.
    pub sample_bounds: Vec<usize>,
}

impl Census {
    pub fn new(frame: &Frame) -> Self {
        let blocks: usize = frame.components.iter().map(|each| each.block_count()).sum();
        let components = frame.components.iter().map(|component| ComponentCensus {
            columns: component.block_columns,
            ac: AcSymbols::NONE,
            dc: Vec::new(),
            sample: Vec::new(),
            sample_bounds: vec![0],
        });
        Self { components: components.collect(), stride: (blocks / wanted_blocks(blocks)).max(1) }
    }

    pub fn add(&mut self, row: &BlockRow) {
        let census = &mut self.components[row.component];
        let (count, start) = (row.dc.len(), row.row * census.columns + row.column);
        census.dc.resize(census.dc.len().max(start + count), 0);
        census.dc[start..start + count].copy_from_slice(row.dc);
        vectorized(
            #[inline(always)]
            || {
                for index in 0..count {
                    census.ac.add_block(magnitudes(row.ac(index)));
                }
            },
        );
        // Steps of the golden ratio spread the rows' blocks evenly, and line up with no pattern.
        let fraction = u64::from((row.row as u32).wrapping_mul(0x9e37_79b9));
        let phase = ((fraction * self.stride as u64) >> 32) as usize;
        let first = (phase + self.stride - row.column % self.stride) % self.stride;
        for index in (first..count).step_by(self.stride) {
            census.sample.extend_from_slice(row.ac(index));
            census.sample_bounds.push(census.sample.len());
        }
    }

    /// The file's own coefficients, coded as `jpegtran -optimize` codes them.
    pub fn coded(&self, frame: &Frame) -> Coded {
        let mut tables = Tables::new(frame);
        for (index, census) in self.components.iter().enumerate() {
            tables.add_dc(index, &census.dc, i32::from);
            tables.add_ac(index, &census.ac, 1.0);
        }
        tables.coded()
    }
}

/// The zigzag place and the magnitude of each coefficient.
#[inline(always)]
pub fn magnitudes(coefficients: &[Coefficient]) -> impl Iterator<Item = (usize, u32)> {
    coefficients.iter().map(|&coefficient| {
        let (_, zigzag, value) = unpack(coefficient);
        (zigzag, value.unsigned_abs().into())
    })
}
