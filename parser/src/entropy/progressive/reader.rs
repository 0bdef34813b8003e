//! Bits and Huffman codes from the data of one restart interval.

use std::hint::cold_path;

use crate::Warning;
use crate::cpu::big_endian;
use crate::entropy::huffman::{Code, LOOKUP_BITS, LOOKUP_SIZE, LongCodes, extend, fill_lookup};
use crate::entropy::scan_decoder::Stopped;
use crate::markers::HuffmanSpec;

pub(super) struct Table<'a> {
    short_codes: [Code; LOOKUP_SIZE],
    long_codes: LongCodes<'a>,
}

impl<'a> Table<'a> {
    pub fn new(spec: HuffmanSpec<'a>) -> Self {
        let mut short_codes = [Code::default(); _];
        fill_lookup(spec, &mut short_codes, |code| code);
        Self { short_codes, long_codes: LongCodes::new(spec) }
    }
}

/// Reads ones past the end of the data, so that running out is checked once for a block.
pub(super) struct Reader<'a> {
    data: &'a [u8],
    /// The next bits, at the top.
    buffer: u64,
    /// How many of them are counted as loaded.
    count: u32,
    /// The first byte that is not.
    next: usize,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn new(data: &'a [u8], position: usize) -> Self {
        let mut reader = Self { data, buffer: 0, count: 0, next: position / 8 };
        reader.refill();
        reader.skip(position as u32 % 8);
        reader
    }

    /// In bits from the start of the data.
    #[inline(always)]
    pub fn position(&self) -> usize {
        8 * self.next - self.count as usize
    }

    /// Loads until there are at least 56 bits, with no branch on how many there were.
    #[inline(always)]
    pub fn refill(&mut self) {
        let word = match self.data.get(self.next..self.next + 8) {
            Some(bytes) => big_endian(bytes.try_into().unwrap_or_default()),
            None => last_word(self.data, self.next),
        };
        self.buffer |= word >> self.count;
        self.next += (63 - self.count as usize) / 8;
        self.count |= 56;
    }

    #[inline(always)]
    fn skip(&mut self, bits: u32) {
        self.buffer <<= bits;
        self.count -= bits;
    }

    /// Takes bits that are loaded already; there may be none.
    #[inline(always)]
    pub fn bits(&mut self, count: u32) -> u64 {
        let bits = self.buffer >> 1 >> (63 - count);
        self.skip(count);
        bits
    }

    #[inline(always)]
    pub fn value(&mut self, size: u32) -> i32 {
        extend(self.bits(size) as u32, size)
    }

    /// Needs 16 bits loaded, and leaves at least 40. The refill comes after the look-up, so that
    /// the two overlap.
    #[inline(always)]
    pub fn code(&mut self, table: &Table) -> Option<Code> {
        let mut code = table.short_codes[(self.buffer >> (64 - LOOKUP_BITS)) as usize];
        self.refill();
        if code.length == 0 {
            cold_path();
            code = table.long_codes.find(self.buffer)?;
        }
        self.skip(code.length.into());
        Some(code)
    }

    /// Judges the MCU at `column`, for which decoding gave `decoded`.
    #[inline(always)]
    pub fn check(&self, decoded: Option<()>, column: usize) -> Result<(), Stopped> {
        let end = 8 * self.data.len();
        if decoded.is_some() && self.position() <= end {
            return Ok(());
        }
        cold_path();
        let cause =
            if self.position() + 8 > end { Warning::Truncated } else { Warning::CorruptScanData };
        Err(Stopped { column, cause })
    }
}

#[cold]
fn last_word(data: &[u8], start: usize) -> u64 {
    u64::from_be_bytes(std::array::from_fn(|index| {
        data.get(start + index).copied().unwrap_or(0xff)
    }))
}
