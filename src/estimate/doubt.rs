//! How far a file is from those that the model was fitted on.

use jpegauge_parser::Color;

use super::Subject;
use crate::Status;
use crate::statistics::ComponentStatistics;
use crate::warning::Warning;

/// The smallest training pictures have 144 blocks.
const FEW_BLOCKS: u64 = 128;
const TOO_FEW_BLOCKS: u64 = 8;
/// A picture is flat if it has fewer non-zero values than one in so many blocks.
const BLOCKS_PER_CHANGE: u64 = 100;

// What is added to each side of the interval, in dB. No training file is of these kinds, or too few,
// so the figures are judgements and not fits.
/// Over the root of the number of blocks, as the mean of so many errors scatters.
const SCATTER_OF_BLOCKS: f64 = 6.0;
/// A damaged file's sound part stands for the whole, however little is missing.
const ANY_DAMAGE: f64 = 0.2;
/// Times the share that is missing: a sky and the ground under it can differ by twice this.
const ALL_LOST: f64 = 3.0;
/// The error of a flat picture is that of one or two DC values, anywhere within their steps.
const FLAT: f64 = 6.0;
const CODED_AS_RGB: f64 = 0.3;

/// What a reason for doubt does to the estimates.
#[derive(Clone, Copy)]
enum Effect {
    /// By so many dB on each side of the interval.
    Widens(f64),
    Withholds,
}

pub struct Doubts {
    pub warnings: Vec<&'static str>,
    /// The dB to add to each side of the interval. With `None` there is no estimate.
    pub widening: Option<f64>,
    /// False for a damaged, tiny or flat picture, which hints at a past by chance, and whose pixels
    /// could not confirm one.
    pub allows_suspicion: bool,
}

impl Doubts {
    pub fn about(subject: &Subject) -> Self {
        let first = &subject.statistics.components[0];
        let (damage, size, flatness) =
            (of_damage(subject), of_size(first.blocks), of_flatness(first));
        let reasons = [
            (Warning::EstimateUnusualFormat, of_format(subject)),
            (Warning::EstimatePartialFile, damage),
            (Warning::EstimateTinyPicture, size),
            (Warning::EstimateFlatPicture, flatness),
        ];
        let allows_suspicion = damage.or(size).or(flatness).is_none();
        let mut doubts = Self { warnings: Vec::new(), widening: Some(0.0), allows_suspicion };
        for (warning, effect) in reasons {
            doubts.widening = match effect {
                None => continue,
                Some(Effect::Widens(more)) => doubts.widening.map(|sum| sum + more),
                Some(Effect::Withholds) => None,
            };
            doubts.warnings.push(warning.code());
        }
        doubts
    }
}

fn of_format(Subject { frame, statistics, .. }: &Subject) -> Option<Effect> {
    match (frame.precision, frame.color) {
        _ if statistics.components[0].steps.contains(&0) => Some(Effect::Withholds),
        (8, Color::Grey | Color::YCbCr) => None,
        (8, Color::Rgb) => Some(Effect::Widens(CODED_AS_RGB)),
        _ => Some(Effect::Withholds),
    }
}

fn of_damage(Subject { statistics, condition, .. }: &Subject) -> Option<Effect> {
    let lost = 1.0 - condition.decoded_share.unwrap_or(1.0);
    (condition.status == Status::Partial).then_some(match statistics.lacks_passes {
        true => Effect::Withholds,
        false => Effect::Widens(ANY_DAMAGE + ALL_LOST * lost),
    })
}

fn of_size(blocks: u64) -> Option<Effect> {
    match blocks {
        ..TOO_FEW_BLOCKS => Some(Effect::Withholds),
        TOO_FEW_BLOCKS..FEW_BLOCKS => {
            Some(Effect::Widens(SCATTER_OF_BLOCKS / (blocks as f64).sqrt()))
        }
        _ => None,
    }
}

fn of_flatness(plane: &ComponentStatistics) -> Option<Effect> {
    let ac: u64 =
        plane.zigzag_counts(0)[1..].iter().map(|&zeros| plane.blocks - u64::from(zeros)).sum();
    let changes = ac + plane.dc_differences.total() - u64::from(plane.dc_differences.count(0));
    (BLOCKS_PER_CHANGE * changes < plane.blocks).then_some(match changes {
        0 => Effect::Withholds,
        _ => Effect::Widens(FLAT),
    })
}
