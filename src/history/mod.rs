//! Earlier saves, from the histograms. Not written yet.

use jpegauge_parser::Structure;

use crate::Record;
use crate::statistics::Statistics;

pub mod internals {}

pub(crate) struct EarlierSave;

pub(crate) fn earlier_save(_: &Structure, _: &Statistics) -> Option<EarlierSave> {
    None
}

pub(crate) fn add_to(_: &mut Record, _: &Statistics, _: Option<&EarlierSave>) {}
