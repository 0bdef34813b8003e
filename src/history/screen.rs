//! A look at all of a file's histograms at once, which spares most single saves the search.
//!
//! After one save a histogram falls, and sags as it does so. A coarser earlier save makes it rise
//! again; a finer one makes some counts stand above their neighbours' geometric mean.

use jpegauge_parser::NATURAL_INDEX;
use jpegauge_parser::internals::vectorized;

use crate::statistics::ComponentStatistics;

/// A rise counts if it exceeds a factor by so many standard deviations, and so many histograms must
/// have one. Chance gives smaller ones among the hundreds of bins of a fine save.
const LEAST_RISE: f32 = 1.5;
const CLEAR_RISE: f32 = 4.0;
const FEWEST_RISING: usize = 4;

/// Bumps are looked for in the first zigzag places, up to a magnitude. Each counts by how far it
/// exceeds so many standard deviations, and their sum has to reach a limit. These were chosen on
/// training photos, where a lower limit finds hardly more, and one libjpeg file in ten passes.
const BUMPY_PLACES: usize = 16;
const LAST_BUMP: usize = 8;
const CLEAR_BUMP: f32 = 2.0;
const BUMPY: f32 = 3.5;

/// Whether the histograms are worth a search. Drawn lines and some encoders pass too.
pub fn passes(component: &ComponentStatistics) -> bool {
    vectorized(
        #[inline(always)]
        || bumps(component) >= BUMPY || rising_histograms(component) >= FEWEST_RISING,
    )
}

/// Larger magnitudes are pooled into wider bins, since their counts are low and their teeth wide.
#[inline(always)]
fn rising_histograms(component: &ComponentStatistics) -> usize {
    /// What is beyond the dense counts is taken for one bin of this width.
    const LAST_WIDTH: usize = 64;
    let (mut lowest, mut its_variance, mut rises) = ([f32::MAX; 64], [0.0; 64], [0u32; 64]);
    let mut look_at = |counts: &[u32; 64], width: usize| {
        let scale = (width as f32).recip();
        for place in 0..64 {
            let density = counts[place] as i32 as f32 * scale;
            let (rise, variance) =
                ((density - LEAST_RISE * lowest[place]).max(0.0), density * scale);
            let limit = CLEAR_RISE * CLEAR_RISE * (variance + its_variance[place]);
            rises[place] |= u32::from(rise * rise > limit);
            let is_lowest = density < lowest[place];
            its_variance[place] = if is_lowest { variance } else { its_variance[place] };
            lowest[place] = if is_lowest { density } else { lowest[place] };
        }
    };
    let mut beyond = component.zigzag_counts(0).map(|zeros| component.blocks as u32 - zeros);
    let mut first = 1;
    while first <= component.reach() {
        let (width, mut counts) = (1 + first / 8, [0; 64]);
        for magnitude in first..(first + width).min(component.reach() + 1) {
            let more = component.zigzag_counts(magnitude);
            counts.iter_mut().zip(more).for_each(|(count, more)| *count += more);
        }
        look_at(&counts, width);
        beyond.iter_mut().zip(counts).for_each(|(beyond, count)| *beyond -= count);
        first += width;
    }
    look_at(&beyond, LAST_WIDTH);
    rises[1..].iter().sum::<u32>() as usize
}

/// On the scale of square roots every count has a variance of ¼, so a count less the mean of two
/// others has one of ⅜.
#[inline(always)]
fn bumps(component: &ComponentStatistics) -> f32 {
    let mut roots = [[0.0; BUMPY_PLACES]; LAST_BUMP + 1];
    for (magnitude, roots) in (1..).zip(&mut roots) {
        for (root, count) in roots.iter_mut().zip(component.zigzag_counts(magnitude)) {
            *root = (count as i32 as f32 + 0.5).sqrt();
        }
    }
    let mut sums = [0.0; BUMPY_PLACES];
    for [before, middle, after] in roots.array_windows() {
        for place in 0..BUMPY_PLACES {
            let excess = middle[place] - (before[place] * after[place]).sqrt();
            sums[place] += (excess / 0.375f32.sqrt() - CLEAR_BUMP).max(0.0);
        }
    }
    // A step that is finer than 2 leaves no teeth.
    let is_coarse = |&place: &usize| component.steps[usize::from(NATURAL_INDEX[place])] > 2;
    (1..BUMPY_PLACES).filter(is_coarse).map(|place| sums[place]).sum()
}
