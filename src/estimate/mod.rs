//! No-reference estimates of PSNR and SSIMULACRA2, from the coefficients' statistics and the
//! headers.
//!
//! # Method
//!
//! Quantizing a DCT coefficient with step q leaves a mean square error of about q²/12 if the values
//! span many steps, and about their own variance σ² if nearly all round to zero. Classical
//! estimators fit a Laplacian to each frequency's histogram to get σ² (Turaga et al. 2004; Wang et
//! al., whose nPSNR is in [`npsnr`](crate::npsnr)). That fails where a whole frequency is zero,
//! where the encoder has a dead zone or a trellis, and because real coefficients are a mixture of
//! scales (Lam and Goodman 2000). So a small network predicts both limits for each frequency:
//!
//! 1. [`features`] describes the file: each frequency's histogram, a sample of block pairs, and
//!    global values such as the subsampling.
//! 2. [`network`] predicts the error of each of the 64 luma frequencies, the SSIMULACRA2, and the
//!    half widths of their 90% intervals. The DCT is orthonormal, so the mean of those errors is
//!    the mean square error of the pixels. The block pairs are an unordered set, pooled as in Deep
//!    Sets (Zaheer et al. 2017).
//! 3. If [`history`](crate::history) found earlier saves, [`chain`] adds their loss.
//! 4. The network also gives the picture's enlargement, and the probability and size of an
//!    [`earlier_loss`] that was no JPEG's.
//! 5. [`caveats`] widens or withholds the intervals of files unlike the training set.
//!
//! `python -m tools.fit` trains the networks on files whose originals are known.
//!
//! # Example
//!
//! Take the two limits uncorrected, and a step of 12, so q²/12 = 12. A low frequency with σ² = 400
//! has the error 1 / (1/12 + 1/400) = 11.7. A high one with σ² = 3, all zeros in the file, has
//! 1 / (1/12 + 1/3) = 2.4; its σ² has to be inferred from the other frequencies. With 16 of the
//! first kind and 48 of the second, the mean is 4.7, and the PSNR is 10·log₁₀(255²/4.7) = 41.4 dB.
//! SSIMULACRA2 is predicted as a *log distortion*, ln(100 − score): 3.0 ± 0.1 is a score of 79.9,
//! with an interval from 77.8 to 81.8.
//!
//! # Papers
//!
//! - Z. Wang, W. Wang, Z. Li, J. Wang and W. Lin, "No-reference image quality assessment for
//!   compressed images based on DCT coefficient distribution and PSNR estimation". It reviews the
//!   next two.
//! - D. S. Turaga, Y. Chen and J. Caviedes, "No reference PSNR estimation for compressed pictures",
//!   Signal Processing: Image Communication 19, 2004.
//! - E. Y. Lam and J. W. Goodman, "A mathematical analysis of the DCT coefficient distributions for
//!   images", IEEE Transactions on Image Processing 9(10), 2000.
//! - M. Zaheer et al., "Deep Sets", Advances in Neural Information Processing Systems, 2017.

mod bitmap;
mod caveats;
mod chain;
mod distortion;
mod earlier_loss;
mod features;
mod forecast;
mod layers;
mod network;
pub mod training_features;

use jpegauge_parser::Frame;

use crate::damage::Condition;
use crate::encoder::ANNEX_K_LUMA;
use crate::history::EarlierSave;
use crate::npsnr::decibels;
use crate::pixel::Raster;
use crate::statistics::{ComponentStatistics, Statistics};
use caveats::Caveats;
use chain::{ChainPredictor, FileEstimate, Scenario};
use distortion::{Distortion, tables_of};
use earlier_loss::{Finding, Span, Total};
use features::{Components, Features};
pub(crate) use forecast::Forecast;

/// SSIMULACRA2 is 100 for no loss, and falls without a bound.
const PERFECT_SCORE: f64 = 100.0;

/// A figure with its 90% interval.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub likeliest: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// The interval of a score, without the room that its lower end leaves for losses that were not
    /// found. Uncertainty is a factor on the distance from 100, and the upper end has the model's own.
    pub fn without_unseen_losses(self) -> Self {
        let [likeliest, high] = [self.likeliest, self.high].map(|score| 100.0 - score);
        Self { low: self.low.max(100.0 - likeliest * likeliest / high), ..self }
    }
}

