//! The network's inputs for one save. The fitting tool reads them from here too, so there is no
//! second copy. Changing any of them calls for a refit.

mod blocks;
mod shape;
mod sites;
mod spectra;

use fearless_simd::{Simd, dispatch};
use jpegauge_parser::internals::{simd_level, vectorized};
use jpegauge_parser::{Color, Frame};

use crate::encoder::Steps;
use crate::math::{Lanes, exactly, ln};
use crate::statistics::ComponentStatistics;
use blocks::{CLASSES, Tally};
use shape::Gauge;
pub use sites::{PER_SITE, Sites};
use spectra::{CHROMA_FEATURES, HISTOGRAM_FEATURES, KINKS};
pub use spectra::{RARE, in_zigzag, tail_shares};

pub const PER_FREQUENCY: usize = HISTOGRAM_FEATURES + CLASSES;
pub const OVERALL: usize = LAYOUT + 1 + 2 * KINKS + blocks::FEATURES + 2 * CHROMA_FEATURES;
const LAYOUT: usize = 5;

/// The sizes of the training pictures, in blocks. Beyond them, size tells nothing more.
const FITTED_BLOCKS: (u64, u64) = (128, 4096);

/// The components of one save.
#[derive(Clone, Copy)]
pub struct Planes<'a> {
    pub first: &'a ComponentStatistics,
    pub others: Option<[&'a ComponentStatistics; 2]>,
    /// Whether there is colour, whether it is coded apart as R, G and B (or X, Y and B), and the
    /// logarithms of the subsampling: across and down for the second component, and for the third.
    pub layout: [f32; LAYOUT],
}

impl<'a> Planes<'a> {
    pub fn grey(first: &'a ComponentStatistics) -> Self {
        Self { first, others: None, layout: [0.0; _] }
    }

    pub fn of(frame: &Frame, components: &'a [ComponentStatistics]) -> Self {
        let (first, Some(others)) = (&components[0], components[1..].as_array::<2>()) else {
            return Self::grey(&components[0]);
        };
        let factors = |index: usize| {
            let component = &frame.components[index];
            [component.horizontal_sampling, component.vertical_sampling].map(f32::from)
        };
        let ratio =
            |index, axis: usize| ln((factors(0)[axis] / factors(index)[axis]).clamp(1.0, 2.0));
        let is_rgb = f32::from(u8::from(frame.color == Color::Rgb));
        let layout = [1.0, is_rgb, ratio(1, 0), ratio(1, 1), ratio(2, 0) + ratio(2, 1)];
        Self { first, others: Some(others.each_ref()), layout }
    }

    /// The steps of the first and the second component.
    pub fn tables(&self) -> [Steps; 2] {
        [self.first.steps, self.others.map_or(self.first, |others| others[0]).steps]
    }
}

/// Frequencies are in zigzag order, and the first is the DC differences.
pub struct Inputs {
    /// The first row has the logarithms of the steps, and the second those of the energies.
    pub frequencies: [Lanes; PER_FREQUENCY],
    pub overall: [f32; OVERALL],
    pub sites: Sites,
}

impl Inputs {
    pub fn of(planes: Planes) -> Self {
        let first = planes.first;
        let (mut tally, mut sites) = (Tally::new(first.steps[0]), Sites::new(first.sample.len()));
        dispatch!(simd_level(), simd => measure_sample(simd, planes, &mut tally, &mut sites));
        vectorized(
            #[inline(always)]
            || sites.finish(first.steps[0]),
        );
        let chroma = planes
            .others
            .map_or([[0.0; CHROMA_FEATURES]; 2], |others| others.map(spectra::of_chroma));

        let mut frequencies = [[0.0; 64]; PER_FREQUENCY];
        let (of_histograms, by_class) = frequencies.split_at_mut(HISTOGRAM_FEATURES);
        of_histograms.copy_from_slice(&spectra::of_histograms(first));
        by_class.copy_from_slice(&tally.nonzero_shares());
        let size = ln(first.blocks.clamp(FITTED_BLOCKS.0, FITTED_BLOCKS.1) as f32);
        let overall = (planes.layout.into_iter().chain([size]))
            .chain(spectra::kinks(first).into_iter().flatten())
            .chain(tally.features())
            .chain(chroma.into_iter().flatten());
        Self { frequencies, overall: exactly(overall), sites }
    }
}

#[inline(always)]
fn measure_sample(simd: impl Simd, planes: Planes, tally: &mut Tally, sites: &mut Sites) {
    let gauge = Gauge::new(simd, &planes.first.steps);
    for pair in &planes.first.sample {
        let (shapes, edge) = ([gauge.shape(&pair[0]), gauge.shape(&pair[1])], gauge.edge(pair));
        tally.add(&gauge, pair, &shapes, edge);
        sites.add(pair, &shapes, edge);
    }
    for (plane, component) in planes.others.into_iter().flatten().enumerate() {
        sites.add_companions(plane, &Gauge::new(simd, &component.steps), component);
    }
}
