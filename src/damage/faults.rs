//! Weighs the signs in each stretch of scan data, and says where its damage begins.

use std::ops::Range;

use jpegauge_parser::internals::{Ending, Event, Grid, Leftover, Place, Stretch, trace};
use jpegauge_parser::{Process, Structure, Warning as Rule};

use super::foreign;
use super::mcus::Mcus;
use super::signs::Signs;
use crate::warning::Warning;

/// Foreign bytes count once this many were read as picture. The last real bytes may look like the
/// padding that follows them.
const LEAST_FOREIGN_READ: usize = 24;
/// So many ones after the last block are the encoder's padding, rather than the start of a code.
const TELLING_PADDING: u32 = 3;

/// One damaged place.
pub(super) struct Fault {
    pub scan: usize,
    /// In [`Mcus`].
    pub mcu: usize,
    /// `None` if only the coefficients tell of it.
    pub offset: Option<usize>,
    /// What the parser has not said already.
    pub cause: Option<Warning>,
    /// The MCUs that were decoded, but wrongly or not in full.
    pub spoiled: Range<usize>,
}

#[derive(Default)]
pub(super) struct Faults {
    pub list: Vec<Fault>,
    pub extra_bytes: usize,
    /// The rules that the data breaks, as a decoder would report them.
    pub broken: Vec<Rule>,
    /// For each scan, the share of it that is there.
    pub shares: Vec<f64>,
}

/// What has been seen of one scan.
#[derive(Default)]
struct Progress {
    stretch: Option<Stretch>,
    /// The unit after the last stretch so far.
    next: usize,
    /// The offset of the first foreign byte in this stretch, and the unit that it falls in.
    foreign: Option<(usize, Option<Warning>)>,
    foreign_unit: usize,
    overrun: Option<Place>,
}

struct Judge<'a> {
    structure: &'a Structure<'a>,
    signs: &'a Signs<'a>,
    mcus: Mcus,
    grids: Vec<Grid>,
    faults: Faults,
}

pub(super) fn find(structure: &Structure, signs: &Signs) -> Faults {
    let grids = structure.scans.iter().map(|scan| Grid::of(&structure.frame, scan)).collect();
    let mcus = Mcus::of(&structure.frame);
    let faults = Faults { shares: vec![0.0; structure.scans.len()], ..Faults::default() };
    let mut judge = Judge { structure, signs, mcus, grids, faults };
    let mut scans: Vec<_> = structure.scans.iter().map(|_| Progress::default()).collect();
    trace(structure, &mut |event| match event {
        Event::Begin(stretch) => judge.begin(&mut scans[stretch.scan], stretch),
        Event::Mcu(place) => {
            let progress = &mut scans[place.scan];
            if progress.foreign.is_some_and(|(offset, _)| place.offset < offset) {
                progress.foreign_unit = place.mcu;
            }
        }
        Event::Overrun(place) => _ = scans[place.scan].overrun.get_or_insert(place),
        Event::End(place, ending) => judge.end(&scans[place.scan], place, ending),
    });
    for (scan, progress) in scans.iter().enumerate() {
        let Some(last) = &progress.stretch else { continue };
        if progress.next < judge.grids[scan].count() {
            judge.note_gap(scan, progress.next..usize::MAX, last.bytes.end);
        }
        // Whole intervals after the last one that the picture needs.
        let surplus = &structure.bytes[last.bytes.end..structure.scans[scan].data_range().end];
        if progress.next >= judge.grids[scan].count() {
            judge.faults.extra_bytes += surplus.iter().skip_while(|&&b| b == 0xff).skip(1).count();
        }
    }
    judge
        .faults
        .shares
        .iter_mut()
        .zip(&judge.grids)
        .for_each(|(n, grid)| *n /= grid.count() as f64);
    judge.faults
}

/// Where an MCU starts in a scan's data.
pub(super) fn offset_of(structure: &Structure, scan: usize, mcu: usize) -> usize {
    let (mcus, grid) =
        (Mcus::of(&structure.frame), Grid::of(&structure.frame, &structure.scans[scan]));
    let mut offset = None;
    trace(structure, &mut |event| match event {
        Event::Mcu(at)
            if offset.is_none() && at.scan == scan && mcus.of_unit(&grid, at.mcu) >= mcu =>
        {
            offset = Some(at.offset);
        }
        _ => {}
    });
    offset.unwrap_or(structure.scans[scan].data_range().end)
}

