//! The pixel path. Not written yet.

use crate::{Error, ErrorKind, Limits, Record};

pub mod internals {}

pub(crate) fn is_bitmap(_: &[u8]) -> bool {
    false
}

pub(crate) fn analyze_bitmap(_: &[u8], _: &Limits) -> Result<Record, Error> {
    Err(Error::new(ErrorKind::Unsupported, "bitmaps are not read yet"))
}

pub(crate) fn add_to(_: &mut Record, _: &[u8], _: &Limits) {}
