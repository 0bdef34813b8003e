//! How a file would look after one more save.

use super::doubt::Doubts;
use super::loss::tables_of;
use super::resave::{Judge, Sequel};
use super::{Subject, score};
use crate::encoder::Steps;
use crate::history::EarlierSave;

pub(crate) struct Forecast(Judge);

impl Forecast {
    /// `earlier` are the saves that were found on the file's grid. `None` if it has no estimate.
    pub fn new(subject: &Subject, earlier: &[EarlierSave]) -> Option<Self> {
        Doubts::about(subject).widening?;
        let (planes, mut saves) = (subject.planes(), tables_of(earlier));
        saves.push(planes.tables());
        Some(Self(Judge::new(planes, &saves)))
    }

    /// The SSIMULACRA2 against the lost original, after libjpeg has saved the picture with these
    /// tables, on the same grid and with the same subsampling.
    pub fn after_saving(&self, luma: &Steps, chroma: &Steps) -> f64 {
        let verdict = self.0.verdict(&[*luma, *chroma], Sequel::Planned, None);
        score(verdict.distortion, 0.0, 0.0).likeliest
    }
}
