//! The network for one save. `tools/fit/network.py` defines the same layers under the same names.
//!
//! A pointwise layer encodes each frequency. Its pooled units and the global features give a
//! context vector, which conditions a small network over the block pairs. The context and the
//! pooled pairs give the file's embedding, from which one head predicts each frequency's error and
//! another the scalar outputs. A forensic branch tells what the picture went through before the
//! save. To condition a layer is to add a linear function of a vector to its biases.

use std::sync::LazyLock;

use jpegauge_parser::internals::vectorized;

use super::features::{Features, GLOBAL, PER_FREQUENCY, PER_PAIR, PairFeatures};
use super::layers::{Dense, Matrix, Pointwise, add_biases, broadcast, matrix, relu};
use crate::math::{Lanes, exp, ln, sum8, sum64};

pub const EMBEDDING: usize = 64;
/// The zigzag indices at which the bands end: the DC, and then ever wider ones.
pub const BAND_ENDS: [usize; BANDS] = [1, 3, 6, 10, 15, 28, 43, 64];
pub const BANDS: usize = 8;

const FREQUENCY_UNITS: usize = 16;
/// Each frequency unit is pooled into its mean over each eighth of the frequencies, and its DC
/// value.
const POOLS: usize = 9;
const CONTEXT_HIDDEN: usize = 128;
const CONTEXT: usize = 64;
const PAIR_HIDDEN: usize = 24;
const PAIR_UNITS: usize = 16;
const JOINT: usize = 80;
const ERROR_HIDDEN: usize = 16;
const OUTPUT_HIDDEN: usize = 48;
const FORENSIC_HIDDEN: usize = 64;
const FORENSIC_UNITS: usize = 64;

/// In dB, times the probability of a dead zone, whose width a file shows only poorly. Without it,
/// the intervals of guetzli, `shrink` and jpegli with Annex K's tables hold 78 to 86% in
/// cross-validation. The figure is a judgement.
const DEAD_ZONE_WIDENING: f32 = 0.2;

const OUTPUTS: [&str; 7] = [
    "log_distortion",
    "log_distortion_half_width",
    "psnr_half_width",
    "luma_to_rgb",
    "chroma_error",
    "trellis",
    "dead_zone",
];
const FORENSIC_OUTPUTS: [&str; 9] = [
    "non_aligned_logit",
    "log_enlargement",
    "codec_logit",
    "palette_logit",
    "jpeg_logit",
    "log_added_distortion",
    "earlier_log_distortion_half_width",
    "log_added_error",
    "earlier_psnr_half_width",
];

/// The network's outputs for a file that is taken to be saved once.
#[derive(Clone)]
pub struct Prediction {
    /// The mean square error of each frequency, in zigzag order.
    pub errors: Lanes,
    /// The mean square error over RGB; it means nothing without colour.
    pub rgb_error: f32,
    /// Half the width of the PSNR's 90% interval, in dB.
    pub psnr_half_width: f32,
    /// The natural logarithm of 100 less the SSIMULACRA2.
    pub log_distortion: f32,
    /// Half the width of its 90% interval.
    pub log_distortion_half_width: f32,
    /// Above 0 if the encoder's input looks like a cropped or resized JPEG.
    pub non_aligned_logit: f32,
    /// How many times wider the picture is than its detail needs; at least 1.
    pub enlargement: f32,
    pub earlier: EarlierPrediction,
    /// The last hidden layer before the heads.
    pub embedding: [f32; EMBEDDING],
}

/// The probability of each kind of loss before the save, and its size if there was one.
#[derive(Clone)]
pub struct EarlierPrediction {
    pub codec: f32,
    pub palette: f32,
    /// A save with the same tables, or on another grid.
    pub jpeg: f32,
    /// What it adds to the square of 100 less the SSIMULACRA2.
    pub added_squared_distortion: f32,
    /// What it adds to the mean square luma error.
    pub added_error: f32,
    /// Of the whole loss, this one included.
    pub log_distortion_half_width: f32,
    pub psnr_half_width: f32,
}

impl EarlierPrediction {
    pub fn any(&self) -> f32 {
        self.codec + self.palette + self.jpeg
    }
}

impl Prediction {
    /// The mean square luma error.
    pub fn error(&self) -> f32 {
        sum64(&self.errors) / 64.0
    }
}

