"""Measures how well earlier saves and grids are found: python -m tools.history FOLDER"""

import argparse
import io
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image

from tools import encoders, product
from tools.encoders import BY_QUALITY, Pixels, decode, libjpeg
from tools.product import Record
from tools.tables import print_table, share

Checks = dict[str, Callable[[Record], bool]]
Case = tuple[str, bytes, Checks]


def _is_flagged(record: Record) -> bool:
    return bool(record["recompressed"])


def _names_quality(quality: int, within: int, record: Record) -> bool:
    return _is_flagged(record) and bool(abs(record["first_quality"] - quality) <= within)


def _finds_grid(period: float, offsets: tuple[float, float], record: Record) -> bool:
    def is_right(found: float | None, start: int, offset: float) -> bool:
        apart = abs((start - offset + period / 2) % period - period / 2) if found else period
        return abs((found or 0) - period) <= 0.1 and apart <= (0 if period == 8 else 1)

    axes = zip("xy", offsets, strict=True)
    return all(is_right(record[f"grid_period_{a}"], record[f"grid_offset_{a}"], o) for a, o in axes)


def _bitmap(pixels: Pixels, scale: float = 1, resampling: int = Image.Resampling.BICUBIC) -> bytes:
    file, picture = io.BytesIO(), Image.fromarray(pixels)
    size = (round(picture.width * scale), round(picture.height * scale))
    picture.resize(size, resampling).save(file, "PNG", compress_level=1)
    return file.getvalue()


def _crop(pixels: Pixels, rng: Generator) -> tuple[Pixels, tuple[float, float]]:
    left, top, right, bottom = (int(each) for each in rng.integers(1, 40, 4))
    left += left % 8 == top % 8 == 0
    return np.ascontiguousarray(pixels[top:-bottom, left:-right]), (-left % 8, -top % 8)


def jpeg_cases(pixels: Pixels, rng: Generator) -> Iterator[Case]:
    for first in (int(each) for each in rng.integers(30, 81, 12)):
        between, last = decode(libjpeg(pixels, first)), int(rng.integers(first + 15, 101))
        checks: Checks = {
            "found": _is_flagged,
            "quality within 2": partial(_names_quality, first, 2),
        }
        yield "libjpeg 30-80, then 15 or more higher", libjpeg(between, last), checks
    for name in ("mozjpeg", "jpegli"):
        between = decode(BY_QUALITY[name](pixels, int(rng.integers(40, 76))))
        yield f"{name} 40-75, then libjpeg 95", libjpeg(between, 95), {"found": _is_flagged}
    for name, encode in BY_QUALITY.items():
        for quality in [*rng.integers(5, 80, 3), *rng.integers(80, 101, 3)]:
            yield f"saved once by {name}", encode(pixels, int(quality)), {"flagged": _is_flagged}


def pixel_cases(pixels: Pixels, rng: Generator) -> Iterator[Case]:
    has_grid: Checks = {
        "has a grid": lambda record: bool(record["grid_period_x"] or record["grid_period_y"])
    }
    yield "lossless original", _bitmap(pixels), {"flagged": _is_flagged, **has_grid}
    yield "saved once", libjpeg(pixels, int(rng.integers(30, 101))), {"flagged": _is_flagged}
    for quality in (20, 90, *(int(each) for each in rng.integers(21, 90, 3))):
        decoded = decode(libjpeg(pixels, quality))
        checks: Checks = {"quality within 1": partial(_names_quality, quality, 1)}
        yield "PNG from libjpeg 20-90", _bitmap(decoded), checks
        yield "the same, cropped", _bitmap(_crop(decoded, rng)[0]), checks
    for first in (30, 50, 70):
        cropped = _crop(decode(libjpeg(pixels, first)), rng)[0]
        checks = {"found": _is_flagged, "quality within 2": partial(_names_quality, first, 2)}
        yield (
            "libjpeg 30-70, cropped, then 90-95",
            libjpeg(cropped, int(rng.integers(90, 96))),
            checks,
        )
    for quality in (10, 30, 40, 50):
        decoded = decode(libjpeg(pixels, quality))
        cropped, offsets = _crop(decoded, rng)
        yield (
            "PNG from libjpeg 10-50, cropped",
            _bitmap(cropped),
            {"grid found": partial(_finds_grid, 8, offsets)},
        )
        for scale in (1.5, 2):
            resampling = rng.choice(
                [Image.Resampling.BILINEAR, Image.Resampling.BICUBIC, Image.Resampling.LANCZOS]
            )
            checks = {"grid found": partial(_finds_grid, 8 * scale, (0, 0))}
            yield (
                f"PNG from libjpeg 10-50, enlarged by {scale}",
                _bitmap(decoded, scale, int(resampling)),
                checks,
            )


def outcomes(pixel: bool, numbered: tuple[int, Path]) -> list[tuple[str, str, bool]]:
    make = pixel_cases if pixel else jpeg_cases
    cases = list(make(encoders.load(numbered[1]), np.random.default_rng(numbered[0])))
    records = product.analyze([file for _, file, _ in cases], *["--pixel"] * pixel)
    pairs = zip(cases, records, strict=True)
    return [
        (kind, name, check(r)) for (kind, _, checks), r in pairs for name, check in checks.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="lossless originals")
    parser.add_argument("--pixel", action="store_true", help="measure the pixel path instead")
    args = parser.parse_args()
    pictures = encoders.pictures_in(args.folder) or parser.error("there are no pictures in it")
    product.build()
    results = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for each in pool.map(partial(outcomes, args.pixel), enumerate(pictures)):
            for kind, name, outcome in each:
                results[kind, name].append(outcome)
    print_table(
        ["files", "outcome", "share"], ([*key, share(each)] for key, each in results.items())
    )


if __name__ == "__main__":
    main()
