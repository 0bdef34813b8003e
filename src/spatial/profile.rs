//! Finds grids of block edges in a *profile*: the summed gradient between each row and the next.

use super::gradients::Gradients;
use super::grid::EdgeGrid;
use super::spectrum::Spectrum;

/// The minimum [harmonic power](Spectrum::harmonic_power) for a period that is known from the other
/// direction.
const MIN_SHARED_HARMONIC_POWER: f32 = 0.0;

/// The harmonic power, of both directions together, from which a grid counts as strong.
const STRONG_HARMONIC_POWER: f32 = 16.0;
/// Periods that differ by more than this fraction show a stretched picture.
const MAX_ANISOTROPY: f64 = 0.02;

/// The profile of one direction, and its spectrum.
pub struct Profile {
    peaks: Vec<f32>,
    spectrum: Spectrum,
    /// The same two without the grid of 8 that a JPEG has of its own. With it, the two grids
    /// together would pass for one with the period of their beat.
    residual_peaks: Vec<f32>,
    residual_spectrum: Spectrum,
}

impl Profile {
    pub fn new(gradients: &Gradients) -> Self {
        let both: Vec<_> = gradients
            .capped_sums
            .iter()
            .zip(&gradients.third_differences)
            .map(|(a, b)| a + b)
            .collect();
        let (peaks, mut residual_peaks) = (peaks(&gradients.capped_sums), peaks(&both));
        for phase in 0..8 {
            let alike = residual_peaks.iter().skip(phase).step_by(8);
            let mean = alike.clone().sum::<f32>() / alike.len() as f32;
            residual_peaks.iter_mut().skip(phase).step_by(8).for_each(|peak| *peak -= mean);
        }
        let (spectrum, residual_spectrum) =
            (Spectrum::new(&peaks), Spectrum::without_period_eight(&residual_peaks));
        Self { peaks, spectrum, residual_peaks, residual_spectrum }
    }

    /// A long period beside a grid of 8 may be the beat of that with another, which is then
    /// returned.
    fn significant_period(&self) -> Option<f64> {
        let period = self.spectrum.significant_period()?;
        Some(match self.spectrum.harmonic_power(8.0) > MIN_SHARED_HARMONIC_POWER {
            _ if period < 9.0 => period,
            true => self.residual_period().unwrap_or(8.0),
            false => self.residual_spectrum.without_beat(period),
        })
    }

    fn residual_period(&self) -> Option<f64> {
        Some(self.residual_spectrum.without_beat(self.residual_spectrum.significant_period()?))
    }

    /// The grid near a period whose edges meet the most peaks, to a fraction of a pixel.
    fn residual_grid(&self, approximate: f64) -> EdgeGrid {
        /// Ends and offsets are tried in steps of a third of a pixel, as far as 0.3 periods.
        const STEP: f64 = 1.0 / 3.0;
        let length = self.residual_peaks.len() as f64;
        let radius = (0.3 * approximate / STEP / 2.0).ceil() as i32;
        let periods = (-radius..=radius)
            .map(|index| approximate * (1.0 + 2.0 * STEP * f64::from(index) / length));
        let grids = periods.flat_map(|period| {
            (0..(period / STEP).ceil() as u32)
                .map(move |index| EdgeGrid { period, offset: STEP * f64::from(index) })
        });
        let fits = grids.map(|grid| (grid, self.fit(grid)));
        fits.max_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(EdgeGrid::default, |best| best.0)
    }

    /// The sum of the peaks at a grid's edges, through a quadratic spline.
    fn fit(&self, grid: EdgeGrid) -> f32 {
        let (mut sum, mut edge) =
            (0.0, grid.offset + if grid.offset < 1.5 { grid.period } else { 0.0 });
        // The peak at index i lies at the coordinate i + 1.
        while let Some(&[before, own, after]) =
            self.residual_peaks.get((edge - 1.5) as u32 as usize..).and_then(<[f32]>::first_chunk)
        {
            let across = (edge - 1.5 - f64::from((edge - 1.5) as u32)) as f32;
            let (back, ahead) = ((1.0 - across).powi(2) / 2.0, across * across / 2.0);
            sum += own + back * (before - own) + ahead * (after - own);
            edge += grid.period;
        }
        sum
    }
}

