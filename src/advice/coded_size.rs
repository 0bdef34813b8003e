//! The size of a scan with optimized Huffman tables, from the counts of its symbols (T.81 K.2).

use crate::huffman::{Code, LONGEST_CODE, SymbolFrequencies, canonical_codes, code_lengths};

/// A DHT segment's marker, length, slot and sixteen counts.
const SEGMENT_BYTES: u64 = 21;

/// What some tables and the symbols coded with them take.
#[derive(Default)]
pub struct CodedSize {
    pub table_bytes: u64,
    /// Without the stuffed zeros.
    pub bits: u64,
    symbols: u64,
    /// How many symbols start with at least so many one bits.
    leading_ones: [f64; LONGEST_CODE + 1],
    /// How many are expected to end with at least so many.
    trailing_ones: [f64; 8],
}

impl CodedSize {
    /// Adds a table that is made for `counts`, unless there are none.
    pub fn add(&mut self, counts: &SymbolFrequencies) {
        let lengths = code_lengths(counts);
        for Code { symbol, bits: code, length } in canonical_codes(&lengths) {
            let (count, value_bits) = (counts[usize::from(symbol)], u32::from(symbol % 16));
            self.bits += count * u64::from(length + value_bits);
            self.symbols += count;
            let leading = (code << (32 - length)).leading_ones() as usize;
            self.leading_ones[..=leading].iter_mut().for_each(|sum| *sum += count as f64);
            for (run, sum) in (0..=value_bits + code.trailing_ones()).zip(&mut self.trailing_ones) {
                *sum += count as f64 / f64::from(1 << run.min(value_bits));
            }
        }
        if !lengths.is_empty() {
            self.table_bytes += SEGMENT_BYTES + lengths.len() as u64;
        }
    }

    /// The scan's bytes for each bit, which is a little over 1/8: a zero follows every 0xFF.
    ///
    /// No code is all ones, so eight ones in a row are the end of one symbol and the start of the
    /// next, or lie within that start. One such run in eight falls on a byte.
    pub fn bytes_per_bit(&self) -> f64 {
        let across = (1..8).map(|run| self.trailing_ones[run] * self.leading_ones[8 - run]);
        let across = across.sum::<f64>() / self.symbols.max(1) as f64;
        let within: f64 = self.leading_ones[8..].iter().sum();
        (1.0 + (across + within) / self.bits.max(1) as f64) / 8.0
    }
}
