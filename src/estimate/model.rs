//! The file of fitted numbers, which `python -m tools.fit` writes, and layers made of them.
//!
//! The file opens with lines of text: `jpegauge model` and the version; then the name, rows and
//! columns of each table; then an empty line. The tables follow in that order, row by row, as
//! little-endian `f32`. A table of outputs lists their names after its shape.

use crate::math::Lanes;

static MODEL: &[u8] = include_bytes!("model.bin");
const FIRST_LINE: &str = "jpegauge model 2";

pub type Table<const ROWS: usize, const COLUMNS: usize> = Box<[[f32; COLUMNS]; ROWS]>;

/// The table of that name, whose columns must have the names given.
///
/// # Panics
///
/// If the file, which is part of the program, does not match the code. Every test would show it.
pub fn table<const ROWS: usize, const COLUMNS: usize>(
    name: &str,
    columns: &[&str],
) -> Table<ROWS, COLUMNS> {
    find(MODEL, name, columns).unwrap_or_else(|| {
        panic!("the model has no {name} of {ROWS} by {COLUMNS} {columns:?}; it needs a refit")
    })
}

fn find<const ROWS: usize, const COLUMNS: usize>(
    file: &[u8],
    name: &str,
    columns: &[&str],
) -> Option<Table<ROWS, COLUMNS>> {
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

/// A layer in which every input feeds every output.
pub struct Dense<const INPUTS: usize, const OUTPUTS: usize> {
    weights: Table<INPUTS, OUTPUTS>,
    biases: Table<1, OUTPUTS>,
}

impl<const INPUTS: usize, const OUTPUTS: usize> Dense<INPUTS, OUTPUTS> {
    pub fn load(name: &str) -> Self {
        Self::with_outputs(name, &[])
    }

    pub fn with_outputs(name: &str, outputs: &[&str]) -> Self {
        Self { weights: table(name, outputs), biases: table(&format!("{name}.bias"), &[]) }
    }

    /// The inputs come in parts, which together must have the layer's length.
    #[inline(always)]
    pub fn apply(&self, parts: &[&[f32]]) -> [f32; OUTPUTS] {
        debug_assert_eq!(parts.iter().map(|part| part.len()).sum::<usize>(), INPUTS);
        let (mut sums, mut rows) = (self.biases[0], self.weights.iter());
        for part in parts {
            for (&input, row) in part.iter().zip(&mut rows) {
                for output in 0..OUTPUTS {
                    sums[output] += input * row[output];
                }
            }
        }
        sums
    }
}

/// A layer that treats 64 frequencies, or 64 sites, alike.
pub struct Shared<const INPUTS: usize, const OUTPUTS: usize>(Table<OUTPUTS, INPUTS>);

impl<const INPUTS: usize, const OUTPUTS: usize> Shared<INPUTS, OUTPUTS> {
    pub fn load(name: &str) -> Self {
        Self(table(name, &[]))
    }

    /// `bias` gives what each output starts from, and `then` is applied to each result.
    #[inline(always)]
    pub fn apply(
        &self,
        inputs: &[Lanes; INPUTS],
        bias: impl Fn(usize) -> Lanes,
        then: impl Fn(Lanes) -> Lanes,
    ) -> [Lanes; OUTPUTS] {
        let mut outputs = [[0.0; 64]; OUTPUTS];
        for (index, (output, weights)) in outputs.iter_mut().zip(self.0.iter()).enumerate() {
            let mut sums = bias(index);
            for (input, weight) in inputs.iter().zip(weights) {
                for lane in 0..64 {
                    sums[lane] += weight * input[lane];
                }
            }
            *output = then(sums);
        }
        outputs
    }
}

#[inline(always)]
pub fn rectified<const N: usize>(mut values: [f32; N]) -> [f32; N] {
    for value in &mut values {
        *value = if *value > 0.0 { *value } else { 0.0 };
    }
    values
}

#[inline(always)]
pub fn shifted(mut values: Lanes, by: f32) -> Lanes {
    values.iter_mut().for_each(|value| *value += by);
    values
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn a_table_is_found_only_under_its_version_shape_and_names() {
        let values = [1f32, 2.0, 3.0, 4.0, 5.0].map(f32::to_le_bytes);
        let file = |version| {
            let header = format!("jpegauge model {version}\na 1 1\nb 2 2 x y\n\n");
            [header.as_bytes(), values.as_flattened()].concat()
        };
        assert_eq!(*find(&file(2), "b", &["x", "y"]).unwrap(), [[2.0, 3.0], [4.0, 5.0]]);
        assert!(find::<2, 2>(&file(1), "b", &["x", "y"]).is_none());
        assert!(find::<2, 2>(&file(2), "b", &["y", "x"]).is_none());
        assert!(find::<1, 4>(&file(2), "b", &["x", "y"]).is_none());
        assert!(find::<1, 1>(&file(2), "c", &[]).is_none());
    }
}
