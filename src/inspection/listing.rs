//! What an inspection tells, as it appears in JSON.

use serde::Serialize;

use crate::Status;

/// The parts of one file. Offsets and lengths are in bytes, and fields that a
/// [`Record`](crate::Record) has too mean the same here.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// For the caller to set.
    pub path: Option<String>,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Bits in a sample.
    pub precision: u8,
    /// Such as `baseline`.
    pub process: Option<&'static str>,
    /// `huffman` or `arithmetic`.
    pub coding: Option<&'static str>,
    /// Such as `ycbcr`.
    pub color: Option<&'static str>,
    /// Such as `4:2:0`.
    pub subsampling: Option<String>,
    /// The rules that the file breaks.
    pub warnings: Vec<&'static str>,
    /// In the order of the frame header.
    pub components: Vec<ComponentEntry>,
    /// Those of the main picture, in order.
    pub segments: Vec<SegmentEntry>,
    /// The quantization tables, in the order of their definitions.
    pub tables: Vec<TableEntry>,
    /// In order.
    pub scans: Vec<ScanEntry>,
    /// What the file holds besides its main picture.
    pub embedded: Vec<Embedded>,
    /// Where the bytes go.
    pub bytes: Spending,
    /// Whether the scans are sound; [`Status::Error`] if only the headers could be read.
    pub status: Status,
    /// The byte at which damage begins.
    pub damage_offset: Option<u64>,
    /// The row of pixels at which damage begins.
    pub damage_y: Option<u32>,
    /// How much scan data is left over after the last block.
    pub extra_bytes: Option<u64>,
}

/// A colour component.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ComponentEntry {
    /// The number by which scans name it.
    pub id: u8,
    /// Its blocks across one minimum coded unit.
    pub horizontal_sampling: u8,
    /// Its blocks down one minimum coded unit.
    pub vertical_sampling: u8,
    /// Its blocks across the picture.
    pub block_columns: usize,
    /// Its blocks down the picture.
    pub block_rows: usize,
    /// An index into [`Listing::tables`].
    pub table: Option<usize>,
}

/// A marker and its content.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SegmentEntry {
    /// Of the marker.
    pub offset: usize,
    /// With the marker, and without the data of a scan.
    pub length: usize,
    /// As T.81 names it, such as `DQT`.
    pub marker: String,
    /// The text that starts an application segment or a comment.
    pub label: Option<String>,
}

/// A quantization table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TableEntry {
    /// Its slot, 0 to 3.
    pub id: u8,
    /// Where it is defined.
    pub offset: usize,
    /// 8 or 16 for each step.
    pub bits: u8,
    /// Those that use it, as indices into [`Listing::components`].
    pub components: Vec<usize>,
    /// By vertical frequency, then by horizontal.
    pub steps: Vec<[u16; 8]>,
}

/// One pass over the picture.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ScanEntry {
    /// Of its header.
    pub offset: usize,
    /// Those that it codes, as indices into [`Listing::components`].
    pub components: Vec<usize>,
    /// Its first frequency in zigzag order, Ss.
    pub spectral_start: u8,
    /// Its last frequency, Se.
    pub spectral_end: u8,
    /// The lowest bit that earlier scans sent, Ah; 0 in a first pass.
    pub approximation_high: u8,
    /// The lowest bit that it sends, Al.
    pub approximation_low: u8,
    /// Minimum coded units between restart markers; 0 for none.
    pub restart_interval: u16,
    /// Of its coded data.
    pub bytes: usize,
}

/// Something that a file carries besides its main picture.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Embedded {
    /// `exif_thumbnail`, `thumbnail`, `mpo_frame`, `gain_map`, `picture`, `video` or `data`.
    pub kind: &'static str,
    /// Of its first byte.
    pub offset: usize,
    /// In bytes.
    pub length: usize,
    /// In pixels, if it is a picture.
    pub width: Option<u32>,
    /// In pixels, if it is a picture.
    pub height: Option<u32>,
}

/// Where the bytes go; the parts add up to the total.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Spending {
    /// The length of the file.
    pub total: usize,
    /// Coded data.
    pub scans: usize,
    /// Application segments and comments.
    pub metadata: usize,
    /// Tables, headers and whatever stands between segments.
    pub headers: usize,
    /// All that follows the main picture.
    pub trailer: usize,
}
