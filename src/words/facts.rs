//! One record, described in full.

use serde::Serialize;

use super::action::{self, Tools, what_to_do};
use super::{encoder, history, listed};
use crate::warning::Warning;
use crate::{Record, Status, Verdict, warning_meaning};

/// One line of [`explain`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fact {
    /// What it is about, such as `PSNR` or `Encoder`.
    pub label: &'static str,
    /// It may quote the file's metadata, so escape it for wherever it goes.
    pub text: String,
}

/// All that a record says, for people, with the verdict and what to do first. Any release may change the wording.
pub fn explain(record: &Record) -> Vec<Fact> {
    let lines = [
        ("Verdict", Some(Verdict::of(record).to_string())),
        ("Error", record.error.clone()),
        (action::LABEL, what_to_do(record, Tools::CommandLine).map(str::to_owned)),
        ("Damage", damage(record)),
        ("PSNR", psnr(record)),
        ("Overall", overall(record)),
        ("SSIMULACRA2", ssimulacra2(record)),
        ("Encoder", encoder::setting(record)),
        ("History", history::saves(record)),
        ("Other loss", history::other_loss(record)),
        ("Detail", history::detail(record)),
        ("Picture", picture(record)),
        ("File", file(record)),
        ("Metadata", encoder::claims(record)),
        ("Tables", encoder::tables(record)),
        ("nPSNR", npsnr(record)),
        ("Other PSNR", other_psnr(record)),
        ("Wang score", wang_score(record)),
        ("Blockiness", blockiness(record)),
    ];
    let warnings =
        record.warnings.iter().map(|code| ("Warning", Some(warning(code, Verdict::of(record)))));
    let lines = lines.into_iter().chain(warnings);
    lines.filter_map(|(label, text)| Some(Fact { label, text: text? })).collect()
}

fn interval(low: Option<f64>, high: Option<f64>) -> Option<String> {
    Some(format!("90% interval {:.1} to {:.1}", low?, high?))
}

fn psnr(record: &Record) -> Option<String> {
    let Some(psnr) = record.psnr else {
        return match record.process? {
            "lossless" => Some("none: a lossless JPEG has no quantization error".to_owned()),
            "bitmap" => None,
            _ => Some("no estimate for this file; see the warnings".to_owned()),
        };
    };
    let save = has_earlier_loss(record).then(|| "of the last save alone".to_owned());
    let scope = listed([Some("luma".to_owned()), save]);
    Some(format!(
        "{psnr:.1} dB estimated ({scope}; {})",
        interval(record.psnr_low, record.psnr_high)?
    ))
}

fn has_earlier_loss(record: &Record) -> bool {
    record.recompressed == Some(true) || record.earlier_loss.is_some()
}

fn overall(record: &Record) -> Option<String> {
    let overall = record.psnr_overall.filter(|_| has_earlier_loss(record))?;
    let interval = interval(record.psnr_overall_low, record.psnr_overall_high)?;
    Some(format!("{overall:.1} dB estimated (earlier loss counted; {interval})"))
}

fn npsnr(record: &Record) -> Option<String> {
    let others = [record.npsnr_1, record.npsnr_2, record.npsnr_3];
    let others = listed(others.map(|value| Some(format!("{:.2}", value?))));
    let others = if others.is_empty() { others } else { format!(" (other components: {others})") };
    Some(format!("{:.2} dB{others}", record.npsnr?))
}

fn other_psnr(record: &Record) -> Option<String> {
    let for_the_eye = format!("{:.1} dB weighted for the eye", record.psnr_hvs?);
    Some(listed([record.psnr_rgb.map(|psnr| format!("{psnr:.1} dB over RGB")), Some(for_the_eye)]))
}

fn ssimulacra2(record: &Record) -> Option<String> {
    let saves = has_earlier_loss(record).then(|| "earlier loss counted".to_owned());
    Some(format!(
        "{:.1} estimated ({}; {})",
        record.ssimulacra2?,
        listed([Some("out of 100".to_owned()), saves]),
        interval(record.ssimulacra2_low, record.ssimulacra2_high)?
    ))
}

