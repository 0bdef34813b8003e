//! Finds corruption in a file's scan data, says where it begins, and gathers the coefficient
//! statistics of the intact part alone. Section numbers are those of ITU-T T.81.
//!
//! # Method
//!
//! Some damage is a syntax violation, which the parser reports: the data ends early, or holds an
//! invalid code or a stray marker (B.1.1.5). Much is not, because a Huffman decoder resynchronizes
//! a few codes after an error \[1\] and reads on. But DC is coded as the difference from the
//! block before (F.1.1.5.1), so every later block, up to the next restart marker, is too bright,
//! too dark or off colour by one constant. If MCUs were lost or gained too, the rest of the picture
//! is also displaced sideways. Either way, one row's length of MCUs no longer continues the MCUs
//! above it. That line is called the *seam* here.
//!
//! Each stage costs more than the one before, and runs only while suspicion remains:
//!
//! 1. [`prefilter`] looks for a seam in the lowest frequencies of a few columns, while the file is
//!    decoded for its statistics. Most files stop here.
//! 2. [`boundaries`] decodes the file again, and measures the discontinuity between each MCU and
//!    the one above. [`seam`] makes a [`likelihood`]-ratio test of these for a DC shift, and
//!    [`coefficient_limits`] finds blocks that no samples can give. [`detections`] holds both
//!    results.
//! 3. [`localization`] reads the scans bit by bit. For each entropy-coded segment, it combines
//!    those results with invalid codes and overflowing runs \[2\], [`foreign`] bytes and
//!    [`leftover`] data. Where these only bound the start of the damage, [`blockiness`] places it.
//! 4. [`diagnosis`] sums up the file, and [`intact`] gathers its statistics again without the
//!    corrupt MCUs.
//!
//! An intact file may still show damage that an earlier file had, which [`fill`] looks for.
//!
//! # Terms
//!
//! - A *level* is the unit of an 8-bit sample, and a *step* is always a quantization step.
//! - A *violation* is a rule of T.81 that the parser finds broken. Some are harmless.
//! - A *detection* is an MCU that the coefficients show to be corrupt.
//! - A *fault* is the damage in one entropy-coded segment, located from both of those.
//! - A *warning* names what a fault shows beyond any violation. The record lists the codes of the
//!   violations and of the warnings together.
//!
//! # Example
//!
//! A picture is 24 MCUs wide, and its luma DC step is 8, which is one level of a block's mean. A
//! flipped bit in row 10, column 9 leaves the DC predictor 20 steps too high. The file still
//! decodes to its end with no violation.
//!
//! The MCUs of row 10 from column 9 on, and those of row 11 up to there, now start 20 levels above
//! where the MCUs over them end. In each column, one of the two rows has that jump, so the median
//! of their sums estimates the shift: 20. Where the texture explains jumps of about 2 levels, each
//! such boundary is 2 ln(1 + (20/2)²) = 9.2 nats likelier with the shift than without. The
//! likelihood is greatest with the change point at column 9, where the 24 boundaries add up to
//! 221 nats; 80 are required. The file is `partial` with the warning `color_shift`, and its
//! statistics come from the 249 MCUs before the damage.
//!
//! # Sources
//!
//! 1. Klein and Wiseman, "Parallel Huffman decoding with applications to JPEG files": how soon a
//!    decoder resynchronizes.
//! 2. "JPEG file fragmentation point detection using Huffman code and quantization array
//!    validation", ARES 2021, doi:10.1145/3465481.3470061: the same two checks, for file carving.
//! 3. Li, Sahin, Chang and Thing, "Content based JPEG fragmentation point detection", ICME 2011:
//!    corrupt data often decodes without an error, so the content has to be checked too.
//! 4. "A new method for estimating the widths of JPEG images", arXiv:1410.2100: the rows of samples
//!    on either side of an MCU's upper boundary are close only if the MCU is in its right position.

mod blockiness;
mod boundaries;
mod coefficient_limits;
mod detections;
mod diagnosis;
mod fill;
mod foreign;
mod frame_mcus;
mod intact;
mod leftover;
mod likelihood;
mod localization;
mod prefilter;
mod seam;

use fearless_simd::dispatch;
use jpegauge_parser::internals::{
    BlockRow, Coefficient, McuGrid, Sink, Tuning, decode, simd_level,
};
use jpegauge_parser::{Coding, Process, Structure, Warning as Violation};

use crate::statistics::{Collector, Sampled, Statistics};
use crate::warning::Warning;
use crate::{Error, Status};
use detections::Detections;
use diagnosis::Diagnosis;
use prefilter::Prefilter;

/// What state a file is in, as [`Record`](crate::Record) documents it.
#[derive(Clone, Default)]
pub(crate) struct Condition {
    pub status: Status,
    pub warnings: Vec<&'static str>,
    pub decoded_share: Option<f64>,
    pub damage_offset: Option<u64>,
    pub damage_y: Option<u32>,
    pub extra_bytes: Option<u64>,
}

impl Condition {
    fn new(violations: &[Violation], diagnosis: &Diagnosis, usable_fraction: f64) -> Self {
        let warnings = diagnosis.warnings.iter().map(|warning| warning.code());
        Self {
            status: if diagnosis.start.is_some() { Status::Partial } else { Status::Ok },
            warnings: violations.iter().map(|violation| violation.code()).chain(warnings).collect(),
            decoded_share: Some(usable_fraction),
            damage_offset: diagnosis.start.map(|start| start.offset as u64),
            damage_y: diagnosis.start.map(|start| start.pixel_row),
            extra_bytes: Some(diagnosis.extra_bytes as u64),
        }
    }
}

