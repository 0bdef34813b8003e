//! Exact counts of signed values.

/// Takes only as much memory as its largest magnitude needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Histogram {
    /// For 0, −1, 1, −2, 2 and so on.
    counts: Vec<u32>,
    total: u64,
    sum_of_squares: u64,
}

#[inline(always)]
pub(super) fn index_of(value: i32) -> usize {
    (value << 1 ^ value >> 31) as u32 as usize
}

#[inline(always)]
fn square(value: i32) -> u64 {
    u64::from(value.unsigned_abs()).pow(2)
}

impl Histogram {
    #[inline(always)]
    pub fn add(&mut self, value: i32, count: u32) {
        self.add_all([(value, count)]);
    }

    #[inline(always)]
    pub fn add_all(&mut self, values: impl IntoIterator<Item = (i32, u32)>) {
        for (value, count) in values {
            self.total += u64::from(count);
            self.sum_of_squares += u64::from(count) * square(value);
            match self.counts.get_mut(index_of(value)) {
                Some(known) => *known += count,
                None => self.add_beyond(index_of(value), count),
            }
        }
    }

    /// The histogram with these counts, each at the [`index_of`] its value.
    #[inline(always)]
    pub(super) fn from_counts(counts: Vec<u32>) -> Self {
        let (mut total, mut sum_of_squares) = (0, 0);
        for (index, &count) in counts.iter().enumerate() {
            // The largest difference of two 16-bit values has a square that fits 32 bits.
            let magnitude = (index as u32 + 1) >> 1;
            total += u64::from(count);
            sum_of_squares += u64::from(count) * u64::from(magnitude.wrapping_mul(magnitude));
        }
        Self { counts, total, sum_of_squares }
    }

    #[cold]
    fn add_beyond(&mut self, index: usize, count: u32) {
        self.counts.resize((index + 1).next_power_of_two().max(128), 0);
        self.counts[index] = count;
    }

    pub fn count(&self, value: i32) -> u32 {
        self.counts.get(index_of(value)).copied().unwrap_or(0)
    }

    /// The count of `magnitude` and its negative.
    pub fn count_of_magnitude(&self, magnitude: u32) -> u32 {
        self.count(magnitude as i32)
            + if magnitude == 0 { 0 } else { self.count(-(magnitude as i32)) }
    }

    /// For each magnitude up to the largest, the count of its negative and its own.
    pub(super) fn signed_counts(&self) -> impl Iterator<Item = [u32; 2]> {
        let negative = |value: i32| if value == 0 { 0 } else { self.count(-value) };
        (0..self.largest_magnitude() as i32 + 1)
            .map(move |value| [negative(value), self.count(value)])
    }

    pub fn largest_magnitude(&self) -> u32 {
        self.counts.iter().rposition(|&count| count > 0).unwrap_or(0).div_ceil(2) as u32
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn sum_of_squares(&self) -> u64 {
        self.sum_of_squares
    }

    /// The values that occur, in rising order, with their counts.
    pub fn iter(&self) -> impl Iterator<Item = (i32, u32)> {
        let largest = self.largest_magnitude() as i32;
        (-largest..=largest).map(|value| (value, self.count(value))).filter(|&(_, count)| count > 0)
    }
}
