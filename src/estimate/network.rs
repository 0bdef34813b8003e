//! The network for one save. `tools/fit/network.py` defines the same layers under the same names.
//!
//! It looks at each frequency alone, forms a view of the picture, looks at each site in that
//! light, and sums it all up. The summary then steers the error of each frequency, and gives the rest.

use std::sync::LazyLock;

use super::inputs::{Inputs, OVERALL, PER_FREQUENCY, PER_SITE, Sites};
use super::model::{Dense, Shared, Table, fill, rectified, shift, table};
use crate::math::{Lanes, exp, ln, sum8, sum64};

pub const SUMMARY: usize = 48;
/// Of zigzag places: the DC, and then ever wider bands.
pub const BAND_ENDS: [usize; BANDS] = [1, 3, 6, 10, 15, 28, 43, 64];
pub const BANDS: usize = 8;

const LOCAL: usize = 16;
/// Each local unit is kept for the DC, and as a mean over each eighth of the frequencies.
const POOLS: usize = 9;
const WIDE: usize = 96;
const VIEW: usize = 48;
const SITE_HIDDEN: usize = 24;
const SITE_UNITS: usize = 16;
const JOINT: usize = 64;
const HEAD: usize = 16;
const JUDGE: usize = 48;

const OUTPUTS: [&str; 8] = [
    "distortion",
    "distortion_spread",
    "psnr_spread",
    "luma_gain",
    "chroma_loss",
    "suspicion",
    "trellis",
    "dead_zone",
];

/// What the network makes of one save.
#[derive(Clone)]
pub struct Reading {
    /// The mean square error of each frequency, in zigzag order.
    pub errors: Lanes,
    /// The mean square error over RGB; it means nothing without colour.
    pub rgb_error: f32,
    /// Half the width of the PSNR's 90% interval, in dB.
    pub psnr_spread: f32,
    /// The natural logarithm of 100 less the SSIMULACRA2.
    pub distortion: f32,
    /// Half the width of its 90% interval.
    pub distortion_spread: f32,
    /// Above 0 if the input looks like a cropped or resized JPEG.
    pub suspicion: f32,
    pub summary: [f32; SUMMARY],
}

impl Reading {
    /// The mean square luma error.
    pub fn error(&self) -> f32 {
        sum64(&self.errors) / 64.0
    }
}

struct Network {
    local: Shared<PER_FREQUENCY, LOCAL>,
    local_biases: Table<LOCAL, 64>,
    wide: Dense<{ LOCAL * POOLS + 64 + OVERALL }, WIDE>,
    view: Dense<WIDE, VIEW>,
    site_steering: Dense<VIEW, { SITE_HIDDEN + SITE_UNITS }>,
    site_hidden: Shared<PER_SITE, SITE_HIDDEN>,
    site_units: Shared<SITE_HIDDEN, SITE_UNITS>,
    joint: Dense<{ VIEW + 2 * SITE_UNITS }, JOINT>,
    summary: Dense<JOINT, SUMMARY>,
    head_steering: Dense<SUMMARY, { HEAD + 1 }>,
    energy_steering: Dense<SUMMARY, 64>,
    head: Shared<LOCAL, HEAD>,
    head_biases: Table<HEAD, 64>,
    bounds: Shared<HEAD, 2>,
    rounding_biases: Table<1, 64>,
    judge: Dense<{ SUMMARY + JOINT + BANDS }, JUDGE>,
    outputs: Dense<JUDGE, { OUTPUTS.len() }>,
}

static NETWORK: LazyLock<Network> = LazyLock::new(|| Network {
    local: Shared::load("local"),
    local_biases: table("local.bias", &[]),
    wide: Dense::load("wide"),
    view: Dense::load("view"),
    site_steering: Dense::load("site_steering"),
    site_hidden: Shared::load("site_hidden"),
    site_units: Shared::load("site_units"),
    joint: Dense::load("joint"),
    summary: Dense::load("summary"),
    head_steering: Dense::load("head_steering"),
    energy_steering: Dense::load("energy_steering"),
    head: Shared::load("head"),
    head_biases: table("head.bias", &[]),
    bounds: Shared::load("bounds"),
    rounding_biases: table("bounds.bias", &[]),
    judge: Dense::load("judge"),
    outputs: Dense::with_outputs("outputs", &OUTPUTS),
});

pub fn read(inputs: &Inputs) -> Reading {
    NETWORK.read(inputs)
}

