//! Splits a file into marker segments (B.1.1).

use super::code::*;
use crate::cpu::vectorized;

/// A marker with what belongs to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Segment<'a> {
    /// The byte after `0xFF`.
    pub marker: u8,
    /// Where the marker's `0xFF` stands in the file.
    pub offset: usize,
    /// Bytes from `offset` to the end of the segment, `scan_data` included.
    pub length: usize,
    /// The content after the length field.
    pub payload: &'a [u8],
    /// After a scan header, the entropy-coded data with its restart markers; else empty.
    pub scan_data: &'a [u8],
    /// Whether the file ends inside the payload.
    pub truncated: bool,
    /// Whether anything but fill bytes stands between the previous segment and this one.
    pub(crate) after_junk: bool,
    /// The number, 0 to 7, of each restart marker in `scan_data`.
    pub(crate) restart_markers: Vec<u8>,
    /// Whether `scan_data` holds a marker that has no business there.
    pub(crate) has_stray_marker: bool,
}

impl Segment<'_> {
    /// The marker's name in the standard, such as `SOF2` or `APP1`.
    pub fn name(&self) -> String {
        let name = match self.marker {
            TEM => "TEM",
            DHT => "DHT",
            JPG => "JPG",
            DAC => "DAC",
            SOI => "SOI",
            EOI => "EOI",
            SOS => "SOS",
            DQT => "DQT",
            DNL => "DNL",
            DRI => "DRI",
            DHP => "DHP",
            EXP => "EXP",
            COM => "COM",
            SOF0..=SOF15 => return format!("SOF{}", self.marker - SOF0),
            RST0..=RST7 => return format!("RST{}", self.marker - RST0),
            APP0..=APP15 => return format!("APP{}", self.marker - APP0),
            extension => return format!("JPG{}", extension & 15),
        };
        name.to_owned()
    }
}

/// The segments of the first picture in `bytes`, up to its end-of-image marker. Junk is skipped.
pub fn segments(bytes: &[u8]) -> Segments<'_> {
    Segments { bytes, position: 0 }
}

/// The iterator that [`segments`] returns.
#[derive(Clone, Debug)]
pub struct Segments<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Iterator for Segments<'a> {
    type Item = Segment<'a>;

    fn next(&mut self) -> Option<Segment<'a>> {
        let rest = &self.bytes[self.position..];
        let skipped = rest
            .windows(2)
            .position(|pair| starts_segment(pair[0], pair[1]) || pair == [0xff, TEM])?;
        let (marker, body) = (rest[skipped + 1], &rest[skipped + 2..]);
        let wanted = match (marker, body) {
            (TEM | RST0..=EOI, _) => 0,
            (_, [high, low, ..]) => usize::from(u16::from_be_bytes([*high, *low])).max(2),
            _ => 2,
        };
        let (content, after) = body.split_at(wanted.min(body.len()));
        let mut restart_markers = Vec::new();
        let (scan_length, has_stray_marker) = match marker {
            SOS => vectorized(
                #[inline(always)]
                || scan_length(after, &mut restart_markers),
            ),
            _ => (0, false),
        };
        let segment = Segment {
            marker,
            offset: self.position + skipped,
            length: 2 + content.len() + scan_length,
            payload: content.get(2..).unwrap_or_default(),
            scan_data: &after[..scan_length],
            truncated: content.len() < wanted,
            after_junk: rest[..skipped].iter().any(|&byte| byte != 0xff),
            restart_markers,
            has_stray_marker,
        };
        self.position =
            if marker == EOI { self.bytes.len() } else { segment.offset + segment.length };
        Some(segment)
    }
}

/// Codes below SOF0 are reserved: where they appear they are damage, not structure.
fn starts_segment(first: u8, second: u8) -> bool {
    (first == 0xff) & (SOF0..=COM).contains(&second)
}

/// In scan data, `0xFF` may be followed only by a stuffed zero or by fill (B.1.1.5).
#[inline(always)]
fn is_marker(first: u8, second: u8) -> bool {
    (first == 0xff) & (TEM..=COM).contains(&second)
}

/// The length of the entropy-coded data at the start of `bytes`, and whether it has a stray marker.
#[inline(always)]
fn scan_length(bytes: &[u8], restart_markers: &mut Vec<u8>) -> (usize, bool) {
    let (mut position, mut has_stray) = (0, false);
    while let Some(at) = find_marker(bytes, position) {
        match bytes[at + 1] {
            marker @ RST0..=RST7 => restart_markers.push(marker - RST0),
            _ if is_stray(&bytes[at..], restart_markers.len()) => has_stray = true,
            _ => return (at, has_stray),
        }
        position = at + 2;
    }
    (bytes.len(), has_stray)
}

/// Whether the marker that starts `bytes` is damage within a scan, rather than the scan's end.
fn is_stray(bytes: &[u8], restarts_before: usize) -> bool {
    /// Eight Huffman tables with every symbol take less.
    const LONGEST_TABLES: usize = 2200;
    let length = bytes.get(2..4).map_or(0, |pair| usize::from(pair[0]) << 8 | usize::from(pair[1]));
    let ends_at_marker = bytes.get(2 + length) == Some(&0xff);
    // The restart markers go on after it, with at most one lost.
    let restarts_go_on = || {
        find_marker(bytes, 2).is_some_and(|at| {
            let number = usize::from(bytes[at + 1].wrapping_sub(RST0));
            [restarts_before % 8, (restarts_before + 1) % 8].contains(&number)
        })
    };
    match bytes[1] {
        SOI | EOI => false,
        SOS => length > 14,
        DRI | DNL if length > 4 => true,
        DHT | DAC | DQT if length > LONGEST_TABLES => true,
        DHT | DAC | DQT | DRI | DNL | APP0..=APP15 | COM => {
            !ends_at_marker && (length > LONGEST_TABLES || restarts_go_on())
        }
        // It stands alone, and is allowed between segments.
        TEM => bytes.get(2) != Some(&0xff) || bytes.get(3) == Some(&0),
        ..SOF0 => true,
        _ => !ends_at_marker,
    }
}

/// Where each restart marker stands in the data of a scan.
pub(crate) fn restart_offsets(data: &[u8]) -> impl Iterator<Item = usize> {
    let from = |position| {
        vectorized(
            #[inline(always)]
            || find_marker(data, position),
        )
    };
    std::iter::successors(from(0), move |&offset| from(offset + 2))
        .filter(|&offset| (RST0..=RST7).contains(&data[offset + 1]))
}

#[inline(always)]
fn find_marker(bytes: &[u8], mut position: usize) -> Option<usize> {
    // Testing pairs in bulk vectorizes; `memchr` would stop at every stuffed 0xFF.
    const BULK: usize = 64;
    while let Some(chunk) = bytes[position..].first_chunk::<{ BULK + 1 }>() {
        if (0..BULK).fold(false, |found, i| found | is_marker(chunk[i], chunk[i + 1])) {
            break;
        }
        position += BULK;
    }
    let found = bytes[position..].windows(2).position(|pair| is_marker(pair[0], pair[1]))?;
    Some(position + found)
}
