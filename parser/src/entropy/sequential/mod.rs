//! Sequential Huffman scans (F.2.2), in two stages.
//!
//! Decoding a symbol has to wait for the look-up of the one before, and the end of each block is a
//! branch that cannot be predicted. So the first stage only finds where symbols start, without
//! branches, two to a look-up and at four points of the data at once, and leaves a token for each.
//! The second turns tokens into coefficients with vector instructions and hands them on in bulk.
//! Both run on one thread, since handing the tokens to another costs what it saves.
//!
//! ```text
//! data ─ window ─ lanes (automaton) ─ tokens ─ assembler ─ sink
//! ```

mod assembler;
mod automaton;
mod conversion;
mod cursor;
mod lanes;
mod lookup;
mod parts;
mod token;
mod window;

use std::cell::Cell;

use super::Tuning;
use super::layout::Layout;
use super::restart::Intervals;
use crate::cpu::{Instructions, with_best};
use crate::sink::Sink;
use crate::{Frame, Scan, Warning};
use assembler::{Assembler, Buffers};
use automaton::{Automaton, Cache};
use lanes::Tokenizer;
use parts::Part;
use window::Window;

thread_local! {
    /// Fresh buffers would cost a thumbnail more than its decoding does.
    static SPARE: Cell<Option<(Cache, Tokenizer, Box<Buffers>)>> = Cell::default();
}

/// What the decoding of a part has found.
struct PartOutcome {
    decoded_mcus: usize,
    warnings: Vec<Warning>,
    has_run_overflow: bool,
}

/// Decodes one scan, and returns the share of its MCUs that was there.
pub(super) fn decode<S: Sink>(
    frame: &Frame,
    scan: &Scan,
    sink: &mut S,
    tuning: Tuning,
    warnings: &mut Vec<Warning>,
    has_run_overflow: &mut bool,
) -> f64 {
    let layout = Layout::new(frame, scan);
    let decode = |part: &Part, sink: &mut S| {
        decode_part(tuning.instructions, frame, scan, &layout, part, sink)
    };
    let results = match tuning.threads {
        0 | 1 => vec![decode(&Part::whole(scan), sink)],
        threads => parts::share(&Part::split(scan, &layout), threads, sink, decode),
    };
    results.iter().flat_map(|part| &part.warnings).for_each(|warning| warning.note(warnings));
    *has_run_overflow |= results.iter().any(|part| part.has_run_overflow);
    results.iter().map(|part| part.decoded_mcus).sum::<usize>() as f64 / layout.mcu_count() as f64
}

/// The sink is called for thousands of coefficients at a time, so a copy of the
/// decoder for each kind of sink would not pay.
fn decode_part(
    instructions: Instructions,
    frame: &Frame,
    scan: &Scan,
    layout: &Layout,
    part: &Part,
    sink: &mut dyn Sink,
) -> PartOutcome {
    let fresh = || (Cache::default(), Tokenizer::default(), bytemuck::zeroed_box());
    let (mut cache, mut tokenizer, mut buffers) = SPARE.take().unwrap_or_else(fresh);
    let automaton = Automaton::new(scan, layout, &mut cache);
    let (mut window, mut warnings) = (Window::new(part.data), Vec::new());
    let intervals = Intervals::within(scan, layout.mcu_count(), part.intervals.clone());
    let mut assembler = Assembler::new(frame, layout, intervals, sink, &mut warnings, &mut buffers);
    with_best!(instructions, |cpu| {
        while tokenizer.tokenize(cpu, &automaton, &mut window)
            && tokenizer.pieces().all(|tokens| assembler.take(cpu, tokens))
        {}
    });
    let (decoded_mcus, has_run_overflow) = (assembler.decoded, assembler.has_run_overflow);
    SPARE.set(Some((cache, tokenizer, buffers)));
    PartOutcome { decoded_mcus, warnings, has_run_overflow }
}
