//! A choice among the record's fields, and the stage that each one comes from.

use std::fmt;
use std::mem::swap;
use std::str::FromStr;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::Record;
use crate::{Error, ErrorKind};

/// The work that a field needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    /// The headers before the first scan.
    Frame,
    /// A DNL segment after the first scan may change the height (T.81 B.2.5).
    Height,
    /// The metadata.
    Claims,
    /// The quantization tables of all components.
    Tables,
    /// Those tables as a digest.
    Digest,
    /// The tables too. Where several encoders write the same ones, the coefficients may decide.
    Encoder,
    /// Every marker of the file.
    Markers,
    /// The entropy decoder, and the check for damage.
    Damage,
    Scores,
    History,
    Estimate,
    /// Those of the check for damage, of the estimate's caveats, and of the pixel path.
    Warnings,
    Spatial,
}

/// A set of stages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stages(u16);

impl Stages {
    pub const ALL: Self = Self(u16::MAX);

    pub fn any(self, stages: &[Stage]) -> bool {
        stages.iter().any(|&stage| self.0 >> stage as u8 & 1 == 1)
    }

    pub fn need_tables(self) -> bool {
        self.any(&[Stage::Tables, Stage::Digest, Stage::Encoder])
    }

    /// Whether the headers may be all that has to be read.
    #[cfg(feature = "source")]
    pub fn are_of_headers(self) -> bool {
        self.0 >> Stage::Markers as u8 == 0
    }

    pub fn need_blocks(self) -> bool {
        self.0 >> Stage::Damage as u8 != 0
    }
}

/// Defines [`Field`] from the record's fields, in their order.
macro_rules! fields {
    ($($stage:ident: $($name:ident)+,)+) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[expect(non_camel_case_types, reason = "a macro cannot change the case of a name")]
        enum Field {
            $($($name,)+)+
        }

        impl Field {
            const ALL: &[Self] = &[$($(Self::$name,)+)+];

            fn name(self) -> &'static str {
                match self {
                    $($(Self::$name => stringify!($name),)+)+
                }
            }

            fn stage(self) -> Stage {
                match self {
                    $($(Self::$name)|+ => Stage::$stage,)+
                }
            }

            fn swap(self, one: &mut Record, other: &mut Record) {
                match self {
                    $($(Self::$name => swap(&mut one.$name, &mut other.$name),)+)+
                }
            }

            fn write<S: SerializeStruct>(self, record: &Record, row: &mut S) -> Result<(), S::Error> {
                match self {
                    $($(Self::$name => row.serialize_field(stringify!($name), &record.$name),)+)+
                }
            }
        }

        // This does not compile if the record has a field that is not listed.
        const _: fn(&Record) = |Record { $($($name: _,)+)+ }| {};
    };
}

fields! {
    Frame: path,
    Damage: status,
    Markers: error,
    Warnings: warnings,
    Frame: width,
    Height: height,
    Frame: bytes,
    Height: bits_per_pixel,
    Frame: process coding precision color subsampling,
    Damage: decoded_share,
    Scores: npsnr msqe npsnr_1 npsnr_2 npsnr_3,
    Estimate: psnr psnr_low psnr_high psnr_rgb psnr_hvs psnr_overall,
    Encoder: encoder encoder_variant encoder_alternatives,
    Encoder: quality quality_min quality_max quality_chroma quality_exact,
    Tables: ijg_quality,
    Encoder: table_distance,
    Claims: claimed_camera claimed_software claimed_comment,
    History: recompressed first_quality first_steps first_evidence first_offset_x first_offset_y,
    Spatial: wang_score wang_blockiness wang_activity wang_zero_crossings npbm,
    Spatial: grid_period_x grid_period_y grid_offset_x grid_offset_y,
    Estimate: ssimulacra2 ssimulacra2_low ssimulacra2_high,
    History: saves first_scale,
    Estimate: suspect_earlier_save,
    Damage: damage_offset damage_y extra_bytes,
    Digest: table_digest tables_seen_in,
    Claims: claimed_encoder claimed_quality,
    Estimate: enlargement earlier_loss suspect_earlier_loss psnr_overall_low psnr_overall_high,
}

/// Some fields of the [`Record`], in an order. The default is all of them.
///
/// [`Analysis::record_of`](crate::Analysis::record_of) runs only the stages that they need. A field
/// has the same value whichever others are chosen.
///
/// ```
/// # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
/// use jpegauge::{Analysis, Fields, Options};
///
/// let fields: Fields = "quality,subsampling".parse()?;
/// let bytes = std::fs::read("corpus/leaves-q92.jpg")?;
/// let record = Analysis::new(&bytes, &Options::default())?.record_of(&fields)?;
///
/// assert_eq!((record.quality, record.psnr), (Some(92.0), None));
/// let json = serde_json::to_string(&fields.row(&record))?;
/// assert!(json.starts_with(r#"{"quality":92.0,"subsampling":"4:"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Fields {
    chosen: Vec<Field>,
    stages: Stages,
}

