//! The native half of the Python package. All reading and decoding runs without the GIL.

mod audit;
mod command;
mod many;
mod one;
mod records;
mod row;
mod search;
mod sets;
mod settings;
mod shrink;
mod source;

use pyo3::prelude::*;

type Object<'py> = Bound<'py, PyAny>;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        audit::{Gate, Judged, Summary},
        command::run_command,
        many::{Analyzed, Entry, Report, default_details, evaluate, read_scores},
        one::{advise, compare, inspect, lambda_table, maps, read_coefficients},
        records::{Recorder, chosen_among},
        search::{Pictures, files_under, is_container, paths_in_list, wants},
        sets::{Compared, Fitted, Pair, Pool, pairs, summarize},
        settings::{default_limits, default_target, default_threads, default_thresholds},
        shrink::{shrink, shrink_files},
        source::{Picture, Unreadable, failed, unpickled},
    };
}
