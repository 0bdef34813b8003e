"""Times the installed package in CPU time: python -m tools.python_speed FOLDER...

`analyze_many` is timed beside the command line, and `read_coefficients` beside jpeglib.
"""

import argparse
import math
import statistics
import subprocess
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

import jpeglib

import jpegauge
from tools.product import ROOT, build, children_seconds
from tools.tables import print_table

ROUNDS = 15
BYTES_IN_A_ROUND = 15_000_000


def seconds(read: Callable[[str], object], paths: list[str]) -> float:
    start = time.process_time()
    for path in paths:
        read(path)
    return time.process_time() - start


def with_jpeglib(version: str) -> Callable[[str], object]:
    def read(path: str) -> object:
        with jpeglib.version(version):
            return jpeglib.read_dct(path).load()

    return read


def beside_jpeglib(paths: list[str]) -> list[float | str]:
    readers = [jpegauge.read_coefficients, with_jpeglib("6b"), with_jpeglib("turbo210")]
    rounds = [[seconds(read, paths) for read in readers] for _ in range(ROUNDS)]
    ratios = [statistics.median(each[peer] / each[0] for each in rounds) for peer in (1, 2)]
    own = statistics.median(each[0] for each in rounds)
    return [1e3 * own / len(paths), *(f"{ratio:.1f}×" for ratio in ratios)]


def beside_command_line(paths: list[str]) -> list[float | str]:
    """On one thread. The program's start is spread over many files, and Python's is left out."""
    paths = paths * math.ceil(BYTES_IN_A_ROUND / sum(Path(path).stat().st_size for path in paths))
    command = [str(build()), "--jobs", "1", "--format", "jsonl", "--files-from", "-"]
    rounds = []
    for _ in range(ROUNDS):
        start = time.process_time()
        deque(jpegauge.analyze_many(paths, jobs=1), maxlen=0)
        own, start = time.process_time() - start, children_seconds()
        subprocess.run(
            command, input="\n".join(paths).encode(), stdout=subprocess.DEVNULL, check=True
        )
        rounds.append((own, children_seconds() - start))
    ratio = statistics.median(own / other for own, other in rounds)
    return [1e3 * statistics.median(own for own, _ in rounds) / len(paths), f"{ratio:.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[ROOT / "corpus"])
    sets = {
        folder.name: [picture.path for picture in jpegauge.find(folder)]
        for folder in parser.parse_args().folders
    }
    print_table(
        ["files", "`analyze_many`, ms a file", "of the command line's time"],
        [[name, *beside_command_line(paths)] for name, paths in sets.items()],
    )
    print_table(
        ["files", "ms a file", "against jpeglib's default", "against its libjpeg-turbo"],
        [[name, *beside_jpeglib(paths)] for name, paths in sets.items()],
    )


if __name__ == "__main__":
    main()
