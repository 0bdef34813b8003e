//! Progressive Huffman scans (G.2).

mod ac_first;
mod ac_refine;
mod dc;
mod reader;

use super::scan_decoder::ScanDecoder;
use crate::Scan;
use crate::cpu::Cpu;

pub(super) fn decoder<'a>(cpu: impl Cpu, scan: &Scan<'a>) -> Box<dyn ScanDecoder + 'a> {
    match (scan.spectral_start, scan.is_first_pass()) {
        (0, _) => Box::new(dc::Dc::new(cpu, scan)),
        (_, true) => Box::new(ac_first::AcFirst::new(cpu, scan)),
        (_, false) => Box::new(ac_refine::AcRefine::new(cpu, scan)),
    }
}
