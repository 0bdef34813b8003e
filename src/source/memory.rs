//! How much memory the work on an item takes, as far as that is known before it is read.
//!
//! The figures are upper bounds on the peaks that `python -m tools.scaling` measures.

use super::item::Item;
use super::size::Size;
use crate::{Options, Product};

/// The budget, unless the caller sets another.
pub(crate) const DEFAULT: u64 = 1 << 30;
/// The samples and histograms of an analysis stop growing at this.
const MOST_STATISTICS: u64 = 4 << 20;
/// A block's coefficients, and whether it was decoded.
const PER_BLOCK: u64 = 129;
/// Colours, luma, and its transpose. The search for a resize takes less, once the blocks are freed.
const PER_PIXEL: u64 = 5;

/// A byte holds up to two coefficients. Each is kept as it was, as it becomes, and as a token.
const SHRINK_PER_BYTE: u64 = 24;
/// The maps keep each only as it was.
const MAPS_PER_BYTE: u64 = 8;

/// For the record and `products`. With [`Options::pixel_for_suspects`], any item may be a suspect.
pub(crate) fn for_analysis(item: &Item, options: &Options, products: &[Product]) -> u64 {
    let is_decoded = options.pixel || options.pixel_for_suspects || item.may_be_bitmap();
    let is_kept = products.iter().any(|product| per_block(*product) > 0);
    // Reading the headers first costs a thumbnail a tenth of its time.
    let size =
        (is_decoded || is_kept).then(|| item.size(&options.limits)).flatten().unwrap_or_default();
    let kept = products.iter().map(|&product| per_block(product) * size.blocks).sum::<u64>();
    let per_byte = if products.contains(&Product::Shrink) {
        SHRINK_PER_BYTE
    } else if products.contains(&Product::Maps) {
        MAPS_PER_BYTE
    } else {
        0
    };
    let length = item.held_length(is_decoded);
    let kept = kept.saturating_add(length.saturating_mul(per_byte));
    for_file(item, length).saturating_add(kept + if is_decoded { for_pixels(size) } else { 0 })
}

/// For an analysis with its maps, and the picture in colour beside it.
#[cfg(feature = "report")]
pub(crate) fn for_picture(item: &Item, options: &Options) -> u64 {
    for_analysis(item, options, &[Product::Maps])
        .saturating_add(item.size(&options.limits).map_or(0, for_pixels))
}

/// For the true scores of a pair. Resizing holds a picture once more, in four floats to a pixel.
pub(super) fn for_comparison(pair: [Item; 2], options: &Options) -> u64 {
    const PER_RESIZED_PIXEL: u64 = 16;
    /// The maps of SSIMULACRA2, which are made a tile at a time.
    const PER_TILE_PIXEL: u64 = 110;
    const TILE_PIXELS: u64 = 1 << 20;
    let sizes = pair.each_ref().map(|item| item.size(&options.limits).unwrap_or_default());
    let [first, second] = sizes.map(|size| size.pixels);
    let resized = if first == second { 0 } else { PER_RESIZED_PIXEL * first.max(second) };
    let pictures = pair.iter().zip(sizes).map(|(item, size)| {
        for_file(item, item.held_length(true)).saturating_add(for_pixels(size))
    });
    pictures
        .fold(resized + PER_TILE_PIXEL * first.min(second).min(TILE_PIXELS), u64::saturating_add)
}

/// The scans of a progressive file are held a second time, without their stuffed bytes.
fn for_file(item: &Item, length: u64) -> u64 {
    let statistics = length.saturating_mul(4).min(MOST_STATISTICS);
    length.saturating_mul(2).saturating_add(statistics + PER_BLOCK * item.tile_blocks())
}

fn for_pixels(size: Size) -> u64 {
    PER_BLOCK * size.blocks + PER_PIXEL * size.pixels
}

fn per_block(product: Product) -> u64 {
    match product {
        Product::Record | Product::LambdaTable | Product::Advice => 0,
        // The other decoder's coefficients and pixels, and the DC values and spans of our planes.
        Product::Shrink => 260,
        // The same of our planes, and the features of the error map.
        Product::Maps => 80,
    }
}
