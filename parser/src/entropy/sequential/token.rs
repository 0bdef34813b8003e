//! What the first stage notes of each symbol.

/// A word, kept as bytes so that its halves are stored apart and loaded as one.
///
/// ```text
/// 31   28  27    21    20    19  16  15        0
/// │ slot │ │ zigzag │ kept  │ size │ last bits │
/// ```
///
/// The value is in the low `size` of the last bits that the symbol took. `zigzag` is 63 or more
/// for the last symbol of a block, and for filler. `kept` marks those that are coefficients: the DC
/// differences, and the AC symbols that have a size.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub(super) struct Token([u8; 4]);

/// What one look-up gives: two symbols, or filler and one.
pub(super) type Pair = [Token; 2];

pub(super) const SIZE_SHIFT: u32 = 16;
pub(super) const KEPT_SHIFT: u32 = 20;
pub(super) const ZIGZAG_SHIFT: u32 = 21;
pub(super) const ZIGZAG_FIELD: u32 = 127 << ZIGZAG_SHIFT;
pub(super) const SLOT_SHIFT: u32 = 28;
/// Added to any zigzag index, it gives filler.
pub(super) const FILLER: u32 = 64 << ZIGZAG_SHIFT;
/// The tokens from here up are breaks. An MCU has at most ten blocks, so none has this slot.
const BREAK: u32 = 15 << SLOT_SHIFT;

/// A point in the data where no code starts.
#[derive(Clone, Copy)]
pub(super) struct Break {
    /// Whether the tokens before it end with a whole block.
    pub ends_block: bool,
    /// Whether it is the end of a restart interval or scan, rather than damage within one.
    pub ends_interval: bool,
}

/// Takes the first token in the low half of `words`, and the last bits of the second apart.
#[inline(always)]
pub(super) fn set(pair: &mut Pair, words: u64, last_bits: u16) {
    let [a, b, c, d, e, f, g, h] = words.to_le_bytes();
    *pair = [Token([a, b, c, d]), Token([e, f, g, h])];
    pair[1].0[..2].copy_from_slice(&last_bits.to_le_bytes());
}

impl Token {
    /// Filler that is neither the start of a block nor past its end.
    pub const PADDING: Self = Self((63u32 << ZIGZAG_SHIFT).to_le_bytes());

    #[inline(always)]
    pub fn word(self) -> u32 {
        u32::from_le_bytes(self.0)
    }
}

impl From<Break> for Pair {
    fn from(found: Break) -> Self {
        let word = BREAK | u32::from(found.ends_block) << 1 | u32::from(found.ends_interval);
        [Token::PADDING, Token(word.to_le_bytes())]
    }
}

/// The first break among `tokens`, with its index.
#[inline(always)]
pub(super) fn find_break(tokens: &[Token]) -> Option<(usize, Break)> {
    const BULK: usize = 128;
    let mut clear = 0;
    for chunk in tokens.as_chunks::<BULK>().0 {
        if chunk.iter().fold(0, |largest, token| token.word().max(largest)) >= BREAK {
            break;
        }
        clear += BULK;
    }
    let index = clear + tokens[clear..].iter().position(|token| token.word() >= BREAK)?;
    let word = tokens[index].word();
    Some((index, Break { ends_block: word & 2 != 0, ends_interval: word & 1 != 0 }))
}
