//! The advice, against what libjpeg really makes of the files.

use jpegauge::advice::{Action, Advice, Reason, Savings, advise, curve};
use jpegauge::{ErrorKind, Options, Thresholds, analyze, compare};
use testkit::libjpeg::{Layout, Settings, decode, encode, transcode};
use testkit::writer::segment;
use testkit::{Edit, Picture, corpus, dead_leaves};

use crate::{png, written};

const SAMPLINGS: [Option<(u8, u8)>; 5] =
    [Some((1, 1)), Some((2, 1)), Some((2, 2)), Some((1, 2)), None];

fn advised(file: &[u8], target: f64) -> Advice {
    advise(file, target, &Options::default()).unwrap()
}

fn optimized(file: &[u8]) -> Vec<u8> {
    transcode(file, Layout { optimize: true, ..Layout::default() })
}

fn saved_again(file: &[u8], quality: u8, sampling: Option<(u8, u8)>) -> Vec<u8> {
    let settings = Settings { sampling, baseline: true, ..Settings::libjpeg(quality) };
    optimized(&encode(&decode(file), settings))
}

fn error_of(predicted: u64, file: &[u8]) -> f64 {
    (predicted as f64 / file.len() as f64 - 1.0).abs()
}

#[test]
fn the_lossless_size_is_libjpegs_for_every_layout_and_sampling() {
    let scene = dead_leaves(203, 149, 1);
    let plain = Layout::default();
    let layouts = [
        plain,
        Layout { progressive: true, ..plain },
        Layout { arithmetic: true, ..plain },
        Layout { restart_interval: 3, ..plain },
    ];
    for (sampling, quality) in SAMPLINGS.into_iter().zip([98, 90, 75, 40, 8]) {
        let file = encode(&scene, Settings { sampling, ..Settings::libjpeg(quality) });
        for layout in layouts {
            let predicted = advised(&transcode(&file, layout), 80.0).lossless_bytes.unwrap();
            assert!(error_of(predicted, &optimized(&file)) < 0.005, "{sampling:?} {layout:?}");
        }
    }
}

#[test]
fn predicted_sizes_hold_where_the_steps_are_doubled_and_where_they_are_not() {
    let scene = dead_leaves(400, 304, 2);
    for sampling in SAMPLINGS {
        let file = encode(&scene, Settings { sampling, ..Settings::libjpeg(90) });
        let points = curve(&file, &Options::default()).unwrap();
        // Quality 80 doubles most of the steps of 90, so that every odd value is a tie.
        for quality in [30, 60, 75, 80, 85, 90] {
            let point = points[usize::from(quality) - 1];
            let error = error_of(point.bytes, &saved_again(&file, quality, sampling));
            assert!(point.quality == quality && error < 0.05, "{sampling:?} {quality}: {error}");
        }
    }
}

#[test]
fn the_advised_file_is_about_the_smallest_of_all_that_reach_the_target() {
    let scene = dead_leaves(256, 192, 3);
    for quality in [62, 75, 90, 97] {
        let file = encode(&scene, Settings::libjpeg(quality));
        let (points, record) = (curve(&file, &Options::default()).unwrap(), analyze(&file));
        // The narrower side of the interval leaves out the losses that might have gone unseen.
        let [low, score, high] =
            [record.ssimulacra2_low, record.ssimulacra2, record.ssimulacra2_high]
                .map(|each| 100.0 - each.unwrap());
        let doubt = (low / score).min(score / high).powf(1.25);
        for target in (51..=90).step_by(3).map(f64::from) {
            let low_end = |score: f64| 100.0 - (100.0 - score) * doubt;
            let reaches = |score| score >= target && low_end(score) >= target - 3.0;
            let lowest = points.iter().find(|point| reaches(point.ssimulacra2));
            let advice = advised(&file, target);
            let found = advice.advised_quality.map(|quality| points[usize::from(quality) - 1]);
            assert_eq!(advice.predicted_bytes, found.map(|point| point.bytes));
            assert_eq!(found.is_some(), lowest.is_some(), "quality {quality}, target {target}");
            if let Some((found, lowest)) = found.zip(lowest) {
                assert!(reaches(found.ssimulacra2), "{found:?} for {target}");
                assert!(found.bytes * 100 <= lowest.bytes * 102, "{found:?} for {lowest:?}");
            }
        }
    }
}

