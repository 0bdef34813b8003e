//! How a file looks, on the scale that Jon Sneyers published with SSIMULACRA2
//! (<https://github.com/cloudinary/ssimulacra2>).

use std::fmt;

use crate::warning::Warning;
use crate::{Record, Status};

/// A step of SSIMULACRA2's published scale. Better grades compare as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Grade {
    /// Under 10.
    ExtremelyLow,
    /// From 10.
    VeryLow,
    /// From 30.
    Low,
    /// From 50.
    Medium,
    /// From 70.
    High,
    /// From 80.
    VeryHigh,
    /// From 85.
    Excellent,
    /// From 90.
    VisuallyLossless,
}

impl Grade {
    /// All grades, from the worst to the best.
    pub const ALL: &[Self] = &[
        Self::ExtremelyLow,
        Self::VeryLow,
        Self::Low,
        Self::Medium,
        Self::High,
        Self::VeryHigh,
        Self::Excellent,
        Self::VisuallyLossless,
    ];

    /// The best grade that a score reaches. The score is rounded to one decimal first, as it is
    /// printed, so that 70.0 is never shown beside the grade below.
    pub fn of(ssimulacra2: f64) -> Self {
        let shown = (10.0 * ssimulacra2).round() / 10.0;
        let reached = Self::ALL.iter().rfind(|grade| shown >= grade.least_score());
        reached.copied().unwrap_or(Self::ExtremelyLow)
    }

    /// The score at which the grade begins; minus infinity for the worst.
    pub fn least_score(self) -> f64 {
        self.step().0
    }

    /// Such as `very high`.
    pub fn name(self) -> &'static str {
        self.step().1
    }

    /// What an average viewer notices, at full size and from a normal distance.
    pub fn meaning(self) -> &'static str {
        self.step().2
    }

    fn step(self) -> (f64, &'static str, &'static str) {
        match self {
            Self::ExtremelyLow => (f64::NEG_INFINITY, "extremely low", "the picture is ruined"),
            Self::VeryLow => (10.0, "very low", "the flaws are glaring"),
            Self::Low => (30.0, "low", "the flaws are plain to see"),
            Self::Medium => (50.0, "medium", "the flaws show, and may disturb a little"),
            Self::High => (70.0, "high", "the loss is hard to notice without the original"),
            Self::VeryHigh => (80.0, "very high", "it looks like the original, side by side"),
            Self::Excellent => {
                (85.0, "excellent", "it looks like the original, shown in its place")
            }
            Self::VisuallyLossless => {
                (90.0, "visually lossless", "even flickering it with the original shows nothing")
            }
        }
    }

    /// The name where it stands alone.
    fn phrase(self) -> String {
        let noun = if self == Self::VisuallyLossless { "" } else { " quality" };
        format!("{}{noun}", self.name())
    }
}

/// What to make of a file. `Display` gives it as a sentence.
///
/// ```
/// use jpegauge::{Grade, Verdict};
///
/// assert_eq!(Grade::of(74.2), Grade::High);
/// assert_eq!(Verdict::of(&jpegauge::analyze(b"<html>")), Verdict::Unreadable);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// There is no result for the file.
    Unreadable,
    /// Part of the picture is wrong or missing, so no grade would be true of it.
    Damaged,
    /// The grade of [`Record::ssimulacra2`].
    Graded(Grade),
    /// The grade of what was found, in a file that hints at a save whose loss is not counted.
    AtBest(Grade),
    /// A bitmap or a lossless JPEG in which no earlier loss was found.
    NoLossFound,
    /// The file has lost something, but there is no estimate for its kind.
    NoEstimate,
    /// The file is sound, but part of its picture is a decoder's fill for data that was missing.
    Filled,
    /// The picture is sound, but a gain map or a video that belongs to it is cut short or gone.
    AttachmentMissing,
    /// A bitmap in a lossy format, whose own loss is not measured.
    LossyBitmap,
    /// The grade of what was found, in a file that has [`Record::suspect_earlier_loss`].
    #[non_exhaustive]
    AtBestAfter {
        /// It does not count the suspected loss.
        grade: Grade,
        /// `codec` or `palette`.
        loss: &'static str,
    },
    /// The picture is enlarged or blurred, which the grade does not count.
    #[non_exhaustive]
    Soft {
        /// Against the soft picture that the encoder was given.
        grade: Grade,
        /// The width in pixels that its detail needs, to two digits.
        detail_width: u32,
        /// Whether it also hints at a loss that is not counted.
        is_at_best: bool,
    },
    /// A side has 112 pixels or fewer, and the score is under 70. SSIMULACRA2 has fewer scales there
    /// and reads far lower, so its steps do not tell what a viewer notices.
    TooSmall,
}

