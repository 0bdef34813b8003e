"""A JPEG file with what it really lost, and the recipes for files that were saved once."""

import math
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import jpeglib
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image

from tools import encoders
from tools.encoders import Original, Pixels
from tools.fit import variants
from tools.fit.saving import Setting, any_subsampling

JPEGLI_MODES = ["jpegli, Annex K's tables", "jpegli, not adaptive", "jpegli, grey", "jpegli, XYB"]


@dataclass(frozen=True)
class Case:
    file: bytes
    """Empty for a bitmap that was once a JPEG."""
    setting: Setting
    frequencies: NDArray[np.float32] = field(default_factory=lambda: np.zeros(64, np.float32))
    """The mean square error of each luma frequency, in the last save alone."""
    rgb: float = 0
    overall: float = 0
    """The mean square luma error against the original, through all saves."""
    ssimulacra2: float = math.nan
    """Against the original, where it was worth its time."""
    earlier: tuple[bytes, ...] = ()
    """The JPEG files that it descends from, the earliest first."""
    earliest_quality: int = 0
    """The setting of the first of those, or of `other_codec`."""
    is_non_aligned: bool = False
    """Whether it was cropped or resized after the last of those, or after `other_codec`."""
    scale: float = 1
    """How much it was enlarged or blurred. NaN if it had no detail to tell by."""
    other_codec: str = ""
    """What the picture went through before its save, if that was no JPEG."""
    starts_pair: bool = False
    """Whether the next case is the same, five qualities higher."""


def measured(
    pixels: Pixels, original: Original, setting: Setting, rng: Generator, is_scored: bool = True
) -> Case:
    """Saves `pixels`, which are those of `original`."""
    if "grey" in setting.encoder:
        original = Original(encoders.luma(pixels))
    file = setting.save(pixels, rng)
    loss = original.loss(file)
    score = original.ssimulacra2(file) if is_scored else math.nan
    return Case(file, setting, loss.frequencies, loss.rgb, loss.luma, score)


def common_setting(lowest: int, highest: int, rng: Generator) -> Setting:
    """One of the encoders that write most files, about as often as they do."""
    names = ["libjpeg", "mozjpeg", "jpegli", "other tables"]
    encoder = str(rng.choice(names, p=[0.74, 0.12, 0.06, 0.08]))
    return Setting(encoder, int(rng.integers(lowest, highest + 1)), any_subsampling(rng))


def benchmark(pixels: Pixels, rng: Generator) -> list[Case]:
    """The three common encoders over the common qualities, and jpegli's other modes."""
    original = Original(pixels)
    settings = [
        Setting(encoder, int(rng.integers(lowest, lowest + 22)), any_subsampling(rng))
        for encoder in encoders.BY_QUALITY
        for lowest in (30, 52, 74)
    ]
    others = [
        Setting(mode, int(rng.integers(30, 96)), any_subsampling(rng)) for mode in JPEGLI_MODES
    ]
    others += [Setting(encoder, int(rng.integers(10, 30))) for encoder in encoders.BY_QUALITY]
    scored = [measured(pixels, original, setting, rng) for setting in settings]
    return scored + [measured(pixels, original, each, rng, is_scored=False) for each in others]


def by_any_encoder(pixels: Pixels, rng: Generator) -> list[Case]:
    original = Original(pixels)
    cases = [measured(pixels, original, Setting.any(rng), rng) for _ in range(4)]
    last = cases[-1].setting
    if last.encoder in encoders.BY_QUALITY and last.quality <= 75:
        cases[-1] = replace(cases[-1], starts_pair=True)
        cases.append(measured(pixels, original, replace(last, quality=last.quality + 5), rng))
    return cases


def by_any_encoder_unscored(pixels: Pixels, rng: Generator) -> list[Case]:
    original = Original(pixels)
    return [measured(pixels, original, Setting.any(rng), rng, is_scored=False) for _ in range(6)]


