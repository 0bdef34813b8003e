//! How far a file is from those that the model was fitted on.

use jpegauge_parser::Color;

use super::Subject;
use crate::Status;

/// The smallest training pictures have 144 blocks.
const FEW_BLOCKS: u64 = 128;
const TOO_FEW_BLOCKS: u64 = 8;

/// A reason for doubt: its warning, and the dB that it adds to each side of the interval. With
/// `None` there is no estimate.
pub type Doubt = (&'static str, Option<f64>);

pub fn of(subject: &Subject) -> impl Iterator<Item = Doubt> {
    let Subject { frame, statistics, condition, .. } = subject;
    let (first, share) = (&statistics.components[0], condition.decoded_share.unwrap_or(1.0));
    let format = match (frame.precision, frame.color) {
        _ if first.steps.contains(&0) => Some(None),
        (8, Color::Grey | Color::YCbCr) => None,
        (8, Color::Rgb) => Some(Some(super::RGB_LUMA_GAIN)),
        _ => Some(None),
    };
    let partial = (condition.status == Status::Partial)
        .then(|| (!statistics.lacks_passes).then_some(0.2 + 3.0 * (1.0 - share)));
    let tiny = (first.blocks < FEW_BLOCKS)
        .then(|| (first.blocks >= TOO_FEW_BLOCKS).then(|| 6.0 / (first.blocks as f64).sqrt()));
    let ac: u64 =
        first.zigzag_counts(0)[1..].iter().map(|&zeros| first.blocks - u64::from(zeros)).sum();
    let changes = ac + first.dc_differences.total() - u64::from(first.dc_differences.count(0));
    let flat = (100 * changes < first.blocks).then(|| (changes > 0).then_some(6.0));
    [
        ("estimate_unusual_format", format),
        ("estimate_partial_file", partial),
        ("estimate_tiny_picture", tiny),
        ("estimate_flat_picture", flat),
    ]
    .into_iter()
    .filter_map(|(code, widening)| Some((code, widening?)))
}