impl Verdict {
    /// The verdict on a file.
    pub fn of(record: &Record) -> Self {
        match (record.status, record.ssimulacra2.map(Grade::of)) {
            (Status::Error, _) => Self::Unreadable,
            (Status::Partial, _) => Self::Damaged,
            _ if record.has(Warning::FilledArea) => Self::Filled,
            _ if record.has(Warning::AttachmentMissing) => Self::AttachmentMissing,
            _ if record.has(Warning::LossyBitmap) => Self::LossyBitmap,
            (_, Some(grade)) if grade < Grade::High && record.has_fewer_scales() => Self::TooSmall,
            (_, Some(grade)) => Self::graded(record, grade),
            (_, None) if record.shows_no_loss() => Self::NoLossFound,
            (_, None) => Self::NoEstimate,
        }
    }

    /// Whether part of the file, or of the picture that it was made from, is wrong or missing.
    pub fn is_damage(self) -> bool {
        matches!(self, Self::Damaged | Self::Filled | Self::AttachmentMissing)
    }

    fn graded(record: &Record, grade: Grade) -> Self {
        match (record.soft_width(), record.is_open_suspect(), record.suspect_earlier_loss) {
            (Some(detail_width), is_suspect, loss) => {
                Self::Soft { grade, detail_width, is_at_best: is_suspect || loss.is_some() }
            }
            (None, true, _) => Self::AtBest(grade),
            (None, false, Some(loss)) => Self::AtBestAfter { grade, loss },
            (None, false, None) => Self::Graded(grade),
        }
    }

    /// The grade, certain or not.
    pub fn grade(self) -> Option<Grade> {
        match self {
            Self::Graded(grade)
            | Self::AtBest(grade)
            | Self::AtBestAfter { grade, .. }
            | Self::Soft { grade, .. } => Some(grade),
            _ => None,
        }
    }

    /// A few words for a heading, such as `at best high quality`.
    pub fn label(self) -> String {
        match self {
            Self::Graded(grade) => grade.phrase(),
            Self::AtBest(grade) | Self::AtBestAfter { grade, .. } => {
                format!("at best {}", grade.phrase())
            }
            Self::Soft { grade, is_at_best, .. } if grade < Grade::VisuallyLossless => {
                format!("soft, {}{}", if is_at_best { "at best " } else { "" }, grade.phrase())
            }
            _ => self.brief(),
        }
    }

    /// The fewest words, for a column, such as `high?`.
    pub fn brief(self) -> String {
        match self {
            Self::Unreadable => "unreadable".to_owned(),
            Self::Damaged => "damaged".to_owned(),
            Self::Graded(grade) => grade.name().to_owned(),
            Self::AtBest(grade) | Self::AtBestAfter { grade, .. } => format!("{}?", grade.name()),
            // Beside a soft picture, "visually lossless" would be taken for praise.
            Self::Soft { grade: Grade::VisuallyLossless, .. } => "soft".to_owned(),
            Self::Soft { grade, is_at_best, .. } => {
                format!("soft, {}{}", grade.name(), if is_at_best { "?" } else { "" })
            }
            Self::NoLossFound => "no loss found".to_owned(),
            Self::NoEstimate => "no estimate".to_owned(),
            Self::TooSmall => "too small to grade".to_owned(),
            Self::Filled => "filled area".to_owned(),
            Self::AttachmentMissing => "attachment missing".to_owned(),
            Self::LossyBitmap => "lossy bitmap".to_owned(),
        }
    }
}

