//! Makes the files in `corpus/`: `cargo run --release --example corpus`.

use std::error::Error;
use std::path::Path;

use testkit::dead_leaves;
use testkit::libjpeg::{Layout, Settings, decode, encode, transcode};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus");
    let save = |name: &str, bytes: &[u8]| std::fs::write(folder.join(name), bytes);
    let save_png = |name: &str, picture: &testkit::Rgb| {
        let (width, height) = (picture.width as u32, picture.height as u32);
        image::save_buffer(
            folder.join(name),
            &picture.samples,
            width,
            height,
            image::ColorType::Rgb8,
        )
    };

    let leaves = dead_leaves(384, 256, 1);
    save_png("leaves.png", &leaves)?;
    for quality in [20, 50, 75, 92] {
        save(&format!("leaves-q{quality}.jpg"), &encode(&leaves, Settings::libjpeg(quality)))?;
    }
    save("leaves-mozjpeg-q75.jpg", &encode(&leaves, Settings::mozjpeg(75)))?;
    let saved_once = decode(&encode(&leaves, Settings::libjpeg(45)));
    save("leaves-q45-then-q95.jpg", &encode(&saved_once, Settings::libjpeg(95)))?;

    let small = dead_leaves(53, 43, 2);
    save_png("small.png", &small)?;
    let baseline = encode(&small, Settings::libjpeg(80));
    save("small-baseline.jpg", &baseline)?;
    save("small-grey.jpg", &encode(&small, Settings { sampling: None, ..Settings::libjpeg(80) }))?;
    let plain = Layout::default();
    for (name, layout) in [
        ("restarts", Layout { restart_interval: 1, ..plain }),
        ("progressive", Layout { progressive: true, ..plain }),
        ("arithmetic", Layout { arithmetic: true, ..plain }),
        ("arithmetic-progressive", Layout { arithmetic: true, progressive: true, ..plain }),
    ] {
        save(&format!("small-{name}.jpg"), &transcode(&baseline, layout))?;
    }
    Ok(())
}
