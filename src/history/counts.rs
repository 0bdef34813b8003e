//! What the search for an earlier save reads: how often each magnitude occurs in each frequency.

use super::passage::Passage;
use crate::statistics::ComponentStatistics;

/// The standard deviation by which rounding the pixels between two saves moves a coefficient:
/// √(1/12) for luma, and a little more for the way through RGB.
pub(crate) const ROUNDING_NOISE: f32 = 0.33;
/// Larger magnitudes are left out. The widest step of a baseline table has its first tooth below.
pub(crate) const MAGNITUDES: usize = 384;

/// The histogram of one AC frequency.
pub(crate) struct Counts {
    /// The frequency's row-major index.
    pub index: usize,
    /// The width of a bin.
    pub step: u16,
    /// The standard deviation of what moved the coefficients since the save that is looked for.
    pub noise: f32,
    /// Whether the picture was resized since then.
    pub is_resized: bool,
    /// From magnitude 0 on.
    pub by_magnitude: Vec<u32>,
}

/// Gives the histogram of a row-major frequency, if there is one.
pub(crate) type Histograms<'a> = &'a dyn Fn(usize) -> Option<Counts>;

impl Counts {
    /// Of a file's own coefficients.
    pub(super) fn of(component: &ComponentStatistics, index: usize) -> Option<Self> {
        let (histogram, step) = (component.histogram(index), component.steps[index]);
        let magnitudes = 0..=histogram.largest_magnitude().min(MAGNITUDES as u32 - 1);
        let by_magnitude = magnitudes.map(|each| histogram.count_of_magnitude(each)).collect();
        (step > 0).then_some(Self {
            index,
            step,
            noise: ROUNDING_NOISE,
            is_resized: false,
            by_magnitude,
        })
    }

    /// The histogram as an earlier save with this step had it. `None` if that cannot be told,
    /// because a bin holds several of its values or noise has mixed them.
    pub(super) fn before(&self, step: u16, passage: Passage) -> Option<Self> {
        let wear = passage.wear(self.index, step, self.is_resized);
        let (width, spacing) = (f32::from(self.step), wear.gain * f32::from(step));
        let noise = self.noise.hypot(wear.blur * spacing);
        // Values between the teeth are left out. Some teeth would get more of them than others,
        // which is just what a save before that one would look like.
        let reach = width / 2.0 + 2.0 * noise;
        let least_spacing = if wear.blur > 0.0 { 2.0 * width } else { width };
        if spacing < least_spacing.max(4.0 * noise) {
            return None;
        }
        let mut by_magnitude = Vec::new();
        for (magnitude, count) in self.by_magnitude.iter().enumerate() {
            let value = magnitude as f32 * width;
            let tooth = (value / spacing + 0.5) as usize;
            by_magnitude.resize(tooth + 1, 0);
            if (value - tooth as f32 * spacing).abs() <= reach {
                by_magnitude[tooth] += count;
            }
        }
        Some(Self {
            index: self.index,
            step,
            noise: ROUNDING_NOISE,
            is_resized: false,
            by_magnitude,
        })
    }
}
