//! What a file's owner can do about its verdict.

use super::verdict::{Grade, Verdict};
use crate::Record;

pub(crate) const LABEL: &str = "What to do";

/// What the reader has at hand.
#[derive(Clone, Copy)]
pub(crate) enum Tools {
    CommandLine,
    /// The browser app, which has searched the pixels already, and shrinks on the same page.
    #[cfg(feature = "page")]
    App,
}

pub(crate) fn what_to_do(record: &Record, tools: Tools) -> Option<&'static str> {
    let (verdict, has_commands) = (Verdict::of(record), matches!(tools, Tools::CommandLine));
    Some(match (verdict, verdict.grade()) {
        (Verdict::Unreadable | Verdict::NoEstimate, _) => return None,
        _ if verdict.is_damage() => "Get the file again from its source, or from a backup.",
        _ if has_commands && record.needs_pixel_search() => {
            "Run again with --pixel, which looks for the earlier save."
        }
        (Verdict::LossyBitmap, _) if has_commands => {
            "If you have the original, `jpegauge compare` measures the loss."
        }
        (Verdict::LossyBitmap, _) => {
            "Keep the original if you have it, and make any JPEGs from that."
        }
        (Verdict::TooSmall, _) => "Judge it by eye, or by its PSNR.",
        (_, None) => "Keep it, and make any JPEGs from it.",
        (_, Some(grade)) if grade < Grade::High => {
            "Make it again from a better original, if there is one. A higher quality now brings nothing back."
        }
        (Verdict::Graded(grade), _) if grade >= Grade::Excellent => match has_commands {
            true => "Keep it, or see whether `jpegauge shrink` can make it smaller.",
            false => "Keep it, or see below whether it can be made smaller.",
        },
        (Verdict::Graded(_), _) => "Keep it as it is, since each further save loses more.",
        _ => "Look at it at full size, and prefer an earlier copy if there is one.",
    })
}
