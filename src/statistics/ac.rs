//! Counts the values of the AC frequencies. Those that fit a byte, which are nearly all, go into one
//! dense table that a [`Coefficient`] indexes directly; the rest into a histogram for each frequency.

use std::cell::Cell;
use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32, i32x16, u16x32};
use jpegauge_parser::internals::{Coefficient, simd_level, unpack};

use super::Histogram;
use super::ac_histograms::{AcHistograms, BAND, BANDS, Band};

const LARGEST_DENSE: u16 = 127;

/// The first component's bands that hold nearly all large values. The others' rows are read less far.
const LOW_BANDS: usize = 2;

/// By the value's low byte, the component and the zigzag index. The row of zero takes the filler.
type Dense = [[[[u32; BAND]; BANDS]; 4]; 256];

thread_local! {
    /// All zeros. Clearing the rows that were used is far quicker than getting a new table.
    static SPARE: Cell<Option<Box<Dense>>> = Cell::default();
}

pub(super) struct AcCounter {
    dense: Box<Dense>,
    /// No row of a larger magnitude is in use.
    reach: u16,
    /// The same for all but the [`LOW_BANDS`].
    high_reach: u16,
    /// By component and zigzag index.
    tails: [Vec<Histogram>; 4],
}

impl AcCounter {
    pub fn new() -> Self {
        let fresh = || vec![[[[0; _]; _]; _]; 256].try_into().expect("it has the array's length");
        Self {
            dense: SPARE.take().unwrap_or_else(fresh),
            reach: 0,
            high_reach: 0,
            tails: Default::default(),
        }
    }

    pub fn add(&mut self, coefficients: &[Coefficient]) {
        dispatch!(simd_level(), simd => self.add_groups(simd, coefficients));
    }

    #[inline(always)]
    fn add_groups<S: Simd>(&mut self, simd: S, coefficients: &[Coefficient]) {
        let (groups, rest) = coefficients.as_chunks::<32>();
        let mut largest = [u16x32::splat(simd, 0); 2];
        for group in groups {
            self.count(group);
            self.move_to_tails(simd, group, &mut largest);
        }
        let mut last = [0; 32];
        last[..rest.len()].copy_from_slice(rest);
        self.count(rest);
        self.move_to_tails(simd, &last, &mut largest);
        for (reach, largest) in [&mut self.reach, &mut self.high_reach].into_iter().zip(largest) {
            *reach = largest.reduce_max().div_ceil(1 << 8).clamp(*reach, LARGEST_DENSE);
        }
    }

    /// With a 16-bit index there is no bound to check. What wraps around is moved afterwards.
    #[inline(always)]
    fn count(&mut self, coefficients: &[Coefficient]) {
        let dense = self.dense.as_flattened_mut().as_flattened_mut().as_flattened_mut();
        for &coefficient in coefficients {
            let count = &mut dense[usize::from(coefficient as u16)];
            *count = count.wrapping_add(1);
        }
    }

    /// Moves the values that do not fit a byte. `largest` keeps what becomes the two reaches, from
    /// the coefficients as 16-bit numbers, in which the value is the high byte.
    #[inline(always)]
    fn move_to_tails<S: Simd>(
        &mut self,
        simd: S,
        group: &[Coefficient; 32],
        largest: &mut [u16x32<S>; 2],
    ) {
        let mut words = [0; 32];
        for lane in 0..32 {
            words[lane] = group[lane] as i32;
        }
        let narrow: i16x32<S> = i32x16::from_slice(simd, &words[..16])
            .saturating_narrow(i32x16::from_slice(simd, &words[16..]));
        let magnitudes = narrow.unsigned_abs();
        let may_be_large = magnitudes.simd_gt(LARGEST_DENSE << 8);
        if may_be_large.any_true() {
            self.move_selected(group, may_be_large.to_bitmask());
        }
        let is_low = (narrow & (256 - LOW_BANDS * BAND) as i16).simd_eq(0);
        largest[0] = largest[0].max(magnitudes);
        largest[1] = largest[1].max(is_low.select(u16x32::splat(simd, 0), magnitudes));
    }

