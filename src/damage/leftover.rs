//! Tells harmless bytes after the last block from a stream that fell out of step.

use jpegauge_parser::internals::{Grid, Leftover, Place};
use jpegauge_parser::{Process, Structure, Warning as Rule};

use super::foreign::is_printable;

/// So many ones after the last block are the encoder's padding, rather than the start of a code.
const TELLING_PADDING: u32 = 3;

/// Whether what is left after the last block belongs to the picture, which is then out of step.
pub(super) fn is_more_picture(structure: &Structure, end: Place, leftover: Leftover) -> bool {
    let is_padded = leftover.padding.is_some_and(|ones| ones >= TELLING_PADDING);
    let columns = Grid::of(&structure.frame, &structure.scans[end.scan]).columns;
    if is_padding(&structure.bytes[end.offset..][..leftover.length]) {
        false
    } else if is_cut(structure, end.offset + leftover.length) {
        // The end marker is lost too, so the file's own end was probably replaced.
        !is_padded
    } else if structure.frame.process == Process::Progressive {
        // Its blocks are so short that any bytes read as some.
        leftover.padding.is_none() || end.scan + 1 < structure.scans.len()
    } else {
        // Whole rows are left by programs that crop a picture by changing its height.
        !is_padded && leftover.more_mcus.is_some_and(|count| !count.is_multiple_of(columns))
    }
}

/// Whether the file breaks off at `offset`, give or take an MCU.
pub(super) fn is_cut(structure: &Structure, offset: usize) -> bool {
    /// Ten blocks of the longest codes, with every byte stuffed.
    const LONGEST_MCU: usize = 10 * 64 * 4 * 2;
    let last = structure.scans.last().map_or(0..0, |scan| scan.data_range());
    structure.warnings.contains(&Rule::MissingEoi)
        && offset >= last.start.max(last.end.saturating_sub(LONGEST_MCU))
}

/// Whether bytes after the last block are what writers pad with: one value repeated, or text.
fn is_padding(bytes: &[u8]) -> bool {
    /// Fewer may be alike, or printable, by chance.
    const TELLING: usize = 4;
    bytes.iter().all(|byte| matches!(byte, 0 | 0xff))
        || matches!(bytes, b"\n" | b"\r\n")
        || bytes.len() >= TELLING && bytes.iter().all(|&byte| byte == bytes[0])
        || bytes.len() >= 2 * TELLING && bytes.iter().copied().all(is_printable)
}
