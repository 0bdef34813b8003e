//! The `coefficients` command: a NumPy `.npz` file of the quantized coefficients and tables.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use jpegauge::source::path_text;
use jpegauge_parser::{Coefficients, read_coefficients};
use rawzip::ZipArchiveWriter;

use crate::limits::LimitArgs;
use crate::output::{complain, write_atomically};
use crate::{Exit, input};

#[derive(clap::Args)]
pub struct Args {
    /// A JPEG file, or - for standard input
    file: PathBuf,
    /// The file to write, or - for standard output: for each component N, coefficients_N (int16; block row, block column,
    /// v, u) and table_N (uint16; v, u)
    #[arg(short, long, value_name = "OUT.npz")]
    output: PathBuf,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let (name, limits) = (path_text(&args.file), args.limits.limits());
    let bytes = input::read_one(&args.file, &limits)?;
    let picture =
        read_coefficients(&bytes, &limits).map_err(jpegauge::Error::from).context(name.clone())?;
    if input::is_dash(&args.output) {
        ensure!(
            !io::stdout().is_terminal(),
            "an .npz file is not text; send it to a file or a pipe"
        );
        write_npz(BufWriter::new(io::stdout().lock()), &picture)?;
    } else {
        write_atomically(&args.output, &[&args.file], |file| write_npz(file, &picture))?;
    }
    if !picture.warnings.is_empty() {
        let codes: Vec<_> = picture.warnings.iter().map(|warning| warning.code()).collect();
        complain(format_args!("{name}: warning: {}", codes.join(", ")));
    }
    Ok(Exit::Done)
}

fn write_npz(file: impl Write, picture: &Coefficients) -> anyhow::Result<()> {
    let mut archive = ZipArchiveWriter::new(file);
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    let is_damaged = picture.warnings.iter().any(|warning| warning.is_damage());
    for (index, plane) in picture.planes.iter().enumerate() {
        let mut add = |name: &str, dtype: &str, shape: &str, data: &[u8]| -> anyhow::Result<()> {
            let (mut member, settings) =
                archive.new_file(&*format!("{name}_{index}.npy")).start()?;
            let mut content = settings.wrap(&mut member);
            content.write_all(&npy_header(&format!("{order}{dtype}"), shape))?;
            content.write_all(data)?;
            let (_, written) = content.finish()?;
            member.finish(written)?;
            Ok(())
        };
        let blocks = format!("{}, {}", plane.block_rows, plane.block_columns);
        add("coefficients", "i2", &format!("{blocks}, 8, 8"), bytemuck::cast_slice(&plane.blocks))?;
        add("table", "u2", "8, 8", bytemuck::cast_slice(&plane.steps))?;
        if is_damaged {
            add("decoded", "b1", &blocks, bytemuck::cast_slice(&plane.decoded))?;
        }
    }
    Ok(archive.finish()?.flush()?)
}

/// Version 1.0 of the `.npy` format: a Python literal, padded so that the data is aligned.
/// The `npyz` crate would write it too, but it brings C code into the binary.
fn npy_header(dtype: &str, shape: &str) -> Vec<u8> {
    const LENGTH: u16 = 128 - 10;
    let literal = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({shape})}}");
    let padded = format!("{literal:<width$}\n", width = usize::from(LENGTH) - 1);
    [b"\x93NUMPY\x01\x00", &LENGTH.to_le_bytes()[..], padded.as_bytes()].concat()
}
