//! Turns quantized coefficients into the bytes of a JPEG: the parser's mirror image.
//!
//! It writes 8-bit pictures with optimal Huffman tables, as one sequential scan or as the
//! progressive scans that [`script`] finds smallest. Section numbers are those of T.81.
//!
//! ```text
//! planes ─ interleaved, progressive ─ tokens ─ entropy ─ bytes
//! ```

mod entropy;
mod headers;
mod interleaved;
mod progressive;
mod script;
mod tokens;

use jpegauge_parser::internals::{unpack, vectorized};
use jpegauge_parser::{Component, Frame};

use crate::sparse::SparsePlane;
use entropy::Codebook;
pub(crate) use headers::put_segment;
use headers::{HUFFMAN_TABLES, START_OF_SCAN, put_frame};
use interleaved::FIRST_AC_TABLE;
pub(crate) use interleaved::{for_each_block, table_of};
use progressive::AcScan;
use tokens::Tokens;

/// Which process to write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    Sequential,
    Progressive,
    /// Progressive, unless sequential is no larger.
    Smallest,
}

/// Whether all blocks are there, with values in the categories of an 8-bit picture (Tables F.1 and F.2).
pub(crate) fn can_write(frame: &Frame, planes: &[SparsePlane]) -> bool {
    let can_code = |plane: &SparsePlane| {
        let largest_ac = plane.ac.iter().map(|&each| unpack(each).2.unsigned_abs()).max();
        largest_ac < Some(1024)
            && plane.dc.iter().all(|dc| (-1024..1024).contains(dc))
            && !plane.steps.contains(&0)
    };
    let is_whole = planes
        .iter()
        .map(SparsePlane::blocks)
        .eq(frame.components.iter().map(Component::block_count));
    // Scans name their components, so no two may have one name.
    let is_named_once =
        |each: &Component| frame.components.iter().filter(|other| other.id == each.id).count() == 1;
    frame.precision == 8
        && is_whole
        && frame.components.iter().all(is_named_once)
        && planes.iter().all(can_code)
}

/// All that stands between a file's metadata and its end marker: tables, frame header and scans.
/// The planes must pass [`can_write`].
pub(crate) fn write(frame: &Frame, planes: &[SparsePlane], layout: Layout) -> Vec<u8> {
    let mut writer = Writer { frame, planes, tokens: Tokens::default(), file: Vec::new() };
    match layout {
        Layout::Sequential => writer.sequential(usize::MAX).unwrap_or_default(),
        Layout::Progressive => writer.progressive(),
        Layout::Smallest => {
            let progressive = writer.progressive();
            writer.sequential(progressive.len()).unwrap_or(progressive)
        }
    }
}

/// The bits of a sequential coding's scans, which is quicker to learn than a file's size.
pub(crate) fn sequential_bits(frame: &Frame, planes: &[SparsePlane]) -> u64 {
    let mut writer = Writer { frame, planes, tokens: Tokens::default(), file: Vec::new() };
    interleaved::groups(frame)
        .iter()
        .map(|group| writer.tokenize_interleaved(group, true).bits)
        .sum()
}

struct Writer<'a> {
    frame: &'a Frame,
    planes: &'a [SparsePlane],
    tokens: Tokens,
    file: Vec<u8>,
}

impl Writer<'_> {
    /// `None` if it takes over `limit` bytes, which mostly shows before any are packed.
    fn sequential(&mut self, limit: usize) -> Option<Vec<u8>> {
        put_frame(&mut self.file, self.frame, self.planes, false);
        for components in interleaved::groups(self.frame) {
            let codebook = self.tokenize_interleaved(&components, true);
            if codebook.bits / 8 > limit as u64 {
                return None;
            }
            self.put_interleaved(&components, &codebook, 63);
        }
        Some(std::mem::take(&mut self.file)).filter(|file| file.len() <= limit)
    }

    fn progressive(&mut self) -> Vec<u8> {
        put_frame(&mut self.file, self.frame, self.planes, true);
        for components in interleaved::groups(self.frame) {
            let codebook = self.tokenize_interleaved(&components, false);
            self.put_interleaved(&components, &codebook, 0);
        }
        let mut scans = Vec::new();
        for (component, plane) in self.planes.iter().enumerate() {
            let script = script::search(plane, &mut self.tokens);
            scans
                .extend(script.into_iter().enumerate().map(|(turn, scan)| (turn, component, scan)));
        }
        // The components take turns, so that a picture that is still loading has its colours.
        scans.sort_by_key(|&(turn, ..)| turn);
        scans.into_iter().for_each(|(_, component, scan)| self.put_ac(component, scan));
        std::mem::take(&mut self.file)
    }

    fn tokenize_interleaved(&mut self, components: &[usize], with_ac: bool) -> Codebook {
        self.tokens.clear();
        vectorized(
            #[inline(always)]
            || {
                interleaved::tokenize(
                    self.frame,
                    self.planes,
                    components,
                    with_ac,
                    &mut self.tokens,
                )
            },
        );
        Codebook::optimal_for(&self.tokens)
    }

    fn put_interleaved(&mut self, components: &[usize], codebook: &Codebook, end: u8) {
        let class_and_slot = |table| (table / FIRST_AC_TABLE * 16 + table % FIRST_AC_TABLE) as u8;
        put_segment(&mut self.file, HUFFMAN_TABLES, &codebook.definition(class_and_slot));
        let mut header = vec![components.len() as u8];
        for &component in components {
            let table = table_of(self.frame, component) as u8;
            let ac_table = if end > 0 { table } else { 0 };
            header.extend([self.frame.components[component].id, table << 4 | ac_table]);
        }
        header.extend([0, end, 0]);
        put_segment(&mut self.file, START_OF_SCAN, &header);
        codebook.write(self.tokens.as_slice(), &mut self.file);
    }

    fn put_ac(&mut self, component: usize, scan: AcScan) {
        const FIRST_AC_SLOT: u8 = 0x10;
        self.tokens.clear();
        scan.tokenize(
            &self.planes[component],
            0..self.planes[component].blocks(),
            &mut self.tokens,
        );
        let codebook = Codebook::optimal_for(&self.tokens);
        put_segment(&mut self.file, HUFFMAN_TABLES, &codebook.definition(|_| FIRST_AC_SLOT));
        let high_bit = if scan.is_refinement { scan.low_bit + 1 } else { 0 };
        let id = self.frame.components[component].id;
        let header = [1, id, 0, scan.start, scan.end, high_bit << 4 | scan.low_bit];
        put_segment(&mut self.file, START_OF_SCAN, &header);
        codebook.write(self.tokens.as_slice(), &mut self.file);
    }
}
