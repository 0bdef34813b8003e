//! One frequency's values, in the form that the fits read.

pub(super) struct MagnitudeCounts {
    /// The counts of each magnitude's negative and positive value, up to the largest that occurs.
    /// Zero counts as positive.
    pub by_magnitude: Vec<[u32; 2]>,
    pub total: f64,
    /// Of the magnitudes.
    pub sum: f64,
    pub sum_of_squares: f64,
}

impl MagnitudeCounts {
    /// Takes each value that occurs, in rising order, with its count.
    pub fn new(histogram: &[(i32, u64)]) -> Self {
        let ends = histogram.first().into_iter().chain(histogram.last());
        let largest = ends.map(|(value, _)| value.unsigned_abs()).max().unwrap_or(0);
        let mut by_magnitude = vec![[0; 2]; largest as usize + 1];
        for &(value, count) in histogram {
            by_magnitude[value.unsigned_abs() as usize][usize::from(value >= 0)] = count as u32;
        }
        Self::of(by_magnitude)
    }

    pub fn of(by_magnitude: Vec<[u32; 2]>) -> Self {
        let (mut total, mut sum, mut sum_of_squares) = (0, 0, 0);
        for (magnitude, &[negative, positive]) in (0u64..).zip(&by_magnitude) {
            let count = u64::from(negative) + u64::from(positive);
            total += count;
            sum += count * magnitude;
            sum_of_squares += count * magnitude * magnitude;
        }
        let [total, sum, sum_of_squares] = [total, sum, sum_of_squares].map(|x: u64| x as f64);
        Self { by_magnitude, total, sum, sum_of_squares }
    }

    /// What [`MagnitudeCounts::new`] takes.
    pub fn histogram(&self) -> Vec<(i32, u64)> {
        let (mut histogram, mut length) = (vec![(0, 0); 2 * self.by_magnitude.len()], 0);
        // Which of the rare values occur cannot be predicted, so nothing here branches on it.
        let mut add = |value, count: u32| {
            histogram[length] = (value, count.into());
            length += usize::from(count > 0);
        };
        let counts = self.by_magnitude.iter().enumerate();
        counts.clone().rev().for_each(|(magnitude, pair)| add(-(magnitude as i32), pair[0]));
        counts.for_each(|(magnitude, pair)| add(magnitude as i32, pair[1]));
        histogram.truncate(length);
        histogram
    }

    pub fn zeros(&self) -> u32 {
        self.by_magnitude[0][1]
    }
}
