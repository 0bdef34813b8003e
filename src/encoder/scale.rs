//! One scale for every table: the libjpeg quality that loses about as much.

use std::sync::LazyLock;

use super::{ANNEX_K_LUMA, Steps, ijg_luma_steps};
use crate::math::sum64;

// Both constants were chosen so that other encoders' tables and libjpeg's at their equivalent
// quality give the same SSIMULACRA2 on training photos. `python -m tools.scale` measures that.

/// An error in DC moves a whole block, so it shows far more than its threshold says.
const DC_WEIGHT: f32 = 32.0;
/// At about this step over u + v, a frequency is all zeros, and a larger step loses no more.
const EMPTYING_STEP: f32 = 500.0;

/// The quality at which libjpeg's luma table is as coarse as this one. libjpeg's own tables give
/// their setting, with or without the cap at 255.
pub(crate) fn equivalent_quality(luma: &Steps) -> u8 {
    static CAPPED: LazyLock<[f32; 100]> = LazyLock::new(|| ijg_coarseness(255));
    static UNCAPPED: LazyLock<[f32; 100]> = LazyLock::new(|| ijg_coarseness(u16::MAX));
    let scale = if luma.iter().any(|&step| step > 255) { &*UNCAPPED } else { &*CAPPED };
    let given = coarseness(luma);
    let finer = scale.partition_point(|&each| each > given).clamp(1, 99);
    let is_nearer_finer = given - scale[finer] < scale[finer - 1] - given;
    finer as u8 + u8::from(is_nearer_finer)
}

/// At qualities 1 to 100, so falling.
fn ijg_coarseness(cap: u16) -> [f32; 100] {
    std::array::from_fn(|index| coarseness(&ijg_luma_steps(index as u8 + 1).map(|s| s.min(cap))))
}

/// How visible the table's error is. The error of a frequency grows with the square of its step,
/// and Annex K's steps are the thresholds at which it shows.
fn coarseness(steps: &Steps) -> f32 {
    sum64(&std::array::from_fn(|index| {
        let (step, threshold) = (f32::from(steps[index]), f32::from(ANNEX_K_LUMA[index]));
        let excess = step * (index / 8 + index % 8) as f32 / EMPTYING_STEP;
        let weight = if index == 0 { DC_WEIGHT } else { 1.0 };
        weight * (step / threshold).powi(2) / (1.0 + excess * excess)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoder::formulas;
    use crate::encoder::tables::photoshop::SAVE_AS;

    #[test]
    fn libjpegs_tables_keep_their_setting() {
        for quality in 1..=100 {
            let steps = ijg_luma_steps(quality);
            assert_eq!(equivalent_quality(&steps), quality);
            assert_eq!(equivalent_quality(&steps.map(|step| step.min(255))), quality);
        }
    }

    /// The expected qualities are those with the same mean SSIMULACRA2 on ten photos.
    #[test]
    fn tables_of_other_shapes_are_placed_by_what_they_lose() {
        let photoshop = |level: usize| SAVE_AS[level][0].map(u16::from);
        let mut low_passed = ijg_luma_steps(90);
        (0..64).filter(|i| i / 8 + i % 8 >= 8).for_each(|i| low_passed[i] = 255);
        let (ffmpeg, levels) = ([2, 11, 20].map(formulas::ffmpeg), [0, 8, 10].map(photoshop));
        let tables = levels.into_iter().chain(ffmpeg).chain([low_passed]);
        for (steps, expected) in tables.zip([26, 87, 94, 90, 44, 25, 82]) {
            let quality = equivalent_quality(&steps);
            assert!(quality.abs_diff(expected) <= 8, "{quality} for {expected}");
        }
    }
}
