//! The best setting of each known encoder for a file's tables.

use std::ops::RangeInclusive;

use jpegauge_parser::Structure;

use super::search::{Nearest, Trend, in_list, on_scale};
use super::tables::bases::{ANNEX_K, Base, MOZJPEG};
use super::tables::{apple, photoshop};
use super::{Family, Steps, formulas};

/// jpegli's distances are searched in thousandths.
const PER_DISTANCE: u32 = 1000;

/// The tables that a file uses.
#[derive(Clone, PartialEq)]
pub struct Given {
    /// Luma's; then chroma's, if it has its own; then Cr's, if that differs from Cb's.
    pub tables: Vec<Steps>,
    has_chroma: bool,
    is_420: bool,
}

/// One encoder's setting.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub family: Family,
    pub variant: Option<&'static str>,
    /// The most likely setting, and all that give the same tables.
    pub quality: Option<(f64, RangeInclusive<f64>)>,
    pub quality_chroma: Option<f64>,
    pub distance: f32,
}

impl Given {
    pub fn new(structure: &Structure) -> Option<Self> {
        let components = &structure.frame.components;
        let mut tables: Vec<_> =
            (0..3).map_while(|index| structure.steps(index).copied()).collect();
        tables.dedup();
        let is_420 = matches!(&components[..], [luma, chroma, _]
            if (luma.horizontal_sampling, luma.vertical_sampling) == (2, 2)
                && (chroma.horizontal_sampling, chroma.vertical_sampling) == (1, 1));
        let slot = |index: usize| components.get(index).and_then(|component| component.table);
        let has_chroma = slot(1).is_some_and(|chroma| Some(chroma) != slot(0));
        if has_chroma && tables.len() == 1 {
            tables.push(tables[0]);
        }
        (!tables.is_empty()).then_some(Self { tables, has_chroma: components.len() > 2, is_420 })
    }

    /// What a lossless quarter turn makes of the tables.
    pub fn transposed(&self) -> Self {
        let transpose = |steps: &Steps| std::array::from_fn(|i| steps[i % 8 * 8 + i / 8]);
        Self { tables: self.tables.iter().map(transpose).collect(), ..*self }
    }

    /// Encoders cap their steps at 255 only when baseline is forced; a larger one shows that it was not.
    fn capper(&self) -> impl Fn(Steps) -> Steps + use<> {
        let cap = if self.tables.iter().flatten().any(|&step| step > 255) { u16::MAX } else { 255 };
        move |steps| steps.map(|step| step.min(cap))
    }

    pub fn ijg(&self) -> Candidate {
        self.scaled(Family::Ijg, &ANNEX_K)
    }

    /// Every family but libjpeg and guetzli.
    pub fn others(&self) -> Vec<Candidate> {
        let mozjpeg = MOZJPEG
            .iter()
            .map(|base| Candidate { variant: Some(base.0), ..self.scaled(Family::Mozjpeg, base) });
        let listed = |family, first, list| self.whole(family, in_list(&self.tables, first, list));
        let ffmpeg =
            on_scale(&self.tables, 1..=31, Trend::Grow, |qscale, _| formulas::ffmpeg(qscale));
        mozjpeg
            .chain([
                self.jpegli(),
                self.whole(Family::Ffmpeg, ffmpeg),
                listed(Family::PhotoshopSaveAs, 0, &photoshop::SAVE_AS),
                listed(Family::PhotoshopWeb, 0, &photoshop::SAVE_FOR_WEB),
                listed(Family::Apple, 4, &apple::IMAGE_IO),
            ])
            .collect()
    }

    fn on_base(&self, given: &[Steps], base: &Steps) -> Nearest {
        let cap = self.capper();
        on_scale(given, 1..=100, Trend::Shrink, |quality, _| cap(formulas::scaled(base, quality)))
    }

    /// Luma and chroma may have qualities of their own.
    fn scaled(&self, family: Family, (_, luma_base, chroma_base): &Base) -> Candidate {
        let (luma, chroma) = self.tables.split_at(1);
        let on_luma = self.on_base(luma, luma_base);
        if chroma.is_empty() {
            return Candidate { quality_chroma: None, ..self.whole(family, on_luma) };
        }
        let mut on_chroma = self.on_base(chroma, chroma_base);
        if on_chroma.distance > 0.0 && chroma == luma {
            on_chroma = on_luma.clone();
        }
        let distance = on_luma.distance.midpoint(on_chroma.distance);
        let (luma, chroma) = (on_luma.settings, on_chroma.settings);
        let shared = *luma.start().max(chroma.start())..=*luma.end().min(chroma.end());
        if !shared.is_empty() {
            return self.whole(family, Nearest { settings: shared, distance });
        }
        let candidate = self.whole(family, Nearest { settings: luma, distance });
        Candidate { quality_chroma: Some((*chroma.end()).into()), ..candidate }
    }

    /// Set by quality, jpegli writes two tables; set by distance, three.
    fn jpegli(&self) -> Candidate {
        let cap = self.capper();
        let table = |distance, component| cap(formulas::jpegli(distance, component, self.is_420));
        if self.tables.len() < 3 {
            let by_quality = on_scale(&self.tables, 1..=100, Trend::Shrink, |quality, index| {
                table(formulas::jpegli_distance(quality), 2 * index)
            });
            if by_quality.distance == 0.0 || self.has_chroma {
                return self.whole(Family::Jpegli, by_quality);
            }
        }
        let Nearest { settings, distance } =
            on_scale(&self.tables, 1..=25 * PER_DISTANCE, Trend::Grow, |setting, index| {
                table(setting as f32 / PER_DISTANCE as f32, index)
            });
        // People type round numbers.
        let rounded = [1000, 500, 100, 50, 10, 1].map(|unit| settings.end() / unit * unit);
        let roundest = rounded.into_iter().find(|setting| settings.contains(setting));
        let [likely, least, most] = [roundest.unwrap_or(0), *settings.start(), *settings.end()]
            .map(|setting| f64::from(setting) / f64::from(PER_DISTANCE));
        Candidate {
            family: Family::Jpegli,
            variant: Some("distance"),
            quality: Some((likely, least..=most)),
            quality_chroma: self.has_chroma.then_some(likely),
            distance,
        }
    }

    /// One setting for all tables.
    fn whole(&self, family: Family, Nearest { settings, distance }: Nearest) -> Candidate {
        let (least, most) = (f64::from(*settings.start()), f64::from(*settings.end()));
        Candidate {
            family,
            variant: None,
            quality: Some((most, least..=most)),
            quality_chroma: self.has_chroma.then_some(most),
            distance,
        }
    }
}

impl Candidate {
    pub fn without_setting(family: Family, distance: f32) -> Self {
        Self { family, variant: None, quality: None, quality_chroma: None, distance }
    }
}
