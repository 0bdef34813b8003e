//! The pass of the entropy decoder, and what it keeps for each product.

use jpegauge_parser::internals::BlockRow;
use jpegauge_parser::{Process, Structure};

use crate::damage::{self, Condition};
use crate::pixel::Raster;
use crate::sparse::SparsePlane;
use crate::statistics::symbols::SymbolStatistics;
use crate::statistics::{Collector, Sampled, Statistics};
use crate::{Error, ErrorKind, Limits, Options};

/// Something that is made from an [`Analysis`](super::Analysis). Each needs the decoder to keep
/// other things; see [`Analysis::prepared_for`](super::Analysis::prepared_for).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Product {
    /// The record. A pass for any other product keeps what it needs.
    Record,
    /// The λ table, which needs a sample of every component's blocks.
    LambdaTable,
    /// Advice and its curve, which need the counts of the Huffman symbols.
    Advice,
    /// A smaller file, which needs every coefficient.
    Shrink,
    /// The maps, which need every coefficient too.
    Maps,
}

impl Product {
    pub(super) const COUNT: usize = 5;
}

/// A set of products. Any of them brings the record with it.
#[derive(Clone, Copy, Default)]
pub(super) struct Products(u8);

impl Products {
    pub fn with(self, product: Product) -> Self {
        Self(self.0 | 1 << product as u8 | 1 << Product::Record as u8)
    }

    pub fn contains(self, product: Product) -> bool {
        self.0 >> product as u8 & 1 == 1
    }

    fn sampled(self) -> Sampled {
        match self.contains(Product::Record) {
            true if self.contains(Product::LambdaTable) => Sampled::All,
            true => Sampled::First,
            false => Sampled::None,
        }
    }
}

/// A picture that is stored as many JPEGs, such as a TIFF page.
pub(crate) trait Tiles: Sync {
    /// The statistics of all tiles, as if they were one JPEG. Lossless ones have none.
    fn decode(
        &self,
        page: &Structure,
        sampled: Sampled,
        options: &Options,
    ) -> Result<(Option<Statistics>, Condition), Error>;

    /// The pixels that have a tile. A sparse file leaves blank ones out.
    fn stored_pixels(&self) -> u64;

    fn luma(&self, limits: &Limits) -> Result<Raster, Error>;
}

/// What a pass has kept.
pub(crate) struct Decoded {
    pub condition: Condition,
    /// `None` for a lossless JPEG.
    pub statistics: Option<Statistics>,
    /// For [`Product::Advice`].
    pub symbols: Option<SymbolStatistics>,
    /// For [`Product::Shrink`] and [`Product::Maps`]; else empty. Those of a damaged file lack blocks.
    pub planes: Vec<SparsePlane>,
    pub(super) products: Products,
}

impl Decoded {
    pub(super) fn of_file(
        structure: &Structure,
        products: Products,
        options: &Options,
    ) -> Result<Self, Error> {
        if structure.frame.process == Process::Lossless {
            let condition = damage::check_lossless(structure);
            return Ok(Self {
                condition,
                statistics: None,
                symbols: None,
                planes: Vec::new(),
                products,
            });
        }
        let (sampled, tuning) = (products.sampled(), options.tuning());
        let mut symbols =
            products.contains(Product::Advice).then(|| SymbolStatistics::new(&structure.frame));
        let mut planes =
            match products.contains(Product::Shrink) || products.contains(Product::Maps) {
                true => SparsePlane::for_each_component(structure),
                false => Vec::new(),
            };
        let (statistics, condition) = if symbols.is_none() && planes.is_empty() {
            damage::read_intact_part(structure, sampled, tuning)?
        } else {
            let mut keep = |row: &BlockRow| {
                symbols.iter_mut().for_each(|symbols| symbols.add(row));
                planes.get_mut(row.component).into_iter().for_each(|plane| plane.set(row));
            };
            damage::read_intact_part_with_rows(structure, sampled, tuning, &mut keep)?
        };
        Ok(Self { condition, statistics: Some(statistics), symbols, planes, products })
    }

    pub(super) fn of_tiles(
        tiles: &dyn Tiles,
        page: &Structure,
        products: Products,
        options: &Options,
    ) -> Result<Self, Error> {
        let (statistics, condition) = tiles.decode(page, products.sampled(), options)?;
        Ok(Self { condition, statistics, symbols: None, planes: Vec::new(), products })
    }

    /// What a pass over a sound file with these coefficients would keep for its record.
    pub(super) fn of_planes(structure: &Structure, planes: &[SparsePlane]) -> Self {
        let mut collector = Collector::for_frame(&structure.frame, Sampled::First);
        planes.iter().enumerate().for_each(|(index, plane)| collector.add_plane(index, plane));
        let statistics = collector.into_statistics(structure, &vec![u64::MAX; planes.len()], false);
        Self {
            condition: Condition { decoded_share: Some(1.0), ..Condition::default() },
            statistics: Some(statistics),
            symbols: None,
            planes: Vec::new(),
            products: Products::default().with(Product::Record),
        }
    }

    /// For what cannot do without coefficients.
    pub fn dct_statistics(&self) -> Result<&Statistics, Error> {
        let lossless =
            || Error::new(ErrorKind::Unsupported, "a lossless JPEG has no DCT coefficients");
        self.statistics.as_ref().ok_or_else(lossless)
    }
}
