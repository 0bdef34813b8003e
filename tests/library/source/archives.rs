//! Tar and zip files, and the limits on them.

use jpegauge::Options;
use jpegauge::source::{Omission, Search};

use super::writers::{bzip2, gzip, tar, zip, zstd};
use super::{found, loose, outcomes, pictures, records};

#[test]
fn joined_and_padded_shards_lose_no_member() {
    let [a, b, _] = &pictures();
    let (mut first, second) = (tar(&[("a.jpg", a)]), tar(&[("b.jpg", b)]));
    first.resize(10_240, 0);
    let expected = (loose(&[("x/a.jpg", a), ("x/b.jpg", b)]), Vec::new());
    let skippable = b"\x50\x2a\x4d\x18\x02\0\0\0ab".to_vec();
    for file in [
        [first.clone(), second.clone()].concat(),
        [gzip(&first), gzip(&second), vec![0; 9000]].concat(),
        [skippable.clone(), zstd(&first), skippable, zstd(&second)].concat(),
        [bzip2(&first), bzip2(&second)].concat(),
    ] {
        assert_eq!(found(&file, |_| {}), expected);
    }
    let endless = tar(&[("a.jpg", a), ("b.jpg", b)]);
    assert_eq!(
        found(&endless[..endless.len() - 1024], |_| {}),
        (expected.0, vec![Omission::NoEnd])
    );
}

#[test]
fn zeros_in_place_of_members_are_an_error_and_the_rest_goes_on() {
    let [a, ..] = &pictures();
    let (whole, each) = (tar(&[("1.jpg", &a[..]); 30]), 512 + a.len().next_multiple_of(512));
    let zeroed = |range: std::ops::Range<usize>| {
        let mut file = whole.clone();
        file[range].fill(0);
        outcomes(&records(&file))
    };
    for (range, sound, cause) in [
        (each..each + 512, 29, "belong to no member"),
        (each..3 * each + 1, 27, "belong to no member"),
        (each..7 * each, 24, "are zeros"),
        (each..whole.len(), 1, "ends in zeros"),
        (29 * each + 1300..whole.len(), 29, "ends in zeros"),
    ] {
        let outcomes = zeroed(range);
        assert_eq!(outcomes.iter().filter(|outcome| *outcome == "Ok").count(), sound);
        assert!(outcomes.iter().any(|outcome| outcome.contains(cause)), "{outcomes:?}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_shards_of_the_cases_give_what_gnu_tar_lists() {
    for (name, expected) in [
        ("1.tar.zst", "a.jpg"),
        ("cat.tar", "a.jpg b.jpg"),
        ("gnusparse.tar", "sparse.jpg b.jpg"),
        ("noend.tar", "a.jpg b.jpg c.jpg"),
        ("pad.tar.gz", "a.jpg"),
        ("v7.tar.gz", "a.jpg b.jpg"),
        ("zerohdr.tar", "a.jpg error c.jpg"),
        ("zerotail.tar", "a.jpg error"),
    ] {
        let records = records(&testkit::shared::read(&format!("cases/shards/{name}")));
        let names = records.iter().map(|record| match record.error {
            Some(_) => "error",
            None => &record.path.as_ref().unwrap()[2..],
        });
        assert_eq!(names.collect::<Vec<_>>().join(" "), expected);
    }
}

#[test]
fn a_zip_gives_its_members_and_those_of_containers_in_it() {
    let [a, b, c] = &pictures();
    let file = zip(&[
        ("a.jpg", a),
        ("__MACOSX/._a.jpg", b"attributes"),
        ("deflated/b.JPG", b),
        ("nameless", c),
        ("notes.txt", b"text"),
        ("deflated.cbz", &zip(&[("c.jpg", c)])),
    ]);
    let mut expected =
        loose(&[("x/a.jpg", a), ("x/deflated/b.JPG", b), ("x/deflated.cbz/c.jpg", c)]);
    assert_eq!(found(&file, |_| {}), (expected.clone(), vec![Omission::Name; 2]));
    expected.splice(2..2, loose(&[("x/nameless", c)]));
    assert_eq!(found(&file, |search| search.all = true), (expected, vec![Omission::Content]));
    assert_eq!(outcomes(&records(&zip(&[("notes.txt", b"text")]))), ["it holds no JPEG"]);
}

#[test]
fn a_bad_or_encrypted_member_is_an_error_and_the_rest_goes_on() {
    let [a, ..] = &pictures();
    let mut file = zip(&[("a.jpg", a), ("encrypted.jpg", a), ("c.jpg", a)]);
    file[900] ^= 1;
    let checksum = "the zip file is damaged: the member's checksum is wrong";
    assert_eq!(outcomes(&records(&file)), [checksum, "the member is encrypted", "Ok"]);
}

#[test]
fn the_directory_of_another_zip_file_hides_no_loss() {
    let [a, ..] = &pictures();
    let (first, second) = (zip(&[("a.jpg", a)]), zip(&[("b.jpg", a)]));
    for before in [&first[..], &first[..first.len() / 2]] {
        let outcomes = outcomes(&records(&[before, &second].concat()));
        assert!(outcomes[1].starts_with("the zip file is damaged"), "{outcomes:?}");
    }
    let outcomes = outcomes(&records(&[&first[..first.len() / 2], &second].concat()));
    assert!(outcomes[1].contains("are in no directory"), "{outcomes:?}");
}

#[test]
fn nesting_and_unpacking_have_limits_that_can_be_raised() {
    let [a, ..] = &pictures();
    let nest = (0..8).fold(zip(&[("a.jpg", a)]), |inner, _| zip(&[("inner.zip", &inner)]));
    assert!(outcomes(&records(&nest))[0].ends_with("raise it with Search::max_nesting"));
    assert_eq!(outcomes(&found(&nest, |search| search.max_nesting = 9).0), ["Ok"]);

    let swollen = [a.clone(), vec![0; 4 << 20]].concat();
    let shard = gzip(&tar(&[("a.jpg", &swollen)]));
    let stream = |search: &Search| search.reader("x", std::io::Cursor::new(shard.clone()));
    for bomb in [zip(&[("deflated.jpg", &swollen)]), shard.clone(), gzip(&swollen)] {
        assert_eq!(outcomes(&records(&bomb)), ["Ok"]);
        let refused = outcomes(&found(&bomb, |search| search.max_unpacked = 1 << 20).0);
        assert!(refused.iter().all(|cause| cause.ends_with("Search::max_unpacked")), "{refused:?}");
    }
    let mut search = Search::new(&Options::default());
    search.max_unpacked = 1 << 20;
    let error = stream(&search).next().unwrap().analyze(&Options::default()).unwrap_err();
    assert_eq!(error.kind(), jpegauge::ErrorKind::TooLarge);
}
