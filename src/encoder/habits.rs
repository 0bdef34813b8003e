//! How a file was written, which decides between encoders whose tables are the same. At the ends of
//! their scales, most have all steps 1 or all 255.

use jpegauge_parser::{Process, Structure, segments};

use super::Family;
use crate::statistics::ComponentStatistics;

/// The encoder, other than libjpeg, whose habits the file shows.
pub fn likely_writer(structure: &Structure, luma: Option<&ComponentStatistics>) -> Option<Family> {
    let counts_from_zero = structure.frame.components[0].id == 0;
    match structure.frame.process {
        Process::Extended if has_jfif(structure) && counts_from_zero => Some(Family::Guetzli),
        Process::Progressive if has_jfif(structure) && joins_tables(structure) => {
            Some(Family::Mozjpeg)
        }
        _ if has_jpegli_layout(structure) && has_dead_zone(luma?) => Some(Family::Jpegli),
        _ => None,
    }
}

/// Go's encoder has it too, but rounds plainly.
pub fn has_jpegli_layout(structure: &Structure) -> bool {
    !has_jfif(structure) && joins_tables(structure)
}

fn has_jfif(structure: &Structure) -> bool {
    segments(structure.bytes).nth(1).is_some_and(|segment| segment.payload.starts_with(b"JFIF"))
}

/// libjpeg gives each table a segment of its own.
fn joins_tables(structure: &Structure) -> bool {
    matches!(&structure.tables[..], [first, second, ..] if first.offset == second.offset)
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
