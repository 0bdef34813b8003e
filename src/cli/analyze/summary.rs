//! One file, described in full.

use std::io::{self, Write};

use jpegauge::{Record, Status};

use crate::output::{Output, file_size, number, printable};

pub fn write(out: &mut Output, record: &Record) -> io::Result<()> {
    let (strong, faint) = (out.styles.strong, out.styles.faint);
    writeln!(out, "{strong}{}{strong:#}", printable(record.path.as_deref().unwrap_or_default()))?;
    let lines = [
        ("PSNR", psnr(record)),
        ("Overall", overall(record)),
        ("nPSNR", npsnr(record)),
        ("Other PSNR", other_psnr(record)),
        ("Encoder", encoder(record)),
        ("History", history(record)),
        ("Wang score", wang_score(record)),
        ("Blockiness", blockiness(record)),
        ("Picture", picture(record)),
        ("File", file(record)),
        ("Damage", damage(record)),
        ("Warnings", (!record.warnings.is_empty()).then(|| record.warnings.join(", "))),
    ];
    for (label, text) in lines {
        if let Some(text) = text {
            writeln!(out, "  {faint}{label:<12}{faint:#}{text}")?;
        }
    }
    Ok(())
}

fn psnr(record: &Record) -> Option<String> {
    let Some(psnr) = record.psnr else {
        return match record.process? {
            "lossless" => Some("none: a lossless JPEG has no quantization error".to_owned()),
            "bitmap" => None,
            _ => Some("no estimate for this file; see the warnings".to_owned()),
        };
    };
    let scope =
        if record.recompressed == Some(true) { "luma, of the last save alone" } else { "luma" };
    Some(format!(
        "{psnr:.1} dB estimated ({scope}; 90% interval {} to {})",
        number(record.psnr_low, 1),
        number(record.psnr_high, 1)
    ))
}

fn overall(record: &Record) -> Option<String> {
    let overall = record.psnr_overall.filter(|_| record.recompressed == Some(true))?;
    Some(format!("{overall:.1} dB estimated against the picture before its earlier save"))
}

fn npsnr(record: &Record) -> Option<String> {
    let others: Vec<_> = [record.npsnr_1, record.npsnr_2, record.npsnr_3]
        .iter()
        .flatten()
        .map(|value| format!("{value:.2}"))
        .collect();
    let others = if others.is_empty() {
        String::new()
    } else {
        format!(" (other components: {})", others.join(", "))
    };
    Some(format!("{:.2} dB{others}", record.npsnr?))
}

fn other_psnr(record: &Record) -> Option<String> {
    Some(format!(
        "{} dB over RGB, {:.1} dB weighted for the eye",
        number(record.psnr_rgb, 1),
        record.psnr_hvs?
    ))
}

fn encoder(record: &Record) -> Option<String> {
    let mut text = record.encoder?.to_owned();
    if let Some(quality) = record.quality {
        text += &format!(", quality {quality}");
    }
    Some(text)
}

fn history(record: &Record) -> Option<String> {
    if !record.recompressed? {
        return Some("no earlier save found".to_owned());
    }
    let mut text = "saved as a JPEG before".to_owned();
    if let Some(quality) = record.first_quality {
        text += &format!(", at about libjpeg quality {quality}");
    }
    if record.first_offset_x.unwrap_or(0) + record.first_offset_y.unwrap_or(0) > 0 {
        text += ", and cropped since";
    }
    Some(text)
}

fn wang_score(record: &Record) -> Option<String> {
    Some(format!(
        "{:.2} (about 1 worst to 10 best; B {}, A {}, Z {})",
        record.wang_score?,
        number(record.wang_blockiness, 2),
        number(record.wang_activity, 2),
        number(record.wang_zero_crossings, 3),
    ))
}

fn blockiness(record: &Record) -> Option<String> {
    let direction = |name, period: Option<f64>, offset: Option<u32>| {
        Some(format!("every {:.1} {name} from {}", period?, offset?))
    };
    let found: Vec<_> = [
        direction("columns", record.grid_period_x, record.grid_offset_x),
        direction("rows", record.grid_period_y, record.grid_offset_y),
    ]
    .into_iter()
    .flatten()
    .collect();
    let grid = if found.is_empty() {
        "no grid found".to_owned()
    } else {
        format!("edges {}", found.join(", "))
    };
    Some(format!("{:.2} (NPBM, about 1 for none; {grid})", record.npbm?))
}

fn picture(record: &Record) -> Option<String> {
    let color = record.color.map(|color| match color {
        "ycbcr" => "YCbCr".to_owned(),
        "grey" => color.to_owned(),
        _ => color.to_uppercase(),
    });
    let size = format!("{} × {}", record.width?, record.height?);
    Some(listed([
        Some(size),
        color,
        record.subsampling.clone(),
        record.precision.map(|bits| format!("{bits}-bit")),
    ]))
}

fn file(record: &Record) -> Option<String> {
    let size =
        format!("{}, {:.2} bits per pixel", file_size(record.bytes?), record.bits_per_pixel?);
    let coding = record.coding.filter(|&coding| coding != "huffman");
    Some(listed([Some(size), record.process.map(str::to_owned), coding.map(str::to_owned)]))
}

fn damage(record: &Record) -> Option<String> {
    let share = record.decoded_share.filter(|_| record.status == Status::Partial)?;
    Some(format!(
        "the figures rest on the {:.1}% of the data that could be decoded",
        (1000.0 * share).floor() / 10.0
    ))
}

fn listed(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
