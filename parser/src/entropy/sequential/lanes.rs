//! Tokenizes a window at several points at once, so that the look-ups of one lane fill the waits
//! of the others.
//!
//! Only the first lane starts from a known state. The others guess, and since Huffman codes
//! resynchronize, they soon decode correctly. Each lane runs on into the next one's part; where both
//! reach the same bit in the same state, the next lane is right from there on. A guess therefore
//! costs time when it fails, and never changes the result.
//!
//! Here is the block that [`automaton`](super::automaton) works through, with a second lane that
//! guesses that an MCU starts at bit 6:
//!
//! ```text
//! bit      0        5      8        13     17
//! lane 0   011 11   00 0   1100 1   1010   │ next block …
//!          DC, 3    −1     0, 1     end    │
//! lane 1             00    1100 1   1010   │ next block …
//!                    DC, 0 0, 1     end    │
//! ```
//!
//! At bit 8 both are at the start of a symbol, but lane 1 is one zigzag index behind, so its tokens
//! are still wrong. The end of the block puts that right: at bit 17 both expect a new block. Lane 0's
//! tokens are kept up to there, and lane 1's from there on. In a colour picture they must also agree
//! on which block of the MCU is next, which takes a few blocks more.

use std::array;
use std::ops::Range;

use super::automaton::{Automaton, STEPS};
use super::cursor::Cursor;
use super::token::{Pair, Token};
use super::window::{self, MARGIN, SENTINEL, Window};
use crate::cpu::Cpu;

/// Three, five and six lanes are no faster in the benchmark.
const LANES: usize = 4;
/// The loads of data between two looks at where the lanes are, and the steps that they serve.
const BURST_LOADS: usize = 16;
const BURST: usize = BURST_LOADS * STEPS;
/// The bits that a lane runs into the next one's part; most guesses have synchronized by then.
const OVERLAP: usize = 1024;
/// Only a blank picture takes fewer than four bits for a step. A lane that is full stops early.
const LANE_BURSTS: usize = 8 * window::CAPACITY / LANES / 4 / BURST;

// A burst may start just short of the limit, and each step may pass a sentinel.
const _: () = assert!(BURST * (SENTINEL.len() + 1) + 8 <= MARGIN);

/// Makes and holds the tokens of one window.
pub(super) struct Tokenizer {
    /// In one piece, so that one register points into all lanes.
    pairs: Box<[[[Pair; STEPS]; LANE_BURSTS * BURST_LOADS]; LANES]>,
    lanes: [Lane; LANES],
}

#[derive(Default)]
struct Lane {
    /// Those of its pairs that are right.
    valid: Range<usize>,
    /// The cursor at the start, and after each burst.
    checkpoints: Vec<Cursor>,
    /// What follows its own pairs, up to where a later lane is right.
    bridge: Vec<[[Pair; STEPS]; BURST_LOADS]>,
}

impl Default for Tokenizer {
    fn default() -> Self {
        Self { pairs: bytemuck::zeroed_box(), lanes: Default::default() }
    }
}

impl Tokenizer {
    /// Tokenizes the next window. Returns false at the end of the scan.
    pub fn tokenize(&mut self, cpu: impl Cpu, automaton: &Automaton, window: &mut Window) -> bool {
        if !window.slide() {
            return false;
        }
        cpu.run(
            #[inline(always)]
            || self.run_side_by_side(automaton, window),
        );
        window.cursor = cpu.run(
            #[inline(always)]
            || self.stitch(automaton, window),
        );
        true
    }

    /// The tokens, in order.
    pub fn pieces(&self) -> impl Iterator<Item = &[Token]> {
        let pieces = self.lanes.iter().zip(&*self.pairs).flat_map(|(lane, pairs)| {
            [&pairs.as_flattened()[lane.valid.clone()], lane.bridge.as_flattened().as_flattened()]
        });
        pieces.filter(|pairs| !pairs.is_empty()).map(<[Pair]>::as_flattened)
    }

    #[inline(always)]
    fn run_side_by_side(&mut self, automaton: &Automaton, window: &Window) {
        let span = window.limit - window.cursor.position;
        let part_start = |lane: usize| window.cursor.position + span * lane / LANES;
        let goals: [usize; LANES] =
            array::from_fn(|lane| window.limit.min(part_start(lane + 1) + OVERLAP));
        let mut cursors: [Cursor; LANES] = array::from_fn(|lane| Cursor::at(part_start(lane)));
        cursors[0] = window.cursor;
        for (lane, cursor) in self.lanes.iter_mut().zip(cursors) {
            lane.checkpoints.clear();
            lane.checkpoints.push(cursor);
        }

        for burst in 0..LANE_BURSTS {
            if self.lanes.iter().zip(goals).all(|(lane, goal)| lane.end().position >= goal) {
                break;
            }
            let loads = burst * BURST_LOADS..(burst + 1) * BURST_LOADS;
            automaton.run(window, &mut cursors, &mut self.pairs, loads);
            for (lane, cursor) in self.lanes.iter_mut().zip(&mut cursors) {
                if lane.end().position < window.limit {
                    lane.checkpoints.push(*cursor);
                }
                // A lane that has run out idles over old data, which keeps the loop above simple.
                if cursor.position >= window.limit {
                    *cursor = window.cursor;
                }
            }
        }
    }

    /// Settles which tokens are right, and returns the cursor after the last.
    #[inline(always)]
    fn stitch(&mut self, automaton: &Automaton, window: &Window) -> Cursor {
        for lane in &mut self.lanes {
            lane.valid = 0..0;
            lane.bridge.clear();
        }
        let [first, others @ ..] = &mut self.lanes;
        first.valid = 0..first.decoded();
        let mut cursor = first.end();
        let mut leader = first;
        for lane in others {
            while cursor.position < lane.end().position.min(window.limit) {
                if let Some(index) = lane.index_of(cursor, automaton, window) {
                    lane.valid = index..lane.decoded();
                    cursor = lane.end();
                    leader = lane;
                    break;
                }
                leader.extend_bridge(&mut cursor, automaton, window);
            }
        }
        while cursor.position < window.limit {
            leader.extend_bridge(&mut cursor, automaton, window);
        }
        cursor
    }
}

impl Lane {
    #[inline(always)]
    fn end(&self) -> Cursor {
        self.checkpoints[self.checkpoints.len() - 1]
    }

    fn decoded(&self) -> usize {
        BURST * (self.checkpoints.len() - 1)
    }

    #[inline(always)]
    fn extend_bridge(&mut self, cursor: &mut Cursor, automaton: &Automaton, window: &Window) {
        let index = self.bridge.len();
        self.bridge.push(Default::default());
        let burst = array::from_mut(&mut self.bridge[index]);
        automaton.run(window, array::from_mut(cursor), burst, 0..BURST_LOADS);
    }

    /// The index of the pair that this lane decoded from `target`, if it came by there.
    #[inline(always)]
    fn index_of(&self, target: Cursor, automaton: &Automaton, window: &Window) -> Option<usize> {
        let burst = self
            .checkpoints
            .partition_point(|cursor| cursor.position <= target.position)
            .checked_sub(1)?;
        let (mut cursor, mut index) = (self.checkpoints[burst], BURST * burst);
        while cursor.position < target.position {
            automaton.run(window, array::from_mut(&mut cursor), &mut [[[Pair::default()]]], 0..1);
            index += 1;
        }
        (cursor == target).then_some(index)
    }
}
