//! Huffman tables of random shape, and the packing of bits.

use std::collections::{BTreeMap, BTreeSet};

use bitstream_io::{BigEndian, BitWrite, BitWriter};
use fastrand::Rng;

use super::symbols::Item;

/// The length and code of each symbol.
pub(super) struct Table(BTreeMap<u8, (u32, u32)>);

impl Table {
    /// A table for each that `items` use, by class and slot.
    pub fn for_items<'a>(
        items: impl Iterator<Item = &'a Item>,
        rng: &mut Rng,
    ) -> BTreeMap<u8, Self> {
        let mut used = BTreeMap::<u8, BTreeSet<u8>>::new();
        for item in items {
            if let Item::Symbol { table, symbol } = item {
                used.entry(*table).or_default().insert(*symbol);
            }
        }
        used.into_iter().map(|(id, symbols)| (id, Self::random(symbols, rng))).collect()
    }

    /// Starts with the longest codes, and shortens some while the all-ones code stays free.
    fn random(symbols: BTreeSet<u8>, rng: &mut Rng) -> Self {
        let mut lengths: Vec<_> = symbols.into_iter().map(|symbol| (16, symbol)).collect();
        let (count, mut space) = (lengths.len(), 0xffff - lengths.len());
        for _ in 0..count * rng.usize(4..40) {
            let (length, _) = &mut lengths[rng.usize(..count)];
            if *length > 1 && space >= 1 << (16 - *length) {
                space -= 1 << (16 - *length);
                *length -= 1;
            }
        }
        lengths.sort_unstable();
        let mut next = 0;
        let assign = |(length, symbol): (u32, u8)| {
            let code = next >> (16 - length);
            next += 1 << (16 - length);
            (symbol, (length, code))
        };
        Self(lengths.into_iter().map(assign).collect())
    }

    /// The payload of a DHT segment.
    pub fn definition(&self, id: u8) -> Vec<u8> {
        let mut symbols: Vec<_> = self.0.keys().copied().collect();
        symbols.sort_by_key(|symbol| self.0[symbol]);
        let count = |length| self.0.values().filter(|code| code.0 == length).count() as u8;
        [id].into_iter().chain((1..=16).map(count)).chain(symbols).collect()
    }
}

/// The bytes of one restart interval, padded and stuffed.
pub(super) fn pack(items: &[Item], tables: &BTreeMap<u8, Table>) -> Vec<u8> {
    let mut bits = BitWriter::endian(Vec::new(), BigEndian);
    for item in items {
        let (count, value) = match *item {
            Item::Symbol { table, symbol } => tables[&table].0[&symbol],
            Item::Bits { count, value } => (count, value),
        };
        bits.write_var(count, value).expect("the value fits its size");
    }
    while !bits.byte_aligned() {
        bits.write_bit(true).expect("a vector takes any write");
    }
    let stuffed = |byte| if byte == 0xff { vec![0xff, 0] } else { vec![byte] };
    bits.into_writer().into_iter().flat_map(stuffed).collect()
}
