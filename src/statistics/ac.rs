//! Histograms of the AC frequencies. Small values, which are nearly all, go into one dense table
//! that a [`Coefficient`] indexes directly; the rest into a histogram for each frequency.

use jpegauge_parser::internals::{Coefficient, ZIGZAG_INDEX};

use super::Histogram;

/// The dense table holds the values from −`REACH` to `REACH` − 1.
const REACH: i32 = 32;
pub(crate) const SMALL_MAGNITUDES: usize = REACH as usize;
const ROWS: usize = 2 * SMALL_MAGNITUDES;
/// 64 frequencies of four components.
const ROW_LENGTH: usize = 256;

pub(super) struct AcCounter {
    /// By value, component and zigzag place. The row of zero takes the filler, and is not read.
    dense: Box<[u32; ROWS * ROW_LENGTH]>,
    /// By component and zigzag place.
    tails: [Vec<Histogram>; 4],
}

impl AcCounter {
    pub fn new() -> Self {
        let dense = vec![0; ROWS * ROW_LENGTH].try_into().expect("the length is that of the array");
        Self { dense, tails: Default::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, coefficients: &[Coefficient]) {
        let dense = &mut *self.dense;
        let mut count = |coefficient: &Coefficient| {
            let index = (coefficient.packed() + REACH * ROW_LENGTH as i32) as u32;
            match dense.get_mut(index as usize) {
                Some(count) => *count = count.wrapping_add(1),
                None => add_to_tail(
                    &mut self.tails[coefficient.component()],
                    coefficient.zigzag(),
                    coefficient.value(),
                    1,
                ),
            }
        };
        // Unrolled, since the loop's own branch would be a third of the work.
        let (groups, rest) = coefficients.as_chunks::<4>();
        groups.iter().for_each(|group| group.iter().for_each(&mut count));
        rest.iter().for_each(count);
    }

    /// Counts a value of the first component, at a row-major index.
    pub fn add_value(&mut self, index: usize, value: i16, count: u32) {
        let zigzag = usize::from(ZIGZAG_INDEX[index]);
        match i32::from(value) + REACH {
            row if (0..ROWS as i32).contains(&row) => {
                self.dense[row as usize * ROW_LENGTH + zigzag] += count
            }
            _ => add_to_tail(&mut self.tails[0], zigzag, value, count),
        }
    }

    /// Takes out one component, whose zeros are those of its `blocks` that were not counted.
    #[inline(always)]
    pub fn take(&mut self, component: usize, blocks: u32) -> AcHistograms {
        let rows = self.dense.as_chunks::<64>().0.iter().skip(component).step_by(ROW_LENGTH / 64);
        let mut dense: Vec<[u32; 64]> = rows.copied().collect();
        dense[REACH as usize] = [0; 64];
        let (mut zeros, mut sums_of_squares) = ([blocks; 64], [0; 64]);
        for (value, row) in (-REACH..).zip(&dense) {
            for zigzag in 0..64 {
                zeros[zigzag] -= row[zigzag];
                sums_of_squares[zigzag] += u64::from(row[zigzag]) * u64::from(value.pow(2) as u32);
            }
        }
        let tails = std::mem::take(&mut self.tails[component]);
        for (zigzag, tail) in tails.iter().enumerate() {
            zeros[zigzag] -= tail.total() as u32;
            sums_of_squares[zigzag] += tail.sum_of_squares();
        }
        dense[REACH as usize] = zeros;
        AcHistograms { dense, tails, sums_of_squares }
    }
}

#[cold]
#[inline(never)]
fn add_to_tail(tails: &mut Vec<Histogram>, zigzag: usize, value: i16, count: u32) {
    if tails.len() <= zigzag {
        tails.resize_with(zigzag + 1, Histogram::default);
    }
    tails[zigzag].add(value.into(), count);
}

/// One component's histograms. An `index` is row-major.
pub(super) struct AcHistograms {
    /// By value and zigzag place.
    dense: Vec<[u32; 64]>,
    /// By zigzag place, up to the last that has a large value.
    tails: Vec<Histogram>,
    sums_of_squares: [u64; 64],
}

impl AcHistograms {
    pub fn histogram(&self, index: usize) -> Histogram {
        let zigzag = usize::from(ZIGZAG_INDEX[index]);
        let mut histogram = self.tails.get(zigzag).cloned().unwrap_or_default();
        histogram.add_all((-REACH..).zip(self.dense.iter().map(|row| row[zigzag])));
        histogram
    }

    #[inline(always)]
    pub fn zigzag_counts(&self, magnitude: usize) -> [u32; 64] {
        let mut counts = self.dense[SMALL_MAGNITUDES + magnitude];
        if magnitude > 0 {
            let negative = &self.dense[SMALL_MAGNITUDES - magnitude];
            counts.iter_mut().zip(negative).for_each(|(count, more)| *count += more);
        }
        counts
    }

    pub fn sum_of_squares(&self, index: usize) -> u64 {
        self.sums_of_squares[usize::from(ZIGZAG_INDEX[index])]
    }
}
