//! The no-reference PSNR of Wang, Wang, Li, Wang and Lin: a Laplacian is fitted to each frequency,
//! and the error of rounding it to the step is added up.

use jpegauge_parser::internals::vectorized;

use crate::math::exp_f64;
use crate::statistics::ComponentStatistics;

/// The nPSNR of each component, and the error behind the first.
#[derive(Default)]
pub(crate) struct Scores {
    pub msqe: Option<f64>,
    pub by_component: [Option<f64>; 4],
}

impl Scores {
    pub fn of(components: &[ComponentStatistics], precision: u8) -> Self {
        let errors = [0, 1, 2, 3].map(|index| components.get(index).and_then(msqe));
        Self { msqe: errors[0], by_component: errors.map(|error| decibels(error?, precision)) }
    }
}

/// The paper's λ for a frequency that holds only zeros.
const LAMBDA_OF_ZEROS: f64 = 10_000.0;
const DC_WEIGHT: f64 = 0.3;
const AC_WEIGHT: f64 = 0.7;

/// The Laplacian of one frequency.
pub(crate) struct Fit {
    pub lambda: f64,
    /// The mean square error of quantizing it.
    pub error: f64,
}

/// Fits the frequency with the row-major `index` by its second moment. Index 0 stands for the
/// differences of successive DC values.
pub(crate) fn fit(component: &ComponentStatistics, index: usize) -> Fit {
    let step = f64::from(component.steps[index]);
    let variance = component.mean_square(index) * step * step;
    let lambda = lambda_of_variance(variance);
    let error = match index {
        // Equations 9 and 10.
        0 => quantization_error(lambda, 2.0 * step) / 4.0,
        _ => quantization_error(lambda, step),
    };
    Fit { lambda, error }
}

#[inline(always)]
pub(crate) fn lambda_of_variance(variance: f64) -> f64 {
    if variance > 0.0 { (2.0 / variance).sqrt() } else { LAMBDA_OF_ZEROS }
}

/// The weighted mean square quantization error; `None` if no block was decoded.
pub(crate) fn msqe(component: &ComponentStatistics) -> Option<f64> {
    (component.blocks > 0).then(|| {
        // As `fit` does it, for all frequencies side by side.
        let mut errors: [f64; 64] = std::array::from_fn(|index| component.mean_square(index));
        vectorized(
            #[inline(always)]
            || {
                for (error, &step) in errors.iter_mut().zip(&component.steps) {
                    let step = f64::from(step);
                    *error = quantization_error(lambda_of_variance(*error * step * step), step);
                }
            },
        );
        let ac: f64 = errors[1..].iter().sum();
        (DC_WEIGHT * fit(component, 0).error + AC_WEIGHT * ac) / 64.0
    })
}

/// The PSNR of a mean square error; `None` where there is no error, and so no finite value.
pub(crate) fn decibels(mean_square_error: f64, precision: u8) -> Option<f64> {
    let peak = f64::from((1u32 << precision) - 1);
    (mean_square_error > 0.0).then(|| 10.0 * (peak * peak / mean_square_error).log10())
}

/// The mean square error of rounding a Laplacian to multiples of `step`.
///
/// The paper's form equals (2/λ²)·(1 − x/sinh x) with x = λ·step/2.
#[inline(always)]
pub(crate) fn quantization_error(lambda: f64, step: f64) -> f64 {
    // Beyond 50, all is lost to the last digit.
    let x = (lambda * step / 2.0).min(50.0);
    // For a small x the subtraction would cancel, so sinh(x)/x − 1 is taken from its series.
    let mut excess = 0.0;
    for divisor in [156f64, 110.0, 72.0, 42.0, 20.0, 6.0] {
        excess = x * x * divisor.recip() * (1.0 + excess);
    }
    let decay = exp_f64(-x);
    let lost_share = match x < 0.25 {
        true => excess / (1.0 + excess),
        false => 1.0 - 2.0 * x * decay / (1.0 - decay * decay),
    };
    2.0 / (lambda * lambda) * lost_share
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Simpson's rule for (x − nearest multiple of the step)² under the density, with λ = 1.
    fn integrated_error(step: f64) -> f64 {
        let integral = |from: f64, to: f64, centre: f64| {
            const PIECES: u32 = 20_000;
            let width = (to - from) / f64::from(PIECES);
            let at = |piece: f64| {
                (from + piece * width - centre).powi(2) * (-from - piece * width).exp()
            };
            (0..PIECES).map(f64::from).map(|i| at(i) + 4.0 * at(i + 0.5) + at(i + 1.0)).sum::<f64>()
                * width
                / 6.0
        };
        // Each further bin is the one before, scaled by exp(−step).
        let first_bin = integral(step / 2.0, step / 2.0 + step.min(60.0), step);
        integral(0.0, (step / 2.0).min(60.0), 0.0) + first_bin / -(-step).exp_m1()
    }

    #[test]
    fn the_error_agrees_with_numerical_integration() {
        for exponent in -48..=32 {
            let product = 10f64.powf(f64::from(exponent) / 8.0);
            for lambda in [0.003, 1.0, 40.0] {
                let ratio = quantization_error(lambda, product / lambda) * lambda * lambda
                    / integrated_error(product);
                assert!((ratio - 1.0).abs() < 1e-10, "λq = {product}: off by a factor of {ratio}");
            }
        }
    }

    #[test]
    fn a_step_of_zero_loses_nothing() {
        assert_eq!(quantization_error(LAMBDA_OF_ZEROS, 0.0), 0.0);
        assert_eq!(decibels(0.0, 8), None);
    }
}
