//! A scan's Huffman tables and block order as one state machine: a step is two look-ups, and the
//! end of a block is a transition like any other.
//!
//! Take a grey picture with the tables of Annex K. Its first block has a DC difference of 3, and the
//! AC values −1, 0 and 1. That is four symbols, each a code and the bits of its value:
//!
//! ```text
//! bit     0        5      8        13     17
//!         011 11   00 0   1100 1   1010   …
//!         DC, 3    −1     0, 1     end of block
//! ```
//!
//! The first state says "zigzag index 0, use the DC table". That table is indexed by the next eleven
//! bits, `01111000110`, which hold the first two symbols whole. Its entry has a token for each, with
//! its index counted from the state's, and says that the two take 8 bits. One addition of state and
//! entry gives both tokens their true indices:
//!
//! | step | state            | entry                    | tokens at index  | bits | next state       |
//! | ---- | ---------------- | ------------------------ | ---------------- | ---- | ---------------- |
//! | 1    | index 0, DC      | +0 and +1                | 0 and 1          | 8    | index 2, AC      |
//! | 2    | index 2, AC      | +1, and +65 for the end  | 3 and 67         | 9    | index 0, DC      |
//!
//! The second look-up gets the next state from the index of the last token. Every index from 63 on
//! leads to the start of the next block, with that block's own DC table. So no step asks whether a
//! block has ended. Where only one symbol fits the eleven bits, the first token is filler.

use std::hint::cold_path;
use std::ops::Range;

use bytemuck::Zeroable;

use super::cursor::{Cursor, State, TABLES};
use super::lookup::{Entry, LEADING_RUN, LONGEST_ENTRY, LookupSpec};
use super::token::{self, Pair, SLOT_SHIFT, ZIGZAG_SHIFT};
use super::window::Window;
use crate::Scan;
use crate::cpu::vectorized;
use crate::entropy::huffman::{LOOKUP_SIZE, LongCodes};
use crate::entropy::layout::Layout;

/// The combinations of slot and zigzag index that a token can hold.
const STATES: usize = 1 << (32 - ZIGZAG_SHIFT);
/// The steps that one load of 57 bits is enough for.
pub(super) const STEPS: usize = (57 / LONGEST_ENTRY) as usize;

/// A loop of up to four rounds, written out. For WebAssembly the compiler would leave it a loop, and
/// the lanes in memory.
macro_rules! unrolled {
    ($index:ident < $count:ident, $body:block) => {{
        const { assert!($count <= 4) };
        unrolled!($index < $count, $body, 0 1 2 3);
    }};
    ($index:ident < $count:ident, $body:block, $($round:literal)*) => {
        $(if let Some($index) = (0..$count).nth($round) $body)*
    };
}

#[derive(Zeroable)]
struct Lookups {
    tables: [[Entry; LOOKUP_SIZE]; TABLES],
    /// The state after a symbol, by the slot and zigzag index of its token.
    transitions: [State; STATES],
}

/// Look-ups that are kept from one scan to the next, since most files have the same Huffman tables.
pub(super) struct Cache {
    lookups: Box<Lookups>,
    fingerprints: [Vec<u8>; TABLES],
}

impl Default for Cache {
    fn default() -> Self {
        // Tables that are never used then cost no page faults.
        Self { lookups: bytemuck::zeroed_box(), fingerprints: Default::default() }
    }
}

impl Cache {
    fn prepare(&mut self, index: usize, spec: LookupSpec) {
        let (fingerprint, known) = (spec.fingerprint(), &mut self.fingerprints[index]);
        let rest = fingerprint.iter().try_fold(&known[..], |rest, part| rest.strip_prefix(*part));
        if rest != Some(&[]) {
            vectorized(
                #[inline(always)]
                || spec.fill(&mut self.lookups.tables[index]),
            );
            *known = fingerprint.concat();
        }
    }
}

pub(super) struct Automaton<'a> {
    lookups: &'a Lookups,
    long_codes: Vec<LongCodes<'a>>,
}

