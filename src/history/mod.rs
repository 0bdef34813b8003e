//! Earlier saves on the same grid, from the histograms of the first component.
//!
//! A cheap [`screen`] passes over most files that were saved once. For the rest, each frequency's
//! [`counts`] become a [`comb`], and a [`known`] or else an [`unknown`] table is looked for whose
//! steps explain the combs. The values are then rounded to that table's steps, and searched again
//! for the save before. In text, [`clamping`] settles which of several near tables it was.

mod clamping;
mod comb;
mod combs;
mod counts;
mod envelope;
mod known;
mod outline;
mod passage;
mod save;
mod screen;
mod trial;
mod two_tone;
mod unknown;

use crate::encoder::Family;
use crate::statistics::Statistics;
use combs::Combs;
pub(crate) use counts::{Counts, Histograms, MAGNITUDES, ROUNDING_NOISE};
use passage::Passage;
pub(crate) use save::{EarlierSave, History};
pub(crate) use two_tone::is_untouched;

/// The search goes no further back than this.
const MOST_EARLIER_SAVES: usize = 4;

/// `None` if the file cannot be searched.
pub(crate) fn of(statistics: &Statistics) -> Option<History> {
    let luma = &statistics.components[0];
    // The missing low bits of an unfinished progression make a comb of their own.
    if luma.blocks == 0 || statistics.lacks_passes {
        return None;
    }
    let histograms = |index| Counts::of(luma, index);
    let search = || chain(&Combs::new(&histograms), None, MOST_EARLIER_SAVES);
    let mut earlier = if screen::passes(luma) { search() } else { Vec::new() };
    let blocks = luma.sample.iter().flatten().map(|block| clamping::samples(block, &luma.steps));
    if !earlier.is_empty() && is_untouched(blocks, Some(&luma.steps)) {
        earlier.clear();
    }
    if let Some(save) = earlier.last_mut().filter(|save| save.is_rough)
        && let Some(settled) = clamping::settled(save, luma)
    {
        *save = settled;
    }
    Some(History { earlier, ends_in_save: true })
}

/// The saves that show in histograms that were recovered from pixels, the earliest first.
pub(crate) fn saves_in(histograms: Histograms) -> Vec<EarlierSave> {
    chain(&Combs::new(histograms), Some(Passage::Mixed), MOST_EARLIER_SAVES)
}

/// `later` is what the values went through, if they were recovered from a later save.
fn chain(combs: &Combs, later: Option<Passage>, most: usize) -> Vec<EarlierSave> {
    let is_exact = later.is_none_or(Passage::is_sharp);
    let saves = known::best(combs, later).map_or_else(Vec::new, |trial| {
        let Some(next) = (is_exact && most > 1).then(|| known::between(combs, &trial)).flatten()
        else {
            return with_its_past(trial.save(combs), trial.passage, combs, most);
        };
        let mut saves = with_its_past(next.save(combs), next.passage, combs, most);
        if saves.len() == 1 {
            saves.insert(0, trial.save(combs));
        }
        saves
    });
    // Two saves with known tables can pass for one with an odd table, so they go first.
    let is_known_chain = matches!(&saves[..], [.., before, _] if before.family != Family::Unknown);
    match (is_exact && !is_known_chain).then(|| unknown::best(combs, saves.last())).flatten() {
        Some(save) => with_its_past(save, Passage::Mixed, combs, most),
        None => saves,
    }
}

/// The saves before `save`, and then that one.
fn with_its_past(
    save: EarlierSave,
    passage: Passage,
    combs: &Combs,
    most: usize,
) -> Vec<EarlierSave> {
    let recovered = |index: usize| {
        let step =
            if save.family == Family::Unknown { save.recovered[index]? } else { save.steps[index] };
        (combs.histograms)(index)?.before(step, passage)
    };
    let mut saves =
        if most > 1 { chain(&Combs::new(&recovered), Some(passage), most - 1) } else { Vec::new() };
    saves.push(save);
    saves
}