def by_common_encoders(pixels: Pixels, rng: Generator) -> list[Case]:
    """Half are not scored, since their PSNR alone costs a third as much."""
    original, cases = Original(pixels), []
    for index, encoder in enumerate(["libjpeg", "mozjpeg", "jpegli"] * 2):
        quality = int(rng.integers(*[(20, 99), (6, 60)][index // 3]))
        setting = Setting(encoder, quality, any_subsampling(rng))
        cases.append(measured(pixels, original, setting, rng, is_scored=index < 3))
    return cases


def once_by_each(pixels: Pixels, rng: Generator) -> list[Case]:
    """Few files of each picture, for recipes that have no end of pictures."""
    original, is_scored = Original(pixels), rng.random() < 0.4
    settings = [
        Setting(encoder, int(rng.integers(8, 98)), any_subsampling(rng))
        for encoder in encoders.BY_QUALITY
    ]
    return [measured(pixels, original, setting, rng, is_scored) for setting in settings]


def with_bands(pixels: Pixels, rng: Generator) -> list[Case]:
    """At the qualities that turn a gradient into bands, and at a finer one."""
    original = Original(pixels)
    settings = [common_setting(*limits, rng) for limits in [(15, 40), (28, 65), (55, 95)]]
    return [measured(pixels, original, setting, rng) for setting in settings]


def of_smoothest_part(pixels: Pixels, rng: Generator) -> list[Case]:
    """For held-out pictures, which come whole."""
    return with_bands(variants.smooth_variant(pixels, rng).pixels, rng)


def at_low_qualities(pixels: Pixels, rng: Generator) -> list[Case]:
    """Unscored. The PSNR is hardest to tell here, and most of all for jpegli."""
    original, names = Original(pixels), ["jpegli"] * 4 + ["libjpeg", "mozjpeg"] * 2
    settings = [Setting(name, int(rng.integers(7, 82)), any_subsampling(rng)) for name in names]
    return [measured(pixels, original, setting, rng, is_scored=False) for setting in settings]


def with_coarse_chroma(pixels: Pixels, rng: Generator) -> list[Case]:
    original, encoder = Original(pixels), "coarse chroma"
    settings = [Setting(encoder, int(rng.integers(40, 99)), any_subsampling(rng)) for _ in range(3)]
    return [measured(pixels, original, setting, rng) for setting in settings]


def by_guetzli(pixels: Pixels, rng: Generator) -> list[Case]:
    """Of a small part, since guetzli is so slow, and of that part turned and tiled.

    Without the tiled ones, the network would expect guetzli in small files alone.
    """
    top, left = ((side - 144) // 2 for side in pixels.shape[:2])
    part = np.ascontiguousarray(pixels[max(top, 0) :, max(left, 0) :][:144, :144])
    setting = Setting(
        "guetzli", int(rng.choice([84, 90, 95, 95, int(rng.integers(84, 99))])), "4:4:4"
    )
    case = measured(part, Original(part), setting, rng)
    return [case, _tiled(case, 4, is_transposed=False), _tiled(case, 2, is_transposed=True)]


def _tiled(case: Case, times: int, is_transposed: bool) -> Case:
    """Repeats the blocks across and down, which keeps the errors but not the score."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.jpg"), Path(folder, "out.jpg")
        source.write_bytes(case.file)
        picture = jpeglib.read_dct(str(source))
        planes = [each for each in (picture.Y, picture.Cb, picture.Cr) if each is not None]
        tables, frequencies = picture.qt, case.frequencies
        if is_transposed:
            planes = [plane.transpose(1, 0, 3, 2) for plane in planes]
            tables, frequencies = tables.swapaxes(1, 2), frequencies.reshape(8, 8).T.ravel()
        tiled = (np.ascontiguousarray(np.tile(plane, (times, times, 1, 1))) for plane in planes)
        numbers = list(picture.quant_tbl_no)
        jpeglib.from_dct(*tiled, qt=tables.copy(), quant_tbl_no=numbers).write_dct(str(target))
        file = target.read_bytes()
    return replace(case, file=file, frequencies=frequencies, ssimulacra2=math.nan)


def small(pixels: Pixels, rng: Generator) -> list[Case]:
    """Thumbnails and banners with a side of at most 112, where SSIMULACRA2 has fewer scales."""
    cases = []
    for _ in range(2):
        short = int(
            rng.integers(*[(57, 113), (29, 57), (16, 29)][rng.choice(3, p=[0.7, 0.22, 0.08])])
        )
        long = min(
            int(short * rng.choice([1, 1.33, 1.78, rng.uniform(1, 6)])), min(pixels.shape[:2])
        )
        size = np.array([long, short] if rng.random() < 0.75 else [short, long])
        scale = rng.uniform(1, max(1, min(np.divide(pixels.shape[1::-1], size)) - 0.01))
        right, bottom = np.minimum(size * scale, pixels.shape[1::-1])
        box = (0, 0, right, bottom)
        part = np.asarray(
            Image.fromarray(pixels).resize(tuple(size), Image.Resampling.LANCZOS, box)
        )
        original = Original(part)
        settings = [common_setting(15, 75, rng), common_setting(60, 98, rng)]
        cases += [measured(part, original, setting, rng) for setting in settings]
    return cases


def processed(pixels: Pixels, rng: Generator) -> list[Case]:
    """Fine files that were through no other codec, though they may look so."""
    cases = []
    for _ in range(3):
        copy, subsampling = (
            variants.as_on_photo_sites(pixels, rng),
            rng.choice(["4:4:4", "4:2:0"], p=[0.65, 0.35]),
        )
        setting = replace(common_setting(86, 100, rng), subsampling=str(subsampling))
        cases.append(measured(copy, Original(copy), setting, rng, is_scored=False))
    return cases


def enlarged(pixels: Pixels, rng: Generator) -> list[Case]:
    """Soft copies, and beside them a sharp one or one with a blurred background."""
    factors = np.exp(rng.uniform(np.log([1.15, 1.5, 2.2]), np.log([2.2, 4, 6])))
    copies = [variants.softened(pixels, factor, rng) for factor in factors]
    copies.append(
        variants.with_blurred_background(pixels, rng)
        if rng.random() < 0.6
        else variants.Variant(pixels)
    )
    cases = []
    for copy, scale in copies:
        setting = common_setting(int(rng.choice([30, 75, 85])), 98, rng)
        case = measured(copy, Original(copy), setting, rng, is_scored=rng.random() < 0.25)
        cases.append(replace(case, scale=scale))
    return cases
