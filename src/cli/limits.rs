//! The flags that set [`Limits`].

use jpegauge::Limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits (amounts take k, M, G and Ki, Mi, Gi)")]
pub struct LimitArgs {
    /// Refuse a picture with more pixels
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = Limits::default().max_pixels)]
    max_pixels: u64,
    /// Refuse a longer file
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = Limits::default().max_bytes)]
    max_bytes: u64,
    /// Refuse a file with more scans
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = Limits::default().max_scans)]
    max_scans: u64,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.max_pixels, limits.max_bytes, limits.max_scans) =
            (self.max_pixels, self.max_bytes, self.max_scans);
        limits
    }
}

/// Reads `1500`, `1.5k`, `20MB` or `2GiB`.
pub fn amount(text: &str) -> Result<u64, String> {
    let unreadable =
        || "expected a number, with k, M, G, Ki, Mi or Gi after it if you like".to_owned();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit: u32 = match text[number.len()..].to_ascii_lowercase().trim_end_matches('b') {
        "" => 1,
        "k" => 1_000,
        "m" => 1_000_000,
        "g" => 1_000_000_000,
        "ki" => 1 << 10,
        "mi" => 1 << 20,
        "gi" => 1 << 30,
        _ => return Err(unreadable()),
    };
    let number =
        number.trim().parse().ok().filter(|&number: &f64| number >= 0.0).ok_or_else(unreadable)?;
    Ok((number * f64::from(unit)).round() as u64)
}