impl Fields {
    /// The fields of these names.
    ///
    /// # Errors
    ///
    /// As [`Fields::positions`] fails.
    pub fn new(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let known: Vec<_> = Field::ALL.iter().map(|field| field.name()).collect();
        let positions = Self::positions(names, &known)?;
        Ok(Self::of(positions.into_iter().map(|position| Field::ALL[position]).collect()))
    }

    /// Where each of `names` stands among the `known` columns of any row. Space around a name does
    /// not count.
    ///
    /// # Errors
    ///
    /// If there is no name, or one is repeated or unknown. The message suggests the nearest one.
    pub fn positions(
        names: impl IntoIterator<Item = impl AsRef<str>>,
        known: &[&str],
    ) -> Result<Vec<usize>, Error> {
        let refusal = |cause: String| Error::new(ErrorKind::Unsupported, cause);
        let mut positions = Vec::new();
        for name in names {
            let name = name.as_ref().trim();
            match known.iter().position(|&each| each == name) {
                Some(position) if !positions.contains(&position) => positions.push(position),
                Some(_) => return Err(refusal(format!("the field {name} is named twice"))),
                None if name.is_empty() => return Err(refusal("a field's name is empty".into())),
                None => {
                    let hint = hint(name, known);
                    return Err(refusal(format!("there is no field named {name}; {hint}")));
                }
            }
        }
        if positions.is_empty() { Err(refusal("no field is named".into())) } else { Ok(positions) }
    }

    /// Their names, in order.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.chosen.iter().map(|field| field.name())
    }

    /// The names of those that are empty for a JPEG unless its pixels are decoded. Choosing them
    /// does not turn on [`Options::pixel`](crate::Options::pixel), which would change other fields.
    pub fn pixel_names(&self) -> impl Iterator<Item = &'static str> {
        self.chosen.iter().filter(|field| field.stage() == Stage::Spatial).map(|field| field.name())
    }

    /// What serializes as these fields of `record`, and no others.
    pub fn row<'a>(&'a self, record: &'a Record) -> impl Serialize + 'a {
        Row { fields: &self.chosen, record }
    }

    pub(crate) fn stages(&self) -> Stages {
        self.stages
    }

    /// Empties the other fields, of which some may be half made.
    pub(crate) fn keep(&self, mut record: Record) -> Record {
        if self.chosen.len() == Field::ALL.len() {
            return record;
        }
        let mut kept = Record::default();
        self.chosen.iter().for_each(|field| field.swap(&mut kept, &mut record));
        kept
    }

    fn of(chosen: Vec<Field>) -> Self {
        let stages = chosen.iter().fold(0, |stages, field| stages | 1 << field.stage() as u8);
        Self { chosen, stages: Stages(stages) }
    }
}

impl Default for Fields {
    fn default() -> Self {
        Self::of(Field::ALL.to_vec())
    }
}

/// Reads names that are separated by commas.
impl FromStr for Fields {
    type Err = Error;

    fn from_str(names: &str) -> Result<Self, Error> {
        Self::new(names.split(','))
    }
}

impl fmt::Debug for Fields {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.names()).finish()
    }
}

struct Row<'a> {
    fields: &'a [Field],
    record: &'a Record,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut row = serializer.serialize_struct("Record", self.fields.len())?;
        self.fields.iter().try_for_each(|field| field.write(self.record, &mut row))?;
        row.end()
    }
}

/// The name that a slip of the keys is nearest to, else those that hold the word, else all.
fn hint(name: &str, known: &[&str]) -> String {
    const MOST_SLIPS: usize = 2;
    let name = name.to_lowercase();
    let slips = |known: &&str| strsim::osa_distance(known, &name);
    let nearest = known.iter().copied().min_by_key(slips);
    let nearest = nearest.filter(|known| slips(known) <= MOST_SLIPS.min(name.len() / 3));
    let longer: Vec<_> = known.iter().copied().filter(|known| known.contains(&name)).collect();
    match nearest {
        Some(nearest) => format!("did you mean {nearest}?"),
        None if !longer.is_empty() => format!("did you mean {}?", longer.join(" or ")),
        None => format!("the fields are {}", known.join(", ")),
    }
}
