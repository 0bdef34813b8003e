//! The true SSIMULACRA2, which the estimate aims at.
//!
//! The metric pools maps of local error over the whole picture. A large picture is cut into tiles
//! whose maps are pooled together, so that memory does not grow with it. The crate's own strips
//! would not do: they copy both pictures twice, and span their whole width.

use std::iter::once;
use std::ops::Range;
use std::{panic, thread};

use fast_ssim2::pipeline::score::{self, ScaleAggregates};
use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2ScaleMaps, compute_ssimulacra2_maps};

use crate::pixel::Raster;

/// The coarsest scale has a sample for 32 pixels, and its blur reaches four samples each way.
const MARGIN: usize = 4 * 32;
/// With its margins, a tile has a megapixel.
const TILE: usize = 1024 - 2 * MARGIN;
/// The metric is not defined on less.
const SMALLEST_SIDE: usize = 8;
/// Each thread holds a tile's maps, some 110 MB.
const MOST_THREADS: usize = 4;

/// Both pictures are taken as sRGB. `None` if they are under 8 pixels one way.
pub(super) fn score(original: &Raster, file: &Raster, threads: usize) -> Option<f64> {
    if file.width.min(file.height) < SMALLEST_SIDE {
        return None;
    }
    let (columns, rows) = (Span::cut(file.width), Span::cut(file.height));
    let tiles: Vec<_> = rows.iter().flat_map(|y| columns.iter().map(move |x| (x, y))).collect();
    let pools = |&(columns, rows): &(&Span, &Span)| -> Option<Vec<Pool>> {
        let [original, file] = [original, file].map(|raster| tile(raster, columns, rows));
        let maps = compute_ssimulacra2_maps(&slice(&original)?, &slice(&file)?).ok()?.scales;
        let pool =
            |(scale, maps)| Pool::of(maps, columns.counted_at(scale), rows.counted_at(scale));
        Some(maps.iter().enumerate().map(pool).collect())
    };
    let mut scales = Vec::new();
    for together in tiles.chunks(threads.clamp(1, MOST_THREADS)) {
        for tile in side_by_side(together, pools) {
            let tile = tile?;
            scales.resize_with(tile.len(), Pool::default);
            scales.iter_mut().zip(&tile).for_each(|(total, part)| total.add(part));
        }
    }
    Some(score::score(&scales.iter().map(Pool::norms).collect::<Vec<_>>()))
}

/// The results in order. An item for which no thread can be had is worked on this one.
fn side_by_side<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    thread::scope(|scope| {
        let work = &work;
        let spawn = |item| thread::Builder::new().spawn_scoped(scope, move || work(item)).ok();
        let helpers: Vec<_> = once(None).chain(items.iter().skip(1).map(spawn)).collect();
        let results = items.iter().zip(helpers).map(|(item, helper)| match helper {
            Some(helper) => helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            None => work(item),
        });
        results.collect()
    })
}

/// One side of a tile, in pixels of the picture.
struct Span {
    counted: Range<usize>,
    with_margins: Range<usize>,
}

impl Span {
    fn cut(length: usize) -> Vec<Self> {
        let step = if length <= TILE + 2 * MARGIN { length } else { TILE };
        let span = |start: usize| Self {
            counted: start..length.min(start + step),
            with_margins: start.saturating_sub(MARGIN)..length.min(start + step + MARGIN),
        };
        (0..length).step_by(step).map(span).collect()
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

/// The errors of one scale, over some of the picture.
#[derive(Default)]
struct Pool {
    samples: usize,
    /// By channel and by kind of map: the sum, and the sum of fourth powers.
    sums: [[[f64; 2]; 3]; 3],
}

impl Pool {
    fn of(maps: &Ssimulacra2ScaleMaps, columns: Range<usize>, rows: Range<usize>) -> Self {
        let sums = |map: &[f32]| {
            let rows = map.chunks(maps.width).take(rows.end).skip(rows.start);
            let errors = rows.flat_map(|row| &row[columns.clone()]).map(|&error| f64::from(error));
            errors.fold([0.0; 2], |[sum, fourth], error| [sum + error, fourth + error.powi(4)])
        };
        let kinds = [&maps.ssim, &maps.artifact, &maps.detail_lost];
        let sums = [0, 1, 2].map(|channel| kinds.map(|kind| sums(&kind[channel])));
        Self { samples: columns.len() * rows.len(), sums }
    }

    fn add(&mut self, other: &Self) {
        self.samples += other.samples;
        let sums = self.sums.as_flattened_mut().as_flattened_mut().iter_mut();
        sums.zip(other.sums.as_flattened().as_flattened()).for_each(|(sum, more)| *sum += more);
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
