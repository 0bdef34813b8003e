//! How decoded blocks leave the decoder.

use std::ops::Range;

use crate::NATURAL_INDEX;

/// Takes the blocks of a picture as they are decoded. MCU padding never reaches it.
///
/// The rows of a component come top to bottom and left to right, but an MCU row may come in
/// several pieces, so that its block rows alternate. A sink that forks gets only some MCU rows.
pub trait Sink: Send {
    /// The AC coefficients of some complete blocks, with no regard to which block each is in.
    /// The same blocks also pass through [`Sink::blocks`].
    fn coefficients(&mut self, coefficients: &[Coefficient]);

    /// Some neighbouring blocks of one row.
    fn blocks(&mut self, row: &BlockRow);

    /// Whether it wants no more blocks. Decoding then stops soon, and its outcome means nothing.
    fn is_done(&self) -> bool {
        false
    }

    /// An empty sink for the same picture, to take other MCU rows on another thread.
    fn fork(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Takes in what a fork has gathered.
    fn join(&mut self, _fork: Self)
    where
        Self: Sized,
    {
    }
}

/// A closure is a sink that wants only the blocks.
impl<F: FnMut(&BlockRow) + Send> Sink for F {
    fn coefficients(&mut self, _: &[Coefficient]) {}

    fn blocks(&mut self, row: &BlockRow) {
        self(row);
    }
}

/// One quantized AC coefficient: `256 * value + 64 * component + zigzag`, so that its low half
/// indexes a histogram. A value of zero is filler.
pub type Coefficient = u32;

#[inline(always)]
pub(crate) fn pack(component: u32, zigzag: u32, value: i32) -> Coefficient {
    (value as u32) << 8 | component << 6 | zigzag
}

/// The index of the component in the frame, the zigzag index, and the value in steps.
#[inline(always)]
pub fn unpack(coefficient: Coefficient) -> (usize, usize, i16) {
    ((coefficient >> 6 & 3) as usize, (coefficient & 63) as usize, (coefficient >> 8) as i16)
}

/// Writes one block's AC coefficients, of which none is filler, at their row-major indices.
#[inline(always)]
pub fn fill_ac(coefficients: &[Coefficient], block: &mut [i16; 64]) {
    // Looking for filler keeps the compiler from vectorizing this, which is slower.
    for &coefficient in coefficients.iter().take_while(|&&each| each != 0) {
        let (_, zigzag, value) = unpack(coefficient);
        block[usize::from(NATURAL_INDEX[zigzag] & 63)] = value;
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
    /// With at least 16 more after the last block's.
    pub(crate) coefficients: &'a [Coefficient],
    /// Where each block starts in `coefficients`, in coding order from this row's first block.
    pub(crate) starts: &'a [u32],
    /// In coding order, this row has `run` blocks in every `stride`.
    pub(crate) run: u32,
    pub(crate) stride: u32,
}

impl BlockRow<'_> {
    /// The AC coefficients of the block at `index` that are not zero, in zigzag order.
    #[inline(always)]
    pub fn ac(&self, index: usize) -> &[Coefficient] {
        match &self.coefficients[self.span(index)] {
            // Filler stands where the DC difference was.
            [0, rest @ ..] | rest => rest,
        }
    }

    /// [`Self::ac`] and whatever follows it, with the length of the first. A copy of a fixed length
    /// can then take the block without a branch.
    #[inline(always)]
    pub fn ac_onwards(&self, index: usize) -> (&[Coefficient], usize) {
        let Range { start, end } = self.span(index);
        let start = start + usize::from(start < end && self.coefficients[start] == 0);
        (&self.coefficients[start..], end - start)
    }

    /// Four words that include the block's coefficients up to zigzag index 3, and how many of them
    /// are its own; filler may be among those. Nothing in this branches on the data.
    #[inline(always)]
    pub fn lowest_ac(&self, index: usize) -> (&[Coefficient], u32) {
        let Range { start, end } = self.span(index);
        (&self.coefficients[start..start + 4], (end - start) as u32)
    }

    #[inline(always)]
    fn span(&self, index: usize) -> Range<usize> {
        // Runs are nearly always of one or two, and a division would take as long as the rest.
        let (mcu, within) = match self.run as usize {
            run @ (1 | 2) => (index >> (run - 1), index & (run - 1)),
            run => (index / run, index % run),
        };
        let block = mcu * self.stride as usize + within;
        self.starts[block] as usize..self.starts[block + 1] as usize
    }

    /// Writes the block at `index` in row-major order over `block`, which must hold zeros.
    #[inline(always)]
    pub fn fill(&self, index: usize, block: &mut [i16; 64]) {
        fill_ac(self.ac(index), block);
        block[0] = self.dc[index];
    }
}
