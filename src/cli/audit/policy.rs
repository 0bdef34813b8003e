//! The rules that files can be held to.

use clap::builder::PossibleValuesParser;
use clap::value_parser;
use jpegauge::internals::ENCODER_NAMES;
use jpegauge::{Record, Status};

const RATIOS: [&str; 6] = ["4:4:4", "4:4:0", "4:2:2", "4:2:0", "4:1:1", "4:1:0"];

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Policy")]
pub struct Policy {
    /// The lowest quality, on libjpeg's scale whatever the encoder
    #[arg(long, value_name = "1-100", value_parser = value_parser!(u8).range(1..=100))]
    min_quality: Option<u8>,
    /// The highest quality, on libjpeg's scale whatever the encoder
    #[arg(long, value_name = "1-100", value_parser = value_parser!(u8).range(1..=100))]
    max_quality: Option<u8>,
    /// The lowest estimated PSNR, earlier saves included
    #[arg(long, value_name = "DB", value_parser = positive)]
    min_psnr: Option<f64>,
    /// The most bits per pixel, metadata included
    #[arg(long, value_name = "BITS", value_parser = positive)]
    max_bpp: Option<f64>,
    /// The chroma subsamplings allowed, such as 4:2:0,4:4:4; grey files pass
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = ratio)]
    subsampling: Vec<String>,
    /// The encoders allowed
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = PossibleValuesParser::new(ENCODER_NAMES))]
    encoder: Vec<String>,
    /// Fail files that were saved as a JPEG before
    #[arg(long)]
    no_recompressed: bool,
    /// Fail files that have any warning
    #[arg(long)]
    strict: bool,
}

/// A rule that a file breaks.
pub struct Breach {
    /// The flag, without its dashes.
    pub rule: &'static str,
    /// The file's value beside the rule's.
    pub message: String,
}

impl Policy {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn check_itself(&self) -> anyhow::Result<()> {
        let is_possible = self.min_quality.unwrap_or(1) <= self.max_quality.unwrap_or(100);
        anyhow::ensure!(is_possible, "--min-quality is above --max-quality, so no file can pass");
        Ok(())
    }

    pub fn breaches(&self, record: &Record) -> Vec<Breach> {
        let quality = record.ijg_quality.or(record.first_quality);
        let rules = [
            (
                "min-quality",
                quality
                    .zip(self.min_quality)
                    .filter(|(q, least)| q < least)
                    .map(|(q, least)| format!("quality {q} is below {least}")),
            ),
            (
                "max-quality",
                quality
                    .zip(self.max_quality)
                    .filter(|(q, most)| q > most)
                    .map(|(q, most)| format!("quality {q} is above {most}")),
            ),
            ("min-psnr", self.psnr(record)),
            ("max-bpp", self.bits_per_pixel(record)),
            (
                "subsampling",
                not_among("subsampling", record.subsampling.as_deref(), &self.subsampling),
            ),
            ("encoder", self.encoder(record)),
            (
                "no-recompressed",
                record
                    .first_quality
                    .filter(|_| self.no_recompressed)
                    .map(|q| format!("saved before, at about quality {q}")),
            ),
            (
                "strict",
                (self.strict && !record.warnings.is_empty()).then(|| record.warnings.join(", ")),
            ),
        ];
        rules
            .into_iter()
            .filter_map(|(rule, message)| Some(Breach { rule, message: message? }))
            .collect()
    }

    /// Where a sound file has no estimate, as an icon has not, its nPSNR stands in.
    fn psnr(&self, record: &Record) -> Option<String> {
        let least = self.min_psnr?;
        let (name, psnr) = match record.psnr_overall {
            Some(psnr) => ("PSNR", psnr),
            None if record.status == Status::Ok => ("nPSNR", record.npsnr?),
            None => return Some(format!("no PSNR estimate to hold against {least}")),
        };
        (psnr < least).then(|| format!("{name} {psnr:.2} dB is below {least}"))
    }

    fn bits_per_pixel(&self, record: &Record) -> Option<String> {
        let (bits, most) = (record.bits_per_pixel?, self.max_bpp?);
        (bits > most).then(|| format!("{bits:.3} bits per pixel is above {most}"))
    }

    fn encoder(&self, record: &Record) -> Option<String> {
        let may_be_allowed = record
            .encoder_alternatives
            .iter()
            .any(|name| self.encoder.iter().any(|allowed| allowed == name));
        not_among("encoder", record.encoder.or(Some("none")), &self.encoder)
            .filter(|_| !may_be_allowed)
    }
}

fn not_among(name: &str, value: Option<&str>, allowed: &[String]) -> Option<String> {
    let value =
        value.filter(|value| !allowed.is_empty() && !allowed.iter().any(|each| each == value))?;
    Some(format!("{name} {value} is not {}", allowed.join(" or ")))
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&n: &f64| n > 0.0 && n.is_finite())
        .ok_or("expected a number above zero")
}

fn ratio(text: &str) -> Result<String, String> {
    let known =
        RATIOS.into_iter().find(|ratio| ratio.replace(':', "") == text.trim().replace(':', ""));
    known.map(str::to_owned).ok_or_else(|| format!("expected one of {}", RATIOS.join(", ")))
}
