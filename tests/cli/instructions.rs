//! Results do not depend on the processor.

use crate::{Run, jpegauge};

/// A set that the processor lacks stands for the best that it has.
#[test]
fn every_instruction_set_gives_the_same_records_tables_and_advice() {
    for command in ["corpus corpus/leaves.png --pixel", "lambda corpus", "advise corpus"] {
        let [baseline, others @ ..] = ["baseline", "avx2", "avx512"].map(|set| {
            let mut program = jpegauge(&format!("{command} --format json"));
            program.env("JPEGAUGE_INSTRUCTIONS", set).json(0)
        });
        assert!(baseline.len() >= 12);
        assert!(others.iter().all(|other| *other == baseline), "{command}");
    }
}
