//! What a file is, in the record's words.

use jpegauge_parser::{Coding, Color, Frame, Process};

use crate::Record;

/// A record with the fields that the frame header gives.
pub fn describe(frame: &Frame, file_length: usize) -> Record {
    let pixels = f64::from(frame.width) * f64::from(frame.height);
    Record {
        width: Some(frame.width),
        height: Some(frame.height),
        bytes: Some(file_length as u64),
        bits_per_pixel: Some(8.0 * file_length as f64 / pixels),
        process: match frame.process {
            Process::Baseline => Some("baseline"),
            Process::Extended => Some("extended"),
            Process::Progressive => Some("progressive"),
            Process::Lossless => Some("lossless"),
            _ => None,
        },
        coding: match frame.coding {
            Coding::Huffman => Some("huffman"),
            Coding::Arithmetic => Some("arithmetic"),
            _ => None,
        },
        precision: Some(frame.precision),
        color: match frame.color {
            Color::Grey => Some("grey"),
            Color::YCbCr => Some("ycbcr"),
            Color::Rgb => Some("rgb"),
            Color::Cmyk => Some("cmyk"),
            Color::Ycck => Some("ycck"),
            _ => None,
        },
        subsampling: subsampling(frame),
        ..Record::default()
    }
}

/// Only the ratio of the factors matters: 2x2,1x2,1x2 is as much 4:2:2 as 2x1,1x1,1x1 is.
fn subsampling(frame: &Frame) -> Option<String> {
    let factors: Vec<_> =
        frame.components.iter().map(|c| (c.horizontal_sampling, c.vertical_sampling)).collect();
    let (luma, chroma) = (factors[0], *factors.get(1)?);
    let is_regular = factors.get(2).is_none_or(|&second| second == chroma)
        && factors.get(3).is_none_or(|&black| black == luma)
        && luma.0 % chroma.0 == 0
        && luma.1 % chroma.1 == 0;
    let ratio = match is_regular.then(|| (luma.0 / chroma.0, luma.1 / chroma.1)) {
        Some((1, 1)) => "4:4:4",
        Some((1, 2)) => "4:4:0",
        Some((2, 1)) => "4:2:2",
        Some((2, 2)) => "4:2:0",
        Some((4, 1)) => "4:1:1",
        Some((4, 2)) => "4:1:0",
        _ => {
            let listed: Vec<_> =
                factors.iter().map(|(across, down)| format!("{across}x{down}")).collect();
            return Some(listed.join(","));
        }
    };
    Some(ratio.to_owned())
}
