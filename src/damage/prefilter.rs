//! The cheap test that every file gets: an approximation of [`seam`](super::seam), on some columns
//! and the lowest frequencies. A false positive merely sends an intact file on to the full test.
//!
//! Its constants were chosen on the tuning photos of `tools/damage.py`, for a false-positive rate
//! of about one in twenty.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x4, u32x8};
use jpegauge_parser::Structure;
use jpegauge_parser::internals::{BlockRow, Coefficient, vectorized};

use super::coefficient_limits::CoefficientLimits;
use super::frame_mcus::FrameMcus;

const MAX_COLUMNS: usize = 32;
/// The smallest DC shift to look for, in levels. Smaller ones are hard to see.
const MIN_SHIFT: f32 = 6.0;
/// The same in DC steps.
const MIN_SHIFT_STEPS: f32 = 2.0;
/// The jumps of an intact picture have about this scale, as a fraction of the smallest shift.
const NOISE_FRACTION: f32 = 0.25;
/// Each column that a narrow picture has fewer than [`MAX_COLUMNS`] still asks for this fraction of
/// a column's bits.
const FEW_COLUMNS_PENALTY: f32 = 0.25;
/// A sign test comes first. In two rows of boundaries, the jumps of over half the smallest shift
/// that go one way must outnumber those that go the other by this fraction of the columns.
const MIN_SIGN_EXCESS: f32 = 0.5;
/// The log-likelihood ratio, in bits per column, that a seam needs against no shift at all.
const MIN_BITS_OVER_NO_SHIFT: f32 = 0.8;
/// The same against a shift along one whole row, as a horizon or a border has.
const MIN_BITS_OVER_STRAIGHT_LINE: f32 = 0.3;
/// The same for the sum of those two ratios.
const MIN_BITS_IN_ALL: f32 = 1.75;
/// A shift of this many levels in one component needs no change point.
const MIN_LARGE_SHIFT: f32 = 11.0;
/// It needs this sum of the two ratios.
const MIN_BITS_OF_LARGE_SHIFT: f32 = 1.4;
/// And in this fraction of the columns, one of the two boundaries must favour it.
const MIN_SHIFTED_FRACTION: f32 = 0.75;
/// The luma on both of its sides must also vary by this many levels, which a bar's does not.
const MIN_LEVEL_RANGE: f32 = 8.0;
/// What the vertical frequency 1 adds to the level at a block's upper edge, where DC adds one.
const EDGE_WEIGHT_V1: f32 = 1.7;
/// The same for the vertical frequency 2.
const EDGE_WEIGHT_V2: f32 = 1.2;

/// In levels; zero past the picture's width.
type Row = [f32; MAX_COLUMNS];

#[derive(Clone, Copy)]
pub(super) enum Side {
    Top,
    Bottom,
    Left,
    Right,
}

#[derive(Clone)]
pub(super) struct Prefilter {
    planes: Vec<Plane>,
    row: MeasuredBlocks,
}

/// The measured blocks of the latest piece of a row, by column. The others are left from before.
#[derive(Clone)]
struct MeasuredBlocks {
    dc: [i32; MAX_COLUMNS],
    /// As [`BlockRow::lowest_ac`] gives them.
    words: [[Coefficient; 4]; MAX_COLUMNS],
    own_words: [u32; MAX_COLUMNS],
}

/// What is kept of one component.
#[derive(Clone)]
struct Plane {
    /// One column of blocks in so many is measured.
    stride: usize,
    width: usize,
    rows_in_mcu: usize,
    /// What one step of each of the first vertical frequencies adds to the upper edge.
    weights: [f32; 3],
    largest_dc: u16,
    has_impossible_dc: bool,
    /// For each row of MCUs, the levels along its upper and its lower edge.
    edge_levels: Vec<[Row; 2]>,
}

impl Prefilter {
    pub fn new(structure: &Structure) -> Self {
        let mcus = FrameMcus::of(&structure.frame);
        let planes = structure.frame.components.iter().enumerate().map(|(index, component)| {
            let CoefficientLimits { levels_per_step: steps, largest_dc } =
                CoefficientLimits::of(structure, index);
            let stride = component.block_columns.div_ceil(MAX_COLUMNS).max(mcus.blocks[index].0);
            Plane {
                stride,
                width: component.block_columns.div_ceil(stride),
                rows_in_mcu: mcus.blocks[index].1,
                weights: [steps[0], EDGE_WEIGHT_V1 * steps[8], EDGE_WEIGHT_V2 * steps[16]],
                largest_dc,
                has_impossible_dc: false,
                edge_levels: vec![[[0.0; MAX_COLUMNS]; 2]; mcus.rows],
            }
        });
        let row = MeasuredBlocks { dc: [0; _], words: [[0; 4]; _], own_words: [0; _] };
        Self { planes: planes.collect(), row }
    }

