//! TIFF pictures with a palette of 256 colours, which the `image` crate reads only as grey.

use exif::{Context, In, Tag};

const PHOTOMETRIC: u16 = 262;
const COLOR_MAP: Tag = Tag(Context::Tiff, 320);
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;

/// A copy of the file that calls its indices grey, and the colour of each.
pub(super) fn as_grey(bytes: &[u8]) -> Option<(Vec<u8>, [[u8; 3]; 256])> {
    let (word, pointer) = match *bytes.first_chunk()? {
        [b'I', b'I', 42, 0, a, b, c, d] => {
            (u16::to_le as fn(u16) -> u16, u32::from_le_bytes([a, b, c, d]))
        }
        [b'M', b'M', 0, 42, a, b, c, d] => {
            (u16::to_be as fn(u16) -> u16, u32::from_be_bytes([a, b, c, d]))
        }
        _ => return None,
    };
    let word_at = |at: usize| Some(word(u16::from_ne_bytes(*bytes.get(at..)?.first_chunk()?)));
    // TIFF 6.0, section 2: a count, then entries of 12 bytes with the value in the last four.
    let mut entries = (pointer as usize + 2..).step_by(12).take(word_at(pointer as usize)?.into());
    let value = entries.find(|&at| word_at(at) == Some(PHOTOMETRIC))? + 8;
    if word_at(value)? != PALETTE {
        return None;
    }
    let (fields, _) = exif::parse_exif(bytes).ok()?;
    let map = fields.iter().find(|field| (field.tag, field.ifd_num) == (COLOR_MAP, In::PRIMARY))?;
    let levels: [u32; 768] = map.value.iter_uint()?.collect::<Vec<_>>().try_into().ok()?;
    let color = |index: usize| [0, 256, 512].map(|plane| (levels[plane + index] >> 8) as u8);

    let mut grey = bytes.to_vec();
    grey[value..value + 2].copy_from_slice(&word(BLACK_IS_ZERO).to_ne_bytes());
    Some((grey, std::array::from_fn(color)))
}
