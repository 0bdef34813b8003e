"""Makes the cases in shards, each from its own seed, and keeps each shard in a cache."""

import math
import pickle
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from PIL import Image

from tools import encoders, product
from tools.encoders import Pixels
from tools.fit import cases, drawn, generations, scenes, variants
from tools.fit.cases import Case
from tools.fit.variants import Variant
from tools.pictures import camera_files, training_pictures

GRAPHIC_KINDS = {"charts", "drawings", "scans", "screen"}
VARIANTS_PER_PICTURE = {"clic": 2, "vivid": 2.5, "camera": 1.3, "screen": 0.8, "cameras": 1.5}
"""By folder; 1 for the others."""
LONGEST_SIDE = 640
"""Larger pictures are cut to this where they are taken whole, to spare time."""

Pictures = Iterator[tuple[str, Variant]]
"""Each with its kind."""


@dataclass(frozen=True)
class Group:
    """The cases made from one picture."""

    kind: str
    enlargement: float
    cases: list[Case]


class Shard(NamedTuple):
    recipe: str
    number: int | None
    """`None` for the one that is made of the held-out pictures."""

    def path(self, cache: Path) -> Path:
        return cache / f"{self.recipe}-{'held-out' if self.number is None else self.number}.pickle"


_load = cache(encoders.load)


def _sources(rng: Generator, share_of_graphics: float) -> Iterator[tuple[str, Pixels]]:
    sources = [(each.path, each.kind) for each in training_pictures() if not each.is_held_out]
    for path, kind in sources + [(path, "cameras") for path in _fine_camera_files()]:
        count = VARIANTS_PER_PICTURE.get(path.parent.name, 1)
        is_graphic = kind in GRAPHIC_KINDS or kind == "renders"
        for _ in range(int(count * (share_of_graphics if is_graphic else 1) + rng.random())):
            yield kind, _load(path)


def _varied(rng: Generator, graphics: float = 1, may_be_soft: bool = True) -> Pictures:
    """Variants of all kinds of picture, with the share `graphics` of those that are no photos."""
    for kind, source in _sources(rng, graphics):
        if kind in GRAPHIC_KINDS or (kind == "renders" and rng.random() < 0.5):
            pixels, enlargement = variants.graphic_variant(source, rng), 1.0
        else:
            pixels, enlargement = variants.photo_variant(source, rng, may_be_soft)
            if rng.random() < 0.1:
                pixels = drawn.around(pixels, rng)
                enlargement = 1 if enlargement == 1 else math.nan
        if rng.random() < 0.12:
            pixels = variants.recolored(pixels, rng)
        # At their full size, cameras' pictures are soft by an unknown amount.
        yield kind, Variant(pixels, math.nan if kind == "cameras" else enlargement)
    for _ in range(round(130 * graphics)):
        yield "drawn", Variant(drawn.any_picture(rng))
    for _ in range(round(36 * graphics)):
        yield "drawn", Variant(scenes.any_scene(rng), math.nan)


def _varied_or_single_planes(rng: Generator) -> Pictures:
    for kind, variant in _varied(rng):
        if rng.random() < 0.06:
            variant = Variant(variants.single_plane(variant.pixels, rng), math.nan)
        yield kind, variant


def _natural(rng: Generator) -> Pictures:
    for kind, source in _sources(rng, 0):
        pixels, enlargement = variants.natural_variant(source, rng)
        yield kind, Variant(pixels, math.nan if kind == "cameras" else enlargement)


def _collages(rng: Generator, count: int) -> Pictures:
    sources = [source for kind, source in _sources(rng, 0) if kind in ("photos", "camera")]
    for _ in range(count):
        chosen = rng.integers(len(sources), size=rng.choice([1, 2, 3], p=[0.2, 0.5, 0.3]))
        yield "photos", variants.collage([sources[index] for index in chosen], rng)


def _gradients(rng: Generator) -> Pictures:
    for _ in range(500):
        yield "drawn", Variant(scenes.any_gradient(rng), math.nan)


def _hazes(rng: Generator) -> Pictures:
    for kind, source in _sources(rng, 0):
        if kind in ("photos", "camera"):
            yield from ((kind, variants.hazy_variant(source, rng)) for _ in range(3))


def _few(rng: Generator) -> Pictures:
    return (each for each in _varied(rng, 0.4, may_be_soft=False) if rng.random() < 0.1)


def _skies(rng: Generator) -> Pictures:
    for kind, source in _sources(rng, 0):
        if rng.random() < 0.4:
            yield kind, variants.smooth_variant(source, rng)
    for _ in range(160):
        yield "drawn", Variant(scenes.any_sky(rng), math.nan)


