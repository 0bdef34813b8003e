//! Full-reference measures. Not written yet.

/// What the crate root exports.
pub(crate) mod api {}
