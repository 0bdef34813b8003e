//! What `inspect` tells, as it appears in JSON. Offsets and lengths are in bytes.

use jpegauge::internals::describe;
use jpegauge::{Error, Limits};
use jpegauge_parser::{Segment, Structure, parse, segments};
use serde::Serialize;

use super::embedded::{self, Embedded};

#[derive(Serialize)]
pub struct Listing {
    pub path: String,
    pub width: u32,
    pub height: u32,
    pub precision: u8,
    pub process: Option<&'static str>,
    pub coding: Option<&'static str>,
    pub color: Option<&'static str>,
    pub subsampling: Option<String>,
    pub warnings: Vec<&'static str>,
    pub components: Vec<ComponentEntry>,
    pub segments: Vec<SegmentEntry>,
    pub tables: Vec<TableEntry>,
    pub scans: Vec<ScanEntry>,
    pub embedded: Vec<Embedded>,
    pub bytes: Spending,
}

#[derive(Serialize)]
pub struct ComponentEntry {
    pub id: u8,
    pub horizontal_sampling: u8,
    pub vertical_sampling: u8,
    pub block_columns: usize,
    pub block_rows: usize,
    /// An index into `tables`.
    pub table: Option<usize>,
}

#[derive(Serialize)]
pub struct SegmentEntry {
    pub offset: usize,
    /// With the marker, and without the data of a scan.
    pub length: usize,
    pub marker: String,
    /// The text that starts an application segment or a comment.
    pub label: Option<String>,
}

#[derive(Serialize)]
pub struct TableEntry {
    pub id: u8,
    pub offset: usize,
    pub bits: u8,
    pub components: Vec<usize>,
    /// By `v`, then by `u`.
    pub steps: Vec<[u16; 8]>,
}

#[derive(Serialize)]
pub struct ScanEntry {
    pub offset: usize,
    pub components: Vec<usize>,
    pub spectral_start: u8,
    pub spectral_end: u8,
    pub approximation_high: u8,
    pub approximation_low: u8,
    pub restart_interval: u16,
    pub bytes: usize,
}

/// Where the bytes go; the parts add up to the total.
#[derive(Serialize)]
pub struct Spending {
    pub total: usize,
    pub scans: usize,
    /// Application segments and comments.
    pub metadata: usize,
    /// Tables, headers and whatever stands between segments.
    pub headers: usize,
    /// All that follows the main picture.
    pub trailer: usize,
}

impl Listing {
    pub fn new(path: String, bytes: &[u8], limits: &Limits) -> Result<Self, Error> {
        let structure = parse(bytes, limits)?;
        let (frame, description) =
            (&structure.frame, describe(&structure.frame, bytes.len() as u64));
        Ok(Self {
            path,
            width: frame.width,
            height: frame.height,
            precision: frame.precision,
            process: description.process,
            coding: description.coding,
            color: description.color,
            subsampling: description.subsampling,
            warnings: structure.warnings.iter().map(|warning| warning.code()).collect(),
            components: components(&structure),
            segments: segments(structure.bytes).map(segment_entry).collect(),
            tables: tables(&structure),
            scans: scans(&structure),
            embedded: embedded::find(bytes, &structure),
            bytes: spending(&structure, bytes.len()),
        })
    }
}

pub fn is_metadata(segment: &Segment) -> bool {
    matches!(segment.marker, 0xe0..=0xef | 0xfe)
}

fn segment_entry(segment: Segment) -> SegmentEntry {
    let text = segment.payload.iter().take(60).take_while(|byte| matches!(byte, b' '..=b'~'));
    let label: String = text.copied().map(char::from).collect();
    SegmentEntry {
        offset: segment.offset,
        length: segment.length - segment.scan_data.len(),
        marker: segment.name(),
        label: (is_metadata(&segment) && label.len() > 1).then_some(label),
    }
}

fn components(structure: &Structure) -> Vec<ComponentEntry> {
    let entries = structure.frame.components.iter().map(|component| ComponentEntry {
        id: component.id,
        horizontal_sampling: component.horizontal_sampling,
        vertical_sampling: component.vertical_sampling,
        block_columns: component.block_columns,
        block_rows: component.block_rows,
        table: component.table,
    });
    entries.collect()
}

fn tables(structure: &Structure) -> Vec<TableEntry> {
    let components = &structure.frame.components;
    let entries = structure.tables.iter().enumerate().map(|(index, table)| TableEntry {
        id: table.id,
        offset: table.offset,
        bits: table.bits,
        components: (0..components.len())
            .filter(|&user| components[user].table == Some(index))
            .collect(),
        steps: table.steps.as_chunks().0.to_vec(),
    });
    entries.collect()
}

fn scans(structure: &Structure) -> Vec<ScanEntry> {
    let entries = structure.scans.iter().map(|scan| ScanEntry {
        offset: scan.offset,
        components: scan.components.clone(),
        spectral_start: scan.spectral_start,
        spectral_end: scan.spectral_end,
        approximation_high: scan.approximation_high,
        approximation_low: scan.approximation_low,
        restart_interval: scan.restart_interval,
        bytes: scan.data.len(),
    });
    entries.collect()
}

fn spending(structure: &Structure, total: usize) -> Spending {
    let scans = structure.scans.iter().map(|scan| scan.data.len()).sum();
    let metadata =
        segments(structure.bytes).filter(is_metadata).map(|segment| segment.length).sum();
    let picture = structure.bytes.len();
    Spending {
        total,
        scans,
        metadata,
        headers: picture - scans - metadata,
        trailer: total - picture,
    }
}