#[test]
fn carrying_out_the_advice_gives_about_the_target() {
    let scene = dead_leaves(384, 256, 4);
    let file = encode(&scene, Settings::libjpeg(95));
    let advice = advised(&file, 70.0);
    assert_eq!((advice.advice, advice.reason), (Some(Action::Reencode), None));
    assert_eq!(advice.sampling.unwrap(), "2x2,1x1,1x1");
    let smaller = saved_again(&file, advice.advised_quality.unwrap(), Some((2, 2)));
    assert!(error_of(file.len() as u64 - advice.saved_bytes.unwrap(), &smaller) < 0.04);
    let truth = compare(&png(&scene), &smaller, &Thresholds::default(), &Options::default());
    let score = truth.unwrap().ssimulacra2.unwrap();
    assert!((67.0..=75.0).contains(&score), "{score}");
}

#[test]
fn a_file_below_the_target_is_optimized_once_and_then_kept() {
    let file = corpus("leaves-q50.jpg");
    let [before, after] = [&file, &optimized(&file)].map(|file| advised(file, 90.0));
    assert_eq!((before.advice, before.reason), (Some(Action::Optimize), Some(Reason::BelowTarget)));
    assert_eq!((after.advice, after.saved_bytes), (Some(Action::Keep), Some(0)));
    assert_eq!((after.advised_quality, after.predicted_bytes), (None, None));

    let mut savings = Savings::default();
    [&before, &after].into_iter().for_each(|advice| savings.add(advice));
    assert_eq!((savings.optimize, savings.keep), (1, 1));
    assert_eq!(Some(savings.saved_bytes), before.saved_bytes);
}

#[test]
fn a_few_percent_are_not_worth_a_generation() {
    let file = optimized(&corpus("leaves-q75.jpg"));
    let mut too_small = 0;
    for advice in (55..80).map(|target| advised(&file, target.into())) {
        let Some(predicted) = advice.predicted_bytes else { continue };
        let is_worth_it = predicted as f64 <= 0.9 * file.len() as f64;
        too_small += usize::from(!is_worth_it);
        let kept = (Some(Action::Keep), Some(Reason::SmallSaving));
        let expected = if is_worth_it { (Some(Action::Reencode), None) } else { kept };
        assert_eq!((advice.advice, advice.reason), expected, "{advice:?}");
    }
    assert!(too_small > 0);
}

#[test]
fn metadata_is_counted_and_stays_in_every_size() {
    let file = corpus("leaves-q92.jpg");
    let metadata = [segment(0xe1, &[7; 1000]), segment(0xfe, b"a comment")].concat();
    let [bare, tagged] = [&file, &file.spliced(20..20, &metadata)].map(|file| advised(file, 70.0));
    let sizes = |advice: &Advice| {
        [advice.metadata_bytes, advice.lossless_bytes, advice.predicted_bytes].map(Option::unwrap)
    };
    assert_eq!(bare.metadata_bytes, Some(18));
    assert_eq!(sizes(&tagged), sizes(&bare).map(|size| size + metadata.len() as u64));
}

#[test]
fn what_a_rewrite_would_harm_is_kept() {
    let file = corpus("leaves-q92.jpg");
    let (credentials, end) = (segment(0xeb, b"JP\0\x01"), file.len() - 2);
    for (changed, reason) in [
        (file[..file.len() / 2].to_vec(), Reason::Damaged),
        ([&file[..], &corpus("small-grey.jpg")].concat(), Reason::Attachments),
        (file.spliced(20..20, &credentials), Reason::Attachments),
        (file.spliced(end..end, &segment(0xdc, &256u16.to_be_bytes())), Reason::Unsupported),
        (written(&Picture::blank(64, 64, 12, &[(1, 1)])), Reason::Unsupported),
    ] {
        let advice = advised(&changed, 60.0);
        assert_eq!((advice.advice, advice.reason), (Some(Action::Keep), Some(reason)));
    }
    let padded = advised(&[&file[..], &[0; 500]].concat(), 60.0);
    assert_eq!((padded.advice, padded.trailing_bytes), (Some(Action::Reencode), Some(500)));
}

#[test]
fn cmyk_is_never_reencoded_and_a_bitmap_is_an_error() {
    let cmyk = written(&Picture::blank(64, 64, 8, &[(1, 1); 4]));
    let advice = advised(&cmyk, 0.0);
    assert_eq!((advice.reason, advice.advised_quality), (Some(Reason::Unsupported), None));
    assert!(error_of(advice.lossless_bytes.unwrap(), &optimized(&cmyk)) < 0.01);
    let error = advise(&corpus("small.png"), 80.0, &Options::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}
