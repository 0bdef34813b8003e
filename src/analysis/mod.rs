//! One file's analysis, as a value. Each stage runs when it is first needed, and only once.

mod decoding;
#[cfg(feature = "source")]
mod headers;
mod pixels;
mod stages;

use std::fmt;
use std::sync::OnceLock;

use jpegauge_parser::{Structure, parse};

use crate::estimate::{DecodedFile, Estimate, Forecast};
use crate::history::{EarlierSave, History};
use crate::metadata::{Metadata, Orientation};
use crate::record::Stages;
use crate::sparse::SparsePlane;
use crate::{
    Error, ErrorKind, Fields, LambdaTable, Options, Record, estimate, history, lambda, pixel,
};
pub use decoding::Product;
use decoding::Products;
pub(crate) use decoding::{Decoded, Tiles};

/// Analyzes a file with the default [`Options`].
///
/// A file that cannot be read gives a record with [`Status::Error`](crate::Status::Error).
pub fn analyze(bytes: &[u8]) -> Record {
    analyze_with(bytes, &Options::default())
}

/// Analyzes a file. A PNG, BMP, TIFF, PNM or WebP picture takes the pixel path by itself.
pub fn analyze_with(bytes: &[u8], options: &Options) -> Record {
    try_analyze(bytes, options)
        .unwrap_or_else(|error| Record { bytes: Some(bytes.len() as u64), ..error.into() })
}

/// [`analyze_with`] for callers that want the error itself.
///
/// # Errors
///
/// If the bytes are no picture, are broken before the picture begins, or are past one of the
/// [`Limits`](crate::Limits); [`Error::kind`] tells which. Damage that leaves part of a picture is
/// no error.
pub fn try_analyze(bytes: &[u8], options: &Options) -> Result<Record, Error> {
    Analysis::new(bytes, options)?.record()
}

/// Fits every frequency of every component of a JPEG.
///
/// # Errors
///
/// If the bytes are no JPEG with DCT coefficients, are broken before the picture begins, or are past
/// one of the limits.
pub fn lambda_table(bytes: &[u8], options: &Options) -> Result<LambdaTable, Error> {
    Analysis::new(bytes, options)?.lambda_table()
}

/// The analysis of one picture, for when you want more than one result of it.
///
/// Making it reads the headers. Every other stage runs when a result first needs it, and is kept.
///
/// ```
/// # std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
/// use jpegauge::{Analysis, Options, Product};
///
/// let bytes = std::fs::read("corpus/leaves-q92.jpg")?;
/// let analysis = Analysis::new(&bytes, &Options::default())?
///     .prepared_for(&[Product::LambdaTable, Product::Advice]);
///
/// // The file is decoded once for all three.
/// assert_eq!(analysis.record()?.quality, Some(92.0));
/// assert_eq!(analysis.lambda_table()?.rows.len(), 3 * 64);
/// assert!(analysis.advice(70.0)?.saved_bytes > Some(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Analysis<'a> {
    input: Input<'a>,
    /// The headers. A bitmap has the error that says what it is instead.
    structure: Result<Structure<'a>, Error>,
    options: Options,
    expected: Products,
    /// Whether the picture was cut out of a larger file, and so from its attachments.
    is_excerpt: bool,
    /// By the product that the pass was started for.
    passes: [OnceLock<Result<Decoded, Error>>; Product::COUNT],
    /// The pass that keeps the counts alone.
    counting_pass: OnceLock<Result<Decoded, Error>>,
    history: OnceLock<Option<History>>,
    estimate: OnceLock<Estimate>,
    record: OnceLock<Result<Record, Error>>,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "source"), expect(dead_code, reason = "bytes are always a whole file"))]
enum Input<'a> {
    File(&'a [u8]),
    /// A file of which only the headers have been read.
    Start {
        length: u64,
    },
    Tiles {
        tiles: &'a dyn Tiles,
        length: u64,
    },
}

impl<'a> Analysis<'a> {
    /// Starts on a JPEG, or on a PNG, BMP, TIFF, PNM or WebP picture, which has a record alone.
    ///
    /// # Errors
    ///
    /// If the bytes are no picture, or a JPEG's headers are broken or past one of the limits.
    pub fn new(bytes: &'a [u8], options: &Options) -> Result<Self, Error> {
        let structure = parse(bytes, &options.limits);
        match structure.map_err(|error| Error::from(error).worded_for(options.caller)) {
            Err(error) if !pixel::is_bitmap(bytes) => Err(error),
            structure => Ok(Self::of(Input::File(bytes), structure, options)),
        }
    }

    /// Says which products will be asked for, so that one pass of the decoder serves them all.
    /// Without it the results are the same, but a later product may need a pass of its own.
    #[must_use]
    pub fn prepared_for(self, products: &[Product]) -> Self {
        Self { expected: products.iter().copied().fold(self.expected, Products::with), ..self }
    }

