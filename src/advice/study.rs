//! One pass over a file, and what it tells of the file's next save.

use std::cell::OnceCell;

use jpegauge_parser::{Color, Process, Structure, parse};

use super::Reason;
use super::census::Census;
use super::huffman::Coded;
use super::resave::Resave;
use super::wrapping::Wrapping;
use crate::damage::{self, Condition};
use crate::encoder::{Steps, equivalent_quality, ijg_chroma_steps, ijg_luma_steps};
use crate::estimate::{self, Estimate, Forecast, Interval, Subject};
use crate::history::{self, EarlierSave};
use crate::statistics::{Sampled, Statistics};
use crate::{Error, Options, Status};

pub struct Study<'a> {
    pub wrapping: Wrapping,
    structure: Structure<'a>,
    condition: Condition,
    /// `None` for a lossless or a damaged file.
    blocks: Option<Blocks>,
}

struct Blocks {
    statistics: Statistics,
    earlier: Vec<EarlierSave>,
    estimate: Estimate,
    census: Census,
    coded: Coded,
}

impl<'a> Study<'a> {
    pub fn of(bytes: &'a [u8], options: &Options) -> Result<Self, Error> {
        let structure = parse(bytes, &options.limits)?;
        let (frame, wrapping) = (&structure.frame, Wrapping::of(bytes, &structure));
        if frame.process == Process::Lossless {
            let condition = damage::check_lossless(&structure);
            return Ok(Self { wrapping, structure, condition, blocks: None });
        }
        let mut census = Census::new(frame);
        let (statistics, condition) = damage::read_sound_part_watched(
            &structure,
            Sampled::First,
            options.tuning(),
            &mut |row| census.add(row),
        )?;
        let blocks = (condition.status == Status::Ok).then(|| {
            let earlier = history::of(&statistics).map(|found| found.earlier).unwrap_or_default();
            let subject = Subject { frame, statistics: &statistics, condition: &condition };
            let estimate = estimate::of_file(&subject, &earlier);
            Blocks { coded: census.coded(frame), statistics, earlier, estimate, census }
        });
        Ok(Self { wrapping, structure, condition, blocks })
    }

    pub fn ssimulacra2(&self) -> Option<Interval> {
        self.blocks.as_ref()?.estimate.ssimulacra2
    }

    pub fn sampling(&self) -> String {
        let factors = self.structure.frame.components.iter();
        let factors = factors.map(|c| format!("{}x{}", c.horizontal_sampling, c.vertical_sampling));
        factors.collect::<Vec<_>>().join(",")
    }

    pub fn lossless_bytes(&self) -> Option<u64> {
        let Blocks { coded, .. } = self.blocks.as_ref()?;
        let mut used: Vec<_> =
            self.structure.frame.components.iter().flat_map(|c| c.table).collect();
        used.sort_unstable();
        used.dedup();
        let tables = used.into_iter().map(|index| &self.structure.tables[index].steps);
        let scan = (coded.bits as f64 * coded.bytes_per_bit()).ceil() as u64;
        Some(self.wrapping.bytes_with(tables) + coded.table_bytes + scan)
    }

    /// Whether `jpegtran` would keep all that the file holds.
    pub fn may_be_rewritten(&self) -> bool {
        self.blocks.is_some() && self.suits_libjpeg() && !self.wrapping.has_attachments
    }

    /// Many builds of it lack 12 bits, and all need the height in the frame header.
    fn suits_libjpeg(&self) -> bool {
        self.structure.frame.precision == 8 && !self.wrapping.has_late_height
    }

    /// What speaks against re-encoding, whatever the target.
    pub fn objection(&self) -> Option<Reason> {
        let is_suspect = |blocks: &Blocks| blocks.estimate.suspects_earlier_save == Some(true);
        let objections = [
            (self.condition.status != Status::Ok, Reason::Damaged),
            (self.wrapping.has_attachments, Reason::Attachments),
            (!self.has_outlook(), Reason::Unsupported),
            (self.blocks.as_ref().is_some_and(is_suspect), Reason::Suspect),
        ];
        objections.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
    }

    /// `djpeg` and `cjpeg` go through RGB or grey, and so write no other kind of file.
    fn has_outlook(&self) -> bool {
        let frame = &self.structure.frame;
        let luma = &frame.components[0];
        let divides_luma = frame.components.iter().all(|each| {
            luma.horizontal_sampling.is_multiple_of(each.horizontal_sampling)
                && luma.vertical_sampling.is_multiple_of(each.vertical_sampling)
        });
        let is_plain = self.suits_libjpeg() && matches!(frame.color, Color::Grey | Color::YCbCr);
        is_plain && divides_luma && self.ssimulacra2().is_some()
    }

    pub fn outlook(&self) -> Option<Outlook<'_>> {
        let blocks = self.blocks.as_ref().filter(|_| self.has_outlook())?;
        let Blocks { statistics, earlier, .. } = blocks;
        let subject =
            Subject { frame: &self.structure.frame, statistics, condition: &self.condition };
        let forecast = Forecast::new(&subject, earlier)?;
        Some(Outlook { study: self, blocks, forecast, resave: OnceCell::new() })
    }
}

/// What each libjpeg quality would make of a file.
pub struct Outlook<'a> {
    study: &'a Study<'a>,
    blocks: &'a Blocks,
    forecast: Forecast,
    /// No size is asked for if no quality reaches the target.
    resave: OnceCell<Resave<'a>>,
}

impl Outlook<'_> {
    pub fn own_quality(&self) -> u8 {
        equivalent_quality(&self.blocks.statistics.components[0].steps)
    }

    /// Another save gives nothing back, so no score is above the present one.
    pub fn score(&self, quality: u8) -> f64 {
        let [luma, chroma] = tables_at(quality);
        let now = self.study.ssimulacra2().map_or(100.0, |score| score.likeliest);
        self.forecast.after_saving(&luma, &chroma).min(now)
    }

    pub fn bytes(&self, quality: u8) -> u64 {
        let (frame, Blocks { statistics, census, coded, .. }) =
            (&self.study.structure.frame, self.blocks);
        let resave = self.resave.get_or_init(|| {
            let steps: Vec<_> = statistics.components.iter().map(|each| each.steps).collect();
            Resave::new(frame, census, &steps, coded)
        });
        let tables = tables_at(quality);
        let written = tables.iter().take(frame.components.len());
        self.study.wrapping.bytes_with(written) + resave.bytes(&tables[0], &tables[1])
    }
}

/// Capped at 255, as `cjpeg -baseline` and most programs write them.
fn tables_at(quality: u8) -> [Steps; 2] {
    [ijg_luma_steps(quality), ijg_chroma_steps(quality)]
        .map(|steps| steps.map(|step| step.min(255)))
}
