//! The input of the search: how often each magnitude occurs in each frequency.

use super::noise::NoiseModel;
use crate::pixel_rounding;
use crate::statistics::ComponentStatistics;

/// Larger magnitudes are left out. Every step of a baseline table has its first multiple below
/// this.
pub(crate) const MAGNITUDES: usize = 384;

/// The histogram of the absolute quantized values of one AC frequency.
pub(crate) struct MagnitudeHistogram {
    /// The frequency's row-major index.
    pub index: usize,
    /// The width of a bin.
    pub step: u16,
    /// The standard deviation of the noise that is known to have been added since the earlier save.
    pub noise_sigma: f32,
    /// Whether the picture was resized since then.
    pub is_resized: bool,
    /// From magnitude 0 on.
    pub counts: Vec<u32>,
}

/// Gives the histogram of a row-major frequency, if there is one.
pub(crate) type HistogramSource<'a> = &'a dyn Fn(usize) -> Option<MagnitudeHistogram>;

impl MagnitudeHistogram {
    /// That of a file's own coefficients.
    pub(super) fn of(component: &ComponentStatistics, index: usize) -> Option<Self> {
        let counts = component.magnitude_counts(index, MAGNITUDES - 1);
        let step = component.steps[index];
        let noise_sigma = pixel_rounding::SIGMA;
        (step > 0).then_some(Self { index, step, noise_sigma, is_resized: false, counts })
    }

    /// Reconstructs the histogram of an earlier save with this step. `None` if that is impossible,
    /// because a bin holds several of the step's multiples or noise has mixed them.
    pub(super) fn requantized(&self, step: u16, noise: NoiseModel) -> Option<Self> {
        let parameters = noise.parameters(self.index, step, self.is_resized);
        let (width, spacing) = (f32::from(self.step), parameters.spacing_factor * f32::from(step));
        let sigma = self.noise_sigma.hypot(parameters.relative_sigma * spacing);
        // Outliers, which lie far from any multiple, are dropped. Some multiples would receive more
        // of them than others, and that would look like a still earlier save.
        let tolerance = width / 2.0 + 2.0 * sigma;
        let min_spacing = if parameters.relative_sigma > 0.0 { 2.0 * width } else { width };
        if spacing < min_spacing.max(4.0 * sigma) {
            return None;
        }
        let mut counts = Vec::new();
        for (magnitude, count) in self.counts.iter().enumerate() {
            let value = magnitude as f32 * width;
            let multiple = (value / spacing + 0.5) as usize;
            counts.resize(multiple + 1, 0);
            if (value - multiple as f32 * spacing).abs() <= tolerance {
                counts[multiple] += count;
            }
        }
        Some(Self {
            index: self.index,
            step,
            noise_sigma: pixel_rounding::SIGMA,
            is_resized: false,
            counts,
        })
    }
}
