//! Searches the quantization tables of known encoders for the one that best explains the
//! histograms.

use std::sync::LazyLock;

use super::candidate::Candidate;
use super::fitted::FittedHistograms;
use super::likelihood::FittedHistogram;
use super::noise::{HistogramOrigin, NoiseModel};
use crate::encoder::{Family, KnownTables, known_luma_steps, known_tables};
use crate::math::ln;

// These thresholds were chosen on training pictures. A table's *score* is its log prior plus the
// sum of its LLRs over the frequencies, each of them compressed by `robust`.

/// The log prior odds of libjpeg's tables, which most saves use, against any other encoder's.
const LIBJPEG_LOG_PRIOR: f32 = 2.0;
/// The same of a table as it is against its transpose, which a quarter turn of the picture leaves.
const UPRIGHT_LOG_PRIOR: f32 = 1.0;
/// An LLR grows only logarithmically beyond this, so that no table wins by a few frequencies.
const ROBUST_SCALE: f32 = 8.0;

/// The beam search drops a table whose score is below `fraction` of the best one's, less `margin`.
struct Beam {
    fraction: f32,
    margin: f32,
}
const BEAM: Beam = Beam { fraction: 0.5, margin: 6.0 };

/// The search under one noise model stops if no table has this score after this many frequencies.
struct EarlyStop {
    min_score: f32,
    frequencies: usize,
}
const EARLY_STOPS: [EarlyStop; 2] =
    [EarlyStop { min_score: 1.0, frequencies: 5 }, EarlyStop { min_score: 2.5, frequencies: 9 }];

/// A picture may be text, and so clamped, if this many of its lowest frequencies have this lack of
/// fit in all. Photos have less.
const TEXT_FREQUENCIES: usize = 5;
const TEXT_LACK_OF_FIT: f32 = 25.0;
/// No more noise models are tried once sharp peaks explain this fraction of the lack of fit.
const SUFFICIENT_EXPLAINED_FRACTION: f32 = 0.6;

/// What it takes to accept a save between the one that was found and the last one.
struct IntermediateThresholds {
    /// None is looked for if the save that was found explains more of the lack of fit than this.
    max_explained_fraction: f32,
    /// A frequency is informative only if its step is at least this many times the last save's.
    min_step_ratio: f32,
    min_informative_frequencies: f32,
    min_score: f32,
    /// The table must explain at least this fraction of the outliers,
    min_fraction_of_outliers: f32,
    /// and those must be at least this fraction of all values.
    min_fraction_of_values: f32,
}
const INTERMEDIATE: IntermediateThresholds = IntermediateThresholds {
    max_explained_fraction: 0.8,
    min_step_ratio: 1.25,
    min_informative_frequencies: 6.0,
    min_score: 20.0,
    min_fraction_of_outliers: 0.5,
    min_fraction_of_values: 0.15,
};

/// How the search under one noise model ended.
#[derive(PartialEq)]
enum Outcome {
    StoppedEarly,
    Finished,
    /// The best candidate so far is good enough to skip the other noise models.
    Sufficient,
}

/// The best table under any noise model, if it is significant.
pub fn best(fitted: &FittedHistograms, origin: HistogramOrigin) -> Option<Candidate> {
    let is_reconstructed = origin != HistogramOrigin::File;
    let mut best: Option<Candidate> = None;
    let mut search_under = |noise: NoiseModel| {
        let Some(candidate) = beam_search(fitted, noise, |_, _| true) else {
            return Outcome::StoppedEarly;
        };
        let is_better = best.is_none_or(|best| candidate.score > best.score);
        if is_better && candidate.is_significant(fitted, is_reconstructed) {
            best = Some(candidate);
        }
        let is_sufficient = best.is_some_and(|best| {
            best.noise.has_sharp_peaks()
                && best.explained_fraction(fitted) > SUFFICIENT_EXPLAINED_FRACTION
        });
        if is_sufficient { Outcome::Sufficient } else { Outcome::Finished }
    };
    let lowest = fitted.usable(NoiseModel::Outliers).take(TEXT_FREQUENCIES);
    let may_be_text = lowest.map(FittedHistogram::lack_of_fit).sum::<f32>() > TEXT_LACK_OF_FIT;
    // A picture that was clamped after one save was clamped after the one before it too.
    let was_clamped = matches!(origin, HistogramOrigin::Reconstructed(noise) if noise.is_clamped());
    let may_have_sharp_peaks =
        !was_clamped && search_under(NoiseModel::Outliers) != Outcome::StoppedEarly;
    if may_have_sharp_peaks && search_under(NoiseModel::Rounding) == Outcome::Sufficient {
        return best;
    }
    if may_have_sharp_peaks || may_be_text {
        search_under(NoiseModel::Jittered);
    }
    if (may_be_text || is_reconstructed)
        && search_under(NoiseModel::Clamped { severity: 0.5 }) != Outcome::StoppedEarly
    {
        search_under(NoiseModel::Clamped { severity: 0.0 });
        search_under(NoiseModel::Clamped { severity: 1.0 });
    }
    best
}

