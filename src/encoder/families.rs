//! The best setting of each known encoder for a file's tables.

use std::ops::RangeInclusive;

use jpegauge_parser::{Color, Structure};

use super::search::{Nearest, Trend, in_list, on_scale};
use super::tables::bases::{ANNEX_K, Base, IJG_9E, MOZJPEG};
use super::tables::{apple, photoshop};
use super::{Family, Steps, formulas, jpegli, transposed};

/// The tables that a file uses.
#[derive(Clone, PartialEq)]
pub struct Given {
    /// Luma's; then chroma's, if it has its own; then Cr's, if that differs from Cb's.
    pub tables: Vec<Steps>,
    pub has_chroma: bool,
    pub is_420: bool,
    pub is_rgb: bool,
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
        let (has_chroma, is_rgb) = (components.len() > 2, structure.frame.color == Color::Rgb);
        (!tables.is_empty()).then_some(Self { tables, has_chroma, is_420, is_rgb })
    }

    pub fn transposed(&self) -> Self {
        Self { tables: self.tables.iter().map(transposed).collect(), ..*self }
    }

    /// Encoders cap their steps at 255 only when baseline is forced; a larger one shows that it was not.
    pub fn capper(&self) -> impl Fn(Steps) -> Steps + use<> {
        let cap = if self.tables.iter().flatten().any(|&step| step > 255) { u16::MAX } else { 255 };
        move |steps| steps.map(|step| step.min(cap))
    }

    pub fn ijg(&self) -> Candidate {
        self.scaled(Family::Ijg, &ANNEX_K)
    }

    /// Whether each step is Annex K's at this quality, rounded in one way or another. Encoders that
    /// scale in floating point, such as jpegli with its standard tables, differ from libjpeg so.
    pub fn rounds_annex_k(&self, quality: f64) -> bool {
        let factor = if quality < 50.0 { 50.0 / quality } else { 2.0 - quality / 50.0 };
        self.tables.iter().enumerate().all(|(index, steps)| {
            let base = if index == 0 { &ANNEX_K.1 } else { &ANNEX_K.2 };
            steps.iter().zip(base).all(|(&step, &base)| {
                let ceiling = f64::from(step.max(255));
                (f64::from(step) - (f64::from(base) * factor).clamp(1.0, ceiling)).abs() < 0.501
            })
        })
    }

    /// All but plain libjpeg and guetzli.
    pub fn others(&self) -> Vec<Candidate> {
        let mozjpeg = MOZJPEG
            .iter()
            .map(|base| Candidate { variant: Some(base.0), ..self.scaled(Family::Mozjpeg, base) });
        let listed = |family, first, list| self.whole(family, in_list(&self.tables, first, list));
        let ffmpeg =
            on_scale(&self.tables, 1..=31, Trend::Grow, |qscale, _| formulas::ffmpeg(qscale));
        mozjpeg
            .chain([
                jpegli::nearest(self),
                self.whole(Family::Ffmpeg, ffmpeg),
                listed(Family::PhotoshopSaveAs, 0, &photoshop::SAVE_AS),
                listed(Family::PhotoshopWeb, 0, &photoshop::SAVE_FOR_WEB),
                listed(Family::Apple, 4, &apple::IMAGE_IO),
            ])
            .chain(self.ijg_variants())
            .collect()
    }

    /// These are a step or two from libjpeg's tables, so only an exact match tells them apart.
    fn ijg_variants(&self) -> impl Iterator<Item = Candidate> {
        let java = on_scale(&self.tables, 1..=100, Trend::Shrink, |percent, index| {
            formulas::java(if index == 0 { &ANNEX_K.1 } else { &ANNEX_K.2 }, percent)
        });
        let java = Candidate { variant: Some("java"), ..self.whole(Family::Ijg, java) };
        let ijg_9e = Candidate { variant: Some(IJG_9E.0), ..self.scaled(Family::Ijg, &IJG_9E) };
        [ijg_9e, java].into_iter().filter(|candidate| candidate.distance == 0.0)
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

    /// One setting for all tables.
    pub fn whole(&self, family: Family, Nearest { settings, distance }: Nearest) -> Candidate {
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
