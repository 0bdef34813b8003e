//! From quantization tables to the encoder and its setting.

mod candidate;
mod claims;
mod digest;
mod families;
mod formulas;
mod habits;
mod jpegli;
mod known;
mod scale;
mod search;
mod tables;

use std::cell::RefCell;
use std::collections::VecDeque;

use jpegauge_parser::Structure;

use crate::statistics::ComponentStatistics;
use candidate::{Candidate, FileTables};
pub(crate) use claims::{Claims, read as claims};
use digest::Digest;
pub(crate) use jpegli::quality as jpegli_quality;
pub(crate) use known::{KnownTables, known_luma_steps, known_tables, listed_tables};
pub(crate) use scale::equivalent_quality;

/// A quantization table in row-major order.
pub(crate) type Steps = [u16; 64];

/// The luma table of T.81 Annex K.
pub(crate) const ANNEX_K_LUMA: Steps = tables::bases::ANNEX_K.1;

/// The names that [`Record::encoder`](crate::Record::encoder) can hold.
pub const ENCODER_NAMES: [&str; 9] = [
    "ijg",
    "mozjpeg",
    "jpegli",
    "ffmpeg",
    "photoshop-save-as",
    "photoshop-web",
    "apple",
    "guetzli",
    "unknown",
];

/// In the order of [`ENCODER_NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Ijg,
    Mozjpeg,
    Jpegli,
    Ffmpeg,
    PhotoshopSaveAs,
    PhotoshopWeb,
    Apple,
    Guetzli,
    Unknown,
}

impl Family {
    fn name(self) -> &'static str {
        ENCODER_NAMES[self as usize]
    }

    /// How far tables may be from a setting's and still count as a near match. Many cameras scale
    /// Annex K by rules of their own, as Apple does, so tables of that shape have to be
    /// all but equal.
    fn reach(self) -> f32 {
        match self {
            Self::Apple => 0.0,
            Self::Ijg => 0.003,
            _ => 0.03,
        }
    }
}

/// What the tables alone tell.
#[derive(Clone)]
pub(crate) struct Identification {
    /// All settings that give the tables, libjpeg's first; else the one near match, or `Unknown`.
    candidates: Vec<Candidate>,
    ijg_quality: u8,
}

/// libjpeg's luma table at a quality from 1 to 100, without the cap at 255.
pub(crate) fn ijg_luma_steps(quality: u8) -> Steps {
    formulas::scaled(&ANNEX_K_LUMA, quality.into())
}

/// The chroma table that goes with it.
pub(crate) fn ijg_chroma_steps(quality: u8) -> Steps {
    formulas::scaled(&tables::bases::ANNEX_K.2, quality.into())
}

/// What a lossless quarter turn makes of a table.
fn transposed(steps: &Steps) -> Steps {
    std::array::from_fn(|index| steps[index % 8 * 8 + index / 8])
}

/// `None` if the file has no table.
pub(crate) fn identify(structure: &Structure) -> Option<Identification> {
    /// A set's files seldom have more kinds of tables in turn.
    const REMEMBERED: usize = 16;
    thread_local! {
        /// The search can take longer than decoding a thumbnail does.
        static LATEST: RefCell<VecDeque<(FileTables, Identification)>> = RefCell::default();
    }
    let given = FileTables::new(structure)?;
    Some(LATEST.with_borrow_mut(|latest| {
        if let Some((_, known)) = latest.iter().find(|(tables, _)| *tables == given) {
            return known.clone();
        }
        let found = Identification::upright_or_turned(&given);
        latest.truncate(REMEMBERED - 1);
        latest.push_front((given, found.clone()));
        found
    }))
}

impl Identification {
    fn upright_or_turned(given: &FileTables) -> Self {
        let upright = Self::new(given);
        if upright.family() != Family::Unknown {
            return upright;
        }
        let turned = Self::new(&given.transposed());
        if turned.family() == Family::Unknown { upright } else { turned }
    }

