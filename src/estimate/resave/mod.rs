//! What a series of saves lost. The coarsest steps decide most of it, so the coefficients are put
//! back on those and read as one save; a simulation and a second network add the others.

mod network;
mod simulation;

use super::inputs::{Inputs, Planes, RARE, in_zigzag, tail_shares};
use super::network::{BANDS, Reading, SUMMARY, log_bands, read};
use crate::encoder::Steps;
use crate::math::{Lanes, exactly, ln};
use crate::statistics::ComponentStatistics;
pub use network::Verdict;
use simulation::{Errors, Simulation};

pub const PER_FREQUENCY: usize = 8;
pub const CIRCUMSTANCES: usize = 7 * BANDS + 6;

/// The luma and the chroma steps of one save.
pub type Tables = [Steps; 2];

/// What came after the saves of the grid.
#[derive(Clone, Copy)]
pub enum Sequel {
    /// The last of them is the file.
    None,
    /// The last of them has not been made yet.
    Planned,
    /// The picture was decoded, and perhaps cropped and resized by `scale`.
    Moved { scale: f32, is_saved_again: bool, has_color: bool },
}

/// What the file says of itself, apart from the saves of the grid.
#[derive(Clone)]
pub struct Ending {
    pub summary: [f32; SUMMARY],
    pub distortion: f32,
    /// The mean square luma error.
    pub error: f32,
}

/// The second network's inputs. Frequencies are in zigzag order.
pub struct Series {
    /// The first row has the logarithms of the last steps.
    pub frequencies: [Lanes; PER_FREQUENCY],
    pub circumstances: [f32; CIRCUMSTANCES],
    /// The simulated luma error beyond that of the coarsest steps alone.
    pub added: Lanes,
    /// The simulated luma error of the last save.
    pub last: Lanes,
    is_moved: bool,
}

/// The saves of one grid, but for the last, which can then be tried with any tables.
pub struct Grid {
    /// Of the coefficients on the coarsest steps.
    pub inputs: Inputs,
    luma: Plane,
    chroma: Vec<Plane>,
    saves: usize,
}

struct Plane {
    simulation: Simulation,
    coarsest: Steps,
    /// Those of the latest save that has been simulated.
    latest: Steps,
    /// The simulated error of the coarsest steps alone.
    base: Lanes,
    tail_shares: [Lanes; 4],
}

impl Grid {
    /// `planes` are those of the save that is at hand: the last, or the latest `earlier` one.
    pub fn new(planes: Planes, earlier: &[Tables]) -> Self {
        let coarsened = |component: &ComponentStatistics, table: usize| {
            let coarsest = |index: usize| earlier.iter().map(move |tables| tables[table][index]);
            let steps = std::array::from_fn(|i| coarsest(i).fold(component.steps[i], u16::max));
            (steps != component.steps).then(|| component.requantized(steps))
        };
        let first = coarsened(planes.first, 0);
        let first = first.as_ref().unwrap_or(planes.first);
        let coarser =
            planes.others.map_or([None, None], |others| others.map(|each| coarsened(each, 1)));
        let others =
            planes.others.map(|others| [0, 1].map(|i| coarser[i].as_ref().unwrap_or(others[i])));
        Self {
            inputs: Inputs::of(Planes { first, others, ..planes }),
            luma: Plane::new(first, earlier, 0),
            chroma: others.iter().flatten().map(|each| Plane::new(each, earlier, 1)).collect(),
            saves: earlier.len() + 1,
        }
    }

