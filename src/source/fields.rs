//! Some fields of an item's record, for which no more than its headers may have to be read.

use jpegauge_parser::Limit;

use super::blob::Blob;
use super::files::{FIRST_READ, open_file};
use super::item::{Content, Item};
use crate::{Analysis, Error, Fields, Options, Record};

impl Item {
    /// [`Item::record`] with `fields` alone; see [`Analysis::record_of`]. If they all follow from the headers,
    /// the rest of the picture is not read. Whichever they are, the record has its path, and that of
    /// a failure has its status, cause and length.
    pub fn record_of(&self, fields: &Fields, options: &Options) -> Record {
        match self.record_of_start(fields, options) {
            Some(record) => Record { path: Some(self.name()), ..record },
            None => self.record_by(options, |analysis| analysis.record_of(fields)),
        }
    }

    /// [`Item::record_of`] for callers that want the error itself.
    ///
    /// # Errors
    ///
    /// If the picture cannot be read, or as [`Analysis::record_of`] fails.
    pub fn analyze_for(&self, fields: &Fields, options: &Options) -> Result<Record, Error> {
        let of_whole = || self.with_analysis(options, |analysis| analysis.record_of(fields));
        let record = self.record_of_start(fields, options).map_or_else(of_whole, Ok)?;
        Ok(Record { path: Some(self.name()), ..record })
    }

    /// `None` if the whole picture has to be read, which is also how the cause of a failure is found.
    fn record_of_start(&self, fields: &Fields, options: &Options) -> Option<Record> {
        let blob = match &self.content {
            _ if !fields.stages().are_of_headers() => return None,
            // A pipe has no length, and can be read only once.
            Content::File { length: Some(0), .. } => return None,
            Content::File { path, .. } => {
                let (file, length) = open_file(path, &options.limits).ok()?;
                Some(Blob::of_file(file, path, length))
            }
            Content::Blob(blob) => Some(blob.clone()),
            Content::Packed { .. } => None,
            Content::Page(_) | Content::Failed(_) => return None,
        };
        let length = blob.as_ref().map_or_else(|| self.held_length(false), Blob::len);
        options.limits.check(Limit::Bytes, length).ok()?;
        let end = |most: u64| {
            let end = blob.as_ref()?.part(length.saturating_sub(most), most);
            Some(end.ok()?.into_owned())
        };
        let mut start = Vec::new();
        loop {
            let held = start.len() as u64;
            let wanted = FIRST_READ.max(4 * held);
            match (&self.content, &blob) {
                (Content::Packed { unpack, .. }, _) => start = unpack(wanted).ok()?,
                (_, blob) => {
                    blob.as_ref()?.slice(held, wanted - held).append_to(&mut start).ok()?
                }
            }
            if !start.starts_with(b"\xff\xd8") {
                return None;
            }
            // Unpacking may add a segment that states the colour space.
            let unpacked_length = start.len() as u64 + length.saturating_sub(wanted);
            let analysis = match wanted < length {
                true => Analysis::of_start(&start, unpacked_length, end, fields, options),
                false => Some(Analysis::new(&start, options).ok()?),
            };
            if let Some(analysis) = analysis {
                return self.with_context(analysis).record_of(fields).ok();
            }
        }
    }
}