    fn new(given: &FileTables) -> Self {
        let ijg = given.ijg();
        let is_flat = given.tables[0].iter().all(|&step| step == given.tables[0][0]);
        // Annex K's tables are libjpeg's whoever wrote them; flat ones are nobody's in particular.
        if let Some((quality, _)) = ijg.quality.clone().filter(|_| ijg.distance == 0.0 && !is_flat)
        {
            return Self { candidates: vec![ijg], ijg_quality: quality as u8 };
        }
        let ijg_distance = ijg.distance;
        let mut candidates = given.others();
        candidates.insert(0, ijg);
        if given.tables.iter().flatten().all(|step| step % 2 == 1) {
            candidates.push(Candidate::without_setting(Family::Guetzli, 0.0));
        }
        candidates.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        candidates.truncate(candidates.partition_point(|each| each.distance == 0.0).max(1));
        let Candidate { family, distance, ref quality, .. } = candidates[0];
        let stands_out = family == Family::Ijg || distance <= ijg_distance / 2.0;
        let is_rounded_ijg = family == Family::Ijg
            && quality.as_ref().is_some_and(|&(quality, _)| given.rounds_annex_k(quality));
        if distance > family.reach() && !is_rounded_ijg || !stands_out {
            candidates = vec![Candidate::without_setting(Family::Unknown, ijg_distance)];
        }
        let luma = jpegli::luma_in_place_of_xyb(&candidates[0]).unwrap_or(given.tables[0]);
        Self { candidates, ijg_quality: equivalent_quality(&luma) }
    }

    /// The family by the tables alone, which no lossless transcoding can change.
    pub fn family(&self) -> Family {
        self.candidates[0].family
    }

    /// Whether the headers leave open which encoder it was.
    pub fn needs_coefficients(&self, structure: &Structure) -> bool {
        self.candidates.len() > 1 && habits::has_jpegli_layout(structure)
    }

    /// Where several encoders give the tables, the file's layout and coefficients decide.
    pub fn attribute(
        &self,
        structure: &Structure,
        luma: Option<&ComponentStatistics>,
    ) -> Attribution {
        let writer = (self.candidates.len() > 1).then(|| habits::likely_writer(structure, luma));
        let by_habit = self.candidates.iter().find(|each| Some(Some(each.family)) == writer);
        let chosen = by_habit.unwrap_or(&self.candidates[0]);
        let mut alternatives = Vec::new();
        for other in self.candidates.iter().filter(|each| each.family != chosen.family) {
            if !alternatives.contains(&other.family.name()) {
                alternatives.push(other.family.name());
            }
        }
        Attribution {
            name: Some(chosen.family.name()),
            variant: chosen.variant,
            alternatives,
            quality: chosen.quality.as_ref().map(|(likely, _)| *likely),
            quality_min: chosen.quality.as_ref().map(|(_, range)| *range.start()),
            quality_max: chosen.quality.as_ref().map(|(_, range)| *range.end()),
            quality_chroma: chosen.quality_chroma,
            is_exact: Some(chosen.quality.is_some() && chosen.distance == 0.0),
            ijg_quality: Some(self.ijg_quality),
            table_distance: (chosen.family != Family::Guetzli).then_some(chosen.distance.into()),
            ..Attribution::default()
        }
    }
}

/// The encoder and its setting, as [`Record`](crate::Record) documents them. The default is that
/// of a file with no tables.
#[derive(Default)]
pub(crate) struct Attribution {
    pub name: Option<&'static str>,
    pub variant: Option<&'static str>,
    pub alternatives: Vec<&'static str>,
    pub quality: Option<f64>,
    pub quality_min: Option<f64>,
    pub quality_max: Option<f64>,
    pub quality_chroma: Option<f64>,
    pub is_exact: Option<bool>,
    pub ijg_quality: Option<u8>,
    pub table_distance: Option<f64>,
    pub table_digest: Option<String>,
    pub tables_seen_in: Vec<&'static str>,
}

impl Attribution {
    /// Adds the digest of the file's tables, and the makers that write them.
    pub fn with_digest(self, structure: &Structure) -> Self {
        let components = 0..structure.frame.components.len();
        let tables: Vec<_> =
            components.map_while(|index| structure.steps(index).copied()).collect();
        let digest = Digest::of(&tables);
        let mut tables_seen_in = digest.seen_in();
        if tables_seen_in.is_empty() {
            tables_seen_in = Digest::of(&Vec::from_iter(tables.iter().map(transposed))).seen_in();
        }
        Self { table_digest: Some(digest.to_string()), tables_seen_in, ..self }
    }
}
