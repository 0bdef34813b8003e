//! A plain writer of lossless JPEG (Annex H).

use crate::writer::segment;

/// A file of interleaved components numbered from 1, each sample predicted by its left neighbour.
/// Like FFmpeg's, its differences wrap around at `precision` bits.
pub fn lossless(width: usize, channels: u8, precision: u8, samples: &[u16]) -> Vec<u8> {
    let (step, half) = (usize::from(channels), 1 << (precision - 1));
    let mut bits = String::new();
    for (index, &sample) in samples.iter().enumerate() {
        let back = if index % (width * step) < step { width * step } else { step };
        let predicted = index.checked_sub(back).map_or(half, |other| i32::from(samples[other]));
        let difference = (i32::from(sample) - predicted + half).rem_euclid(2 * half) - half;
        let size = (32 - difference.unsigned_abs().leading_zeros()) as usize;
        // Each size has a code of five bits: the size itself.
        let value = format!("{:032b}", difference - i32::from(difference < 0));
        bits += &format!("{size:05b}{}", &value[32 - size..]);
    }
    bits += &"1".repeat(bits.len().wrapping_neg() % 8);
    let bytes =
        bits.as_bytes().chunks(8).map(|byte| byte.iter().fold(0, |all, bit| all << 1 | bit & 1));
    let data = bytes.flat_map(|byte| [byte, 0].into_iter().take(1 + usize::from(byte == 0xff)));

    let size = [samples.len() / (width * step), width].map(|side| (side as u16).to_be_bytes());
    let mut frame = [&[precision], size.as_flattened(), &[channels]].concat();
    frame.extend((1..=channels).flat_map(|id| [id, 0x11, 0]));
    let mut table = vec![0; 17];
    table[5] = 17;
    table.extend(0..17);
    let mut scan = vec![channels];
    scan.extend((1..=channels).flat_map(|id| [id, 0]).chain([1, 0, 0]));
    let headers = [segment(0xc3, &frame), segment(0xc4, &table), segment(0xda, &scan)].concat();
    [0xff, 0xd8].into_iter().chain(headers).chain(data).chain([0xff, 0xd9]).collect()
}
