//! From an encoder's setting to its table, before any cap at 255.

use super::Steps;
use super::tables::{MPEG_1_INTRA, jpegli};

/// The largest step that encoders write into a 16-bit table.
const WIDEST: u32 = 32767;

/// libjpeg's rule, which mozjpeg keeps.
#[inline]
pub fn scaled(base: &Steps, quality: u32) -> Steps {
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    base.map(|step| ((u32::from(step) * percent + 50) / 100).clamp(1, WIDEST) as u16)
}

pub fn ffmpeg(qscale: u32) -> Steps {
    let mut steps = MPEG_1_INTRA.map(|step| ((step * qscale as u16) >> 3).min(255));
    steps[0] = 8;
    steps
}

pub fn jpegli_distance(quality: u32) -> f32 {
    let quality = quality as f32;
    match quality {
        100.0.. => 0.01,
        30.0.. => 0.1 + (100.0 - quality) * 0.09,
        _ => 53.0 / 3000.0 * quality * quality - 23.0 / 20.0 * quality + 25.0,
    }
}

/// `component` is 0 for luma, 1 for Cb and 2 for Cr.
pub fn jpegli(distance: f32, component: usize, is_420: bool) -> Steps {
    const KNEE: f32 = 1.5;
    let base = [&jpegli::LUMA, &jpegli::CB, &jpegli::CR][component];
    let global_scale = 1.739_660_1 * if is_420 { 1.22 } else { 1.0 };
    let log_past_knee = (distance / KNEE).ln();
    std::array::from_fn(|index| {
        let exponent = jpegli::EXPONENT[index];
        let factor = match distance < KNEE || exponent == 1.0 {
            true => distance,
            false => (distance / 2.0).max(KNEE * (exponent * log_past_knee).exp()),
        };
        let rescale = if is_420 && component > 0 { jpegli::CHROMA_420[index] } else { 1.0 };
        ((global_scale * factor * rescale * base[index] + 0.5) as u16).max(1)
    })
}