fn damage(record: &Record) -> Option<String> {
    if record.status != Status::Partial {
        return None;
    }
    let share = record.decoded_share.filter(|&share| share < 1.0);
    let share = share.map(|share| format!(", {:.1}% of the data", (1000.0 * share).floor() / 10.0));
    let place = record.damage_place().map(|place| format!("begins {place}; "));
    let (place, share) = (place.unwrap_or_default(), share.unwrap_or_default());
    Some(format!("{place}the figures below are of the sound part alone{share}"))
}

fn wang_score(record: &Record) -> Option<String> {
    Some(format!(
        "{:.2} (about 1 worst to 10 best; B {:.2}, A {:.2}, Z {:.3})",
        record.wang_score?,
        record.wang_blockiness?,
        record.wang_activity?,
        record.wang_zero_crossings?,
    ))
}

fn blockiness(record: &Record) -> Option<String> {
    let direction = |name, period: Option<f64>, offset: Option<u32>| {
        Some(format!("every {:.1} {name} from {}", period?, offset?))
    };
    let found = listed([
        direction("columns", record.grid_period_x, record.grid_offset_x),
        direction("rows", record.grid_period_y, record.grid_offset_y),
    ]);
    let grid = if found.is_empty() { "no grid found".to_owned() } else { format!("edges {found}") };
    Some(format!("{:.2} (NPBM, about 1 for none; {grid})", record.npbm?))
}

fn picture(record: &Record) -> Option<String> {
    let color = record.color.map(|color| match color {
        "ycbcr" => "YCbCr".to_owned(),
        "grey" => color.to_owned(),
        _ => color.to_uppercase(),
    });
    Some(listed([
        Some(format!("{} × {}", record.width?, record.height?)),
        color,
        record.subsampling.clone(),
        record.precision.map(|bits| format!("{bits}-bit")),
    ]))
}

fn file(record: &Record) -> Option<String> {
    Some(listed([
        Some(file_size(record.bytes?)),
        Some(format!("{:.2} bits per pixel", record.bits_per_pixel?)),
        record.process.map(str::to_owned),
        record.coding.filter(|&coding| coding != "huffman").map(str::to_owned),
        record
            .extra_bytes
            .filter(|&extra| extra > 0)
            .map(|extra| format!("{} of scan data left over", file_size(extra))),
    ]))
}

/// A number of bytes as people write it, such as `48.2 kB`.
pub fn file_size(bytes: u64) -> String {
    match bytes {
        0..1_000 => format!("{bytes} B"),
        1_000..999_950 => format!("{:.1} kB", bytes as f64 / 1e3),
        999_950..999_950_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.1} GB", bytes as f64 / 1e9),
    }
}

fn warning(code: &str, verdict: Verdict) -> String {
    // The lines on the verdict have said what this one means.
    let told = match verdict {
        Verdict::Damaged => Some(Warning::EstimatePartialFile),
        Verdict::Filled => Some(Warning::FilledArea),
        Verdict::AttachmentMissing => Some(Warning::AttachmentMissing),
        Verdict::LossyBitmap => Some(Warning::LossyBitmap),
        _ => None,
    };
    let meaning = warning_meaning(code).filter(|_| told.map(Warning::code) != Some(code));
    meaning.map_or_else(|| code.to_owned(), |meaning| format!("{code}: {meaning}"))
}

impl Record {
    /// Such as `at row 136 of 512 (byte 4096)`.
    pub(crate) fn damage_place(&self) -> Option<String> {
        let row = self.damage_y.zip(self.height).map(|(y, height)| format!("row {y} of {height}"));
        match (row, self.damage_offset) {
            (Some(row), Some(offset)) => Some(format!("at {row} (byte {offset})")),
            (row, offset) => Some(format!("at {}", row.or(offset.map(|at| format!("byte {at}")))?)),
        }
    }
}
