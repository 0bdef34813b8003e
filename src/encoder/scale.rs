//! One scale for every table: the libjpeg quality that loses about as much.

use std::sync::LazyLock;

use super::{ANNEX_K_LUMA, Steps, ijg_luma_steps};
use crate::math::{ln, sum64};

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

/// A weighted sum of the log steps. Annex K's steps are thresholds of visibility, so their inverse
/// squares weigh a frequency by how much its error shows. The high frequencies, which are mostly
/// zero under any step, then count for little.
fn coarseness(steps: &Steps) -> f32 {
    sum64(&std::array::from_fn(|index| {
        let threshold = f32::from(ANNEX_K_LUMA[index]);
        ln(f32::from(steps[index].max(1))) / (threshold * threshold)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoder::tables::photoshop::SAVE_AS;

    #[test]
    fn libjpegs_tables_keep_their_setting() {
        for quality in 1..=100 {
            let steps = ijg_luma_steps(quality);
            assert_eq!(equivalent_quality(&steps), quality);
            assert_eq!(equivalent_quality(&steps.map(|step| step.min(255))), quality);
        }
    }

    /// libjpeg at these qualities scores within 4 SSIMULACRA2 points of the level.
    #[test]
    fn photoshops_levels_are_placed_by_what_they_lose() {
        for (tables, expected) in SAVE_AS.iter().step_by(2).zip([21, 33, 58, 77, 83, 93, 99]) {
            let quality = equivalent_quality(&tables[0].map(u16::from));
            assert!(quality.abs_diff(expected) <= 1, "{quality} for {expected}");
        }
    }
}
