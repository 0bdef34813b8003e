//! What is known of an earlier save, however it was found.

use crate::Record;
use crate::encoder::{Steps, ijg_luma_steps};

pub(crate) struct EarlierSave {
    /// Its luma steps. Those that do not show are libjpeg's at `quality`.
    pub steps: Steps,
    pub quality: u8,
    /// The steps that the evidence leaves no doubt of.
    pub recovered: [Option<u16>; 64],
    pub evidence: f64,
    /// The column and row at which its first whole block starts.
    pub offset: (usize, usize),
}

impl EarlierSave {
    pub fn add_to(&self, record: &mut Record) {
        record.recompressed = Some(true);
        record.first_quality = Some(self.quality);
        record.first_steps = Some(self.recovered.to_vec());
        record.first_evidence = Some(self.evidence);
        (record.first_offset_x, record.first_offset_y) =
            (Some(self.offset.0 as u32), Some(self.offset.1 as u32));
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
