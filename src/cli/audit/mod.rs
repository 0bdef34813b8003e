//! The `audit` command: files against a policy.

mod policy;
mod printer;
mod summary;

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Context;
use jpegauge::audit::Summary;
use jpegauge::source::{Gate, IgnoreList, path_text};

use crate::batch::{BatchArgs, PixelArgs};
use crate::output::{Format, complain, complain_of};
use crate::{Exit, input};
use policy::PolicyArgs;
use printer::{Listed, Printer};

#[derive(clap::Args)]
pub struct Args {
    /// How to write the results; other than text, each file's record with its verdict
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Give a row for each file with only these fields, in this order: those of the record, verdict
    /// and broken_rules
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', conflicts_with_all = ["summary", "list"])]
    fields: Vec<String>,
    /// Write the summary alone, in that format
    #[arg(long, conflicts_with = "list")]
    summary: bool,
    /// Print only the paths of these files; error is for those that cannot be read, as in fail,error
    #[arg(long, value_enum, value_delimiter = ',', conflicts_with = "format")]
    list: Vec<Listed>,
    /// End each listed path with NUL, for xargs -0
    #[arg(short = '0', long, requires = "list")]
    null: bool,
    /// Let the files in this list neither pass nor fail: paths as --list prints them, or patterns
    #[arg(long, value_name = "LIST")]
    ignore: Vec<PathBuf>,
    #[command(flatten)]
    pixel: PixelArgs,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    policy: PolicyArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut gate = Gate::new(args.policy.policy()?);
    input::check_dashes(
        args.batch.named_paths().into_iter().chain(args.ignore.iter().map(PathBuf::as_path)),
    )?;
    for list in &args.ignore {
        read_ignored(list, &mut gate.ignored).with_context(|| path_text(list))?;
    }
    tell_of_absent(&gate.ignored);
    let mut batch = args.batch.open(args.pixel.mode())?;
    batch.products = gate.policy.products();
    let mut printer = Some(match &args.list[..] {
        [] if args.summary => Printer::Summary(args.format),
        [] if args.fields.is_empty() => Printer::of_files(args.format)?,
        [] => Printer::of_fields(args.format, &args.fields)?,
        listed => Printer::of_paths(listed, args.null),
    });
    let (has_rules, mut summary) = (!gate.policy.is_empty(), Summary::default());
    let judged = batch.run(
        |item, options| (gate.judge(&item, options), item.path().to_owned()),
        |(audited, path)| {
            if !audited.is_ignored {
                complain_of(&audited.record);
            }
            summary.add(&audited);
            // When nobody reads on, the status is still owed: the files are judged until one fails.
            match printer.as_mut().map(|printer| printer.write(&path, &audited)) {
                Some(Err(error)) if has_rules && is_closed_pipe(&error) => printer = None,
                Some(written) => return written,
                None => {}
            }
            if summary.failed > 0 { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
        },
    );
    match judged
        .and_then(|()| printer.map_or(Ok(()), |printer| printer.finish(&summary, has_rules)))
    {
        Err(error) if !(has_rules && is_closed_pipe(&error)) => Err(error.into()),
        Err(_) if summary.failed > 0 => Ok(Exit::PolicyBroken),
        _ if summary.unreadable > 0 => Ok(Exit::Failed),
        _ if summary.failed > 0 => Ok(Exit::PolicyBroken),
        _ => Ok(Exit::Done),
    }
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

fn read_ignored(list: &Path, ignored: &mut IgnoreList) -> anyhow::Result<()> {
    Ok(ignored.read(input::open(list)?, list.parent().unwrap_or(Path::new("")))?)
}

fn tell_of_absent(ignored: &IgnoreList) {
    match ignored.absent() {
        [] => {}
        [only] => {
            complain(format_args!("--ignore names a file that is not there: {}", path_text(only)))
        }
        [first, rest @ ..] => complain(format_args!(
            "--ignore names {} files that are not there, such as {}",
            1 + rest.len(),
            path_text(first)
        )),
    }
}
