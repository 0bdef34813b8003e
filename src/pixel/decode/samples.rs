//! The samples of one component, from its blocks.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x8};
use jpegauge_parser::internals::{BlockRow, Tuning, decode, simd_level, unpack};
use jpegauge_parser::{Color, NATURAL_INDEX, Plane, Structure};

use super::{to_eight_bits, zeros};
use crate::Error;
use crate::dct;
use crate::pixel::Raster;

pub(super) fn of_plane(
    plane: &Plane,
    [width, height]: [usize; 2],
    precision: u8,
) -> Result<Raster, Error> {
    let mut canvas = Canvas::new(width, height, &plane.steps, precision)?;
    for (row, blocks) in plane.blocks.chunks(plane.block_columns).enumerate() {
        canvas.paint(row, 0, blocks.len(), |index, strip, lane| {
            strip
                .iter_mut()
                .zip(blocks[index])
                .for_each(|(lanes, value)| lanes[lane] = value.into());
        });
    }
    Ok(canvas.raster)
}

/// The luma of a sound file, painted as its blocks are decoded, so that no coefficients are kept.
/// `None` if the first component is not luma at full size.
pub(super) fn luma(structure: &Structure) -> Option<Raster> {
    let (frame, first) = (&structure.frame, &structure.frame.components[0]);
    let is_largest = frame.components.iter().all(|other| {
        other.horizontal_sampling <= first.horizontal_sampling
            && other.vertical_sampling <= first.vertical_sampling
    });
    let steps = structure.steps(0).filter(|_| is_largest)?;
    if !matches!(frame.color, Color::Grey | Color::YCbCr) {
        return None;
    }
    let mut canvas =
        Canvas::new(frame.width as usize, frame.height as usize, steps, frame.precision).ok()?;
    let mut sink = |row: &BlockRow| {
        let blocks = if row.component == 0 { row.dc.len() } else { 0 };
        canvas.paint(row.row, row.column, blocks, |index, strip, lane| {
            // None is filler. Looking for it keeps the compiler from vectorizing this, which is slower.
            for &coefficient in row.ac(index).iter().take_while(|&&each| each != 0) {
                let (_, zigzag, value) = unpack(coefficient);
                strip[usize::from(NATURAL_INDEX[zigzag] % 64)][lane] = value.into();
            }
            strip[0][lane] = row.dc[index].into();
        });
    };
    let outcome = decode(structure, &mut sink, Tuning::default()).ok()?;
    (outcome.decoded_share == 1.0).then_some(canvas.raster)
}

/// For each row-major frequency, the values of eight blocks that stand side by side.
type Strip = [[i32; 8]; 64];

struct Canvas<'a> {
    raster: Raster,
    steps: &'a [u16; 64],
    precision: u8,
}

impl<'a> Canvas<'a> {
    fn new(
        width: usize,
        height: usize,
        steps: &'a [u16; 64],
        precision: u8,
    ) -> Result<Self, Error> {
        let samples = zeros(width as u64 * height as u64)?;
        Ok(Self { raster: Raster { width, height, channels: 1, samples }, steps, precision })
    }

    /// Paints so many `blocks` from a column on. `fill` writes the one at an index into a lane of zeros.
    fn paint(
        &mut self,
        row: usize,
        column: usize,
        blocks: usize,
        fill: impl Fn(usize, &mut Strip, usize),
    ) {
        for first in (0..blocks).step_by(8) {
            let (mut strip, count) = ([[0; 8]; 64], (blocks - first).min(8));
            (0..count).for_each(|lane| fill(first + lane, &mut strip, lane));
            dispatch!(simd_level(), simd => self.paint_strip(simd, row, column + first, count, &strip));
        }
    }

    #[inline(always)]
    fn paint_strip<S: Simd>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
        count: usize,
        strip: &Strip,
    ) {
        let Raster { width, height, ref mut samples, .. } = self.raster;
        let (left, lines) = (8 * column, dct::inverse_of_eight(simd, strip, self.steps));
        for (y, line) in (8 * row..height).zip(&lines) {
            let line = bytes_of(line, self.precision);
            // A length that is known makes the copy two instructions.
            match (width - left).min(8 * count) {
                64 => samples[y * width + left..][..64].copy_from_slice(&line),
                rest => samples[y * width + left..][..rest].copy_from_slice(&line[..rest]),
            }
        }
    }
}

/// One line of eight blocks, from their samples about zero at each of the eight positions.
#[inline(always)]
fn bytes_of<S: Simd>(line: &[i32x8<S>; 8], precision: u8) -> [u8; 64] {
    if precision != 8 {
        let sample = |x: usize| (line[x % 8][x / 8] + (1 << (precision - 1))).max(0) as u16;
        return std::array::from_fn(|x| to_eight_bits(sample(x), precision));
    }
    let mut halves = [i32x8::splat(line[0].simd, 0); 2];
    for (x, &values) in line.iter().enumerate() {
        halves[x / 4] |= (values + 128).max(0).min(255) << (8 * (x as u32 % 4));
    }
    let ((first, second), mut bytes) = (halves[0].interleave(halves[1]), [0; 64]);
    for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(*first.combine(second)) {
        *bytes = word.to_le_bytes();
    }
    bytes
}