    /// What [`try_analyze`] gives.
    ///
    /// # Errors
    ///
    /// If the picture's data cannot be decoded at all, or is past one of the limits.
    pub fn record(&self) -> Result<Record, Error> {
        self.record.get_or_init(|| self.record_from(Stages::ALL)).clone()
    }

    /// The record with `fields` alone, for which only the stages that they need are run. The others
    /// are empty, so [`Record::status`] tells of damage only if it is among `fields`.
    ///
    /// # Errors
    ///
    /// As [`Analysis::record`] fails, if a stage that runs meets the cause.
    pub fn record_of(&self, fields: &Fields) -> Result<Record, Error> {
        Ok(fields.keep(self.record_from(fields.stages())?))
    }

    /// What [`lambda_table`] gives.
    ///
    /// # Errors
    ///
    /// If the picture has no DCT coefficients, or as [`Analysis::record`] fails.
    pub fn lambda_table(&self) -> Result<LambdaTable, Error> {
        let decoded_file = self.decoded_file(Product::LambdaTable)?;
        let earlier = self.earlier_saves()?;
        let errors = |component| estimate::frequency_errors(&decoded_file, component, earlier);
        Ok(lambda::table_of(
            decoded_file.frame,
            decoded_file.statistics,
            decoded_file.condition,
            errors,
        ))
    }

    /// `page` has the headers of the whole picture, which takes `length` bytes.
    #[cfg(feature = "source")]
    pub(crate) fn of_tiles(
        tiles: &'a dyn Tiles,
        page: Structure<'a>,
        length: u64,
        options: &Options,
    ) -> Self {
        Self::of(Input::Tiles { tiles, length }, Ok(page), options)
    }

    #[cfg(feature = "source")]
    pub(crate) fn with_excerpt(self, is_excerpt: bool) -> Self {
        Self { is_excerpt, ..self }
    }

    /// For a picture whose container says that its three components are neither RGB nor YCbCr.
    #[cfg(feature = "source")]
    pub(crate) fn in_other_colors(mut self) -> Self {
        if let Ok(Structure { frame, .. }) = &mut self.structure
            && frame.components.len() == 3
        {
            frame.color = jpegauge_parser::Color::Unknown;
        }
        self
    }

    /// The estimates that the same picture would get with other steps and coefficients.
    pub(crate) fn of_other_planes(&self, planes: &[SparsePlane]) -> Self {
        let structure = self.structure.clone().map(|mut structure| {
            let pattern = structure.tables.first().cloned();
            structure.tables = pattern.into_iter().cycle().take(planes.len()).collect();
            let components = structure.frame.components.iter_mut().zip(&mut structure.tables);
            for (index, (component, table)) in components.enumerate() {
                (component.table, table.steps) = (Some(index), planes[index].steps);
            }
            structure
        });
        let pass = structure.as_ref().map(|structure| Decoded::of_planes(structure, planes));
        let pass = OnceLock::from(pass.map_err(Error::clone));
        let mut analysis = Self::of(self.input, structure, &self.options);
        analysis.passes[Product::Record as usize] = pass;
        analysis
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// In bytes.
    pub(crate) fn length(&self) -> u64 {
        match self.input {
            Input::File(bytes) => bytes.len() as u64,
            Input::Start { length } | Input::Tiles { length, .. } => length,
        }
    }

    pub(crate) fn structure(&self) -> Result<&Structure<'a>, Error> {
        self.structure.as_ref().map_err(Error::clone)
    }

    /// How the Exif metadata says to turn the picture.
    pub(crate) fn orientation(&self) -> Orientation {
        self.structure().map(|structure| Metadata::of(structure).orientation()).unwrap_or_default()
    }

    /// The bytes and the headers, for what needs a JPEG that is a file of its own.
    pub(crate) fn jpeg_file(&self) -> Result<(&'a [u8], &Structure<'a>), Error> {
        match self.input {
            Input::File(bytes) => Ok((bytes, self.structure()?)),
            Input::Start { .. } => Err(Error::new(ErrorKind::Truncated, "only its start is read")),
            Input::Tiles { .. } => {
                Err(Error::new(ErrorKind::Unsupported, "a TIFF page is no JPEG file of its own"))
            }
        }
    }

    /// A pass that has kept what `product` needs.
    pub(crate) fn decoded(&self, product: Product) -> Result<&Decoded, Error> {
        self.pass(Some(product))
    }

    /// The saves that were found on the file's own grid, the earliest first.
    pub(crate) fn earlier_saves(&self) -> Result<&[EarlierSave], Error> {
        Ok(self.history()?.map_or(&[], |history| &history.earlier))
    }

