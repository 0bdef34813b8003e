//! Features from each frequency's histogram. Frequencies are in zigzag order, and the first is
//! the DC differences.

use jpegauge_parser::NATURAL_INDEX;
use jpegauge_parser::internals::vectorized;

use crate::math::{Lanes, ln};
use crate::statistics::ComponentStatistics;

pub const HISTOGRAM_FEATURES: usize = 7;
pub const CHROMA_FEATURES: usize = 4 * CHROMA_BAND_ENDS.len();
pub const CURVATURES: usize = 5;

/// Added to a share before its logarithm is taken: about one block of a training picture.
pub const SHARE_FLOOR: f32 = 2e-4;
/// Likewise for a mean square: less is lost in the rounding of the pixels.
const MEAN_SQUARE_FLOOR: f32 = 0.05;
/// The largest step of the training files, but for a few of libjpeg's worst.
const LARGEST_STEP: u16 = 1024;
/// The zigzag indices at which the bands end. Chroma has little above the lowest frequencies, so
/// those bands are wide.
const CHROMA_BAND_ENDS: [usize; 6] = [1, 3, 6, 15, 28, 64];

// A second difference is mostly noise where its counts are low, or where the histogram is rough at
// 5 and 6 too, as in text. These shrink it towards zero there. They are set by judgement, and the
// network is fitted to what they give.
const COUNT_OF_HALF_WEIGHT: f32 = 150.0;
const ROUGHNESS_WEIGHT: f32 = 20.0;
const LARGEST_CURVATURE: f32 = 0.75;

/// The logarithms of the steps and of the mean squares in units of steps, the share of non-zero
/// values, and the logarithms of the [`tail_shares`].
pub fn of_histograms(component: &ComponentStatistics) -> [Lanes; HISTOGRAM_FEATURES] {
    let [at_least_1, at_least_2, at_least_3, at_least_5] = tail_shares(component);
    [
        logarithms(steps(component), 0.0),
        logarithms(in_zigzag(|i| component.mean_square(i) as f32), SHARE_FLOOR),
        at_least_1,
        logarithms(at_least_1, SHARE_FLOOR),
        logarithms(at_least_2, SHARE_FLOOR),
        logarithms(at_least_3, SHARE_FLOOR),
        logarithms(at_least_5, SHARE_FLOOR),
    ]
}

/// A chroma plane's steps, dequantized mean squares and two tail shares, by bands.
pub fn of_chroma(component: &ComponentStatistics) -> [f32; CHROMA_FEATURES] {
    let (steps, [at_least_1, at_least_2, ..]) = (steps(component), tail_shares(component));
    let mut mean_squares = in_zigzag(|i| component.mean_square(i) as f32);
    mean_squares.iter_mut().zip(steps).for_each(|(mean_square, step)| *mean_square *= step * step);
    let mut features = [0.0; CHROMA_FEATURES];
    let spectra = [
        (steps, 0.0),
        (mean_squares, MEAN_SQUARE_FLOOR),
        (at_least_1, SHARE_FLOOR),
        (at_least_2, SHARE_FLOOR),
    ];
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
    in_zigzag(|i| component.steps[i].clamp(1, LARGEST_STEP).into())
}

/// Second differences of the log histograms of low and of high frequencies, where a value's Huffman
/// size category grows: at 2, 4 and 8. A trellis pushes values back under those bounds, whatever
/// the tables are.
pub fn curvatures(component: &ComponentStatistics) -> [[f32; CURVATURES]; 2] {
    let [mut low, mut high] = [[0.0; 10]; 2];
    for (magnitude, (low, high)) in low.iter_mut().zip(&mut high).enumerate().skip(1) {
        let each = component.zigzag_counts(magnitude);
        *low = each[..16].iter().sum::<u32>() as f32;
        *high = each[16..].iter().sum::<u32>() as f32;
    }
    [low, high].map(|counts| {
        let logs = counts.map(|count| ln(count + 1.0));
        let curvature = |m: usize| logs[m - 1] - 2.0 * logs[m] + logs[m + 1];
        let weight = |m: usize| counts[m] / (counts[m] + COUNT_OF_HALF_WEIGHT);
        let roughness = ROUGHNESS_WEIGHT * weight(7) * (curvature(5) - curvature(6)).powi(2);
        let reliability = |m: usize| weight(m) / (1.0 + roughness);
        [
            curvature(2) * reliability(3),
            curvature(3) * reliability(4),
            curvature(4) * reliability(5),
            (curvature(4) - curvature(3)) * reliability(5),
            (curvature(8) - curvature(7)) * reliability(9),
        ]
        .map(|value| value.clamp(-LARGEST_CURVATURE, LARGEST_CURVATURE))
    })
}

/// The shares of values with a magnitude of at least 1, 2, 3 and 5.
pub fn tail_shares(component: &ComponentStatistics) -> [[f32; 64]; 4] {
    let (mut remaining, mut shares) = ([component.blocks as u32; 64], [[0.0; 64]; 4]);
    let per_block = 1.0 / component.blocks.max(1) as f32;
    remaining[0] = component.dc_differences.total() as u32;
    for magnitude in 0..5 {
        let mut counts = component.zigzag_counts(magnitude);
        counts[0] = component.dc_differences.count_of_magnitude(magnitude as u32);
        for index in 0..64 {
            remaining[index] -= counts[index];
            shares[magnitude.min(3)][index] = remaining[index] as i32 as f32 * per_block;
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

pub fn logarithms<const N: usize>(mut values: [f32; N], floor: f32) -> [f32; N] {
    take_logarithms(&mut values, floor);
    values
}

#[inline(never)]
fn take_logarithms(values: &mut [f32], floor: f32) {
    vectorized(
        #[inline(always)]
        || {
            for value in values {
                *value = ln(*value + floor);
            }
        },
    );
}
