//! Detects aligned double JPEG compression, and estimates the earlier quantization tables.
//!
//! A *save* is one JPEG compression. This module finds earlier saves whose 8 × 8 blocks lay where
//! the file's own do; `nonaligned` finds those from before a crop or a resize.
//!
//! # Method
//!
//! A save rounds each DCT coefficient to a multiple of its frequency's quantization step. The next
//! save sorts those multiples into bins of its own step, so that the histogram has periodic peaks
//! and valleys where a single save leaves a smooth decay (Lukáš and Fridrich 2003).
//!
//! 1. A cheap [`prefilter`] rejects most files that were saved once.
//! 2. The null hypothesis, one save, is a smooth [`envelope`] that is fitted to the [`histogram`]
//!    of each luma AC frequency by Poisson regression.
//! 3. The alternative is that envelope times a periodic [`modulation`], which follows from the two
//!    steps and from a model of the [`noise`] between the saves. This gives each earlier step a
//!    [`likelihood`] ratio. Its natural logarithm is called the *LLR* throughout.
//! 4. The LLRs are summed over the frequencies for each [`known_table`] of a real encoder, and the
//!    best [`candidate`] is tested against thresholds. An [`unknown_table`] is estimated one
//!    frequency at a time, and has to pass stricter ones.
//! 5. The values are requantized with the table that was found. That gives the histograms of the
//!    earlier file, which are searched in turn for the save before it.
//! 6. Two special cases take a few blocks back to pixels: a [`bilevel`] picture can have periodic
//!    histograms without any earlier save, and in text, [`clamping`] biases the estimated table.
//!
//! The thresholds that are said to be chosen on training pictures were tuned with
//! `python -m tools.history`, which prints the rates of detection and of false positives.
//!
//! # Example
//!
//! One frequency was quantized with a step of 3, and then with a step of 5:
//!
//! ```text
//! value after the first save    0   3   6   9  12  15  18  21
//! its bin in the second         0   1   1   2   2   3   4   4
//! ```
//!
//! A bin of width 5 receives 5/3 multiples of 3 on average. Bins 1, 2 and 4 receive two, so their
//! modulation m is 1.2, and bin 3 receives one, so its m is 0.6. Say that the envelope expects
//! 200, 100, 50 and 25 values in bins 1 to 4, and that 240, 120, 30 and 30 are counted. The Poisson
//! LLR is Σ count · ln m − Σ expected · (m − 1) = 55.8 − 45.0 = 10.8 in favour of a step
//! of 3. The code also allows for noise, for refitting the envelope, and for overdispersion.
//!
//! # Papers
//!
//! - J. Lukáš and J. Fridrich, "Estimation of primary quantization matrix in double compressed JPEG
//!   images", Digital Forensic Research Workshop, 2003: the marks of double quantization in the
//!   histograms of single frequencies.
//! - T. Bianchi and A. Piva, "Image forgery localization via block-grained analysis of JPEG
//!   artifacts", IEEE Transactions on Information Forensics and Security 7(3), 2012: likelihoods of
//!   single against double compression, aligned or not.

mod bilevel;
mod candidate;
mod clamping;
mod envelope;
mod fitted;
mod histogram;
mod known_table;
mod likelihood;
mod modulation;
mod noise;
mod peaks;
mod prefilter;
mod save;
mod unknown_table;

use crate::encoder::Family;
use crate::statistics::Statistics;
pub(crate) use bilevel::is_bilevel_without_ringing;
use fitted::FittedHistograms;
pub(crate) use histogram::{HistogramSource, MAGNITUDES, MagnitudeHistogram};
use noise::{HistogramOrigin, NoiseModel};
pub(crate) use save::{EarlierSave, History};

/// The search goes no further back than this.
const MAX_EARLIER_SAVES: usize = 4;

/// The saves before the file's own. `None` if the file cannot be searched.
pub(crate) fn of(statistics: &Statistics) -> Option<History> {
    let luma = &statistics.components[0];
    // A progressive file that lacks its last scans lacks low bits, which also leaves periodic gaps.
    if luma.blocks == 0 || statistics.lacks_scans {
        return None;
    }
    let histograms = |index| MagnitudeHistogram::of(luma, index);
    let mut earlier = match prefilter::passes(luma) {
        true => {
            search(&FittedHistograms::new(&histograms), HistogramOrigin::File, MAX_EARLIER_SAVES)
        }
        false => Vec::new(),
    };
    let blocks =
        luma.sample.iter().flatten().map(|block| clamping::decode_block(block, &luma.steps));
    if !earlier.is_empty() && is_bilevel_without_ringing(blocks, Some(&luma.steps)) {
        earlier.clear();
    }
    if let Some(save) = earlier.last_mut().filter(|save| save.is_approximate)
        && let Some(refined) = clamping::refine(save, luma)
    {
        *save = refined;
    }
    Some(History { earlier, is_lossy_jpeg: true })
}

/// The saves that show in histograms of coefficients computed from pixels, the earliest first.
pub(crate) fn saves_in(histograms: HistogramSource) -> Vec<EarlierSave> {
    let origin = HistogramOrigin::Reconstructed(NoiseModel::Outliers);
    search(&FittedHistograms::new(histograms), origin, MAX_EARLIER_SAVES)
}

/// Up to `limit` saves, the earliest first.
fn search(fitted: &FittedHistograms, origin: HistogramOrigin, limit: usize) -> Vec<EarlierSave> {
    let has_sharp_peaks = origin.has_sharp_peaks();
    let saves = known_table::best(fitted, origin).map_or_else(Vec::new, |earlier| {
        let intermediate = (has_sharp_peaks && limit > 1)
            .then(|| known_table::intermediate(fitted, &earlier))
            .flatten();
        let Some(intermediate) = intermediate else {
            return with_predecessors(earlier.to_save(fitted), earlier.noise, fitted, limit);
        };
        let mut saves =
            with_predecessors(intermediate.to_save(fitted), intermediate.noise, fitted, limit);
        // The search behind the intermediate save should find the earlier one again, and more
        // exactly. If it finds nothing, the first estimate stands.
        if saves.len() == 1 {
            saves.insert(0, earlier.to_save(fitted));
        }
        saves
    });
    // Two saves with known tables can look like one with an unknown table, so they take precedence.
    let are_two_known = matches!(&saves[..], [.., before, _] if before.family != Family::Unknown);
    match (has_sharp_peaks && !are_two_known)
        .then(|| unknown_table::best(fitted, saves.last()))
        .flatten()
    {
        Some(save) => with_predecessors(save, NoiseModel::Outliers, fitted, limit),
        None => saves,
    }
}

/// The saves before `save`, followed by `save` itself.
fn with_predecessors(
    save: EarlierSave,
    noise: NoiseModel,
    fitted: &FittedHistograms,
    limit: usize,
) -> Vec<EarlierSave> {
    let requantized = |index: usize| {
        let step = if save.family == Family::Unknown {
            save.confirmed_steps[index]?
        } else {
            save.steps[index]
        };
        (fitted.histograms)(index)?.requantized(step, noise)
    };
    let origin = HistogramOrigin::Reconstructed(noise);
    let mut saves = if limit > 1 {
        search(&FittedHistograms::new(&requantized), origin, limit - 1)
    } else {
        Vec::new()
    };
    saves.push(save);
    saves
}
