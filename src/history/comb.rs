//! The comb that an earlier quantization leaves in one frequency's histogram.
//!
//! The earlier save left only multiples of its step: the teeth. If that step was the coarser, some
//! bins catch a tooth and the rest stay empty. If it was the finer, the bins catch unequal numbers
//! of teeth. With steps of 3 and then 5:
//!
//! ```text
//! teeth    0   3   6   9  12  15  18  21
//! bin      0   1   1   2   2   3   4   4      so bin 3 holds half of what its neighbours suggest
//! ```
//!
//! Either way the histogram is a smooth fall times a known weight for each bin (Lukáš and Fridrich
//! 2003; Popescu and Farid 2004), and that is compared with the smooth fall alone.

use jpegauge_parser::internals::vectorized;

use super::counts::Counts;
use super::envelope::{self, Bins, Freedom, LANES, SHAPES, add_product};
use super::outline::{Outline, is_clearly_more};
use super::passage::{MERGED, Passage};
use crate::math::{exp, ln, sum8};

/// No bin counts for more than so many values: real histograms are smooth only to about 5%, however
/// large the picture. This and the other limits here were chosen on training pictures.
const FULLEST_BIN: f32 = 400.0;
/// Fewer values than this say nothing.
const FEWEST_VALUES: u32 = 8;
/// The largest 1% of the values are left out, up to so many. A first tooth may lie beyond the rest
/// by this factor.
const MOST_LEFT_OUT: u32 = 30;
const OVERHANG: f32 = 1.15;
/// Bins within so many deviations of the noise from zero are left out: zeros are the bulk of most
/// frequencies, and even the far edge of their spread outweighs a tooth.
const REACH_OF_ZEROS: f32 = 3.5;
/// The belief that counts scatter by chance alone is worth so many bins.
const PRIOR_BINS: f32 = 6.0;
/// Teeth that are so many bins apart have a gap between them. If the first gap is clearly fuller
/// than the first tooth, this is taken for the evidence.
const WIDE: f32 = 5.0;
const RULED_OUT: f32 = -4.0;
/// Clamped zeros spread into that gap, so it has to be so many times fuller, and proves nothing.
const CLAMPED_GAP: f32 = 2.0;

/// The variance of the widest tooth that [`Comb::evidence`] can lay, in spacings squared.
const WIDEST_TOOTH: f32 = 0.05;
/// libjpeg's DCT works in eighths and rounds ties away from zero, which moves each bin's edges.
const EDGE_SHIFT: f32 = 1.0 / 16.0;

pub struct Comb {
    pub index: usize,
    pub step: u16,
    noise: f32,
    is_resized: bool,
    /// The magnitude of the first bin.
    first: usize,
    bins: Vec<Bins>,
    pub outline: Outline,
    freedom: Freedom,
    /// No step beyond this has values on its first tooth.
    widest_step: f32,
    /// How many times more than by chance the counts scatter about the smooth fall; at least 1.
    dispersion: f32,
    /// The bins that hold something, less the curve's parameters.
    degrees: f32,
}

impl Comb {
    pub fn new(counts: &Counts) -> Option<Self> {
        let &Counts { index, step, noise, is_resized, ref by_magnitude } = counts;
        let first = (REACH_OF_ZEROS * noise / f32::from(step) + 1.5) as usize;
        let values = by_magnitude.get(first..)?;
        let total: u32 = values.iter().sum();
        if total < FEWEST_VALUES {
            return None;
        }
        // A few bins after the last common value show that the curve falls.
        let mut beyond = 0;
        let last_common = values.iter().rposition(|count| {
            beyond += count;
            beyond > 2 + (total / 100).min(MOST_LEFT_OUT)
        })?;
        let length = (last_common + last_common / 8 + 3).next_multiple_of(LANES);
        let mut bins = vec![Bins::default(); length / LANES];
        let mut fullest = 0.0f32;
        for bin in (0..length).rev() {
            let count = values.get(bin).map_or(0.0, |&count| count as f32);
            fullest = fullest.max(count);
            let exposure = FULLEST_BIN / (FULLEST_BIN + fullest);
            bins[bin / LANES].exposure[bin % LANES] = exposure;
            bins[bin / LANES].counts[bin % LANES] = exposure * count;
        }
        let (freedom, (deviance, filled)) = vectorized(
            #[inline(always)]
            || (envelope::fit(&mut bins, first, first + length), scatter(&bins)),
        );
        let degrees = (filled - freedom.parameters as f32).max(0.0) + PRIOR_BINS;
        Some(Self {
            index,
            step,
            noise,
            is_resized,
            first,
            outline: Outline::new(counts, first, bins.iter().flat_map(|bins| bins.counts)),
            bins,
            freedom,
            widest_step: OVERHANG * ((first + last_common) as f32 + 0.5) * f32::from(step),
            dispersion: ((deviance + PRIOR_BINS) / degrees).max(1.0),
            degrees,
        })
    }

    /// The evidence that a step would have if it explained all the scatter beyond chance.
    pub fn roughness(&self) -> f32 {
        self.degrees / 2.0 * (1.0 - self.dispersion.recip())
    }

    /// Whether a step's first tooth holds clearly more values than the gap before it.
    pub fn rises_to(&self, earlier_step: u16, passage: Passage) -> bool {
        let spacing =
            passage.wear(self.index, earlier_step, self.is_resized).gain * f32::from(earlier_step);
        let (gap, tooth) = self.outline.gap_and_tooth(spacing);
        is_clearly_more(tooth, gap)
    }

