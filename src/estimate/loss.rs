//! What a file lost on its own grid, in one save or in several.

use jpegauge_parser::internals::ZIGZAG_INDEX;

use super::inputs::{Inputs, Planes};
use super::mean;
use super::network::read;
use super::resave::{Ending, Judge, Tables};
use crate::history::EarlierSave;
use crate::math::Lanes;

/// Errors are mean squares, and spreads are half the widths of 90% intervals.
pub struct Loss {
    /// The last save's luma errors, in row-major order.
    pub frequencies: [f64; 64],
    pub psnr_spread: f32,
    /// Of the last save.
    pub rgb_error: f64,
    /// Of luma, through all saves.
    pub overall_error: f64,
    /// Through all saves.
    pub ending: Ending,
    pub distortion_spread: f32,
    pub is_suspect: bool,
}

impl Loss {
    pub fn of(planes: Planes, earlier: &[EarlierSave]) -> Self {
        let file = read(&Inputs::of(planes));
        let frequencies = row_major(&file.errors);
        let error = mean(&frequencies);
        let once = Self {
            frequencies,
            psnr_spread: file.psnr_spread,
            rgb_error: if planes.others.is_some() { file.rgb_error.into() } else { error },
            overall_error: error,
            ending: Ending::of(&file),
            distortion_spread: file.distortion_spread,
            is_suspect: file.suspicion > 0.0,
        };
        if earlier.is_empty() {
            return once;
        }
        let judge = Judge::new(planes, &tables_of(earlier));
        let (verdict, errors) = judge.verdict_on_file(&planes.tables(), &file);
        let frequencies = row_major(&errors);
        Self {
            frequencies,
            psnr_spread: verdict.psnr_spread,
            rgb_error: once.rgb_error * mean(&frequencies) / error,
            overall_error: verdict.overall_error.into(),
            ending: Ending {
                distortion: verdict.distortion,
                error: verdict.overall_error,
                ..once.ending
            },
            distortion_spread: verdict.distortion_spread,
            // The combs of the saves that were found mislead the reading of the file itself.
            is_suspect: judge.base.suspicion > 0.0,
        }
    }
}

pub fn tables_of(saves: &[EarlierSave]) -> Vec<Tables> {
    saves.iter().map(|save| [save.steps, save.chroma_steps]).collect()
}

fn row_major(errors: &Lanes) -> [f64; 64] {
    ZIGZAG_INDEX.map(|place| errors[usize::from(place)].into())
}
