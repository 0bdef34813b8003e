//! How the encoders and qualities of a set are spread.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use jpegauge::Record;

use crate::output::Output;

const BAR_WIDTH: u64 = 30;
const SETTINGS_SHOWN: usize = 6;

#[derive(Default)]
pub struct Distribution {
    files: u64,
    recompressed: u64,
    /// The files of each encoder, by setting in thousandths; `None` where it has no exact one.
    encoders: BTreeMap<&'static str, BTreeMap<Option<u32>, u64>>,
    /// By libjpeg quality: 1 to 10, 11 to 20 and so on.
    qualities: [u64; 10],
}

impl Distribution {
    pub fn add(&mut self, record: &Record) {
        self.files += 1;
        self.recompressed += u64::from(record.recompressed == Some(true));
        let settings = self
            .encoders
            .entry(record.encoder.or(record.process).unwrap_or("unknown"))
            .or_default();
        let setting = record.quality.filter(|_| record.quality_exact == Some(true));
        *settings.entry(setting.map(|quality| (1000.0 * quality).round() as u32)).or_default() += 1;
        if let Some(quality) = record.ijg_quality {
            self.qualities[usize::from(quality - 1) / 10] += 1;
        }
    }

    pub fn write(&self, out: &mut Output) -> io::Result<()> {
        let strong = out.styles.strong;
        let percent = |files: u64| 100.0 * files as f64 / self.files.max(1) as f64;
        writeln!(
            out,
            "{strong}{:<18}{:>9}{:>8}  commonest settings{strong:#}",
            "Encoder", "files", "share"
        )?;
        let mut encoders: Vec<_> =
            self.encoders.iter().map(|(name, by)| (name, by.values().sum(), by)).collect();
        encoders.sort_by_key(|&(_, files, _)| Reverse(files));
        for (name, files, settings) in encoders {
            let line =
                format!("{name:<18}{files:>9}{:>7.1}%  {}", percent(files), commonest(settings));
            writeln!(out, "{}", line.trim_end())?;
        }

        writeln!(out, "\n{strong}{:<18}{:>9}{:>8}{strong:#}", "libjpeg quality", "files", "share")?;
        let most = self.qualities.iter().copied().max().unwrap_or(0);
        for (tens, &files) in
            self.qualities.iter().enumerate().rev().filter(|(_, files)| **files > 0)
        {
            let range = format!("{}-{}", 10 * tens + 1, 10 * tens + 10);
            let bar = "█".repeat((BAR_WIDTH * files).div_ceil(most) as usize);
            writeln!(out, "{range:<18}{files:>9}{:>7.1}%  {bar}", percent(files))?;
        }
        writeln!(
            out,
            "\n{:<18}{:>9}{:>7.1}%",
            "Saved before",
            self.recompressed,
            percent(self.recompressed)
        )
    }
}

fn commonest(settings: &BTreeMap<Option<u32>, u64>) -> String {
    let mut exact: Vec<_> =
        settings.iter().filter_map(|(&setting, &files)| Some((files, setting?))).collect();
    exact.sort_by_key(|&each| Reverse(each));
    let shown = exact.iter().take(SETTINGS_SHOWN);
    let shown = shown.map(|&(files, setting)| format!("{} ({files})", f64::from(setting) / 1000.0));
    shown
        .chain((exact.len() > SETTINGS_SHOWN).then(|| "…".to_owned()))
        .collect::<Vec<_>>()
        .join(", ")
}
