//! How well each metric agrees with scores that you have, such as people's opinions.
//!
//! ```
//! # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
//! use jpegauge::agreement::{Score, evaluate};
//!
//! let mut files = Vec::new();
//! for (quality, stars) in [(20, 1.5), (50, 3.0), (92, 4.8)] {
//!     let bytes = std::fs::read(format!("corpus/leaves-q{quality}.jpg"))?;
//!     files.push((jpegauge::analyze(&bytes), Score::new(stars, None)));
//! }
//! let agreements = evaluate(files.iter().map(|(record, score)| (record, *score)));
//! assert_eq!((agreements[0].metric, agreements[0].direction), ("psnr", Some(1)));
//! # Ok::<(), std::io::Error>(())
//! ```

mod logistic;
mod measures;
mod plot;
mod scores;

use crate::Record;
pub use measures::Agreement;
use measures::Point;
pub use plot::plot;
pub use scores::{ScoredFile, read_scores};

/// A field's name, and how to get it.
type Metric = (&'static str, fn(&Record) -> Option<f64>);

/// Rows keep their places, so later metrics come last.
const METRICS: [Metric; 10] = [
    ("psnr", |record| record.psnr),
    ("psnr_rgb", |record| record.psnr_rgb),
    ("psnr_hvs", |record| record.psnr_hvs),
    ("psnr_overall", |record| record.psnr_overall),
    ("npsnr", |record| record.npsnr),
    ("wang_score", |record| record.wang_score),
    ("npbm", |record| record.npbm),
    ("ijg_quality", |record| record.ijg_quality.map(f64::from)),
    ("bits_per_pixel", |record| record.bits_per_pixel),
    ("ssimulacra2", |record| record.ssimulacra2),
];

/// What a file was given, on any scale.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// Such as a mean opinion score.
    pub value: f64,
    /// The standard deviation of the opinions behind it, for [`Agreement::outlier_ratio`].
    pub deviation: Option<f64>,
}

impl Score {
    /// A score, with its standard deviation if that is known.
    pub fn new(value: f64, deviation: Option<f64>) -> Self {
        Self { value, deviation }
    }
}

/// One [`Agreement`] for each metric of the record. A file counts for the metrics that it has, if
/// its score is finite. `wang_score` and `npbm` need [`Options::pixel`](crate::Options::pixel).
pub fn evaluate<'a>(files: impl IntoIterator<Item = (&'a Record, Score)>) -> Vec<Agreement> {
    let files: Vec<_> = files.into_iter().filter(|(_, score)| score.value.is_finite()).collect();
    let agreement = |&(name, value): &Metric| {
        let point = |&(record, score): &(&Record, Score)| {
            let metric = value(record).filter(|metric| metric.is_finite())?;
            Some(Point { metric, score: score.value, deviation: score.deviation })
        };
        Agreement::new(name, files.iter().filter_map(point).collect())
    };
    METRICS.iter().map(agreement).collect()
}
