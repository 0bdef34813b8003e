//! Finds the known encoder's table that explains the combs.

use super::EarlierSave;
use super::comb::{Comb, Combs};
use super::passage::{LOW_FREQUENCIES, Passage};
use crate::encoder::{Family, KnownTables, known_tables};
use crate::math::ln;

// These limits were chosen on training pictures, and are in natural logarithms of likelihood.

/// The head start of libjpeg's tables, which most saves use.
const HEAD_START: f32 = 2.0;
/// Evidence in one frequency counts for less and less beyond this, so that no table wins by a few.
const PLENTY: f32 = 8.0;
/// A table is dropped when it falls this far below a share of the leader's score.
const HOPELESS: (f32, f32) = (6.0, 0.5);
/// A frequency speaks for or against a table from this much evidence on.
const CLEAR: f32 = 2.0;
/// The score that a table must reach in the lowest few frequencies, to be worth the others.
const PROMISING: (f32, usize) = (2.5, 9);
/// The roughness below which no coarser save is possible, so that worn teeth need not be tried.
const ROUGH: f32 = 60.0;
/// Sharp teeth that explain this share of the roughness end the search.
const SETTLED: f32 = 0.6;

/// The score that proves a save. Less will do for unclamped teeth in histograms that were counted
/// and not recovered: no single save among the training photos comes to more than 8 there.
const CONVINCING: f32 = 20.0;
const CONVINCING_AT_FIRST: f32 = 9.0;
/// On text, mozjpeg's trellis leaves a stronger pattern than the envelope knows. Beyond this
/// factor of it, each unit asks for so much more score.
const STRONG_TRELLIS: (f32, f32) = (0.3, 60.0);
/// The table has to bear on so many frequencies, and explain this share of their roughness.
const FEWEST_JUDGED: f32 = 5.0;
const LEAST_SHARE: f32 = 0.1;
/// Clamped teeth are so wide that this share of the frequencies must clearly show them.
const AGREEING_IF_CLAMPED: f32 = 0.4;

/// A table, and how well it explains the combs.
#[derive(Clone, Copy)]
pub struct Trial {
    pub tables: &'static KnownTables,
    pub passage: Passage,
    score: f32,
}

/// Whether a save that leaves mere bumps could be there. This costs a tenth of the search.
pub fn is_promising(combs: &Combs) -> bool {
    let (least, frequencies) = PROMISING;
    likeliest(combs, Passage::Mixed, frequencies, |_, _| true)
        .is_some_and(|best| best.score > least)
}

/// The best table, if it convinces. If the combs are of values that were recovered from a later
/// save, `later` is what those went through.
pub fn best(combs: &Combs, later: Option<Passage>) -> Option<Trial> {
    let mut best: Option<Trial> = None;
    let mut is_better = |passage: Passage| {
        let trial = likeliest(combs, passage, passage.frequencies(), |_, _| true);
        let is_ahead = |trial: &Trial| best.is_none_or(|best| trial.score > best.score);
        best = trial
            .filter(|trial| is_ahead(trial) && trial.convinces(combs, later.is_some()))
            .or(best);
        (trial.map_or(0.0, |trial| trial.score), best)
    };
    // What was clamped after one save was clamped after the one before it too.
    let mut worth_blurring = true;
    if !later.is_some_and(Passage::is_clamped) {
        let (score, _) = is_better(Passage::Mixed);
        if score > PROMISING.0 {
            let (_, best) = is_better(Passage::Clean);
            if best.is_some_and(|best| best.explained_share(combs) > SETTLED) {
                return best;
            }
        }
        worth_blurring = score > PROMISING.0;
    }
    let is_rough = combs.roughness(LOW_FREQUENCIES) > ROUGH;
    if worth_blurring || is_rough {
        is_better(Passage::Blurred);
    }
    if is_rough && is_better(Passage::Clamped(0.5)).0 > CONVINCING / 2.0 {
        is_better(Passage::Clamped(0.0));
        is_better(Passage::Clamped(1.0));
    }
    best
}

/// Goes through the frequencies, and drops the tables that fall far behind. Only the steps that
/// `counts` lets through are judged.
fn likeliest(
    combs: &Combs,
    passage: Passage,
    frequencies: usize,
    counts: impl Fn(&Comb, u16) -> bool,
) -> Option<Trial> {
    let start = |tables: &KnownTables| if tables.family == Family::Ijg { 0.0 } else { -HEAD_START };
    let mut running: Vec<_> = known_tables().iter().map(|each| (each, start(each))).collect();
    for comb in combs.lowest(frequencies) {
        let (mut by_step, mut lead) = ([f32::NAN; 512], 0.0f32);
        for (tables, sum) in &mut running {
            let step = tables.luma[comb.index];
            if let Some(score) = by_step.get_mut(usize::from(step)) {
                if score.is_nan() {
                    *score =
                        if counts(comb, step) { damped(comb.evidence(step, passage)) } else { 0.0 };
                }
                *sum += *score;
            }
            lead = if *sum > lead { *sum } else { lead };
        }
        running.retain(|each| each.1 > HOPELESS.1 * lead - HOPELESS.0);
    }
    // The middle one where several of a family tie.
    let most = running.iter().map(|each| each.1).max_by(f32::total_cmp)?;
    running.retain(|each| each.1 >= most - 0.01);
    let family = running.first()?.0.family;
    running.retain(|each| each.0.family == family);
    let (tables, score) = running[running.len() / 2];
    Some(Trial { tables, passage, score })
}

