//! The histograms of one component's AC frequencies.

use jpegauge_parser::internals::ZIGZAG_INDEX;

use super::Histogram;

/// So many frequencies, in zigzag order, are stored side by side. Only the lowest have large values,
/// so each band goes only as far as its own do.
pub(super) const BAND: usize = 16;
pub(super) const BANDS: usize = 64 / BAND;

/// By magnitude: the counts of the positive value, and of the negative. Zero counts as positive.
pub(super) type Band = Vec<[[u32; BAND]; 2]>;

/// An `index` is row-major.
pub(super) struct AcHistograms {
    bands: [Band; BANDS],
    /// The values that do not fit a byte, by zigzag index, up to the last that has one.
    tails: Vec<Histogram>,
    sums_of_squares: [u64; 64],
}

impl AcHistograms {
    /// Fills in the zeros, which are those of the `blocks` that have no other value.
    #[inline(always)]
    pub fn new(mut bands: [Band; BANDS], tails: Vec<Histogram>, blocks: u32) -> Self {
        let mut sums_of_squares = [0; 64];
        for (band, kept) in bands.iter_mut().zip(sums_of_squares.as_chunks_mut().0) {
            // A value of m is in m tails, and m² is the sum of the first m odd numbers.
            let (mut tail, mut first, mut second) = ([0; BAND], [0; BAND], [0u64; BAND]);
            for [positive, negative] in band[1..].iter().rev() {
                for lane in 0..BAND {
                    tail[lane] += positive[lane] + negative[lane];
                    first[lane] += u64::from(tail[lane]);
                    second[lane] += first[lane];
                }
            }
            let mut sums = [0; BAND];
            for lane in 0..BAND {
                band[0][0][lane] = blocks - tail[lane];
                sums[lane] = 2 * second[lane] - first[lane];
            }
            *kept = sums;
        }
        for (zigzag, tail) in tails.iter().enumerate() {
            bands[zigzag / BAND][0][0][zigzag % BAND] -= tail.total() as u32;
            sums_of_squares[zigzag] += tail.sum_of_squares();
        }
        Self { bands, tails, sums_of_squares }
    }

    pub fn histogram(&self, index: usize) -> Histogram {
        let zigzag = usize::from(ZIGZAG_INDEX[index]);
        let mut histogram = self.tails.get(zigzag).cloned().unwrap_or_default();
        for (magnitude, [positive, negative]) in (0..).zip(self.dense_counts(zigzag)) {
            histogram.add_all([(magnitude, positive), (-magnitude, negative)]);
        }
        histogram
    }

    pub fn signed_counts(&self, index: usize) -> Vec<[u32; 2]> {
        let zigzag = usize::from(ZIGZAG_INDEX[index]);
        let mut counts: Vec<_> = self.dense_counts(zigzag).map(|[up, down]| [down, up]).collect();
        match self.tails.get(zigzag).filter(|tail| tail.total() > 0) {
            Some(tail) => {
                counts.resize(counts.len().max(tail.largest_magnitude() as usize + 1), [0; 2]);
                for (own, more) in counts.iter_mut().zip(tail.signed_counts()) {
                    *own = [own[0] + more[0], own[1] + more[1]];
                }
            }
            None => {
                counts.truncate(counts.iter().rposition(|&pair| pair != [0; 2]).unwrap_or(0) + 1)
            }
        }
        counts
    }

    /// How often each magnitude occurs, from 0 to the largest that does or to `limit`.
    pub fn magnitude_counts(&self, index: usize, limit: usize) -> Vec<u32> {
        let zigzag = usize::from(ZIGZAG_INDEX[index]);
        let mut counts: Vec<_> = self.dense_counts(zigzag).map(|[up, down]| up + down).collect();
        match self.tails.get(zigzag).filter(|tail| tail.total() > 0) {
            Some(tail) => {
                let larger = counts.len() as u32..=tail.largest_magnitude().min(limit as u32);
                counts.extend(larger.map(|magnitude| tail.count_of_magnitude(magnitude)));
            }
            None => counts.truncate(counts.iter().rposition(|&count| count > 0).unwrap_or(0) + 1),
        }
        counts.truncate(limit + 1);
        counts
    }

    /// The values of one frequency that occur, in no order, with their counts.
    pub fn for_each_value(&self, zigzag: usize, mut visit: impl FnMut(i32, u32)) {
        for (magnitude, [positive, negative]) in (0..).zip(self.dense_counts(zigzag)) {
            if positive | negative != 0 {
                visit(magnitude, positive);
                visit(-magnitude, negative);
            }
        }
        let tail = self.tails.get(zigzag).into_iter().flat_map(Histogram::iter);
        tail.for_each(|(value, count)| visit(value, count));
    }

    fn dense_counts(&self, zigzag: usize) -> impl Iterator<Item = [u32; 2]> {
        let lane = zigzag % BAND;
        self.bands[zigzag / BAND].iter().map(move |[up, down]| [up[lane], down[lane]])
    }

    #[inline(always)]
    pub fn zigzag_counts(&self, magnitude: usize) -> [u32; 64] {
        let mut counts = [0; 64];
        for (counts, band) in counts.as_chunks_mut::<BAND>().0.iter_mut().zip(&self.bands) {
            let [positive, negative] = band.get(magnitude).unwrap_or(&[[0; BAND]; 2]);
            for lane in 0..BAND {
                counts[lane] = positive[lane] + negative[lane];
            }
        }
        counts
    }

    #[inline(always)]
    pub fn max_counted_magnitude(&self) -> usize {
        self.bands.iter().fold(1, |longest, band| band.len().max(longest)) - 1
    }

    pub fn sum_of_squares(&self, index: usize) -> u64 {
        self.sums_of_squares[usize::from(ZIGZAG_INDEX[index])]
    }
}
