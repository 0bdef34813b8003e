//! The comb that an earlier, coarser quantization leaves in one frequency's histogram.
//!
//! After one save, counts fall with the magnitude. After two, they fall in the same way but gather
//! on the multiples of the first step. Both are fitted by maximum likelihood, with no shape assumed
//! for the fall, and compared. Half the true step leaves no count unexplained either, but it
//! expects teeth where there are none, and so loses.

use jpegauge_parser::internals::vectorized;

use crate::math::ln;
use crate::statistics::Histogram;

/// Shares of the values that may have left the teeth: from the clamping of black letters on white,
/// down to rounding alone.
const STRAY_SHARES: [f32; 3] = [0.7, 0.25, 0.02];
/// Fewer values than this say nothing.
const FEWEST_VALUES: f32 = 8.0;
const LARGEST_MAGNITUDE: usize = 400;

/// Bins are worked on so many at a time, for the vector units.
const GROUP: usize = 16;

const _: () = assert!(LARGEST_MAGNITUDE.is_multiple_of(GROUP));

/// A number for each of a comb's counts, and room to fill up the last group.
type Bins = [f32; LARGEST_MAGNITUDE];

/// Working room, which the thousands of trials in one search share.
pub struct Scratch {
    teeth: Bins,
    weights: Bins,
    logs: Bins,
    pools: Vec<(f32, f32)>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { teeth: [0.0; _], weights: [0.0; _], logs: [0.0; _], pools: Vec::new() }
    }
}

pub struct Comb {
    step: u16,
    /// How far noise between the saves moves a value.
    jitter: f32,
    /// The magnitude of `counts[0]`. Those below it are in the reach of jittered zeros.
    first_magnitude: usize,
    counts: Vec<f32>,
    /// A magnitude whose count clearly exceeds that of a smaller one: a tooth, if there are any.
    peak: Option<usize>,
    /// The log-likelihood of a plain fall.
    plain: f32,
    /// The most evidence that anything could have: that of a model with a parameter for each bin.
    roughness: f32,
}

impl Comb {
    pub fn new(histogram: &Histogram, step: u16, jitter: f32) -> Option<Self> {
        let count = |magnitude: usize| histogram.count_of_magnitude(magnitude as u32) as f32;
        let largest = (histogram.largest_magnitude() as usize).min(LARGEST_MAGNITUDE);
        let peak = first_clear_rise((1..=largest).map(count)).map(|index| index + 1);
        let first_magnitude = (2.3 * jitter / f32::from(step.max(1)) + 1.5) as usize;
        let last_magnitude = largest.min(8 + 4 * peak.unwrap_or(2));
        let counts: Vec<_> = (first_magnitude..=last_magnitude).map(count).collect();
        let plain = falling_fit(counts.iter().map(|&count| (count, 1.0)), &mut Vec::new());
        let roughness = counts.iter().map(|&count| count * ln(count.max(1.0))).sum::<f32>() - plain;
        (step > 0 && counts.iter().sum::<f32>() >= FEWEST_VALUES).then_some(Self {
            step,
            jitter,
            first_magnitude,
            counts,
            peak,
            plain,
            roughness,
        })
    }

    /// The first steps that put a tooth on the peak, each with its [`Comb::evidence`].
    pub fn candidates(&self, scratch: &mut Scratch) -> Vec<(u16, f32)> {
        let Some(peak) = self.peak else { return Vec::new() };
        let (step, centre) = (f32::from(self.step), peak as f32 * f32::from(self.step));
        let reach = step / 2.0 + self.jitter;
        let hits_peak = |&first_step: &u16| {
            let multiple = (centre / f32::from(first_step) + 0.5) as u32;
            multiple <= 8 && ((multiple * u32::from(first_step)) as f32 - centre).abs() < reach
        };
        let first_steps = self.step.saturating_add(1)..=(centre + reach).min(512.0) as u16;
        first_steps
            .filter(hits_peak)
            .map(|first_step| (first_step, self.evidence(first_step, scratch)))
            .collect()
    }