/// As [`Record`](crate::Record) documents it.
#[derive(Clone, Default)]
pub(crate) struct Estimate {
    pub psnr: Option<Interval>,
    pub psnr_rgb: Option<f64>,
    pub psnr_hvs: Option<f64>,
    pub psnr_overall: Option<Interval>,
    pub ssimulacra2: Option<Interval>,
    pub suspects_non_aligned_save: Option<bool>,
    pub enlargement: Option<f64>,
    pub earlier_loss: Option<&'static str>,
    pub suspect_earlier_loss: Option<&'static str>,
    pub warnings: Vec<&'static str>,
    /// Kept in case the pixels show a non-aligned save before this file.
    file_estimate: Option<FileEstimate>,
    /// What [`Caveats`] added to each side of the intervals, in dB.
    widening: f64,
}

impl Estimate {
    /// Whether a loss that was no JPEG's is found or suspected.
    pub fn shows_other_loss(&self) -> bool {
        self.earlier_loss.or(self.suspect_earlier_loss).is_some()
    }
}

/// The file that is to be estimated, after entropy decoding.
pub(crate) struct DecodedFile<'a> {
    pub frame: &'a Frame,
    pub statistics: &'a Statistics,
    pub condition: &'a Condition,
}

impl DecodedFile<'_> {
    fn components(&self) -> Components<'_> {
        Components::of(self.frame, &self.statistics.components)
    }
}

/// `earlier` are the saves that were found on the file's own grid, the earliest first.
pub(crate) fn of_file(decoded: &DecodedFile, earlier: &[EarlierSave]) -> Estimate {
    let Caveats { warnings, widening, can_suspect_earlier_loss } = Caveats::of(decoded);
    let Some(widening) = widening else {
        return Estimate { warnings, ..Estimate::default() };
    };
    let distortion = Distortion::of(decoded.components(), earlier);
    let (total, finding) = match can_suspect_earlier_loss {
        true => (
            distortion.total.with(&distortion.base_prediction.earlier),
            Finding::of(&distortion.base_prediction.earlier),
        ),
        false => (distortion.total, Finding::default()),
    };
    let half_width = f64::from(distortion.psnr_half_width) + widening;
    let around =
        |psnr| Interval { likeliest: psnr, low: psnr - half_width, high: psnr + half_width };
    let (last_save, overall) = (
        decibels(mean(&distortion.mse_by_frequency), 8).map(around),
        psnr(total.error_db, widening),
    );
    // With one loss the two are the same figure, and must not differ by rounding.
    let as_overall = |last: Interval| Interval { low: last.low.min(overall.low), ..last };
    let is_only_loss = earlier.is_empty() && finding.found.is_none();
    Estimate {
        psnr: last_save,
        psnr_rgb: decibels(distortion.rgb_error, 8),
        psnr_hvs: decibels(hvs_error(&distortion.mse_by_frequency), 8),
        psnr_overall: if is_only_loss { last_save.map(as_overall) } else { Some(overall) },
        ssimulacra2: Some(score(total.log_distortion, widening)),
        suspects_non_aligned_save: Some(
            distortion.base_prediction.non_aligned_logit > 0.0 && can_suspect_earlier_loss,
        ),
        enlargement: Some(distortion.base_prediction.enlargement.into()),
        earlier_loss: finding.found,
        suspect_earlier_loss: finding.suspected,
        warnings,
        file_estimate: Some(distortion.file_estimate),
        widening,
    }
}

/// Those that [`of_file`] gives, without running a network.
pub(crate) fn warnings(decoded: &DecodedFile) -> Vec<&'static str> {
    Caveats::of(decoded).warnings
}

/// A bitmap has no loss of its own, so it has a score only if an earlier loss is found.
pub(crate) fn of_bitmap(pixels: &Raster) -> Estimate {
    let statistics = bitmap::statistics(pixels);
    let Some(components) = statistics.filter(|each| caveats::is_like_training_set(&each[0])) else {
        return Estimate::default();
    };
    let shorter_side = pixels.width.min(pixels.height) as u32;
    let prediction = network::predict(&Features::of(Components::full(&components, shorter_side)));
    let finding = Finding::of(&prediction.earlier);
    let total = finding.found.map(|_| Total::of_save(&prediction).with(&prediction.earlier));
    Estimate {
        psnr_overall: total.map(|total| psnr(total.error_db, 0.0)),
        ssimulacra2: total.map(|total| score(total.log_distortion, 0.0)),
        enlargement: Some(prediction.enlargement.into()),
        earlier_loss: finding.found,
        suspect_earlier_loss: finding.suspected,
        ..Estimate::default()
    }
}

