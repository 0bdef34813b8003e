//! What is known of an earlier save, however it was found.

use crate::encoder::{Steps, ijg_luma_steps};

#[derive(Clone)]
pub(crate) struct EarlierSave {
    /// Its luma steps. Those that do not show are libjpeg's at `quality`.
    pub steps: Steps,
    /// The chroma steps that go with them, which are seldom seen but follow from the family.
    pub chroma_steps: Steps,
    pub quality: u8,
    /// The steps that the evidence leaves no doubt of.
    pub recovered: [Option<u16>; 64],
    pub evidence: f64,
    /// The column and row at which its first whole block starts.
    pub offset: (usize, usize),
    /// The picture's size now over its size then.
    pub scale: f64,
}

/// The saves that were found.
pub(crate) struct History {
    /// Those before the file's own, the earliest first.
    pub earlier: Vec<EarlierSave>,
    /// Whether the file itself is a lossy JPEG.
    pub ends_in_save: bool,
}

impl History {
    pub fn earliest(&self) -> Option<&EarlierSave> {
        self.earlier.first()
    }

    pub fn saves(&self) -> u8 {
        self.earlier.len() as u8 + u8::from(self.ends_in_save)
    }
}

/// libjpeg's quality whose luma steps are nearest to those given.
pub(super) fn nearest_quality(steps: &[Option<u16>; 64]) -> u8 {
    let distance = |quality| {
        let pairs = steps.iter().zip(ijg_luma_steps(quality));
        let pairs = pairs.filter_map(|(&found, step)| Some((f32::from(found?), f32::from(step))));
        (quality, pairs.map(|(found, step)| (found - step).abs() / (found + step)).sum::<f32>())
    };
    (1..=100).map(distance).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(100, |nearest| nearest.0)
}
