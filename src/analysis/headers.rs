//! Fields from the start of a file, where the rest of it cannot change them.

use jpegauge_parser::{Process, Structure, parse};

use super::{Analysis, Input};
use crate::record::Stage;
use crate::{Fields, Options};

impl<'a> Analysis<'a> {
    /// An analysis for `fields` of the headers, from the `start` of a JPEG of `length` bytes. `None`
    /// if more has to be read. `end` reads so many of the file's last bytes, where that is possible.
    pub(crate) fn of_start(
        start: &'a [u8],
        length: u64,
        end: impl FnOnce(u64) -> Option<Vec<u8>>,
        fields: &Fields,
        options: &Options,
    ) -> Option<Self> {
        let (structure, stages) = (parse(start, &options.limits).ok()?, fields.stages());
        // A component takes the table that is in force at its own first scan.
        let has_tables = are_all_scanned(&structure);
        let has_height = || match structure.scans.len() {
            1 => is_only_scan(&structure) && end(END).is_some_and(|end| ends_without_dnl(&end)),
            _ => true,
        };
        let is_enough = (has_tables || !stages.need_tables())
            && (!stages.any(&[Stage::Height]) || has_height());
        is_enough.then(|| Self::of(Input::Start { length }, Ok(structure), options))
    }
}

/// How much of a file's end is searched for a DNL segment.
const END: u64 = 1 << 10;

fn are_all_scanned(Structure { frame, scans, .. }: &Structure) -> bool {
    (0..frame.components.len()).all(|each| scans.iter().any(|scan| scan.components.contains(&each)))
}

fn is_only_scan(structure: &Structure) -> bool {
    structure.frame.process != Process::Progressive && are_all_scanned(structure)
}

/// A DNL segment follows the first scan at once (B.2.5). Where that is the only one, it stands just
/// before the end of the picture.
fn ends_without_dnl(end: &[u8]) -> bool {
    end.ends_with(b"\xff\xd9") && memchr::memmem::find(end, b"\xff\xdc\0\x04").is_none()
}
