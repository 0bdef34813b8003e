//! The pictures that the sets are made from: those of some folders, or generated ones.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use image::imageops::{self, FilterType};
use image::{DynamicImage, RgbImage};

/// How many scenes stand in for a folder, and their side in pixels.
const GENERATED: usize = 24;
const GENERATED_SIDE: usize = 1024;

/// An endless round of pictures, the largest first.
pub struct Pictures {
    /// Empty for generated pictures.
    paths: Vec<PathBuf>,
}

impl Pictures {
    pub fn in_folders(folders: &[PathBuf]) -> Self {
        let with_area = |path| {
            let (width, height) = image::image_dimensions(&path).ok()?;
            Some((u64::from(width) * u64::from(height), path))
        };
        let paths = folders.iter().flat_map(|folder| files_under(folder));
        let mut found: Vec<_> = paths.filter_map(with_area).collect();
        assert_eq!(found.is_empty(), folders.is_empty(), "no lossless picture in {folders:?}");
        found.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        Self { paths: found.into_iter().map(|(_, path)| path).collect() }
    }

    /// Keeps the sets of different pictures apart.
    pub fn key(&self) -> String {
        if self.paths.is_empty() {
            return "generated".to_owned();
        }
        let mut hasher = DefaultHasher::new();
        self.paths.hash(&mut hasher);
        format!("{:016x}", hasher.finish())
    }

    /// Each picture once, up to `most` that are spread evenly over them.
    pub fn sample(&self, most: usize) -> impl Iterator<Item = RgbImage> {
        let count = self.count().min(most);
        (0..count).map(move |index| self.open(index * self.count() / count))
    }

    /// Fills each size with pictures at their own scale, row by row.
    pub fn mosaics(
        &self,
        sizes: impl IntoIterator<Item = (u32, u32)>,
    ) -> impl Iterator<Item = RgbImage> {
        let mut tiles = (0..self.count()).cycle().map(|index| self.open(index));
        sizes.into_iter().map(move |(width, height)| {
            let mut mosaic = RgbImage::new(width, height);
            let (mut x, mut y, mut row_height) = (0, 0, u32::MAX);
            while y < height {
                let tile = tiles.next().expect("the round is endless");
                imageops::replace(&mut mosaic, &tile, x.into(), y.into());
                (x, row_height) = (x + tile.width(), row_height.min(tile.height()));
                if x >= width {
                    (x, y, row_height) = (0, y + row_height, u32::MAX);
                }
            }
            mosaic
        })
    }

    fn count(&self) -> usize {
        if self.paths.is_empty() { GENERATED } else { self.paths.len() }
    }

    fn open(&self, index: usize) -> RgbImage {
        if let Some(path) = self.paths.get(index) {
            return image::open(path).expect("the picture is readable").into_rgb8();
        }
        let scene = testkit::dead_leaves(GENERATED_SIDE, GENERATED_SIDE, index as u64);
        let side = GENERATED_SIDE as u32;
        RgbImage::from_raw(side, side, scene.samples).expect("the scene has that size")
    }
}

/// Scaled to cover the size, and cropped to it.
pub fn fitted(picture: RgbImage, width: u32, height: u32) -> RgbImage {
    DynamicImage::from(picture).resize_to_fill(width, height, FilterType::Lanczos3).into_rgb8()
}

/// At any depth, in the order of their paths. Links to folders are not followed.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut found = Vec::new();
    for entry in entries.map(|entry| entry.expect("the folder is listed")) {
        match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            true => found.extend(files_under(&entry.path())),
            false => found.push(entry.path()),
        }
    }
    found.sort();
    found
}
