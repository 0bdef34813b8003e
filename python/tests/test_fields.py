"""`fields`: the same values as in the whole record, in the order that was asked for."""

import pytest

import jpegauge

pytestmark = pytest.mark.filterwarnings("ignore:files left out")
NAMES = ["npsnr", "path", "error", "quality"]


def items_of(records, names=None):
    return [[(name, record[name]) for name in names or record] for record in records]


@pytest.mark.parametrize("jobs", [1, 3])
def test_many_records_have_the_chosen_fields(mixed, jobs):
    paths = sorted(mixed.glob("*.jpg"))
    chosen = jpegauge.analyze_many(paths * 8, fields=NAMES, jobs=jobs)
    assert items_of(chosen) == items_of(jpegauge.analyze_many(paths), NAMES) * 8


def test_one_picture_a_shard_and_an_audit_take_them(mixed):
    record = jpegauge.analyze(mixed / "leaves-q75.jpg", fields="quality, width")
    assert list(record.items()) == [("quality", 75), ("width", 384)]
    shard = mixed / "whole.tar"
    chosen = jpegauge.analyze_shard(shard, fields=NAMES)
    assert items_of(chosen) == items_of(jpegauge.analyze_shard(shard), NAMES)
    (row,) = jpegauge.audit(mixed / "leaves-q75.jpg", fields="verdict,width", max_side=100)
    assert list(row.items()) == [("verdict", "fail"), ("width", 384)]


def test_a_table_has_them_before_its_keys(corpus):
    pa = pytest.importorskip("pyarrow")
    table = pa.table({"jpg": [(corpus / "leaves-q50.jpg").read_bytes()], "width": [7]})
    (row,) = jpegauge.analyze_table(table, keys=["width"], fields=["quality"])
    assert list(row.items()) == [("quality", 50), ("key_width", 7)]


def test_a_failure_that_no_field_shows_is_a_warning(mixed):
    with pytest.warns(jpegauge.LeftOutWarning, match=r"page\.jpg: not a JPEG"):
        records = list(jpegauge.analyze_many([mixed / "page.jpg"], fields=["quality"]))
    assert records == [{"quality": None}]
    with pytest.raises(jpegauge.Unreadable):
        jpegauge.analyze(mixed / "page.jpg", fields=["quality"])


def test_wrong_names_raise_at_once_and_a_pixel_field_warns(corpus):
    for function in (jpegauge.analyze_many, jpegauge.audit):
        with pytest.raises(ValueError, match="did you mean quality"):
            function([], fields=["qualty"])
    with pytest.warns(UserWarning, match="without `pixel`, a JPEG has no npbm"):
        assert jpegauge.analyze(corpus / "leaves-q50.jpg", fields="npbm") == {"npbm": None}