impl<'a> Automaton<'a> {
    pub fn new(scan: &Scan<'a>, layout: &Layout, cache: &'a mut Cache) -> Self {
        // Components share equal tables, to keep the look-ups in the first-level cache.
        let mut specs = Vec::with_capacity(TABLES);
        let mut table_index = |first, is_dc, then_ac| {
            let spec = LookupSpec { first, is_dc, then_ac };
            specs.iter().position(|&known| known == spec).unwrap_or_else(|| {
                cache.prepare(specs.len(), spec);
                specs.push(spec);
                specs.len() - 1
            })
        };
        let by_component: Vec<_> = (scan.tables.iter())
            .map(|each| {
                let dc = table_index(each.dc, true, Some(each.ac));
                [dc, table_index(each.ac, false, Some(each.ac)), table_index(each.ac, false, None)]
            })
            .collect();

        let rows = cache.lookups.transitions.chunks_exact_mut(1 << (SLOT_SHIFT - ZIGZAG_SHIFT));
        for (index, (slot, row)) in layout.slots.iter().zip(rows).enumerate() {
            let (within_block, after_block) = row.split_at_mut(63);
            let [_, pairs, singles] = by_component[slot.index_in_scan];
            for (zigzag, state) in (1..).zip(within_block) {
                // A symbol that may end the block cannot tell whose table comes after it.
                let table = if zigzag + LEADING_RUN < 63 { pairs } else { singles };
                *state = State::new(index, zigzag, table);
            }
            let next = (index + 1) % layout.slots.len();
            after_block.fill(State::new(
                next,
                0,
                by_component[layout.slots[next].index_in_scan][0],
            ));
        }
        Self {
            lookups: &cache.lookups,
            long_codes: specs.iter().map(|spec| LongCodes::new(spec.first)).collect(),
        }
    }

    /// Takes `N` steps with each of some cursors, for each of the `loads`. They take turns, so that the
    /// look-ups of one fill the waits of the others.
    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "the innermost loop is over the outermost index"
    )]
    pub fn run<const LANES: usize, const N: usize, const LOADS: usize>(
        &self,
        window: &Window,
        cursors: &mut [Cursor; LANES],
        pairs: &mut [[[Pair; N]; LOADS]; LANES],
        loads: Range<usize>,
    ) {
        const { assert!(N <= STEPS) };
        // In registers; the compiler cannot see that storing a token leaves them alone.
        let (lookups, bytes) = (self.lookups, &window.bytes[..]);
        for load in loads.start..loads.end.min(LOADS) {
            let mut bits = [0; LANES];
            for lane in 0..LANES {
                bits[lane] = cursors[lane].peek(bytes);
            }
            unrolled!(step < N, {
                unrolled!(lane < LANES, {
                    let (bits, cursor) = (&mut bits[lane], &mut cursors[lane]);
                    let pair = &mut pairs[lane][load][step];
                    let entry = &lookups.tables.as_flattened()[cursor.state.entry_index(*bits)];
                    if entry.length() == 0 {
                        cold_path();
                        *cursor = self.slow_step(window, *cursor, pair);
                        *bits = cursor.peek(bytes);
                    } else {
                        lookups.apply(entry, bits, cursor, pair);
                    }
                })
            });
        }
    }

    /// A long symbol, or none.
    #[cold]
    #[inline(never)]
    fn slow_step(&self, window: &Window, mut cursor: Cursor, pair: &mut Pair) -> Cursor {
        let mut bits = cursor.peek(&window.bytes);
        let Some(code) = self.long_codes[cursor.state.entry_index(bits) / LOOKUP_SIZE].find(bits)
        else {
            let (found, after) = window.step_over(cursor);
            *pair = found.into();
            return after;
        };
        let entry = Entry::single(code, cursor.state.is_between_blocks());
        self.lookups.apply(&entry, &mut bits, &mut cursor, pair);
        cursor
    }
}

impl Lookups {
    #[inline(always)]
    fn apply(&self, entry: &Entry, bits: &mut u64, cursor: &mut Cursor, pair: &mut Pair) {
        // Rotating brings the next code to the top and this one's value to the bottom.
        *bits = bits.rotate_left(entry.length());
        cursor.position += entry.length() as usize;
        let words = cursor.state.0 + entry.words();
        token::set(pair, words, *bits as u16);
        cursor.state = self.transitions[(words >> (32 + ZIGZAG_SHIFT)) as usize];
    }
}
