"""Measures time and memory as inputs grow: python -m tools.scaling PICTURE

The picture is tiled to 12 and 120 megapixels. It needs GNU time, cjpeg and jpegtran.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from tools import encoders, product
from tools.tables import print_table

LAYOUTS = {"baseline": [], "restarts": ["-restart", "1"], "progressive": ["-progressive"]}


def cost(*arguments: str | Path) -> list[int]:
    """The least milliseconds of CPU time in five runs, and the greatest peak of resident MiB."""
    command = ["time", "-f", "%M", product.build(), *arguments]
    times, peaks = [], []
    for _ in range(5):
        start = product.children_seconds()
        run = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
        times.append(product.children_seconds() - start)
        peaks.append(int(run.stderr.split()[-1]))
    return [round(1e3 * min(times)), round(max(peaks) / 1024)]


def tiled(picture: Path, width: int, height: int) -> bytes:
    pixels = encoders.load(picture)
    repeats = (height // pixels.shape[0] + 1, width // pixels.shape[1] + 1, 1)
    return encoders.cjpeg(np.tile(pixels, repeats)[:height, :width], 90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default=product.ROOT / "corpus/leaves.png")
    picture = parser.parse_args().picture
    rows = []
    with tempfile.TemporaryDirectory() as name:
        path, many = Path(name, "large.jpg"), Path(name, "many")
        for megapixels, size in {12: (4000, 3000), 120: (12000, 10000)}.items():
            baseline = tiled(picture, *size)
            for layout, flags in LAYOUTS.items():
                size_mib = (
                    path.write_bytes(subprocess.check_output(["jpegtran", *flags], input=baseline))
                    / 2**20
                )
                rows.append([f"{megapixels} MP, {layout}", size_mib, *cost("--jobs", "1", path)])
                if layout == "restarts":
                    rows.append(["the same, `--jobs 2`", size_mib, *cost("--jobs", "2", path)])
        rows.append(
            [
                "the last, 16 times, `--jobs 16 --memory 256Mi`",
                16 * size_mib,
                *cost("--jobs", "16", "--memory", "256Mi", *[path] * 16),
            ]
        )

        many.mkdir()
        small = (product.ROOT / "corpus/small-baseline.jpg").read_bytes()
        for count in (1_000, 10_000, 100_000):
            for index in range(len(os.listdir(many)), count):  # noqa: PTH208
                (many / f"{index}.jpg").write_bytes(small)
            rows.append(
                [
                    f"{count:,} tiny files in one folder",
                    count * len(small) / 2**20,
                    *cost("--jobs", "2", "--format", "jsonl", many),
                ]
            )
    print_table(["input", "its size, MiB", "CPU time, ms", "peak memory, MiB"], rows)


if __name__ == "__main__":
    main()
