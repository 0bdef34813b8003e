//! A JPEG save in the past of some pixels. On its grid, the forward DCT gives back multiples of
//! its steps.

use jpegauge_parser::internals::vectorized;

use super::{Raster, dct};
use crate::history::{self, EarlierSave};
use crate::math::{ln, sum64};
use crate::statistics::ComponentStatistics;

/// The blocks by which each of the 64 offsets is judged.
const PROBES: usize = 300;
/// About as many blocks as are searched for steps.
const ENOUGH_BLOCKS: usize = 20_000;

pub(crate) struct Past {
    /// The earliest first.
    pub saves: Vec<EarlierSave>,
    /// The luma coefficients as the latest of those saves had them.
    pub coefficients: ComponentStatistics,
}

/// `last_steps` are those of the JPEG that the pixels come from, whose own grid is passed over.
pub(crate) fn find(luma: &Raster, color: &Raster, last_steps: Option<&[u16; 64]>) -> Option<Past> {
    // Uniform rounding errors have a deviation of 0.29 steps; the shift mixes in coarser ones.
    let noise =
        |i: usize| history::ROUNDING_NOISE + last_steps.map_or(0.0, |s| 0.35 * f32::from(s[i]));
    let saves =
        likely_offsets(luma, color, last_steps.is_some()).into_iter().filter_map(|offset| {
            let all: Vec<_> = corners(luma, offset).collect();
            let some = all.iter().step_by(all.len().div_ceil(ENOUGH_BLOCKS).max(1));
            let blocks = quantized(
                luma,
                some.copied().filter(|&corner| !is_clamped(color, corner, 8)),
                &[1; 64],
            );
            let histogram = |index: usize| {
                let mut by_magnitude = vec![0; history::MAGNITUDES];
                for block in &blocks {
                    if let Some(count) = by_magnitude.get_mut(block[index].unsigned_abs() as usize)
                    {
                        *count += 1;
                    }
                }
                Some(history::Counts { index, step: 1, noise: noise(index), by_magnitude })
            };
            let save = history::saves_in(&histogram).pop()?;
            Some(EarlierSave { offset, ..save })
        });
    let save = saves.max_by(|a, b| a.evidence.total_cmp(&b.evidence))?;
    let blocks = quantized(luma, corners(luma, save.offset), &save.steps);
    let coefficients =
        ComponentStatistics::from_blocks(save.steps, (luma.width - save.offset.0) / 8, &blocks);
    Some(Past { saves: vec![save], coefficients })
}

/// Of the whole blocks, in raster order.
fn corners(luma: &Raster, (left, top): (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let along = |start, length: usize| (start..length.saturating_sub(7)).step_by(8);
    along(top, luma.height).flat_map(move |y| along(left, luma.width).map(move |x| (x, y)))
}

/// Clamping moves a block's coefficients off the multiples.
fn is_clamped(color: &Raster, (left, top): (usize, usize), size: usize) -> bool {
    let rows =
        (top..top + size).map(|y| &color.row(y)[left * color.channels..][..size * color.channels]);
    rows.flatten().any(|&sample| sample == 0 || sample == 255)
}

fn quantized(
    luma: &Raster,
    corners: impl Iterator<Item = (usize, usize)>,
    steps: &[u16; 64],
) -> Vec<[i16; 64]> {
    let (mut blocks, scales) = (Vec::new(), steps.map(|step| f32::from(step).recip()));
    vectorized(
        #[inline(always)]
        || {
            for (x, y) in corners {
                let (values, mut block) = (dct::forward(&luma.block(x, y)), [0; 64]);
                for index in 0..64 {
                    block[index] = (values[index] * scales[index]).round_ties_even() as i16;
                }
                blocks.push(block);
            }
        },
    );
    blocks
}

/// Where the blocks are sparsest, and where they are sparsest beyond what their row and column of
/// offsets explain, since half of a later grid is enough to make them sparser.
fn likely_offsets(luma: &Raster, color: &Raster, has_own_grid: bool) -> Vec<(usize, usize)> {
    let fits = |&(x, y): &(usize, usize)| x + 15 <= luma.width && y + 15 <= luma.height;
    let all: Vec<_> = corners(luma, (0, 0)).filter(fits).collect();
    let mut probes: Vec<_> = all.iter().copied().step_by((all.len() / (4 * PROBES)) | 1).collect();
    // The least flat of the unclamped come first.
    probes.sort_by_cached_key(|&(x, y)| {
        let row = &luma.row(y + 7)[x..x + 15];
        (
            is_clamped(color, (x, y), 15),
            row.iter().all(|sample| sample.abs_diff(row[0]) < 3),
            (x * 31 + y * 17) % 101,
        )
    });
    probes.truncate(PROBES);

    let mut density = [[0.0; 8]; 8];
    vectorized(
        #[inline(always)]
        || {
            for &(x, y) in &probes {
                for offset in 0..64 {
                    let mut sizes = dct::forward(&luma.block(x + offset % 8, y + offset / 8));
                    sizes.iter_mut().for_each(|size| *size = ln(1.0 + size.abs()));
                    density[offset / 8][offset % 8] += sum64(&sizes);
                }
            }
        },
    );
    let median = |mut line: [f32; 8]| *line.select_nth_unstable_by(4, f32::total_cmp).1;
    let plain = |(x, y): (usize, usize)| density[y][x];
    let beyond = |(x, y): (usize, usize)| {
        density[y][x] - median(density[y]) - median(density.map(|row| row[x]))
    };
    let least = |measure: &dyn Fn((usize, usize)) -> f32| {
        let offsets = (usize::from(has_own_grid)..64).map(|offset| (offset % 8, offset / 8));
        offsets.min_by(|&a, &b| measure(a).total_cmp(&measure(b)))
    };
    let mut offsets: Vec<_> = [least(&plain), least(&beyond)].into_iter().flatten().collect();
    offsets.dedup();
    offsets
}