/// The format of a file in whose pixels a non-aligned save was found.
#[derive(Clone, Copy)]
pub(crate) struct OutputFormat {
    pub is_lossy: bool,
    pub has_color: bool,
}

/// Adds to a file's estimate, which for a bitmap is empty, the loss of the `saves` that were found
/// in its pixels. `coefficients` are the luma of the final one of them.
pub(crate) fn with_non_aligned_saves(
    file: Estimate,
    format: OutputFormat,
    saves: &[EarlierSave],
    coefficients: &ComponentStatistics,
) -> Estimate {
    let tables = tables_of(saves);
    let (Some((final_tables, earlier)), Some(save)) = (tables.split_last(), saves.last()) else {
        return file;
    };
    let file_estimate = file.file_estimate.as_ref();
    if format.is_lossy && file_estimate.is_none() {
        // The last save lost something, but has no estimate of how much.
        return file;
    }
    let scenario = Scenario::NonAligned {
        scale: save.scale as f32,
        is_saved_again: format.is_lossy,
        has_color: format.has_color,
    };
    let prediction = ChainPredictor::new(Components::grey(coefficients), earlier).predict(
        final_tables,
        scenario,
        file_estimate,
    );
    let total = Total::of_chain(&prediction);
    Estimate {
        psnr_overall: Some(psnr(total.error_db, file.widening)),
        ssimulacra2: Some(score(total.log_distortion, file.widening)),
        // The saves explain what looked like another codec's loss.
        earlier_loss: None,
        suspect_earlier_loss: None,
        ..file
    }
}

/// The last save's mean square error in each row-major frequency of a sampled component.
pub(crate) fn frequency_errors(
    decoded: &DecodedFile,
    component: usize,
    earlier: &[EarlierSave],
) -> Option<[f64; 64]> {
    let plane = &decoded.statistics.components[component];
    let has_estimate = plane.blocks > 0 && Caveats::of(decoded).widening.is_some();
    // The first component's errors are luma's, which is not one of R, G and B.
    let is_luma = component == 0 && decoded.frame.color != jpegauge_parser::Color::Rgb;
    has_estimate.then(|| match is_luma {
        true => Distortion::of(decoded.components(), earlier).mse_by_frequency,
        false => Distortion::of(Components::grey(plane), &[]).mse_by_frequency,
    })
}

/// The mean of row-major errors, weighted by visibility after Egiazarian et al. (2006).
pub(crate) fn hvs_error(errors: &[f64; 64]) -> f64 {
    /// Their weights are this over the steps of Annex K.
    const CSF_SCALE: f64 = 25.735;
    mean(&std::array::from_fn(|i| errors[i] * (CSF_SCALE / f64::from(ANNEX_K_LUMA[i])).powi(2)))
}

fn mean(errors: &[f64; 64]) -> f64 {
    errors.iter().sum::<f64>() / 64.0
}

/// `widening` is added to each side of the interval, in dB.
fn psnr(error_db: Span, widening: f64) -> Interval {
    let at = |error_db: f32| 20.0 * 255f64.log10() - f64::from(error_db);
    Interval {
        likeliest: at(error_db.median),
        low: at(error_db.most) - widening,
        high: at(error_db.least) + widening,
    }
}

/// `widening` is added to each side of the interval, in dB of PSNR.
fn score(log_distortion: Span, widening: f64) -> Interval {
    /// Over the training photos, the distance from 100 grows by this share for each dB that is
    /// lost.
    const DISTORTION_PER_DB: f64 = 0.1;
    /// The scale has no floor, but an interval that reaches lower says nothing more.
    const LOWEST_BOUND: f64 = -100.0;
    let at = |log: f32, db: f64| PERFECT_SCORE - (f64::from(log) + DISTORTION_PER_DB * db).exp();
    let likeliest = at(log_distortion.median, 0.0);
    Interval {
        likeliest,
        low: at(log_distortion.most, widening).max(LOWEST_BOUND.min(likeliest)),
        high: at(log_distortion.least, -widening),
    }
}
