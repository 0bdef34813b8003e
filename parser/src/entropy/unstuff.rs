//! Takes stuffed zeros and fill bytes out of entropy-coded data (B.1.1.5), so that the decoding
//! loops need not look for them.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x32};

use crate::cpu::simd_level;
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
        dispatch!(simd_level(), simd => copy_plain_data(simd, raw, out, full));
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

/// Takes what it can a vector at a time, and stops before a marker or the end. A stuffed byte comes
/// every few hundred, too often to search and then copy.
#[inline(always)]
fn copy_plain_data(simd: impl Simd, raw: &mut &[u8], out: &mut Vec<u8>, full: usize) {
    const WIDTH: usize = 32;
    let mut rest = *raw;
    while let Some(chunk) = rest.first_chunk::<{ WIDTH + 1 }>()
        && out.len() + WIDTH < full
    {
        let ones = u8x32::from_slice(simd, &chunk[..WIDTH]).simd_eq(0xff).to_bitmask();
        let length = out.len();
        out.extend_from_slice(&chunk[..WIDTH]);
        if ones == 0 {
            rest = &rest[WIDTH..];
            continue;
        }
        let plain = ones.trailing_zeros() as usize;
        if chunk[plain + 1] != 0 {
            out.truncate(length);
            break;
        }
        out.truncate(length + plain + 1);
        rest = &rest[plain + 2..];
    }
    *raw = rest;
}
