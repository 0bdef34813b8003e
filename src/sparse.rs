//! A picture's quantized coefficients, without the zeros. Most are zero, so this is both smaller
//! and quicker to walk through than blocks of 64.

use jpegauge_parser::internals::{BlockRow, Coefficient, fill_ac};
use jpegauge_parser::{NATURAL_INDEX, Structure};

/// The blocks of one component in raster order, without MCU padding.
#[derive(Clone)]
pub(crate) struct SparsePlane {
    pub columns: usize,
    /// In row-major order.
    pub steps: [u16; 64],
    pub dc: Vec<i16>,
    /// The AC coefficients of all blocks, in the order in which the blocks were set.
    pub ac: Vec<Coefficient>,
    /// For each block, 64 times where its coefficients start in `ac`, plus how many there are.
    spans: Vec<u64>,
}

/// One block's DC value, and its AC coefficients that are not zero, in zigzag order.
#[derive(Clone, Copy)]
pub(crate) struct SparseBlock<'a> {
    pub dc: i16,
    /// Begins with its own.
    onwards: &'a [Coefficient],
    length: usize,
}

impl<'a> SparseBlock<'a> {
    #[inline(always)]
    pub fn new(dc: i16, ac: &'a [Coefficient]) -> Self {
        Self { dc, onwards: ac, length: ac.len() }
    }

    #[inline(always)]
    pub fn of_row(row: &'a BlockRow, index: usize) -> Self {
        let (onwards, length) = row.ac_onwards(index);
        Self { dc: row.dc[index], onwards, length }
    }

    #[inline(always)]
    pub fn ac(self) -> &'a [Coefficient] {
        &self.onwards[..self.length]
    }

    /// `list.extend_from_slice(self.ac())`, without a branch on the length for most blocks.
    #[inline(always)]
    pub fn append_to(self, list: &mut Vec<Coefficient>) {
        let length = list.len() + self.length;
        match self.onwards.first_chunk::<32>().filter(|chunk| self.length <= chunk.len()) {
            Some(chunk) => list.extend_from_slice(chunk),
            None => self.append_exactly(list),
        }
        list.truncate(length);
    }

    /// Inlined, it would merge with the copy of a fixed length into one call.
    #[inline(never)]
    fn append_exactly(self, list: &mut Vec<Coefficient>) {
        list.extend_from_slice(self.ac());
    }

    /// Writes it in row-major order over `values`, which must hold zeros.
    #[inline(always)]
    pub fn fill(self, values: &mut [i16; 64]) {
        fill_ac(self.ac(), values);
        values[0] = self.dc;
    }
}

impl SparsePlane {
    pub fn new(columns: usize, steps: [u16; 64]) -> Self {
        Self { columns, steps, dc: Vec::new(), ac: Vec::new(), spans: Vec::new() }
    }

    /// An empty plane for each component of a file.
    pub fn for_each_component(structure: &Structure) -> Vec<Self> {
        let steps = |index| structure.steps(index).copied().unwrap_or([0; 64]);
        let components = structure.frame.components.iter().enumerate();
        components.map(|(index, each)| Self::new(each.block_columns, steps(index))).collect()
    }

    /// Adds the next block.
    #[inline(always)]
    pub fn push(&mut self, dc: i16, ac: &[Coefficient]) {
        self.dc.push(dc);
        self.spans.push(span(self.ac.len(), ac));
        self.ac.extend_from_slice(ac);
    }

    /// Adds the next block of a component, from its values in row-major order.
    pub fn push_values(&mut self, component: usize, values: &[i16; 64]) {
        let (mut ac, mut count) = ([0; 64], 0);
        for (zigzag, &index) in (0..).zip(&NATURAL_INDEX).skip(1) {
            let value = values[usize::from(index % 64)];
            ac[count % 64] = with_value(64 * component as u32 + zigzag, value.into());
            count += usize::from(value != 0);
        }
        self.push(values[0], &ac[..count]);
    }

    /// Sets blocks as the decoder hands them out. The plane grows only as they arrive, so that a
    /// tiny file cannot claim the memory of a huge frame.
    pub fn set(&mut self, row: &BlockRow) {
        let start = row.row * self.columns + row.column;
        let end = start + row.dc.len();
        self.dc.resize(self.dc.len().max(end), 0);
        self.spans.resize(self.dc.len(), 0);
        self.dc[start..end].copy_from_slice(row.dc);
        for (index, place) in self.spans[start..end].iter_mut().enumerate() {
            let block = SparseBlock::of_row(row, index);
            *place = span(self.ac.len(), block.ac());
            block.append_to(&mut self.ac);
        }
    }

    pub fn blocks(&self) -> usize {
        self.dc.len()
    }

    pub fn rows(&self) -> usize {
        self.blocks() / self.columns
    }

    /// A block's AC coefficients that are not zero, in zigzag order.
    #[inline(always)]
    pub fn ac_of(&self, block: usize) -> &[Coefficient] {
        let span = self.spans[block];
        &self.ac[(span / 64) as usize..][..(span % 64) as usize]
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> SparseBlock<'_> {
        SparseBlock::new(self.dc[block], self.ac_of(block))
    }

    /// Writes a block in row-major order over `values`, which must hold zeros.
    #[inline(always)]
    pub fn fill(&self, block: usize, values: &mut [i16; 64]) {
        self.block(block).fill(values);
    }

    pub fn zigzag_steps(&self) -> [u16; 64] {
        NATURAL_INDEX.map(|index| self.steps[usize::from(index)])
    }
}

impl PartialEq for SparsePlane {
    fn eq(&self, other: &Self) -> bool {
        (self.columns, self.steps, &self.dc) == (other.columns, other.steps, &other.dc)
            && (0..self.blocks()).all(|block| self.ac_of(block) == other.ac_of(block))
    }
}

#[inline(always)]
fn span(start: usize, ac: &[Coefficient]) -> u64 {
    start as u64 * 64 + ac.len() as u64
}

/// The same coefficient with another value.
#[inline(always)]
pub(crate) fn with_value(coefficient: Coefficient, value: i32) -> Coefficient {
    (value as u32) << 8 | coefficient & 0xff
}
