//! Models of the noise that was added to the coefficients between two saves.

use jpegauge_parser::NATURAL_INDEX;

use crate::encoder::ANNEX_K_LUMA;

/// The number of low AC frequencies, in zigzag order. In a photo, the others are nearly all zero.
const LOW_FREQUENCIES: usize = 27;
/// Peaks whose standard deviation exceeds this fraction of their spacing have merged.
pub const MAX_RELATIVE_SIGMA: f32 = 0.33;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoiseModel {
    /// The pixels were only rounded to integers.
    Rounding,
    /// Some blocks were also clamped to the range 0 to 255, or edited. Their values are outliers.
    Outliers,
    /// Every value moved a little, by resampling or by an undetected save.
    Jittered,
    /// Every block was clamped, as in text. That spreads a part of each block's quantization error
    /// evenly over the frequencies, so only the high ones, with their large steps, keep their
    /// peaks. It also shrinks the values towards zero. The severity goes from 0 for light clamping
    /// to 1 for pure black on pure white.
    Clamped { severity: f32 },
}

/// Where the histograms that are searched come from.
#[derive(Clone, Copy, PartialEq)]
pub enum HistogramOrigin {
    /// They count a file's own coefficients.
    File,
    /// They were reconstructed from a later save or from pixels, through this noise.
    Reconstructed(NoiseModel),
}

impl HistogramOrigin {
    pub fn has_sharp_peaks(self) -> bool {
        match self {
            Self::File => true,
            Self::Reconstructed(noise) => noise.has_sharp_peaks(),
        }
    }
}

/// What a noise model does to the peaks of one frequency.
#[derive(Clone, Copy)]
pub struct NoiseParameters {
    /// The fraction of the values that belong to no peak.
    pub outlier_fraction: f32,
    /// The standard deviation of the others, on top of the known noise, as a fraction of the step.
    pub relative_sigma: f32,
    /// The spacing of the peaks divided by the step.
    pub spacing_factor: f32,
}

/// A parameter's values at the two ends of [`NoiseModel::Clamped`]'s severity.
struct BySeverity {
    light: f32,
    heavy: f32,
}

// These were fitted to training pictures that were saved several times.
const ROUNDING: NoiseParameters =
    NoiseParameters { outlier_fraction: 0.04, relative_sigma: 0.0, spacing_factor: 1.0 };
const OUTLIERS: NoiseParameters = NoiseParameters { outlier_fraction: 0.35, ..ROUNDING };
const JITTERED: NoiseParameters =
    NoiseParameters { outlier_fraction: 0.15, relative_sigma: 0.12, spacing_factor: 1.0 };
/// The standard deviation that clamping adds after libjpeg's quality 50. It scales with the steps.
const CLAMPING_SIGMA: BySeverity = BySeverity { light: 5.0, heavy: 11.0 };
/// The fraction by which clamping shrinks the values after quality 50. It too scales with the
/// steps, up to [`MAX_STEP_RATIO`] times those of that quality.
const CLAMPING_SHRINKAGE: BySeverity = BySeverity { light: 0.025, heavy: 0.085 };
const MAX_STEP_RATIO: f32 = 2.5;
/// A resizing filter's overshoot is clamped too, which shrinks the values by this further fraction.
const RESIZING_SHRINKAGE: BySeverity = BySeverity { light: 0.0, heavy: 0.13 };

impl NoiseModel {
    /// For a row-major frequency and its earlier step.
    #[inline]
    pub fn parameters(self, index: usize, step: u16, is_resized: bool) -> NoiseParameters {
        let severity = match self {
            Self::Rounding => return ROUNDING,
            Self::Outliers => return OUTLIERS,
            Self::Jittered => return JITTERED,
            Self::Clamped { severity } => severity,
        };
        let interpolate = |BySeverity { light, heavy }| light + severity * (heavy - light);
        let step_at_quality_50 = f32::from(ANNEX_K_LUMA[index]);
        let step_ratio = (f32::from(step) / step_at_quality_50).min(MAX_STEP_RATIO);
        let by_resizing = if is_resized { interpolate(RESIZING_SHRINKAGE) } else { 0.0 };
        NoiseParameters {
            relative_sigma: interpolate(CLAMPING_SIGMA) / step_at_quality_50,
            spacing_factor: (1.0 - by_resizing)
                * (1.0 - interpolate(CLAMPING_SHRINKAGE) * step_ratio),
            ..JITTERED
        }
    }

    /// No frequency and no step has a smaller spacing factor.
    pub fn least_spacing_factor(self, is_resized: bool) -> f32 {
        self.parameters(0, u16::MAX, is_resized).spacing_factor
    }

    /// The row-major frequencies whose peaks survive this noise, the most informative first.
    pub fn frequencies(self) -> impl Iterator<Item = usize> {
        let (high, low) = (LOW_FREQUENCIES + 1..64, 1..LOW_FREQUENCIES + 1);
        let (first, then) = if self.is_clamped() { (high, low) } else { (low, 0..0) };
        let all = first.chain(then.rev()).map(|zigzag| usize::from(NATURAL_INDEX[zigzag]));
        all.filter(move |&index| {
            self.parameters(index, 1, false).relative_sigma < MAX_RELATIVE_SIGMA
        })
    }

    pub fn is_clamped(self) -> bool {
        matches!(self, Self::Clamped { .. })
    }

    pub fn has_sharp_peaks(self) -> bool {
        matches!(self, Self::Rounding | Self::Outliers)
    }
}
