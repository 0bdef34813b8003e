"""Makes the training cases, round by round, and keeps each round in a cache."""

import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image

from tools import encoders, product
from tools.encoders import Pixels
from tools.fit import cases, drawn, scenes
from tools.fit.cases import Case
from tools.fit.variants import graphic_variant, photo_variant, recolored, single_plane
from tools.pictures import DATA, UNSEEN, training_pictures

ALWAYS_FITTED = -1
"""The fold of drawn pictures and of cameras' JPEGs, on which nothing is measured."""

ROLES = {
    "once": cases.saved_once,
    "again": cases.saved_again,
    "moved": cases.moved,
    "grey-again": cases.grey_saved_again,
    "chroma": cases.with_coarse_chroma,
}
SCHEDULE = ["once", "again", "once", "moved", "once"] * 5 + ["once", "grey-again", "chroma"]
"""The role of each round after the first. It repeats."""
GRAPHIC_KINDS = {"charts", "drawings", "scans", "screen"}
DRAWN_EACH_ROUND, SCENES_EACH_ROUND = 150, 60
VARIANTS_EACH_ROUND = {"clic": 2, "camera": 1.5, "renders": 1.5, "screen": 0.7, "cameras": 1.5}
LONGEST_SIDE = 1024
"""Larger pictures are cut to this where they are taken whole, to spare time."""


@dataclass(frozen=True)
class Group:
    """The cases made from one picture."""

    kind: str
    fold: int
    is_whole: bool
    cases: list[Case]


def build(cache: Path, rounds: int, workers: int | None = None) -> list[Path]:
    """Returns a file for each round. The first has the pictures whole, and the rest variants."""
    cache.mkdir(parents=True, exist_ok=True)
    product.build("scorer", "fitkit")
    with ProcessPoolExecutor(workers) as pool:
        return list(pool.map(partial(_round, cache), range(rounds)))


def whole_histories(cache: Path) -> Path:
    """Series of saves of pictures as they are. Variants are harder, so these set the intervals."""
    return _cached(cache / "whole-histories.pickle", _whole_histories(np.random.default_rng(0)))


def with_histories(rounds: list[Path]) -> list[Path]:
    return [path for path in rounds if path.stem.endswith(("again", "moved"))]


def read(path: Path) -> list[Group]:
    return list(pickle.loads(path.read_bytes()))


def _round(cache: Path, number: int) -> Path:
    role = SCHEDULE[(number - 1) % len(SCHEDULE)] if number else "whole"
    rng = np.random.default_rng(number)
    groups = _variants(role, rng) if number else _whole(rng)
    return _cached(cache / f"{number:02}-{role}.pickle", groups)


def _cached(path: Path, groups: Iterator[Group]) -> Path:
    if not path.exists():
        path.with_suffix(".part").write_bytes(pickle.dumps(list(groups)))
        path.with_suffix(".part").rename(path)
    return path


def _whole_histories(rng: Generator) -> Iterator[Group]:
    for picture in training_pictures()[::2]:
        pixels = encoders.load(picture.path)
        top, left = (max(side - 512, 0) // 2 for side in pixels.shape[:2])
        middle = np.ascontiguousarray(pixels[top : top + 512, left : left + 512])
        series = cases.saved_again(middle, rng) + cases.moved(middle, rng)
        yield Group(picture.kind, picture.fold, True, series)


def _whole(rng: Generator) -> Iterator[Group]:
    for picture in training_pictures():
        pixels = np.ascontiguousarray(encoders.load(picture.path)[:LONGEST_SIDE, :LONGEST_SIDE])
        yield Group(picture.kind, picture.fold, True, cases.usual(pixels, rng))


def _variants(role: str, rng: Generator) -> Iterator[Group]:
    for kind, fold, pixels in _varied_pictures(rng):
        if role == "once" and rng.random() < 0.06:
            pixels = single_plane(pixels, rng)
        yield Group(kind, fold, False, ROLES[role](pixels, rng))


def _varied_pictures(rng: Generator) -> Iterator[tuple[str, int, Pixels]]:
    sources = [(each.path, each.kind, each.fold) for each in training_pictures()]
    sources += [(path, "cameras", ALWAYS_FITTED) for path in _fine_camera_files()]
    for path, kind, fold in sources:
        count = int(VARIANTS_EACH_ROUND.get(path.parent.name, 1) + rng.random())
        if fold == UNSEEN or count == 0:
            continue
        source = encoders.load(path)
        for _ in range(count):
            is_graphic = kind in GRAPHIC_KINDS or (kind == "renders" and rng.random() < 0.5)
            pixels = (graphic_variant if is_graphic else photo_variant)(source, rng)
            if rng.random() < 0.15:
                pixels = recolored(pixels, rng)
            if not is_graphic and rng.random() < 0.12:
                pixels = drawn.around(pixels, rng)
            yield kind, fold, pixels
    for _ in range(DRAWN_EACH_ROUND):
        yield "drawn", ALWAYS_FITTED, drawn.any_picture(rng)
    for _ in range(SCENES_EACH_ROUND):
        yield "drawn", ALWAYS_FITTED, scenes.any_scene(rng)


def _fine_camera_files() -> Iterator[Path]:
    """What encoders are mostly given. Cropping at random takes them off their grid."""
    for path in sorted((DATA / "jpegs/cameras").iterdir()):
        with Image.open(path) as file:
            if min(file.size) >= 450 and getattr(file, "quantization")[0][1] <= 4:  # noqa: B009
                yield path
