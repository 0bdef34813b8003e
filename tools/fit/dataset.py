"""Encodes variants of the training pictures, and notes what each file really lost."""

import json
import struct
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image

from tools import encoders
from tools.encoders import Original, Pixels, Tables
from tools.fit.variants import photo_variant, screen_variant, single_plane

KINDS = ["libjpeg", "mozjpeg", "jpegli", "ffmpeg", "other tables", "other tables with trellis"]
KIND_SHARES = [0.33, 0.24, 0.23, 0.03, 0.14, 0.03]
VARIANTS_EACH_ROUND = {"cid22": 1, "clic": 3, "screen": 10}
ENCODINGS_OF_A_VARIANT = 7


Encoding = tuple[int, int, bytes]
"""The index of the kind, the quality and the file."""


def build(shared: Path, cache_folder: Path, rounds: int, seed: int) -> dict[Path, str]:
    """Returns packs of files, each with its role; beside each stands an `.npz` of the truth.

    `mixed` files are variants at any setting. `paired` ones come in twos, five qualities apart.
    `whole` ones are the pictures as they are, at the usual qualities. `coarse` ones have steps
    above 255, as cjpeg writes them.
    """
    cache_folder.mkdir(parents=True, exist_ok=True)
    roles = (
        ["mixed"] * rounds + ["whole"] + ["paired"] * (rounds // 3) + ["coarse"] * (rounds // 18)
    )
    with ProcessPoolExecutor() as pool:
        packs = pool.map(partial(_round, shared, cache_folder, seed), range(len(roles)), roles)
        return dict(zip(packs, roles, strict=True))


def _round(shared: Path, cache_folder: Path, seed: int, number: int, role: str) -> Path:
    pack = cache_folder / f"{seed}-{number}-{role}.pack"
    if pack.with_suffix(".npz").exists():
        return pack
    rng = np.random.default_rng([seed, number])
    ways: dict[str, Callable[[Pixels, Generator], Iterator[Encoding]]] = {
        "mixed": partial(_mixed, shared),
        "paired": _paired,
        "whole": _usual,
        "coarse": _coarse,
    }
    rows = []
    with pack.open("wb") as files:
        for index, path in enumerate(encoders.pictures_in(shared / "originals/train")):
            source, is_screen = encoders.load(path), path.parent.name == "screen"
            for _ in range(1 if role == "whole" else VARIANTS_EACH_ROUND[path.parent.name]):
                pixels = source if role == "whole" else _variant(source, is_screen, rng)
                original = Original(pixels)
                for kind, quality, file in ways[role](pixels, rng):
                    files.write(struct.pack("<I", len(file)) + file)
                    loss = original.loss(file)
                    rows.append((index, is_screen, kind, quality, loss.rgb, loss.frequencies))
    names = ["picture", "is_screen", "kind", "quality", "rgb", "frequencies"]
    columns = dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))
    np.savez(pack.with_suffix(".npz"), allow_pickle=False, **columns)
    return pack


def _variant(source: Pixels, is_screen: bool, rng: Generator) -> Pixels:
    pixels = (screen_variant if is_screen else photo_variant)(source, rng)
    return single_plane(pixels, rng) if rng.random() < 0.07 else pixels


def _mixed(shared: Path, pixels: Pixels, rng: Generator) -> Iterator[Encoding]:
    for kind in rng.choice(len(KINDS), ENCODINGS_OF_A_VARIANT, p=KIND_SHARES):
        quality = int(rng.integers(1 if rng.random() < 0.75 else 70, 101))
        yield kind, quality, _encode(pixels, KINDS[kind], quality, shared, rng)


def _paired(pixels: Pixels, rng: Generator) -> Iterator[Encoding]:
    """Mostly at low qualities, where five more change the least or the least is known."""
    for kind, encode in enumerate(encoders.BY_QUALITY.values()):
        lower = int(3 + 70 * rng.random() ** 1.5)
        for quality in (lower, lower + 5):
            yield kind, quality, encode(pixels, quality)


def _coarse(pixels: Pixels, rng: Generator) -> Iterator[Encoding]:
    for quality in map(int, 1 + 23 * rng.random(ENCODINGS_OF_A_VARIANT) ** 1.5):
        yield 0, quality, encoders.cjpeg(pixels, quality)


def _usual(pixels: Pixels, _: Generator) -> Iterator[Encoding]:
    for kind, encode in enumerate(encoders.BY_QUALITY.values()):
        for quality in encoders.USUAL_QUALITIES:
            yield kind, quality, encode(pixels, quality)


def _encode(pixels: Pixels, kind: str, quality: int, shared: Path, rng: Generator) -> bytes:
    subsampling = str(rng.choice(list(encoders.SAMPLING), p=[0.25, 0.12, 0.63]))
    match kind:
        case "libjpeg":
            return encoders.libjpeg(pixels, quality, subsampling)
        case "mozjpeg":
            return encoders.mozjpeg(pixels, quality, subsampling)
        case "jpegli":
            return encoders.jpegli(pixels, quality)
        case "ffmpeg":
            return encoders.ffmpeg(pixels, round(31 * (2 / 31) ** (quality / 100)), subsampling)
    tables = _other_tables(quality, shared, rng)
    if pixels.ndim == 2:
        tables = [tables[int(rng.integers(2))]]
    encode = encoders.mozjpeg if kind.endswith("trellis") else encoders.libjpeg
    return encode(pixels, tables, subsampling)


def _other_tables(quality: int, shared: Path, rng: Generator) -> Tables:
    """mozjpeg's bases, most often its default, and those of Photoshop, Apple and cameras."""
    known = _known_tables(shared)
    listed = ["photoshop_save_as", "photoshop_web", "apple_imageio", "cameras"]
    if rng.random() < 0.5:
        entries = known[listed[rng.integers(len(listed))]]
        entry = entries[rng.integers(len(entries))]
        return [entry["luma"], entry["chroma"]]
    base = known["mozjpeg_bases"][3 if rng.random() < 0.45 else rng.integers(9)]
    percent = 5000 // quality if quality < 50 else 200 - 2 * quality
    steps = (np.array([base["luma"], base["chroma"]]) * percent + 50) // 100
    return list(steps.clip(1, 255).tolist())


@cache
def _known_tables(shared: Path) -> dict[str, list[dict[str, list[int]]]]:
    files = map(Image.open, sorted((shared / "jpegs/cameras").iterdir()))
    tables = [getattr(file, "quantization") for file in files]  # noqa: B009
    cameras = [{"luma": each[0], "chroma": each.get(1, each[0])} for each in tables]
    return {**json.loads((shared / "encoder-tables.json").read_text()), "cameras": cameras}
