//! The two block measures of Bashir and Parish (1995).

use serde::Serialize;

use super::Thresholds;
use crate::pixel::Raster;

/// The test that found a block dissimilar. They are tried in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DensityTest {
    /// Too many marks in a 4 × 4 quadrant.
    Quadrant,
    /// Too many in the block.
    Block,
    /// Too many close together in a 3 × 3 window.
    Window,
}

/// How one 8 × 8 block compares. Those at the right and bottom use the pixels that they have.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BlockComparison {
    /// In blocks from the top.
    pub row: u32,
    /// In blocks from the left.
    pub column: u32,
    /// From 0 for the block farthest from the original, to 100 for the original itself.
    pub similarity: f64,
    /// The share of its pixels that are marked as differing significantly.
    pub density: f64,
    /// `None` if the block passes all three.
    pub test: Option<DensityTest>,
}

pub(super) fn compare(
    original: &Raster,
    file: &Raster,
    thresholds: &Thresholds,
) -> Vec<BlockComparison> {
    let corners =
        (0..file.height).step_by(8).flat_map(|y| (0..file.width).step_by(8).map(move |x| (x, y)));
    let block = |(left, top): (usize, usize)| {
        let (width, height) = (8.min(file.width - left), 8.min(file.height - top));
        let mut marks = Marks { width, height, rows: [0; 8] };
        let (mut distance, mut farthest) = (0, 0);
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let pairs =
                original.rgb_at(left + x, top + y).into_iter().zip(file.rgb_at(left + x, top + y));
            for (original, decoded) in pairs {
                distance += u32::from(original.abs_diff(decoded)).pow(2);
                farthest += u32::from(original.max(255 - original)).pow(2);
                marks.rows[y] |= u8::from(original.abs_diff(decoded) > thresholds.difference) << x;
            }
        }
        BlockComparison {
            row: (top / 8) as u32,
            column: (left / 8) as u32,
            similarity: 100.0 * (1.0 - (f64::from(distance) / f64::from(farthest)).sqrt()),
            density: marks.density(0, 0, 8),
            test: marks.failed_test(thresholds),
        }
    };
    corners.map(block).collect()
}

struct Marks {
    width: usize,
    height: usize,
    /// A bit for each pixel, the leftmost lowest.
    rows: [u8; 8],
}

impl Marks {
    fn count(&self, left: usize, top: usize, size: usize) -> u32 {
        self.rows[top..top + size]
            .iter()
            .map(|row| (row >> left & 255 >> (8 - size)).count_ones())
            .sum()
    }

    fn density(&self, left: usize, top: usize, size: usize) -> f64 {
        let pixels =
            size.min(self.width.saturating_sub(left)) * size.min(self.height.saturating_sub(top));
        f64::from(self.count(left, top, size)) / pixels.max(1) as f64
    }

    fn failed_test(&self, thresholds: &Thresholds) -> Option<DensityTest> {
        let quadrants =
            [(0, 0), (4, 0), (0, 4), (4, 4)].map(|(left, top)| self.density(left, top, 4));
        if quadrants.iter().any(|&density| density > thresholds.quadrant_density) {
            Some(DensityTest::Quadrant)
        } else if self.density(0, 0, 8) > thresholds.block_density {
            Some(DensityTest::Block)
        } else {
            self.has_cluster(thresholds.window_marks.into()).then_some(DensityTest::Window)
        }
    }

    fn has_cluster(&self, most: u32) -> bool {
        let window =
            |x, y| (x + 3 <= self.width && y + 3 <= self.height).then(|| self.count(x, y, 3));
        let is_cluster = |x, y| match window(x, y) {
            Some(count) if count == most && most > 0 => {
                [window(x + 1, y), window(x, y + 1)].contains(&Some(most))
            }
            count => count > Some(most),
        };
        self.rows != [0; 8] && (0..6).any(|y| (0..6).any(|x| is_cluster(x, y)))
    }
}
