//! Tells pictures of two tones, such as bar codes and chequers, that no earlier save has touched.
//!
//! Their blocks hold a few patterns only, whose coefficients can fall on the multiples of some
//! coarse table and so make a comb. But such a save would have left ringing, and they have none.

use crate::encoder::Steps;
use crate::math::sum64;

// These are judgements, tried on drawn codes and on text that was saved once and twice.

/// So many blocks with an edge are looked at, and this share of them must be untouched.
const BLOCKS: usize = 64;
const NEARLY_ALL: f32 = 0.9;
/// An edge has at least this contrast in levels, and so many times the later save's error.
const LEAST_CONTRAST: (f32, f32) = (32.0, 4.0);
/// The deviation that rounding the pixels adds.
const PIXEL_ROUNDING: f32 = 0.4;

/// `blocks` are samples that went through a save with the `later` steps, if any.
pub(crate) fn is_untouched(blocks: impl Iterator<Item = [f32; 64]>, later: Option<&Steps>) -> bool {
    let variance = |steps: &Steps| sum64(&steps.map(|step| f32::from(step).powi(2))) / 64.0 / 12.0;
    let noise = later.map_or(0.0, variance).sqrt() + PIXEL_ROUNDING;
    let least_contrast = LEAST_CONTRAST.0.max(LEAST_CONTRAST.1 * noise);
    let (mut uneven, mut untouched) = (0.0, 0.0);
    for (contrast, residue) in blocks.filter_map(|block| two_tones(&block)).take(BLOCKS) {
        uneven += 1.0;
        untouched += f32::from(contrast >= least_contrast && residue <= noise);
    }
    untouched >= NEARLY_ALL * uneven
}

/// The contrast of a block's two tones, and the deviation from them. `None` if it is even.
fn two_tones(block: &[f32; 64]) -> Option<(f32, f32)> {
    let widen = |(least, most): (f32, f32), &sample: &f32| (least.min(sample), most.max(sample));
    let (least, most) = block.iter().fold((f32::MAX, f32::MIN), widen);
    (most > least).then_some(())?;
    let middle = least.midpoint(most);
    let [dark, light] = [false, true].map(|is_light| {
        let samples = block.iter().filter(|&&sample| (sample > middle) == is_light);
        samples.clone().sum::<f32>() / samples.count() as f32
    });
    let misses = block.map(|sample| (sample - if sample > middle { light } else { dark }).powi(2));
    Some((light - dark, (sum64(&misses) / 64.0).sqrt()))
}
