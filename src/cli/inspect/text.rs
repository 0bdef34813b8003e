//! The listing, for people.

use std::io::{self, Write};

use jpegauge::inspection::Listing;
use jpegauge::{Status, warning_meaning};

use crate::output::{Output, grid, printable};

pub fn write(out: &mut Output, listing: &Listing) -> io::Result<()> {
    write_frame(out, listing)?;
    write_condition(out, listing)?;
    write_components(out, listing)?;
    write_segments(out, listing)?;
    write_tables(out, listing)?;
    write_scans(out, listing)?;
    write_embedded(out, listing)?;
    write_spending(out, listing)
}

fn heading(out: &mut Output, title: &str, columns: &str) -> io::Result<()> {
    let (strong, faint) = (out.styles.strong, out.styles.faint);
    writeln!(out, "\n{strong}{title}{strong:#}")?;
    if columns.is_empty() { Ok(()) } else { writeln!(out, "{faint}{columns}{faint:#}") }
}

fn joined(indices: &[usize]) -> String {
    indices.iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}

fn write_frame(out: &mut Output, listing: &Listing) -> io::Result<()> {
    let strong = out.styles.strong;
    let kind: Vec<_> =
        [listing.process, listing.coding, listing.color, listing.subsampling.as_deref()]
            .into_iter()
            .flatten()
            .collect();
    writeln!(out, "{strong}{}{strong:#}", printable(listing.path.as_deref().unwrap_or_default()))?;
    writeln!(
        out,
        "  {} × {}, {}-bit, {}",
        listing.width,
        listing.height,
        listing.precision,
        kind.join(", ")
    )
}

fn write_condition(out: &mut Output, listing: &Listing) -> io::Result<()> {
    let error = out.styles.error;
    if listing.status == Status::Error {
        writeln!(out, "  {error}the scans cannot be read{error:#}")?;
    } else if listing.status == Status::Partial {
        let byte = listing.damage_offset.map(|offset| format!(" from byte {offset}"));
        let row = listing.damage_y.map(|row| format!(", at row {row} of {}", listing.height));
        writeln!(
            out,
            "  {error}damaged{}{}{error:#}",
            byte.unwrap_or_default(),
            row.unwrap_or_default()
        )?;
    }
    if let Some(extra @ 1..) = listing.extra_bytes {
        writeln!(out, "  {extra} bytes of scan data are left over after the last block")?;
    }
    listing.warnings.iter().try_for_each(|code| {
        writeln!(out, "  warning {code}: {}", warning_meaning(code).unwrap_or_default())
    })
}

fn write_components(out: &mut Output, listing: &Listing) -> io::Result<()> {
    heading(out, "Components", "  index   id  sampling  blocks")?;
    for (index, component) in listing.components.iter().enumerate() {
        let sampling = format!("{}x{}", component.horizontal_sampling, component.vertical_sampling);
        writeln!(
            out,
            "  {index:>5}  {:>3}  {sampling:>8}  {} × {}",
            component.id, component.block_columns, component.block_rows
        )?;
    }
    Ok(())
}

fn write_segments(out: &mut Output, listing: &Listing) -> io::Result<()> {
    heading(out, "Segments", "      offset  length  marker")?;
    for segment in &listing.segments {
        let name = format!("{:<6}{}", segment.marker, segment.label.as_deref().unwrap_or_default());
        writeln!(out, "  {:>10}  {:>6}  {}", segment.offset, segment.length, name.trim_end())?;
    }
    Ok(())
}

fn write_tables(out: &mut Output, listing: &Listing) -> io::Result<()> {
    for table in &listing.tables {
        let users = match &table.components[..] {
            [] => "unused".to_owned(),
            [only] => format!("used by component {only}"),
            several => format!("used by components {}", joined(several)),
        };
        heading(
            out,
            &format!(
                "Quantization table {} ({}-bit, at {}), {users}",
                table.id, table.bits, table.offset
            ),
            "",
        )?;
        let (styles, cells) =
            (out.styles, table.steps.as_flattened().iter().map(u16::to_string).collect::<Vec<_>>());
        grid(out, styles, &cells)?;
    }
    Ok(())
}

fn write_scans(out: &mut Output, listing: &Listing) -> io::Result<()> {
    heading(out, "Scans", "      offset  components  Ss  Se  Ah  Al  restart       bytes")?;
    let damaged = listing
        .damage_offset
        .and_then(|damage| listing.scans.iter().rposition(|scan| scan.offset as u64 <= damage));
    for (index, scan) in listing.scans.iter().enumerate() {
        write!(out, "  {:>10}  {:>10}", scan.offset, joined(&scan.components))?;
        for parameter in [
            scan.spectral_start,
            scan.spectral_end,
            scan.approximation_high,
            scan.approximation_low,
        ] {
            write!(out, "{parameter:>4}")?;
        }
        let mark = if damaged == Some(index) { "  the damage begins here" } else { "" };
        writeln!(out, "  {:>7}  {:>10}{mark}", scan.restart_interval, scan.bytes)?;
    }
    Ok(())
}

fn write_embedded(out: &mut Output, listing: &Listing) -> io::Result<()> {
    if !listing.embedded.is_empty() {
        heading(out, "Also in the file", "      offset      length  kind")?;
    }
    for item in &listing.embedded {
        let size =
            item.width.zip(item.height).map(|(width, height)| format!(", {width} × {height}"));
        writeln!(
            out,
            "  {:>10}  {:>10}  {}{}",
            item.offset,
            item.length,
            item.kind.replace('_', " "),
            size.unwrap_or_default()
        )?;
    }
    Ok(())
}

fn write_spending(out: &mut Output, listing: &Listing) -> io::Result<()> {
    let spent = &listing.bytes;
    heading(out, "Bytes", "")?;
    let parts = [
        (spent.scans, "scans"),
        (spent.metadata, "metadata"),
        (spent.headers, "tables and headers"),
        (spent.trailer, "after the picture"),
        (spent.total, "total"),
    ];
    for (bytes, name) in parts {
        writeln!(
            out,
            "  {bytes:>10}  {:>5.1}%  {name}",
            100.0 * bytes as f64 / spent.total as f64
        )?;
    }
    Ok(())
}
