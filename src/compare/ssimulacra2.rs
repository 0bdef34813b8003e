//! The true SSIMULACRA2, which the estimate aims at.
//!
//! The metric pools maps of local error over the whole picture. A large picture is cut into tiles
//! whose maps are pooled together, so that memory does not grow with it. The crate's own strips
//! would not do: they copy both pictures twice, and span their whole width.

use std::ops::Range;

use fast_ssim2::pipeline::score::{self, ScaleAggregates};
use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2ScaleMaps, compute_ssimulacra2_maps};

use crate::pixel::Raster;

/// The coarsest scale has a sample for 32 pixels, and its blur reaches four samples each way.
const MARGIN: usize = 4 * 32;
/// With its margins, a tile has a megapixel.
const TILE: usize = 1024 - 2 * MARGIN;
/// The metric is not defined on less.
const SMALLEST_SIDE: usize = 8;

/// Both pictures are taken as sRGB. `None` if they are under 8 pixels one way.
pub(super) fn score(original: &Raster, file: &Raster) -> Option<f64> {
    if file.width.min(file.height) < SMALLEST_SIDE {
        return None;
    }
    let mut scales: Vec<Pool> = Vec::new();
    for rows in Span::cut(file.height) {
        for columns in Span::cut(file.width) {
            let [original, file] = [original, file].map(|raster| tile(raster, &columns, &rows));
            let maps = compute_ssimulacra2_maps(&slice(&original)?, &slice(&file)?).ok()?.scales;
            scales.resize_with(maps.len(), Pool::default);
            for (scale, (pool, maps)) in scales.iter_mut().zip(&maps).enumerate() {
                pool.add(maps, columns.counted_at(scale), rows.counted_at(scale));
            }
        }
    }
    Some(score::score(&scales.iter().map(Pool::norms).collect::<Vec<_>>()))
}

/// One side of a tile, in pixels of the picture.
struct Span {
    counted: Range<usize>,
    with_margins: Range<usize>,
}

impl Span {
    fn cut(length: usize) -> impl Iterator<Item = Self> {
        let step = if length <= TILE + 2 * MARGIN { length } else { TILE };
        (0..length).step_by(step).map(move |start| Self {
            counted: start..length.min(start + step),
            with_margins: start.saturating_sub(MARGIN)..length.min(start + step + MARGIN),
        })
    }

    /// In samples of the tile's maps. Each scale halves the one before.
    fn counted_at(&self, scale: usize) -> Range<usize> {
        let sample = |pixel: usize| (pixel - self.with_margins.start).div_ceil(1 << scale);
        sample(self.counted.start)..sample(self.counted.end)
    }
}

fn tile(raster: &Raster, columns: &Span, rows: &Span) -> Raster {
    let (columns, rows, channels) = (&columns.with_margins, &rows.with_margins, raster.channels);
    let row = |y| &raster.row(y)[channels * columns.start..channels * columns.end];
    let samples = rows.clone().map(row).collect::<Vec<_>>().concat();
    Raster { width: columns.len(), height: rows.len(), channels, samples }
}

fn slice(raster: &Raster) -> Option<PixelSlice<'_>> {
    let Raster { width, height, channels, ref samples } = *raster;
    let format =
        if channels == 1 { PixelDescriptor::GRAY8_SRGB } else { PixelDescriptor::RGB8_SRGB };
    PixelSlice::new(samples, width as u32, height as u32, width * channels, format).ok()
}

/// The errors of one scale, over the tiles so far.
#[derive(Default)]
struct Pool {
    samples: usize,
    /// By channel and by kind of map: the sum, and the sum of fourth powers.
    sums: [[[f64; 2]; 3]; 3],
}

impl Pool {
    fn add(&mut self, maps: &Ssimulacra2ScaleMaps, columns: Range<usize>, rows: Range<usize>) {
        self.samples += columns.len() * rows.len();
        for (channel, sums) in self.sums.iter_mut().enumerate() {
            let kinds = [&maps.ssim, &maps.artifact, &maps.detail_lost];
            for ([sum, fourth_powers], kind) in sums.iter_mut().zip(kinds) {
                let rows = kind[channel].chunks(maps.width).take(rows.end).skip(rows.start);
                for error in rows.flat_map(|row| &row[columns.clone()]).map(|&e| f64::from(e)) {
                    *sum += error;
                    *fourth_powers += error.powi(4);
                }
            }
        }
    }

    fn norms(&self) -> ScaleAggregates {
        let norm = |channel: usize, kind: usize, index: usize| {
            let mean = self.sums[channel][kind][index] / self.samples as f64;
            if index == 0 { mean } else { mean.sqrt().sqrt() }
        };
        ScaleAggregates {
            avg_ssim: std::array::from_fn(|i| norm(i / 2, 0, i % 2)),
            avg_edgediff: std::array::from_fn(|i| norm(i / 4, 1 + i % 4 / 2, i % 2)),
        }
    }
}
