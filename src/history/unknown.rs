//! Finds a coarser table of any shape, step by step. Such a table is far easier to find by chance
//! than a known one, so it has to show nearly everywhere.

use super::EarlierSave;
use super::comb::Comb;
use super::combs::Combs;
use super::passage::Passage;
use crate::encoder::{Family, KnownTables, equivalent_quality, ijg_chroma_steps, ijg_luma_steps};

// These limits were chosen on training pictures.

/// The least evidence in all, and how many times that of a known table it must be.
const CONVINCING: f32 = 60.0;
const LEAD_OVER_KNOWN: f32 = 1.25;
/// A step shows if it has this much evidence, and explains this share of its comb's roughness.
const SHOWN: (f32, f32) = (3.0, 0.5);
/// So many steps must show, and so many for each that does not.
const FEWEST_SHOWN: usize = 10;
const SHOWN_PER_MISSING: usize = 3;
/// A step is beyond doubt if no other has this share of its evidence.
const RIVAL_SHARE: f32 = 0.85;

/// `rival` is the save with a known table that was found in the same combs.
pub fn best(combs: &Combs, rival: Option<&EarlierSave>) -> Option<EarlierSave> {
    let to_beat = |rival: &EarlierSave| {
        let each =
            combs.for_passage(Passage::Mixed).map(|comb| evidence(comb, rival.steps[comb.index]));
        LEAD_OVER_KNOWN
            * each.map(|evidence| evidence.max(0.0)).sum::<f32>().max(rival.evidence as f32)
    };
    let least = rival.map_or(0.0, to_beat).max(CONVINCING);
    if rival.is_some() && combs.roughness(Passage::Mixed) < least {
        return None;
    }
    let (mut likeliest, mut recovered) = ([None; 64], [None; 64]);
    let (mut shown, mut missing, mut total) = (0, 0, 0.0);
    for comb in combs.for_passage(Passage::Mixed) {
        let judged = |step| (step, evidence(comb, step));
        let mut steps: Vec<_> = comb.outline.steps_that_meet_the_peak().map(judged).collect();
        steps.sort_by(|a, b| b.1.total_cmp(&a.1));
        match steps.first().filter(|best| best.1 > SHOWN.0.max(SHOWN.1 * comb.roughness())) {
            Some(&(step, evidence)) => {
                let is_sure = steps.get(1).is_none_or(|second| second.1 < RIVAL_SHARE * evidence);
                (likeliest[comb.index], recovered[comb.index]) =
                    (Some(step), is_sure.then_some(step));
                (shown, total) = (shown + 1, total + evidence);
            }
            None if missing > shown + 2 => return None,
            None => missing += 1,
        }
    }
    (shown >= FEWEST_SHOWN.max(SHOWN_PER_MISSING * missing) && total > least).then(|| {
        let typical = ijg_luma_steps(nearest_ijg_quality(&likeliest));
        let luma = std::array::from_fn(|index| likeliest[index].unwrap_or(typical[index]));
        let chroma = ijg_chroma_steps(equivalent_quality(&luma));
        EarlierSave::new(&KnownTables { family: Family::Unknown, luma, chroma }, recovered, total)
    })
}

fn evidence(comb: &Comb, step: u16) -> f32 {
    comb.evidence(step, Passage::Clean).max(comb.evidence(step, Passage::Mixed))
}

/// libjpeg's quality whose luma steps are nearest to those given.
fn nearest_ijg_quality(steps: &[Option<u16>; 64]) -> u8 {
    let distance = |quality| {
        let pairs = steps.iter().zip(ijg_luma_steps(quality));
        let pairs = pairs.filter_map(|(&found, step)| Some((f32::from(found?), f32::from(step))));
        (quality, pairs.map(|(found, step)| (found - step).abs() / (found + step)).sum::<f32>())
    };
    (1..=100).map(distance).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(100, |nearest| nearest.0)
}
