//! The error of a save that follows a coarser one on the same grid. Its input is no photograph but
//! multiples of the first steps, so the error can be worked out.

use crate::statistics::ComponentStatistics;

/// The mean square error of rounding to whole numbers.
const ROUNDING: f64 = 1.0 / 12.0;

/// The mean square error of each row-major frequency in the `last` save.
pub fn errors(first_steps: &[u16; 64], last: &ComponentStatistics) -> [f64; 64] {
    let errors: [f64; 64] = std::array::from_fn(|index| {
        let (first_step, step) =
            (f64::from(first_steps[index]), f64::from(last.steps[index].max(1)));
        let shift =
            |value: f64| (value * first_step - step * (value * first_step / step).round()).powi(2);
        if index == 0 {
            // Only differences of DC values are counted, but the values spread over many steps.
            return (0..64).map(f64::from).map(shift).sum::<f64>() / 64.0;
        }
        let error = |(value, count): (i32, u32)| {
            let coefficient = f64::from(value) * step;
            let multiple = (coefficient / first_step).round();
            // Clamping has moved this one off the multiples, and others by less than shows.
            let is_stray = (coefficient - multiple * first_step).abs() > step / 2.0 + 0.5;
            f64::from(count) * if is_stray { 2.0 * ROUNDING * step * step } else { shift(multiple) }
        };
        last.histogram(index).iter().map(error).sum::<f64>() / last.blocks as f64
    });
    // The pixels are rounded before and after. Where little moved, they round the same way again.
    let moved = errors.iter().sum::<f64>() / 64.0;
    let rounding = 2.0 * ROUNDING * (0.3 + 1.5 * moved.sqrt()).min(1.0);
    errors.map(|error| error + rounding)
}
