//! What the first stage notes of each symbol.

use crate::entropy::huffman::extend;
use crate::entropy::layout::Layout;
use crate::sink::Coefficient;

/// Two 16-bit words, as bytes so that they are stored apart and loaded as one.
///
/// ```text
/// 31         16  15  12    11    10   7  6      0
/// │ last bits │ │ size │ break │ slot │ zigzag │
/// ```
///
/// The value is in the low `size` of the last bits that the symbol took. `zigzag` is 63 or more
/// for the last symbol of a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Token([u8; 4]);

pub(super) const SLOT_SHIFT: u32 = 7;
pub(super) const SIZE_SHIFT: u32 = 12;
/// The number of combinations of slot and zigzag.
pub(super) const PLACES: usize = 1 << 11;
const BREAK: u32 = 1 << 11;

/// A place in the data where no code starts.
#[derive(Clone, Copy)]
pub(super) struct Break {
    /// Whether the tokens before it end with a whole block.
    pub ends_block: bool,
    /// Whether it is the end of a restart interval or scan, rather than damage within one.
    pub ends_interval: bool,
}

impl Token {
    #[inline(always)]
    pub fn set(&mut self, head: u16, last_bits: u16) {
        self.0[..2].copy_from_slice(&head.to_le_bytes());
        self.0[2..].copy_from_slice(&last_bits.to_le_bytes());
    }

    #[inline(always)]
    fn word(self) -> u32 {
        u32::from_le_bytes(self.0)
    }

    #[inline(always)]
    pub fn is_dc(self) -> bool {
        self.word() & 127 == 0
    }

    /// For a DC token, the value is the difference. Like libjpeg, this takes a run past the end of
    /// the block as a run to its last place.
    #[inline(always)]
    pub fn coefficient(self, components: SlotComponents) -> Coefficient {
        let word = self.word();
        let component = components.0 >> (word >> (SLOT_SHIFT - 1) & 30) & 3;
        Coefficient::new(
            component,
            (word & 127).min(63),
            extend(word >> 16, word >> SIZE_SHIFT & 15),
        )
    }
}

impl From<Break> for Token {
    fn from(found: Break) -> Self {
        Self(
            (BREAK | u32::from(found.ends_block) << 1 | u32::from(found.ends_interval))
                .to_le_bytes(),
        )
    }
}

/// The first break among `tokens`, with its index.
#[inline(always)]
pub(super) fn find_break(tokens: &[Token]) -> Option<(usize, Break)> {
    let has_none =
        |chunk: &&[Token; 32]| chunk.iter().fold(0, |all, token| all | token.word()) & BREAK == 0;
    let clear = 32 * tokens.as_chunks().0.iter().take_while(has_none).count();
    let index = clear + tokens[clear..].iter().position(|token| token.word() & BREAK != 0)?;
    let word = tokens[index].word();
    Some((index, Break { ends_block: word & 2 != 0, ends_interval: word & 1 != 0 }))
}

/// The component of each slot, two bits each, so that a vector shift looks it up.
#[derive(Clone, Copy)]
pub(super) struct SlotComponents(u32);

impl SlotComponents {
    pub fn new(layout: &Layout) -> Self {
        Self(layout.slots.iter().rev().fold(0, |packed, slot| packed << 2 | slot.component as u32))
    }
}
