"""Carries out the advice and measures what comes of it: python -m tools.advice [FOLDER]

Each lossless picture is saved by libjpeg, mozjpeg or jpegli at qualities from 50 to 97. With
--held-out, the pictures are the training ones that no threshold was chosen on.
"""

import argparse
import json
import random
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tools import encoders, product
from tools.pictures import kind_of, pictures_in, training_pictures
from tools.tables import print_table

TARGETS = (70, 75, 80, 85)
ENCODERS = ("libjpeg", "libjpeg", "mozjpeg", "jpegli")


@dataclass(frozen=True)
class Outcome:
    """Of a file that was re-encoded."""

    size_error: float
    over_target: float
    saving: float


def piped(file: bytes, *command: str) -> bytes:
    return subprocess.run(command, input=file, capture_output=True, check=True).stdout


def advise(file: bytes, target: float) -> product.Record:
    with tempfile.NamedTemporaryFile(suffix=".jpg") as saved:
        Path(saved.name).write_bytes(file)
        flags = ("--format", "json", "--target", str(target))
        return dict(json.loads(piped(b"", str(product.build()), "advise", saved.name, *flags))[0])


def carried_out(file: bytes, original: encoders.Original) -> Iterator[tuple[int, Outcome]]:
    for target in TARGETS:
        advice = advise(file, target)
        if advice["advice"] == "reencode":
            flags = ("-quality", str(advice["advised_quality"]), "-sample", advice["sampling"])
            smaller = piped(piped(file, "djpeg"), "cjpeg", *flags, "-optimize", "-baseline")
            size_error = advice["predicted_bytes"] / len(smaller) - 1
            over_target = original.ssimulacra2(smaller) - target
            yield target, Outcome(size_error, over_target, 1 - len(smaller) / len(file))


def summary(outcomes: list[Outcome]) -> list[object]:
    over = np.array([each.over_target for each in outcomes])
    return [
        len(outcomes),
        f"{np.mean([each.saving for each in outcomes]):.0%}",
        f"{np.mean([abs(each.size_error) for each in outcomes]):.1%}",
        f"{np.mean(over < -3):.1%}",
        f"{np.median(over):+.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=product.ROOT / "corpus")
    parser.add_argument("--held-out", action="store_true")
    parser.add_argument("--pictures", type=int, default=120, help="the most to take")
    parser.add_argument("--files", type=int, default=3, help="for each picture")
    args = parser.parse_args()
    paths = pictures_in(args.folder)
    if args.held_out:
        paths = [picture.path for picture in training_pictures() if picture.is_held_out]
    chance, lossless_errors, groups = random.Random(0), [], defaultdict(list)
    for path in chance.sample(paths, min(args.pictures, len(paths))):
        original = encoders.Original(pixels := encoders.load(path))
        for _ in range(args.files):
            name, quality = chance.choice(ENCODERS), chance.randint(50, 97)
            subsampling = chance.choice(("4:2:0", "4:2:0", "4:4:4", "4:2:2"))
            file = getattr(encoders, name)(pixels, quality, subsampling)
            optimized = piped(file, "jpegtran", "-optimize", "-copy", "all")
            lossless_errors.append(abs(advise(file, 80)["lossless_bytes"] / len(optimized) - 1))
            kind = "photos" if kind_of(path) == "photos" else "other pictures"
            for target, outcome in carried_out(file, original):
                for group in ("all", f"target {target}", f"from {name}", kind):
                    groups[group].append(outcome)
    print_table(
        ["files", "re-encoded", "saving", "size error", "over 3 under target", "median over"],
        ([group, *summary(groups[group])] for group in sorted(groups)),
    )
    mean, most = np.mean(lossless_errors), np.max(lossless_errors)
    print(f"lossless_bytes of {len(lossless_errors)} files: {mean:.2%} off, at most {most:.2%}")


if __name__ == "__main__":
    main()
