//! The period and offset of the block edges, from the spectrum of a gradient profile.

use super::spectrum::Spectrum;

/// The least support for a period that is known from the other direction.
const PLAUSIBLE: f32 = 0.0;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub period: f64,
    /// Where the first block starts.
    offset: f64,
}

impl Default for Grid {
    fn default() -> Self {
        Self { period: 8.0, offset: 0.0 }
    }
}

impl Grid {
    /// Takes a profile for each direction, where `profile[i]` is the gradient between the places
    /// `i` and `i + 1`.
    pub fn find(profiles: [&[u64]; 2]) -> [Option<Self>; 2] {
        let peaks = profiles.map(peaks);
        let spectra = peaks.each_ref().map(|peaks| Spectrum::new(peaks));
        let alone = spectra.each_ref().map(Spectrum::convincing_period);
        [0, 1].map(|axis| {
            // Far less evidence is needed for the one period that the other direction has.
            let shared =
                alone[1 - axis].filter(|&period| spectra[axis].support(period) > PLAUSIBLE);
            Self::fitted(alone[axis].or(shared)?, &peaks[axis])
        })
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
