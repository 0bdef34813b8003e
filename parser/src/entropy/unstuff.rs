//! Takes stuffed zeros and fill bytes out of entropy-coded data (B.1.1.5), so that the decoding
//! loops need not look for them.

use crate::markers::code::{RST0, RST7};
use crate::markers::restart_offsets;

/// Why [`unstuff`] returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Full,
    RestartMarker,
    EndOfScan,
}

/// Appends the data at the start of `raw` to `out` and advances `raw`, until `out` has about
/// `full` bytes or the restart interval ends.
pub(super) fn unstuff(raw: &mut &[u8], out: &mut Vec<u8>, full: usize) -> Stop {
    while out.len() < full {
        let room = raw.len().min(full - out.len());
        let plain = memchr::memchr(0xff, &raw[..room]).unwrap_or(room);
        out.extend_from_slice(&raw[..plain]);
        let fill = raw[plain..].iter().take_while(|&&byte| byte == 0xff).count();
        let after = &raw[plain + fill..];
        match after {
            [] => {
                *raw = after;
                return Stop::EndOfScan;
            }
            _ if fill == 0 => *raw = after,
            [RST0..=RST7, rest @ ..] => {
                *raw = rest;
                return Stop::RestartMarker;
            }
            [0, rest @ ..] => {
                out.push(0xff);
                *raw = rest;
            }
            // A stray marker: nothing can be trusted until the next restart.
            _ => *raw = &after[restart_offsets(after).next().unwrap_or(after.len())..],
        }
    }
    Stop::Full
}
