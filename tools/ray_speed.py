"""Times the Ray job beside the command line: python -m tools.ray_speed [PICTURE]

Both use every core of this machine, and write their records to files. It needs the package, built
for release and installed with its extra `ray`.
"""

import argparse
import logging
import os
import subprocess
import tarfile
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from tools import encoders, product
from tools.tables import print_table

# A side in pixels, a number of files, and how many go into a shard.
SETS = [(256, 40_000, 0), (256, 40_000, 5_000), (1024, 8_000, 0), (1024, 8_000, 1_000)]
VARIANTS = 16
ROUNDS = 3


def write_set(picture: Path, side: int, count: int, per_shard: int, folder: Path) -> int:
    """Returns the mean length of a file. Links keep the set small enough to stay in memory."""
    pixels = encoders.load(picture)
    repeats = (side // len(pixels) + 2, side // pixels.shape[1] + 2, 1)[: pixels.ndim]
    variants = [folder.with_name(f"{index}.jpg") for index in range(VARIANTS)]
    for shift, path in enumerate(variants):
        path.write_bytes(encoders.libjpeg(np.tile(pixels, repeats)[shift:][:side, :side], 90))
    folder.mkdir()
    originals = variants
    if per_shard:
        originals = [folder.with_name("shard.tar")]
        with tarfile.open(originals[0], "w", dereference=True) as shard:
            for index in range(per_shard):
                shard.add(variants[index % VARIANTS], f"{index}.jpg")
    for index in range(count // max(per_shard, 1)):
        original = originals[index % len(originals)]
        (folder / f"{index}{original.suffix}").hardlink_to(original)
    return sum(path.stat().st_size for path in variants) // VARIANTS


def seconds(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def on_the_command_line(folder: Path) -> None:
    with folder.with_name("records.jsonl").open("wb") as out:
        subprocess.run([product.build(), "--format", "jsonl", folder], stdout=out, check=True)


def on_ray(folder: Path) -> None:
    import jpegauge.ray

    with tempfile.TemporaryDirectory() as output:
        jpegauge.ray.analyze_paths([str(folder)]).write_parquet(output)


def start_ray() -> None:
    """On the loopback address alone, as Ray reads from these variables when it is imported."""
    os.environ.update(RAY_USAGE_STATS_ENABLED="0", RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0")
    import ray.data

    ray.init(address="local", include_dashboard=False, logging_level=logging.ERROR)
    ray.data.DataContext.get_current().enable_progress_bars = False
    logging.getLogger("ray.data").setLevel(logging.ERROR)
    on_ray(product.ROOT / "corpus/leaves-q75.jpg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default=product.ROOT / "corpus/leaves.png")
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    parser.add_argument("--share", type=float, default=1, help="of the files, for a quick look")
    args = parser.parse_args()
    product.build()
    cores = os.cpu_count() or 1
    print(f"{cores} cores. Starting Ray takes {seconds(start_ray):.0f} s, which is not counted.\n")
    rows = []
    for side, *counts in SETS:
        count, per_shard = (round(args.share * each) for each in counts)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name, "set")
            length = write_set(args.picture, side, count, per_shard, folder)
            runs = [partial(run, folder) for run in (on_the_command_line, on_ray)]
            times = [[seconds(run) for run in runs] for _ in range(args.rounds)]
        own, ray = (count / median(each) for each in zip(*times, strict=True))
        kind = f"{side} × {side}, {length / 1000:.0f} kB, {'in shards' if per_shard else 'loose'}"
        hours = [f"{1e9 / rate * cores / 3600:,.0f}" for rate in (own, ray)]
        rows.append([kind, f"{own:,.0f}", f"{ray:,.0f}", *hours])
    header = ["files", "a second, command line", "a second, Ray"]
    print_table([*header, "core-hours for a billion, command line", "the same, Ray"], rows)


if __name__ == "__main__":
    main()
