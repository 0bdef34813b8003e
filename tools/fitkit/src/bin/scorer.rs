//! Gives the tools the true SSIMULACRA2 of many files against one original, which is prepared once.
//!
//! A request is three little-endian `u32` (1 for an original or 0 for a file, the width and the
//! height) and then the sRGB samples. Each file is answered with its score, as an `f64`.

use std::error::Error;
use std::io::{self, Read, Write};

use fast_ssim2::{PixelDescriptor, PixelSlice, Ssimulacra2Reference};

fn main() -> Result<(), Box<dyn Error>> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let (mut header, mut samples, mut original) = ([[0; 4]; 3], Vec::new(), None);
    while input.read_exact(header.as_flattened_mut()).is_ok() {
        let [is_original, width, height] = header.map(u32::from_le_bytes);
        let stride = 3 * width as usize;
        samples.resize(stride * height as usize, 0);
        input.read_exact(&mut samples)?;
        let picture = PixelSlice::new(&samples, width, height, stride, PixelDescriptor::RGB8_SRGB)?;
        if is_original == 1 {
            original = Some(Ssimulacra2Reference::new(&picture)?);
        } else {
            let score = original.as_ref().ok_or("no original came first")?.compare(&picture)?;
            output.write_all(&score.to_le_bytes())?;
            output.flush()?;
        }
    }
    Ok(())
}
