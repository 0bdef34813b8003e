//! The fitted model: the mean of a few small networks. `tools/fit/network.py` defines the same
//! layers in the same order, and `python -m tools.fit` writes the file.
//!
//! A network looks at each frequency alone, sums up the picture, and then, steered by that summary,
//! gives each frequency's error.

use super::features::{CHROMA, Features, OVERALL, PER_FREQUENCY};
use crate::math::{exp, ln, sum8, sum64};

/// Little-endian 16-bit numbers in units of 1/2048.
static MODEL: &[u8] = include_bytes!("model.bin");
const UNIT: f32 = 1.0 / 2048.0;

const LOCAL: usize = 16;
const POOLS: usize = 9;
const WIDE: usize = 80;
const CONTEXT: usize = 48;
const HEAD: usize = 24;
const STEER: usize = HEAD + 64 + 8;
const COLOR: usize = 32;
const MOST_INPUTS: usize = LOCAL * POOLS + OVERALL;

/// A value for each frequency, in zigzag order.
type Spectrum = [f32; 64];

pub struct Prediction {
    /// The mean square error of each frequency.
    pub errors: Spectrum,
    /// The mean square error over RGB; it means nothing without chroma.
    pub rgb: f32,
    /// The expected miss of the PSNR, in dB.
    pub spread: f32,
    /// What makes that the half width of a 90% interval: for most files, mozjpeg's and jpegli's.
    pub interval_factors: [f32; 3],
}

#[inline(always)]
pub fn predict(mut features: Features, mut chroma: [f32; CHROMA]) -> Prediction {
    let mut weights = Weights(MODEL.as_chunks().0);
    let interval_factors = weights.take();
    let log_steps = *features.log_steps();
    let (means, scales) = (weights.take::<PER_FREQUENCY>(), weights.take::<PER_FREQUENCY>());
    for (spectrum, (mean, scale)) in features.frequencies.iter_mut().zip(means.iter().zip(scales)) {
        spectrum.iter_mut().for_each(|value| *value = (*value - mean) * scale);
    }
    weights.standardize(&mut features.overall);
    weights.standardize(&mut chroma);

    let mut sum = Prediction { errors: [0.0; 64], rgb: 0.0, spread: 0.0, interval_factors };
    let mut members = 0.0;
    while !weights.0.is_empty() {
        add_member(&mut sum, &mut weights, &features, &chroma, &log_steps);
        members += 1.0;
    }
    sum.errors
        .iter_mut()
        .chain([&mut sum.rgb, &mut sum.spread])
        .for_each(|value| *value /= members);
    sum
}

#[inline(always)]
fn add_member(
    sum: &mut Prediction,
    weights: &mut Weights,
    features: &Features,
    chroma: &[f32; CHROMA],
    log_steps: &Spectrum,
) {
    let local = weights.by_frequency::<LOCAL>(&features.frequencies, &[0.0; LOCAL], 0.0);
    let mut summary = [0.0; MOST_INPUTS];
    for (pools, unit) in summary.as_chunks_mut::<POOLS>().0.iter_mut().zip(&local) {
        for (pool, eighth) in pools.iter_mut().zip(unit.as_chunks().0) {
            *pool = sum8(eighth) / 8.0;
        }
        pools[8] = unit[0];
    }
    summary[LOCAL * POOLS..].copy_from_slice(&features.overall);
    let wide: [f32; WIDE] = weights.dense(&summary, 0.0);
    let context: [f32; CONTEXT] = weights.dense(&wide, 0.0);
    let steer: [f32; STEER] = weights.dense(&context, f32::MIN);
    let head = weights.by_frequency::<HEAD>(&local, &steer, 0.0);
    let [rounding, energy] = weights.by_frequency(&head, &[steer[HEAD + 64], 0.0], f32::MIN);

    // The error is near the lesser of two: that of uniform rounding, and all the energy there is.
    let mut errors = [0.0; 64];
    for place in 0..64 {
        let per_rounding = 12.0 * exp(-2.0 * log_steps[place] - rounding[place]);
        let per_energy = exp(-3.0 - 2.0 * (energy[place] + steer[HEAD + place]));
        errors[place] = 1.0 / (per_rounding + per_energy);
        sum.errors[place] += errors[place];
    }
    sum.spread += 0.4 * exp(steer[HEAD + 65]);

    let luma = sum64(&errors) / 64.0;
    let mut known = [ln(luma); CONTEXT + 1 + CHROMA];
    known[..CONTEXT].copy_from_slice(&context);
    known[CONTEXT + 1..].copy_from_slice(chroma);
    let color: [f32; COLOR] = weights.dense(&known, 0.0);
    let [luma_gain, chroma_loss] = weights.dense(&color, f32::MIN);
    sum.rgb += luma * exp(luma_gain / 4.0) + exp(2.0 + 2.0 * chroma_loss);
}