impl Network {
    fn read(&self, inputs: &Inputs) -> Reading {
        let [log_steps, log_energies, ..] = &inputs.frequencies;
        let mut local = *self.local_biases;
        self.local.apply(&inputs.frequencies, &mut local, 0.0);
        let mut pools = [[0.0; POOLS]; LOCAL];
        for (pools, unit) in pools.iter_mut().zip(&local) {
            for (pool, eighth) in pools.iter_mut().zip(unit.as_chunks().0) {
                *pool = sum8(eighth) / 8.0;
            }
            pools[POOLS - 1] = unit[0];
        }
        let wide =
            rectified(self.wide.apply(&[pools.as_flattened(), log_energies, &inputs.overall]));
        let view = rectified(self.view.apply(&[&wide]));
        let sites = self.over_sites(&inputs.sites, &view);
        let joint = rectified(self.joint.apply(&[&view, sites.as_flattened()]));
        let summary = rectified(self.summary.apply(&[&joint]));
        let errors = self.errors(&local, &summary, log_steps);

        let judge = rectified(self.judge.apply(&[&summary, &joint, &log_bands(&errors)]));
        // The last two name the quantizer. Having to do so teaches the network to look at it.
        let [distortion, distortion_spread, psnr_spread, luma_gain, chroma_loss, suspicion, _, _] =
            self.outputs.apply(&[&judge]);
        Reading {
            rgb_error: sum64(&errors) / 64.0 * exp(luma_gain / 4.0) + exp(2.0 * chroma_loss),
            psnr_spread: exp(psnr_spread),
            distortion_spread: exp(distortion_spread),
            errors,
            distortion,
            suspicion,
            summary,
        }
    }

    /// The mean and the root mean square of each unit, since SSIMULACRA2 too takes two norms.
    fn over_sites(&self, sites: &Sites, view: &[f32; VIEW]) -> [[f32; SITE_UNITS]; 2] {
        const SMOOTHING: f32 = 0.01;
        let steering = self.site_steering.apply(&[view]);
        let (mut sums, mut squares) = ([[0.0; 64]; SITE_UNITS], [[0.0; 64]; SITE_UNITS]);
        let (mut hidden, mut units) = ([[0.0; 64]; SITE_HIDDEN], [[0.0; 64]; SITE_UNITS]);
        for (batch, first) in sites.batches.iter().zip((0..).step_by(64)) {
            fill(&mut hidden, &steering);
            self.site_hidden.apply(batch, &mut hidden, 0.0);
            fill(&mut units, &steering[SITE_HIDDEN..]);
            self.site_units.apply(&hidden, &mut units, 0.0);
            for unit in 0..SITE_UNITS {
                for lane in 0..(sites.count - first).min(64) {
                    sums[unit][lane] += units[unit][lane];
                    squares[unit][lane] += units[unit][lane] * units[unit][lane];
                }
            }
        }
        let (mut norms, count) = ([[0.0; SITE_UNITS]; 2], sites.count.max(1) as f32);
        for unit in 0..SITE_UNITS {
            norms[0][unit] = sum64(&sums[unit]) / count;
            norms[1][unit] = (sum64(&squares[unit]) / count + SMOOTHING).sqrt();
        }
        norms
    }

    /// The error is near the lesser of two: that of uniform rounding, and all the energy there is.
    fn errors(&self, local: &[Lanes; LOCAL], summary: &[f32; SUMMARY], log_steps: &Lanes) -> Lanes {
        let steering = self.head_steering.apply(&[summary]);
        let mut head = *self.head_biases;
        shift(&mut head, &steering);
        self.head.apply(local, &mut head, 0.0);
        let mut bounds = [self.rounding_biases[0], self.energy_steering.apply(&[summary])];
        shift(&mut bounds, &steering[HEAD..]);
        self.bounds.apply(&head, &mut bounds, f32::MIN);
        let [rounding, energy] = bounds;
        let mut errors = [0.0; 64];
        for place in 0..64 {
            let per_rounding = 12.0 * exp(-2.0 * log_steps[place] - rounding[place]);
            errors[place] = 1.0 / (per_rounding + exp(-2.0 * energy[place]));
        }
        errors
    }
}

/// The logarithm of the mean error in each band.
pub fn log_bands(errors: &Lanes) -> [f32; BANDS] {
    /// Smaller errors are lost in the rounding of the pixels.
    const LEAST_ERROR: f32 = 0.02;
    let (mut bands, mut start) = ([0.0; BANDS], 0);
    for (band, end) in bands.iter_mut().zip(BAND_ENDS) {
        *band = ln(errors[start..end].iter().sum::<f32>() / (end - start) as f32 + LEAST_ERROR);
        start = end;
    }
    bands
}
