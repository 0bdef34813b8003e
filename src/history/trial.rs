//! One known table held against the combs: whether it convinces, and the save that it stands for.

use super::EarlierSave;
use super::comb::Comb;
use super::combs::Combs;
use super::passage::Passage;
use crate::encoder::KnownTables;

// These limits were chosen on training pictures, so that fewer than 1% of single saves pass.

/// The score that proves a save. Less will do for unclamped teeth in histograms that were counted
/// and not recovered, where single saves of photos hardly ever come to more than 8.
const CONVINCING: f32 = 20.0;
const CONVINCING_AT_FIRST: f32 = 9.0;
/// On text, mozjpeg's trellis leaves a stronger pattern than the envelope knows. Beyond this
/// factor of it, each unit asks for so much more score.
const STRONG_TRELLIS: (f32, f32) = (0.3, 60.0);
/// The table has to bear on so many frequencies, and explain this share of their roughness.
const FEWEST_JUDGED: usize = 5;
const LEAST_SHARE: f32 = 0.1;
/// A frequency agrees from this much evidence on, and so many must. Clamped teeth are so wide
/// that a share of all must.
const AGREES: f32 = 2.0;
const FEWEST_AGREEING: f32 = 2.0;
const AGREEING_IF_CLAMPED: f32 = 0.4;
/// The evidence from which a single step is given as recovered.
const BEYOND_DOUBT: f32 = 3.0;

/// A table, and how well it explains the combs.
#[derive(Clone, Copy)]
pub struct Trial {
    pub tables: &'static KnownTables,
    pub passage: Passage,
    /// The sum of the evidence, in which no one frequency counts for much.
    pub score: f32,
}

impl Trial {
    pub fn step(&self, comb: &Comb) -> u16 {
        self.tables.luma[comb.index]
    }

    /// Each comb that the table bears on, with its evidence.
    pub fn judged<'a>(&self, combs: &'a Combs) -> impl Iterator<Item = (&'a Comb, f32)> {
        let judge = |comb| (comb, Comb::evidence(comb, self.step(comb), self.passage));
        combs.for_passage(self.passage).map(judge).filter(|each| each.1 != 0.0)
    }

    /// Of the roughness in the frequencies where teeth could show.
    pub fn explained_share(&self, combs: &Combs) -> f32 {
        self.judged(combs).map(|each| each.1).sum::<f32>() / combs.roughness(self.passage).max(1.0)
    }

    pub fn convinces(&self, combs: &Combs, is_recovered: bool) -> bool {
        let judged: Vec<_> = self.judged(combs).collect();
        let sum = |of: &dyn Fn(&Comb, f32) -> f32| -> f32 {
            judged.iter().map(|&(comb, evidence)| of(comb, evidence)).sum()
        };
        let (all, is_clamped) = (judged.len() as f32, self.passage.is_clamped());
        // Errors of recovery leave weak patterns, like those of a finer save.
        let is_finer = 2.0 * sum(&|comb, _| f32::from(self.step(comb) > comb.step)) < all;
        let least_score = match is_recovered {
            true if is_finer => 2.0 * CONVINCING,
            false if !is_clamped => CONVINCING_AT_FIRST,
            _ => CONVINCING,
        };
        let trellis = (sum(&|comb, _| comb.trellis()) / all - STRONG_TRELLIS.0).max(0.0);
        let (least_agreeing, roughness) = match is_clamped {
            true => (AGREEING_IF_CLAMPED * all, combs.roughness(self.passage)),
            false => (FEWEST_AGREEING, sum(&|comb, _| comb.roughness())),
        };
        // A very coarse table's broad tooth at zero can pass for the fall of any histogram. So one
        // whose steps lie beyond the values of many frequencies has to show other teeth in a few.
        let has_teeth = self.passage.is_sharp()
            || 3 * judged.len() > 2 * combs.for_passage(self.passage).count()
            || sum(&|comb, _| f32::from(comb.rises_to(self.step(comb), self.passage)))
                >= FEWEST_JUDGED as f32;
        judged.len() >= FEWEST_JUDGED
            && self.score > least_score + STRONG_TRELLIS.1 * trellis
            && sum(&|_, evidence| f32::from(evidence > AGREES)) >= least_agreeing
            && sum(&|_, evidence| evidence) > LEAST_SHARE * roughness
            && has_teeth
    }

    pub fn save(&self, combs: &Combs) -> EarlierSave {
        let (mut recovered, mut total) = ([None; 64], 0.0);
        for (comb, evidence) in self.judged(combs) {
            let step = self.step(comb);
            let beats = |rival: u16| evidence > comb.evidence(rival, self.passage);
            let is_sure = !self.passage.is_clamped() && evidence > BEYOND_DOUBT;
            recovered[comb.index] =
                (is_sure && beats(step.max(2) - 1) && beats(step + 1)).then_some(step);
            total += evidence;
        }
        EarlierSave {
            is_rough: self.passage.is_clamped(),
            ..EarlierSave::new(self.tables, recovered, total)
        }
    }
}