impl Judge<'_> {
    fn begin(&mut self, progress: &mut Progress, stretch: Stretch) {
        let Stretch { scan, ref mcus, ref bytes, is_misnumbered } = stretch;
        if is_misnumbered {
            self.note_broken(Rule::BadRestartMarker);
            self.note_gap(scan, progress.next..mcus.start.max(progress.next), bytes.start - 2);
        }
        let data = &self.structure.bytes[bytes.clone()];
        let unasked = [foreign::zeros(&self.structure.scans[scan], data), foreign::text(data)];
        let unasked = unasked.into_iter().flatten().map(|at| (at, Some(Warning::ForeignData)));
        let first = unasked.chain(foreign::marker(data).map(|at| (at, None))).min_by_key(|at| at.0);
        *progress = Progress {
            next: progress.next.max(mcus.end),
            foreign: first.map(|(at, cause)| (bytes.start + at, cause)),
            foreign_unit: mcus.start,
            overrun: None,
            stretch: Some(stretch),
        };
    }

    fn note_broken(&mut self, rule: Rule) {
        if !self.faults.broken.contains(&rule) {
            self.faults.broken.push(rule);
        }
    }

    /// Units that no data stands for.
    fn note_gap(&mut self, scan: usize, units: Range<usize>, offset: usize) {
        let gap = self.mcu(scan, units.start)..self.mcu(scan, units.end);
        let spoiled = if self.leaves_gaps_unseen(offset) { gap.clone() } else { 0..0 };
        self.faults.list.push(Fault {
            scan,
            mcu: gap.start,
            offset: Some(offset),
            cause: None,
            spoiled,
        });
    }

    fn end(&mut self, progress: &Progress, end: Place, ending: Ending) {
        let Some(stretch) = progress.stretch.as_ref().filter(|each| !each.mcus.is_empty()) else {
            return;
        };
        let scan = end.scan;
        self.faults.shares[scan] += (end.mcu - stretch.mcus.start) as f64;
        match ending {
            Ending::Whole => {}
            Ending::Stopped(rule) => self.note_broken(rule),
            Ending::Leftover(_) => self.note_broken(Rule::ExtraScanData),
        }
        let whole = self.mcu(scan, stretch.mcus.start)..self.mcu(scan, stretch.mcus.end);
        let reached = self.mcu(scan, end.mcu);

        // Each sign is a place at or before which the damage begins.
        let foreign = progress.foreign.filter(|&(offset, cause)| {
            cause.is_none() || offset + LEAST_FOREIGN_READ <= end.offset
        });
        let latest = foreign.map_or(reached, |_| self.mcu(scan, progress.foreign_unit));
        let sign = self.signs.first_within(scan, whole.start..latest);
        let overrun = progress.overrun.map(|place| (self.mcu(scan, place.mcu), Some(place.offset)));
        let is_out_of_step = match ending {
            Ending::Leftover(leftover) => {
                self.faults.extra_bytes += leftover.length;
                overrun.is_some() || self.is_more_picture(end, leftover)
            }
            _ => false,
        };
        let is_stopped = matches!(ending, Ending::Stopped(_));

        let (mcu, offset, cause) = match (sign, foreign) {
            (None, Some((offset, cause))) => (latest, Some(offset), cause),
            // Blocks just before foreign bytes or a cut are wrong because of those.
            (Some((mcu, _)), Some((offset, cause))) if mcu + 1 >= latest => {
                (mcu, Some(offset), cause)
            }
            (None, None) if is_stopped && self.is_cut(end.offset) => {
                (reached, Some(end.offset), None)
            }
            (None, None) if !is_stopped && !is_out_of_step => return,
            _ => {
                let bounds =
                    [overrun, sign.map(|(mcu, _)| (mcu, None)), Some((reached, Some(end.offset)))];
                let bound =
                    bounds.into_iter().flatten().min_by_key(|&(mcu, _)| mcu).unwrap_or_default();
                // A stream that merely runs over gives no bound, so any seam is better than none.
                let is_bounded = is_stopped || bound.0 < reached;
                let (mcu, offset) = match self
                    .signs
                    .seam_within(whole.start..whole.end.min(bound.0 + 1), !is_bounded)
                {
                    Some(mcu) => (mcu, None),
                    None if is_bounded && whole.len() > 2 * self.mcus.columns => bound,
                    None => (whole.start, Some(stretch.bytes.start)),
                };
                (
                    mcu,
                    offset,
                    is_out_of_step.then_some(Warning::OutOfStep).or(sign.map(|sign| sign.1)),
                )
            }
        };
        let until = if self.leaves_gaps_unseen(end.offset) { whole.end } else { reached };
        self.faults.list.push(Fault { scan, mcu, offset, cause, spoiled: mcu..until });
    }

    /// Whether what is left after the last block belongs to the picture, which is then out of step.
    fn is_more_picture(&self, end: Place, leftover: Leftover) -> bool {
        let is_padded = leftover.padding.is_some_and(|ones| ones >= TELLING_PADDING);
        let columns = self.grids[end.scan].columns;
        if foreign::is_padding(&self.structure.bytes[end.offset..][..leftover.length]) {
            false
        } else if self.is_cut(end.offset + leftover.length) {
            // The end marker is lost too, so the file's own end was probably replaced.
            !is_padded
        } else if self.structure.frame.process == Process::Progressive {
            // Its blocks are so short that any bytes read as some.
            leftover.padding.is_none() || end.scan + 1 < self.structure.scans.len()
        } else {
            // Whole rows are left by programs that crop a picture by changing its height.
            !is_padded && leftover.more_mcus.is_some_and(|count| !count.is_multiple_of(columns))
        }
    }

    /// Whether the file breaks off at `offset`, give or take an MCU.
    fn is_cut(&self, offset: usize) -> bool {
        /// Ten blocks of the longest codes, with every byte stuffed.
        const LONGEST_MCU: usize = 10 * 64 * 4 * 2;
        let last = self.structure.scans.last().map_or(0..0, |scan| scan.data_range());
        self.structure.warnings.contains(&Rule::MissingEoi)
            && offset >= last.start.max(last.end.saturating_sub(LONGEST_MCU))
    }

    /// The blocks that a progressive scan misses still reach the statistics, from the other scans.
    /// Where the file is merely cut, they are what a viewer shows, and stay.
    fn leaves_gaps_unseen(&self, offset: usize) -> bool {
        self.structure.frame.process == Process::Progressive && !self.is_cut(offset)
    }

    fn mcu(&self, scan: usize, unit: usize) -> usize {
        self.mcus.of_unit(&self.grids[scan], unit)
    }
}
