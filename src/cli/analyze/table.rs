//! Many files, one to a line. The columns have fixed widths and the path comes last, so that the
//! table can stream.

use std::io::{self, Write};

use jpegauge::{Record, Status, Verdict};

use crate::output::{Output, number, printable};

struct Column {
    title: &'static str,
    width: usize,
    cell: fn(&Record) -> Option<String>,
}

const COLUMNS: &[Column] = &[
    Column { title: "PSNR", width: 5, cell: |record| Some(number(record.psnr, 1)) },
    Column {
        title: "interval",
        width: 10,
        cell: |record| Some(format!("{:.1}-{:.1}", record.psnr_low?, record.psnr_high?)),
    },
    Column { title: "nPSNR", width: 6, cell: |record| Some(number(record.npsnr, 2)) },
    Column { title: "encoder", width: 17, cell: |record| record.encoder.map(str::to_owned) },
    Column { title: "quality", width: 7, cell: quality },
    Column {
        title: "bpp",
        width: 6,
        cell: |record| {
            record.bits_per_pixel.map(|bits| number(Some(bits), if bits < 1000.0 { 2 } else { 0 }))
        },
    },
    Column {
        title: "pixels",
        width: 11,
        cell: |record| Some(format!("{}x{}", record.width?, record.height?)),
    },
    Column { title: "SSIMULACRA2", width: 11, cell: |record| Some(number(record.ssimulacra2, 1)) },
    Column { title: "verdict", width: 18, cell: |record| Some(Verdict::of(record).brief()) },
];

const PIXEL_COLUMNS: &[Column] = &[
    Column { title: "Wang", width: 6, cell: |record| Some(number(record.wang_score, 2)) },
    Column { title: "NPBM", width: 6, cell: |record| Some(number(record.npbm, 2)) },
];

pub struct Table {
    output: Output,
    columns: Vec<&'static Column>,
}

impl Table {
    pub fn new(pixel: bool) -> io::Result<Self> {
        let columns: Vec<_> =
            COLUMNS.iter().chain(if pixel { PIXEL_COLUMNS } else { &[] }).collect();
        let mut output = Output::new();
        let strong = output.styles.strong;
        let titles: String =
            columns.iter().map(|Column { title, width, .. }| format!("{title:>width$} ")).collect();
        writeln!(output, "{strong}{titles} path{strong:#}")?;
        Ok(Self { output, columns })
    }

    pub fn is_on_terminal(&self) -> bool {
        self.output.is_terminal
    }

    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        let out = &mut self.output;
        for Column { width, cell, .. } in &self.columns {
            write!(out, "{:>width$} ", cell(record).as_deref().unwrap_or("-"))?;
        }
        write!(out, " {}", printable(record.path.as_deref().unwrap_or_default()))?;
        let style =
            if record.status == Status::Error { out.styles.error } else { out.styles.warning };
        for note in notes(record) {
            write!(out, "  {style}[{}]{style:#}", printable(&note))?;
        }
        writeln!(out)?;
        out.end_result()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// A tilde marks a setting that does not reproduce the tables, or libjpeg's nearest.
fn quality(record: &Record) -> Option<String> {
    let mark = if record.quality_exact == Some(true) { "" } else { "~" };
    Some(format!("{mark}{}", record.quality.or(record.ijg_quality.map(f64::from))?))
}

fn notes(record: &Record) -> impl Iterator<Item = String> {
    let notes = [
        record.error.as_ref().map(|error| format!("error: {error}")),
        (record.status == Status::Partial).then(|| damage(record)),
        record
            .process
            .filter(|&process| matches!(process, "lossless" | "bitmap"))
            .map(str::to_owned),
        (record.recompressed == Some(true)).then(|| earlier_saves(record)),
        record.needs_pixel_search().then(|| "suspect: try --pixel".to_owned()),
        (!record.warnings.is_empty()).then(|| record.warnings.join(", ")),
    ];
    notes.into_iter().flatten()
}

fn damage(record: &Record) -> String {
    let share = record.decoded_share.map(|share| format!(": {:.0}%", (100.0 * share).floor()));
    let row = record.damage_y.map(|row| format!(", damaged from row {row}"));
    format!("partial{}{}", share.unwrap_or_default(), row.unwrap_or_default())
}

fn earlier_saves(record: &Record) -> String {
    let parts = [
        record.first_quality.map(|quality| format!(" at quality {quality}")),
        record.saves.filter(|&saves| saves > 2).map(|saves| format!(", {saves} saves in all")),
        record
            .first_scale
            .filter(|&scale| scale != 1.0)
            .map(|scale| format!(", resized to {:.0}%", 100.0 * scale)),
        record.psnr_overall.map(|psnr| format!(": {psnr:.1} dB overall")),
    ];
    "saved before".to_owned() + &parts.into_iter().flatten().collect::<String>()
}