/// Decodes a file with DCT coefficients, and returns the statistics of its undamaged blocks.
pub(crate) fn read_intact_part(
    structure: &Structure,
    sampled: Sampled,
    tuning: Tuning,
) -> Result<(Statistics, Condition), Error> {
    read(structure, sampled, tuning, None)
}

/// [`read_intact_part`], with each complete row of blocks also shown to `on_row`, on one thread.
pub(crate) fn read_intact_part_with_rows(
    structure: &Structure,
    sampled: Sampled,
    tuning: Tuning,
    on_row: RowCallback,
) -> Result<(Statistics, Condition), Error> {
    read(structure, sampled, tuning, Some(on_row))
}

type RowCallback<'a> = &'a mut (dyn FnMut(&BlockRow) + Send);

fn read(
    structure: &Structure,
    sampled: Sampled,
    tuning: Tuning,
    on_row: Option<RowCallback>,
) -> Result<(Statistics, Condition), Error> {
    let frame = &structure.frame;
    let (collector, prefilter) = (Collector::for_frame(frame, sampled), Prefilter::new(structure));
    let mut first = FirstPass { collector, prefilter, on_row };
    let outcome = decode(structure, &mut first, tuning)?;
    let violations = &outcome.warnings;
    let mut diagnosis = Diagnosis::of(structure, &outcome, &first.prefilter)?;
    if diagnosis.may_be_fill(violations) && fill::has_fill(structure, &first.prefilter)? {
        let (warnings, extra_bytes) = (vec![Warning::FilledArea], diagnosis.extra_bytes);
        diagnosis = Diagnosis { warnings, extra_bytes, ..Diagnosis::default() };
    }
    let (collector, intact_fraction) = match diagnosis.corrupt_mcus[..] {
        [] => (first.collector, 1.0),
        _ => intact::collect(structure, sampled, &diagnosis.corrupt_mcus)?,
    };
    // Missing refinement scans would read as a coarser quantization.
    let lacks_scans = frame.process == Process::Progressive
        && outcome.decoded_share < 1.0
        && [Violation::UnfinishedProgression, Violation::MissingEoi]
            .iter()
            .any(|violation| violations.contains(violation));
    Ok((
        collector.into_statistics(structure, &outcome.coded_frequencies, lacks_scans),
        Condition::new(violations, &diagnosis, outcome.decoded_share.min(intact_fraction)),
    ))
}

/// Whether a picture with the tables of `structure` can have all of these blocks.
#[cfg(feature = "source")]
pub(crate) fn are_possible(blocks: &jpegauge_parser::Coefficients, structure: &Structure) -> bool {
    blocks.planes.iter().enumerate().all(|(index, plane)| {
        let limits = coefficient_limits::CoefficientLimits::of(structure, index);
        plane.blocks.iter().all(|block| limits.contains(block))
    })
}

/// Checks the syntax of a lossless file, which has no coefficients to test.
pub(crate) fn check_lossless(structure: &Structure) -> Condition {
    let (frame, mut violations) = (&structure.frame, structure.warnings.clone());
    let summary = localization::find(structure, &Detections::default());
    let samples = |index| McuGrid::of_component(frame, index).count() as f64;
    let scans = structure.scans.iter().zip(&summary.decoded_fractions);
    let read = scans
        .flat_map(|(scan, fraction)| scan.components.iter().map(move |&i| samples(i) * fraction));
    let fraction = read.sum::<f64>() / (0..frame.components.len()).map(samples).sum::<f64>();
    // An arithmetic-coded scan is not decoded, so there only the end marker tells a whole file.
    let is_decoded = frame.coding == Coding::Huffman;
    let is_short =
        if is_decoded { fraction < 1.0 } else { violations.contains(&Violation::MissingEoi) };
    violations.extend(&summary.violations);
    if is_short && !violations.iter().any(|violation| violation.is_damage()) {
        violations.push(Violation::Truncated);
    }
    let condition = Condition::new(
        &violations,
        &Diagnosis::from_trace(structure, &violations, summary),
        fraction,
    );
    match is_decoded {
        true => condition,
        false => Condition { decoded_share: None, extra_bytes: None, ..condition },
    }
}

/// The pass that every file gets.
struct FirstPass<'a> {
    collector: Collector,
    prefilter: Prefilter,
    on_row: Option<RowCallback<'a>>,
}

impl Sink for FirstPass<'_> {
    fn coefficients(&mut self, coefficients: &[Coefficient]) {
        self.collector.coefficients(coefficients);
    }

    fn blocks(&mut self, row: &BlockRow) {
        dispatch!(simd_level(), simd => {
            self.prefilter.add(simd, row);
            self.collector.blocks(row);
        });
        if let Some(on_row) = self.on_row.as_mut().filter(|_| row.complete) {
            on_row(row);
        }
    }

    fn fork(&self) -> Option<Self> {
        let collector = self.on_row.is_none().then(|| self.collector.fork())??;
        Some(Self { collector, prefilter: self.prefilter.clone(), on_row: None })
    }

    fn join(&mut self, fork: Self) {
        self.collector.join(fork.collector);
        self.prefilter.join(&fork.prefilter);
    }
}
