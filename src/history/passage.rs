//! What can have happened to a comb's teeth between two saves.

use crate::encoder::ANNEX_K_LUMA;

/// The lowest AC frequencies in zigzag order; in a photo, the others are nearly all zero.
pub const LOW_FREQUENCIES: usize = 27;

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

impl Passage {
    /// For a row-major frequency and its earlier step. The numbers were chosen on training pictures.
    pub fn wear(self, index: usize, step: u16, is_resized: bool) -> Wear {
        match self {
            Self::Clean => Wear { strays: 0.04, blur: 0.0, gain: 1.0 },
            Self::Mixed => Wear { strays: 0.35, blur: 0.0, gain: 1.0 },
            Self::Blurred => Wear { strays: 0.15, blur: 0.12, gain: 1.0 },
            Self::Clamped(depth) => {
                // The noise grows with the steps; this is its deviation at libjpeg's quality 50.
                let noise = 5.0 + 6.0 * depth;
                let blur = noise / f32::from(ANNEX_K_LUMA[index]);
                // So does the shrinking, down to about quality 20.
                let coarseness = (f32::from(step) / f32::from(ANNEX_K_LUMA[index])).min(2.5);
                // A filter's overshoot is clamped too, which softens every edge once more.
                let softened = if is_resized { 1.0 - 0.13 * depth } else { 1.0 };
                Wear {
                    strays: 0.15,
                    blur,
                    gain: softened * (1.0 - (0.025 + 0.06 * depth) * coarseness),
                }
            }
        }
    }

    /// How many AC frequencies, in zigzag order, are worth a look.
    pub fn frequencies(self) -> usize {
        if self.is_clamped() { 63 } else { LOW_FREQUENCIES }
    }

    pub fn is_clamped(self) -> bool {
        matches!(self, Self::Clamped(_))
    }

    pub fn is_sharp(self) -> bool {
        matches!(self, Self::Clean | Self::Mixed)
    }
}
