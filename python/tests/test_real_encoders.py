"""The encoders that the Rust tests have no access to."""

import subprocess

import numpy as np
import pytest
from PIL import Image

import jpegauge

pyjpegli = pytest.importorskip("pyjpegli")
encoders = pytest.importorskip("tools.encoders")


def output(*command):
    return subprocess.run(command, capture_output=True, check=True).stdout


def assert_named(file, encoder, setting):
    record = jpegauge.analyze(file)
    assert (record["encoder"], record["quality_exact"]) == (encoder, True), setting
    assert record["quality_min"] <= setting <= record["quality_max"]


@pytest.fixture
def ppm(corpus, tmp_path):
    Image.open(corpus / "leaves.png").save(tmp_path / "leaves.ppm")
    return tmp_path / "leaves.ppm"


@pytest.mark.needs("cjpeg")
def test_every_quality_of_cjpeg(ppm):
    for quality in range(1, 101):
        for flags in ([], ["-baseline", "-progressive"], ["-grayscale"]):
            assert_named(output("cjpeg", "-quality", str(quality), *flags, ppm), "ijg", quality)


def test_every_quality_of_jpegli(corpus):
    pixels = np.asarray(Image.open(corpus / "leaves.png")).tobytes()
    for quality in range(1, 101):
        assert_named(pyjpegli.encode(pixels, 384, 256, quality), "jpegli", quality)


@pytest.mark.needs("ffmpeg")
def test_every_qscale_of_ffmpeg(ppm, tmp_path):
    targets = [each for q in range(2, 32) for each in ("-q:v", str(q), tmp_path / f"{q}.jpg")]
    output("ffmpeg", "-i", ppm, *targets)
    for qscale in range(2, 32):
        assert_named(tmp_path / f"{qscale}.jpg", "ffmpeg", qscale)


@pytest.mark.needs("guetzli")
def test_guetzli_is_named_without_a_setting(corpus, tmp_path):
    for quality in ("84", "95", "100"):
        output("guetzli", "--quality", quality, corpus / "small.png", tmp_path / "out.jpg")
        record = jpegauge.analyze(tmp_path / "out.jpg")
        assert (record["encoder"], record["quality"]) == ("guetzli", None)


@pytest.mark.needs("jpegtran")
def test_jpegtran_changes_no_statistic(corpus):
    path, coding = corpus / "leaves-q75.jpg", ["path", "bytes", "bits_per_pixel", "process"]
    for flags in (["-progressive"], ["-optimize"], ["-restart", "1"]):
        file = output("jpegtran", *flags, path)
        assert jpegauge.lambda_table(file) == jpegauge.lambda_table(path)
        blank = dict.fromkeys(coding)
        assert jpegauge.analyze(file) | blank == jpegauge.analyze(path) | blank


@pytest.mark.parametrize("mode", ["4:2:0", "4:4:4", "xyb"])
def test_every_quality_of_cjpegli_gives_its_distance(corpus, mode):
    pixels = encoders.load(corpus / "small.png")
    for quality in range(1, 100):
        sampling = "4:4:4" if mode == "xyb" else mode
        record = jpegauge.analyze(encoders.jpegli(pixels, quality, sampling, is_xyb=mode == "xyb"))
        variant = "xyb" if mode == "xyb" else "distance"
        assert (record["encoder"], record["encoder_variant"]) == ("jpegli", variant), quality
        distance = 0.1 + 0.09 * (100 - quality)
        if quality < 30:
            distance = 53 * quality**2 / 3000 - 23 * quality / 20 + 25
        assert record["quality_exact"]
        assert record["quality_min"] - 1e-3 <= distance <= record["quality_max"] + 1e-3


def test_annex_k_from_jpegli_is_ijg_however_it_is_rounded(corpus):
    pixels = encoders.load(corpus / "small.png")
    for quality in range(5, 100):
        record = jpegauge.analyze(encoders.jpegli(pixels, quality, has_standard_tables=True))
        assert (record["encoder"], record["quality"]) == ("ijg", quality)
