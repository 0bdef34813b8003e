"""A program written against release 0.1.0, and the files that it stored in tests/release."""

import csv
import json
from pathlib import Path
from typing import get_type_hints

import numpy as np
import pytest

import jpegauge

STORED = Path(__file__).parents[2] / "tests/release"
LIMITS = jpegauge.Limits(max_pixels=10**6, max_bytes=10**6, max_scans=99)


def test_records_have_every_stored_field(corpus):
    path: jpegauge.Source = corpus / "leaves-q75.jpg"
    record = jpegauge.analyze(source=path, pixel=True, limits=LIMITS)
    stored = json.loads((STORED / "records.json").read_text())[0]
    assert set(stored) <= set(record) & set(get_type_hints(jpegauge.Record))
    assert record["npsnr"] == pytest.approx(stored["npsnr"])
    many = jpegauge.analyze_many(sources=[path], jobs=1, pixel=True, limits=LIMITS)
    shard = jpegauge.analyze_shard(source=path, name=str(path), pixel=True, limits=LIMITS)
    assert list(many) == list(shard) == [record]
    assert jpegauge.__version__


def test_failures_keep_their_classes(corpus):
    with pytest.raises(jpegauge.Unreadable) as raised:
        jpegauge.analyze(b"<html>")
    assert isinstance(raised.value, ValueError)
    with pytest.raises(OSError):
        jpegauge.analyze(corpus / "missing.jpg")
    with pytest.warns(jpegauge.DamageWarning):
        jpegauge.lambda_table((corpus / "leaves-q75.jpg").read_bytes()[:9000])


def test_stored_lambda_tables_and_arrays_are_those_of_today(corpus):
    path = corpus / "small-grey.jpg"
    stored = list(csv.DictReader((STORED / "lambda.csv").read_text().splitlines()))
    rows = jpegauge.lambda_table(source=path, limits=LIMITS)
    assert set(stored[0]) - {"path"} <= set(rows[0])
    assert [row["lambda"] for row in rows] == pytest.approx([float(r["lambda"]) for r in stored])
    arrays = jpegauge.read_coefficients(source=path, limits=LIMITS)
    with np.load(STORED / "coefficients.npz") as archive:
        np.testing.assert_equal(dict(archive), arrays)


def test_comparisons_have_every_stored_field(corpus):
    thresholds = jpegauge.Thresholds(
        difference=20, quadrant_density=0.4, block_density=0.25, window_marks=3
    )
    original, file = corpus / "leaves.png", corpus / "leaves-q20.jpg"
    found = jpegauge.compare(original=original, file=file, thresholds=thresholds, limits=LIMITS)
    [stored] = json.loads((STORED / "compare.json").read_text())
    assert set(stored) - {"original", "path"} <= set(get_type_hints(jpegauge.Comparison))
    for name in ["psnr", "psnr_rgb", "psnr_hvs", "similarity", "dissimilar_share"]:
        assert found[name] == pytest.approx(stored[name])


def test_stored_parquet_joins_that_of_today(corpus):
    pytest.importorskip("ray")
    import pyarrow as pa
    import pyarrow.parquet as pq

    from jpegauge.ray import SCHEMA, analyze_batch, analyze_paths

    stored = pq.read_table(STORED / "records.parquet")
    batch = pa.table({"path": [str(corpus / "leaves-q75.jpg")]})
    today = analyze_batch(batch=batch, pixel=False, limits=LIMITS)
    joined = pa.concat_tables([stored, today], promote_options="default")
    assert joined.column_names == SCHEMA.names
    assert joined["npsnr"][0].as_py() == pytest.approx(joined["npsnr"][-1].as_py())
    assert analyze_paths.__code__.co_varnames[:2] == ("paths", "pixel")