def _whole(_: Generator, is_held_out: bool = False) -> Pictures:
    for picture in training_pictures():
        if picture.is_held_out == is_held_out:
            pixels = encoders.load(picture.path)
            top, left = (max(side - LONGEST_SIDE, 0) // 2 for side in pixels.shape[:2])
            middle = pixels[top : top + LONGEST_SIDE, left : left + LONGEST_SIDE]
            yield picture.kind, Variant(np.ascontiguousarray(middle))


class Recipe(NamedTuple):
    shards: int
    pictures: Callable[[Generator], Pictures]
    cases: Callable[[Pixels, Generator], list[Case]]
    held_out_share: float = 0
    """Of the held-out pictures, to measure it on."""


RECIPES = {
    "benchmark": Recipe(0, _whole, cases.benchmark, 1),
    "smoothest-parts": Recipe(0, _whole, cases.of_smoothest_part, 1),
    "any-encoder": Recipe(4, _varied_or_single_planes, cases.by_any_encoder),
    "any-encoder-unscored": Recipe(3, _varied_or_single_planes, cases.by_any_encoder_unscored),
    "photos": Recipe(4, _natural, cases.by_common_encoders),
    "low-qualities": Recipe(2, _natural, cases.at_low_qualities),
    "collages": Recipe(3, partial(_collages, count=1200), cases.once_by_each),
    "whole": Recipe(1, _whole, cases.by_common_encoders),
    "coarse-chroma": Recipe(1, _varied, cases.with_coarse_chroma),
    "guetzli": Recipe(3, _few, cases.by_guetzli, 0.6),
    "small": Recipe(2, partial(_varied, graphics=0.5), cases.small, 1),
    "skies": Recipe(2, _skies, cases.by_common_encoders),
    "gradients": Recipe(2, _gradients, cases.with_bands),
    "enlarged": Recipe(4, partial(_varied, graphics=0.25, may_be_soft=False), cases.enlarged, 1),
    "other-codecs": Recipe(4, partial(_varied, graphics=0.25), generations.after_other_codecs, 1),
    "avif-palette": Recipe(2, _natural, generations.after_avif_or_palette, 1),
    "processed": Recipe(2, _natural, cases.processed, 1),
    "same-quality": Recipe(4, partial(_varied, graphics=0.2), generations.at_the_same_quality, 1),
    "aligned": Recipe(2, _varied, generations.aligned, 1),
    "aligned-grey": Recipe(1, partial(_varied, graphics=0.7), generations.aligned_grey),
    "subsampled-later": Recipe(1, _natural, generations.subsampled_later),
    "advised": Recipe(2, partial(_varied, graphics=0.4), generations.advised, 1),
    "shrunk": Recipe(3, partial(_varied, graphics=0.35), generations.shrunk, 1),
    "non-aligned": Recipe(2, _varied, generations.non_aligned, 1),
    "hazes": Recipe(1, _hazes, cases.once_by_each),
}
ONLY_CHAINS, ONLY_REFINING = {"subsampled-later"}, {"hazes"}
CHAIN_RECIPES = ONLY_CHAINS | {"aligned", "aligned-grey", "advised", "shrunk", "non-aligned"}
TRAINING = [Shard(name, n) for name, recipe in RECIPES.items() for n in range(recipe.shards)]
HELD_OUT = [Shard(name, None) for name, recipe in RECIPES.items() if recipe.held_out_share]


def build(cache: Path, shards: list[Shard], workers: int | None = None) -> None:
    """Makes those of the shards that the cache lacks."""
    cache.mkdir(parents=True, exist_ok=True)
    product.build("scorer", "fitkit")
    with ProcessPoolExecutor(workers) as pool:
        list(pool.map(partial(_make, cache), shards))


def recipe_of(path: Path) -> str:
    return path.stem.removesuffix("-out").rpartition("-")[0]


def read(path: Path) -> list[Group]:
    return list(pickle.loads(path.read_bytes()))


def _make(cache: Path, shard: Shard) -> None:
    path, recipe = shard.path(cache), RECIPES[shard.recipe]
    if path.exists():
        return
    rng = np.random.default_rng(zlib.crc32(path.stem.encode()))
    if shard.number is None:
        pictures = (each for each in _whole(rng, True) if rng.random() < recipe.held_out_share)
    else:
        pictures = (each for each in recipe.pictures(rng))
    groups = [
        Group(kind, each.enlargement, recipe.cases(each.pixels, rng)) for kind, each in pictures
    ]
    path.with_suffix(".part").write_bytes(pickle.dumps(groups))
    path.with_suffix(".part").rename(path)


def _fine_camera_files() -> Iterator[Path]:
    """What encoders are mostly given. Cropping at random takes them off their grid."""
    for path in camera_files():
        with Image.open(path) as file:
            if min(file.size) >= 450 and getattr(file, "quantization")[0][1] <= 4:  # noqa: B009
                yield path