/// Takes the profiles across and down.
pub fn grids(profiles: [&Profile; 2]) -> [Option<EdgeGrid>; 2] {
    let alone = profiles.map(Profile::significant_period);
    [0, 1].map(|axis| {
        // Far less evidence is needed for the one period that the other direction has.
        let shared = alone[1 - axis].filter(|&period| {
            profiles[axis].spectrum.harmonic_power(period) > MIN_SHARED_HARMONIC_POWER
        });
        EdgeGrid::fitted(alone[axis].or(shared)?, &profiles[axis].peaks)
    })
}

/// Grids with another period than 8 that may be there, however faint.
pub fn proposals(profiles: [&Profile; 2]) -> Vec<([EdgeGrid; 2], f32)> {
    let spectra = profiles.map(|profile| &profile.residual_spectrum);
    // A grid is never equally strong all over, so a strong one lends harmonic power to periods near
    // it.
    let own: f32 = profiles.iter().map(|profile| profile.spectrum.harmonic_power(8.0)).sum();
    let apart = if own > STRONG_HARMONIC_POWER { 2.0 } else { 0.4 };
    let mut periods: Vec<_> = Spectrum::shared_periods(spectra, apart)
        .into_iter()
        .map(|(period, harmonic_power)| ([period; 2], harmonic_power))
        .collect();
    // A picture may have been stretched, in one direction or in both.
    let alone = profiles.map(Profile::residual_period);
    let [across, down] = alone.map(|period| period.unwrap_or(8.0));
    if (across / down - 1.0).abs() > MAX_ANISOTROPY {
        periods.push(([across, down], 0.0));
    }
    let grid = |profile: &Profile, period: f64| match period == 8.0 {
        true => EdgeGrid::fitted(period, &profile.peaks).unwrap_or_default(),
        false => profile.residual_grid(period),
    };
    periods
        .into_iter()
        .map(|([across, down], harmonic_power)| {
            ([grid(profiles[0], across), grid(profiles[1], down)], harmonic_power)
        })
        .collect()
}

/// The profile less its running median of nine, with the few largest values cut down to the others.
fn peaks(profile: &[u64]) -> Vec<f32> {
    let ends = [profile[0], profile[profile.len() - 1]].map(|end| [end; 4]);
    let padded: Vec<_> = ends[0].iter().chain(profile).chain(&ends[1]).map(|&x| x as f32).collect();
    let peaks: Vec<_> = padded.array_windows().map(|nine| nine[4] - median(nine)).collect();
    let mut sizes: Vec<_> = peaks.iter().map(|peak| peak.abs()).collect();
    let bound = *sizes.select_nth_unstable_by(peaks.len() * 39 / 40, f32::total_cmp).1;
    peaks.into_iter().map(|peak| peak.clamp(-bound, bound)).collect()
}

/// Of three sorted triples, it is the median of the largest least, the median middle and the least
/// largest value. Nothing in this branches.
#[inline(always)]
fn median(nine: &[f32; 9]) -> f32 {
    let ordered = |a: f32, b: f32| (if a < b { a } else { b }, if a < b { b } else { a });
    let sorted = |a, b, c| {
        let (low, high) = ordered(a, b);
        let (least, other) = ordered(low, c);
        let (middle, largest) = ordered(other, high);
        [least, middle, largest]
    };
    let [a, b, c] = [0, 3, 6].map(|at| sorted(nine[at], nine[at + 1], nine[at + 2]));
    sorted(sorted(a[0], b[0], c[0])[2], sorted(a[1], b[1], c[1])[1], sorted(a[2], b[2], c[2])[0])[1]
}

#[cfg(test)]
mod tests {
    /// A network of comparisons that is right for all zeros and ones is right for any values.
    #[test]
    fn the_median_of_nine_is_the_fifth() {
        for bits in 0..512u16 {
            let nine = std::array::from_fn(|index| f32::from(bits >> index & 1));
            assert_eq!(super::median(&nine), f32::from(bits.count_ones() >= 5));
        }
    }
}