/// The numbers not yet used. They are converted as they are read, so that nothing is loaded at
/// start-up. A layer raises its outputs to `floor`: 0 rectifies them.
struct Weights(&'static [[u8; 2]]);

impl Weights {
    #[inline(always)]
    fn rows<const N: usize>(&mut self, count: usize) -> &'static [[[u8; 2]; N]] {
        let (taken, rest) = self.0.split_at(N * count);
        self.0 = rest;
        taken.as_chunks().0
    }

    #[inline(always)]
    fn take<const N: usize>(&mut self) -> [f32; N] {
        let mut values = [0.0; N];
        add_scaled(&mut values, UNIT, &self.rows(1)[0]);
        values
    }

    #[inline(always)]
    fn standardize<const N: usize>(&mut self, values: &mut [f32; N]) {
        let (means, scales) = (self.take::<N>(), self.take::<N>());
        for index in 0..N {
            values[index] = (values[index] - means[index]) * scales[index];
        }
    }

    #[inline(always)]
    fn dense<const N: usize>(&mut self, inputs: &[f32], floor: f32) -> [f32; N] {
        let mut sums = self.take();
        // Rectifying leaves many inputs zero. Listing the others first takes no branch on them.
        let (rows, mut active, mut count) = (self.rows(inputs.len()), [0; MOST_INPUTS], 0);
        for (index, &input) in inputs.iter().enumerate() {
            active[count] = index as u16;
            count += usize::from(input != 0.0);
        }
        for index in active[..count].iter().map(|&index| usize::from(index)) {
            add_scaled(&mut sums, inputs[index] * UNIT, &rows[index]);
        }
        raised(sums, floor)
    }

    /// The same weights for every frequency, each with biases of its own.
    #[inline(always)]
    fn by_frequency<const N: usize>(
        &mut self,
        inputs: &[Spectrum],
        shifts: &[f32],
        floor: f32,
    ) -> [Spectrum; N] {
        let (biases, mut outputs) = (self.rows::<64>(N), [[0.0; 64]; N]);
        for ((output, bias), &shift) in outputs.iter_mut().zip(biases).zip(shifts) {
            let mut sums = [shift; 64];
            add_scaled(&mut sums, UNIT, bias);
            for (input, &[weight]) in inputs.iter().zip(self.rows::<1>(inputs.len())) {
                let weight = f32::from(i16::from_le_bytes(weight)) * UNIT;
                for place in 0..64 {
                    sums[place] += weight * input[place];
                }
            }
            *output = raised(sums, floor);
        }
        outputs
    }
}

#[inline(always)]
fn add_scaled<const N: usize>(sums: &mut [f32; N], factor: f32, row: &[[u8; 2]; N]) {
    for index in 0..N {
        sums[index] += factor * f32::from(i16::from_le_bytes(row[index]));
    }
}

#[inline(always)]
fn raised<const N: usize>(mut values: [f32; N], floor: f32) -> [f32; N] {
    for value in &mut values {
        *value = if *value > floor { *value } else { floor };
    }
    values
}
