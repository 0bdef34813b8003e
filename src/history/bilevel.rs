//! Recognizes bilevel pictures, such as bar codes and chequerboards, that had no earlier save.
//!
//! Their blocks repeat a few patterns, whose coefficients can happen to be multiples of some coarse
//! table's steps. But a save with that table would have left ringing, and they have none.

use crate::encoder::Steps;
use crate::math::sum64;
use crate::pixel_rounding;

// These were set by hand, and tried on generated bar codes and on text saved once and twice.

/// This many blocks that are not flat are tested, and this fraction of them must be bilevel.
const BLOCKS: usize = 64;
const MIN_BILEVEL_FRACTION: f32 = 0.9;
/// The two levels must differ by this much, and by this many standard deviations of the noise.
const MIN_CONTRAST: f32 = 32.0;
const MIN_CONTRAST_SIGMAS: f32 = 4.0;

/// `blocks` are pixels, which went through a save with the `later` steps if there are any.
pub(crate) fn is_bilevel_without_ringing(
    blocks: impl Iterator<Item = [f32; 64]>,
    later: Option<&Steps>,
) -> bool {
    let variance = |steps: &Steps| sum64(&steps.map(|step| f32::from(step).powi(2))) / 64.0 / 12.0;
    let sigma = later.map_or(0.0, variance).sqrt() + pixel_rounding::SIGMA_OF_TWO;
    let min_contrast = MIN_CONTRAST.max(MIN_CONTRAST_SIGMAS * sigma);
    let (mut tested, mut bilevel) = (0.0, 0.0);
    for (contrast, residual) in blocks.filter_map(|block| fit_two_levels(&block)).take(BLOCKS) {
        tested += 1.0;
        bilevel += f32::from(contrast >= min_contrast && residual <= sigma);
        if tested - bilevel > (1.0 - MIN_BILEVEL_FRACTION) * BLOCKS as f32 {
            return false;
        }
    }
    bilevel >= MIN_BILEVEL_FRACTION * tested
}

/// The difference of a block's two levels, and the RMS residual. `None` if the block is flat.
fn fit_two_levels(block: &[f32; 64]) -> Option<(f32, f32)> {
    let widen = |(min, max): (f32, f32), &sample: &f32| (min.min(sample), max.max(sample));
    let (min, max) = block.iter().fold((f32::MAX, f32::MIN), widen);
    (max > min).then_some(())?;
    let middle = min.midpoint(max);
    let [dark, light] = [false, true].map(|is_light| {
        let samples = block.iter().filter(|&&sample| (sample > middle) == is_light);
        samples.clone().sum::<f32>() / samples.count() as f32
    });
    let squares = block.map(|sample| (sample - if sample > middle { light } else { dark }).powi(2));
    Some((light - dark, (sum64(&squares) / 64.0).sqrt()))
}
