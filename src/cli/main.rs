//! The command line: flags and printing, over the library.
//!
//! `python/cli` builds this file as a module, so what the others use of it is `pub(crate)`.

pub(crate) mod advise;
pub(crate) mod allocator;
pub(crate) mod analyze;
pub(crate) mod audit;
pub(crate) mod batch;
pub(crate) mod coefficients;
pub(crate) mod compare;
pub(crate) mod evaluate;
pub(crate) mod generate;
pub(crate) mod hints;
pub(crate) mod input;
pub(crate) mod inspect;
pub(crate) mod interrupt;
pub(crate) mod lambda;
pub(crate) mod limits;
pub(crate) mod map;
pub(crate) mod output;
pub(crate) mod report;
pub(crate) mod shrink;
#[cfg(any(windows, test))]
pub(crate) mod wildcards;

use std::ffi::OsString;
use std::io::{self, Write};
use std::iter::once;
use std::process::ExitCode;

use anyhow::bail;
use clap::{Args, CommandFactory, Parser, Subcommand};
use jpegauge::Caller;

const EXAMPLES: &str = "\
Examples:
  jpegauge photo.jpg                          what one file lost
  jpegauge photos/ --format csv               a row for each JPEG in a folder
  jpegauge photos/ --fields path,quality      only these columns, and only their work
  jpegauge lambda photo.jpg                   the Laplacian fit of each frequency
  jpegauge audit site/ --min-ssimulacra2 70   which files look bad
  jpegauge shrink photos/ -o smaller/         the smallest files that still look right
  jpegauge map photo.jpg -o map.png           where in the picture the loss lies
  jpegauge report photos/ -o report.html      a page to look at

Exit status: 0 done, 1 a policy was broken, 2 wrong usage or a file could not be analyzed.";

/// Tells how much a JPEG lost, without the original and without decoding a pixel.
#[derive(Parser)]
#[command(name = "jpegauge", version, after_help = EXAMPLES)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    analyze: analyze::Args,
}

// Building only the chosen command's flags shortens the start.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Tell how each file looks, what it lost and who wrote it (the default)
    Analyze(analyze::Args),
    /// Give the Laplacian fit of each component and frequency
    Lambda(lambda::Args),
    /// Sum up a set, and check its files against your rules
    Audit(audit::Args),
    /// Tell which libjpeg quality would make files smaller without it showing
    Advise(advise::Args),
    /// Write smaller JPEGs that still look right
    Shrink(shrink::Args),
    /// Show where the loss lies, and which regions lack an earlier save
    Map(map::Args),
    /// List the segments, tables and scans of a file
    Inspect(inspect::Args),
    /// Write the quantized coefficients to a NumPy .npz file
    Coefficients(coefficients::Args),
    /// Measure a file against its original
    Compare(compare::Args),
    /// Measure how well each metric agrees with given scores
    Evaluate(evaluate::Args),
    /// Write an HTML page about files
    Report(report::Args),
    /// Print shell completions or the man page
    Generate(generate::Args),
}

/// The exit status. Of two outcomes, the greater is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Done = 0,
    PolicyBroken = 1,
    Failed = 2,
}

fn run(arguments: &[OsString]) -> anyhow::Result<Exit> {
    let cli = Cli::try_parse_from(once(&"jpegauge".into()).chain(arguments));
    let may_be_a_slip =
        cli.as_ref().map_or_else(clap::Error::use_stderr, |cli| cli.command.is_none());
    if may_be_a_slip && let Some(hint) = hints::for_arguments(&Cli::command(), arguments) {
        bail!(hint);
    }
    let audit = || audit::Args::augment_args(clap::Command::new("audit"));
    if let Err(error) = &cli
        && let Some(hint) = hints::for_rule(error, &audit(), arguments)
    {
        bail!(hint);
    }
    let cli = cli.unwrap_or_else(|error| error.exit());
    jpegauge::source::check_environment()?;
    match &cli.command.unwrap_or(Command::Analyze(cli.analyze)) {
        Command::Analyze(args) => analyze::run(args),
        Command::Lambda(args) => lambda::run(args),
        Command::Audit(args) => audit::run(args),
        Command::Advise(args) => advise::run(args),
        Command::Shrink(args) => shrink::run(args),
        Command::Map(args) => map::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Coefficients(args) => coefficients::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Evaluate(args) => evaluate::run(args),
        Command::Report(args) => report::run(args),
        Command::Generate(args) => generate::run(args),
    }
}

fn main() -> ExitCode {
    ExitCode::from(status_of(&Vec::from_iter(std::env::args_os().skip(1))))
}

/// Runs the program on the `arguments` that follow its name. The Python package's command calls this.
pub fn status_of(arguments: &[OsString]) -> u8 {
    #[cfg(windows)]
    let arguments = &wildcards::expanded(arguments);
    let exit = run(arguments).unwrap_or_else(|error| {
        if error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        {
            return Exit::Done;
        }
        output::complain(error.chain().map(in_terms_of_flags).collect::<Vec<_>>().join(": "));
        Exit::Failed
    });
    // Only a Rust program does this by itself.
    let _ = io::stdout().flush();
    exit as u8
}

fn in_terms_of_flags(cause: &(dyn std::error::Error + 'static)) -> String {
    match cause.downcast_ref::<jpegauge::Error>() {
        Some(error) => error.clone().worded_for(Caller::CommandLine).to_string(),
        None => cause.to_string(),
    }
}
