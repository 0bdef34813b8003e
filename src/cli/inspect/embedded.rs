//! What a file carries besides its main picture. Each is found by its own signature, since the
//! offsets in Exif and MPF directories often go stale when a file is edited.

use std::ops::Range;

use jpegauge_parser::{Limits, Structure, parse, segments};
use memchr::memmem;
use serde::Serialize;

use super::listing::is_metadata;

/// Chance signatures that may be tried in one place; each can cost a pass over the rest.
const FALSE_STARTS: usize = 16;
/// How Adobe and Android, ISO 21496-1 and Apple label a gain map.
const GAIN_MAP_LABELS: [&[u8]; 3] = [b"hdrgm:", b"urn:iso:std:iso:ts:21496", b"hdrgainmap"];

#[derive(Serialize)]
pub struct Embedded {
    /// `exif_thumbnail`, `thumbnail`, `mpo_frame`, `gain_map`, `picture`, `video` or `data`.
    pub kind: &'static str,
    pub offset: usize,
    pub length: usize,
    pub width: Option<u32>,
    pub height: Option<u32>,
}

impl Embedded {
    fn picture(kind: &'static str, offset: usize, picture: &Structure) -> Self {
        let (width, height) = (Some(picture.frame.width), Some(picture.frame.height));
        Self { kind, offset, length: picture.bytes.len(), width, height }
    }

    fn other(kind: &'static str, span: Range<usize>) -> Option<Self> {
        (!span.is_empty()).then_some(Self {
            kind,
            offset: span.start,
            length: span.len(),
            width: None,
            height: None,
        })
    }
}

pub fn find(file: &[u8], main: &Structure) -> Vec<Embedded> {
    let mut found = Vec::new();
    let mut is_multi_picture = false;
    for segment in segments(main.bytes).filter(is_metadata) {
        is_multi_picture |= segment.payload.starts_with(b"MPF\0");
        let kind =
            if segment.payload.starts_with(b"Exif") { "exif_thumbnail" } else { "thumbnail" };
        let (mut position, end) = (segment.offset, segment.offset + segment.length);
        while let Some((offset, picture)) = next_picture(&file[..end], position) {
            found.push(Embedded::picture(kind, offset, &picture));
            position = offset + picture.bytes.len();
        }
    }

    let mut position = main.bytes.len();
    let mut video = next_video(file, position);
    while let Some((offset, picture)) =
        next_picture(file, position).filter(|(offset, _)| *offset < video)
    {
        let kind = match is_multi_picture {
            _ if is_gain_map(&picture) => "gain_map",
            true => "mpo_frame",
            false => "picture",
        };
        found.extend(Embedded::other("data", position..offset));
        found.push(Embedded::picture(kind, offset, &picture));
        position = offset + picture.bytes.len();
        if video < position {
            video = next_video(file, position);
        }
    }
    found.extend(Embedded::other("data", position..video));
    found.extend(Embedded::other("video", video..file.len()));
    found
}

fn next_picture(bytes: &[u8], from: usize) -> Option<(usize, Structure<'_>)> {
    let starts = memmem::find_iter(&bytes[from..], b"\xff\xd8\xff").map(|start| from + start);
    starts
        .take(FALSE_STARTS)
        .find_map(|start| Some((start, parse(&bytes[start..], &Limits::default()).ok()?)))
}

/// Where an MP4 or QuickTime file starts, with a short `ftyp` box; else the end.
fn next_video(bytes: &[u8], from: usize) -> usize {
    let starts = memmem::find_iter(&bytes[from..], b"ftyp")
        .filter_map(|name| Some(from + name.checked_sub(4)?));
    starts.into_iter().find(|&start| bytes[start..].starts_with(&[0, 0, 0])).unwrap_or(bytes.len())
}

fn is_gain_map(picture: &Structure) -> bool {
    let is_labelled =
        |payload: &[u8]| GAIN_MAP_LABELS.iter().any(|label| memmem::find(payload, label).is_some());
    segments(picture.bytes).filter(is_metadata).any(|segment| is_labelled(segment.payload))
}
