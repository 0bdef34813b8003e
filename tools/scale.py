"""Measures how fair `ijg_quality` is: python -m tools.scale [FOLDER]

Each picture is saved with another encoder's tables, and by libjpeg at the `ijg_quality` of those
tables. The two should have about the same true SSIMULACRA2.
"""

import argparse
import io
import json
import random
from collections import defaultdict
from pathlib import Path

import numpy as np
from PIL import Image

from tools import encoders, product
from tools.encoders import Tables
from tools.pictures import DATA, pictures_in
from tools.tables import print_table


def ffmpeg_tables(qscale: int) -> Tables:
    file = Image.open(io.BytesIO(encoders.ffmpeg(np.zeros((16, 16, 3), np.uint8), qscale)))
    return [getattr(file, "quantization")[0]] * 2  # noqa: B009


def families() -> dict[str, list[Tables]]:
    known = json.loads((DATA / "encoder-tables.json").read_text())
    cameras = map(json.loads, (DATA / "camera-tables.jsonl").read_text().splitlines())
    programs = ("ACDSee", "LEAD")

    def listed(key: str) -> list[Tables]:
        return [[entry["luma"], entry["chroma"]] for entry in known[key]]

    return {
        "Photoshop, Save As": listed("photoshop_save_as"),
        "Photoshop, Save for Web": listed("photoshop_web"),
        "Apple": listed("apple_imageio"),
        "ffmpeg": [ffmpeg_tables(qscale) for qscale in range(2, 32)],
        "cameras": [
            entry["tables"]
            for entry in cameras
            if not all(name.startswith(programs) for name in entry["seen_in"])
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=product.ROOT / "corpus")
    parser.add_argument("--pictures", type=int, default=24, help="the most to take")
    parser.add_argument("--tables", type=int, default=3, help="of each family for each picture")
    args = parser.parse_args()
    chance, tables_of, gaps = random.Random(0), families(), defaultdict(list)
    paths = pictures_in(args.folder)
    for path in chance.sample(paths, min(args.pictures, len(paths))):
        original = encoders.Original(pixels := encoders.load(path))
        for family, tables in tables_of.items():
            files = [encoders.libjpeg(pixels, each) for each in chance.sample(tables, args.tables)]
            for file, record in zip(files, product.analyze(files), strict=True):
                twin = encoders.libjpeg(pixels, record["ijg_quality"])
                gaps[family].append(original.ssimulacra2(twin) - original.ssimulacra2(file))
    print_table(
        ["tables", "files", "mean gap", "libjpeg's lead"],
        (
            [family, len(each), f"{np.abs(each).mean():.1f}", f"{np.mean(each):+.1f}"]
            for family, each in gaps.items()
        ),
    )


if __name__ == "__main__":
    main()
