//! The calibrated estimates, from the statistics and the headers alone.

mod blocks;
mod doubt;
mod features;
mod network;
mod resave;
mod shape;

use jpegauge_parser::internals::{Tuning, ZIGZAG_INDEX, vectorized};
use jpegauge_parser::{Color, Frame, Limits, parse};

use crate::Error;
use crate::damage::{Condition, read_sound_part};
use crate::encoder::{self, ANNEX_K_LUMA, Family, Identification};
use crate::history::EarlierSave;
use crate::npsnr::decibels;
use crate::statistics::{ComponentStatistics, Sampled, Statistics};
use features::{CHROMA, Features};

/// With R, G and B coded apart, luma's error is from 0 dB (if theirs are equal) to 3.5 dB (if they
/// are independent) below each one's.
const RGB_LUMA_GAIN: f64 = 1.75;
/// Half the 90% interval of [`resave::errors`], in dB.
const RESAVE_HALF_WIDTH: f64 = 2.0;

/// A figure with its 90% interval.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub likeliest: f64,
    pub low: f64,
    pub high: f64,
}

/// As [`Record`](crate::Record) documents it.
#[derive(Default)]
pub(crate) struct Estimate {
    pub psnr: Option<Interval>,
    pub psnr_rgb: Option<f64>,
    pub psnr_hvs: Option<f64>,
    pub psnr_overall: Option<f64>,
    pub ssimulacra2: Option<Interval>,
    pub suspects_earlier_save: Option<bool>,
    pub warnings: Vec<&'static str>,
}

/// What an estimate is made from.
pub(crate) struct Subject<'a> {
    frame: &'a Frame,
    statistics: &'a Statistics,
    condition: &'a Condition,
    family: Family,
}

/// Mean square errors.
struct Loss {
    /// In row-major order.
    frequencies: [f64; 64],
    rgb: f64,
    /// Of the 90% interval, in dB.
    half_width: f64,
}

impl<'a> Subject<'a> {
    pub fn new(
        frame: &'a Frame,
        statistics: &'a Statistics,
        condition: &'a Condition,
        tables: Option<&Identification>,
    ) -> Self {
        Self {
            frame,
            statistics,
            condition,
            family: tables.map_or(Family::Unknown, Identification::family),
        }
    }

    #[inline(always)]
    fn chroma(&self) -> Option<[f32; CHROMA]> {
        let planes = self.statistics.components[1..]
            .as_array()
            .filter(|_| self.frame.color == Color::YCbCr)?;
        Some(features::chroma(self.frame, planes))
    }

    /// The loss of the first component in the last save, and in the one before if there was one.
    fn losses(&self, earlier: Option<&EarlierSave>) -> (Loss, Option<Loss>) {
        let component = &self.statistics.components[0];
        let chroma = vectorized(
            #[inline(always)]
            || self.chroma(),
        );
        let once = Loss::of(component, self.family, chroma);
        let Some(earlier) = earlier else {
            return (once, None);
        };
        let first = component.requantized(earlier.steps);
        let mut frequencies = resave::errors(&earlier.steps, component);
        for index in (0..64).filter(|&index| earlier.steps[index] < component.steps[index]) {
            frequencies[index] = once.frequencies[index];
        }
        let rgb = once.rgb * mean(&frequencies) / once.mean();
        let last = Loss { frequencies, rgb, half_width: RESAVE_HALF_WIDTH };
        (last, Some(Loss::of(&first, Family::Unknown, None)))
    }
}

impl Loss {
    fn of(component: &ComponentStatistics, family: Family, chroma: Option<[f32; CHROMA]>) -> Self {
        let prediction = vectorized(
            #[inline(always)]
            || network::predict(Features::new(component, family), chroma.unwrap_or([0.0; _])),
        );
        let frequencies = ZIGZAG_INDEX.map(|place| prediction.errors[usize::from(place)].into());
        let [usual, mozjpeg, jpegli] = prediction.interval_factors;
        let factor = match family {
            Family::Mozjpeg => mozjpeg,
            Family::Jpegli => jpegli,
            _ => usual,
        };
        let rgb = if chroma.is_some() { prediction.rgb.into() } else { mean(&frequencies) };
        Self { frequencies, rgb, half_width: (factor * prediction.spread).into() }
    }

