//! The period and offset of the block edges, from the spectrum of a gradient profile.

use super::gradients::Gradients;
use super::spectrum::Spectrum;

/// The least support for a period that is known from the other direction.
const PLAUSIBLE: f32 = 0.0;

/// The support, of both directions together, from which a grid counts as strong.
const STRONG: f32 = 16.0;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub period: f64,
    /// Where the first block starts.
    pub offset: f64,
}

impl Default for Grid {
    fn default() -> Self {
        Self { period: 8.0, offset: 0.0 }
    }
}

/// What the block edges of one direction are looked for in.
pub struct Profile {
    peaks: Vec<f32>,
    spectrum: Spectrum,
    /// The same two without the grid of 8 that a JPEG has of its own. With it, the two grids
    /// together would pass for one with the period of their beat.
    other_peaks: Vec<f32>,
    other_spectrum: Spectrum,
}

impl Profile {
    pub fn new(gradients: &Gradients) -> Self {
        let both: Vec<_> =
            gradients.capped_sums.iter().zip(&gradients.kinks).map(|(a, b)| a + b).collect();
        let (peaks, mut other_peaks) = (peaks(&gradients.capped_sums), peaks(&both));
        for phase in 0..8 {
            let alike = other_peaks.iter().skip(phase).step_by(8);
            let mean = alike.clone().sum::<f32>() / alike.len() as f32;
            other_peaks.iter_mut().skip(phase).step_by(8).for_each(|peak| *peak -= mean);
        }
        let (spectrum, other_spectrum) =
            (Spectrum::new(&peaks), Spectrum::beside_eight(&other_peaks));
        Self { peaks, spectrum, other_peaks, other_spectrum }
    }

    /// A period whose harmonics are those of the grid of 8 and of a shorter one gives way to
    /// whichever of the two has more support.
    fn convincing_period(&self) -> Option<f64> {
        let period = self.spectrum.convincing_period()?;
        if period < 9.0 || self.spectrum.support(8.0) <= PLAUSIBLE {
            return Some(period);
        }
        Some(self.other_spectrum.convincing_period().unwrap_or(8.0))
    }

    /// The grid near a period whose edges meet the most peaks, to a fraction of a pixel.
    fn other_grid(&self, rough: f64) -> Grid {
        /// Ends and offsets are tried in steps of a third of a pixel, as far as 0.3 periods.
        const STEP: f64 = 1.0 / 3.0;
        let length = self.other_peaks.len() as f64;
        let reach = (0.3 * rough / STEP / 2.0).ceil() as i32;
        let periods =
            (-reach..=reach).map(|turn| rough * (1.0 + 2.0 * STEP * f64::from(turn) / length));
        let grids = periods.flat_map(|period| {
            (0..(period / STEP).ceil() as u32)
                .map(move |turn| Grid { period, offset: STEP * f64::from(turn) })
        });
        let fits = grids.map(|grid| (grid, self.fit(grid)));
        fits.max_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(Grid::default, |best| best.0)
    }

    /// The sum of the peaks at a grid's edges, through a quadratic spline.
    fn fit(&self, grid: Grid) -> f32 {
        let (mut sum, mut edge) =
            (0.0, grid.offset + if grid.offset < 1.5 { grid.period } else { 0.0 });
        // The peak at index i lies at the place i + 1.
        while let Some(&[before, own, after]) =
            self.other_peaks.get((edge - 1.5) as u32 as usize..).and_then(<[f32]>::first_chunk)
        {
            let across = (edge - 1.5 - f64::from((edge - 1.5) as u32)) as f32;
            let (back, ahead) = ((1.0 - across).powi(2) / 2.0, across * across / 2.0);
            sum += own + back * (before - own) + ahead * (after - own);
            edge += grid.period;
        }
        sum
    }
}

