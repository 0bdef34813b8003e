//! Which earlier saves were found, and which were looked for.

use crate::Record;

/// `saves` counts the file's own save, which a bitmap and a lossless JPEG do not have.
pub(super) fn earlier_saves(record: &Record) -> u8 {
    let own = u8::from(!matches!(record.process, Some("lossless" | "bitmap")));
    record.saves.unwrap_or(0).saturating_sub(own)
}

pub(super) fn saves(record: &Record) -> Option<String> {
    if !record.recompressed? {
        return Some(
            match record.is_open_suspect() {
                true => "no earlier save found, but there are hints of a cropped or resized one",
                false => "no earlier save found",
            }
            .to_owned(),
        );
    }
    let count = match earlier_saves(record) {
        ..=1 => "before,".to_owned(),
        2 => "twice before, first".to_owned(),
        more => format!("{more} times before, first"),
    };
    let is_shifted = record.first_offset_x? + record.first_offset_y? > 0;
    let change = match record.first_scale.filter(|&scale| scale != 1.0) {
        Some(scale) => format!(", and resized to {:.0}% since", 100.0 * scale),
        None if is_shifted => ", and cropped since".to_owned(),
        None => String::new(),
    };
    Some(format!(
        "saved as a JPEG {count} at about libjpeg quality {}{change} (strength of evidence {:.0})",
        record.first_quality?, record.first_evidence?,
    ))
}

/// "None found" is only worth as much as the search.
pub(super) fn search(record: &Record) -> Option<String> {
    record.recompressed?;
    let words = match (record.process, record.pixels_were_searched()) {
        (Some("lossless" | "bitmap"), _) => "the pixels, for saves, cropped and resized ones too",
        (_, true) => "the coefficients and the pixels, for saves, cropped and resized ones too",
        (_, false) => {
            "the coefficients, for saves on the same grid; not for cropped or resized ones"
        }
    };
    Some(words.to_owned())
}
