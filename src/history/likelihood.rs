//! The likelihood ratio of an earlier quantization step, in the histogram of one frequency.

use jpegauge_parser::internals::vectorized;

use super::envelope::{self, Bins, EnvelopeFit, LANES};
use super::histogram::MagnitudeHistogram;
use super::modulation::{Histogram, Peaks};
use super::noise::{MAX_RELATIVE_SIGMA, NoiseModel};
use super::peaks::{CumulativeHistogram, is_significantly_more};
use crate::math::{exp, ln, sum8};

// The thresholds here were chosen on training pictures.

/// Full bins are down-modulated so that none counts as more than this many values: real histograms
/// are smooth only to about 5%, however large the picture.
const MAX_EFFECTIVE_COUNT: f32 = 400.0;
/// A histogram with fewer values than this is not used.
const MIN_VALUES: u32 = 8;
/// The largest values are trimmed: this many, and one more in every so many up to a limit.
const MIN_TRIMMED: u32 = 2;
const VALUES_PER_TRIMMED: u32 = 100;
const MAX_TRIMMED: u32 = 30;
/// A step is tested only if it is at most this many times the largest value that remains.
const MAX_STEP_OVER_RANGE: f32 = 1.15;
/// Bins within this many standard deviations of the noise from zero are left out. Most coefficients
/// were zero, so that even the tail of that peak outweighs the others.
const ZERO_PEAK_SIGMAS: f32 = 3.5;
/// The dispersion is shrunk towards 1, that of Poisson counts, by a prior worth this many bins.
const DISPERSION_PRIOR_BINS: f32 = 6.0;
/// Peaks that are at least this many bins apart must have a valley between them.
const MIN_BINS_FOR_VALLEY: f32 = 5.0;
/// The LLR of such a step if its first valley holds significantly more values than its first peak.
const REJECTED_LLR: f32 = -4.0;
/// Clamping spreads the zeros into that valley. It must then be this many times fuller than the
/// peak, and the LLR is 0 rather than negative.
const CLAMPED_VALLEY_RATIO: f32 = 2.0;

// These were set by judgement.

/// Bins beyond the last value show the regression that the counts decay: this many, and one more
/// for every so many before.
const MIN_EXTRA_BINS: usize = 3;
const BINS_PER_EXTRA_BIN: usize = 8;
/// After clamping, steps that differ by no more than one part in this many count as equal.
const CLAMPED_STEP_RESOLUTION: u16 = 10;
/// A bin counts as this much occupied for each value that it expects, up to 1.
const OCCUPANCY_PER_VALUE: f32 = 3.0;

/// The variance at which parabolic peaks touch their neighbours, in peak spacings squared.
const MAX_PEAK_VARIANCE: f32 = 0.05;

/// The histogram of one frequency, with the envelope that was fitted to it.
pub struct FittedHistogram {
    /// The frequency's row-major index.
    pub index: usize,
    /// The width of a bin: the later quantization step.
    pub step: u16,
    noise_sigma: f32,
    is_resized: bool,
    /// The magnitude of the first bin that is used.
    first: usize,
    bins: Vec<Bins>,
    pub cumulative: CumulativeHistogram,
    envelope: EnvelopeFit,
    /// A larger earlier step would have its first peak beyond the values.
    max_step: f32,
    /// The overdispersion: the deviance about the envelope for each degree of freedom, at least 1.
    dispersion: f32,
    /// The occupied bins, less the envelope's free parameters, plus the dispersion's prior.
    degrees_of_freedom: f32,
}

