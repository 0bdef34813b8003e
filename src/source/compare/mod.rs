//! Comparisons of pictures wherever they lie, and of two whole folders.

mod pairing;
mod row;
mod summary;

use std::path::Path;

use super::batch::Batch;
use super::files::path_text;
use super::item::Item;
use super::memory;
use crate::{Comparison, Error, Options, Original, Thresholds};
pub use pairing::Pair;
pub use row::{PairRow, PairStatus};
pub use summary::PairSummary;

impl Item {
    /// [`Original::compare`], with the estimates of [`Item::record`]. Those of a JPEG-compressed
    /// TIFF file then come from its coefficients.
    ///
    /// # Errors
    ///
    /// If the picture cannot be read, or as [`Original::compare`] fails.
    pub fn compare(
        &self,
        original: &Original,
        thresholds: &Thresholds,
        options: &Options,
    ) -> Result<Comparison, Error> {
        self.with_bytes(options, |bytes| {
            original.compare_beside(bytes, || self.record(options), thresholds, options)
        })
    }
}

impl Pair {
    /// Measures the file against its original, at the smaller size if theirs differ.
    pub fn compare(&self, thresholds: &Thresholds, options: &Options) -> PairRow {
        let (original, file) = (self.original.as_deref(), self.file.as_deref());
        let length = |path: &Path| Some(path.metadata().ok().filter(|each| each.is_file())?.len());
        let row = PairRow {
            original: original.map(path_text),
            path: file.map(path_text),
            original_bytes: original.and_then(length),
            bytes: file.and_then(length),
            ..PairRow::default()
        };
        let comparison = match (&self.error, original, file) {
            (Some(error), ..) => Err(error.clone()),
            (_, _, None) => return PairRow { status: PairStatus::OnlyBefore, ..row },
            (_, None, _) => return PairRow { status: PairStatus::OnlyAfter, ..row },
            (_, Some(original), Some(file)) => Item::file(original)
                .with_bytes(options, |bytes| Original::decode(bytes, options))
                .map_err(|error| Error::new(error.kind(), format!("the original: {error}")))
                .and_then(|original| {
                    Item::file(file).compare(&original.with_resizing(true), thresholds, options)
                }),
        };
        match comparison {
            Ok(mut comparison) => {
                comparison.blocks = Vec::new();
                PairRow { comparison: Some(comparison), ..row }
            }
            Err(error) => {
                PairRow { status: PairStatus::Error, error: Some(error.to_string()), ..row }
            }
        }
    }
}

impl Batch {
    /// Compares each of the pairs that [`Search::pairs`](super::Search::pairs) gave, and calls
    /// `emit` for the rows in order.
    ///
    /// ```
    /// # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
    /// use std::path::Path;
    ///
    /// use jpegauge::source::{Batch, PairSummary, Search};
    /// use jpegauge::{Options, Thresholds};
    ///
    /// # let (before, after) = (Path::new("benches"), Path::new("examples"));
    /// let (options, mut summary) = (Options::default(), PairSummary::new(10));
    /// let pairs = Search::new(&options).pairs(before, after);
    /// Batch::default().compare(&pairs, &Thresholds::default(), &options, |row| {
    ///     summary.add(&row);
    ///     Ok::<(), std::io::Error>(())
    /// })?;
    /// println!("{summary}");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error from `emit`, which ends the run.
    pub fn compare<E: Send>(
        &self,
        pairs: &[Pair],
        thresholds: &Thresholds,
        options: &Options,
        emit: impl FnMut(PairRow) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let options = &Options { threads: 1, ..options.clone() };
        let memory = |pair: &&Pair| match (&pair.original, &pair.file) {
            (Some(original), Some(file)) => {
                memory::for_comparison([original, file].map(Item::file), options)
            }
            _ => 0,
        };
        self.run_jobs(pairs.iter(), memory, |pair| pair.compare(thresholds, options), emit)
    }
}
