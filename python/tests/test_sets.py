import json
import shutil
from xml.etree import ElementTree

import jpeglib
import numpy as np
import pytest

import jpegauge

NAMES = ["leaves-q20.jpg", "leaves-q92.jpg", "small-grey.jpg"]


def test_pooled_lambda_is_numpys_on_libjpegs_coefficients(corpus):
    paths = [corpus / name for name in NAMES]
    files = [jpeglib.read_dct(str(path)) for path in paths]
    blocks = [(file.Y * file.qt[0].astype(float)).reshape(-1, 64) for file in files]
    variance = np.square(np.concatenate(blocks)).mean(axis=0)
    variance[0] = np.square(np.concatenate([np.diff(each[:, 0]) for each in blocks])).mean()
    rows = jpegauge.pooled_lambda_table(paths)
    assert [row["files"] for row in rows[::64]] == [3, 2, 2]
    found = np.array([row["lambda"] for row in rows[:64]])
    np.testing.assert_allclose(found, np.sqrt(2 / np.maximum(variance, 2e-8)), rtol=1e-12)


def test_lambdas_keep_the_order_and_are_nan_where_there_is_no_value(corpus):
    with pytest.warns(jpegauge.LeftOutWarning, match="HTML"):
        array = jpegauge.lambdas([b"<html>", *(corpus / name for name in NAMES)])
    assert array.shape == (4, 3, 8, 8)
    assert np.isnan(array[0]).all()
    assert np.isnan(array[3, 1:]).all()
    table = np.array([row["lambda"] for row in jpegauge.lambda_table(corpus / NAMES[0])])
    assert (table == 10_000).any()
    np.testing.assert_array_equal(array[1].ravel(), np.where(table == 10_000, np.nan, table))
    assert jpegauge.lambdas([]).shape == (0, 3, 8, 8)


def test_the_figures_are_those_of_the_command_line(corpus, command):
    path = corpus / NAMES[1]
    for figure, flags in [
        (jpegauge.plot_lambdas(path), []),
        (jpegauge.plot_histogram(path, 2, 1, component=1), ["--frequency=2,1", "--component=1"]),
    ]:
        assert ElementTree.fromstring(figure).tag.endswith("svg")
        assert figure.encode() == command("lambda", path, "--plot", "-", *flags)


def test_two_folders_give_the_command_lines_rows_and_a_summary(corpus, command, tmp_path):
    before, after = tmp_path / "before", tmp_path / "after"
    for path, source in [
        (before / "a.png", "leaves.png"),
        (before / "gone.jpg", NAMES[2]),
        (after / "a.jpg", NAMES[0]),
    ]:
        path.parent.mkdir(exist_ok=True)
        shutil.copy(corpus / source, path)
    rows, summary = jpegauge.compare_folders(before, after)
    assert rows == json.loads(command("compare", before, after, "--format", "json"))
    assert list(rows[0]) == list(rows[1]) == list(jpegauge.PairRow.__annotations__)
    assert (summary["worst"], summary["only_before"]) == (rows[:1], [str(before / "gone.jpg")])
    assert summary["saved_bytes"] == rows[0]["original_bytes"] - rows[0]["bytes"] > 0
    with pytest.raises(FileNotFoundError):
        jpegauge.compare_folders(before, tmp_path / "missing")
