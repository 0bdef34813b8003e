//! The network's input features for one save. The fitting tool reads them from here too, so there
//! is no second copy. Changing any of them calls for a refit.

mod block;
mod grids;
mod half_blocks;
mod histograms;
mod lanes;
mod pairs;
mod sample;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x16};
use jpegauge_parser::internals::{simd_level, vectorized};
use jpegauge_parser::{Color, Frame};

use crate::encoder::Steps;
use crate::math::{Lanes, collect_array, ln};
use crate::statistics::ComponentStatistics;
use block::BlockMeter;
use histograms::{CHROMA_FEATURES, CURVATURES, HISTOGRAM_FEATURES};
pub use histograms::{SHARE_FLOOR, in_zigzag, tail_shares};
use lanes::{LANES, transpose};
pub use pairs::{PER_PAIR, PairFeatures};
use sample::{CLASSES, SampleStatistics};

pub const PER_FREQUENCY: usize = HISTOGRAM_FEATURES + CLASSES;
pub const GLOBAL: usize = LAYOUT
    + 1
    + FEWER_SCALES.len()
    + 2 * CURVATURES
    + sample::FEATURES
    + 2 * CHROMA_FEATURES
    + grids::FEATURES;
const LAYOUT: usize = 5;

// The sizes of the training pictures, in blocks. The size feature is clamped to them.
const FEWEST_BLOCKS: u64 = 16;
const MOST_BLOCKS: u64 = 4096;
/// SSIMULACRA2 takes one scale fewer for each of these that the shorter side does not exceed, and
/// then gives its weights to other scales.
const FEWER_SCALES: [u32; 3] = [112, 56, 28];

/// The components of one save.
#[derive(Clone, Copy)]
pub struct Components<'a> {
    pub first: &'a ComponentStatistics,
    pub others: Option<[&'a ComponentStatistics; 2]>,
    pub layout: Layout,
    /// In pixels.
    pub shorter_side: u32,
}

/// How the colour is coded.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    has_color: bool,
    /// Whether it is coded as R, G and B, or as X, Y and B.
    is_rgb: bool,
    // The logarithms of the second component's subsampling, and of the third's in both directions.
    second_across: f32,
    second_down: f32,
    third: f32,
}

impl Layout {
    fn features(self) -> [f32; LAYOUT] {
        [
            self.has_color.into(),
            self.is_rgb.into(),
            self.second_across,
            self.second_down,
            self.third,
        ]
    }
}

impl<'a> Components<'a> {
    /// One plane, of a picture that is taken to have all of SSIMULACRA2's scales.
    pub fn grey(first: &'a ComponentStatistics) -> Self {
        Self { first, others: None, layout: Layout::default(), shorter_side: u32::MAX }
    }

    /// Y, Cb and Cr without subsampling.
    pub fn full(components: &'a [ComponentStatistics], shorter_side: u32) -> Self {
        let others = Some([&components[1], &components[2]]);
        Self {
            first: &components[0],
            others,
            layout: Layout { has_color: true, ..Layout::default() },
            shorter_side,
        }
    }

    pub fn of(frame: &Frame, components: &'a [ComponentStatistics]) -> Self {
        let shorter_side = frame.width.min(frame.height);
        let (first, Some(others)) = (&components[0], components[1..].as_array::<2>()) else {
            return Self { shorter_side, ..Self::grey(&components[0]) };
        };
        let factors = |index: usize| {
            let component = &frame.components[index];
            [component.horizontal_sampling, component.vertical_sampling].map(f32::from)
        };
        let ratio =
            |index, axis: usize| ln((factors(0)[axis] / factors(index)[axis]).clamp(1.0, 2.0));
        let layout = Layout {
            has_color: true,
            is_rgb: frame.color == Color::Rgb,
            second_across: ratio(1, 0),
            second_down: ratio(1, 1),
            third: ratio(2, 0) + ratio(2, 1),
        };
        Self { first, others: Some(others.each_ref()), layout, shorter_side }
    }

    /// The steps of the first and the second component.
    pub fn tables(&self) -> [Steps; 2] {
        [self.first.steps, self.others.map_or(self.first, |others| others[0]).steps]
    }
}

/// Frequencies are in zigzag order, and the first is the DC differences.
pub struct Features {
    /// The first row has the logarithms of the steps, and the second those of the mean squares.
    pub frequencies: [Lanes; PER_FREQUENCY],
    pub global: [f32; GLOBAL],
    pub pairs: PairFeatures,
}

impl Features {
    pub fn of(components: Components) -> Self {
        let first = components.first;
        let (mut sample, mut pairs) =
            (SampleStatistics::new(first.steps[0]), PairFeatures::new(first.sample.len()));
        dispatch!(simd_level(), simd => measure_sample(simd, first, &mut sample, &mut pairs));
        for (plane, component) in components.others.into_iter().flatten().enumerate() {
            pairs.add_colocated(plane, component);
        }
        vectorized(
            #[inline(always)]
            || pairs.finish(first.steps[0]),
        );
        let chroma = components
            .others
            .map_or([[0.0; CHROMA_FEATURES]; 2], |others| others.map(histograms::of_chroma));

        let mut frequencies = [[0.0; 64]; PER_FREQUENCY];
        let (of_histograms, by_class) = frequencies.split_at_mut(HISTOGRAM_FEATURES);
        of_histograms.copy_from_slice(&histograms::of_histograms(first));
        by_class.copy_from_slice(&sample.nonzero_shares());
        let size = ln(first.blocks.clamp(FEWEST_BLOCKS, MOST_BLOCKS) as f32);
        let global = (components.layout.features().into_iter().chain([size]))
            .chain(FEWER_SCALES.map(|side| f32::from(components.shorter_side <= side)))
            .chain(histograms::curvatures(first).into_iter().flatten())
            .chain(sample.features())
            .chain(chroma.into_iter().flatten())
            .chain(dispatch!(simd_level(), simd => grids::features(simd, first)));
        Self { frequencies, global: collect_array(global), pairs }
    }
}

#[inline(always)]
fn measure_sample(
    simd: impl Simd,
    luma: &ComponentStatistics,
    sample: &mut SampleStatistics,
    pairs: &mut PairFeatures,
) {
    let meter = BlockMeter::new(&luma.steps);
    let mut sides = [[i16x16::splat(simd, 0); 64]; 2];
    for group in luma.sample.chunks(LANES) {
        transpose(simd, group.iter(), &mut sides);
        let blocks = [meter.measure(simd, &sides[0]), meter.measure(simd, &sides[1])];
        let jumps = meter.boundary_jumps(simd, &sides);
        sample.add(simd, group, &blocks, &jumps);
        pairs.add(group.len(), &blocks, &jumps);
    }
}
