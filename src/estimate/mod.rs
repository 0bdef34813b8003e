//! The calibrated estimates. Not written yet.

use jpegauge_parser::Structure;

use crate::Record;
use crate::encoder::Identification;
use crate::history::EarlierSave;
use crate::statistics::Statistics;

pub mod internals {}

pub(crate) fn add_to(
    _: &mut Record,
    _: &Structure,
    _: &Statistics,
    _: &Identification,
    _: Option<&EarlierSave>,
) {
}

pub(crate) fn frequency_errors(
    _: &Structure,
    _: &Statistics,
    _component: usize,
) -> Option<[f64; 64]> {
    None
}
