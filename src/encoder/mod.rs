//! From quantization tables to the encoder and its setting.

mod claims;
mod families;
mod formulas;
mod habits;
mod search;
mod tables;

use jpegauge_parser::Structure;
use jpegauge_parser::internals::vectorized;

use crate::Record;
use crate::statistics::ComponentStatistics;
use families::{Candidate, Given};

/// A quantization table in row-major order.
pub(crate) type Steps = [u16; 64];

/// The luma table of T.81 Annex K.
pub(crate) const ANNEX_K_LUMA: Steps = tables::bases::ANNEX_K.1;

/// The names that [`Record::encoder`] can hold.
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
pub(crate) struct Identification {
    /// All settings that give the tables, libjpeg's first; else the one near match, or `Unknown`.
    candidates: Vec<Candidate>,
    ijg_quality: u8,
}

/// libjpeg's luma table at a quality from 1 to 100, without the cap at 255.
pub(crate) fn ijg_luma_steps(quality: u8) -> Steps {
    formulas::scaled(&ANNEX_K_LUMA, quality.into())
}

/// `None` if the file has no table.
pub(crate) fn identify(structure: &Structure) -> Option<Identification> {
    let given = Given::new(structure)?;
    Some(vectorized(
        #[inline(always)]
        || {
            let upright = Identification::new(&given);
            if upright.family() != Family::Unknown {
                return upright;
            }
            let turned = Identification::new(&given.transposed());
            if turned.family() == Family::Unknown { upright } else { turned }
        },
    ))
}

impl Identification {
    fn new(given: &Given) -> Self {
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
        let Candidate { family, distance, .. } = candidates[0];
        let stands_out = family == Family::Ijg || distance <= ijg_distance / 2.0;
        if distance > family.reach() || !stands_out {
            candidates = vec![Candidate::without_setting(Family::Unknown, ijg_distance)];
        }
        Self { candidates, ijg_quality: given.nearest_ijg_quality() }
    }

    /// The family by the tables alone, which no lossless transcoding can change.
    pub fn family(&self) -> Family {
        self.candidates[0].family
    }

    pub fn add_to(&self, record: &mut Record, structure: &Structure, luma: &ComponentStatistics) {
        let writer = (self.candidates.len() > 1).then(|| habits::likely_writer(structure, luma));
        let by_habit = self.candidates.iter().find(|each| Some(Some(each.family)) == writer);
        let chosen = by_habit.unwrap_or(&self.candidates[0]);

        record.encoder = Some(chosen.family.name());
        record.encoder_variant = chosen.variant;
        for other in self.candidates.iter().filter(|each| each.family != chosen.family) {
            if !record.encoder_alternatives.contains(&other.family.name()) {
                record.encoder_alternatives.push(other.family.name());
            }
        }
        if let Some((likely, range)) = &chosen.quality {
            record.quality = Some(*likely);
            (record.quality_min, record.quality_max) = (Some(*range.start()), Some(*range.end()));
        }
        record.quality_chroma = chosen.quality_chroma;
        record.quality_exact = Some(chosen.quality.is_some() && chosen.distance == 0.0);
        record.table_distance =
            (chosen.family != Family::Guetzli).then_some(chosen.distance.into());
        record.ijg_quality = Some(self.ijg_quality);
    }
}

/// Adds what the metadata claims.
pub(crate) fn add_claims(record: &mut Record, structure: &Structure) {
    let claims = claims::read(structure);
    record.claimed_camera = claims.camera;
    record.claimed_software = claims.software;
    record.claimed_comment = claims.comment;
}
