//! The symbols of a sequential Huffman coding of a picture, in one interleaved scan (T.81 F.1.2).

use jpegauge_parser::{Color, Component, Frame};

use super::huffman::{Coded, Counts};

const END_OF_BLOCK: usize = 0x00;
const SIXTEEN_ZEROS: usize = 0xf0;

/// The bits that a magnitude takes, which T.81 calls its category.
#[inline(always)]
pub fn size_of(magnitude: u32) -> usize {
    (u32::BITS - magnitude.leading_zeros()) as usize % 16
}

/// The AC symbols of some blocks of one component.
#[derive(Clone)]
pub struct AcSymbols {
    /// By the run of zeros before a coefficient, times 16, plus its size. Size 0 is not counted.
    by_run_and_size: [u32; 1024],
    ends_of_block: u32,
}

impl AcSymbols {
    pub const NONE: Self = Self { by_run_and_size: [0; 1024], ends_of_block: 0 };

    /// Takes the zigzag place and the magnitude of a block's coefficients, in order.
    #[inline(always)]
    pub fn add_block(&mut self, coefficients: impl Iterator<Item = (usize, u32)>) {
        let mut next = 1;
        for (zigzag, magnitude) in coefficients {
            self.by_run_and_size[zigzag.wrapping_sub(next) % 64 * 16 + size_of(magnitude)] += 1;
            next = if magnitude == 0 { next } else { zigzag + 1 };
        }
        self.ends_of_block += u32::from(next < 64);
    }

    /// Adds these symbols to a table's, `weight` times over.
    fn add_to(&self, counts: &mut Counts, weight: f64) {
        let weighted = |count: u32| (f64::from(count) * weight + 0.5) as u64;
        for (index, &count) in self.by_run_and_size.iter().enumerate() {
            if count > 0 && index % 16 > 0 {
                counts[index % 256] += weighted(count);
                counts[SIXTEEN_ZEROS] += weighted(count) * (index / 256) as u64;
            }
        }
        counts[END_OF_BLOCK] += weighted(self.ends_of_block);
    }
}

/// The counts for libjpeg's two DC and two AC tables.
pub struct Tables<'a> {
    frame: &'a Frame,
    dc: [Counts; 2],
    ac: [Counts; 2],
}

impl<'a> Tables<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        Self { frame, dc: [[0; 256]; 2], ac: [[0; 256]; 2] }
    }

    pub fn add_ac(&mut self, component: usize, symbols: &AcSymbols, weight: f64) {
        symbols.add_to(&mut self.ac[self.slot(component)], weight);
    }

    /// Adds the differences of a component's DC values, which are given in raster order, and the
    /// blocks that fill up its MCUs: libjpeg gives each no difference and no AC.
    pub fn add_dc(&mut self, component: usize, values: &[i16], convert: impl Fn(i16) -> i32) {
        let Component { block_columns: columns, block_rows: rows, .. } =
            self.frame.components[component];
        let (across, down) = match &self.frame.components[..] {
            [_] => (1, 1),
            all => {
                (all[component].horizontal_sampling.into(), all[component].vertical_sampling.into())
            }
        };
        let (slot, mut previous) = (self.slot(component), 0);
        let mut add = |value: i16| {
            let value = convert(value);
            self.dc[slot][size_of(value.abs_diff(previous))] += 1;
            previous = value;
        };
        if down == 1 {
            values.iter().for_each(|&value| add(value));
        } else {
            for mcu_row in values.chunks(columns * down) {
                for left in (0..columns).step_by(across) {
                    for row in mcu_row.chunks(columns) {
                        row.iter().skip(left).take(across).for_each(|&value| add(value));
                    }
                }
            }
        }
        let fillers =
            columns.next_multiple_of(across) * rows.next_multiple_of(down) - columns * rows;
        self.dc[slot][0] += fillers as u64;
        self.ac[slot][END_OF_BLOCK] += fillers as u64;
    }

    pub fn coded(&self) -> Coded {
        let mut coded = Coded::default();
        self.dc.iter().chain(&self.ac).for_each(|counts| coded.add(counts));
        coded
    }

    /// Only chroma has the second pair of tables.
    fn slot(&self, component: usize) -> usize {
        let has_chroma = matches!(self.frame.color, Color::YCbCr | Color::Ycck);
        usize::from(has_chroma && matches!(component, 1 | 2))
    }
}