impl Verdict {
    /// What it means, as the words that follow its label.
    pub fn reason(&self) -> String {
        let reason = match self {
            Self::Unreadable => "the file could not be analyzed",
            Self::Damaged => "part of the picture is wrong or missing",
            Self::Graded(grade) => grade.meaning(),
            Self::AtBest(_) => {
                "it may have been cropped or resized from an earlier JPEG, whose loss is not counted"
            }
            Self::AtBestAfter { loss, .. } => &format!(
                "it may have been {} before, and that loss is not counted",
                loss_in_words(loss)
            ),
            Self::Soft { detail_width, is_at_best, .. } => &format!(
                "it has the detail of a picture {detail_width} pixels wide{}",
                if *is_at_best { ", and hints at an earlier loss that is not counted" } else { "" }
            ),
            Self::NoLossFound => "it is stored exactly, and shows no earlier loss",
            Self::NoEstimate => "the model does not cover this kind of file",
            Self::TooSmall => "SSIMULACRA2 reads low for so small a picture, however it looks",
            Self::Filled => "it was made from a cut file, and grey or green stands for the rest",
            Self::AttachmentMissing => "a gain map or video that it declares is cut short or gone",
            Self::LossyBitmap => "its own format lost detail, which is not measured",
        };
        reason.to_owned()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut label = self.label();
        label[..1].make_ascii_uppercase();
        write!(formatter, "{label}: {}.", self.reason())
    }
}

/// What a value of [`Record::earlier_loss`] means, as words that follow "it was".
pub(super) fn loss_in_words(loss: &str) -> &'static str {
    match loss {
        "palette" => "reduced to a GIF's palette",
        _ => "compressed as WebP, AVIF, HEIC or video",
    }
}

impl Record {
    fn has_fewer_scales(&self) -> bool {
        /// From this many pixels a side, SSIMULACRA2 has all of its six scales.
        const ALL_SCALES_FROM: u32 = 113;
        [self.width, self.height].into_iter().flatten().any(|side| side < ALL_SCALES_FROM)
    }

    /// The width that the detail of a soft picture needs, to two digits.
    pub(super) fn soft_width(&self) -> Option<u32> {
        /// The least common factor of enlargement. Few sharp photos read as much.
        const SOFT_FROM: f64 = 1.5;
        let width =
            f64::from(self.width?) / self.enlargement.filter(|&times| times >= SOFT_FROM)?;
        let unit = 10f64.powi((width.log10() as i32 - 1).max(0));
        Some(((width / unit).round() * unit) as u32)
    }

    /// Whether the file hints at a cropped or resized past, and its pixels were not searched for
    /// it. An analysis with [`Options::pixel`](crate::Options::pixel) may then find more loss.
    pub fn needs_pixel_search(&self) -> bool {
        let was_tried = self.has(Warning::PixelsUnavailable);
        self.suspect_earlier_save == Some(true) && !self.pixels_were_searched() && !was_tried
    }

    pub(crate) fn has(&self, warning: Warning) -> bool {
        self.warnings.contains(&warning.code())
    }

    /// Whether the pixels were decoded and searched for earlier saves.
    pub(crate) fn pixels_were_searched(&self) -> bool {
        self.npbm.is_some() || self.process == Some("bitmap")
    }

    /// Whether the bitstream hints at a save that the figures may leave out. A search of the pixels
    /// that finds nothing does not clear the file, since some resizings leave too little to name.
    pub(crate) fn is_open_suspect(&self) -> bool {
        let is_confirmed = self.pixels_were_searched() && self.recompressed == Some(true);
        self.suspect_earlier_save == Some(true) && !is_confirmed
    }

    /// Whether the file is stored exactly and no earlier loss was found.
    pub(crate) fn shows_no_loss(&self) -> bool {
        matches!(self.process, Some("lossless" | "bitmap"))
            && self.recompressed != Some(true)
            && !self.has(Warning::LossyBitmap)
            && self.earlier_loss.is_none()
    }
}