    /// The logarithm of the likelihood ratio between this first step and no earlier save.
    pub fn evidence(&self, first_step: u16, scratch: &mut Scratch) -> f32 {
        if first_step <= self.step.max((2.0 * self.jitter) as u16) {
            return 0.0;
        }
        vectorized(
            #[inline(always)]
            || {
                self.lay_teeth(first_step, &mut scratch.teeth);
                self.fit_teeth(scratch)
            },
        )
    }

    #[inline(always)]
    fn fit_teeth(&self, Scratch { teeth, weights, logs, pools }: &mut Scratch) -> f32 {
        let teeth = &teeth[..self.counts.len().next_multiple_of(GROUP)];
        let mut evidence = f32::MIN;
        for stray in STRAY_SHARES {
            for ((weight, log), tooth) in weights.iter_mut().zip(&mut *logs).zip(teeth) {
                *weight = stray + (1.0 - stray) * tooth;
                *log = ln(*weight);
            }
            let weighted: f32 =
                self.counts.iter().zip(&*logs).map(|(count, log)| count * log).sum();
            let bins = self.counts.iter().copied().zip(weights.iter().copied());
            evidence = evidence.max(weighted + falling_fit(bins, pools) - self.plain);
            // Where blunt teeth fit worse than none, sharp ones fit worse still.
            if evidence <= 0.0 {
                break;
            }
        }
        evidence
    }

    /// How much more each bin catches of the multiples of `first_step` than of an even spread.
    #[inline(always)]
    fn lay_teeth(&self, first_step: u16, teeth: &mut Bins) {
        let (step, spacing) = (f32::from(self.step), f32::from(first_step));
        let share_below = |offset: f32| (0.5 + offset / (2.0 * self.jitter)).clamp(0.0, 1.0);
        let caught =
            |tooth: f32| share_below(step / 2.0 - tooth) - share_below(-step / 2.0 - tooth);
        let groups =
            teeth.as_chunks_mut::<GROUP>().0.iter_mut().take(self.counts.len().div_ceil(GROUP));
        for (first, group) in (self.first_magnitude as i32..).step_by(GROUP).zip(groups) {
            for (magnitude, tooth) in (first..).zip(group) {
                let centre = magnitude as f32 * step;
                let below = (centre / spacing).floor() * spacing - centre;
                *tooth = (caught(below) + caught(below + spacing)) * spacing / step;
            }
        }
    }

    /// Whether `evidence` is beyond chance, and explains most of how the counts rise and fall.
    pub fn is_shown_by(&self, evidence: f32) -> bool {
        evidence > 3.0 && evidence > 0.4 * (self.roughness - self.counts.len() as f32 / 2.0)
    }
}

/// Takes counts with their weights. Finds the rates that never rise and, times the weights, are
/// likeliest to give the counts, by pooling adjacent violators. Returns Σ count · ln(rate).
#[inline(always)]
fn falling_fit(bins: impl Iterator<Item = (f32, f32)>, pools: &mut Vec<(f32, f32)>) -> f32 {
    pools.clear();
    // Most bins join the last pool, so it stays in registers.
    let mut last = (0.0, 0.0);
    for (count, weight) in bins {
        if last.0 * weight > count * last.1 {
            pools.push(last);
            last = (count, weight);
            continue;
        }
        last = (count + last.0, weight + last.1);
        while let Some(earlier) = pools.pop_if(|earlier| earlier.0 * last.1 <= last.0 * earlier.1) {
            last = (last.0 + earlier.0, last.1 + earlier.1);
        }
    }
    pools.extend((last.1 > 0.0).then_some(last));
    pools.iter().map(|&(count, weight)| count * ln(count.max(1.0) / weight)).sum()
}

/// A later rise has to be much clearer to win, since drawn lines leave spikes at large values.
fn first_clear_rise(counts: impl Iterator<Item = f32>) -> Option<usize> {
    let (mut lowest, mut clearest, mut place) = (f32::MAX, 0.0, None);
    for (index, count) in counts.enumerate() {
        let rise = (count - lowest) / (count + lowest + 1.0).sqrt();
        let merit = rise / (index as f32 + 4.0);
        if rise > 2.0 && merit > clearest {
            (clearest, place) = (merit, Some(index));
        }
        lowest = lowest.min(count);
    }
    place
}
