//! The table behind nPSNR: a row for each component and frequency.

use jpegauge_parser::Frame;
use jpegauge_parser::internals::ZIGZAG_INDEX;
use serde::Serialize;

use super::counts::MagnitudeCounts;
use super::samples::Samples;
use super::{laplacian, shape};
use crate::damage::Condition;
use crate::statistics::{ComponentStatistics, Statistics};
use crate::{Status, npsnr};

/// The fits of all frequencies of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LambdaTable {
    /// [`Status::Partial`] if the file is damaged or unfinished, else [`Status::Ok`].
    pub status: Status,
    /// The rules that the file breaks, as in [`Record::warnings`](crate::Record::warnings).
    pub warnings: Vec<&'static str>,
    /// 64 for each component, by `v` and then by `u`.
    pub rows: Vec<LambdaRow>,
    pub(super) samples: Samples,
}

/// The fit of one frequency. The row with `u` and `v` both zero describes the differences of
/// successive DC values. Figures are `None` where they do not exist or nothing was decoded.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LambdaRow {
    /// Counted from 0.
    pub component: u8,
    /// The horizontal frequency, 0 to 7.
    pub u: u8,
    /// The vertical frequency, 0 to 7.
    pub v: u8,
    /// The index in zigzag order.
    pub zigzag: u8,
    /// The quantization step.
    pub step: u16,
    /// The Laplacian's parameter, from the second moment of the dequantized values; 10,000 where
    /// all are zero.
    pub lambda: Option<f64>,
    /// The mean square quantization error that follows from `lambda`, before nPSNR's weights.
    pub msqe: Option<f64>,
    /// The mean square error as the calibrated model estimates it.
    pub msqe_calibrated: Option<f64>,
    /// The blocks behind the row. The DC differences are one fewer.
    pub blocks: u64,
    /// The share of the values that are zero.
    pub zero_share: Option<f64>,
    /// The maximum-likelihood λ, given that the values were rounded.
    pub lambda_ml: Option<f64>,
    /// The maximum-likelihood shape of a generalized Gaussian: 1 is Laplacian, 2 is normal.
    pub shape: Option<f64>,
    /// Pearson's χ² of the counts against the Laplacian with `lambda_ml`.
    pub chi_square: Option<f64>,
    /// Its degrees of freedom.
    pub chi_square_dof: Option<u32>,
    /// The chance of so large a χ² if the values were Laplacian.
    pub chi_square_p: Option<f64>,
    /// Each quantized value that occurs, in rising order, with its count. It is not serialized.
    #[serde(skip)]
    pub histogram: Vec<(i32, u64)>,
}

/// `calibrated_errors` gives the model's mean square errors for the component at an index.
pub(crate) fn table_of(
    frame: &Frame,
    statistics: &Statistics,
    condition: &Condition,
    calibrated_errors: impl Fn(usize) -> Option<[f64; 64]>,
) -> LambdaTable {
    let mut rows = Vec::with_capacity(64 * statistics.components.len());
    for (component_index, component) in statistics.components.iter().enumerate() {
        let calibrated = calibrated_errors(component_index);
        let counts = |index| match component.blocks > 0 && component.is_coded(index) {
            true => MagnitudeCounts::of(component.signed_counts(index)),
            false => MagnitudeCounts::new(&[]),
        };
        let counts: Vec<_> = (0..64).map(counts).collect();
        let shapes = shape::most_likely(&counts);
        rows.extend((0..64).map(|index| LambdaRow {
            component: component_index as u8,
            u: index as u8 % 8,
            v: index as u8 / 8,
            zigzag: ZIGZAG_INDEX[index],
            step: component.steps[index],
            msqe_calibrated: calibrated.map(|errors| errors[index]),
            shape: shapes[index].map(|fit| fit.shape),
            ..fits(component, index, &counts[index])
        }));
    }
    LambdaTable {
        status: condition.status,
        warnings: condition.warnings.clone(),
        rows,
        samples: Samples::of(frame),
    }
}

fn fits(component: &ComponentStatistics, index: usize, counts: &MagnitudeCounts) -> LambdaRow {
    if component.blocks == 0 || !component.is_coded(index) {
        return LambdaRow::default();
    }
    let fit = npsnr::fit(component, index);
    let rate = laplacian::most_likely_rate(counts);
    let test = rate.and_then(|rate| laplacian::goodness_of_fit(counts, rate));
    let step = f64::from(component.steps[index]);
    LambdaRow {
        lambda: Some(fit.lambda),
        msqe: Some(fit.error),
        blocks: component.blocks,
        zero_share: (counts.total > 0.0).then(|| f64::from(counts.zeros()) / counts.total),
        lambda_ml: rate.filter(|_| step > 0.0).map(|rate| rate / step),
        chi_square: test.map(|test| test.statistic),
        chi_square_dof: test.map(|test| test.degrees_of_freedom),
        chi_square_p: test.map(|test| test.p_value),
        histogram: counts.histogram(),
        ..LambdaRow::default()
    }
}
