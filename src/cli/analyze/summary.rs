//! One file, described in full.

use std::io::{self, Write};

use jpegauge::{Record, Status};

use crate::output::{Output, file_size, grid, number, printable};

pub fn write(out: &mut Output, record: &Record) -> io::Result<()> {
    let (strong, faint) = (out.styles.strong, out.styles.faint);
    writeln!(out, "{strong}{}{strong:#}", printable(record.path.as_deref().unwrap_or_default()))?;
    let lines = [
        ("PSNR", psnr(record)),
        ("Overall", overall(record)),
        ("nPSNR", npsnr(record)),
        ("Other PSNR", other_psnr(record)),
        ("Encoder", encoder(record)),
        ("Metadata", claims(record)),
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
    if let Some(steps) = &record.first_steps {
        writeln!(out, "\nLuma steps of the earlier save, as far as they show")?;
        let cells: Vec<_> = steps.iter().map(|step| number(step.map(f64::from), 0)).collect();
        let styles = out.styles;
        grid(out, styles, &cells)?;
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
    let (name, nearest) = (record.encoder?, record.ijg_quality?);
    let apart = format!("steps {:.1}% apart", 100.0 * record.table_distance.unwrap_or(0.0));
    let Some(quality) = record.quality else {
        let kind = if name == "unknown" { format!("; {apart}") } else { String::new() };
        return Some(format!("{name} (roughly like libjpeg quality {nearest}{kind})"));
    };
    let scale = match (name, record.encoder_variant) {
        (_, Some("distance")) => "distance",
        ("ffmpeg", _) => "qscale",
        ("photoshop-save-as", _) => "level",
        _ => "quality",
    };
    let (least, most) = (record.quality_min?, record.quality_max?);
    let others = &record.encoder_alternatives;
    let notes = listed([
        (record.quality_exact == Some(false)).then(|| format!("a near match: {apart}")),
        (least < most).then(|| format!("{least} to {most} give the same tables")),
        record.quality_chroma.filter(|&chroma| chroma != quality).map(|q| format!("chroma {q}")),
        record.encoder_variant.filter(|_| scale == "quality").map(|base| format!("{base} base")),
        (name != "ijg").then(|| format!("roughly like libjpeg quality {nearest}")),
        (!others.is_empty()).then(|| format!("the same tables as {}", others.join(" and "))),
    ]);
    let name = if name == "ijg" { "ijg (libjpeg's tables)" } else { name };
    Some(
        format!("{name}, {scale} {quality}")
            + &if notes.is_empty() { notes } else { format!(" ({notes})") },
    )
}

fn claims(record: &Record) -> Option<String> {
    let claim =
        |label, text: &Option<String>| Some(format!("{label} \"{}\"", printable(text.as_ref()?)));
    let claims = listed([
        claim("camera", &record.claimed_camera),
        claim("software", &record.claimed_software),
        claim("comment", &record.claimed_comment),
    ]);
    (!claims.is_empty()).then(|| claims + " (may predate the last save)")
}

fn history(record: &Record) -> Option<String> {
    if !record.recompressed? {
        return Some("no earlier save found".to_owned());
    }
    let is_cropped = record.first_offset_x? + record.first_offset_y? > 0;
    Some(format!(
        "saved as a JPEG before, at about libjpeg quality {}{} (log-likelihood ratio {:.0})",
        record.first_quality?,
        if is_cropped { ", and cropped since" } else { "" },
        record.first_evidence?,
    ))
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
