//! The part of a scan that is being tokenized, without its stuffed bytes.

use super::cursor::Cursor;
use super::token::Break;
use crate::entropy::unstuff::{Stop, unstuff};

/// Sized so that its tokens stay in the second-level cache. A smaller one is no faster.
pub(super) const CAPACITY: usize = 32 << 10;
/// How far past [`Window::limit`] a cursor may read, in bytes.
pub(super) const MARGIN: usize = 1 << 10;

/// Stands for each restart marker and for the end of the scan. No code is all ones, so the slow
/// path sees the end of an interval and the fast path need not check for it. A symbol that runs in
/// by its full 31 bits still leaves the 16 that prove it.
pub(super) const SENTINEL: [u8; 6] = [0xff; 6];

pub(super) struct Window<'a> {
    /// What is left of the scan, until its last sentinel is in `bytes`.
    raw: Option<&'a [u8]>,
    pub bytes: Vec<u8>,
    /// The bit positions of the sentinels.
    sentinels: Vec<usize>,
    /// How far the scan is known to be decoded rightly.
    pub cursor: Cursor,
    /// The bit position up to which this window is decoded.
    pub limit: usize,
}

impl<'a> Window<'a> {
    pub fn new(raw: &'a [u8]) -> Self {
        let bytes = Vec::with_capacity(raw.len().min(CAPACITY) + 2 * MARGIN);
        Self { raw: Some(raw), bytes, sentinels: Vec::new(), cursor: Cursor::at(0), limit: 0 }
    }

    /// Drops what is behind the cursor and reads on. Returns false at the end of the scan.
    pub fn slide(&mut self) -> bool {
        let Some(mut raw) = self.raw.take() else {
            return false;
        };
        // The cursor may stand inside a sentinel, whose start has to stay in the window.
        let dropped = (self.cursor.position / 8).saturating_sub(SENTINEL.len());
        self.bytes.drain(..dropped);
        self.cursor.position -= 8 * dropped;
        self.sentinels.retain(|&position| position >= 8 * dropped);
        self.sentinels.iter_mut().for_each(|position| *position -= 8 * dropped);

        loop {
            let stop = unstuff(&mut raw, &mut self.bytes, CAPACITY);
            if stop == Stop::Full {
                self.raw = Some(raw);
                self.limit = 8 * (self.bytes.len() - MARGIN);
                return true;
            }
            self.sentinels.push(8 * self.bytes.len());
            self.bytes.extend_from_slice(&SENTINEL);
            if stop == Stop::EndOfScan {
                self.limit = 8 * self.bytes.len();
                self.bytes.resize(self.bytes.len() + MARGIN, 0);
                return true;
            }
        }
    }

    /// Says why no code starts at `cursor`, and where to go on.
    pub fn step_over(&self, cursor: Cursor) -> (Break, Cursor) {
        let length = 8 * SENTINEL.len();
        let next = self.sentinels.partition_point(|&start| start + length <= cursor.position);
        let between_blocks = cursor.state.is_between_blocks();
        // F.1.2.3: up to seven ones pad the last byte. Where it is full, jpeg-js adds eight.
        let is_padding = |start: usize| {
            cursor.position + 8 > start
                || cursor.position + 8 == start && self.bytes[cursor.position / 8] == 0xff
        };
        match self.sentinels.get(next) {
            Some(&start) if is_padding(start) => {
                let ends_block = between_blocks && cursor.position <= start;
                (Break { ends_block, ends_interval: true }, Cursor::at(start + length))
            }
            _ => {
                let after = Cursor::at(cursor.position + 8);
                (Break { ends_block: between_blocks, ends_interval: false }, after)
            }
        }
    }
}
