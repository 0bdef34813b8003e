//! The `evaluate` command: how well each metric agrees with given scores.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use jpegauge::agreement::{Agreement, ScoredFile, evaluate, plot, read_scores};
use jpegauge::source::{Item, for_each_in_order, path_text};

use crate::batch::thread_count;
use crate::limits::LimitArgs;
use crate::output::{Format, Output, complain_of, is_standard_output, number, write_file};
use crate::{Exit, input};

#[derive(clap::Args)]
pub struct Args {
    /// A table with the columns file, score and perhaps score_std; paths are relative to it
    #[arg(value_name = "SCORES.csv")]
    scores: PathBuf,
    /// How to write the results
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Draw the scores against each metric; with -, the drawing alone goes to standard output
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut options = args.limits.options();
    options.pixel = true;
    let (name, folder) = (path_text(&args.scores), args.scores.parent().unwrap_or(Path::new("")));
    let list =
        read_scores(&input::read_one(&args.scores, &options.limits)?, folder).context(name)?;
    let is_svg =
        |plot: &PathBuf| plot.extension().is_none_or(|kind| kind.eq_ignore_ascii_case("svg"));
    ensure!(
        args.plot.iter().all(is_svg),
        "the plot is an SVG drawing; give it a name that ends in .svg"
    );

    let (mut records, mut exit) = (Vec::new(), Exit::Done);
    let analyze = |scored: &ScoredFile| Item::file(&scored.path).record(&options);
    for_each_in_order(list.iter(), thread_count(args.jobs), analyze, |record| {
        exit = exit.max(complain_of(&record));
        records.push(record);
        anyhow::Ok(())
    })?;
    let agreements = evaluate(records.iter().zip(list.iter().map(|scored| scored.score)));

    if let Some(path) = &args.plot {
        let inputs: Vec<_> =
            list.iter().map(|scored| &*scored.path).chain([&*args.scores]).collect();
        write_file(path, &inputs, plot(&agreements).as_bytes())?;
        if is_standard_output(path) {
            return Ok(exit);
        }
    }
    args.format.write_all(&agreements, &Agreement::default(), write_table)?;
    Ok(exit)
}

fn write_table(out: &mut Output, agreements: &[Agreement]) -> io::Result<()> {
    let strong = out.styles.strong;
    writeln!(
        out,
        "{strong}metric           files  Pearson   fitted Spearman     RMSE outliers  with the score it{strong:#}"
    )?;
    for each in agreements {
        write!(out, "{:<15}{:>7}", each.metric, each.files)?;
        for figure in
            [each.pearson, each.pearson_fitted, each.spearman, each.rmse, each.outlier_ratio]
        {
            write!(out, "{:>9}", number(figure, 3))?;
        }
        writeln!(
            out,
            "  {}",
            each.direction.map_or("-", |sign| if sign > 0 { "rises" } else { "falls" })
        )?;
    }
    Ok(())
}
