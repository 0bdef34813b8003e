//! Refines the table of a save whose decoded pixels were clamped to 0 and 255, as those of text
//! are.
//!
//! Clamping shrinks the coefficients by a factor that the histograms give only roughly, so the
//! table that they suggest may be a few qualities off. Alternating projections find the right one.
//! A block is quantized with a candidate table and decoded, which restores some of the overshoot
//! that was clamped. The pixels that were not clamped are then reset to their observed values. With
//! the right table, a few iterations give the earlier block exactly.

use jpegauge_parser::internals::vectorized;

use super::EarlierSave;
use crate::dct;
use crate::encoder::{Family, KnownTables, Steps, known_tables};
use crate::math::{ln, nearest_i16, sum64};
use crate::statistics::ComponentStatistics;

// These were chosen on training pictures.

/// This many clamped blocks are used, each for this many iterations.
const BLOCKS: usize = 32;
const ITERATIONS: usize = 4;
/// With fewer such blocks, the table is left as it is.
const MIN_BLOCKS: usize = 8;
/// Added to a block's mean square error before its logarithm is taken: about that of rounding.
const ERROR_FLOOR: f32 = 0.1;
/// A block needs this many samples at black or white, and this many nonzero coefficients.
const MIN_CLAMPED_SAMPLES: usize = 8;
const MIN_NONZERO_COEFFICIENTS: usize = 16;
/// The tables within this many points of libjpeg's quality scale are tried.
const QUALITY_RADIUS: u8 = 7;
/// The best table is accepted if its mean log error is this far below those of the tables at both
/// ends of that range. Otherwise the later save has added too much noise.
const MIN_GAP_TO_ENDS: f32 = 0.35;
/// Its steps are reported as confirmed if it is also this far below the second best.
const MIN_GAP_TO_RUNNER_UP: f32 = 0.3;

/// Samples are level-shifted (T.81 A.3.1).
const BLACK: f32 = -128.0;
const WHITE: f32 = 127.0;

type PixelBlock = [f32; 64];

/// `save` is the one just before the file's own. `None` if no table is clearly the best.
pub fn refine(save: &EarlierSave, luma: &ComponentStatistics) -> Option<EarlierSave> {
    // About two standard deviations of the noise that the later save adds to a sample.
    let margin = 1.0 + 0.5 * sum64(&luma.steps.map(f32::from)) / 64.0;
    let is_textured = |block: &&[i16; 64]| {
        block.iter().filter(|&&value| value != 0).count() >= MIN_NONZERO_COEFFICIENTS
    };
    let is_clamped = |block: &PixelBlock| {
        block.iter().filter(|sample| (**sample + 0.5).abs() > WHITE - margin).count()
            >= MIN_CLAMPED_SAMPLES
    };
    let textured = luma.sample.iter().flatten().filter(is_textured);
    let blocks: Vec<_> = textured
        .map(|block| decode_block(block, &luma.steps))
        .filter(is_clamped)
        .take(BLOCKS)
        .collect();
    if blocks.len() < MIN_BLOCKS {
        return None;
    }
    let is_nearby = |tables: &&KnownTables| {
        [Family::Ijg, save.family].contains(&tables.family)
            && tables.is_transposed == save.is_transposed
            && tables.luma.iter().all(|&step| step <= 255)
            && tables.quality().abs_diff(save.quality) <= QUALITY_RADIUS
    };
    let with_error = |tables: &'static KnownTables| {
        let errors =
            blocks.iter().map(|block| ln(ERROR_FLOOR + error(block, &tables.luma, margin)));
        (tables, errors.sum::<f32>() / blocks.len() as f32)
    };
    let mut errors: Vec<_> = known_tables().iter().filter(is_nearby).map(with_error).collect();
    errors.sort_by_cached_key(|each| each.0.quality());
    let at_the_ends = errors.first()?.1.min(errors.last()?.1);
    errors.sort_by(|a, b| a.1.total_cmp(&b.1));
    let [(tables, best), (_, runner_up), ..] = errors[..] else { return None };
    let mut confirmed_steps = [None; 64];
    for block in blocks.iter().filter(|_| runner_up - best > MIN_GAP_TO_RUNNER_UP) {
        for (index, value) in quantize(block, &tables.luma).into_iter().enumerate().skip(1) {
            confirmed_steps[index] =
                confirmed_steps[index].or((value != 0).then_some(tables.luma[index]));
        }
    }
    (at_the_ends - best > MIN_GAP_TO_ENDS)
        .then(|| EarlierSave::new(tables, confirmed_steps, save.llr as f32))
}

/// The mean square difference between a block and the nearest that these steps and clamping give.
fn error(block: &PixelBlock, steps: &Steps, margin: f32) -> f32 {
    let mut earlier = decode_block(&quantize(block, steps), steps);
    for _ in 1..ITERATIONS {
        let restored = std::array::from_fn(|index| match block[index] {
            observed if observed > WHITE - margin => earlier[index].max(observed.min(WHITE)),
            observed if observed < BLACK + margin => earlier[index].min(observed.max(BLACK)),
            observed => observed,
        });
        earlier = decode_block(&quantize(&restored, steps), steps);
    }
    sum64(&std::array::from_fn(|i| (earlier[i].clamp(BLACK, WHITE) - block[i]).powi(2))) / 64.0
}

fn quantize(block: &PixelBlock, steps: &Steps) -> [i16; 64] {
    vectorized(
        #[inline(always)]
        || {
            let (values, mut quantized) = (dct::forward(block), [0; 64]);
            for index in 0..64 {
                quantized[index] = nearest_i16(values[index] / f32::from(steps[index]));
            }
            quantized
        },
    )
}

/// Dequantizes a block and takes its inverse DCT, without clamping.
pub fn decode_block(block: &[i16; 64], steps: &Steps) -> PixelBlock {
    vectorized(
        #[inline(always)]
        || {
            let (rows, mut samples) = (dct::inverse(block, steps), [0.0; 64]);
            for (sample, &whole) in samples.iter_mut().zip(rows.as_flattened()) {
                *sample = whole as f32;
            }
            samples
        },
    )
}
