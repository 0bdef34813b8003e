//! Scripts written against release 0.1.0 still run, and what it stored in `tests/release` still
//! lines up with what is written today.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::{Run, jpegauge};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release").join(name)
}

/// Any output as JSON, by the extension of the file that it would be stored in.
fn parsed(name: &str, text: &str) -> Value {
    let cell = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text));
    match name.rsplit('.').next() {
        Some("json") => serde_json::from_str(text).unwrap(),
        Some("jsonl") => text.lines().map(cell).collect(),
        _ => {
            let mut reader = csv::Reader::from_reader(text.as_bytes());
            let names = reader.headers().unwrap().clone();
            let row = |row: csv::StringRecord| -> Map<_, _> {
                names.iter().map(String::from).zip(row.iter().map(cell)).collect()
            };
            reader.records().map(|each| row(each.unwrap())).collect()
        }
    }
}

/// A release may improve these, so they only keep their types.
fn may_improve(field: &str) -> bool {
    let starts =
        ["psnr", "estimated_", "msqe_calibrated", "first_evidence", "first_steps", "grid_"];
    let of_estimates = ["pearson", "spearman", "rmse", "outlier_ratio", "error"];
    starts.iter().chain(&of_estimates).any(|start| field.starts_with(start))
}

/// Fields and rows may be added; those that were there keep their order and their values.
fn assert_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            assert!(new.keys().filter(|key| old.contains_key(*key)).eq(old.keys()), "{place}");
            for (field, old) in old {
                let (new, place) = (&new[field], format!("{place} {field}"));
                assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}");
                if !may_improve(field) {
                    assert_kept(old, new, &place);
                }
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(old.len() <= new.len(), "{place}");
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, place));
        }
        (Value::Number(old), Value::Number(new)) => {
            let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
            // The release's quick decoder rounded some pixels otherwise than libjpeg does.
            let is_spatial = place.contains("wang_") || place.ends_with("npbm");
            let tolerance = if is_spatial { 0.01 } else { 1e-4 };
            assert!((old - new).abs() <= tolerance * old.abs(), "{place}: {old} became {new}");
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

#[test]
fn every_stored_column_is_still_written_with_the_same_exit_status() {
    let commands = read_to_string(stored("commands.txt")).unwrap();
    for line in commands.lines().skip(1) {
        let [name, status, arguments] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let now = jpegauge(arguments).exits(status.parse().unwrap()).0;
        let then = read_to_string(stored(name)).unwrap();
        if name.ends_with(".csv") {
            assert!(now.starts_with(then.lines().next().unwrap()), "a column of {name} has moved");
        }
        assert_kept(&parsed(name, &then), &parsed(name, &now), name);
    }
}

#[test]
fn stored_coefficients_are_those_of_today() {
    let arrays = |path: PathBuf| {
        let archive = rawzip::ZipArchive::from_slice(std::fs::read(path).unwrap()).unwrap();
        ["coefficients_0.npy", "table_0.npy"].map(|name| {
            let mut entries = archive.entries().map(Result::unwrap);
            let entry = entries.find(|entry| entry.file_path().as_bytes() == name.as_bytes());
            archive.get_entry(entry.unwrap().wayfinder()).unwrap().data().to_vec()
        })
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("now.npz");
    jpegauge("coefficients corpus/small-grey.jpg --output").arg(&path).exits(0);
    assert_eq!(arrays(stored("coefficients.npz")), arrays(path));
}

/// Those in `commands.txt` are not repeated. `--pixel` comes before a path, which it must not take.
#[test]
fn every_other_flag_is_still_taken() {
    let folder = crate::folder_of(["a.jpg"]);
    std::fs::write(folder.path().join("list"), "a.jpg\n").unwrap();
    std::fs::write(folder.path().join("scores"), "file,score\na.jpg,1\n").unwrap();
    let limits = "--max-pixels 1M --max-bytes 1Mi --max-scans 99";
    let batch = format!("--files-from list --memory 1G {limits}");
    let encoders =
        "ijg,mozjpeg,jpegli,ffmpeg,photoshop-save-as,photoshop-web,apple,guetzli,unknown";
    for arguments in [
        format!("--pixel a.jpg -f text -j 1 {batch}"),
        format!("analyze --pixel a.jpg -f jsonl --jobs 1 {batch}"),
        format!("lambda - -f text -j 1 {batch}"),
        format!("audit --pixel a.jpg --list pass -0 -j 1 --encoder {encoders} {batch}"),
        "audit a.jpg --list fail --null --subsampling 4:4:4,4:4:0,4:2:2,420,4:1:1,4:1:0".to_owned(),
        "audit a.jpg -f csv".to_owned(),
        format!("inspect a.jpg -f jsonl {limits}"),
        format!("coefficients a.jpg -o a.npz {limits}"),
        format!("compare a.jpg a.jpg -f text --map a.png {limits}"),
        format!("evaluate scores -f json --plot a.svg -j 1 {limits}"),
        format!("report --pixel a.jpg -o a.html --details 1 -j 1 {batch}"),
        "report a.jpg --output a.html".to_owned(),
        "generate man".to_owned(),
        "--version".to_owned(),
        "-h".to_owned(),
    ] {
        let file = testkit::corpus("small-grey.jpg");
        jpegauge(&arguments).current_dir(&folder).write_stdin(file).exits(0);
    }
    jpegauge("analyze --no-such-flag").exits(2);
}
