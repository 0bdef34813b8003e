//! Gives the tokens of a scan their optimal codes, and packs them into bytes (Annex C, F.1.2.3).

use std::cmp::Reverse;

use super::tokens::{TABLES, Token, Tokens};
use crate::huffman::{Code, LONGEST_CODE, canonical_codes, code_lengths};

/// The Huffman tables of one scan.
pub struct Codebook {
    /// The length and the symbol of each code, in the order of the codes. An unused table is empty.
    tables: [Vec<(u32, u8)>; TABLES],
    /// Of the scan's data, without the stuffed zeros.
    pub bits: u64,
}

impl Codebook {
    pub fn optimal_for(tokens: &Tokens) -> Self {
        let (frequencies, mut bits) = tokens.count();
        let tables = frequencies.map(|counts| {
            let mut codes = code_lengths(&counts);
            // Of codes of one length, the later have more ones, and so need more stuffing.
            codes.sort_by_key(|&(length, symbol)| (length, Reverse(counts[usize::from(symbol)])));
            let each = codes
                .iter()
                .map(|&(length, symbol)| u64::from(length) * counts[usize::from(symbol)]);
            bits += each.sum::<u64>();
            codes
        });
        Self { tables, bits }
    }

    /// The payload of a DHT segment (B.2.4.2). `class_and_slot` gives the first byte for a table.
    pub fn definition(&self, class_and_slot: impl Fn(usize) -> u8) -> Vec<u8> {
        let mut payload = Vec::new();
        for (table, codes) in self.tables.iter().enumerate().filter(|(_, codes)| !codes.is_empty())
        {
            let mut per_length = [0u8; LONGEST_CODE];
            codes.iter().for_each(|&(length, _)| per_length[length as usize - 1] += 1);
            payload.push(class_and_slot(table));
            payload.extend(per_length.into_iter().chain(codes.iter().map(|&(_, symbol)| symbol)));
        }
        payload
    }

    /// Appends the entropy-coded data, with a zero after each 0xFF (B.1.1.5).
    pub fn write(&self, tokens: &[Token], file: &mut Vec<u8>) {
        let packed = self.packed(tokens);
        let mut start = 0;
        for at in memchr::memchr_iter(0xff, &packed) {
            file.extend_from_slice(&packed[start..=at]);
            file.push(0);
            start = at + 1;
        }
        file.extend_from_slice(&packed[start..]);
    }

    /// Each token stores eight bytes and moves on by the whole ones, so nothing branches on the data.
    fn packed(&self, tokens: &[Token]) -> Vec<u8> {
        let (codes, length) = (self.codes(), self.bits.div_ceil(8) as usize);
        let mut bytes = vec![0; length + size_of::<u64>()];
        let (mut position, mut pending, mut pending_bits) = (0, 0u64, 0u32);
        let mut put = |bits: u64, count: u32| {
            (pending, pending_bits) = (pending << count | bits, pending_bits + count);
            let aligned = pending.wrapping_shl(pending_bits.wrapping_neg());
            bytes[position..position + size_of::<u64>()].copy_from_slice(&aligned.to_be_bytes());
            (position, pending_bits) = (position + pending_bits as usize / 8, pending_bits % 8);
        };
        for token in tokens {
            let ((code, code_length), (extra, extra_length)) =
                (codes[token.symbol()], token.extra());
            put(
                u64::from(code) << extra_length | u64::from(extra),
                u32::from(code_length) + extra_length,
            );
        }
        // The last byte is filled up with ones.
        put(0x7f, 7);
        bytes.truncate(length);
        bytes
    }

    /// The code and its length, by [`Token::symbol`].
    fn codes(&self) -> [(u16, u8); 2048] {
        let mut by_symbol = [(0, 0); _];
        for (table, codes) in self.tables.iter().enumerate() {
            for Code { symbol, bits, length } in canonical_codes(codes) {
                by_symbol[256 * table + usize::from(symbol)] = (bits as u16, length as u8);
            }
        }
        by_symbol
    }
}
