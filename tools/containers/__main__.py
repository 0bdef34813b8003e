"""Measures the container readers: python -m tools.containers [PART...] [--pictures FOLDER]

It needs zip, 7z, tar, zstd, xz, bzip2, gs, qpdf, pdfimages, tiffcp, vips, ffmpeg, exiftool and
GNU time, and the Python packages img2pdf and pydicom.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from tools import encoders, product
from tools.containers import costs, writers
from tools.encoders import Pixels
from tools.pictures import pictures_in
from tools.product import Record
from tools.tables import print_table, share

PARTS = ("writers", "accuracy", "memory", "speed", "bombs")
MOST_PICTURES = 24
SEED_SIDE = 48


def records(*arguments: str | Path) -> list[Record]:
    command = [product.build(), "--format", "json", *arguments]
    return list(json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout))


def sameness(pictures: list[Pixels], side: int, folder: Path) -> Iterator[tuple[str, int, str]]:
    crops = [pictures[index % len(pictures)][16 * index :][:side, :side] for index in range(3)]
    for writer, container, loose, flags, unlike in writers.samples(crops, folder):
        found, expected = records(container, *flags), records(*loose)
        differing = {
            field
            for ours, theirs in zip(found, expected, strict=False)
            for field in ours
            if field not in unlike and ours[field] != theirs[field]
        }
        if len(found) != len(expected) or any(record["status"] != "ok" for record in found):
            differing.add("the number of sound records")
        yield writer, len(found), ", ".join(sorted(differing)) or "none"


def accuracy(pictures: list[Pixels], folder: Path) -> Iterator[tuple[str, int, float, str]]:
    """The pictures are cut to odd sizes, so that the last tiles and blocks are mostly padding."""
    found: dict[str, list[tuple[Record, float]]] = {"tiled TIFF": [], "plain JPEG": []}
    for whole in pictures:
        pixels = whole[: len(whole) // 128 * 128 - 93, : whole.shape[1] // 128 * 128 - 101]
        Image.fromarray(pixels).save(folder / "odd.png")
        for quality in (30, 60, 85):
            target = f"odd.tif --compression jpeg --tile --Q {quality}"
            writers.shell(f"vips tiffsave odd.png {target}", folder)
            (folder / "odd.jpg").write_bytes(encoders.libjpeg(pixels, quality))
            for kind, path in zip(found, (folder / "odd.tif", folder / "odd.jpg"), strict=True):
                decoded = encoders.luma(np.asarray(Image.open(path).convert("RGB")))
                error = np.mean(np.square(decoded.astype(float) - encoders.luma(pixels)))
                found[kind].append((records(path)[0], encoders.decibels(float(error))))
    for kind, pairs in found.items():
        miss = np.mean([abs(record["psnr"] - truth) for record, truth in pairs])
        inside = share(
            record["psnr_low"] <= truth <= record["psnr_high"] for record, truth in pairs
        )
        yield kind, len(pairs), float(miss), inside


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--pictures", type=Path, default=product.ROOT / "corpus")
    parser.add_argument("--seeds", type=Path, help="only write small containers here, to fuzz")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    paths = pictures_in(args.pictures)
    loaded = map(encoders.load, paths[:: max(len(paths) // MOST_PICTURES, 1)][:MOST_PICTURES])
    pictures = [each for each in loaded if each.ndim == 3 and min(each.shape[:2]) >= 256]
    if args.seeds:
        args.seeds.mkdir(parents=True)
        list(writers.samples([pictures[0][:SEED_SIDE, :SEED_SIDE]] * 2, args.seeds.resolve()))
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tables = {
            "writers": (
                ["writer", "records", "fields that differ"],
                sameness(pictures, 208, folder),
            ),
            "accuracy": (
                ["file", "files", "mean error of `psnr`, dB", "inside the 90% interval"],
                accuracy(pictures, folder),
            ),
            "memory": (
                ["input", "CPU seconds", "peak memory, MiB"],
                costs.memory(pictures[0], folder),
            ),
            "speed": (["input", "a stored zip's speed"], costs.zip_speed(pictures, folder)),
            "bombs": (["input", "CPU seconds", "refused by"], costs.bombs(folder)),
        }
        for part in args.parts or PARTS:
            print_table(*tables[part])


if __name__ == "__main__":
    main()
