//! One known table as a hypothesis: the tests that it must pass, and the save that it stands for.

use super::EarlierSave;
use super::fitted::FittedHistograms;
use super::likelihood::FittedHistogram;
use super::noise::NoiseModel;
use crate::encoder::KnownTables;

// These thresholds were chosen on training pictures, for a false positive rate below 1%.

/// The score that a candidate needs in general.
const MIN_SCORE: f32 = 20.0;
/// The same in a file's own histograms without clamping, where photos that were saved once hardly
/// ever score more than 8.
const MIN_SCORE_UNCLAMPED: f32 = 9.0;
/// The same in reconstructed histograms, if most of the table's steps are no larger than the bins.
const MIN_SCORE_RECONSTRUCTED_FINER: f32 = 2.0 * MIN_SCORE;
/// A table without sharp peaks needs no further proof if it is testable in more than this fraction
/// of the usable frequencies.
const MOSTLY_TESTABLE: f64 = 2.0 / 3.0;

/// On text, mozjpeg's trellis quantization leaves a stronger pattern than the envelope can fit.
/// Each unit of the mean trellis strength beyond `from_strength` raises the score that is needed.
struct TrellisPenalty {
    from_strength: f32,
    score_per_unit: f32,
}
const TRELLIS_PENALTY: TrellisPenalty = TrellisPenalty { from_strength: 0.3, score_per_unit: 60.0 };

/// Repeated shapes and even gradients make the histograms rough, and some table then fits a few of
/// the bumps by chance. So the lack of fit that a table leaves unexplained, beyond what is usual,
/// raises [`MIN_SCORE_UNCLAMPED`] towards [`MIN_SCORE`]. On training pictures this drops six in ten
/// false finds, and one in 150 true ones.
const USUAL_LACK_OF_FIT: f32 = 20.0;
const SCORE_PER_LACK_OF_FIT: f32 = 0.08;

/// The table must be testable in this many frequencies.
const MIN_TESTABLE_FREQUENCIES: usize = 5;
/// Its LLRs must add up to this fraction of their lack of fit.
const MIN_EXPLAINED_FRACTION: f32 = 0.1;
/// A frequency supports the table from this LLR on.
const SUPPORTING_LLR: f32 = 2.0;
/// This many frequencies must support it. After clamping, the peaks are so wide that a fraction of
/// all testable frequencies must.
const MIN_SUPPORTING: f32 = 2.0;
const MIN_SUPPORTING_FRACTION_CLAMPED: f32 = 0.4;
/// The LLR from which a single step is reported as confirmed.
const CONFIRMING_LLR: f32 = 3.0;

/// A table and a noise model, and how well they explain the histograms.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub tables: &'static KnownTables,
    pub noise: NoiseModel,
    /// The log prior plus a robust sum of the LLRs, in which no single frequency counts for much.
    pub score: f32,
}

impl Candidate {
    /// The table's step in the frequency of `histogram`.
    pub fn step(&self, histogram: &FittedHistogram) -> u16 {
        self.tables.luma[histogram.index]
    }

    /// The frequencies in which the table's step can be tested, each with its LLR.
    pub fn llrs<'a>(
        &self,
        fitted: &'a FittedHistograms,
    ) -> impl Iterator<Item = (&'a FittedHistogram, f32)> {
        let with_llr = |histogram| {
            (histogram, FittedHistogram::llr(histogram, self.step(histogram), self.noise))
        };
        fitted.usable(self.noise).map(with_llr).filter(|&(_, llr)| llr != 0.0)
    }

    /// The sum of the LLRs, as a fraction of the envelopes' lack of fit.
    pub fn explained_fraction(&self, fitted: &FittedHistograms) -> f32 {
        self.llrs(fitted).map(|(_, llr)| llr).sum::<f32>() / fitted.lack_of_fit(self.noise).max(1.0)
    }

    /// `is_reconstructed` says that the histograms are not a file's own, and so are less exact.
    pub fn is_significant(&self, fitted: &FittedHistograms, is_reconstructed: bool) -> bool {
        let llrs: Vec<_> = self.llrs(fitted).collect();
        let sum = |term: &dyn Fn(&FittedHistogram, f32) -> f32| -> f32 {
            llrs.iter().map(|&(histogram, llr)| term(histogram, llr)).sum()
        };
        let (testable, is_clamped) = (llrs.len() as f32, self.noise.is_clamped());
        // Errors of reconstruction leave weak patterns, like those of an earlier save with smaller
        // steps.
        let is_finer =
            2.0 * sum(&|histogram, _| f32::from(self.step(histogram) > histogram.step)) < testable;
        let (min_supporting, lack_of_fit) = match is_clamped {
            true => (MIN_SUPPORTING_FRACTION_CLAMPED * testable, fitted.lack_of_fit(self.noise)),
            false => (MIN_SUPPORTING, sum(&|histogram, _| histogram.lack_of_fit())),
        };
        let roughness = (lack_of_fit - sum(&|_, llr| llr) - USUAL_LACK_OF_FIT).max(0.0);
        let min_score = match is_reconstructed {
            true if is_finer => MIN_SCORE_RECONSTRUCTED_FINER,
            false if !is_clamped => {
                MIN_SCORE.min(MIN_SCORE_UNCLAMPED + SCORE_PER_LACK_OF_FIT * roughness)
            }
            _ => MIN_SCORE,
        };
        let trellis_strength = sum(&|histogram, _| histogram.trellis_strength()) / testable;
        let excess_strength = (trellis_strength - TRELLIS_PENALTY.from_strength).max(0.0);
        // A very coarse table's broad peak at zero can fit the decay of any histogram. So a table
        // whose steps exceed the values of many frequencies must show its first nonzero peak in a
        // few others.
        let shows_peaks = self.noise.has_sharp_peaks()
            || llrs.len() as f64 / fitted.usable(self.noise).count() as f64 > MOSTLY_TESTABLE
            || sum(&|histogram, _| {
                f32::from(histogram.has_first_peak(self.step(histogram), self.noise))
            }) >= MIN_TESTABLE_FREQUENCIES as f32;
        llrs.len() >= MIN_TESTABLE_FREQUENCIES
            && self.score > min_score + TRELLIS_PENALTY.score_per_unit * excess_strength
            && sum(&|_, llr| f32::from(llr > SUPPORTING_LLR)) >= min_supporting
            && sum(&|_, llr| llr) > MIN_EXPLAINED_FRACTION * lack_of_fit
            && shows_peaks
    }

    pub fn to_save(self, fitted: &FittedHistograms) -> EarlierSave {
        let (mut confirmed_steps, mut total) = ([None; 64], 0.0);
        for (histogram, llr) in self.llrs(fitted) {
            let step = self.step(histogram);
            let beats = |neighbour: u16| llr > histogram.llr(neighbour, self.noise);
            let is_certain = !self.noise.is_clamped() && llr > CONFIRMING_LLR;
            confirmed_steps[histogram.index] =
                (is_certain && beats(step.max(2) - 1) && beats(step + 1)).then_some(step);
            total += llr;
        }
        EarlierSave {
            is_approximate: self.noise.is_clamped(),
            ..EarlierSave::new(self.tables, confirmed_steps, total)
        }
    }
}