    #[inline(always)]
    pub fn add(&mut self, simd: impl Simd, blocks: &BlockRow) {
        let plane = &mut self.planes[blocks.component];
        let (mcu_row, y) = (blocks.row / plane.rows_in_mcu, blocks.row % plane.rows_in_mcu);
        let (is_top, is_bottom) = (y == 0, y + 1 == plane.rows_in_mcu);
        let first = blocks.column.div_ceil(plane.stride);
        let (mut x, mut index, mut largest) = (first, first * plane.stride - blocks.column, 0);
        while let Some(&dc) = blocks.dc.get(index) {
            largest = dc.unsigned_abs().max(largest);
            let (words, own_words) = blocks.lowest_ac(index);
            self.row.words[x].copy_from_slice(words);
            (self.row.dc[x], self.row.own_words[x]) = (dc.into(), own_words);
            (x, index) = (x + 1, index + plane.stride);
        }
        plane.has_impossible_dc |= largest > plane.largest_dc;
        let [top, bottom] = &mut plane.edge_levels[mcu_row];
        let edges = [is_top.then_some(top), is_bottom.then_some(bottom)];
        self.row.write_levels(simd, first..x, plane.weights, edges);
    }

    /// Merges the rows that another thread decoded, for which this one has zeros.
    pub fn join(&mut self, other: &Self) {
        for (plane, other) in self.planes.iter_mut().zip(&other.planes) {
            let levels = plane.edge_levels.as_flattened_mut().as_flattened_mut().iter_mut();
            levels
                .zip(other.edge_levels.as_flattened().as_flattened())
                .for_each(|(own, other)| *own += other);
            plane.has_impossible_dc |= other.has_impossible_dc;
        }
    }

    /// Whether some DC value is out of [`CoefficientLimits`].
    pub fn has_impossible_dc(&self) -> bool {
        self.planes.iter().any(|plane| plane.has_impossible_dc)
    }

    /// Whether the measured levels all along one side of the picture are those of a colour,
    /// within `tolerance` and the rounding to the DC steps.
    pub fn side_has_color(&self, side: Side, levels: [f32; 3], tolerance: f32) -> bool {
        self.planes.iter().zip(levels).all(|(plane, level)| {
            let is_near = |found: &f32| (found - level).abs() <= tolerance + plane.weights[0] / 2.0;
            let (rows, width) = (plane.edge_levels.as_flattened(), plane.width);
            match side {
                Side::Bottom => rows[rows.len() - 1][..width].iter().all(is_near),
                Side::Top => rows[0][..width].iter().all(is_near),
                Side::Right => rows.iter().all(|row| is_near(&row[width - 1])),
                Side::Left => rows.iter().all(|row| is_near(&row[0])),
            }
        })
    }

    /// The rows of MCUs in which a seam may start.
    pub fn suspect_rows(&self) -> Vec<usize> {
        let mut rows = Vec::new();
        for plane in &self.planes {
            vectorized(
                #[inline(always)]
                || plane.find_seams(&self.planes[0], &mut rows),
            );
        }
        rows
    }
}

impl MeasuredBlocks {
    /// Writes the levels of some `columns` at the upper and the lower edge, where those are wanted.
    #[inline(always)]
    fn write_levels<S: Simd>(
        &self,
        simd: S,
        columns: Range<usize>,
        weights: [f32; 3],
        mut edges: [Option<&mut Row>; 2],
    ) {
        for group in columns.start / 8..columns.end.div_ceil(8).min(MAX_COLUMNS / 8) {
            let eight = 8 * group..8 * group + 8;
            let (left, right) = self.words[eight.clone()].as_flattened().split_at(16);
            let left = u32x4::load_four_interleaved(simd, left);
            let right = u32x4::load_four_interleaved(simd, right);
            let own_words = u32x8::from_slice(simd, &self.own_words[eight.clone()]).cast_signed();
            // The vertical frequencies 1 and 2 have the zigzag indices 2 and 3.
            let zero = u32x8::splat(simd, 0);
            let (mut first, mut second) = (zero, zero);
            for place in 0..4 {
                let words = left[place].combine(right[place]);
                let words = own_words.simd_gt(place as i32).select(words, zero);
                first |= (words & 63).simd_eq(2).select(words, zero);
                second |= (words & 63).simd_eq(3).select(words, zero);
            }
            let first: f32x8<S> = (first.bitcast::<i32x8<S>>() >> 8).to_float();
            let second: f32x8<S> = (second.bitcast::<i32x8<S>>() >> 8).to_float();
            let dc: f32x8<S> = i32x8::from_slice(simd, &self.dc[eight.clone()]).to_float();
            let (even, odd) = (dc * weights[0] + second * weights[2], first * weights[1]);
            let x = i32x8::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7]) + eight.start as i32;
            let is_new = x.simd_ge(columns.start as i32) & x.simd_lt(columns.end as i32);
            for (edge, levels) in edges.iter_mut().zip([even + odd, even - odd]) {
                if let Some(edge) = edge {
                    let edge = &mut edge[eight.clone()];
                    is_new.select(levels, f32x8::from_slice(simd, edge)).store_slice(edge);
                }
            }
        }
    }
}

