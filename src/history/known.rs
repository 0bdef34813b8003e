//! Finds the known encoder's table that explains the combs.

use super::comb::Comb;
use super::combs::Combs;
use super::passage::Passage;
use super::trial::Trial;
use crate::encoder::{Family, KnownTables, known_tables};
use crate::math::ln;

// These limits were chosen on training pictures, and are in natural logarithms of likelihood.

/// The head start of libjpeg's tables, which most saves use.
const HEAD_START: f32 = 2.0;
/// Evidence in one frequency counts for less and less beyond this, so that no table wins by a few.
const PLENTY: f32 = 8.0;
/// A table is dropped when it falls this far below a share of the leader's score.
const HOPELESS: (f32, f32) = (6.0, 0.5);
/// A passage is given up if no table has reached these scores after so many frequencies.
const PROMISING: [(f32, usize); 2] = [(1.0, 5), (2.5, 9)];
/// Clamped teeth are looked for only if the lowest frequencies, so many, are this rough. Those of
/// text are, and those of photos are not.
const ROUGH: (f32, usize) = (25.0, 5);
/// Sharp teeth that explain this share of the roughness end the search.
const SETTLED: f32 = 0.6;
/// A save in between is believed if it has this score in so many frequencies, where its step is at
/// least so many times the last one.
const BETWEEN: (f32, f32) = (20.0, 6.0);
const COARSER_THAN_LAST: f32 = 1.25;
/// It must also bring home this share of the values that are astray, which is this share of all.
const BROUGHT_HOME: (f32, f32) = (0.5, 0.15);
/// A table that explains this share of the roughness leaves no room for a save in between.
const COMPLETE: f32 = 0.8;

/// The best table, if it convinces. If the combs are of values that were recovered from a later
/// save, `later` is what those went through.
pub fn best(combs: &Combs, later: Option<Passage>) -> Option<Trial> {
    let mut best: Option<Trial> = None;
    // `None` if the passage is given up, and else whether the search is settled.
    let mut attempt =
        |passage: Passage| {
            let trial = likeliest(combs, passage, |_, _| true)?;
            let is_ahead = best.is_none_or(|best| trial.score > best.score);
            if is_ahead && trial.convinces(combs, later.is_some()) {
                best = Some(trial);
            }
            Some(best.is_some_and(|best| {
                best.passage.is_sharp() && best.explained_share(combs) > SETTLED
            }))
        };
    let lowest = combs.for_passage(Passage::Mixed).take(ROUGH.1);
    let is_rough = lowest.map(Comb::roughness).sum::<f32>() > ROUGH.0;
    // What was clamped after one save was clamped after the one before it too.
    let is_promising = !later.is_some_and(Passage::is_clamped) && attempt(Passage::Mixed).is_some();
    if is_promising && attempt(Passage::Clean) == Some(true) {
        return best;
    }
    if is_promising || is_rough {
        attempt(Passage::Blurred);
    }
    if (is_rough || later.is_some()) && attempt(Passage::Clamped(0.5)).is_some() {
        attempt(Passage::Clamped(0.0));
        attempt(Passage::Clamped(1.0));
    }
    best
}

/// A save between `earlier` and the one whose histograms the combs are. It moves each tooth to a
/// multiple of its own step, so the teeth of `earlier` look blurred or half astray.
pub fn between(combs: &Combs, earlier: &Trial) -> Option<Trial> {
    if earlier.explained_share(combs) > COMPLETE {
        return None;
    }
    // A step that divides the earlier one would fit whether there was such a save or not.
    let tells = |comb: &Comb, step: u16| {
        let is_coarser = f32::from(step) >= COARSER_THAN_LAST * f32::from(comb.step);
        is_coarser && step < earlier.step(comb) && !earlier.step(comb).is_multiple_of(step)
    };
    let later = likeliest(combs, Passage::Mixed, tells)?;
    let (mut astray, mut brought_home, mut telling) = (0.0, 0.0, 0.0);
    for (comb, _) in later.judged(combs).filter(|(comb, _)| tells(comb, later.step(comb))) {
        let [before, after] =
            [earlier, &later].map(|each| comb.outline.share_astray(each.step(comb)));
        astray += before;
        brought_home += before - after;
        telling += 1.0;
    }
    let explains_more = brought_home > (BROUGHT_HOME.0 * astray).max(BROUGHT_HOME.1 * telling);
    (later.score > BETWEEN.0 && telling >= BETWEEN.1 && explains_more).then_some(later)
}

/// Goes through the frequencies, and drops the tables that fall far behind. Only the steps that
/// `counts` lets through are judged.
fn likeliest(
    combs: &Combs,
    passage: Passage,
    counts: impl Fn(&Comb, u16) -> bool,
) -> Option<Trial> {
    let start = |tables: &KnownTables| if tables.family == Family::Ijg { 0.0 } else { -HEAD_START };
    let mut running: Vec<_> = known_tables().iter().map(|each| (each, start(each))).collect();
    for (seen, comb) in (1..).zip(combs.for_passage(passage)) {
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
        if PROMISING.iter().any(|&(least, after)| seen >= after && lead < least) {
            return None;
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
