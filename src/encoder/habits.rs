//! How a file was written, which decides between encoders whose tables are the same. At the ends of
//! their scales, most have all steps 1 or all 255.

use jpegauge_parser::{Process, Structure, segments};

use super::Family;
use crate::statistics::ComponentStatistics;

/// The encoder, other than libjpeg, whose habits the file shows.
pub fn likely_writer(structure: &Structure, luma: &ComponentStatistics) -> Option<Family> {
    let (frame, tables) = (&structure.frame, &structure.tables);
    let has_jfif = segments(structure.bytes).nth(1).is_some_and(|s| s.payload.starts_with(b"JFIF"));
    let counts_from_zero = frame.components[0].id == 0;
    // libjpeg gives each table a segment of its own.
    let joins_tables = tables.len() > 1 && tables[0].offset == tables[1].offset;
    match frame.process {
        Process::Extended if has_jfif && counts_from_zero => Some(Family::Guetzli),
        Process::Progressive if has_jfif && joins_tables => Some(Family::Mozjpeg),
        // Go's encoder lays a file out as jpegli does, but it rounds plainly.
        _ if !has_jfif && joins_tables && has_dead_zone(luma) => Some(Family::Jpegli),
        _ => None,
    }
}

/// In busy blocks, plain rounding leaves counts that fall about evenly from 0 to 1 to 2.
fn has_dead_zone(luma: &ComponentStatistics) -> bool {
    let count = |block: &[i16; 64], magnitude| {
        block[1..].iter().filter(|value| value.unsigned_abs() == magnitude).count() as f64
    };
    let busy = luma.sample.iter().flatten().filter(|block| count(block, 0) < 32.0);
    let [zeros, ones, twos] = [0, 1, 2].map(|m| busy.clone().map(|b| count(b, m)).sum::<f64>());
    2.0 * zeros / ones > 1.4 * ones / twos
}
