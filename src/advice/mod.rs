//! Whether a JPEG can be smaller, and whether that will show, without writing a file.
//!
//! ```
//! use jpegauge::advice::{Action, advise};
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//!
//! let bytes = std::fs::read("corpus/leaves-q92.jpg")?;
//! let advice = advise(&bytes, 70.0, &jpegauge::Options::default())?;
//! assert_eq!(advice.advice, Some(Action::Reencode));
//! println!("quality {:?} gives {:?} bytes", advice.advised_quality, advice.predicted_bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod census;
mod huffman;
mod resave;
mod row;
mod savings;
mod search;
mod study;
mod symbols;
mod wrapping;

use crate::{Error, Options};
pub use row::{Action, Advice, Point, Reason};
pub use savings::Savings;
use study::Study;

/// The SSIMULACRA2 at which a loss is hard to see, even beside the original.
pub const DEFAULT_TARGET: f64 = 80.0;

/// The low end of a forecast's 90% interval may lie this far under the target. Where the estimate is
/// less sure than that, the advice aims higher.
const LARGEST_SHORTFALL: f64 = 3.0;
/// The share of a file that re-encoding must save beyond what optimizing does. It costs a
/// generation of loss, and the predicted size may be a few percent off.
const WORTH_REENCODING: f64 = 0.10;
/// Optimizing costs nothing but the rewrite.
const WORTH_OPTIMIZING: f64 = 0.02;

/// Says how to make a JPEG smaller while its estimated SSIMULACRA2 stays at `target` or above.
/// Where the estimate is unsure, it leaves a margin.
///
/// # Errors
///
/// If `bytes` are not a JPEG that can be read within the limits. A damaged one is advised to be kept.
pub fn advise(bytes: &[u8], target: f64, options: &Options) -> Result<Advice, Error> {
    let study = Study::of(bytes, options)?;
    let best = smallest_reaching(target, &study);
    let (now, lossless) = (bytes.len() as u64, study.lossless_bytes());
    let saves = |after: u64, before: u64, share| after as f64 <= before as f64 * (1.0 - share);
    let without_loss = lossless.map_or(now, |lossless| lossless.min(now));
    let smaller = match (study.objection(), best) {
        (Some(objection), _) => Err(objection),
        (None, None) => Err(Reason::BelowTarget),
        (None, Some(best)) if saves(best.bytes, without_loss, WORTH_REENCODING) => Ok(best.bytes),
        (None, Some(_)) => Err(Reason::SmallSaving),
    };
    let (action, after) = match smaller {
        Ok(after) => (Action::Reencode, after),
        Err(_) if study.may_be_rewritten() && saves(without_loss, now, WORTH_OPTIMIZING) => {
            (Action::Optimize, without_loss)
        }
        Err(_) => (Action::Keep, now),
    };
    Ok(Advice {
        path: None,
        advice: Some(action),
        reason: smaller.err(),
        bytes: Some(now),
        saved_bytes: Some(now - after),
        metadata_bytes: Some(study.wrapping.metadata_bytes),
        trailing_bytes: Some(study.wrapping.trailing_bytes),
        lossless_bytes: lossless,
        ssimulacra2: study.ssimulacra2().map(|score| score.likeliest),
        advised_quality: best.map(|best| best.quality),
        sampling: Some(study.sampling()),
        predicted_bytes: best.map(|best| best.bytes),
        predicted_ssimulacra2: best.map(|best| best.ssimulacra2),
        error: None,
    })
}

fn smallest_reaching(target: f64, study: &Study) -> Option<Point> {
    let now = study.ssimulacra2()?;
    // The doubt in an estimate is a factor on what the score lacks of 100.
    let doubt = (100.0 - now.low) / (100.0 - now.likeliest);
    let aim = target.max(100.0 - (100.0 - (target - LARGEST_SHORTFALL)) / doubt);
    let outlook = (now.likeliest >= aim).then(|| study.outlook())??;
    let (quality, ssimulacra2) =
        search::lowest_reaching(aim, outlook.own_quality(), |quality| outlook.score(quality))?;
    Some(Point { quality, bytes: outlook.bytes(quality), ssimulacra2 })
}

/// The size and the score that each libjpeg quality from 1 to 100 would give. It is empty for a
/// file that is damaged, or of a kind that has no forecast.
///
/// # Errors
///
/// As for [`advise`].
pub fn curve(bytes: &[u8], options: &Options) -> Result<Vec<Point>, Error> {
    let study = Study::of(bytes, options)?;
    let Some(outlook) = study.outlook() else { return Ok(Vec::new()) };
    let point = |quality| Point {
        quality,
        bytes: outlook.bytes(quality),
        ssimulacra2: outlook.score(quality),
    };
    Ok((1..=100).map(point).collect())
}