    fn mean(&self) -> f64 {
        mean(&self.frequencies)
    }
}

fn mean(errors: &[f64; 64]) -> f64 {
    errors.iter().sum::<f64>() / 64.0
}

/// The mean of row-major errors, weighted by visibility after Egiazarian et al. (2006).
pub(crate) fn hvs_error(errors: &[f64; 64]) -> f64 {
    mean(&std::array::from_fn(|i| errors[i] * (25.735 / f64::from(ANNEX_K_LUMA[i])).powi(2)))
}

/// `earlier` are the saves that were found on the file's own grid, the earliest first.
pub(crate) fn of_file(subject: &Subject, earlier: &[EarlierSave]) -> Estimate {
    let (warnings, widenings): (_, Vec<_>) = doubt::of(subject).unzip();
    let Some(widening) = widenings.into_iter().sum::<Option<f64>>() else {
        return Estimate { warnings, ..Estimate::default() };
    };
    let (last, first) = subject.losses(earlier.last());
    let gain = if subject.frame.color == Color::Rgb { RGB_LUMA_GAIN } else { 0.0 };
    let luma_psnr = |error| decibels(error, 8).map(|psnr| psnr + gain);
    let half_width = last.half_width + widening;
    let around = |likeliest| Interval {
        likeliest,
        low: likeliest - half_width,
        high: likeliest + half_width,
    };
    Estimate {
        psnr: luma_psnr(last.mean()).map(around),
        psnr_rgb: decibels(last.rgb, 8),
        psnr_hvs: luma_psnr(hvs_error(&last.frequencies)),
        psnr_overall: luma_psnr(last.mean() + first.map_or(0.0, |first| first.mean())),
        warnings,
        ..Estimate::default()
    }
}

/// What becomes of a file's estimate, which for a bitmap is empty, when its pixels show `saves`.
/// `coefficients` are those of the latest of them.
pub(crate) fn with_past(
    file: Estimate,
    _saves: &[EarlierSave],
    coefficients: &ComponentStatistics,
) -> Estimate {
    let later = file.psnr.map_or(0.0, |psnr| 255.0 * 255.0 / 10f64.powf(psnr.likeliest / 10.0));
    let earlier = Loss::of(coefficients, Family::Unknown, None).mean();
    Estimate { psnr_overall: decibels(earlier + later, 8), ..file }
}

/// The last save's mean square error in each row-major frequency of a sampled component.
pub(crate) fn frequency_errors(
    subject: &Subject,
    component: usize,
    earlier: Option<&EarlierSave>,
) -> Option<[f64; 64]> {
    let plane = &subject.statistics.components[component];
    let has_estimate = plane.blocks > 0 && doubt::of(subject).all(|doubt| doubt.1.is_some());
    has_estimate.then(|| match component {
        0 => subject.losses(earlier).0.frequencies,
        _ => Loss::of(plane, subject.family, None).frequencies,
    })
}

/// The model's inputs for a JPEG: those for each frequency, for the plane, and for chroma (zeros
/// where there is none).
pub fn model_inputs(bytes: &[u8]) -> Result<[Vec<f32>; 3], Error> {
    let structure = parse(bytes, &Limits::default())?;
    let (statistics, condition) = read_sound_part(&structure, Sampled::First, Tuning::default())?;
    let subject = Subject::new(
        &structure.frame,
        &statistics,
        &condition,
        encoder::identify(&structure).as_ref(),
    );
    let plane = Features::new(&statistics.components[0], subject.family);
    let chroma = subject.chroma().unwrap_or([0.0; _]);
    Ok([plane.frequencies.as_flattened(), &plane.overall, &chroma].map(<[f32]>::to_vec))
}
