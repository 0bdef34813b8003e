//! What JavaScript can ask for. `web/src/package/request.ts` has the same shapes.

use jpegauge::advice::DEFAULT_TARGET;
use jpegauge::shrink::{Aim, Settings};
use jpegauge::{Caller, Error, Fields, Options};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Request {
    pub call: Call,
    #[serde(default)]
    pub choices: Choices,
    /// The name that a row is to have.
    #[serde(default)]
    pub path: String,
    /// Why a file has no row of its own.
    #[serde(default)]
    pub cause: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Call {
    Analyze,
    LambdaTable,
    Maps,
    Shrink,
    // The rest fill the app's page.
    Legend,
    Row,
    PlainRow,
    UnreadableRow,
    Detail,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Choices {
    fields: Option<Vec<String>>,
    pixel: bool,
    pixel_for_suspects: bool,
    max_pixels: Option<u64>,
    max_bytes: Option<u64>,
    max_scans: Option<u64>,
    target: Option<f64>,
    lossless: bool,
    size: Option<u64>,
    strip: bool,
    baseline: bool,
}

impl Choices {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.caller = Caller::JavaScript;
        (options.pixel, options.pixel_for_suspects) = (self.pixel, self.pixel_for_suspects);
        let limits = &mut options.limits;
        limits.max_pixels = self.max_pixels.unwrap_or(limits.max_pixels);
        limits.max_bytes = self.max_bytes.unwrap_or(limits.max_bytes);
        limits.max_scans = self.max_scans.unwrap_or(limits.max_scans);
        options
    }

    pub fn fields(&self) -> Result<Fields, Error> {
        self.fields.as_ref().map_or_else(|| Ok(Fields::default()), Fields::new)
    }

    pub fn target(&self) -> f64 {
        self.target.unwrap_or(DEFAULT_TARGET)
    }

    pub fn shrink_settings(&self) -> Settings {
        let mut settings = Settings::new(match self.size {
            Some(bytes) => Aim::Size(bytes),
            None if self.lossless => Aim::Lossless,
            None => Aim::Target(self.target()),
        });
        (settings.strip, settings.baseline) = (self.strip, self.baseline);
        settings
    }
}
