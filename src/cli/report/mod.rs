//! The `report` command: one HTML page that works offline. The page draws itself from JSON.

mod detail;

use std::io::Write;
use std::path::{Path, PathBuf};

use jpegauge::source::{Item, for_each_in_order};
use jpegauge::{Options, Record};
use minijinja::{Environment, Value, context};
use serde_json::json;

use crate::Exit;
use crate::batch::{BatchArgs, PixelArgs};
use crate::output::{check_destination, complain, write_atomically};
use detail::Detail;

/// The fields that the table and the charts need of every file.
const COLUMNS: [&str; 18] = [
    "path",
    "status",
    "error",
    "warnings",
    "width",
    "height",
    "bytes",
    "bits_per_pixel",
    "process",
    "psnr",
    "psnr_low",
    "psnr_high",
    "psnr_overall",
    "encoder",
    "quality",
    "quality_exact",
    "ijg_quality",
    "first_quality",
];

const SCRIPT: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/charts.js"),
    include_str!("page/set.js"),
    include_str!("page/file.js"),
    include_str!("page/main.js"),
);

#[derive(clap::Args)]
pub struct Args {
    /// The page to write
    #[arg(short, long, value_name = "OUT.html")]
    output: PathBuf,
    /// How many of the worst files get a preview, heat maps and histograms
    #[arg(long, value_name = "N", default_value_t = 20)]
    details: usize,
    #[command(flatten)]
    pixel: PixelArgs,
    #[command(flatten)]
    batch: BatchArgs,
}

/// A file that may get a [`Detail`].
struct Kept {
    index: usize,
    record: Record,
    item: Item,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let batch = args.batch.open(args.pixel.mode())?;
    let destination = check_destination(&args.output, &args.batch.named_paths())?;
    let (options, threads) = (batch.options(), batch.threads());
    let (mut rows, mut worst, mut exit, mut is_input) =
        (Vec::new(), Vec::<Kept>::new(), Exit::Done, false);
    batch.run(keep, |kept| {
        let (index, fields) = (rows.len(), json!(kept.record));
        rows.push(COLUMNS.map(|name| shortened(&fields[name])));
        is_input |= kept.item.path().file_name() == destination.file_name()
            && kept.item.path().canonicalize().is_ok_and(|path| path == destination);
        if let Some(error) = &kept.record.error {
            complain(format_args!("{}: {error}", kept.record.path.as_deref().unwrap_or_default()));
            exit = Exit::Failed;
            return Ok(());
        }
        let psnr = |kept: &Kept| kept.record.psnr_overall.unwrap_or(f64::INFINITY);
        worst.insert(
            worst.partition_point(|other| psnr(other) <= psnr(&kept)),
            Kept { index, ..kept },
        );
        worst.truncate(args.details);
        Ok(())
    })?;

    let mut details = Vec::new();
    let describe = |Kept { index, record, item }| {
        let bytes = item.bytes(&options).ok()?;
        Some(Detail::new(index, record, &bytes, &options))
    };
    for_each_in_order(worst.into_iter(), threads, describe, |detail| {
        details.extend(detail);
        anyhow::Ok(())
    })?;
    let page = render(&json!({ "columns": COLUMNS, "rows": rows, "details": details }))?;
    let inputs: &[&Path] = if is_input { &[&args.output] } else { &[] };
    write_atomically(&args.output, inputs, |out| Ok(out.write_all(page.as_bytes())?))?;
    Ok(exit)
}

fn keep(item: Item, options: &Options) -> Kept {
    Kept { index: 0, record: item.record(options), item }
}

/// Three decimals are more than the page shows, and a third of the bytes.
fn shortened(value: &serde_json::Value) -> serde_json::Value {
    match value.as_f64().filter(|_| value.is_f64()) {
        Some(number) => json!((1000.0 * number).round() / 1000.0),
        None => value.clone(),
    }
}

fn render(data: &serde_json::Value) -> anyhow::Result<String> {
    // Without a `<`, no name can end the script element or open a comment in it.
    let data = Value::from_safe_string(data.to_string().replace('<', "\\u003c"));
    let [style, script] = [include_str!("page/style.css"), SCRIPT]
        .map(|text| Value::from_safe_string(text.to_owned()));
    let context = context!(data, style, script, version => env!("CARGO_PKG_VERSION"));
    Ok(Environment::new().render_named_str("page.html", include_str!("page/page.html"), context)?)
}
