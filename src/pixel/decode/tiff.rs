//! What the `image` crate does not tell of a TIFF picture: BigTIFF's signature, a palette, and
//! whether alpha is premultiplied.

const PHOTOMETRIC: u64 = 262;
const COLOR_MAP: u64 = 320;
const EXTRA_SAMPLES: u64 = 338;
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u64 = 3;
const ASSOCIATED_ALPHA: u64 = 1;

/// The first directory of a file (TIFF 6.0, section 2).
pub(super) struct Tiff<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
    /// The bytes in an offset or a count: 4, or 8 in BigTIFF.
    width: usize,
}

impl<'a> Tiff<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let (is_big_endian, width) = match bytes.first_chunk()? {
            b"II*\0" => (false, 4),
            b"MM\0*" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return None,
        };
        Some(Self { bytes, is_big_endian, width })
    }

    /// Whether the colours have been multiplied by alpha already (section 18).
    pub fn is_premultiplied(&self) -> bool {
        self.shorts(EXTRA_SAMPLES).and_then(|(at, _)| self.number(at, 2)) == Some(ASSOCIATED_ALPHA)
    }

    /// For a palette of 256 colours: a copy of the file that calls its indices grey, which `image`
    /// reads, and the colour of each.
    pub fn as_grey(&self) -> Option<(Vec<u8>, [[u8; 3]; 256])> {
        let (kind, _) =
            self.shorts(PHOTOMETRIC).filter(|&(at, _)| self.number(at, 2) == Some(PALETTE))?;
        let (map, _) = self.shorts(COLOR_MAP).filter(|&(_, count)| count == 768)?;
        let levels = self.bytes.get(map..)?.get(..2 * 768)?;
        let (high, low) = if self.is_big_endian { (0, 1) } else { (1, 0) };
        let color = |index: usize| [0, 256, 512].map(|plane| levels[2 * (plane + index) + high]);
        let mut grey = self.bytes.to_vec();
        grey[kind + low] = BLACK_IS_ZERO;
        Some((grey, std::array::from_fn(color)))
    }

    /// Where the 16-bit values of a tag are, and how many.
    fn shorts(&self, tag: u64) -> Option<(usize, u64)> {
        let width = self.width;
        let (directory, count_width) = (self.offset(width)?, if width == 4 { 2 } else { 8 });
        let entries = self.number(directory, count_width)?.min(u16::MAX.into()) as usize;
        // An entry is a tag, a type, a count, and the values or else their offset.
        let mut entries = (directory + count_width..).step_by(4 + 2 * width).take(entries);
        let entry = entries.find(|&at| self.number(at, 2) == Some(tag))?;
        let (count, values) = (self.number(entry + 4, width)?, entry + 4 + width);
        Some((if count <= width as u64 / 2 { values } else { self.offset(values)? }, count))
    }

    fn offset(&self, at: usize) -> Option<usize> {
        self.number(at, self.width)?.try_into().ok()
    }

    fn number(&self, at: usize, length: usize) -> Option<u64> {
        let bytes = self.bytes.get(at..)?.get(..length)?.iter();
        let append = |number, &byte| number << 8 | u64::from(byte);
        Some(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }
}
