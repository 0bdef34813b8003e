//! A plain walk through a sequential or lossless Huffman scan, which keeps no values.

use super::bits::Bits;
use super::event::{Ending, Event, Leftover, Place, Stretch, stretches};
use crate::entropy::layout::Layout;
use crate::markers::HuffmanSpec;
use crate::{Process, Structure, Warning};

/// The tables of one block; a lossless sample has none for AC.
type Unit<'a> = (HuffmanSpec<'a>, Option<HuffmanSpec<'a>>);

pub(super) fn scan(structure: &Structure, index: usize, observe: &mut dyn FnMut(Event)) {
    let (frame, scan) = (&structure.frame, &structure.scans[index]);
    let tables = Layout::new(frame, scan).slots.into_iter().map(|slot| scan.tables[slot.member]);
    let has_ac = frame.process != Process::Lossless;
    let units: Vec<_> = tables.map(|tables| (tables.dc, has_ac.then_some(tables.ac))).collect();
    for stretch in stretches(structure, index) {
        observe(Event::Begin(stretch.clone()));
        let (place, ending) = walk(structure.bytes, &stretch, &units, observe);
        observe(Event::End(place, ending));
    }
}

fn walk(
    file: &[u8],
    stretch: &Stretch,
    units: &[Unit],
    observe: &mut dyn FnMut(Event),
) -> (Place, Ending) {
    let mut bits = Bits::new(&file[stretch.bytes.clone()]);
    let place = |mcu, bits: &Bits| Place {
        scan: stretch.scan,
        mcu,
        offset: stretch.bytes.end - bits.left(),
    };
    for mcu in stretch.mcus.clone() {
        let start = place(mcu, &bits);
        observe(Event::Mcu(start));
        match read_mcu(&mut bits, units) {
            Ok(false) => {}
            Ok(true) => observe(Event::Overrun(start)),
            Err(cause) => return (place(mcu, &bits), Ending::Stopped(cause)),
        }
    }
    let ending = match bits.left() {
        0 => Ending::Whole,
        length => Ending::Leftover(Leftover {
            length,
            padding: bits.padding(),
            more_mcus: count_mcus(bits.clone(), units),
        }),
    };
    (place(stretch.mcus.end, &bits), ending)
}

/// The number of MCUs that the rest of the data holds, if it holds nothing else.
fn count_mcus(mut bits: Bits, units: &[Unit]) -> Option<usize> {
    let mut count = 0;
    while bits.left() > 0 || bits.padding().is_none() {
        read_mcu(&mut bits, units).ok()?;
        count += 1;
    }
    Some(count)
}

/// F.2.2.1, F.2.2.2 and H.2.2. Returns whether a run passed the end of its block.
fn read_mcu(bits: &mut Bits, units: &[Unit]) -> Result<bool, Warning> {
    let mut has_overrun = false;
    for &(dc, ac) in units {
        match bits.symbol(dc)? {
            size @ ..16 => bits.skip(size)?,
            // The difference 32768 of a lossless sample has no further bits.
            16 => {}
            _ => return Err(Warning::CorruptScanData),
        }
        let Some(ac) = ac else { continue };
        let mut zigzag = 1;
        while zigzag < 64 {
            let symbol = bits.symbol(ac)?;
            let (run, size) = (symbol >> 4, symbol & 15);
            if size == 0 && run != 15 {
                break;
            }
            bits.skip(size)?;
            has_overrun |= size > 0 && zigzag + run > 63;
            zigzag += run + 1;
        }
    }
    Ok(has_overrun)
}
