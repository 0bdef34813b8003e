//! What the histograms of the frequencies show. Frequencies are in zigzag order, and the first is
//! the DC differences.

use jpegauge_parser::NATURAL_INDEX;

use crate::math::{Lanes, ln};
use crate::statistics::ComponentStatistics;

pub const HISTOGRAM_FEATURES: usize = 7;
pub const CHROMA_FEATURES: usize = 4 * CHROMA_BAND_ENDS.len();
pub const KINKS: usize = 5;

/// Added to a share before its logarithm is taken: about one block of a training picture.
pub const RARE: f32 = 2e-4;
/// Likewise for a mean square: less is lost in the rounding of the pixels.
const FAINT: f32 = 0.05;
/// The largest step of the training files, but for a few of libjpeg's worst.
const COARSEST: u16 = 1024;
/// Of zigzag places. Chroma has little above the lowest frequencies, so those bands are wide.
const CHROMA_BAND_ENDS: [usize; 6] = [1, 3, 6, 15, 28, 64];

// A bend is mostly chance where it rests on few values, or where the counts also bend at 5 and 6,
// as repeated letters make them. These shrink such bends to nothing. They are set by judgement, and
// the network is fitted to what they give.
const COUNT_OF_HALF_TRUST: f32 = 150.0;
const ROUGHNESS_WEIGHT: f32 = 20.0;
const SHARPEST_KINK: f32 = 0.75;

/// The logarithms of the steps and energies, the share of non-zero values, and the logarithms of
/// the [`tail_shares`].
pub fn of_histograms(component: &ComponentStatistics) -> [Lanes; HISTOGRAM_FEATURES] {
    let [ones, twos, threes, fives] = tail_shares(component);
    [
        logarithms(steps(component), 0.0),
        logarithms(in_zigzag(|i| component.mean_square(i) as f32), RARE),
        ones,
        logarithms(ones, RARE),
        logarithms(twos, RARE),
        logarithms(threes, RARE),
        logarithms(fives, RARE),
    ]
}

/// A chroma plane's steps, energies and two tail shares, by bands.
pub fn of_chroma(component: &ComponentStatistics) -> [f32; CHROMA_FEATURES] {
    let (steps, [ones, twos, ..]) = (steps(component), tail_shares(component));
    let mut energies = in_zigzag(|i| component.mean_square(i) as f32);
    energies.iter_mut().zip(steps).for_each(|(energy, step)| *energy *= step * step);
    let mut features = [0.0; CHROMA_FEATURES];
    let spectra = [(steps, 0.0), (energies, FAINT), (ones, RARE), (twos, RARE)];
    for (bands, (spectrum, floor)) in features.chunks_mut(CHROMA_BAND_ENDS.len()).zip(spectra) {
        let mut start = 0;
        for (band, end) in bands.iter_mut().zip(CHROMA_BAND_ENDS) {
            *band = spectrum[start..end].iter().sum::<f32>() / (end - start) as f32 + floor;
            start = end;
        }
    }
    logarithms(features, 0.0)
}

fn steps(component: &ComponentStatistics) -> Lanes {
    in_zigzag(|i| component.steps[i].clamp(1, COARSEST).into())
}

/// How the histograms of low and of high frequencies bend where a value's code grows by a bit: at
/// 2, 4 and 8. A trellis pushes values back under those bounds, whatever the tables are.
pub fn kinks(component: &ComponentStatistics) -> [[f32; KINKS]; 2] {
    let [mut low, mut high] = [[0.0; 10]; 2];
    for (magnitude, (low, high)) in low.iter_mut().zip(&mut high).enumerate().skip(1) {
        let each = component.zigzag_counts(magnitude);
        *low = each[..16].iter().sum::<u32>() as f32;
        *high = each[16..].iter().sum::<u32>() as f32;
    }
    [low, high].map(|counts| {
        let logs = counts.map(|count| ln(count + 1.0));
        let bend = |m: usize| logs[m - 1] - 2.0 * logs[m] + logs[m + 1];
        let weight = |m: usize| counts[m] / (counts[m] + COUNT_OF_HALF_TRUST);
        let roughness = ROUGHNESS_WEIGHT * weight(7) * (bend(5) - bend(6)).powi(2);
        let trust = |m: usize| weight(m) / (1.0 + roughness);
        [
            bend(2) * trust(3),
            bend(3) * trust(4),
            bend(4) * trust(5),
            (bend(4) - bend(3)) * trust(5),
            (bend(8) - bend(7)) * trust(9),
        ]
        .map(|kink| kink.clamp(-SHARPEST_KINK, SHARPEST_KINK))
    })
}

/// The shares of values with a magnitude of at least 1, 2, 3 and 5.
pub fn tail_shares(component: &ComponentStatistics) -> [[f32; 64]; 4] {
    let (mut left, mut shares) = ([component.blocks as u32; 64], [[0.0; 64]; 4]);
    let per_block = 1.0 / component.blocks.max(1) as f32;
    left[0] = component.dc_differences.total() as u32;
    for magnitude in 0..5 {
        let mut counts = component.zigzag_counts(magnitude);
        counts[0] = component.dc_differences.count_of_magnitude(magnitude as u32);
        for place in 0..64 {
            left[place] -= counts[place];
            shares[magnitude.min(3)][place] = left[place] as i32 as f32 * per_block;
        }
    }
    shares
}

pub fn in_zigzag(at_index: impl Fn(usize) -> f32) -> [f32; 64] {
    let mut values = [0.0; 64];
    for (value, index) in values.iter_mut().zip(NATURAL_INDEX) {
        *value = at_index(usize::from(index) % 64);
    }
    values
}

#[inline(never)]
pub fn logarithms<const N: usize>(mut values: [f32; N], floor: f32) -> [f32; N] {
    for value in &mut values {
        *value = ln(*value + floor);
    }
    values
}
