//! The network for a series of saves. `tools/fit/resaves.py` defines the same layers.
//!
//! It starts from the reading of the coarsest save and from the simulation, and corrects them for
//! what neither knows: clamping, colour conversion, a trellis, resizing, and how errors look together.

use std::sync::LazyLock;

use super::super::model::{Dense, Shared, fill, rectified};
use super::super::network::{BANDS, Reading, SUMMARY, log_bands};
use super::{CIRCUMSTANCES, Ending, PER_FREQUENCY, Series};
use crate::math::{Lanes, exp, ln, sum64};

const WIDE: usize = 64;
const NARROW: usize = 48;
const HIDDEN: usize = 12;
const OUTPUTS: [&str; 4] = ["distortion", "distortion_spread", "overall", "psnr_spread"];

/// Rounding the pixels before and after a save leaves an error of about this much.
const PIXEL_ROUNDING: f32 = 0.1;

pub struct Verdict {
    /// The mean square luma error through all saves.
    pub overall_error: f32,
    /// As in a [`Reading`].
    pub distortion: f32,
    pub distortion_spread: f32,
    pub psnr_spread: f32,
    narrow: [f32; NARROW],
}

pub struct Network {
    wide: Dense<{ 2 * (SUMMARY + 2) + 2 * BANDS + CIRCUMSTANCES }, WIDE>,
    narrow: Dense<WIDE, NARROW>,
    outputs: Dense<NARROW, { OUTPUTS.len() }>,
    steering: Dense<NARROW, { HIDDEN + 1 }>,
    hidden: Shared<{ PER_FREQUENCY + 2 }, HIDDEN>,
    gain: Shared<HIDDEN, 1>,
}

pub static NETWORK: LazyLock<Network> = LazyLock::new(|| Network {
    wide: Dense::load("series_wide"),
    narrow: Dense::load("series_narrow"),
    outputs: Dense::with_outputs("series_outputs", &OUTPUTS),
    steering: Dense::load("series_steering"),
    hidden: Shared::load("series_hidden"),
    gain: Shared::load("series_gain"),
});

impl Network {
    /// `base` is the reading of the coarsest steps. A save that is only planned has no `ending`.
    pub fn judge(&self, series: &Series, base: &Reading, ending: Option<&Ending>) -> Verdict {
        let mut overall = base.errors;
        for (error, added) in overall.iter_mut().zip(series.added) {
            *error = (*error + added).max(*error / 2.0);
        }
        let (summary, distortion, error) = match ending {
            Some(ending) => (ending.summary, ending.distortion, ending.error),
            None => ([0.0; SUMMARY], 0.0, 0.0),
        };
        let wide = rectified(self.wide.apply(&[
            &base.summary,
            &[base.distortion, ln(base.error() + PIXEL_ROUNDING)],
            &summary,
            &[distortion, ln(error + PIXEL_ROUNDING)],
            &log_bands(&base.errors),
            &log_bands(&overall),
            &series.circumstances,
        ]));
        let narrow = rectified(self.narrow.apply(&[&wide]));
        let [distortion, distortion_spread, gain, psnr_spread] = self.outputs.apply(&[&narrow]);
        let afterwards = if series.is_moved { error } else { 0.0 };
        Verdict {
            overall_error: sum64(&overall) / 64.0 * exp(gain) + afterwards,
            distortion: base.distortion + distortion,
            distortion_spread: exp(distortion_spread),
            psnr_spread: exp(psnr_spread),
            narrow,
        }
    }

    /// The mean square error of each frequency in the last save, whose own reading is `last`.
    pub fn last_errors(
        &self,
        series: &Series,
        verdict: &Verdict,
        base: &Reading,
        last: &Reading,
    ) -> Lanes {
        let mut inputs = [[0.0; 64]; PER_FREQUENCY + 2];
        inputs[..PER_FREQUENCY].copy_from_slice(&series.frequencies);
        for (input, reading) in inputs[PER_FREQUENCY..].iter_mut().zip([base, last]) {
            let pairs = reading.errors.iter().zip(series.frequencies[0]);
            for (input, (error, log_step)) in input.iter_mut().zip(pairs) {
                *input = ln(error + PIXEL_ROUNDING) - 2.0 * log_step;
            }
        }
        let steering = self.steering.apply(&[&verdict.narrow]);
        let (mut hidden, mut gains) = ([[0.0; 64]; HIDDEN], [[steering[HIDDEN]; 64]]);
        fill(&mut hidden, &steering);
        self.hidden.apply(&inputs, &mut hidden, 0.0);
        self.gain.apply(&hidden, &mut gains, f32::MIN);
        std::array::from_fn(|place| (series.last[place] + PIXEL_ROUNDING) * exp(gains[0][place]))
    }
}
