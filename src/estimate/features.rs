//! The model's inputs. The fitting tool reads them from here too, so there is no second copy.

use jpegauge_parser::{Frame, NATURAL_INDEX};

use super::blocks::{self, CLASSES};
use crate::encoder::Family;
use crate::math::{ln, sum8};
use crate::statistics::ComponentStatistics;

pub const PER_FREQUENCY: usize = 7 + CLASSES;
pub const OVERALL: usize = 4 + 2 * KINKS + blocks::FEATURES;
pub const CHROMA: usize = 2 + 2 * 3 * CHROMA_BANDS;

const CHROMA_BANDS: usize = 6;
const KINKS: usize = 5;
/// Added to a share before its logarithm is taken: about one block of a training picture.
const RARE: f32 = 2e-4;

/// The inputs for one plane. Frequencies are in zigzag order, and the first is the DC differences.
pub struct Features {
    pub frequencies: [[f32; 64]; PER_FREQUENCY],
    pub overall: [f32; OVERALL],
}

impl Features {
    #[inline(always)]
    pub fn new(component: &ComponentStatistics, family: Family) -> Self {
        let mut frequencies = [[0.0; 64]; PER_FREQUENCY];
        let [log_step, log_energy, nonzero, tails @ ..] = &mut frequencies;
        let (tails, by_class) = tails.split_at_mut(4);
        let shares = tail_shares(component);
        *nonzero = shares[0];
        *log_step = logarithms(in_zigzag(|i| component.steps[i].clamp(1, 1024).into()), 0.0);
        *log_energy = logarithms(in_zigzag(|i| component.mean_square(i) as f32), RARE);
        for (feature, shares) in tails.iter_mut().zip(shares) {
            *feature = logarithms(shares, RARE);
        }
        let sampled = blocks::describe(component);
        for (feature, shares) in by_class.iter_mut().zip(&sampled.nonzero_shares) {
            *feature = logarithms(in_zigzag(|i| if i == 0 { 0.0 } else { shares[i] }), 10.0 * RARE);
        }

        let families = [Family::Mozjpeg, Family::Jpegli, Family::Ffmpeg];
        let families = families.map(|each| f32::from(u8::from(each == family)));
        let size = ln(component.blocks.clamp(128, 4096) as f32);
        let overall =
            families.into_iter().chain([size]).chain(kinks(component).into_iter().flatten());
        Self { frequencies, overall: exactly(overall.chain(sampled.overall)) }
    }

    pub fn log_steps(&self) -> &[f32; 64] {
        &self.frequencies[0]
    }
}

/// What the estimate over RGB needs besides: the subsampling, and each chroma plane by bands.
#[inline(always)]
pub fn chroma(frame: &Frame, [cb, cr]: &[ComponentStatistics; 2]) -> [f32; CHROMA] {
    let (luma, chroma) = (&frame.components[0], &frame.components[1]);
    let ratios = [
        f32::from(luma.horizontal_sampling) / f32::from(chroma.horizontal_sampling),
        f32::from(luma.vertical_sampling) / f32::from(chroma.vertical_sampling),
    ];
    let bands = [chroma_bands(cb), chroma_bands(cr)];
    let ratios = ratios.map(|ratio| ln(ratio.clamp(1.0, 2.0)));
    exactly(ratios.into_iter().chain(bands.as_flattened().as_flattened().iter().copied()))
}

#[inline(always)]
fn chroma_bands(component: &ComponentStatistics) -> [[f32; CHROMA_BANDS]; 3] {
    let by_band = |x: [f32; 64], floor: f32| {
        let eighth = |index: usize| sum8(&x.as_chunks().0[index]) / 8.0;
        let highest = (eighth(4) + eighth(5) + eighth(6) + eighth(7)) / 4.0;
        let low = (x[3] + x[4] + x[5] + x[6] + x[7]) / 5.0;
        [x[0], x[1].midpoint(x[2]), low, eighth(1), eighth(2).midpoint(eighth(3)), highest]
            .map(|mean| ln(mean + floor))
    };
    let steps = in_zigzag(|i| component.steps[i].clamp(1, 1024).into());
    let mut energies = in_zigzag(|i| component.mean_square(i) as f32);
    energies.iter_mut().zip(steps).for_each(|(energy, step)| *energy *= step * step);
    [by_band(steps, 0.0), by_band(energies, 0.05), by_band(tail_shares(component)[0], RARE)]
}

/// How the histograms of low and of high frequencies bend where a value's code grows by a bit: at
/// 2, 4 and 8. A trellis pushes values back under those bounds, whatever the tables are.
#[inline(always)]
fn kinks(component: &ComponentStatistics) -> [[f32; KINKS]; 2] {
    let [mut low, mut high] = [[0.0; 10]; 2];
    for (magnitude, (low, high)) in low.iter_mut().zip(&mut high).enumerate().skip(1) {
        let each = component.zigzag_counts(magnitude);
        *low = each[..16].iter().sum::<u32>() as f32;
        *high = each[16..].iter().sum::<u32>() as f32;
    }
    [low, high].map(|counts| {
        let logs = counts.map(|count| ln(count + 1.0));
        let bend = |m: usize| logs[m - 1] - 2.0 * logs[m] + logs[m + 1];
        // A bend is mostly chance where it rests on few values, or where the counts also bend at 5
        // and 6, as repeated letters make them. It is then shrunk to nothing.
        let roughness = 20.0 * counts[7] / (counts[7] + 150.0) * (bend(5) - bend(6)).powi(2);
        let trust = |m: usize| counts[m] / (counts[m] + 150.0) / (1.0 + roughness);
        [
            bend(2) * trust(3),
            bend(3) * trust(4),
            bend(4) * trust(5),
            (bend(4) - bend(3)) * trust(5),
            (bend(8) - bend(7)) * trust(9),
        ]
        .map(|kink| (4.0 * kink).clamp(-3.0, 3.0))
    })
}

/// The shares of values with a magnitude of at least 1, 2, 3 and 5.
#[inline(always)]
fn tail_shares(component: &ComponentStatistics) -> [[f32; 64]; 4] {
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

#[inline(always)]
fn in_zigzag(at_index: impl Fn(usize) -> f32) -> [f32; 64] {
    let mut values = [0.0; 64];
    for (value, index) in values.iter_mut().zip(NATURAL_INDEX) {
        *value = at_index(usize::from(index) % 64);
    }
    values
}

#[inline(always)]
fn logarithms(mut values: [f32; 64], floor: f32) -> [f32; 64] {
    for value in &mut values {
        *value = ln(*value + floor);
    }
    values
}

/// The values as an array, whose length they must have.
pub(super) fn exactly<const N: usize>(values: impl Iterator<Item = f32>) -> [f32; N] {
    let (mut array, mut length) = ([0.0; N], 0);
    values.for_each(|value| {
        array[length] = value;
        length += 1;
    });
    assert_eq!(length, N);
    array
}