struct SaveNetwork {
    frequency_units: Pointwise<PER_FREQUENCY, FREQUENCY_UNITS>,
    frequency_biases: Matrix<FREQUENCY_UNITS, 64>,
    context_hidden: Dense<{ FREQUENCY_UNITS * POOLS + 64 + GLOBAL }, CONTEXT_HIDDEN>,
    context: Dense<CONTEXT_HIDDEN, CONTEXT>,
    pair_conditioning: Dense<CONTEXT, { PAIR_HIDDEN + PAIR_UNITS }>,
    pair_hidden: Pointwise<PER_PAIR, PAIR_HIDDEN>,
    pair_units: Pointwise<PAIR_HIDDEN, PAIR_UNITS>,
    joint: Dense<{ CONTEXT + 2 * PAIR_UNITS }, JOINT>,
    embedding: Dense<JOINT, EMBEDDING>,
    error_conditioning: Dense<EMBEDDING, { ERROR_HIDDEN + 1 }>,
    deviation_conditioning: Dense<EMBEDDING, 64>,
    error_hidden: Pointwise<FREQUENCY_UNITS, ERROR_HIDDEN>,
    error_biases: Matrix<ERROR_HIDDEN, 64>,
    error_limits: Pointwise<ERROR_HIDDEN, 2>,
    rounding_biases: Matrix<1, 64>,
    output_hidden: Dense<{ EMBEDDING + JOINT + BANDS }, OUTPUT_HIDDEN>,
    outputs: Dense<OUTPUT_HIDDEN, { OUTPUTS.len() }>,
    forensic_hidden: Dense<{ CONTEXT + GLOBAL }, FORENSIC_HIDDEN>,
    forensic_units: Dense<{ FORENSIC_HIDDEN + JOINT + BANDS }, FORENSIC_UNITS>,
    forensic_outputs: Dense<FORENSIC_UNITS, { FORENSIC_OUTPUTS.len() }>,
}

static NETWORK: LazyLock<SaveNetwork> = LazyLock::new(|| SaveNetwork {
    frequency_units: Pointwise::load("frequency_units"),
    frequency_biases: matrix("frequency_units.bias", &[]),
    context_hidden: Dense::load("context_hidden"),
    context: Dense::load("context"),
    pair_conditioning: Dense::load("pair_conditioning"),
    pair_hidden: Pointwise::load("pair_hidden"),
    pair_units: Pointwise::load("pair_units"),
    joint: Dense::load("joint"),
    embedding: Dense::load("embedding"),
    error_conditioning: Dense::load("error_conditioning"),
    deviation_conditioning: Dense::load("deviation_conditioning"),
    error_hidden: Pointwise::load("error_hidden"),
    error_biases: matrix("error_hidden.bias", &[]),
    error_limits: Pointwise::load("error_limits"),
    rounding_biases: matrix("error_limits.bias", &[]),
    output_hidden: Dense::load("output_hidden"),
    outputs: Dense::with_outputs("outputs", &OUTPUTS),
    forensic_hidden: Dense::load("forensic_hidden"),
    forensic_units: Dense::load("forensic_units"),
    forensic_outputs: Dense::with_outputs("forensic_outputs", &FORENSIC_OUTPUTS),
});

pub fn predict(inputs: &Features) -> Prediction {
    vectorized(
        #[inline(always)]
        || NETWORK.predict(inputs),
    )
}

impl SaveNetwork {
    #[inline(always)]
    fn predict(&self, inputs: &Features) -> Prediction {
        let [log_steps, log_mean_squares, ..] = &inputs.frequencies;
        let mut frequency_units = *self.frequency_biases;
        self.frequency_units.apply(&inputs.frequencies, &mut frequency_units, 0.0);
        let mut pools = [[0.0; POOLS]; FREQUENCY_UNITS];
        for (pools, unit) in pools.iter_mut().zip(&frequency_units) {
            for (pool, eighth) in pools.iter_mut().zip(unit.as_chunks().0) {
                *pool = sum8(eighth) / 8.0;
            }
            pools[POOLS - 1] = unit[0];
        }
        let context_hidden = relu(self.context_hidden.apply(&[
            pools.as_flattened(),
            log_mean_squares,
            &inputs.global,
        ]));
        let context = relu(self.context.apply(&[&context_hidden]));
        let pairs = self.pooled_pairs(&inputs.pairs, &context);
        let joint = relu(self.joint.apply(&[&context, pairs.as_flattened()]));
        let embedding = relu(self.embedding.apply(&[&joint]));
        let errors = self.errors(&frequency_units, &embedding, log_steps);

        let bands = log_bands(&errors);
        let forensic_hidden = relu(self.forensic_hidden.apply(&[&context, &inputs.global]));
        let forensic_units = relu(self.forensic_units.apply(&[&forensic_hidden, &joint, &bands]));
        let [non_aligned_logit, log_enlargement, earlier @ ..] =
            self.forensic_outputs.apply(&[&forensic_units]);

        let output_hidden = relu(self.output_hidden.apply(&[&embedding, &joint, &bands]));
        // The last two are logits that classify the quantizer. Only the fit uses the trellis's.
        let [
            log_distortion,
            log_distortion_half_width,
            psnr_half_width,
            luma_to_rgb,
            chroma_error,
            _,
            dead_zone,
        ] = self.outputs.apply(&[&output_hidden]);
        Prediction {
            // The divisor and the factor only scale the outputs for training.
            rgb_error: sum64(&errors) / 64.0 * exp(luma_to_rgb / 4.0) + exp(2.0 * chroma_error),
            psnr_half_width: exp(psnr_half_width) + DEAD_ZONE_WIDENING / (1.0 + exp(-dead_zone)),
            log_distortion_half_width: exp(log_distortion_half_width),
            errors,
            log_distortion,
            non_aligned_logit,
            enlargement: exp(log_enlargement).max(1.0),
            earlier: earlier_prediction(earlier),
            embedding,
        }
    }