    /// How strong a pattern like that of mozjpeg's trellis is.
    pub fn trellis(&self) -> f32 {
        self.freedom.trellis
    }

    /// The logarithm of the likelihood ratio between an earlier save with this step and none,
    /// divided by the dispersion: the spikes that drawn lines leave then prove little.
    pub fn evidence(&self, earlier_step: u16, passage: Passage) -> f32 {
        let wear = passage.wear(self.index, earlier_step, self.is_resized);
        let spacing = wear.gain * f32::from(earlier_step);
        let variance = (self.noise / spacing).powi(2) + wear.blur.powi(2);
        // Equal steps leave no comb, and shrunken teeth of nearly equal ones look like a trellis's work.
        let is_alike = earlier_step.abs_diff(self.step)
            <= if passage.is_clamped() { self.step / 10 } else { 0 };
        if is_alike || variance > MERGED * MERGED || spacing > self.widest_step {
            return 0.0;
        }
        // Most wide steps are ruled out at a glance.
        if spacing >= WIDE * f32::from(self.step) {
            let (gap, tooth) = self.outline.gap_and_tooth(spacing);
            let (factor, evidence) =
                if passage.is_clamped() { (CLAMPED_GAP, 0.0) } else { (1.0, RULED_OUT) };
            if is_clearly_more(gap, factor * tooth) {
                return evidence;
            }
        }
        // Teeth that overlap are laid as the widest that do not, but lower.
        let overlap = (variance - WIDEST_TOOTH).max(0.0);
        let height = (1.0 - wear.strays) * exp(-2.0 * std::f32::consts::PI.powi(2) * overlap);
        let half_width = (5.0 * (variance - overlap)).sqrt();
        let ratio = vectorized(
            #[inline(always)]
            || self.log_ratio(spacing, half_width, height),
        );
        (ratio / self.dispersion).clamp(-self.degrees / 2.0, self.degrees / 2.0)
    }

    /// With weights w and the smooth fall μ, the log-likelihood gains Σ (count − μ) ln w, and loses
    /// the divergence of μ·w from μ. A new fit of the curve would win back the share of that loss
    /// by which its shapes can follow ln w, so no new fit is needed.
    #[inline(always)]
    fn log_ratio(&self, spacing: f32, half_width: f32, height: f32) -> f32 {
        let bin_width = f32::from(self.step) / spacing;
        let (sharpness, gain) = (half_width.recip(), height / bin_width);
        let [mut matched, mut total, mut weighted, mut squares] = [[0.0; LANES]; 4];
        let mut products = [[0.0; LANES]; SHAPES];
        for (start, bins) in (self.first as i32..).step_by(LANES).zip(&self.bins) {
            let mut expected_logs = [0.0; LANES];
            for lane in 0..LANES {
                let edge = ((start + lane as i32) as f32 - 0.5) * bin_width - EDGE_SHIFT / spacing;
                let caught =
                    teeth_below(edge + bin_width, sharpness) - teeth_below(edge, sharpness);
                let weight = 1.0 - height + gain * caught;
                let (log, expected) = (ln(weight), bins.expected[lane]);
                expected_logs[lane] = expected * log;
                matched[lane] += (bins.counts[lane] - expected) * log;
                total[lane] += expected;
                weighted[lane] += expected * weight;
                squares[lane] += expected * log * log;
            }
            for (sums, shape) in products.iter_mut().zip(&bins.shapes) {
                add_product(sums, &expected_logs, shape);
            }
        }
        // Or the compiler vectorizes across the sums below, and shuffles in the loop to suit.
        let products = std::hint::black_box(products);
        let (total, squares) = (sum8(&total), sum8(&squares));
        let mut sums = [0.0; SHAPES];
        sums.iter_mut().zip(&products).for_each(|(sum, lanes)| *sum = sum8(lanes));
        let divergence = total * ln(sum8(&weighted) / total) - sums[0];
        let variation = squares - sums[0] * sums[0] / total;
        let left = (squares - self.freedom.followed(sums)) / variation.max(1e-3);
        sum8(&matched) - divergence.max(0.0) * left.clamp(0.0, 1.0)
    }
}

/// How many teeth lie between 0 and a place, which is in spacings. Each tooth is a parabola that
/// reaches 1 / `sharpness` to either side.
#[inline(always)]
fn teeth_below(place: f32, sharpness: f32) -> f32 {
    let nearest = place.round_ties_even();
    let across = ((place - nearest) * sharpness).clamp(-1.0, 1.0);
    nearest + across * (0.75 - 0.25 * across * across)
}

/// The Poisson deviance of the counts, and about what chance would make it.
#[inline(always)]
fn scatter(bins: &[Bins]) -> (f32, f32) {
    let [mut deviance, mut filled] = [[0.0; LANES]; 2];
    for Bins { counts, expected, .. } in bins {
        for lane in 0..LANES {
            let (count, expected) = (counts[lane], expected[lane]);
            deviance[lane] +=
                2.0 * (count * ln((count + 1e-6) / (expected + 1e-6)) - count + expected);
            filled[lane] += (3.0 * expected).min(1.0);
        }
    }
    (sum8(&deviance), sum8(&filled))
}
