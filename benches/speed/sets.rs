//! The files to time, made once with `cjpeg` and kept in the build folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use image::{RgbImage, imageops};
use testkit::{Rgb, shared};

pub struct Set {
    pub name: String,
    pub folder: PathBuf,
}

impl Set {
    pub fn paths(&self) -> Vec<PathBuf> {
        let entries = self.folder.read_dir().expect("the set exists");
        entries.map(|entry| entry.expect("the set is listed").path()).collect()
    }

    pub fn read(&self) -> Vec<Vec<u8>> {
        self.paths().iter().map(|path| std::fs::read(path).expect("the set is readable")).collect()
    }

    fn made(name: &str, files: impl Iterator<Item = Vec<u8>>) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace([' ', ','], "-"));
        if !folder.exists() {
            let unfinished = folder.with_extension("part");
            std::fs::create_dir_all(&unfinished).expect("the build folder is writable");
            for (index, file) in files.enumerate() {
                std::fs::write(unfinished.join(format!("{index}.jpg")), file)
                    .expect("there is room");
            }
            std::fs::rename(unfinished, &folder).expect("the build folder is writable");
        }
        Self { name: name.to_owned(), folder }
    }
}

fn originals(folder: &str) -> impl Iterator<Item = RgbImage> + use<> {
    let paths = shared::files(&format!("originals/train/{folder}"));
    paths.into_iter().map(|path| image::open(path).expect("the original is readable").into_rgb8())
}

fn cjpeg(picture: RgbImage, flags: &str) -> Vec<u8> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let ppm = Rgb { width, height, samples: picture.into_raw() }.to_ppm();
    let mut command = Command::new("cjpeg");
    command.args(flags.split_whitespace()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut cjpeg = command.spawn().expect("cjpeg is installed");
    let mut input = cjpeg.stdin.take().expect("it was piped");
    std::thread::spawn(move || input.write_all(&ppm));
    cjpeg.wait_with_output().expect("cjpeg runs").stdout
}

pub fn photos(quality: u8, layout: &str) -> Set {
    let flag = match layout {
        "restarts" => "-restart 1",
        "progressive" => "-progressive",
        _ => "",
    };
    let files =
        originals("clic").map(|picture| cjpeg(picture, &format!("-quality {quality} {flag}")));
    Set::made(&format!("quality {quality}, {layout}"), files)
}

pub fn cameras() -> Set {
    Set { name: "cameras".to_owned(), folder: shared::path("jpegs/cameras") }
}

/// 250 pictures at four qualities, each ten times over.
pub fn thumbnails() -> Set {
    let files = originals("cid22").flat_map(|picture| {
        let small = imageops::resize(&picture, 256, 256, imageops::FilterType::Lanczos3);
        let files =
            [70, 75, 80, 85].map(|quality| cjpeg(small.clone(), &format!("-quality {quality}")));
        files.into_iter().cycle().take(40)
    });
    Set::made("thumbnails", files)
}

/// One file of 25 megapixels, with restart intervals.
pub fn large() -> Set {
    let mosaic = || {
        let mut mosaic = RgbImage::new(6144, 4096);
        for (index, tile) in (0..24).zip(originals("clic")) {
            imageops::replace(&mut mosaic, &tile, index % 6 * 1024, index / 6 * 1024);
        }
        cjpeg(mosaic, "-quality 90 -restart 1")
    };
    Set::made("large", std::iter::once_with(mosaic))
}
