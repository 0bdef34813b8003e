//! What can have happened to a comb's teeth between two saves.

use jpegauge_parser::NATURAL_INDEX;

use crate::encoder::ANNEX_K_LUMA;

/// The lowest AC frequencies in zigzag order; in a photo, the others are nearly all zero.
const LOW_FREQUENCIES: usize = 27;
/// Teeth that are blurred by more than this share of their spacing have merged.
pub const MERGED: f32 = 0.33;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passage {
    /// Rounding alone.
    Clean,
    /// Some blocks were clamped to black or white, or painted over.
    Mixed,
    /// Every value moved a little, by resampling or by a save that is not seen.
    Blurred,
    /// Every block was clamped, as in text. That spreads a part of each block's whole error evenly
    /// over the frequencies, so only the high ones, with their wide steps, keep their teeth. It also
    /// draws the teeth towards zero. The number goes from 0 for light clamping to 1 for pure black
    /// on pure white.
    Clamped(f32),
}

/// The state of one frequency's teeth.
#[derive(Clone, Copy)]
pub struct Wear {
    /// The share of the values that have left the teeth altogether.
    pub strays: f32,
    /// The standard deviation of the rest, beyond the known noise, as a share of the step.
    pub blur: f32,
    /// The spacing of the teeth over the step.
    pub gain: f32,
}

// These were fitted to chains of saves of the training pictures.
const CLEAN: Wear = Wear { strays: 0.04, blur: 0.0, gain: 1.0 };
const MIXED: Wear = Wear { strays: 0.35, ..CLEAN };
const BLURRED: Wear = Wear { strays: 0.15, blur: 0.12, gain: 1.0 };
/// For light and for deep clamping after libjpeg's quality 50: the deviation that it adds, and the
/// share by which it shrinks the spacing. Both grow with the steps, the second up to so many times.
const CLAMPING_NOISE: (f32, f32) = (5.0, 11.0);
const SHRINKING: (f32, f32) = (0.025, 0.085);
const COARSEST: f32 = 2.5;
/// A resizing filter's overshoot is clamped too, which shrinks the spacing by this much more.
const SOFTENING: (f32, f32) = (0.0, 0.13);

impl Passage {
    /// For a row-major frequency and its earlier step.
    pub fn wear(self, index: usize, step: u16, is_resized: bool) -> Wear {
        let depth = match self {
            Self::Clean => return CLEAN,
            Self::Mixed => return MIXED,
            Self::Blurred => return BLURRED,
            Self::Clamped(depth) => depth,
        };
        let at_depth = |(light, deep): (f32, f32)| light + depth * (deep - light);
        let usual_step = f32::from(ANNEX_K_LUMA[index]);
        let coarseness = (f32::from(step) / usual_step).min(COARSEST);
        let softening = if is_resized { at_depth(SOFTENING) } else { 0.0 };
        let gain = (1.0 - softening) * (1.0 - at_depth(SHRINKING) * coarseness);
        Wear { blur: at_depth(CLAMPING_NOISE) / usual_step, gain, ..BLURRED }
    }

    /// The row-major frequencies that are worth a look, the most telling first.
    pub fn frequencies(self) -> impl Iterator<Item = usize> {
        let (high, low) = (LOW_FREQUENCIES + 1..64, 1..LOW_FREQUENCIES + 1);
        let (first, then) = if self.is_clamped() { (high, low) } else { (low, 0..0) };
        let all = first.chain(then.rev()).map(|place| usize::from(NATURAL_INDEX[place]));
        all.filter(move |&index| self.wear(index, 1, false).blur < MERGED)
    }

    pub fn is_clamped(self) -> bool {
        matches!(self, Self::Clamped(_))
    }

    pub fn is_sharp(self) -> bool {
        matches!(self, Self::Clean | Self::Mixed)
    }
}
