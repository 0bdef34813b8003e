//! How decoded blocks leave the decoder.

use crate::NATURAL_INDEX;

/// Takes the blocks of a picture as they are decoded. MCU padding never reaches it.
///
/// The rows of a component come top to bottom and left to right, but an MCU row may come in
/// several pieces, so that its block rows alternate.
pub trait Sink {
    /// The AC coefficients of some complete blocks, with no regard to which block each is in.
    /// The same blocks also pass through [`Sink::blocks`].
    fn coefficients(&mut self, coefficients: &[Coefficient]);

    /// Some neighbouring blocks of one row.
    fn blocks(&mut self, row: &BlockRow);
}

/// One quantized AC coefficient. A value of zero is filler, and its other fields mean nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coefficient(i32);

impl Coefficient {
    #[inline(always)]
    pub(crate) fn new(component: u32, zigzag: u32, value: i32) -> Self {
        Self(value << 8 | (component << 6 | zigzag) as i32)
    }

    /// `256 * value + 64 * component + zigzag`: with an offset, an index into a histogram.
    #[inline(always)]
    pub fn packed(self) -> i32 {
        self.0
    }

    /// The index of the component in the frame.
    #[inline(always)]
    pub fn component(self) -> usize {
        (self.0 >> 6 & 3) as usize
    }

    /// The place in zigzag order.
    #[inline(always)]
    pub fn zigzag(self) -> usize {
        (self.0 & 63) as usize
    }

    /// In steps.
    #[inline(always)]
    pub fn value(self) -> i16 {
        (self.0 >> 8) as i16
    }
}

/// Neighbouring blocks in one row of a component.
pub struct BlockRow<'a> {
    /// The index of the component in the frame.
    pub component: usize,
    /// In blocks from the top.
    pub row: usize,
    /// Of the first block, in blocks from the left.
    pub column: usize,
    /// The quantized DC value of each block.
    pub dc: &'a [i16],
    /// False where damage took one of the scans that make up these blocks.
    pub complete: bool,
    pub(crate) coefficients: &'a [Coefficient],
    /// Where each block starts in `coefficients`, in coding order from this row's first block.
    pub(crate) starts: &'a [u32],
    /// In coding order, this row has `run` blocks in every `stride`.
    pub(crate) run: u32,
    pub(crate) stride: u32,
}

impl BlockRow<'_> {
    /// Writes the block at `index` in row-major order over `block`, which must hold zeros.
    #[inline]
    pub fn fill(&self, index: usize, block: &mut [i16; 64]) {
        let place = (index as u32 / self.run * self.stride + index as u32 % self.run) as usize;
        for coefficient in
            &self.coefficients[self.starts[place] as usize..self.starts[place + 1] as usize]
        {
            block[usize::from(NATURAL_INDEX[coefficient.zigzag()] & 63)] = coefficient.value();
        }
        block[0] = self.dc[index];
    }
}