    /// From the coefficients alone.
    pub(crate) fn estimate(&self) -> Result<&Estimate, Error> {
        let (decoded_file, earlier) = (self.decoded_file(Product::Record)?, self.earlier_saves()?);
        Ok(self.estimate.get_or_init(|| estimate::of_file(&decoded_file, earlier)))
    }

    /// `None` if there is no estimate.
    pub(crate) fn forecast(&self) -> Option<Forecast> {
        Forecast::new(&self.decoded_file(Product::Record).ok()?, self.earlier_saves().ok()?)
    }

    fn of(input: Input<'a>, structure: Result<Structure<'a>, Error>, options: &Options) -> Self {
        Self {
            input,
            structure,
            options: options.clone(),
            expected: Products::default(),
            is_excerpt: false,
            passes: Default::default(),
            counting_pass: OnceLock::new(),
            history: OnceLock::new(),
            estimate: OnceLock::new(),
            record: OnceLock::new(),
        }
    }

    /// A pass that has kept at least the histograms.
    fn counted(&self) -> Result<&Decoded, Error> {
        self.pass(None)
    }

    fn pass(&self, product: Option<Product>) -> Result<&Decoded, Error> {
        let structure = self.structure()?;
        let serves = |pass: &&Result<Decoded, Error>| match (pass, product) {
            (Ok(decoded), Some(product)) => decoded.products.contains(product),
            _ => true,
        };
        let products = product.into_iter().fold(self.expected, Products::with);
        let decode = || match self.input {
            Input::Tiles { tiles, .. } => {
                Decoded::of_tiles(tiles, structure, products, &self.options)
            }
            _ => Decoded::of_file(self.jpeg_file()?.1, products, &self.options),
        };
        let own = product.map_or(&self.counting_pass, |product| &self.passes[product as usize]);
        let pass = self.passes.iter().filter_map(OnceLock::get).find(serves);
        self.worded(pass.unwrap_or_else(|| own.get_or_init(decode)).as_ref().map_err(Error::clone))
    }

    fn history(&self) -> Result<Option<&History>, Error> {
        let statistics = self.decoded(Product::Record)?.dct_statistics()?;
        Ok(self.history.get_or_init(|| history::of(statistics)).as_ref())
    }

    fn decoded_file(&self, product: Product) -> Result<DecodedFile<'_>, Error> {
        let (frame, decoded) = (&self.structure()?.frame, self.decoded(product)?);
        Ok(DecodedFile {
            frame,
            statistics: decoded.dct_statistics()?,
            condition: &decoded.condition,
        })
    }

    fn worded<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| error.worded_for(self.options.caller))
    }
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Analysis").field("bytes", &self.length()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(analysis: &Analysis) -> usize {
        analysis.passes.iter().filter_map(OnceLock::get).count()
    }

    #[test]
    fn stages_wait_until_they_are_needed_and_one_pass_serves_all_that_was_announced() {
        let bytes = include_bytes!("../../corpus/leaves-q45-then-q95.jpg");
        let start = || Analysis::new(bytes, &Options::default()).unwrap();
        let all = |each: &Analysis| (each.record(), each.lambda_table(), each.advice(60.0));

        let prepared = start().prepared_for(&[Product::LambdaTable, Product::Advice]);
        assert_eq!(passes(&prepared), 0);
        prepared.lambda_table().unwrap();
        assert!(prepared.estimate.get().is_none());

        let unprepared = start();
        assert_eq!(all(&prepared), all(&unprepared));
        assert_eq!((passes(&prepared), passes(&unprepared)), (1, 3));
    }

    #[test]
    fn fields_run_the_stages_that_they_need_and_no_others() {
        let bytes = include_bytes!("../../corpus/leaves-q45-then-q95.jpg");
        let stages_for = |names: &str| {
            let analysis = Analysis::new(bytes, &Options::default()).unwrap();
            analysis.record_of(&names.parse().unwrap()).unwrap();
            let Analysis { counting_pass, history, estimate, .. } = &analysis;
            let has_run = [
                ("counts", counting_pass.get().is_some()),
                ("sample", passes(&analysis) > 0),
                ("history", history.get().is_some()),
                ("estimate", estimate.get().is_some()),
            ];
            Vec::from_iter(has_run.into_iter().filter(|stage| stage.1).map(|stage| stage.0))
        };
        assert_eq!(stages_for("error,height,encoder,quality,claimed_camera"), [""; 0]);
        assert_eq!(stages_for("status,npsnr,wang_score"), ["counts"]);
        assert_eq!(stages_for("npsnr,warnings"), ["sample"]);
        assert_eq!(stages_for("npsnr,saves"), ["sample", "history"]);
        assert_eq!(stages_for("npsnr,psnr"), ["sample", "history", "estimate"]);
    }
}