impl FittedHistogram {
    /// `None` if there are too few values.
    pub fn new(histogram: &MagnitudeHistogram) -> Option<Self> {
        let &MagnitudeHistogram { index, step, noise_sigma, is_resized, ref counts } = histogram;
        // Rounded to the nearest bin, and then the next one.
        let first = (ZERO_PEAK_SIGMAS * noise_sigma / f32::from(step) + 1.5) as usize;
        let values = counts.get(first..)?;
        let total: u32 = values.iter().sum();
        if total < MIN_VALUES {
            return None;
        }
        let mut tail = 0;
        let last_untrimmed = values.iter().rposition(|count| {
            tail += count;
            tail > MIN_TRIMMED + (total / VALUES_PER_TRIMMED).min(MAX_TRIMMED)
        })?;
        let length = (last_untrimmed + last_untrimmed / BINS_PER_EXTRA_BIN + MIN_EXTRA_BINS)
            .next_multiple_of(LANES);
        let mut bins = vec![Bins::default(); length / LANES];
        let mut max_count = 0.0f32;
        for bin in (0..length).rev() {
            let count = values.get(bin).map_or(0.0, |&count| count as f32);
            max_count = max_count.max(count);
            let regression_weight = MAX_EFFECTIVE_COUNT / (MAX_EFFECTIVE_COUNT + max_count);
            bins[bin / LANES].regression_weight[bin % LANES] = regression_weight;
            bins[bin / LANES].counts[bin % LANES] = regression_weight * count;
        }
        let (envelope, (deviance, occupied)) = vectorized(
            #[inline(always)]
            || (envelope::fit(&mut bins, first, first + length), deviance_and_occupied_bins(&bins)),
        );
        let degrees_of_freedom =
            (occupied - envelope.free_parameters as f32).max(0.0) + DISPERSION_PRIOR_BINS;
        let weighted_counts = bins.iter().flat_map(|bins| bins.counts);
        Some(Self {
            index,
            step,
            noise_sigma,
            is_resized,
            first,
            cumulative: CumulativeHistogram::new(histogram, first, weighted_counts),
            bins,
            envelope,
            max_step: MAX_STEP_OVER_RANGE
                * ((first + last_untrimmed) as f32 + 0.5)
                * f32::from(step),
            dispersion: ((deviance + DISPERSION_PRIOR_BINS) / degrees_of_freedom).max(1.0),
            degrees_of_freedom,
        })
    }

    /// The envelope's lack of fit, as the LLR of a step that explained all of the overdispersion.
    pub fn lack_of_fit(&self) -> f32 {
        self.degrees_of_freedom / 2.0 * (1.0 - self.dispersion.recip())
    }

    /// Whether a step's first peak holds significantly more values than the valley before it.
    pub fn has_first_peak(&self, earlier_step: u16, noise: NoiseModel) -> bool {
        let spacing_factor =
            noise.parameters(self.index, earlier_step, self.is_resized).spacing_factor;
        let (valley, peak) =
            self.cumulative.first_valley_and_peak(spacing_factor * f32::from(earlier_step));
        is_significantly_more(peak, valley)
    }

    /// The envelope's parameter for the pattern that mozjpeg's trellis quantization leaves.
    pub fn trellis_strength(&self) -> f32 {
        self.envelope.trellis_strength
    }

    /// From this step on, [`Self::llr`] is 0.
    pub fn untestable_from(&self, noise: NoiseModel) -> usize {
        (self.max_step / noise.least_spacing_factor(self.is_resized)) as usize + 2
    }

    /// The log-likelihood ratio of an earlier save with this step against none, or 0 if this
    /// histogram cannot tell. As in quasi-likelihood, it is divided by the dispersion, so that the
    /// isolated spikes in the histograms of line art count for little.
    pub fn llr(&self, earlier_step: u16, noise: NoiseModel) -> f32 {
        match self.screen(earlier_step, noise) {
            Screened::Decided(llr) => llr,
            Screened::Open(peaks) => self.poisson_llrs::<1>(&[peaks])[0],
        }
    }

