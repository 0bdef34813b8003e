//! A scan's Huffman tables and block order as one state machine: a step is two look-ups, and the
//! end of a block is a transition like any other.

use std::hint::cold_path;

use super::token::{PLACES, SIZE_SHIFT, SLOT_SHIFT, Token};
use super::window::Window;
use crate::Scan;
use crate::entropy::huffman::{Code, LOOKUP_BITS, LOOKUP_SIZE, LongCodes, fill_lookup};
use crate::entropy::layout::Layout;

/// A DC and an AC table for each of four components.
const TABLES: usize = 8;

/// The slot and zigzag place that come next, as in a [`Token`], and above them the start of the
/// table to use.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct State(u32);

impl State {
    fn new(slot: usize, zigzag: usize, table: usize) -> Self {
        Self(((table * LOOKUP_SIZE) << 16 | slot << SLOT_SHIFT | zigzag) as u32)
    }

    #[inline(always)]
    fn table_start(self) -> usize {
        (self.0 >> 16) as usize
    }

    pub fn is_between_blocks(self) -> bool {
        self.0 & 127 == 0
    }
}

/// A point in the decoding. Two cursors that are once equal stay equal.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Cursor {
    /// In bits from the start of the window.
    pub position: usize,
    pub state: State,
}

impl Cursor {
    /// The start of an MCU.
    pub fn at(position: usize) -> Self {
        Self { position, state: State::default() }
    }

    /// At least 57 bits from the cursor on, at the top of the word.
    #[inline(always)]
    fn peek(self, bytes: &[u8]) -> u64 {
        let word = bytes[self.position / 8..self.position / 8 + 8].try_into().unwrap_or_default();
        u64::from_be_bytes(word) << (self.position % 8)
    }
}

/// What one code does.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// The bits of the code and its value together; zero if the code is too long for the table.
    length: u16,
    /// Added to the state, it gives the head of the token: the value's size and the run.
    head: u16,
}

impl Entry {
    #[inline(always)]
    fn new(code: Code, is_dc: bool) -> Self {
        let is_end_of_block = !is_dc && code.size() == 0 && code.run() != 15;
        let run = if is_end_of_block { 63 } else { code.run() };
        Self {
            length: u16::from(code.length) + code.size() as u16,
            head: (code.size() << SIZE_SHIFT | run) as u16,
        }
    }
}

struct Lookups {
    entries: [Entry; TABLES * LOOKUP_SIZE],
    /// The state after a symbol, by the slot and zigzag place of its token.
    transitions: [State; PLACES],
}

pub(super) struct Automaton<'a> {
    lookups: Lookups,
    long_codes: Vec<LongCodes<'a>>,
}

impl<'a> Automaton<'a> {
    pub fn new(scan: &Scan<'a>, layout: &Layout) -> Self {
        let mut lookups =
            Lookups { entries: [Entry::default(); _], transitions: [State::default(); _] };
        // Components share equal tables, to keep the look-ups in the first-level cache.
        let mut distinct = Vec::with_capacity(TABLES);
        let mut table_index = |spec, is_dc| {
            distinct.iter().position(|&known| known == (spec, is_dc)).unwrap_or_else(|| {
                let table = &mut lookups.entries[distinct.len() * LOOKUP_SIZE..][..LOOKUP_SIZE];
                fill_lookup(spec, table, |code| Entry::new(code, is_dc));
                distinct.push((spec, is_dc));
                distinct.len() - 1
            })
        };
        let members: Vec<_> = scan
            .tables
            .iter()
            .map(|tables| (table_index(tables.dc, true), table_index(tables.ac, false)))
            .collect();

        let rows = lookups.transitions.chunks_exact_mut(1 << SLOT_SHIFT);
        for (index, (slot, row)) in layout.slots.iter().zip(rows).enumerate() {
            let (within_block, after_block) = row.split_at_mut(63);
            for (zigzag, state) in within_block.iter_mut().enumerate() {
                *state = State::new(index, zigzag + 1, members[slot.member].1);
            }
            let next = (index + 1) % layout.slots.len();
            after_block.fill(State::new(next, 0, members[layout.slots[next].member].0));
        }
        Self {
            lookups,
            long_codes: distinct.iter().map(|&(spec, _)| LongCodes::new(spec)).collect(),
        }
    }

    /// Decodes a symbol for each of `tokens`: at most two, which one load always holds, since the
    /// fast path takes no more than 10 + 15 bits for each.
    #[inline(always)]
    pub fn step<const N: usize>(
        &self,
        window: &Window,
        cursor: &mut Cursor,
        tokens: &mut [Token; N],
    ) {
        const { assert!(N as u32 * (LOOKUP_BITS + 15) <= 57) };
        let mut bits = cursor.peek(&window.bytes);
        for token in tokens {
            let index = cursor.state.table_start() + (bits >> (64 - LOOKUP_BITS)) as usize;
            let entry = self.lookups.entries[index % (TABLES * LOOKUP_SIZE)];
            if entry.length == 0 {
                cold_path();
                *cursor = self.slow_step(window, *cursor, token);
                bits = cursor.peek(&window.bytes);
            } else {
                self.apply(entry, &mut bits, cursor, token);
            }
        }
    }

    #[inline(always)]
    fn apply(&self, entry: Entry, bits: &mut u64, cursor: &mut Cursor, token: &mut Token) {
        // Rotating brings the next code to the top and this one's value to the bottom.
        *bits = bits.rotate_left(entry.length.into());
        let head = cursor.state.0 + u32::from(entry.head);
        token.set(head as u16, *bits as u16);
        cursor.position += usize::from(entry.length);
        cursor.state = self.lookups.transitions[head as usize % PLACES];
    }

    /// A long code, or none.
    #[cold]
    #[inline(never)]
    fn slow_step(&self, window: &Window, mut cursor: Cursor, token: &mut Token) -> Cursor {
        let mut bits = cursor.peek(&window.bytes);
        let Some(code) = self.long_codes[cursor.state.table_start() / LOOKUP_SIZE].find(bits)
        else {
            let (found, after) = window.step_over(cursor);
            *token = found.into();
            return after;
        };
        self.apply(
            Entry::new(code, cursor.state.is_between_blocks()),
            &mut bits,
            &mut cursor,
            token,
        );
        cursor
    }
}