fn damped(evidence: f32) -> f32 {
    (PLENTY * ln(1.0 + evidence.abs() / PLENTY)).copysign(evidence)
}

impl Trial {
    /// Each comb in which the table could show, with its evidence.
    fn judged<'a>(&self, combs: &'a Combs) -> impl Iterator<Item = (&'a Comb, f32)> {
        let evidence = |comb: &Comb| comb.evidence(self.tables.luma[comb.index], self.passage);
        let each = combs.lowest(self.passage.frequencies()).map(move |comb| (comb, evidence(comb)));
        each.filter(|each| each.1 != 0.0)
    }

    /// Of the roughness in the frequencies where teeth could show.
    fn explained_share(&self, combs: &Combs) -> f32 {
        let all = combs.lowest(self.passage.frequencies());
        let roughness: f32 =
            all.filter(|comb| comb.could_show(self.passage)).map(Comb::roughness).sum();
        self.judged(combs).map(|each| each.1).sum::<f32>() / roughness.max(1.0)
    }

    fn convinces(&self, combs: &Combs, is_recovered: bool) -> bool {
        let [mut all, mut agreeing, mut coarser, mut total, mut roughness, mut trellis] = [0.0; 6];
        for (comb, evidence) in self.judged(combs) {
            all += 1.0;
            agreeing += f32::from(evidence > CLEAR);
            coarser += f32::from(self.tables.luma[comb.index] > comb.step);
            total += evidence;
            roughness += comb.roughness();
            trellis += comb.trellis();
        }
        let least_score = match is_recovered {
            true if 2.0 * coarser < all => 2.0 * CONVINCING,
            false if !self.passage.is_clamped() => CONVINCING_AT_FIRST,
            _ => CONVINCING,
        };
        let for_trellis = STRONG_TRELLIS.1 * (trellis / all - STRONG_TRELLIS.0).max(0.0);
        let least_agreeing =
            if self.passage.is_clamped() { AGREEING_IF_CLAMPED * all } else { 2.0 };
        self.score > least_score + for_trellis
            && all >= FEWEST_JUDGED
            && agreeing >= least_agreeing
            && total > LEAST_SHARE * roughness
            && (!self.passage.is_clamped() || self.explained_share(combs) > LEAST_SHARE)
            && (self.passage.is_sharp() || self.has_teeth(combs))
    }

    /// A very coarse table's broad tooth at zero can pass for the fall of any histogram. So one
    /// whose steps lie beyond the values of many frequencies has to show other teeth in a few.
    fn has_teeth(&self, combs: &Combs) -> bool {
        let all =
            combs.lowest(self.passage.frequencies()).filter(|comb| comb.could_show(self.passage));
        let rises =
            |(comb, _): &(&Comb, f32)| comb.rises_to(self.tables.luma[comb.index], self.passage);
        3 * self.judged(combs).count() > 2 * all.count()
            || self.judged(combs).filter(rises).count() as f32 >= FEWEST_JUDGED
    }

    /// A save between this one and the later one whose histograms the combs are. It moves each
    /// tooth to a multiple of its own step, so this save's teeth look blurred or half astray.
    pub fn successor(&self, combs: &Combs) -> Option<Self> {
        // A step that divides this save's would fit whether there was such a save or not.
        let tells = |comb: &Comb, step: u16| {
            let earlier = self.tables.luma[comb.index];
            5 * u32::from(comb.step) <= 4 * u32::from(step)
                && step < earlier
                && !earlier.is_multiple_of(step)
        };
        if self.explained_share(combs) > 0.8 {
            return None;
        }
        let later = likeliest(combs, Passage::Mixed, LOW_FREQUENCIES, tells)?;
        let (mut left_by_this, mut left_by_later, mut telling) = (0.0, 0.0, 0.0);
        for (comb, _) in later.judged(combs) {
            let [step, later_step] = [self, &later].map(|each| each.tables.luma[comb.index]);
            if tells(comb, later_step) {
                left_by_this += comb.share_astray(step);
                left_by_later += comb.share_astray(later_step);
                telling += 1.0;
            }
        }
        let explains_more =
            left_by_later < 0.5 * left_by_this && left_by_this - left_by_later > 0.15 * telling;
        (later.score > 20.0 && telling >= 6.0 && explains_more).then_some(later)
    }

    pub fn save(&self, combs: &Combs) -> EarlierSave {
        let (mut recovered, mut total) = ([None; 64], 0.0);
        for (comb, evidence) in self.judged(combs) {
            let step = self.tables.luma[comb.index];
            let beats = |rival: u16| evidence > comb.evidence(rival, self.passage);
            let is_sure = !self.passage.is_clamped()
                && evidence > 1.5 * CLEAR
                && beats(step.max(2) - 1)
                && beats(step + 1);
            recovered[comb.index] = is_sure.then_some(step);
            total += evidence;
        }
        EarlierSave::new(self.tables, recovered, total)
    }
}
