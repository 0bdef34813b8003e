//! How much better peaks explain a histogram than its envelope alone does.
//!
//! The earlier save left only multiples of its step, and noise has since widened each multiple into
//! a *peak*. A bin's *modulation* is the mass of the peaks that fall into it, relative to an
//! average bin. Under double quantization, the expected counts are the envelope times the
//! modulation.

use super::envelope::{BASIS_FUNCTIONS, BinVector, Bins, EnvelopeFit, LANES, add_product};
use crate::math::{ln, sum8};

/// libjpeg's DCT works in eighths and rounds ties away from zero, which moves each bin's edges.
const EDGE_SHIFT: f32 = 1.0 / 16.0;
/// So many vectors of bins go through each step together. Short loops overlap better than a long one.
const BATCH: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Peaks {
    pub spacing: f32,
    /// In peak spacings.
    pub half_width: f32,
    /// The fraction of the values that they hold.
    pub amplitude: f32,
}

pub struct Histogram<'a> {
    pub bins: &'a [Bins],
    /// The magnitude of the first.
    pub first: usize,
    pub step: u16,
}

/// Sums over the bins, with the modulation m and the envelope μ.
#[derive(Clone, Copy)]
struct Sums<T> {
    /// Of (count − μ) ln m.
    gained: T,
    /// Of μ.
    total: T,
    /// Of μ·m.
    modulated: T,
    /// Of μ ln² m.
    squares: T,
    /// Of μ ln m times each basis function.
    products: [T; BASIS_FUNCTIONS],
}

impl<const N: usize> Sums<[f32; N]> {
    const ZERO: Self = Self {
        gained: [0.0; N],
        total: [0.0; N],
        modulated: [0.0; N],
        squares: [0.0; N],
        products: [[0.0; N]; _],
    };
}

impl Histogram<'_> {
    /// The Poisson LLRs of up to `N` sets of peaks.
    ///
    /// The log-likelihood gains Σ (count − μ) ln m, and loses the Kullback–Leibler divergence of
    /// μ·m from μ. Refitting the envelope would recover the fraction of that loss that its basis
    /// functions explain of ln m, so a projection replaces the refit.
    #[inline(always)]
    pub fn llrs<const N: usize>(&self, envelope: &EnvelopeFit, peaks: &[Peaks]) -> [f32; N] {
        let (mut sums, mut scratch) = (Sums::<[f32; N]>::ZERO, [[[0.0; LANES]; 2]; BATCH]);
        for (index, peaks) in (0..N).zip(peaks) {
            // Or the compiler vectorizes across the sums below, and shuffles in the loop to suit.
            let lanes = std::hint::black_box(self.sums(peaks, &mut scratch));
            (sums.gained[index], sums.total[index]) = (sum8(&lanes.gained), sum8(&lanes.total));
            (sums.modulated[index], sums.squares[index]) =
                (sum8(&lanes.modulated), sum8(&lanes.squares));
            for (sums, lanes) in sums.products.iter_mut().zip(&lanes.products) {
                sums[index] = sum8(lanes);
            }
        }
        let (explained, mut llrs) = (envelope.explained_squares(&sums.products), [0.0; N]);
        for index in 0..N {
            let (total, squares, logs) =
                (sums.total[index], sums.squares[index], sums.products[0][index]);
            let divergence = total * ln(sums.modulated[index] / total) - logs;
            let variation = squares - logs * logs / total;
            let unexplained = (squares - explained[index]) / variation.max(1e-3);
            llrs[index] = sums.gained[index] - divergence.max(0.0) * unexplained.clamp(0.0, 1.0);
        }
        llrs
    }

    /// `scratch` takes the modulations and their logarithms.
    #[inline(always)]
    fn sums(&self, peaks: &Peaks, scratch: &mut [[BinVector; 2]; BATCH]) -> Sums<BinVector> {
        let &Peaks { spacing, half_width, amplitude } = peaks;
        let (bin_width, edge_shift) = (f32::from(self.step) / spacing, EDGE_SHIFT / spacing);
        let (inverse_half_width, scale) = (half_width.recip(), amplitude / bin_width);
        let (mut sums, mut start) = (Sums::<BinVector>::ZERO, self.first as i32);
        for bins in self.bins.chunks(BATCH) {
            let scratch = &mut scratch[..bins.len()];
            for [modulations, _] in &mut *scratch {
                for (lane, modulation) in (0..).zip(modulations) {
                    let edge = ((start + lane) as f32 - 0.5) * bin_width - edge_shift;
                    let mass = cumulative_peak_mass(edge + bin_width, inverse_half_width)
                        - cumulative_peak_mass(edge, inverse_half_width);
                    *modulation = 1.0 - amplitude + scale * mass;
                }
                start += LANES as i32;
                keep_lanes();
            }
            for [modulations, logs] in &mut *scratch {
                for lane in 0..LANES {
                    logs[lane] = ln(modulations[lane]);
                }
                keep_lanes();
            }
            for (bins, [modulations, logs]) in bins.iter().zip(&*scratch) {
                let mut expected_logs = [0.0; LANES];
                for lane in 0..LANES {
                    let (log, expected) = (logs[lane], bins.expected[lane]);
                    expected_logs[lane] = expected * log;
                    sums.gained[lane] += (bins.counts[lane] - expected) * log;
                    sums.total[lane] += expected;
                    sums.modulated[lane] += expected * modulations[lane];
                    sums.squares[lane] += expected * log * log;
                }
                for (sums, function) in sums.products.iter_mut().zip(&bins.basis) {
                    add_product(sums, &expected_logs, function);
                }
            }
        }
        sums
    }
}

/// Keeps the compiler from vectorizing across the turns of a loop, each of which is a vector already.
#[inline(always)]
fn keep_lanes() {
    std::hint::black_box(());
}

/// The mass between 0 and `x` of unit peaks at the integers, each an Epanechnikov kernel.
#[inline(always)]
fn cumulative_peak_mass(x: f32, inverse_half_width: f32) -> f32 {
    let nearest = x.round_ties_even();
    let t = ((x - nearest) * inverse_half_width).clamp(-1.0, 1.0);
    nearest + t * (0.75 - 0.25 * t * t)
}