impl Grid {
    /// Takes the profiles across and down.
    pub fn find(profiles: [&Profile; 2]) -> [Option<Self>; 2] {
        let alone = profiles.map(Profile::convincing_period);
        [0, 1].map(|axis| {
            // Far less evidence is needed for the one period that the other direction has.
            let shared = alone[1 - axis]
                .filter(|&period| profiles[axis].spectrum.support(period) > PLAUSIBLE);
            Self::fitted(alone[axis].or(shared)?, &profiles[axis].peaks)
        })
    }

    /// Grids with another period than 8 that may be there, however faint.
    pub fn proposals(profiles: [&Profile; 2]) -> Vec<([Self; 2], f32)> {
        let spectra = profiles.map(|profile| &profile.other_spectrum);
        // A grid is never equally strong all over, so a strong one lends support to periods near it.
        let own: f32 = profiles.iter().map(|profile| profile.spectrum.support(8.0)).sum();
        let apart = if own > STRONG { 2.0 } else { 0.4 };
        let mut periods: Vec<_> = Spectrum::shared_periods(spectra, apart)
            .into_iter()
            .map(|(period, support)| ([period; 2], support))
            .collect();
        // A picture may have been stretched, in one direction or in both.
        let alone = spectra.map(Spectrum::convincing_period);
        let [across, down] = alone.map(|period| period.unwrap_or(8.0));
        if (across / down - 1.0).abs() > 0.02 {
            periods.push(([across, down], 0.0));
        }
        let grid = |profile: &Profile, period: f64| match period == 8.0 {
            true => Self::fitted(period, &profile.peaks).unwrap_or_default(),
            false => profile.other_grid(period),
        };
        periods
            .into_iter()
            .map(|([across, down], support)| {
                ([grid(profiles[0], across), grid(profiles[1], down)], support)
            })
            .collect()
    }

    fn fitted(rough: f64, peaks: &[f32]) -> Option<Self> {
        // A period is known to within what would shift the last edge by a pixel or so.
        let doubt = 0.8 * rough / peaks.len() as f64;
        let round = [1.0, 0.5, 0.2].map(|unit| (rough / unit).round() / unit.recip());
        let period =
            round.into_iter().find(|round| (round - rough).abs() <= doubt).unwrap_or(rough);

        let fit = |grid: &Self| {
            grid.block_starts(peaks.len() + 1)
                .filter_map(|y| peaks.get(y.wrapping_sub(1)))
                .sum::<f32>()
        };
        let parts = if period.fract() == 0.0 { 1.0 } else { 4.0 };
        let offsets = (0..(period * parts) as u32).map(|part| f64::from(part) / parts);
        let grids = offsets.map(|offset| Self { period, offset }).map(|grid| (grid, fit(&grid)));
        grids.max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    pub fn block_starts(self, length: usize) -> impl Iterator<Item = usize> {
        let start = move |index| (self.offset + f64::from(index) * self.period + 0.5) as usize;
        (0u32..).map(start).take_while(move |&start| start < length)
    }

    pub fn in_record(self) -> (f64, u32) {
        let offset = (self.offset + 0.5) as u32;
        (self.period, if f64::from(offset) + 0.5 > self.period { 0 } else { offset })
    }
}

/// The profile less its running median, with the few largest values cut down to the others.
fn peaks(profile: &[u64]) -> Vec<f32> {
    const WINDOW: usize = 9;
    let above_median = |place: usize| {
        let mut window: [u64; WINDOW] = std::array::from_fn(|i| {
            profile[(place + i).saturating_sub(WINDOW / 2).min(profile.len() - 1)]
        });
        window.sort_unstable();
        profile[place] as f32 - window[WINDOW / 2] as f32
    };
    let peaks: Vec<_> = (0..profile.len()).map(above_median).collect();
    let mut sizes: Vec<_> = peaks.iter().map(|peak| peak.abs()).collect();
    let bound = *sizes.select_nth_unstable_by(peaks.len() * 39 / 40, f32::total_cmp).1;
    peaks.into_iter().map(|peak| peak.clamp(-bound, bound)).collect()
}
