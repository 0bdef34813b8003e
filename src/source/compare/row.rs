//! The result for one pair of files.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::Comparison;

/// What became of a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PairStatus {
    /// The two files were compared.
    #[default]
    Ok,
    /// They could not be; [`PairRow::error`] says why.
    Error,
    /// The original has no partner.
    OnlyBefore,
    /// The file has no original.
    OnlyAfter,
}

/// One row of a comparison of two folders. It serializes flat, with the figures of its comparison,
/// which are null if there is none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PairRow {
    /// The path of the original.
    pub original: Option<String>,
    /// The path of the file.
    pub path: Option<String>,
    /// What became of the pair.
    pub status: PairStatus,
    /// The cause, if the status is [`PairStatus::Error`].
    pub error: Option<String>,
    /// The length of the original.
    pub original_bytes: Option<u64>,
    /// The length of the file.
    pub bytes: Option<u64>,
    /// If the status is [`PairStatus::Ok`]. Its blocks are not kept.
    pub comparison: Option<Comparison>,
}

impl Serialize for PairRow {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut row, comparison) = (serializer.serialize_map(None)?, self.comparison.as_ref());
        macro_rules! add {
            (own: $($name:ident)+) => {
                $(row.serialize_entry(stringify!($name), &self.$name)?;)+
            };
            (compared: $($name:ident)+) => {
                $(row.serialize_entry(stringify!($name), &comparison.map(|each| each.$name))?;)+
            };
        }
        add!(own: original path status error);
        row.serialize_entry("warnings", comparison.map_or(&[][..], |each| &each.warnings))?;
        add!(own: original_bytes bytes);
        add!(compared: scale ssimulacra2 psnr psnr_rgb psnr_hvs);
        add!(compared: similarity similarity_min dissimilar_share);
        add!(compared: estimated_ssimulacra2 estimated_ssimulacra2_low estimated_ssimulacra2_high);
        add!(compared: estimated_psnr estimated_psnr_low estimated_psnr_high);
        add!(compared: estimated_psnr_rgb estimated_psnr_hvs estimated_psnr_overall npsnr);
        row.end()
    }
}
