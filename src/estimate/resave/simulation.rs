//! Sends a spread of coefficients through the saves of one grid, and sees where they end up.
//!
//! Saves do not simply add their errors. Step 16 and then step 8 loses nothing more, while 10 and
//! then 12 moves most values again. That follows from the steps alone, so it is worked out here,
//! and the network only corrects it.

use jpegauge_parser::internals::vectorized;

use super::super::inputs::{RARE, in_zigzag};
use crate::encoder::Steps;
use crate::math::{Lanes, exp, ln, rounded};
use crate::statistics::ComponentStatistics;

/// The points into which each of the first bins of a histogram is split.
const POINTS_PER_BIN: usize = 6;
const NEAR_BINS: usize = 8;
/// Larger magnitudes are taken in so many runs, each about a third longer than the last.
const FAR_RUNS: usize = 8;
const RUN_ENDS: [usize; FAR_RUNS] = [11, 15, 20, 27, 37, 52, 76, 128];
const POINTS: usize = POINTS_PER_BIN * (NEAR_BINS + FAR_RUNS);

/// Rounding the pixels adds noise with a deviation of 0.29 to each coefficient, which decides ties.
/// These are the middles of its six equally likely parts, in an order unrelated to the points'.
const NOISE: [f32; POINTS_PER_BIN] = [0.06, -0.4, 0.2, -0.2, 0.4, -0.06];

/// Magnitudes of coefficients, with a lane for each frequency in zigzag order.
#[derive(Clone)]
pub struct Simulation {
    points: Vec<Point>,
    saves: usize,
}

#[derive(Clone)]
struct Point {
    share: Lanes,
    original: Lanes,
    now: Lanes,
}

/// Mean square errors.
#[derive(Clone, Copy)]
pub struct Errors {
    pub overall: Lanes,
    /// Against the input of the last save.
    pub last: Lanes,
}

impl Simulation {
    /// Coefficients that have not been saved yet, spread like those of `component`.
    pub fn new(component: &ComponentStatistics) -> Self {
        let steps = in_zigzag(|index| component.steps[index].into());
        let share_of = |magnitudes: std::ops::Range<usize>| {
            let mut shares = [0.0; 64];
            for counts in magnitudes
                .take_while(|&each| each <= component.reach())
                .map(|each| component.zigzag_counts(each))
            {
                shares.iter_mut().zip(counts).for_each(|(share, count)| *share += count as f32);
            }
            shares.map(|count| count / component.blocks.max(1) as f32)
        };
        let (mut points, mut left, mut start) = (Vec::with_capacity(POINTS), [1.0; 64], 0);
        for end in (1..=NEAR_BINS).chain(RUN_ENDS) {
            // The last run takes all that is left. DC values spread evenly over the far ones.
            let mut shares =
                if end == RUN_ENDS[FAR_RUNS - 1] { left } else { share_of(start..end) };
            shares[0] = if start < NEAR_BINS { 0.0 } else { 1.0 / FAR_RUNS as f32 };
            let before = left;
            left.iter_mut().zip(shares).for_each(|(left, share)| *left = (*left - share).max(0.0));
            // Within a near bin, the density falls as it does from this bin to the rest.
            let fall = std::array::from_fn(|place| match start < NEAR_BINS {
                true => ln((before[place] + RARE) / (left[place] + RARE)),
                false => 0.0,
            });
            points.extend(Point::across(start..end, &shares, &fall, &steps));
            start = end;
        }
        Self { points, saves: 0 }
    }

    /// The errors that one more save would leave.
    pub fn errors_after(&self, steps: &Steps) -> Errors {
        let quantizer = Quantizer::new(steps);
        vectorized(
            #[inline(always)]
            || self.errors_through(&quantizer),
        )
    }

    #[inline(always)]
    fn errors_through(&self, quantizer: &Quantizer) -> Errors {
        let mut errors = Errors { overall: [0.0; 64], last: [0.0; 64] };
        for (index, point) in self.points.iter().enumerate() {
            let noise = self.noise(index);
            for place in 0..64 {
                let saved = quantizer.rounded(point.now[place] + noise, place);
                errors.overall[place] +=
                    point.share[place] * (saved - point.original[place]).powi(2);
                errors.last[place] += point.share[place] * (saved - point.now[place]).powi(2);
            }
        }
        errors
    }

    pub fn save(&mut self, steps: &Steps) {
        let quantizer = Quantizer::new(steps);
        for index in 0..POINTS {
            let noise = self.noise(index);
            for (place, now) in self.points[index].now.iter_mut().enumerate() {
                *now = quantizer.rounded(*now + noise, place);
            }
        }
        self.saves += 1;
    }

    #[inline(always)]
    fn noise(&self, point: usize) -> f32 {
        if self.saves == 0 { 0.0 } else { NOISE[(point + self.saves) % POINTS_PER_BIN] }
    }
}

impl Point {
    /// The points of some bins. `fall` is the logarithm of the density's fall across them.
    fn across(
        bins: std::ops::Range<usize>,
        shares: &Lanes,
        fall: &Lanes,
        steps: &Lanes,
    ) -> [Self; POINTS_PER_BIN] {
        let fractions: [f32; POINTS_PER_BIN] =
            std::array::from_fn(|index| (index as f32 + 0.5) / POINTS_PER_BIN as f32);
        let weights = fractions.map(|fraction| fall.map(|fall| exp(-fall * fraction)));
        let totals: Lanes =
            std::array::from_fn(|place| weights.iter().map(|each| each[place]).sum());
        std::array::from_fn(|index| {
            // In a run, each point has a bin of its own, and a place of its own in that bin.
            let bin = (bins.start + bins.len() * index / POINTS_PER_BIN) as f32;
            let within = fractions
                [if bins.len() == 1 { index } else { (5 * index + bins.start) % POINTS_PER_BIN }];
            let magnitude = if bins.start == 0 { within / 2.0 } else { bin - 0.5 + within };
            let original = steps.map(|step| step * magnitude);
            let share =
                std::array::from_fn(|place| shares[place] * weights[index][place] / totals[place]);
            Self { share, original, now: original }
        })
    }
}

struct Quantizer {
    steps: Lanes,
    reciprocals: Lanes,
}

impl Quantizer {
    fn new(steps: &Steps) -> Self {
        let steps = in_zigzag(|index| steps[index].max(1).into());
        Self { steps, reciprocals: steps.map(f32::recip) }
    }

    #[inline(always)]
    fn rounded(&self, value: f32, place: usize) -> f32 {
        rounded(value * self.reciprocals[place]) * self.steps[place]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Values from −20 to 20 in every frequency, all equally often.
    fn evenly_spread(step: u16) -> Simulation {
        let blocks: Vec<_> = (-20..=20).map(|value| [value; 64]).collect();
        Simulation::new(&ComponentStatistics::from_blocks([step; 64], 1, &blocks))
    }

    #[test]
    fn one_save_loses_a_twelfth_of_the_squared_step() {
        let errors = evenly_spread(12).errors_after(&[12; 64]).overall;
        assert!(errors.iter().all(|error| (error - 12.0).abs() < 0.6), "{errors:?}");
    }

    #[test]
    fn a_step_that_divides_the_last_one_loses_nothing_more() {
        let mut simulation = evenly_spread(16);
        simulation.save(&[16; 64]);
        assert_eq!(simulation.errors_after(&[8; 64]).last, [0.0; 64]);
        // Twice the step moves the odd multiples, about half of all, by 16.
        let doubled = simulation.errors_after(&[32; 64]).last[5];
        assert!((doubled - 128.0).abs() < 20.0, "{doubled}");
    }
}
