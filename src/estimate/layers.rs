//! The networks' layers, and the file of weights that `python -m tools.fit` writes.
//!
//! The file opens with lines of text: `jpegauge model` and the version; then the name, rows and
//! columns of each matrix; then an empty line. The matrices follow in that order, row by row, as
//! little-endian `f32`. A matrix of outputs lists their names after its shape.

use jpegauge_parser::internals::vectorized;

use crate::math::Lanes;

static MODEL: &[u8] = include_bytes!("model.bin");
const FIRST_LINE: &str = "jpegauge model 3";

pub type Matrix<const ROWS: usize, const COLUMNS: usize> = Box<[[f32; COLUMNS]; ROWS]>;

/// The matrix of that name, whose columns must have the names given.
///
/// # Panics
///
/// If the file, which is part of the program, does not match the code. Every test would show it.
pub fn matrix<const ROWS: usize, const COLUMNS: usize>(
    name: &str,
    columns: &[&str],
) -> Matrix<ROWS, COLUMNS> {
    find(MODEL, name, columns).unwrap_or_else(|| {
        panic!("the model has no {name} of {ROWS} by {COLUMNS} {columns:?}; it needs a refit")
    })
}

fn find<const ROWS: usize, const COLUMNS: usize>(
    file: &[u8],
    name: &str,
    columns: &[&str],
) -> Option<Matrix<ROWS, COLUMNS>> {
    let (values, shape) = locate(file, name, columns)?;
    (shape == [ROWS, COLUMNS]).then_some(())?;
    let rows = values.as_chunks::<COLUMNS>().0.iter().map(|row| row.map(f32::from_le_bytes));
    rows.collect::<Box<[_]>>().try_into().ok()
}

fn locate<'a>(file: &'a [u8], name: &str, columns: &[&str]) -> Option<(&'a [[u8; 4]], [usize; 2])> {
    let (header, values) = file.split_at(memchr::memmem::find(file, b"\n\n")? + 2);
    let (mut lines, mut values) = (str::from_utf8(header).ok()?.lines(), values.as_chunks().0);
    (lines.next()? == FIRST_LINE).then_some(())?;
    for mut words in lines.map(str::split_ascii_whitespace) {
        let is_wanted = words.next()? == name;
        let shape: [usize; 2] = [words.next()?.parse().ok()?, words.next()?.parse().ok()?];
        let own = values.split_off(..shape[0] * shape[1])?;
        if is_wanted {
            return words.eq(columns.iter().copied()).then_some((own, shape));
        }
    }
    None
}

/// A fully connected layer.
pub struct Dense<const INPUTS: usize, const OUTPUTS: usize> {
    weights: Matrix<INPUTS, OUTPUTS>,
    biases: Matrix<1, OUTPUTS>,
}

impl<const INPUTS: usize, const OUTPUTS: usize> Dense<INPUTS, OUTPUTS> {
    pub fn load(name: &str) -> Self {
        Self::with_outputs(name, &[])
    }

    pub fn with_outputs(name: &str, outputs: &[&str]) -> Self {
        Self { weights: matrix(name, outputs), biases: matrix(&format!("{name}.bias"), &[]) }
    }

    /// The inputs come in parts, which together must have the layer's length.
    #[inline(never)]
    pub fn apply(&self, parts: &[&[f32]]) -> [f32; OUTPUTS] {
        debug_assert_eq!(parts.iter().map(|part| part.len()).sum::<usize>(), INPUTS);
        // Half of a ReLU's outputs are zero, and their rows need not be read.
        let (mut terms, mut count) = ([(0, 0.0); INPUTS], 0);
        let mut row = 0;
        for part in parts {
            for &input in *part {
                terms[count] = (row, input);
                (row, count) = (row + 1, count + usize::from(input.to_bits() != 0));
            }
        }
        add_rows(&self.biases[0], &self.weights[..], &terms[..count])
    }
}

/// Adds each row that `terms` names, times its factor. Layers of one width share this, and all share
/// [`add_lanes`], so each instruction set needs few copies.
#[inline(never)]
fn add_rows<const N: usize>(
    biases: &[f32; N],
    rows: &[[f32; N]],
    terms: &[(u16, f32)],
) -> [f32; N] {
    vectorized(
        #[inline(always)]
        || {
            let mut sums = *biases;
            for &(row, factor) in terms {
                let weights = &rows[usize::from(row)];
                for index in 0..N {
                    sums[index] += factor * weights[index];
                }
            }
            sums
        },
    )
}

/// A layer that applies the same weights to each of 64 frequencies or block pairs, like a 1×1
/// convolution.
pub struct Pointwise<const INPUTS: usize, const OUTPUTS: usize>(Matrix<OUTPUTS, INPUTS>);

impl<const INPUTS: usize, const OUTPUTS: usize> Pointwise<INPUTS, OUTPUTS> {
    pub fn load(name: &str) -> Self {
        Self(matrix(name, &[]))
    }

    /// Adds the weighted inputs to `sums`, and clips the results at `floor`; 0 makes it a ReLU.
    pub fn apply(&self, inputs: &[Lanes; INPUTS], sums: &mut [Lanes; OUTPUTS], floor: f32) {
        add_lanes(sums, self.0.as_flattened(), inputs, floor);
    }
}

#[inline(never)]
fn add_lanes(outputs: &mut [Lanes], weights: &[f32], inputs: &[Lanes], floor: f32) {
    vectorized(
        #[inline(always)]
        || {
            for (output, weights) in outputs.iter_mut().zip(weights.chunks_exact(inputs.len())) {
                let mut sums = *output;
                for (input, weight) in inputs.iter().zip(weights) {
                    for lane in 0..64 {
                        sums[lane] += weight * input[lane];
                    }
                }
                for lane in 0..64 {
                    output[lane] = if sums[lane] > floor { sums[lane] } else { floor };
                }
            }
        },
    );
}

/// Adds its own bias to all the lanes of each row.
#[inline(always)]
pub fn add_biases(rows: &mut [Lanes], biases: &[f32]) {
    for (row, bias) in rows.iter_mut().zip(biases) {
        row.iter_mut().for_each(|value| *value += bias);
    }
}

/// Sets all the lanes of each row to its own value.
#[inline(always)]
pub fn broadcast(rows: &mut [Lanes], values: &[f32]) {
    rows.iter_mut().zip(values).for_each(|(row, &value)| *row = [value; 64]);
}

pub fn relu<const N: usize>(mut values: [f32; N]) -> [f32; N] {
    for value in &mut values {
        *value = if *value > 0.0 { *value } else { 0.0 };
    }
    values
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn a_matrix_is_found_only_under_its_version_shape_and_names() {
        let values = [1f32, 2.0, 3.0, 4.0, 5.0].map(f32::to_le_bytes);
        let file = |version| {
            let header = format!("jpegauge model {version}\na 1 1\nb 2 2 x y\n\n");
            [header.as_bytes(), values.as_flattened()].concat()
        };
        assert_eq!(*find(&file(3), "b", &["x", "y"]).unwrap(), [[2.0, 3.0], [4.0, 5.0]]);
        assert!(find::<2, 2>(&file(2), "b", &["x", "y"]).is_none());
        assert!(find::<2, 2>(&file(3), "b", &["y", "x"]).is_none());
        assert!(find::<1, 4>(&file(3), "b", &["x", "y"]).is_none());
        assert!(find::<1, 1>(&file(3), "c", &[]).is_none());
    }
}
