//! Where the tiles of a page stand.

use std::ops::Range;

use super::Page;
use crate::Limits;

/// Where a tile stands, in tiles.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub plane: usize,
    column: usize,
    row: usize,
}

impl Page {
    /// The tiles that the file has.
    pub(super) fn places(&self) -> impl Iterator<Item = (Place, &Range<u64>)> {
        let columns = self.width.div_ceil(self.tile_width) as usize;
        let in_plane = self.tiles.len() / self.planes;
        let place = move |index| Place {
            plane: index / in_plane,
            column: index % columns,
            row: index % in_plane / columns,
        };
        (0..).map(place).zip(&self.tiles).filter(|(_, tile)| !tile.is_empty())
    }

    /// The page's columns and rows of pixels in a tile.
    pub(super) fn pixels_at(&self, place: Place) -> (Range<usize>, Range<usize>) {
        let span = |index: usize, side: u32, end: u32| {
            index * side as usize..(end as usize).min((index + 1) * side as usize)
        };
        (
            span(place.column, self.tile_width, self.width),
            span(place.row, self.tile_height, self.height),
        )
    }

    /// No tile may claim more than its place, so the page's size bounds the work.
    pub(super) fn tile_limits(&self, limits: &Limits) -> Limits {
        let padded = |side: u32| u64::from(side).next_multiple_of(32);
        let mut limits = *limits;
        limits.max_pixels =
            limits.max_pixels.min(padded(self.tile_width).saturating_mul(padded(self.tile_height)));
        limits
    }
}
