//! `evaluate`.

use serde_json::Value;
use testkit::shared;

use crate::{Run, jpegauge};

const LIST: &str = "file,score,score_std\nleaves-q20.jpg,1.5,0.25\nleaves-q50.jpg,3,0.5\nleaves-mozjpeg-q75.jpg,3.5,0.5\nleaves-q75.jpg,4.25,0.5\nleaves-q92.jpg,4.75,0.25\n";

fn evaluate(list: impl Into<Vec<u8>>, status: i32) -> (String, String) {
    let corpus = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus");
    jpegauge("evaluate - --format json").current_dir(corpus).write_stdin(list).exits(status)
}

fn spearman(rows: &[Value], metric: &str) -> f64 {
    rows.iter().find(|row| row["metric"] == metric).unwrap()["spearman"].as_f64().unwrap()
}

#[test]
fn the_list_is_taken_as_spreadsheets_save_it() {
    let expected = evaluate(LIST, 0);
    assert_eq!(spearman(&serde_json::from_str::<Vec<_>>(&expected.0).unwrap(), "ijg_quality"), 1.0);
    let german = LIST.replace(',', ";").replace('.', ",").replace(",jpg", ".jpg");
    let utf16 = format!("\u{feff}{}", LIST.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for list in [
        format!("\u{feff}{}", LIST.replace('\n', "\r\n")).into_bytes(),
        utf16,
        format!("sep=;\n{german}").into_bytes(),
        format!(
            "Viewing test, May\n,,\n\n{}",
            LIST.replace("file,score,score_std", " File ,SCORE,Score Std")
        )
        .into_bytes(),
        LIST.replace("\nleaves-q50", "\n\n,,\n.\\leaves-q50")
            .replace("4.25", "\"4.25\"")
            .into_bytes(),
    ] {
        assert_eq!(evaluate(list, 0), expected);
    }
}

#[test]
fn what_is_ambiguous_is_named() {
    for (list, words) in [
        (LIST.replace("4.25", "\"4,250\""), "line 2 has 1.5 and line 5 has 4,250"),
        (LIST.replace("4.25", "4,25"), "line 5: it has more cells"),
        (LIST.replace("4.25", "good"), "line 5: good is not a number"),
        (LIST.replace("4.25", "good").replace('\n', "\r\n\r\n"), "line 9: good is not"),
        ("file;score\na.jpg;950\nb.jpg;1.020".to_owned(), "line 3 has 1.020, whose mark may be"),
        (LIST.replace("score_std", "Score"), "two columns are named score"),
        (LIST.replace("file", "picture"), "no header row"),
    ] {
        let messages = evaluate(list, 2).1;
        assert!(messages.contains(words), "{messages}");
    }
}

#[test]
fn a_missing_picture_is_left_out_and_the_plot_has_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let (list, plot) = (folder.path().join("scores.csv"), folder.path().join("plot.svg"));
    let corpus = concat!("\n", env!("CARGO_MANIFEST_DIR"), "/corpus/leaves");
    std::fs::write(&list, LIST.replace("\nleaves", corpus) + "gone.jpg,1,1\n").unwrap();
    let rows = jpegauge("evaluate --format json --plot").arg(&plot).arg(&list).json(2);
    assert!(rows.iter().all(|row| row["files"] == 5));
    assert_eq!(std::fs::read_to_string(plot).unwrap().matches("<circle").count(), 5 * rows.len());
}

#[test]
#[ignore = "reads ../shared"]
fn the_metrics_agree_with_opinion() {
    let on = |list| {
        jpegauge("evaluate --format json").arg(shared::path(&format!("opinion/{list}.csv"))).json(0)
    };
    let live = on("live");
    for (metric, least) in [("wang_score", 0.965), ("npbm", 0.92), ("psnr_hvs", 0.945)] {
        assert!(spearman(&live, metric) >= least, "{metric}: {}", spearman(&live, metric));
    }
    for list in ["tid2008", "tid2013"] {
        assert!(spearman(&on(list), "psnr_hvs") >= 0.955, "{list}");
    }
}