    /// The mean and the root mean square of each unit over the block pairs. SSIMULACRA2 too pools
    /// its error maps by two norms.
    #[inline(always)]
    fn pooled_pairs(
        &self,
        pairs: &PairFeatures,
        context: &[f32; CONTEXT],
    ) -> [[f32; PAIR_UNITS]; 2] {
        /// Keeps the root's gradient finite in training.
        const SMOOTHING: f32 = 0.01;
        let conditioning = self.pair_conditioning.apply(&[context]);
        let (mut sums, mut squares) = ([[0.0; 64]; PAIR_UNITS], [[0.0; 64]; PAIR_UNITS]);
        let (mut hidden, mut units) = ([[0.0; 64]; PAIR_HIDDEN], [[0.0; 64]; PAIR_UNITS]);
        for (batch, first) in pairs.batches.iter().zip((0..).step_by(64)) {
            broadcast(&mut hidden, &conditioning);
            self.pair_hidden.apply(batch, &mut hidden, 0.0);
            broadcast(&mut units, &conditioning[PAIR_HIDDEN..]);
            self.pair_units.apply(&hidden, &mut units, 0.0);
            for unit in 0..PAIR_UNITS {
                for lane in 0..(pairs.count - first).min(64) {
                    sums[unit][lane] += units[unit][lane];
                    squares[unit][lane] += units[unit][lane] * units[unit][lane];
                }
            }
        }
        let (mut norms, count) = ([[0.0; PAIR_UNITS]; 2], pairs.count.max(1) as f32);
        for unit in 0..PAIR_UNITS {
            norms[0][unit] = sum64(&sums[unit]) / count;
            norms[1][unit] = (sum64(&squares[unit]) / count + SMOOTHING).sqrt();
        }
        norms
    }

    /// The error is a smooth minimum of two limits: q²/12 times a learned factor, and the
    /// frequency's predicted variance. The network gives the logarithms of that factor and of the
    /// standard deviation.
    #[inline(always)]
    fn errors(
        &self,
        frequency_units: &[Lanes; FREQUENCY_UNITS],
        embedding: &[f32; EMBEDDING],
        log_steps: &Lanes,
    ) -> Lanes {
        let conditioning = self.error_conditioning.apply(&[embedding]);
        let mut error_hidden = *self.error_biases;
        add_biases(&mut error_hidden, &conditioning);
        self.error_hidden.apply(frequency_units, &mut error_hidden, 0.0);
        let mut error_limits =
            [self.rounding_biases[0], self.deviation_conditioning.apply(&[embedding])];
        add_biases(&mut error_limits, &conditioning[ERROR_HIDDEN..]);
        self.error_limits.apply(&error_hidden, &mut error_limits, f32::MIN);
        let [log_factors, log_deviations] = error_limits;
        let mut errors = [0.0; 64];
        for index in 0..64 {
            let inverse_rounding_error = 12.0 * exp(-2.0 * log_steps[index] - log_factors[index]);
            errors[index] = 1.0 / (inverse_rounding_error + exp(-2.0 * log_deviations[index]));
        }
        errors
    }
}

/// The first two logits are against neither, and the third is on condition of neither.
fn earlier_prediction(outputs: [f32; 7]) -> EarlierPrediction {
    let [codec, palette, jpeg, distortion, log_distortion_half_width, added_error, psnr_half_width] =
        outputs.map(exp);
    let all = 1.0 + codec + palette;
    EarlierPrediction {
        codec: codec / all,
        palette: palette / all,
        jpeg: jpeg / (1.0 + jpeg) / all,
        added_squared_distortion: distortion * distortion,
        added_error,
        log_distortion_half_width,
        psnr_half_width,
    }
}

/// The logarithm of the mean error in each band.
pub fn log_bands(errors: &Lanes) -> [f32; BANDS] {
    /// Smaller errors are lost in the rounding of the pixels.
    const ERROR_FLOOR: f32 = 0.02;
    let (mut bands, mut start) = ([0.0; BANDS], 0);
    for (band, end) in bands.iter_mut().zip(BAND_ENDS) {
        *band = ln(errors[start..end].iter().sum::<f32>() / (end - start) as f32 + ERROR_FLOOR);
        start = end;
    }
    bands
}