    /// Gives `found` each of the steps with its [`Self::llr`], in no set order. Much of one test is
    /// waiting for the result before, so many together are far quicker.
    pub fn llrs(&self, steps: &[u16], noise: NoiseModel, mut found: impl FnMut(u16, f32)) {
        let mut steps = steps.iter().peekable();
        while steps.peek().is_some() {
            let (mut open, mut peaks, mut count) = ([0; LANES], [Peaks::default(); LANES], 0);
            while count < LANES
                && let Some(&step) = steps.next()
            {
                match self.screen(step, noise) {
                    Screened::Decided(llr) => found(step, llr),
                    Screened::Open(more) => {
                        (open[count], peaks[count]) = (step, more);
                        count += 1;
                    }
                }
            }
            if count > 0 {
                let llrs = self.poisson_llrs::<LANES>(&peaks[..count]);
                open[..count].iter().zip(llrs).for_each(|(&step, llr)| found(step, llr));
            }
        }
    }

    #[inline]
    fn screen(&self, earlier_step: u16, noise: NoiseModel) -> Screened {
        let parameters = noise.parameters(self.index, earlier_step, self.is_resized);
        let spacing = parameters.spacing_factor * f32::from(earlier_step);
        let variance = (self.noise_sigma / spacing).powi(2) + parameters.relative_sigma.powi(2);
        // Equal steps leave no pattern. After clamping, nearly equal ones mimic trellis
        // quantization.
        let is_same_step = earlier_step.abs_diff(self.step)
            <= if noise.is_clamped() { self.step / CLAMPED_STEP_RESOLUTION } else { 0 };
        let have_peaks_merged = variance > MAX_RELATIVE_SIGMA * MAX_RELATIVE_SIGMA;
        if is_same_step || have_peaks_merged || spacing > self.max_step {
            return Screened::Decided(0.0);
        }
        // Two sums reject most large steps.
        if spacing >= MIN_BINS_FOR_VALLEY * f32::from(self.step) {
            let (valley, peak) = self.cumulative.first_valley_and_peak(spacing);
            let (ratio, llr) =
                if noise.is_clamped() { (CLAMPED_VALLEY_RATIO, 0.0) } else { (1.0, REJECTED_LLR) };
            if is_significantly_more(valley, ratio * peak) {
                return Screened::Decided(llr);
            }
        }
        // Peaks that overlap are modelled as ones that just touch, with the amplitude that the rest
        // of the jitter leaves of their fundamental.
        let excess_variance = (variance - MAX_PEAK_VARIANCE).max(0.0);
        let amplitude = (1.0 - parameters.outlier_fraction)
            * exp(-2.0 * std::f32::consts::PI.powi(2) * excess_variance);
        // An Epanechnikov kernel's variance is a fifth of its half-width squared.
        let half_width = (5.0 * (variance - excess_variance)).sqrt();
        Screened::Open(Peaks { spacing, half_width, amplitude })
    }

    /// For up to `N` hypotheses.
    #[inline(never)]
    fn poisson_llrs<const N: usize>(&self, peaks: &[Peaks]) -> [f32; N] {
        let (bins, bound) = (
            Histogram { bins: &self.bins, first: self.first, step: self.step },
            self.degrees_of_freedom / 2.0,
        );
        vectorized(
            #[inline(always)]
            || {
                let mut llrs = bins.llrs(&self.envelope, peaks);
                for llr in &mut llrs {
                    *llr = (*llr / self.dispersion).clamp(-bound, bound);
                }
                llrs
            },
        )
    }
}

/// What the cheap tests make of an earlier step.
enum Screened {
    /// With this LLR.
    Decided(f32),
    Open(Peaks),
}

/// The Poisson deviance of the counts, and roughly its expectation: the number of occupied bins.
#[inline(always)]
fn deviance_and_occupied_bins(bins: &[Bins]) -> (f32, f32) {
    let [mut deviance, mut occupied] = [[0.0; LANES]; 2];
    for Bins { counts, expected, .. } in bins {
        for lane in 0..LANES {
            let (count, expected) = (counts[lane], expected[lane]);
            deviance[lane] +=
                2.0 * (count * ln((count + 1e-6) / (expected + 1e-6)) - count + expected);
            occupied[lane] += (OCCUPANCY_PER_VALUE * expected).min(1.0);
        }
    }
    (sum8(&deviance), sum8(&occupied))
}