impl Plane {
    /// `luma` is the first plane, which may be this one.
    #[inline(always)]
    fn find_seams(&self, luma: &Self, rows: &mut Vec<usize>) {
        // Quantization turns any smooth gradient into jumps of one DC step.
        let min_shift = MIN_SHIFT.max(MIN_SHIFT_STEPS * self.weights[0]);
        let (mut upper, mut upper_signs) = ([0.0; MAX_COLUMNS], 0);
        for (row, [[_, above], [below, _]]) in self.edge_levels.array_windows().enumerate() {
            let (mut lower, mut lower_signs) = ([0.0; MAX_COLUMNS], 0);
            for x in 0..MAX_COLUMNS {
                lower[x] = below[x] - above[x];
                lower_signs +=
                    i32::from(2.0 * lower[x] > min_shift) - i32::from(2.0 * lower[x] < -min_shift);
            }
            let is_suspect = |columns: usize| {
                let fit = SeamFit::of(&upper[..columns], &lower[..columns], min_shift);
                fit.is_some_and(|fit| {
                    fit.has_change_point() || fit.is_large() && luma.varies_along(row, fit.is_lower)
                })
            };
            let is_one_sided =
                (upper_signs + lower_signs).abs() as f32 >= MIN_SIGN_EXCESS * self.width as f32;
            // A seam in the first row shows only left of its change point.
            let left_parts = [4, 2].map(|part| self.width.div_ceil(part));
            if is_one_sided && is_suspect(self.width)
                || row == 0 && left_parts.into_iter().any(is_suspect)
            {
                rows.push(row);
            }
            (upper, upper_signs) = (lower, lower_signs);
        }
    }

    /// Whether the levels vary on both sides of the upper or the lower boundary of a row of MCUs.
    fn varies_along(&self, row: usize, is_lower: bool) -> bool {
        let below = (row + usize::from(is_lower)).max(1);
        [&self.edge_levels[below - 1][1], &self.edge_levels[below][0]].iter().all(|levels| {
            let levels = levels[..self.width].iter().copied();
            let range = levels.clone().fold(f32::MIN, f32::max) - levels.fold(f32::MAX, f32::min);
            range >= MIN_LEVEL_RANGE
        })
    }
}

/// One shift that explains the jumps of a lower row up to some column, and those of the upper row
/// from there on. The log-likelihood ratios are in bits per column.
struct SeamFit {
    shift: f32,
    over_no_shift: f32,
    over_straight_line: f32,
    shifted_fraction: f32,
    /// Whether the better straight line is the lower one.
    is_lower: bool,
}

impl SeamFit {
    /// `None` if the shift is under `min_shift`.
    fn of(upper: &[f32], lower: &[f32], min_shift: f32) -> Option<Self> {
        let mut sums: Row = [0.0; MAX_COLUMNS];
        sums.iter_mut().zip(upper.iter().zip(lower)).for_each(|(sum, (a, b))| *sum = a + b);
        let shift = *sums[..upper.len()].select_nth_unstable_by(upper.len() / 2, f32::total_cmp).1;
        if shift.abs() < min_shift {
            return None;
        }
        // Less the log-likelihood of a jump, with a density of 1 / (c + |jump|). The bit pattern of
        // a float is its binary logarithm plus a constant, near enough.
        let bits = |jump: f32| {
            (min_shift * NOISE_FRACTION + jump.abs()).to_bits() as f32 / (1 << 23) as f32
        };
        let log_ratio = |jump: f32| bits(jump) - bits(jump - shift);
        let along_upper: f32 = upper.iter().copied().map(log_ratio).sum();
        let (mut total, mut best, mut shifted) = (along_upper, along_upper, 0u8);
        for (&upper, &lower) in upper.iter().zip(lower) {
            total += log_ratio(lower) - log_ratio(upper);
            best = best.max(total);
            shifted += u8::from(log_ratio(lower).max(log_ratio(upper)) > 0.0);
        }
        // Few columns agree by chance more often, so each of them has to give more.
        let columns = (1.0 - FEW_COLUMNS_PENALTY) * upper.len() as f32
            + FEW_COLUMNS_PENALTY * MAX_COLUMNS as f32;
        Some(Self {
            shift,
            over_no_shift: best / columns,
            over_straight_line: (best - along_upper.max(total)) / columns,
            shifted_fraction: f32::from(shifted) / upper.len() as f32,
            is_lower: total > along_upper,
        })
    }

    fn has_change_point(&self) -> bool {
        self.over_no_shift >= MIN_BITS_OVER_NO_SHIFT
            && self.over_straight_line >= MIN_BITS_OVER_STRAIGHT_LINE
            && self.over_no_shift + self.over_straight_line >= MIN_BITS_IN_ALL
    }

    fn is_large(&self) -> bool {
        self.shift.abs() >= MIN_LARGE_SHIFT
            && self.over_no_shift + self.over_straight_line >= MIN_BITS_OF_LARGE_SHIFT
            && self.shifted_fraction >= MIN_SHIFTED_FRACTION
    }
}
