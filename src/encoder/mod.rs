//! From quantization tables to the encoder and its setting. Not written yet.

use jpegauge_parser::Structure;

use crate::Record;

pub mod internals {}

pub(crate) struct Identification;

pub(crate) fn identify(_: &Structure) -> Identification {
    Identification
}

pub(crate) fn add_to(_: &mut Record, _: &Identification) {}
