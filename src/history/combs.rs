//! The combs of all AC frequencies, each made when it is first needed.

use std::cell::OnceCell;

use super::comb::Comb;
use super::counts::Histograms;
use super::passage::Passage;

pub struct Combs<'a> {
    pub histograms: Histograms<'a>,
    /// In row-major order.
    made: Vec<OnceCell<Option<Comb>>>,
}

impl<'a> Combs<'a> {
    pub fn new(histograms: Histograms<'a>) -> Self {
        Self { histograms, made: (0..64).map(|_| OnceCell::new()).collect() }
    }

    /// Those that hold enough values and can keep their teeth in a passage, the most telling first.
    pub fn for_passage(&self, passage: Passage) -> impl Iterator<Item = &Comb> {
        passage.frequencies().filter_map(|index| {
            self.made[index].get_or_init(|| Comb::new(&(self.histograms)(index)?)).as_ref()
        })
    }

    pub fn roughness(&self, passage: Passage) -> f32 {
        self.for_passage(passage).map(Comb::roughness).sum()
    }
}
