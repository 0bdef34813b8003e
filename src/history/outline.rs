//! What one histogram shows at a glance, with no curve fitted: peaks, gaps and stray values.

use super::Counts;

/// A difference of so many standard deviations is more than chance.
const CLEAR: f32 = 2.0;

pub struct Outline {
    /// The width of a bin, and the deviation of the noise.
    width: f32,
    noise: f32,
    /// The magnitude of the first bin.
    first: usize,
    /// The sum of the counts before each bin, and then that of all.
    cumulated: Vec<f32>,
}

pub fn is_clearly_more(count: f32, other: f32) -> bool {
    count - other > CLEAR * (count + other).sqrt()
}

impl Outline {
    /// `bins` are the counts of `histogram` from the magnitude `first` on.
    pub fn new(histogram: &Counts, first: usize, bins: impl Iterator<Item = f32>) -> Self {
        let mut cumulated = Vec::with_capacity(histogram.by_magnitude.len());
        let total = bins.fold(0.0, |sum, count| {
            cumulated.push(sum);
            sum + count
        });
        cumulated.push(total);
        Self { width: histogram.step.into(), noise: histogram.noise, first, cumulated }
    }

    /// The middle of each bin, with its count.
    fn bins(&self) -> impl Iterator<Item = (f32, f32)> {
        let bins = (self.first..).zip(self.cumulated.array_windows());
        bins.map(|(magnitude, [before, after])| (magnitude as f32 * self.width, after - before))
    }

    /// The counts around half a spacing and around a whole one, in stretches of equal length.
    pub fn gap_and_tooth(&self, spacing: f32) -> (f32, f32) {
        /// How far a stretch reaches to either side, in spacings.
        const REACH: f32 = 0.15;
        let tooth = spacing / self.width;
        let below = |magnitude: usize| {
            self.cumulated[magnitude.saturating_sub(self.first).min(self.cumulated.len() - 1)]
        };
        let around = |centre: f32| {
            let (bin, reach) = ((centre + 0.5) as usize, (REACH * tooth) as usize);
            below(bin + reach + 1) - below(bin.saturating_sub(reach))
        };
        (around(0.5 * tooth), around(tooth))
    }

    /// How far from a tooth the middle of a bin that catches it can be.
    fn reach(&self) -> f32 {
        self.width / 2.0 + 2.0 * self.noise
    }

    /// The share of the values that rounding alone cannot have brought from a multiple of a step.
    pub fn share_astray(&self, step: u16) -> f32 {
        let is_astray = |(value, _): &(f32, f32)| {
            let beyond = value % f32::from(step);
            beyond.min(f32::from(step) - beyond) > self.reach()
        };
        let astray: f32 = self.bins().filter(is_astray).map(|bin| bin.1).sum();
        astray / self.cumulated[self.cumulated.len() - 1]
    }

    /// The steps, coarser than the bins, that put one of their first teeth on the first clear peak.
    pub fn steps_that_meet_the_peak(&self) -> impl Iterator<Item = u16> {
        const TEETH: f32 = 8.0;
        const WIDEST: f32 = 512.0;
        let (peak, reach) = (self.peak().unwrap_or(0.0), self.reach());
        ((self.width + 1.0) as u16..=(peak + reach).min(WIDEST) as u16).filter(move |&step| {
            let tooth = (peak / f32::from(step)).round();
            tooth <= TEETH && (tooth * f32::from(step) - peak).abs() < reach
        })
    }

    /// A value whose count clearly exceeds that of a smaller one. A later rise has to be much
    /// clearer to win, since drawn lines leave spikes at large values.
    fn peak(&self) -> Option<f32> {
        /// So many are added to a bin's number, which divides its merit.
        const PATIENCE: f32 = 4.0;
        let (mut lowest, mut clearest, mut peak) = (f32::MAX, 0.0, None);
        for (number, (value, count)) in self.bins().enumerate() {
            if is_clearly_more(count, lowest) {
                let merit = (count - lowest) / (count + lowest).sqrt() / (number as f32 + PATIENCE);
                if merit > clearest {
                    (clearest, peak) = (merit, Some(value));
                }
            }
            lowest = lowest.min(count);
        }
        peak
    }
}
