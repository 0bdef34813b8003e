//! Whether a JPEG can be smaller, and whether that will show, without writing a file.
//! [`shrink`](crate::shrink) writes one, and usually saves more.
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

mod advised_file;
mod coded_size;
mod outcome;
mod overhead;
mod resave;
mod savings;
mod scan_size;
mod search;

use crate::{Analysis, Error, Options};
use advised_file::AdvisedFile;
pub use outcome::{Action, Advice, Point, Reason};
pub use savings::Savings;

/// The SSIMULACRA2 at which a loss is hard to see, even beside the original.
pub const DEFAULT_TARGET: f64 = 80.0;

// These three are policy, and not fitted.
/// The low end of a forecast's 90% interval may lie this far under the target. Where the estimate is
/// less sure than that, the advice aims higher.
const LARGEST_SHORTFALL: f64 = 3.0;
/// The share of a file that re-encoding must save beyond what optimizing does. It costs a
/// generation of loss, and the predicted size may be a few percent off.
const WORTH_REENCODING: f64 = 0.10;
/// Optimizing costs nothing but the rewrite.
const WORTH_OPTIMIZING: f64 = 0.02;

/// A forecast is less sure than the file's own estimate, and the search favours those that err
/// upwards. So it inherits this power of the file's uncertainty, chosen by `python -m tools.advice`.
const INHERITED_UNCERTAINTY: f64 = 1.25;

/// Says how to make a JPEG smaller while its estimated SSIMULACRA2 stays at `target` or above.
/// Where the estimate is unsure, it leaves a margin.
///
/// # Errors
///
/// If `bytes` are not a JPEG that can be read within the limits. A damaged one is advised to be kept.
pub fn advise(bytes: &[u8], target: f64, options: &Options) -> Result<Advice, Error> {
    Analysis::new(bytes, options)?.advice(target)
}

/// The size and the score that each libjpeg quality from 1 to 100 would give. It is empty for a
/// file that is damaged, or of a kind that has no forecast.
///
/// # Errors
///
/// As for [`advise`].
pub fn curve(bytes: &[u8], options: &Options) -> Result<Vec<Point>, Error> {
    Analysis::new(bytes, options)?.curve()
}

impl Analysis<'_> {
    /// What [`advise`] gives.
    ///
    /// # Errors
    ///
    /// As for [`advise`].
    pub fn advice(&self, target: f64) -> Result<Advice, Error> {
        Ok(advice_for(&AdvisedFile::of(self)?, self.length(), target))
    }

    /// What [`curve`] gives.
    ///
    /// # Errors
    ///
    /// As for [`advise`].
    pub fn curve(&self) -> Result<Vec<Point>, Error> {
        let file = AdvisedFile::of(self)?;
        let Some(curve) = file.rate_distortion_curve() else { return Ok(Vec::new()) };
        let point = |quality| Point {
            quality,
            bytes: curve.bytes(quality),
            ssimulacra2: curve.score(quality),
        };
        Ok((1..=100).map(point).collect())
    }
}

/// The file takes `now` bytes.
fn advice_for(file: &AdvisedFile, now: u64, target: f64) -> Advice {
    let (best, lossless) = (smallest_reaching(target, file), file.lossless_bytes());
    let saves = |after: u64, before: u64, share| after as f64 <= before as f64 * (1.0 - share);
    let without_loss = lossless.map_or(now, |lossless| lossless.min(now));
    let smaller = match (file.objection(), best) {
        (Some(objection), _) => Err(objection),
        (None, None) => Err(Reason::BelowTarget),
        (None, Some(best)) if saves(best.bytes, without_loss, WORTH_REENCODING) => Ok(best.bytes),
        (None, Some(_)) => Err(Reason::SmallSaving),
    };
    let (action, after) = match smaller {
        Ok(after) => (Action::Reencode, after),
        Err(_) if file.may_be_rewritten() && saves(without_loss, now, WORTH_OPTIMIZING) => {
            (Action::Optimize, without_loss)
        }
        Err(_) => (Action::Keep, now),
    };
    Advice {
        path: None,
        advice: Some(action),
        reason: smaller.err(),
        bytes: Some(now),
        saved_bytes: Some(now - after),
        metadata_bytes: Some(file.overhead.metadata_bytes),
        trailing_bytes: Some(file.overhead.trailing_bytes),
        lossless_bytes: lossless,
        ssimulacra2: file.ssimulacra2().map(|score| score.likeliest),
        advised_quality: best.map(|best| best.quality),
        sampling: Some(file.sampling()),
        predicted_bytes: best.map(|best| best.bytes),
        predicted_ssimulacra2: best.map(|best| best.ssimulacra2),
        error: None,
    }
}

fn smallest_reaching(target: f64, file: &AdvisedFile) -> Option<Point> {
    let now = file.ssimulacra2()?.without_unseen_losses();
    // An estimate's uncertainty is a factor on the score's distance from 100.
    let uncertainty = ((100.0 - now.low) / (100.0 - now.likeliest)).powf(INHERITED_UNCERTAINTY);
    let aim = target.max(100.0 - (100.0 - (target - LARGEST_SHORTFALL)) / uncertainty);
    let curve = (now.likeliest >= aim).then(|| file.rate_distortion_curve())??;
    let (quality, ssimulacra2) =
        search::lowest_reaching(aim, curve.own_quality(), |quality| curve.score(quality))?;
    Some(Point { quality, bytes: curve.bytes(quality), ssimulacra2 })
}
