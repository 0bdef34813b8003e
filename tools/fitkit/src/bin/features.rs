//! Gives the fitting tool the model's inputs, from the product's own code.
//!
//! Reads JPEG files from standard input, each after its length. Writes three lists of `f32` for
//! each, again after their lengths. Lengths are `u32`, and all is little-endian.

use std::error::Error;
use std::io::{self, BufWriter, Read, Write};

fn main() -> Result<(), Box<dyn Error>> {
    let (mut input, mut output) = (io::stdin().lock(), BufWriter::new(io::stdout().lock()));
    let mut length = [0; 4];
    while input.read_exact(&mut length).is_ok() {
        let mut file = vec![0; u32::from_le_bytes(length) as usize];
        input.read_exact(&mut file)?;
        for list in jpegauge::internals::model_inputs(&file)? {
            output.write_all(&(list.len() as u32).to_le_bytes())?;
            list.iter().try_for_each(|value| output.write_all(&value.to_le_bytes()))?;
        }
    }
    Ok(output.flush()?)
}
