//! Verdicts and explanations.

use jpegauge::internals::live_page;
use jpegauge::{Grade, Options, Record, Status, Verdict, analyze, explain};
use testkit::libjpeg::{Settings, encode};
use testkit::{corpus, dead_leaves};

/// A sound file, with the findings that a test sets and no others.
pub fn scored(score: f64) -> Record {
    let mut record = analyze(&corpus("leaves-q75.jpg"));
    (record.ssimulacra2, record.suspect_earlier_save) = (Some(score), Some(false));
    (record.enlargement, record.earlier_loss, record.suspect_earlier_loss) =
        (Some(1.0), None, None);
    (record.ssimulacra2_low, record.ssimulacra2_high) = (Some(score - 2.0), Some(score + 2.0));
    record
}

fn line(record: &Record, label: &str) -> String {
    explain(record).into_iter().find(|fact| fact.label == label).expect(label).text
}

#[test]
fn the_app_advises_no_command() {
    let file = encode(
        &dead_leaves(256, 192, 1),
        Settings { sampling: Some((1, 1)), ..Settings::libjpeg(98) },
    );
    assert!(line(&analyze(&file), "What to do").contains("`jpegauge shrink`"));
    let detail = live_page::detail(&file, &Options::default()).unwrap().to_string();
    assert!(detail.contains("can be made smaller") && !detail.contains("jpegauge"));
}

/// Quality 80 leaves this picture 38 dB, and its true SSIMULACRA2 is −4.
#[test]
fn an_icon_is_not_called_ruined_for_its_size() {
    let mut icon = analyze(&corpus("small-baseline.jpg"));
    assert_eq!((Verdict::of(&icon), Verdict::of(&icon).grade()), (Verdict::TooSmall, None));
    assert!(line(&icon, "What to do").contains("PSNR"));
    (icon.width, icon.height) = (Some(113), Some(113));
    assert!(Verdict::of(&icon).grade() < Some(Grade::High) && Verdict::of(&icon).grade().is_some());
}

#[test]
fn grades_begin_where_the_published_scale_names_them() {
    for (score, name, below) in [
        (10.0, "very low", "extremely low"),
        (30.0, "low", "very low"),
        (50.0, "medium", "low"),
        (70.0, "high", "medium"),
        (80.0, "very high", "high"),
        (85.0, "excellent", "very high"),
        (90.0, "visually lossless", "excellent"),
    ] {
        assert_eq!([score, score - 0.1].map(|score| Grade::of(score).name()), [name, below]);
    }
    assert_eq!((Grade::of(-80.0), Grade::of(69.96)), (Grade::ExtremelyLow, Grade::High));
}

#[test]
fn a_damaged_file_has_no_grade_and_its_place_is_told() {
    let mut record = scored(95.0);
    (record.status, record.damage_y, record.damage_offset) =
        (Status::Partial, Some(96), Some(7000));
    assert_eq!((Verdict::of(&record), Verdict::of(&record).grade()), (Verdict::Damaged, None));
    assert!(line(&record, "Damage").contains("row 96 of 256 (byte 7000)"));
    assert!(
        line(&record, "Damage").contains("sound part")
            && line(&record, "What to do").contains("backup")
    );
}

#[test]
fn a_suspect_is_graded_at_best_until_the_pixels_confirm_its_past() {
    let mut record = scored(91.0);
    assert_eq!(Verdict::of(&record).label(), "visually lossless");
    record.suspect_earlier_save = Some(true);
    assert_eq!(Verdict::of(&record).label(), "at best visually lossless");
    assert!(!line(&record, "Verdict").contains(Grade::VisuallyLossless.meaning()));
    assert!(record.needs_pixel_search() && line(&record, "What to do").contains("--pixel"));

    record.npbm = Some(1.0);
    assert!(
        !record.needs_pixel_search() && line(&record, "History").contains("even in the pixels")
    );
    assert_eq!(Verdict::of(&record), Verdict::AtBest(Grade::VisuallyLossless));
    record.recompressed = Some(true);
    assert_eq!(Verdict::of(&record), Verdict::Graded(Grade::VisuallyLossless));
}

#[test]
fn the_history_tells_of_every_save_and_the_scale() {
    let mut record = analyze(&corpus("leaves-q45-then-q95.jpg"));
    assert!(
        line(&record, "History")
            .starts_with("saved as a JPEG before, at about libjpeg quality 45 (")
    );
    (record.saves, record.first_scale) = (Some(3), Some(1.5));
    let history = line(&record, "History");
    assert!(history.contains("twice before") && history.contains("resized to 150%"), "{history}");
}

#[test]
fn tables_are_said_to_be_seen_and_not_to_be_written() {
    let mut record = scored(75.0);
    record.tables_seen_in = vec!["Canon", "Nikon"];
    assert!(!line(&record, "Tables").contains("Canon"), "these are libjpeg's own");
    record.encoder = Some("unknown");
    assert!(line(&record, "Tables").contains("seen in files from Canon, Nikon, which need not"));
}

#[test]
fn a_bitmap_with_no_past_shows_no_loss() {
    assert_eq!(Verdict::of(&analyze(&corpus("leaves.png"))), Verdict::NoLossFound);
}

#[test]
fn the_manual_lists_only_warnings_that_have_a_meaning() {
    let manual = include_str!("../../docs/record.md");
    let tables = manual.split("\n## ").find(|section| section.starts_with("Warnings")).unwrap();
    let cells = tables.lines().filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let codes: Vec<_> = cells.flat_map(|cell| cell.split('`').step_by(2)).collect();
    assert!(codes.len() > 20);
    for code in codes {
        assert!(jpegauge::warning_meaning(code).is_some_and(|text| text.ends_with('.')), "{code}");
    }
}

#[test]
fn the_verdict_and_what_to_do_come_before_the_figures() {
    for (score, advice) in [(40.0, "better original"), (75.0, "as it is"), (88.0, "shrink")] {
        let facts = explain(&scored(score));
        let labels: Vec<_> = facts.iter().map(|fact| fact.label).collect();
        assert_eq!(labels[..4], ["Verdict", "What to do", "PSNR", "SSIMULACRA2"]);
        assert!(facts[1].text.contains(advice), "{score}");
    }
}
