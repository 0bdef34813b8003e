//! The tables of the known encoders at every setting, as candidates for an earlier save.

use std::collections::HashSet;
use std::sync::{LazyLock, OnceLock};

use super::jpegli::{Mode, distance_of};
use super::tables::bases::{ANNEX_K, Base, MOZJPEG};
use super::tables::{apple, photoshop};
use super::{Family, Steps, equivalent_quality, formulas, transposed};

/// What one encoder writes at one setting.
pub(crate) struct KnownTables {
    pub family: Family,
    pub luma: Steps,
    pub chroma: Steps,
    /// Whether the picture was turned by a quarter since, which transposes the tables.
    pub is_transposed: bool,
}

impl KnownTables {
    /// The libjpeg quality that loses about as much.
    pub fn quality(&self) -> u8 {
        equivalent_quality(&if self.is_transposed { transposed(&self.luma) } else { self.luma })
    }

    fn transposed(&self) -> Self {
        let [luma, chroma] = [&self.luma, &self.chroma].map(transposed);
        Self { family: self.family, luma, chroma, is_transposed: true }
    }
}

/// About 750 entries, family by family and libjpeg's first; then libjpeg's transposed, as a
/// turn leaves them. No luma table comes twice.
pub(crate) fn known_tables() -> &'static [KnownTables] {
    static KNOWN: LazyLock<Vec<KnownTables>> = LazyLock::new(|| {
        let ffmpeg = (1..=31).map(|qscale| capped(Family::Ffmpeg, [formulas::ffmpeg(qscale); 2]));
        let upright: Vec<_> = scaled(Family::Ijg, &ANNEX_K)
            .chain(scaled(Family::Mozjpeg, &MOZJPEG[0]))
            .chain([Mode::Subsampled, Mode::Full].into_iter().flat_map(jpegli))
            .chain(ffmpeg)
            .chain(listed(Family::PhotoshopSaveAs, &photoshop::SAVE_AS))
            // Photoshop's second set is left out, since it passes for tables that are not known.
            .chain(listed(Family::PhotoshopWeb, &photoshop::SAVE_FOR_WEB))
            .chain(listed(Family::Apple, &apple::IMAGE_IO))
            .collect();
        // More candidates would pass for the tables of encoders that are not known.
        let is_common = |tables: &&KnownTables| {
            tables.family == Family::Ijg && tables.luma.iter().all(|&step| step <= 255)
        };
        let turned: Vec<_> =
            upright.iter().filter(is_common).map(KnownTables::transposed).collect();
        let mut seen = HashSet::new();
        upright.into_iter().chain(turned).filter(|tables| seen.insert(tables.luma)).collect()
    });
    &KNOWN
}

/// The luma step of each of the [`known_tables`] at a row-major index, side by side for a search.
pub(crate) fn known_luma_steps(index: usize) -> &'static [u16] {
    static STEPS: [OnceLock<Vec<u16>>; 64] = [const { OnceLock::new() }; 64];
    STEPS[index].get_or_init(|| known_tables().iter().map(|tables| tables.luma[index]).collect())
}

/// The base tables in mozjpeg's numbering, and the lists of Photoshop and Apple, by name.
pub(crate) fn listed_tables() -> impl Iterator<Item = (&'static str, [Steps; 2])> {
    let bases = [&ANNEX_K, &MOZJPEG[1], &MOZJPEG[2], &MOZJPEG[0]].into_iter().chain(&MOZJPEG[3..]);
    let lists: [(_, &[_]); 3] = [
        ("photoshop_save_as", &photoshop::SAVE_AS),
        ("photoshop_web", &photoshop::SAVE_FOR_WEB),
        ("apple_imageio", &apple::IMAGE_IO),
    ];
    let widened = |(name, list): (_, &'static [[[u8; 64]; 2]])| {
        list.iter().map(move |tables| (name, tables.map(|steps| steps.map(u16::from))))
    };
    let bases = bases.map(|&(_, luma, chroma)| ("mozjpeg_bases", [luma, chroma]));
    bases.chain(lists.into_iter().flat_map(widened))
}

fn capped(family: Family, tables: [Steps; 2]) -> KnownTables {
    let [luma, chroma] = tables.map(|steps| steps.map(|step| step.min(255)));
    KnownTables { family, luma, chroma, is_transposed: false }
}

/// With the cap at 255, and then without.
fn scaled(family: Family, (_, luma, chroma): &'static Base) -> impl Iterator<Item = KnownTables> {
    let tables = (1..=100).map(move |quality| [luma, chroma].map(|b| formulas::scaled(b, quality)));
    let uncapped = tables.clone().map(move |[luma, chroma]| KnownTables {
        family,
        luma,
        chroma,
        is_transposed: false,
    });
    tables.map(move |tables| capped(family, tables)).chain(uncapped)
}

fn jpegli(mode: Mode) -> impl Iterator<Item = KnownTables> {
    (1..=100).map(distance_of).map(move |distance| {
        let table = |component| mode.table(distance, component);
        capped(Family::Jpegli, [table(0), table(2)])
    })
}

fn listed(family: Family, list: &[[[u8; 64]; 2]]) -> impl Iterator<Item = KnownTables> {
    list.iter().map(move |tables| capped(family, tables.map(|steps| steps.map(u16::from))))
}
