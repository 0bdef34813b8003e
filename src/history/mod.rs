//! Earlier saves on the same grid, from the histograms of the first component.

mod comb;
mod save;

use jpegauge_parser::NATURAL_INDEX;
use jpegauge_parser::internals::vectorized;

use crate::encoder::{ijg_chroma_steps, ijg_luma_steps};
use crate::statistics::{ComponentStatistics, Statistics};
use comb::{Comb, Scratch};
pub(crate) use save::{EarlierSave, History};

/// Rounding the pixels between two saves moves a coefficient by up to about this much.
pub(crate) const JITTER: f32 = 0.65;
/// The zigzag places that are searched; higher frequencies are nearly all zero after a coarse save.
const PLACES: std::ops::Range<usize> = 1..28;

/// One fewer than the combs that prove a save.
const FEWEST_RISING: usize = 4;

struct Frequency {
    index: usize,
    comb: Comb,
    /// First steps with their evidence, the best first.
    candidates: Vec<(u16, f32)>,
}

impl Frequency {
    fn evidence_for(&self, step: u16) -> f32 {
        self.candidates.iter().find(|each| each.0 == step).map_or(0.0, |each| each.1)
    }

    fn best(&self) -> Option<(u16, f32)> {
        self.candidates.first().copied().filter(|best| self.comb.is_shown_by(best.1))
    }
}

/// The missing low bits of an unfinished progression make a comb of their own.
fn is_searchable(statistics: &Statistics) -> bool {
    statistics.components[0].blocks > 0 && !statistics.lacks_passes
}

/// `None` if the file cannot be searched.
pub(crate) fn of(statistics: &Statistics) -> Option<History> {
    let earlier = is_searchable(statistics).then(|| earlier_save(statistics))?;
    Some(History { earlier: earlier.into_iter().collect(), ends_in_save: true })
}

fn earlier_save(statistics: &Statistics) -> Option<EarlierSave> {
    let component = &statistics.components[0];
    let rising = vectorized(
        #[inline(always)]
        || rising_histograms(component),
    );
    (rising >= FEWEST_RISING).then(|| search(component, &[JITTER; 64]))?
}

/// Looks for steps coarser than the component's own, given the noise that came in between.
pub(crate) fn search(component: &ComponentStatistics, jitter: &[f32; 64]) -> Option<EarlierSave> {
    let scratch = &mut Scratch::default();
    let frequencies: Vec<_> =
        PLACES.filter_map(|place| examine(component, place, jitter, scratch)).collect();
    let shown: Vec<_> = frequencies.iter().filter_map(|each| Some((each, each.best()?))).collect();
    if shown.len() < 2 {
        return None;
    }
    let evidence: f32 = shown.iter().map(|(_, best)| best.1).sum();

    let quality = likeliest_ijg_quality(&frequencies)?;
    let ijg_steps = ijg_luma_steps(quality);
    let judged: Vec<_> = frequencies
        .iter()
        .map(|each| (&each.comb, each.comb.evidence(ijg_steps[each.index], scratch)))
        .collect();
    let agreeing = judged.iter().filter(|(comb, evidence)| comb.is_shown_by(*evidence)).count();
    let balance: f32 = judged.iter().map(|each| each.1).sum();
    let is_ijg = agreeing >= 5 && 4 * agreeing >= frequencies.len() && balance > 0.4 * evidence;
    // A table of any shape is easier to find by chance, so it has to show nearly everywhere.
    if !is_ijg && (shown.len() < 10 || 5 * shown.len() < 4 * frequencies.len()) {
        return None;
    }

    let (mut likeliest, mut recovered) = ([None; 64], [None; 64]);
    for (frequency, (step, evidence)) in shown {
        let (index, runner_up) =
            (frequency.index, frequency.candidates.get(1).map_or(0.0, |second| second.1));
        likeliest[index] = Some(if is_ijg { ijg_steps[index] } else { step });
        recovered[index] = likeliest[index].filter(|&step| match is_ijg {
            true => frequency.evidence_for(step) > evidence / 2.0,
            false => evidence - runner_up > 2.0 + 0.1 * evidence,
        });
    }
    let quality = if is_ijg { quality } else { save::nearest_quality(&likeliest) };
    let typical = ijg_luma_steps(quality);
    let steps = std::array::from_fn(|index| likeliest[index].unwrap_or(typical[index]));
    Some(EarlierSave {
        steps,
        chroma_steps: ijg_chroma_steps(quality),
        quality,
        recovered,
        evidence: evidence.into(),
        offset: (0, 0),
        scale: 1.0,
    })
}

/// How many histograms rise somewhere by more than chance. After one save they only fall, so this
/// spares nearly all files the search.
#[inline(always)]
fn rising_histograms(component: &ComponentStatistics) -> usize {
    const LARGE_BINS: f32 = 32.0;
    let (mut lowest, mut rises) = ([f32::MAX; 32], [false; 32]);
    let mut look_at = |counts: &[u32; 64], bins: f32| {
        for place in 0..32 {
            let count = counts[place] as i32 as f32 / bins;
            let rise = (count - lowest[place]).max(0.0);
            rises[place] |= rise * rise > 9.0 * (count + lowest[place]);
            lowest[place] = if count < lowest[place] { count } else { lowest[place] };
        }
    };
    let mut large = component.zigzag_counts(0).map(|zeros| component.blocks as u32 - zeros);
    for magnitude in 1..=component.reach() {
        let counts = component.zigzag_counts(magnitude);
        look_at(&counts, 1.0);
        large.iter_mut().zip(counts).for_each(|(large, count)| *large -= count);
    }
    // A very coarse save before a very fine one has its first tooth among the large values.
    look_at(&large, LARGE_BINS);
    rises[PLACES].iter().filter(|&&rises| rises).count()
}

fn examine(
    component: &ComponentStatistics,
    place: usize,
    jitter: &[f32; 64],
    scratch: &mut Scratch,
) -> Option<Frequency> {
    let index = usize::from(NATURAL_INDEX[place]);
    let comb = Comb::new(&component.histogram(index), component.steps[index], jitter[index])?;
    let mut candidates = comb.candidates(scratch);
    candidates.retain(|candidate| candidate.1 > 0.0);
    candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
    Some(Frequency { index, comb, candidates })
}

/// The middle one where several tie.
fn likeliest_ijg_quality(frequencies: &[Frequency]) -> Option<u8> {
    let evidence = |quality| {
        let steps = ijg_luma_steps(quality);
        (quality, frequencies.iter().map(|each| each.evidence_for(steps[each.index])).sum::<f32>())
    };
    let mut qualities: Vec<_> = (1..100).map(evidence).collect();
    let most = qualities.iter().map(|each| each.1).max_by(f32::total_cmp)?;
    qualities.retain(|each| each.1 >= most - 0.5);
    Some(qualities[qualities.len() / 2].0)
}
