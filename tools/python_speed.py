"""Times the installed package beside jpeglib: python -m tools.python_speed FOLDER..."""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import jpeglib

import jpegauge
from tools.product import ROOT
from tools.tables import print_table


def seconds(read: Callable[[str], object], paths: list[str]) -> float:
    start = time.perf_counter()
    for path in paths:
        read(path)
    return time.perf_counter() - start


def with_jpeglib(version: str) -> Callable[[str], object]:
    def read(path: str) -> object:
        with jpeglib.version(version):
            return jpeglib.read_dct(path).load()

    return read


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[ROOT / "corpus"])
    readers = [jpegauge.read_coefficients, with_jpeglib("6b"), with_jpeglib("turbo210")]
    rows = []
    for folder in parser.parse_args().folders:
        paths = [str(path) for path in folder.glob("*.jpg")]
        rounds = [[seconds(read, paths) for read in readers] for _ in range(7)]
        ratios = [
            f"{statistics.median(each[peer] / each[0] for each in rounds):.1f}×" for peer in (1, 2)
        ]
        rows.append(
            [folder.name, 1e3 * statistics.median(each[0] for each in rounds) / len(paths), *ratios]
        )
    print_table(
        ["files", "ms a file", "against jpeglib's default", "against its libjpeg-turbo"], rows
    )


if __name__ == "__main__":
    main()
