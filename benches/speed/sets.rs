//! The files to time, made once and kept in the build folder.

use std::path::{Path, PathBuf};

use image::RgbImage;
use jpegauge::Status;
use tempfile::TempDir;
use testkit::Rgb;
use testkit::libjpeg::{Layout, Settings, encode, transcode};

use crate::pictures::{Pictures, files_under, fitted};
use crate::programs::Programs;

/// The most pictures that a set of small files takes.
const SMALL_PICTURES: usize = 300;

/// The most files that are taken from a folder. More would only make a round longer.
const MOST_FILES: usize = 2000;

pub struct Set {
    pub name: String,
    pub folder: PathBuf,
    _copies: Option<TempDir>,
}

impl Set {
    /// Copies of the JPEGs under a folder, at any depth, so that both programs see the same files.
    /// Those that either fails on or finds damaged are left out, and counted.
    pub fn of_folder(folder: &Path, programs: &Programs) -> Self {
        let name = std::path::absolute(folder).expect("the folder has a name");
        let name = name.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let copies = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("there is room");
        let (paths, mut kept) = (files_under(folder), 0);
        let sample = paths.iter().step_by(paths.len().div_ceil(MOST_FILES).max(1));
        for path in sample.clone() {
            let bytes = std::fs::read(path).unwrap_or_default();
            if jpegauge::analyze(&bytes).status == Status::Ok && programs.libjpeg_reads(path) {
                std::fs::write(copies.path().join(format!("{kept}.jpg")), bytes)
                    .expect("there is room");
                kept += 1;
            }
        }
        assert!(kept > 0, "{} has no sound JPEG", folder.display());
        let (tried, all) = (sample.count(), paths.len());
        println!("{name}: of {all} files, {tried} were tried and {kept} are sound JPEGs.\n");
        Self { name, folder: copies.path().to_owned(), _copies: Some(copies) }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        let entries = self.folder.read_dir().expect("the set exists");
        entries.map(|entry| entry.expect("the set is listed").path()).collect()
    }

    pub fn read(&self) -> Vec<Vec<u8>> {
        self.paths().iter().map(|path| std::fs::read(path).expect("the set is readable")).collect()
    }

    pub fn bytes(&self) -> u64 {
        self.paths().iter().map(|path| path.metadata().expect("the set is readable").len()).sum()
    }

    fn made(name: &str, pictures: &Pictures, files: impl Iterator<Item = Vec<u8>>) -> Self {
        let sets = Path::new(env!("CARGO_TARGET_TMPDIR")).join(pictures.key());
        let folder = sets.join(name.to_lowercase().replace(',', "").replace(' ', "-"));
        if !folder.exists() {
            let unfinished = folder.with_extension("part");
            std::fs::create_dir_all(&unfinished).expect("the build folder is writable");
            for (index, file) in files.enumerate() {
                std::fs::write(unfinished.join(format!("{index}.jpg")), file)
                    .expect("there is room");
            }
            std::fs::rename(unfinished, &folder).expect("the build folder is writable");
        }
        Self { name: name.to_owned(), folder, _copies: None }
    }
}

fn saved(picture: &RgbImage, settings: Settings) -> Vec<u8> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    encode(&Rgb { width, height, samples: picture.to_vec() }, settings)
}

/// As `cjpeg -restart 1` lays out a 4:2:0 picture.
fn restart_each_row(picture: &RgbImage) -> Layout {
    Layout { restart_interval: picture.width().div_ceil(16) as u16, ..Layout::default() }
}

/// Twelve of 1, 2 and 3 megapixels at quality 90 and 4:2:0: baseline, with restarts, progressive.
pub fn photos(pictures: &Pictures) -> [Set; 3] {
    let set = |name, layout: fn(&RgbImage) -> Layout| {
        let sizes = (0..12).map(|index| (1024 * (1 + index % 3), 1024));
        let file = |photo| transcode(&saved(&photo, Settings::libjpeg(90)), layout(&photo));
        Set::made(name, pictures, pictures.mosaics(sizes).map(file))
    };
    [
        set("photos, baseline", |_| Layout::default()),
        set("photos, restarts", restart_each_row),
        set("photos, progressive", |_| Layout { progressive: true, ..Layout::default() }),
    ]
}

/// 256 × 256, each picture at four qualities.
pub fn thumbnails(pictures: &Pictures) -> Set {
    let files = pictures.sample(SMALL_PICTURES).flat_map(|picture| {
        let small = fitted(picture, 256, 256);
        [70, 75, 80, 85].map(|quality| saved(&small, Settings::libjpeg(quality)))
    });
    Set::made("thumbnails", pictures, files)
}

/// One file of 25 megapixels, with restart intervals.
pub fn large(pictures: &Pictures) -> Set {
    let file = |photo| transcode(&saved(&photo, Settings::libjpeg(90)), restart_each_row(&photo));
    Set::made("25 megapixels", pictures, pictures.mosaics([(6144, 4096)]).map(file))
}
