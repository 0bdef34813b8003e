//! What the metadata says about the file's making. A re-save often leaves it as it was, so it never
//! decides anything.

use exif::{In, Reader, Tag, Value};
use jpegauge_parser::{Structure, segments};

const APP1: u8 = 0xe1;
const COMMENT: u8 = 0xfe;
const LONGEST: usize = 120;

#[derive(Default)]
pub struct Claims {
    pub camera: Option<String>,
    pub software: Option<String>,
    pub comment: Option<String>,
}

pub fn read(structure: &Structure) -> Claims {
    let mut claims = Claims::default();
    for segment in segments(&structure.bytes[..structure.scans[0].offset]) {
        match (segment.marker, exif_of(segment.payload)) {
            (APP1, Some(tiff)) if claims.camera.is_none() => claims.read_exif(tiff),
            (COMMENT, _) if claims.comment.is_none() => claims.comment = text(segment.payload),
            _ => {}
        }
    }
    claims
}

/// The TIFF structure in an APP1 segment. The byte before it is padding, which some cameras fill.
fn exif_of(payload: &[u8]) -> Option<&[u8]> {
    payload.strip_prefix(b"Exif\0")?.get(1..)
}

impl Claims {
    fn read_exif(&mut self, tiff: &[u8]) {
        let read = Reader::new().continue_on_error(true).read_raw(tiff.to_vec());
        let Ok(exif) = read.or_else(|error| error.distill_partial_result(drop)) else {
            return;
        };
        let field = |tag| match &exif.get_field(tag, In::PRIMARY)?.value {
            Value::Ascii(strings) => text(strings.first()?),
            _ => None,
        };
        self.software = field(Tag::Software);
        self.camera = match (field(Tag::Make), field(Tag::Model)) {
            (Some(make), Some(model)) if !make.split(' ').take(1).any(|w| model.starts_with(w)) => {
                Some(format!("{make} {model}"))
            }
            (make, model) => model.or(make),
        };
    }
}

/// The start of a string, if it is text.
fn text(bytes: &[u8]) -> Option<String> {
    let bytes = bytes[..bytes.len().min(LONGEST)].split(|&byte| byte == 0).next()?;
    let text = String::from_utf8_lossy(bytes).trim().to_owned();
    (text.len() > 1).then_some(text)
}
