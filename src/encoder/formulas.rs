//! From an encoder's setting to its table, before any cap at 255.

use super::Steps;
use super::tables::MPEG_1_INTRA;

/// The largest step that encoders write into a 16-bit table.
const WIDEST: u32 = 32767;

/// libjpeg's rule, which mozjpeg keeps.
#[inline]
pub fn scaled(base: &Steps, quality: u32) -> Steps {
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    base.map(|step| ((u32::from(step) * percent + 50) / 100).clamp(1, WIDEST) as u16)
}

/// Java's ImageIO follows libjpeg's curve in single precision, and so rounds some steps the other
/// way. Its setting is `percent` / 100.
pub fn java(base: &Steps, percent: u32) -> Steps {
    let quality = percent as f32 / 100.0;
    let factor = if quality < 0.5 { 0.5 / quality } else { 2.0 - 2.0 * quality };
    base.map(|step| ((f32::from(step) * factor + 0.5) as u16).clamp(1, 255))
}

pub fn ffmpeg(qscale: u32) -> Steps {
    let mut steps = MPEG_1_INTRA.map(|step| ((step * qscale as u16) >> 3).min(255));
    steps[0] = 8;
    steps
}
