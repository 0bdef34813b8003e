//! Follows the decoder of a progressive or arithmetic scan, one MCU at a time.

use super::bits::Unstuffed;
use super::event::{Ending, Event, Leftover, Place, Stretch, stretches};
use crate::entropy::scan_decoder::{ScanDecoder, Span, Stopped};
use crate::{Coding, Structure};

pub(super) struct Watched<'a> {
    decoder: Box<dyn ScanDecoder + 'a>,
    structure: &'a Structure<'a>,
    observe: &'a dyn Fn(Event),
    stretches: Box<dyn Iterator<Item = Stretch> + 'a>,
    current: Option<Stretch>,
    /// Keeps pace with the decoder, which sees no stuffed bytes, to tell its place in the file.
    unread: Unstuffed<'a>,
    bytes_read: usize,
}

impl<'a> Watched<'a> {
    pub fn new(
        decoder: Box<dyn ScanDecoder + 'a>,
        structure: &'a Structure<'a>,
        scan: usize,
        observe: &'a dyn Fn(Event),
    ) -> Self {
        let (stretches, unread) = (Box::new(stretches(structure, scan)), Unstuffed::new(&[]));
        Self { decoder, structure, observe, stretches, current: None, unread, bytes_read: 0 }
    }

    fn place(&mut self, stretch: &Stretch, mcu: usize) -> Place {
        let wanted = self.decoder.bits_used().div_ceil(8).saturating_sub(self.bytes_read);
        self.bytes_read += self.unread.by_ref().take(wanted).count();
        Place { scan: stretch.scan, mcu, offset: stretch.bytes.end - self.unread.left() }
    }

    fn ending(&self, data: &[u8]) -> Ending {
        let (used, length) = (self.decoder.bits_used(), self.unread.left());
        let spare = used.wrapping_neg() as u32 % 8;
        let is_padded = self.structure.frame.coding == Coding::Arithmetic
            || data.get(used / 8).is_none_or(|last| last.trailing_ones() >= spare);
        let leftover = Leftover { length, padding: is_padded.then_some(spare), more_mcus: None };
        if length == 0 { Ending::Whole } else { Ending::Leftover(leftover) }
    }
}

impl ScanDecoder for Watched<'_> {
    fn restart(&mut self, is_cut_off: bool) {
        self.decoder.restart(is_cut_off);
        self.current = self.stretches.next();
        if let Some(stretch) = &self.current {
            self.unread = Unstuffed::new(&self.structure.bytes[stretch.bytes.clone()]);
            self.bytes_read = 0;
            (self.observe)(Event::Begin(stretch.clone()));
        }
    }

    fn decode(&mut self, span: Span) -> Result<(), Stopped> {
        let Some(stretch) = self.current.clone() else { return self.decoder.decode(span) };
        let first = span.row * span.layout.mcu_columns;
        for column in span.columns.clone() {
            let place = self.place(&stretch, first + column);
            (self.observe)(Event::Mcu(place));
            let one = Span { stripes: &mut *span.stripes, columns: column..column + 1, ..span };
            self.decoder.decode(one).inspect_err(|stopped| {
                (self.observe)(Event::End(place, Ending::Stopped(stopped.cause)));
            })?;
        }
        if first + span.columns.end == stretch.mcus.end {
            let place = self.place(&stretch, stretch.mcus.end);
            (self.observe)(Event::End(place, self.ending(span.data)));
        }
        Ok(())
    }

    fn bits_used(&self) -> usize {
        self.decoder.bits_used()
    }
}