    #[inline(always)]
    fn move_selected(&mut self, group: &[Coefficient; 32], mut selected: u64) {
        while selected != 0 {
            let (component, zigzag, value) = unpack(group[selected.trailing_zeros() as usize % 32]);
            if value.unsigned_abs() > LARGEST_DENSE {
                let count = self.dense_count(component, zigzag, value);
                *count = count.wrapping_sub(1);
                self.tail(component, zigzag).add(value.into(), 1);
            }
            selected &= selected - 1;
        }
    }

    #[inline(always)]
    fn dense_count(&mut self, component: usize, zigzag: usize, value: i16) -> &mut u32 {
        &mut self.dense[usize::from(value as u8)][component].as_flattened_mut()[zigzag]
    }

    #[inline(always)]
    fn tail(&mut self, component: usize, zigzag: usize) -> &mut Histogram {
        let tails = &mut self.tails[component];
        if tails.len() <= zigzag {
            tails.resize_with(zigzag + 1, Histogram::default);
        }
        &mut tails[zigzag]
    }

    pub fn add_value(&mut self, component: usize, zigzag: usize, value: i16, count: u32) {
        if value.unsigned_abs() <= LARGEST_DENSE {
            *self.dense_count(component, zigzag, value) += count;
            self.reach = value.unsigned_abs().max(self.reach);
            self.high_reach = self.reach;
        } else {
            self.tail(component, zigzag).add(value.into(), count);
        }
    }

    pub fn join(&mut self, other: Self) {
        for value in -(other.reach as i16)..=other.reach as i16 {
            let row = usize::from(value as u8);
            let counts = self.dense[row].as_flattened_mut().as_flattened_mut();
            for (count, more) in
                counts.iter_mut().zip(other.dense[row].as_flattened().as_flattened())
            {
                *count = count.wrapping_add(*more);
            }
        }
        self.reach = self.reach.max(other.reach);
        self.high_reach = self.reach;
        for (component, tails) in other.tails.iter().enumerate() {
            for (zigzag, tail) in tails.iter().enumerate() {
                self.tail(component, zigzag).add_all(tail.iter());
            }
        }
    }

    /// Splits the counts by component. A component's zeros are those of its `blocks` that were not
    /// counted.
    #[inline(always)]
    pub fn finish(mut self, blocks: &[u32]) -> Vec<AcHistograms> {
        self.dense[0] = [[[0; _]; _]; _];
        let (reaches, mut components) =
            (self.reaches(blocks.len()), Vec::with_capacity(blocks.len()));
        for (component, &blocks) in blocks.iter().enumerate() {
            let mut bands: [Band; BANDS] = Default::default();
            for (index, band) in bands.iter_mut().enumerate() {
                *band = self.take(component, index, reaches[component][index]);
            }
            components.push(AcHistograms::new(
                bands,
                std::mem::take(&mut self.tails[component]),
                blocks,
            ));
        }
        SPARE.set(Some(self.dense));
        components
    }

    /// The largest magnitude in each band of each component. The table is read in its own order,
    /// since little of it is in the cache.
    #[inline(always)]
    fn reaches(&self, components: usize) -> [[usize; BANDS]; 4] {
        let mut reaches = [[0; BANDS]; 4];
        for magnitude in 1..=usize::from(self.reach) {
            let is_high = magnitude <= usize::from(self.high_reach);
            let bands = if is_high { components * BANDS } else { LOW_BANDS };
            let positive = &self.dense[magnitude].as_flattened()[..bands];
            let both = positive.iter().zip(self.dense[256 - magnitude].as_flattened());
            for (reach, (positive, negative)) in reaches.as_flattened_mut().iter_mut().zip(both) {
                let mut any = 0;
                for lane in 0..BAND {
                    any |= positive[lane] | negative[lane];
                }
                *reach = select_unpredictable(any == 0, *reach, magnitude);
            }
        }
        reaches
    }

    #[inline(always)]
    fn take(&mut self, component: usize, band: usize, reach: usize) -> Band {
        // Pushing each row instead would copy it through the stack, and stall.
        let mut counts = vec![[[0; BAND]; 2]; reach + 1];
        for (magnitude, signs) in counts.iter_mut().enumerate().skip(1) {
            for (counts, row) in signs.iter_mut().zip([magnitude, 256 - magnitude]) {
                *counts = std::mem::take(&mut self.dense[row][component][band]);
            }
        }
        counts
    }
}
