//! `inspect`, `coefficients`, `compare` and `generate`.

use serde_json::Value;
use testkit::writer::segment;
use testkit::{Edit, corpus, libjpeg};

use crate::{Run, column, folder_of, jpegauge};

#[test]
fn inspect_lists_segments_tables_and_scans() {
    insta::assert_snapshot!(jpegauge("inspect corpus/small-progressive.jpg").exits(0).0);
}

#[test]
fn inspect_lists_what_else_a_file_holds_and_accounts_for_every_byte() {
    let (main, small) = (corpus("leaves-q50.jpg"), corpus("small-baseline.jpg"));
    let metadata =
        [segment(0xe1, &[b"Exif\0\0", &small[..]].concat()), segment(0xe2, b"MPF\0")].concat();
    let gain_map =
        small.spliced(2..2, &segment(0xe1, b"http://ns.adobe.com/xap/1.0/\0hdrgm:Version"));
    let file =
        [&main.spliced(2..2, &metadata)[..], &small, &gain_map, b"\0\0\0\x18ftypmp42"].concat();
    let listing: Value =
        serde_json::from_str(&jpegauge("inspect - --format json").write_stdin(&*file).exits(0).0)
            .unwrap();

    assert_eq!(
        column(listing["embedded"].as_array().unwrap(), "kind"),
        ["exif_thumbnail", "mpo_frame", "gain_map", "video"]
    );
    assert!(listing["width"] == 384 && listing["embedded"][0]["width"] == 53);
    let spent = ["scans", "metadata", "headers", "trailer"]
        .map(|part| listing["bytes"][part].as_u64().unwrap() as usize);
    assert_eq!((spent.iter().sum::<usize>(), spent[1]), (file.len(), metadata.len() + 18));
}

#[test]
fn coefficients_are_libjpegs_in_numpys_format() {
    let folder = folder_of(["in.jpg"]);
    jpegauge("coefficients in.jpg -o out.npz").current_dir(&folder).exits(0);
    let file = std::fs::read(folder.path().join("out.npz")).unwrap();
    let archive = rawzip::ZipArchive::from_slice(file).unwrap();
    let mut entries = archive.entries().map(Result::unwrap);
    let entry =
        entries.find(|entry| entry.file_path().as_bytes() == b"coefficients_1.npy").unwrap();
    let mut array = archive.get_entry(entry.wayfinder()).unwrap().data().to_vec();
    assert!(String::from_utf8_lossy(&array[..128]).contains("'shape': (3, 4, 8, 8)"));
    let expected = libjpeg::read_coefficients(&corpus("small-baseline.jpg")).unwrap();
    assert!(
        expected.planes[1]
            .blocks
            .as_flattened()
            .iter()
            .flat_map(|value| value.to_ne_bytes())
            .eq(array.split_off(128))
    );
}

#[test]
fn no_output_replaces_an_input_or_is_left_half_written() {
    let folder = folder_of(["in.jpg"]);
    for arguments in [
        "coefficients in.jpg -o ./in.jpg",
        "compare in.jpg in.jpg --map in.jpg",
        "report . -o in.jpg",
        "coefficients in.jpg -o out.npz --max-pixels 5",
        "report in.jpg -o missing/out.html",
    ] {
        jpegauge(arguments).current_dir(&folder).exits(2);
        assert_eq!(
            std::fs::read(folder.path().join("in.jpg")).unwrap(),
            corpus("small-baseline.jpg")
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 1, "{arguments}");
    }
}

#[test]
fn the_map_marks_the_blocks_that_the_list_names() {
    let folder = tempfile::tempdir().unwrap();
    let map = folder.path().join("map.png");
    let blocks =
        jpegauge("compare corpus/leaves.png corpus/leaves-q20.jpg --blocks --format json --map")
            .arg(&map)
            .json(0);
    let map = image::open(map).unwrap().into_rgb8();
    for block in &blocks {
        let [x, y] = ["column", "row"].map(|name| 8 * block[name].as_u64().unwrap() as u32);
        let [red, _, blue] = map.get_pixel(x, y).0;
        assert_eq!(red != blue, block["test"].is_string());
    }
    let share = |flags| {
        let rows = jpegauge(&format!(
            "compare corpus/leaves.png corpus/leaves-q20.jpg --format json {flags}"
        ))
        .json(0);
        rows[0]["dissimilar_share"].as_f64().unwrap()
    };
    assert_eq!(
        share(""),
        blocks.iter().filter(|block| block["test"].is_string()).count() as f64 / 1536.0
    );
    assert!(share("") > 0.0 && share("--difference 5") > share(""));
    assert_eq!(share("--quadrant-density 1 --block-density 1 --window-marks 10"), 0.0);
}

#[test]
fn completions_and_the_man_page_know_the_flags() {
    assert!(jpegauge("generate man").exits(0).0.contains(r"\-\-min\-psnr"));
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(jpegauge("generate").arg(shell).exits(0).0.contains("min-psnr"));
    }
}

#[test]
fn inspect_and_the_summary_show_where_damage_begins() {
    let cut = &corpus("leaves-q75.jpg")[..9000];
    let record = &jpegauge("- --format json").write_stdin(cut).json(0)[0];
    let (row, byte) = (record["damage_y"].as_u64().unwrap(), &record["damage_offset"]);
    for command in ["inspect -", "-"] {
        let text = jpegauge(command).write_stdin(cut).exits(0).0;
        let words = [format!("row {row} of 256"), format!("byte {byte}"), "damaged".to_owned()];
        assert!(words.iter().all(|words| text.contains(words)), "{text}");
    }
}

#[test]
fn a_dash_sends_an_output_file_to_standard_output() {
    let folder = folder_of(["in.jpg"]);
    for (arguments, start) in
        [("report in.jpg -o -", &b"<!DOCTYPE"[..]), ("compare in.jpg in.jpg --map -", b"\x89PNG")]
    {
        let output = jpegauge(arguments).current_dir(&folder).assert().code(0);
        assert!(output.get_output().stdout.starts_with(start), "{arguments}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn no_output_replaces_a_container() {
    let folder = folder_of(["in.jpg"]);
    for content in [&b"%PDF-1.4"[..], b"PK\x03\x04", b"II*\0"] {
        std::fs::write(folder.path().join("kept"), content).unwrap();
        jpegauge("report in.jpg -o kept").current_dir(&folder).exits(2);
        assert_eq!(std::fs::read(folder.path().join("kept")).unwrap(), content);
    }
}