/// A save between `earlier` and the last one. It moves each peak of `earlier` to a multiple of its
/// own step, so that those peaks look broadened, or many of their values look like outliers.
pub fn intermediate(fitted: &FittedHistograms, earlier: &Candidate) -> Option<Candidate> {
    if earlier.explained_fraction(fitted) > INTERMEDIATE.max_explained_fraction {
        return None;
    }
    // A step that divides the earlier one would fit whether there was such a save or not.
    let is_informative = |histogram: &FittedHistogram, step: u16| {
        let is_coarser = f32::from(step) >= INTERMEDIATE.min_step_ratio * f32::from(histogram.step);
        is_coarser
            && step < earlier.step(histogram)
            && !earlier.step(histogram).is_multiple_of(step)
    };
    let later = beam_search(fitted, NoiseModel::Outliers, is_informative)?;
    let (mut outliers, mut explained, mut informative) = (0.0, 0.0, 0.0);
    for (histogram, _) in
        later.llrs(fitted).filter(|(histogram, _)| is_informative(histogram, later.step(histogram)))
    {
        let [before, after] = [earlier, &later]
            .map(|each| histogram.cumulative.outlier_fraction(each.step(histogram)));
        outliers += before;
        explained += before - after;
        informative += 1.0;
    }
    let min_explained = (INTERMEDIATE.min_fraction_of_outliers * outliers)
        .max(INTERMEDIATE.min_fraction_of_values * informative);
    let is_significant = later.score > INTERMEDIATE.min_score
        && informative >= INTERMEDIATE.min_informative_frequencies
        && explained > min_explained;
    is_significant.then_some(later)
}

/// Steps from this one on are not tested.
const STEP_LIMIT: usize = 512;

/// An index into the [`known_tables`], with that table's score.
type ScoredTable = (u16, f32);

static PRIORS: LazyLock<Vec<ScoredTable>> = LazyLock::new(|| {
    let log_prior = |tables: &KnownTables| {
        -LIBJPEG_LOG_PRIOR * f32::from(tables.family != Family::Ijg)
            - UPRIGHT_LOG_PRIOR * f32::from(tables.is_transposed)
    };
    (0..).zip(known_tables().iter().map(log_prior)).collect()
});

/// Adds up each table's score frequency by frequency, and drops the tables that fall far behind.
/// A step that is not `is_informative` in a frequency scores 0 there.
fn beam_search(
    fitted: &FittedHistograms,
    noise: NoiseModel,
    is_informative: impl Fn(&FittedHistogram, u16) -> bool,
) -> Option<Candidate> {
    let (mut beam, mut wanted) = (PRIORS.clone(), Vec::with_capacity(STEP_LIMIT));
    for (seen, histogram) in (1..).zip(fitted.usable(noise)) {
        // All steps that cannot be tested count as this one, and score 0.
        let untestable = histogram.untestable_from(noise).min(STEP_LIMIT);
        let steps = known_luma_steps(histogram.index);
        let step_of = |table: u16| usize::from(steps[usize::from(table)]).min(untestable);
        let (mut is_in_beam, mut by_step) = ([false; STEP_LIMIT + 1], [0.0; STEP_LIMIT + 1]);
        beam.iter().for_each(|&(table, _)| is_in_beam[step_of(table)] = true);
        wanted.clear();
        wanted.extend(
            (0..untestable as u16)
                .filter(|&step| is_in_beam[usize::from(step)] && is_informative(histogram, step)),
        );
        histogram.llrs(&wanted, noise, |step, llr| by_step[usize::from(step)] = robust(llr));
        // The bits of floats that are not negative have their order, and are compared sooner.
        let mut best_bits = 0;
        for (table, score) in &mut beam {
            *score += by_step[step_of(*table)];
            best_bits = best_bits.max(score.to_bits() as i32);
        }
        let best_score = f32::from_bits(best_bits as u32);
        if EARLY_STOPS.iter().any(|stop| seen >= stop.frequencies && best_score < stop.min_score) {
            return None;
        }
        keep_above(&mut beam, BEAM.fraction * best_score - BEAM.margin);
    }
    // Where several qualities of one encoder tie, the middle one is taken.
    let best_score = beam.iter().map(|&(_, score)| score).max_by(f32::total_cmp)?;
    let best = beam.iter().filter(|&&(_, score)| score >= best_score - 0.01);
    let mut best: Vec<_> =
        best.map(|&(table, score)| (&known_tables()[usize::from(table)], score)).collect();
    let kind = |tables: &KnownTables| (tables.family, tables.is_transposed);
    let first = kind(best.first()?.0);
    best.retain(|(tables, _)| kind(tables) == first);
    let (tables, score) = best[best.len() / 2];
    Some(Candidate { tables, noise, score })
}

/// `Vec::retain`, without a branch on each score.
fn keep_above(beam: &mut Vec<ScoredTable>, min_score: f32) {
    let (tables, mut kept) = (&mut beam[..], 0);
    for index in 0..tables.len() {
        let table = tables[index];
        tables[kept] = table;
        kept += usize::from(table.1 > min_score);
    }
    beam.truncate(kept);
}

/// Nearly the identity for a small LLR, and logarithmic for a large one.
fn robust(llr: f32) -> f32 {
    (ROBUST_SCALE * ln(1.0 + llr.abs() / ROBUST_SCALE)).copysign(llr)
}
