//! The no-reference metrics that need pixels.
//!
//! Each is written for the edges between rows, where a whole row is worked on at once. The edges
//! between columns are those of the transposed picture.

mod gradients;
mod grid;
mod npbm;
mod spectrum;
mod wang;

use jpegauge_parser::internals::vectorized;

use super::Raster;
use gradients::Gradients;
use grid::Grid;

/// The least width and height.
const SMALLEST: usize = 16;

/// As [`Record`](crate::Record) documents them.
#[derive(Default)]
pub struct SpatialMetrics {
    pub(crate) wang_score: Option<f64>,
    pub(crate) wang_blockiness: Option<f64>,
    pub(crate) wang_activity: Option<f64>,
    pub(crate) wang_zero_crossings: Option<f64>,
    pub(crate) npbm: Option<f64>,
    /// The period and the offset, across and down.
    pub(crate) grids: [Option<(f64, u32)>; 2],
    pub(crate) warnings: Vec<&'static str>,
}

impl SpatialMetrics {
    /// The score of Wang, Sheikh and Bovik, NPBM and the grid.
    pub fn of(luma: &Raster) -> Self {
        if luma.width.min(luma.height) < SMALLEST {
            return Self::missing("too_small_for_spatial_metrics");
        }
        let transposed = transposed(luma);
        let [columns, rows] = Direction::both(&transposed, luma);
        let [across, down] =
            [&columns, &rows].map(|each| wang::Features::new(&each.gradients, each.plane.width));
        let features = across.mean_with(&down);
        let [across, down] =
            [&columns, &rows].map(|each| npbm::mean(each.plane, each.grid.unwrap_or_default()));
        let wang_score = features.score();
        Self {
            wang_score,
            wang_blockiness: Some(features.blockiness),
            wang_activity: Some(features.activity),
            wang_zero_crossings: Some(features.zero_crossings),
            npbm: across.zip(down).map(|(across, down)| across.midpoint(down)),
            grids: [columns.grid, rows.grid].map(|grid| grid.map(Grid::in_record)),
            warnings: wang_score.is_none().then_some("wang_score_undefined").into_iter().collect(),
        }
    }

    pub(crate) fn missing(warning: &'static str) -> Self {
        Self { warnings: vec![warning], ..Self::default() }
    }
}

/// NPBM for each square of `cell` pixels, row after row; 0 where a square has no edge. It is empty
/// for a picture that is too small.
pub fn blockiness_map(luma: &Raster, cell: usize) -> Vec<f32> {
    if luma.width.min(luma.height) < SMALLEST {
        return Vec::new();
    }
    let transposed = transposed(luma);
    let [by_column, by_row] =
        Direction::both(&transposed, luma).map(|Direction { plane, grid, .. }| {
            let mut cells =
                vec![vec![(0.0, 0); plane.width.div_ceil(cell)]; plane.height.div_ceil(cell)];
            npbm::for_each_edge(plane, grid.unwrap_or_default(), |y, values| {
                for ((sum, count), values) in cells[y / cell].iter_mut().zip(values.chunks(cell)) {
                    *sum += values.iter().sum::<f32>();
                    *count += values.len();
                }
            });
            cells
        });
    let places = (0..by_row.len()).flat_map(|y| (0..by_column.len()).map(move |x| (x, y)));
    let both = places.map(|(x, y)| (by_column[x][y], by_row[y][x]));
    both.map(|(a, b)| (a.0 + b.0) / (a.1 + b.1).max(1) as f32).collect()
}

fn transposed(luma: &Raster) -> Raster {
    vectorized(
        #[inline(always)]
        || luma.transposed(),
    )
}

/// The edges between the rows of one plane.
struct Direction<'a> {
    plane: &'a Raster,
    gradients: Gradients,
    grid: Option<Grid>,
}

impl<'a> Direction<'a> {
    fn both(transposed: &'a Raster, upright: &'a Raster) -> [Self; 2] {
        let [columns, rows] = [transposed, upright].map(Gradients::between_rows);
        let [across, down] = Grid::find([&columns.capped_sums, &rows.capped_sums]);
        [
            Self { plane: transposed, gradients: columns, grid: across },
            Self { plane: upright, gradients: rows, grid: down },
        ]
    }
}
