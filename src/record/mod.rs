//! The result for one file. Every output derives from it.

mod fields;
mod findings;

use serde::Serialize;

use crate::{Error, Status, encoder};
pub use fields::Fields;
pub(crate) use fields::{Stage, Stages};
pub(crate) use findings::Findings;

/// What is known of one file. It is flat, so that JSON, CSV and a data frame agree, and what is
/// unknown is `None`. PSNR values are in dB.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The path as given; `None` for bytes.
    pub path: Option<String>,
    /// How far the analysis got.
    pub status: Status,
    /// The cause, if the status is [`Status::Error`].
    pub error: Option<String>,
    /// Codes that stay the same in every release, such as `missing_eoi`.
    pub warnings: Vec<&'static str>,

    /// In pixels.
    pub width: Option<u32>,
    /// In pixels.
    pub height: Option<u32>,
    /// The length of the file.
    pub bytes: Option<u64>,
    /// The bits of the whole file, metadata included, for each pixel.
    pub bits_per_pixel: Option<f64>,
    /// `baseline`, `extended`, `progressive` or `lossless`; `bitmap` for other formats.
    pub process: Option<&'static str>,
    /// `huffman` or `arithmetic`.
    pub coding: Option<&'static str>,
    /// Bits in a sample.
    pub precision: Option<u8>,
    /// `grey`, `ycbcr`, `rgb`, `cmyk` or `ycck`.
    pub color: Option<&'static str>,
    /// A ratio such as `4:2:0`, or the sampling factors where no ratio names them. Grey has none.
    pub subsampling: Option<String>,
    /// How much of the picture's data was there, from 0 to 1.
    pub decoded_share: Option<f64>,

    /// The nPSNR of the first component: a score, more than a PSNR.
    pub npsnr: Option<f64>,
    /// The weighted mean square quantization error behind `npsnr`.
    pub msqe: Option<f64>,
    /// The nPSNR of component 1, counting from 0: usually Cb.
    pub npsnr_1: Option<f64>,
    /// The nPSNR of component 2: usually Cr.
    pub npsnr_2: Option<f64>,
    /// The nPSNR of component 3: black, where there are four.
    pub npsnr_3: Option<f64>,

    /// The estimated luma PSNR of the last save.
    pub psnr: Option<f64>,
    /// The lower end of a 90% interval for `psnr`.
    pub psnr_low: Option<f64>,
    /// The upper end of that interval.
    pub psnr_high: Option<f64>,
    /// The estimated PSNR over all R, G and B samples.
    pub psnr_rgb: Option<f64>,
    /// The estimated luma PSNR, with each frequency weighted by its visibility.
    pub psnr_hvs: Option<f64>,
    /// The estimated luma PSNR against the picture before the earliest loss that was found.
    pub psnr_overall: Option<f64>,

    /// The family of the quantization tables: `ijg`, `mozjpeg`, `jpegli`, `ffmpeg`,
    /// `photoshop-save-as`, `photoshop-web`, `apple`, `guetzli` or `unknown`.
    pub encoder: Option<&'static str>,
    /// mozjpeg's base table; `distance` or `xyb` where jpegli's setting is a distance; `9e` or
    /// `java` for those kinds of `ijg`; `second-set` for Photoshop's other tables.
    pub encoder_variant: Option<&'static str>,
    /// Other families that write the very same tables.
    pub encoder_alternatives: Vec<&'static str>,
    /// The setting, on that encoder's own scale.
    pub quality: Option<f64>,
    /// The lowest setting that gives the same tables.
    pub quality_min: Option<f64>,
    /// The highest setting that gives the same tables.
    pub quality_max: Option<f64>,
    /// The setting for chroma.
    pub quality_chroma: Option<f64>,
    /// Whether the setting reproduces the tables.
    pub quality_exact: Option<bool>,
    /// The libjpeg quality that loses about as much as these tables do.
    pub ijg_quality: Option<u8>,
    /// The mean relative difference between the file's steps and the setting's; for an unknown
    /// encoder, those of libjpeg's nearest setting.
    pub table_distance: Option<f64>,
    /// The camera that Exif names. Like the other claims, it may be stale after a re-save.
    pub claimed_camera: Option<String>,
    /// The software that Exif names.
    pub claimed_software: Option<String>,
    /// The start of the first comment, where encoders often sign.
    pub claimed_comment: Option<String>,

    /// Whether an earlier JPEG save was found. False means none found, not that there was none.
    pub recompressed: Option<bool>,
    /// The libjpeg quality of that save.
    pub first_quality: Option<u8>,
    /// Its 64 luma steps in row-major order, as far as the coefficients show them.
    pub first_steps: Option<Vec<Option<u16>>>,
    /// The strength of the evidence for it: the natural logarithm of a likelihood ratio.
    pub first_evidence: Option<f64>,
    /// The first column at which a block of that save starts.
    pub first_offset_x: Option<u32>,
    /// The first row at which a block of that save starts.
    pub first_offset_y: Option<u32>,

    /// The JPEG quality score of Wang, Sheikh and Bovik: about 1 (worst) to 10.
    pub wang_score: Option<f64>,
    /// Its feature B: the mean step across block boundaries.
    pub wang_blockiness: Option<f64>,
    /// Its feature A: the mean step within blocks.
    pub wang_activity: Option<f64>,
    /// Its feature Z: the rate of zero crossings.
    pub wang_zero_crossings: Option<f64>,
    /// The perceptual blockiness of Liu and Heynderickx; higher is worse.
    pub npbm: Option<f64>,
    /// The width of the blocks found in the pixels.
    pub grid_period_x: Option<f64>,
    /// Their height.
    pub grid_period_y: Option<f64>,
    /// The first column that starts a block.
    pub grid_offset_x: Option<u32>,
    /// The first row that starts a block.
    pub grid_offset_y: Option<u32>,

    // Columns keep their places, so later fields follow in the order of their release.
    /// The estimated SSIMULACRA2 against the picture before the earliest loss that was found.
    pub ssimulacra2: Option<f64>,
    /// The lower end of a 90% interval for `ssimulacra2`.
    pub ssimulacra2_low: Option<f64>,
    /// The upper end of that interval.
    pub ssimulacra2_high: Option<f64>,

    /// How many JPEG saves were found, the last included. The `first_` fields describe the earliest.
    pub saves: Option<u8>,
    /// The picture's size now over its size at the earliest save; 1 if it was not resized.
    pub first_scale: Option<f64>,
    /// Whether the bitstream hints at a cropped or resized JPEG, which only the pixels can confirm.
    pub suspect_earlier_save: Option<bool>,

    /// The byte at which damage begins.
    pub damage_offset: Option<u64>,
    /// The row of pixels at which damage begins.
    pub damage_y: Option<u32>,
    /// How much scan data is left over after the last block.
    pub extra_bytes: Option<u64>,

    /// A short digest of the quantization tables, the same in every release, to group files by.
    pub table_digest: Option<String>,
    /// Makers and programs that are known to write these very tables.
    pub tables_seen_in: Vec<&'static str>,

    /// `photoshop-save-as` or `photoshop-web`, if the metadata notes a setting of that encoder. It
    /// may be stale after a re-save, and never counts towards `encoder`.
    pub claimed_encoder: Option<&'static str>,
    /// That setting, on the encoder's own scale.
    pub claimed_quality: Option<u8>,

    /// How many times wider the picture is than its detail needs: 1 if it is sharp, and about 2 if
    /// it was doubled in size or blurred as much. It is not mixed into the score.
    pub enlargement: Option<f64>,
    /// A loss before the JPEG saves that was no JPEG's: `codec` for WebP, AVIF, HEIC or a video
    /// frame, or `palette`. `ssimulacra2` and `psnr_overall` count it.
    pub earlier_loss: Option<&'static str>,
    /// The same where it is likely but not sure. Only the lower ends of the intervals count it.
    pub suspect_earlier_loss: Option<&'static str>,
    /// The lower end of a 90% interval for `psnr_overall`.
    pub psnr_overall_low: Option<f64>,
    /// The upper end of that interval.
    pub psnr_overall_high: Option<f64>,
}

impl Record {
    /// The setting of a jpegli file as `cjpegli -q` takes it. Where [`Record::quality`] is a
    /// distance, this is the quality that stands for the nearest one. `None` for other encoders.
    pub fn jpegli_quality(&self) -> Option<u8> {
        encoder::jpegli_quality(self.encoder?, self.encoder_variant, self.quality?)
    }
}

impl From<Error> for Record {
    fn from(error: Error) -> Self {
        Self { status: Status::Error, error: Some(error.to_string()), ..Self::default() }
    }
}
