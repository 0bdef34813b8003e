//! The networks' inputs, for the tool that fits them.

use jpegauge_parser::internals::Tuning;
use jpegauge_parser::{Limits, parse};

use super::inputs::{Inputs, PER_SITE, Planes};
use super::resave::{Grid, Sequel, Tables};
use crate::Error;
use crate::damage::read_sound_part;
use crate::statistics::Sampled;

/// How the files of a series are to be taken.
#[derive(Clone, Copy)]
pub enum Situation {
    /// The last is at hand, and the others were found in it.
    Found,
    /// The one before the last is at hand, and the last is only planned.
    Planned,
    /// The last was found in pixels, so only its luma is known.
    Moved {
        /// The size now over the size then.
        scale: f32,
        /// Whether the pixels are those of a JPEG.
        is_saved_again: bool,
        /// Whether they have colour.
        has_color: bool,
    },
}

/// The inputs for each frequency, for the whole and for each site, of a file saved once.
pub fn inputs_of_file(file: &[u8]) -> Result<Vec<Vec<f32>>, Error> {
    with_planes(file, |planes| lists(&Inputs::of(planes)))
}

/// The same for the coarsest steps of a series, and then the second network's inputs: for each
/// frequency, for the whole, and the simulated errors that were added and that the last save made.
pub fn inputs_of_series(files: &[&[u8]], situation: Situation) -> Result<Vec<Vec<f32>>, Error> {
    let tables: Vec<_> = files.iter().map(|file| tables(file)).collect::<Result<_, _>>()?;
    let last = files.len() - 1;
    let (at_hand, sequel) = match situation {
        Situation::Found => (last, Sequel::None),
        Situation::Planned => (last - 1, Sequel::Planned),
        Situation::Moved { scale, is_saved_again, has_color } => {
            (last, Sequel::Moved { scale, is_saved_again, has_color })
        }
    };
    with_planes(files[at_hand], |planes| {
        let known = if matches!(sequel, Sequel::Moved { .. }) {
            Planes::grey(planes.first)
        } else {
            planes
        };
        let grid = Grid::new(known, &tables[..last]);
        let series = grid.series(&tables[last], sequel);
        let own =
            [series.frequencies.as_flattened(), &series.circumstances, &series.added, &series.last];
        lists(&grid.inputs).into_iter().chain(own.map(<[f32]>::to_vec)).collect()
    })
}

fn tables(file: &[u8]) -> Result<Tables, Error> {
    let structure = parse(file, &Limits::default())?;
    let luma = structure.steps(0).copied().unwrap_or([1; 64]);
    Ok([luma, structure.steps(1).copied().unwrap_or(luma)])
}

fn with_planes<T>(file: &[u8], work: impl FnOnce(Planes) -> T) -> Result<T, Error> {
    let structure = parse(file, &Limits::default())?;
    let (statistics, _) = read_sound_part(&structure, Sampled::First, Tuning::default())?;
    Ok(work(Planes::of(&structure.frame, &statistics.components)))
}

fn lists(inputs: &Inputs) -> Vec<Vec<f32>> {
    let site =
        |site: usize| (0..PER_SITE).map(move |row| inputs.sites.batches[site / 64][row][site % 64]);
    let sites = (0..inputs.sites.count).flat_map(site).collect();
    vec![inputs.frequencies.as_flattened().to_vec(), inputs.overall.to_vec(), sites]
}
