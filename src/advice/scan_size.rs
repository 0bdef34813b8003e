//! The size of a sequential Huffman coding of a picture, in one interleaved scan (T.81 F.1.2).

use jpegauge_parser::Frame;

use super::coded_size::CodedSize;
use crate::huffman::{SymbolFrequencies, category};
use crate::statistics::symbols::{AcSymbols, END_OF_BLOCK, SymbolStatistics};
use crate::writer::{for_each_block, table_of};

/// The symbol frequencies of libjpeg's two DC and two AC tables.
pub struct SequentialScan<'a> {
    frame: &'a Frame,
    dc: [SymbolFrequencies; 2],
    ac: [SymbolFrequencies; 2],
}

impl<'a> SequentialScan<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        Self { frame, dc: [[0; 256]; 2], ac: [[0; 256]; 2] }
    }

    /// A file's own coefficients, coded as `jpegtran -optimize` codes them.
    pub fn of(frame: &'a Frame, symbols: &SymbolStatistics) -> Self {
        let mut scan = Self::new(frame);
        for (index, symbols) in symbols.components.iter().enumerate() {
            scan.add_dc(index, &symbols.dc, i32::from);
            scan.add_ac(index, &symbols.ac, 1.0);
        }
        scan
    }

    pub fn add_ac(&mut self, component: usize, symbols: &AcSymbols, weight: f64) {
        symbols.add_to(&mut self.ac[table_of(self.frame, component)], weight);
    }

    /// Adds the differences of a component's DC values, which are given in raster order, and the
    /// blocks that fill up its MCUs: libjpeg gives each no difference and no AC.
    pub fn add_dc(&mut self, component: usize, values: &[i16], convert: impl Fn(i16) -> i32) {
        let (table, mut previous) = (table_of(self.frame, component), 0);
        let (dc, ac) = (&mut self.dc[table], &mut self.ac[table]);
        let is_interleaved = self.frame.components.len() > 1;
        for_each_block(self.frame, &[component], is_interleaved, |_, block| match block {
            Some(block) if let Some(&value) = values.get(block) => {
                let value = convert(value);
                dc[category(value.abs_diff(previous))] += 1;
                previous = value;
            }
            // The file is cut short.
            Some(_) => {}
            None => (dc[0], ac[END_OF_BLOCK]) = (dc[0] + 1, ac[END_OF_BLOCK] + 1),
        });
    }

    pub fn size(&self) -> CodedSize {
        let mut size = CodedSize::default();
        self.dc.iter().chain(&self.ac).for_each(|counts| size.add(counts));
        size
    }
}
