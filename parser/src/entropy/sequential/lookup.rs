//! Look-up tables that give two symbols at once where the first is short.

use super::token::{FILLER, KEPT_SHIFT, SIZE_SHIFT, ZIGZAG_SHIFT};
use crate::entropy::huffman::{Code, LOOKUP_BITS, LOOKUP_SIZE, fill_lookup, short_codes};
use crate::markers::HuffmanSpec;

/// The most bits that an entry takes, so that one load of 57 holds three.
pub(super) const LONGEST_ENTRY: u32 = 19;
/// The longest run of a symbol that another may follow in the same entry.
pub(super) const LEADING_RUN: usize = 4;

/// Two tokens, relative to the zigzag index that is next. Where the second has its last bits, this has
/// the length of all; zero means that the table cannot tell.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub(super) struct Entry([u8; 8]);

impl Entry {
    #[inline(always)]
    fn new(first: u32, second: u32) -> Self {
        Self((u64::from(second) << 32 | u64::from(first)).to_le_bytes())
    }

    #[inline(always)]
    pub fn words(&self) -> u64 {
        u64::from_le_bytes(self.0)
    }

    /// One symbol, after filler.
    #[inline(always)]
    pub fn single(code: Code, is_dc: bool) -> Self {
        let is_end_of_block = !is_dc && code.size() == 0 && code.run() != 15;
        let run = if is_end_of_block { 63 } else { code.run() };
        let length = u32::from(code.length) + code.size();
        let is_kept = u32::from(is_dc || code.size() > 0);
        let word = run << ZIGZAG_SHIFT | is_kept << KEPT_SHIFT | code.size() << SIZE_SHIFT | length;
        Self::new(FILLER, word)
    }

    #[inline(always)]
    pub fn length(&self) -> u32 {
        self.0[4].into()
    }

    /// What puts a coefficient's `code` before a single entry, when it is added to that.
    #[inline(always)]
    fn leading(code: Code) -> u64 {
        let first = code.run() << ZIGZAG_SHIFT | 1 << KEPT_SHIFT | code.size() << SIZE_SHIFT;
        let passed = (code.run() + 1) << ZIGZAG_SHIFT | (u32::from(code.length) + code.size());
        Self::new(first, passed).words() - u64::from(FILLER)
    }
}

/// Which symbols a table starts with, and which may follow them.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LookupSpec<'a> {
    pub first: HuffmanSpec<'a>,
    pub is_dc: bool,
    pub then_ac: Option<HuffmanSpec<'a>>,
}

impl LookupSpec<'_> {
    #[inline(always)]
    pub fn fill(self, table: &mut [Entry; LOOKUP_SIZE]) {
        let fits = |entry: &Entry| entry.length() <= LONGEST_ENTRY;
        let single = |code| Some(Entry::single(code, self.is_dc)).filter(fits).unwrap_or_default();
        fill_lookup(self.first, table, single);
        let Some(then_ac) = self.then_ac else { return };

        // The symbols that can follow, in a table for each number of bits that may be left, made when
        // it is first needed. The one for n bits starts at 2ⁿ.
        let (mut followers, mut lengths) = ([0; LOOKUP_SIZE], [None; LOOKUP_BITS as usize]);
        for (start, code) in short_codes(self.first, LOOKUP_BITS) {
            let has_value = self.is_dc || code.size() > 0;
            let length = u32::from(code.length) + code.size();
            if !has_value || code.run() as usize > LEADING_RUN || length >= LOOKUP_BITS {
                continue;
            }
            let left = LOOKUP_BITS - length;
            let followers = &mut followers[1 << left..2 << left];
            let filled = match lengths[left as usize] {
                Some(filled) => filled,
                None => *lengths[left as usize].insert(fill_followers(then_ac, left, followers)),
            };
            let (alone, leading) = (table[start].words(), Entry::leading(code));
            let parts = table[start..].chunks_mut(1 << left).take(1 << code.size());
            for (value_bits, part) in (0..).zip(parts) {
                for (entry, &follower) in part.iter_mut().zip(&followers[..filled]) {
                    let both = follower + leading + value_bits;
                    let fits = (both >> 32 & 0xff) as i64 <= i64::from(LONGEST_ENTRY);
                    *entry = Entry(if fits { both } else { alone }.to_le_bytes());
                }
            }
        }
    }

    /// The bytes that tell tables apart after their file is gone.
    pub fn fingerprint(&self) -> [&[u8]; 5] {
        let next = self.then_ac.unwrap_or(HuffmanSpec::EMPTY);
        let kind: &[u8] = if self.is_dc { b"DC" } else { b"AC" };
        [kind, self.first.counts, self.first.symbols, next.counts, next.symbols]
    }
}

/// Fills a table of `bits` bits with single entries, and returns how far the codes reach.
#[inline(always)]
fn fill_followers(spec: HuffmanSpec, bits: u32, table: &mut [u64]) -> usize {
    let mut filled = 0;
    for (start, code) in short_codes(spec, bits) {
        filled = start + (1 << bits >> code.length);
        table[start..filled].fill(Entry::single(code, false).words());
    }
    filled
}
