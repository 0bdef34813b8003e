//! Runs the stages that some fields of the record need.

use jpegauge_parser::Structure;

use super::{Analysis, Input, Product, pixels};
use crate::damage::Condition;
use crate::description::describe;
use crate::encoder::{self, Attribution};
use crate::metadata::{Metadata, lacks_attachment};
use crate::npsnr::Scores;
use crate::record::{Findings, Stage, Stages};
use crate::warning::Warning;
use crate::{Error, Options, Record, estimate, pixel};

impl Analysis<'_> {
    /// The fields of other stages may be empty, or half made.
    pub(super) fn record_from(&self, stages: Stages) -> Result<Record, Error> {
        let findings = match (self.input, &self.structure) {
            (Input::File(bytes), Err(_)) => pixels::of_bitmap(bytes, stages, &self.options.limits),
            _ => self.findings(stages),
        };
        self.worded(findings.map(Record::from))
    }

    fn findings(&self, stages: Stages) -> Result<Findings, Error> {
        let structure = self.structure()?;
        let description = describe(&structure.frame, self.length());
        let mut findings = Findings::new(description, Condition::default());
        let is_tiled = matches!(self.input, Input::Tiles { .. });
        if let Input::Tiles { tiles, .. } = self.input {
            findings.description.stored_pixels = Some(tiles.stored_pixels());
        }
        if stages.need_tables() {
            findings.encoder = self.attribution(structure, stages)?;
        }
        // The markers of tiles are read only as they are decoded.
        if stages.need_blocks() || is_tiled && stages.any(&[Stage::Markers]) {
            self.add_blocks(&mut findings, stages)?;
        }
        if stages.any(&[Stage::Claims, Stage::Warnings]) {
            let metadata = Metadata::of(structure);
            if stages.any(&[Stage::Claims]) {
                findings.claims = encoder::claims(&metadata);
            }
            if let Input::File(bytes) = self.input
                && !self.is_excerpt
                && lacks_attachment(&metadata, &bytes[structure.bytes.len()..])
            {
                findings.condition.warnings.push(Warning::AttachmentMissing.code());
            }
        }
        let Options { pixel, limits, .. } = &self.options;
        let is_suspect = findings.estimate.suspects_non_aligned_save == Some(true);
        if !(self.may_need_pixels(stages) && (*pixel || is_suspect)) {
            return Ok(findings);
        }
        let decoded = self.decoded(Product::Record)?;
        let is_clean = decoded.statistics.is_some() && decoded.condition.warnings.is_empty();
        let luma = || match self.input {
            Input::Tiles { tiles, .. } => tiles.luma(limits),
            _ => pixel::jpeg_luma(self.jpeg_file()?.0, is_clean, limits),
        };
        Ok(pixels::of_jpeg(findings, structure, luma))
    }

    fn attribution(&self, structure: &Structure, stages: Stages) -> Result<Attribution, Error> {
        let Some(found) = encoder::identify(structure) else { return Ok(Attribution::default()) };
        let luma = match stages.any(&[Stage::Encoder]) && found.needs_coefficients(structure) {
            true => self.decoded(Product::Record)?.dct_statistics()?.components.first(),
            false => None,
        };
        let attribution = found.attribute(structure, luma);
        Ok(if stages.any(&[Stage::Digest]) {
            attribution.with_digest(structure)
        } else {
            attribution
        })
    }

    /// Adds what follows from the coefficients.
    fn add_blocks(&self, findings: &mut Findings, stages: Stages) -> Result<(), Error> {
        let needs_estimate = stages.any(&[Stage::Estimate]) || self.may_need_pixels(stages);
        let needs_sample = needs_estimate || stages.any(&[Stage::History, Stage::Warnings]);
        let decoded = if needs_sample { self.decoded(Product::Record)? } else { self.counted()? };
        findings.condition = decoded.condition.clone();
        let Some(statistics) = &decoded.statistics else { return Ok(()) };
        if stages.any(&[Stage::Scores]) {
            findings.scores = Scores::of(&statistics.components, findings.description.precision);
        }
        if needs_estimate || stages.any(&[Stage::History]) {
            findings.history = self.history()?.cloned();
        }
        if needs_estimate {
            findings.estimate = self.estimate()?.clone();
        } else if stages.any(&[Stage::Warnings]) {
            findings.estimate.warnings = estimate::warnings(&self.decoded_file(Product::Record)?);
        }
        Ok(())
    }

    /// Whether the options allow the pixel path, and it can change a field that is wanted.
    fn may_need_pixels(&self, stages: Stages) -> bool {
        // The nPSNR of a lossless JPEG is that of a save that its pixels show.
        let is_lossless = || self.structure().is_ok_and(|structure| structure.steps(0).is_none());
        (self.options.pixel || self.options.pixel_for_suspects)
            && (stages.any(&[Stage::History, Stage::Estimate, Stage::Warnings, Stage::Spatial])
                || stages.any(&[Stage::Scores]) && is_lossless())
    }
}
