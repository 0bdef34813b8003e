//! Sequential Huffman scans (F.2.2), in two stages.
//!
//! Decoding a symbol has to wait for the look-up of the one before, and the end of each block is a
//! branch that cannot be predicted. So the first stage only finds where symbols start, without
//! branches, two to a look-up and at four places of the data at once, and leaves a token for each.
//! The second turns tokens into coefficients with vector instructions and hands them on in bulk.
//!
//! ```text
//! data ─ window ─ lanes (automaton) ─ tokens ─ assembler ─ sink
//! ```

mod assembler;
mod automaton;
mod lanes;
mod lookup;
mod token;
mod window;

use std::cell::Cell;
use std::sync::mpsc;

use super::Tuning;
use super::layout::Layout;
use crate::cpu::Cpu;
use crate::sink::Sink;
use crate::{Frame, Scan, Warning};
use assembler::Assembler;
use automaton::{Automaton, Cache};
use lanes::Round;
use window::Window;

/// Below this many bytes, a second thread costs more than it saves.
const WORTH_A_THREAD: usize = 256 << 10;
/// Enough that neither thread waits for the other to wake.
const ROUNDS_IN_FLIGHT: usize = 6;

thread_local! {
    /// Fresh buffers would cost a thumbnail more than its decoding does.
    static SPARE: Cell<Option<(Cache, Round)>> = Cell::default();
}

/// Decodes one scan, and returns the share of its MCUs that was there.
pub(super) fn decode(
    cpu: impl Cpu,
    frame: &Frame,
    scan: &Scan,
    sink: &mut impl Sink,
    tuning: Tuning,
    warnings: &mut Vec<Warning>,
) -> f64 {
    let layout = Layout::new(frame, scan);
    let (mut cache, mut round) = SPARE.take().unwrap_or_default();
    let automaton = Automaton::new(scan, &layout, &mut cache);
    let mut window = Window::new(scan.data);
    let mut assembler = Assembler::new(frame, scan, &layout, sink, warnings);
    let mut produce = |round: &mut Round| round.tokenize(cpu, &automaton, &mut window);
    let mut consume = |round: &Round| round.pieces().all(|tokens| assembler.take(cpu, tokens));

    let shared = tuning.second_thread
        && scan.data.len() >= WORTH_A_THREAD
        && pipeline(&mut produce, &mut consume);
    while !shared && produce(&mut round) && consume(&round) {}
    SPARE.set(Some((cache, round)));
    assembler.decoded_share()
}

/// Runs the stages on two threads. Returns false, with nothing done, if there is no thread to be had.
fn pipeline(
    produce: &mut (impl FnMut(&mut Round) -> bool + Send),
    consume: &mut impl FnMut(&Round) -> bool,
) -> bool {
    std::thread::scope(|scope| {
        let (to_consumer, filled) = mpsc::channel();
        let (to_producer, emptied) = mpsc::channel();
        let producer = move || {
            let fresh = std::iter::repeat_with(Round::default).take(ROUNDS_IN_FLIGHT);
            for mut round in fresh.chain(emptied) {
                if !produce(&mut round) || to_consumer.send(round).is_err() {
                    break;
                }
            }
        };
        if std::thread::Builder::new().spawn_scoped(scope, producer).is_err() {
            return false;
        }
        for round in filled {
            if !consume(&round) {
                break;
            }
            // The producer may have finished; the round is then not needed.
            to_producer.send(round).ok();
        }
        true
    })
}
