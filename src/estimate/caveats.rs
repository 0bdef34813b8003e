//! Files outside the training distribution: their intervals are widened, or they get no estimate.

use jpegauge_parser::Color;

use super::DecodedFile;
use crate::Status;
use crate::statistics::ComponentStatistics;
use crate::warning::Warning;

/// Few training pictures are smaller.
const FEW_BLOCKS: u64 = 128;
/// Under this, the statistics mean nothing. Like the next limit, it is a judgement.
const TOO_FEW_BLOCKS: u64 = 8;
/// A picture is flat if it has fewer than one non-zero value in this many blocks.
const BLOCKS_PER_NONZERO: u64 = 100;

// What is added to each side of the interval, in dB. No training file is of these kinds, or too
// few, so the figures are judgements and not fits.
/// Divided by the root of the number of blocks, like the standard error of a mean.
const PER_BLOCK_DEVIATION: f64 = 6.0;
/// For any damage, since the intact part then stands for the whole.
const ANY_DAMAGE: f64 = 0.2;
/// Multiplied by the fraction that is missing. A sky and the ground under it can differ by twice
/// this.
const PER_MISSING_FRACTION: f64 = 3.0;
/// The error of a flat picture is that of one or two DC values, anywhere within their steps.
const FLAT: f64 = 6.0;
const CODED_AS_RGB: f64 = 0.3;

/// What a caveat does to the estimates.
#[derive(Clone, Copy)]
enum Effect {
    /// By this many dB on each side of the interval.
    Widens(f64),
    Withholds,
}

pub struct Caveats {
    pub warnings: Vec<&'static str>,
    /// The dB to add to each side of the interval. With `None` there is no estimate.
    pub widening: Option<f64>,
    /// False for a damaged, tiny or flat picture, which can look by chance as if it had lost
    /// something before its last save.
    pub can_suspect_earlier_loss: bool,
}

impl Caveats {
    pub fn of(decoded: &DecodedFile) -> Self {
        let first = &decoded.statistics.components[0];
        let (damage, size, flatness) =
            (of_damage(decoded), of_size(first.blocks), of_flatness(first));
        let reasons = [
            (Warning::EstimateUnusualFormat, of_format(decoded)),
            (Warning::EstimatePartialFile, damage),
            (Warning::EstimateTinyPicture, size),
            (Warning::EstimateFlatPicture, flatness),
        ];
        let can_suspect_earlier_loss = damage.or(size).or(flatness).is_none();
        let mut caveats =
            Self { warnings: Vec::new(), widening: Some(0.0), can_suspect_earlier_loss };
        for (warning, effect) in reasons {
            caveats.widening = match effect {
                None => continue,
                Some(Effect::Widens(more)) => caveats.widening.map(|sum| sum + more),
                Some(Effect::Withholds) => None,
            };
            caveats.warnings.push(warning.code());
        }
        caveats
    }
}

/// Whether a picture is neither tiny nor flat.
pub fn is_like_training_set(luma: &ComponentStatistics) -> bool {
    of_size(luma.blocks).or(of_flatness(luma)).is_none()
}

fn of_format(DecodedFile { frame, statistics, .. }: &DecodedFile) -> Option<Effect> {
    match (frame.precision, frame.color) {
        _ if statistics.components[0].steps.contains(&0) => Some(Effect::Withholds),
        (8, Color::Grey | Color::YCbCr) => None,
        (8, Color::Rgb) => Some(Effect::Widens(CODED_AS_RGB)),
        _ => Some(Effect::Withholds),
    }
}

fn of_damage(DecodedFile { statistics, condition, .. }: &DecodedFile) -> Option<Effect> {
    let lost = 1.0 - condition.decoded_share.unwrap_or(1.0);
    (condition.status == Status::Partial).then_some(match statistics.lacks_scans {
        true => Effect::Withholds,
        false => Effect::Widens(ANY_DAMAGE + PER_MISSING_FRACTION * lost),
    })
}

fn of_size(blocks: u64) -> Option<Effect> {
    match blocks {
        ..TOO_FEW_BLOCKS => Some(Effect::Withholds),
        TOO_FEW_BLOCKS..FEW_BLOCKS => {
            Some(Effect::Widens(PER_BLOCK_DEVIATION / (blocks as f64).sqrt()))
        }
        _ => None,
    }
}

fn of_flatness(plane: &ComponentStatistics) -> Option<Effect> {
    let ac: u64 =
        plane.zigzag_counts(0)[1..].iter().map(|&zeros| plane.blocks - u64::from(zeros)).sum();
    let nonzeros = ac + plane.dc_differences.total() - u64::from(plane.dc_differences.count(0));
    (BLOCKS_PER_NONZERO * nonzeros < plane.blocks).then_some(match nonzeros {
        0 => Effect::Withholds,
        _ => Effect::Widens(FLAT),
    })
}