    pub fn series(&self, last: &Tables, sequel: Sequel) -> Series {
        let luma = &self.luma;
        let errors = luma.simulation.errors_after(&last[0]);
        // Without coefficients for chroma, its steps say roughly what it lost.
        let guess =
            in_zigzag(|index| f32::from(last[1][index]) * f32::from(self.chroma.is_empty()));
        let (mut base, mut chroma) = (guess, Errors { overall: guess, last: [0.0; 64] });
        for plane in &self.chroma {
            let errors = plane.simulation.errors_after(&last[1]);
            add(&mut base, &plane.base);
            add(&mut chroma.overall, &errors.overall);
            add(&mut chroma.last, &errors.last);
        }
        // Differences are given outright, since a small one matters.
        let beyond = |overall: &Lanes, base: &Lanes| {
            let (overall, base) = (log_bands(overall), log_bands(base));
            std::array::from_fn(|band| overall[band] - base[band])
        };
        let bands = [
            beyond(&errors.overall, &luma.base),
            beyond(&chroma.overall, &base),
            log_bands(&errors.last),
            log_bands(&chroma.last),
            log_bands(&luma.base),
            log_bands(&base),
            log_bands(&in_zigzag(|index| last[0][index].into())),
        ];
        let (scale, flags) = match sequel {
            Sequel::None => (1.0, [false; 4]),
            Sequel::Planned => (1.0, [true, false, false, false]),
            Sequel::Moved { scale, is_saved_again, has_color } => {
                (scale, [false, true, is_saved_again, has_color])
            }
        };
        let rest = flags.map(f32::from).into_iter().chain([ln(scale), ln(self.saves as f32)]);
        Series {
            frequencies: luma.frequencies(&last[0], &errors),
            circumstances: exactly(bands.into_iter().flatten().chain(rest)),
            added: std::array::from_fn(|place| errors.overall[place] - luma.base[place]),
            last: errors.last,
            is_moved: matches!(sequel, Sequel::Moved { .. }),
        }
    }
}

fn add(sums: &mut Lanes, more: &Lanes) {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

impl Plane {
    fn new(component: &ComponentStatistics, earlier: &[Tables], table: usize) -> Self {
        let mut simulation = Simulation::new(component);
        let base = simulation.errors_after(&component.steps).overall;
        earlier.iter().for_each(|tables| simulation.save(&tables[table]));
        let latest = earlier.last().map_or(component.steps, |tables| tables[table]);
        Self {
            simulation,
            coarsest: component.steps,
            latest,
            base,
            tail_shares: tail_shares(component),
        }
    }

    fn frequencies(&self, last: &Steps, errors: &Errors) -> [Lanes; PER_FREQUENCY] {
        /// Of a squared step: smaller errors are as good as none.
        const LEAST: f32 = 1e-3;
        let [last, latest, coarsest] =
            [last, &self.latest, &self.coarsest].map(|steps| in_zigzag(|i| steps[i].max(1).into()));
        let mut rows = [[0.0; 64]; PER_FREQUENCY];
        for place in 0..64 {
            let squared = last[place] * last[place];
            let values = [
                ln(last[place]),
                ln(latest[place] / last[place]),
                ln(coarsest[place] / last[place]),
                ln(errors.last[place] / squared + LEAST),
                ln(self.base[place] / squared + LEAST),
                ln(self.tail_shares[0][place] + RARE),
                ln(self.tail_shares[1][place] + RARE),
                (place as f32).sqrt(),
            ];
            for row in 0..PER_FREQUENCY {
                rows[row][place] = values[row];
            }
        }
        rows
    }
}

/// A [`Grid`] with the reading of its coarsest steps.
pub struct Judge {
    grid: Grid,
    pub base: Reading,
}

impl Judge {
    pub fn new(planes: Planes, earlier: &[Tables]) -> Self {
        let grid = Grid::new(planes, earlier);
        Self { base: read(&grid.inputs), grid }
    }

    pub fn verdict(&self, last: &Tables, sequel: Sequel, ending: Option<&Ending>) -> Verdict {
        network::NETWORK.judge(&self.grid.series(last, sequel), &self.base, ending)
    }

    /// The verdict on a file that is the last save, and that save's error in each frequency.
    pub fn verdict_on_file(&self, last: &Tables, file: &Reading) -> (Verdict, Lanes) {
        let (series, network) = (self.grid.series(last, Sequel::None), &*network::NETWORK);
        let verdict = network.judge(&series, &self.base, Some(&Ending::of(file)));
        let errors = network.last_errors(&series, &verdict, &self.base, file);
        (verdict, errors)
    }
}

impl Ending {
    pub fn of(reading: &Reading) -> Self {
        Self { summary: reading.summary, distortion: reading.distortion, error: reading.error() }
    }
}
