"""Refits the model: python -m tools.fit ../shared

Each picture is held out of one of five trial fits. Their misses on the held-out files give the
validation figures and the width of the interval; the model itself is then fitted on all.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tools.fit import dataset, examples, training
from tools.fit.examples import ZIGZAG_HVS_WEIGHTS, Examples, select
from tools.product import ROOT
from tools.tables import print_table, share

FOLDS = 5
MEMBERS = 2
COVERAGE = 0.88
"""Under 90%, since the model, with two members and all pictures, misses less than a trial fit."""


def held_out(files: Examples, epochs: int, seed: int) -> Examples:
    """For each file, the misses of a model that never saw its picture, and its expected miss."""
    columns = {name: np.zeros(len(files["rgb"])) for name in ("luma", "hvs", "rgb", "spread")}
    for fold in range(FOLDS):
        is_held = files["picture"] % FOLDS == fold
        held, model = select(files, is_held), training.fit(select(files, ~is_held), 1, epochs, seed)
        errors, rgb, spread, _ = model.predict(held)
        truth, weights = held["frequencies"], ZIGZAG_HVS_WEIGHTS
        rgb_misses = np.where(held["has_chroma"], training.miss(rgb, held["rgb"]), np.nan)
        columns["luma"][is_held] = training.miss(errors.mean(axis=1), truth.mean(axis=1))
        columns["hvs"][is_held] = training.miss(errors @ weights, truth @ weights)
        columns["rgb"][is_held], columns["spread"][is_held] = rgb_misses, spread
    return columns


def print_validation(files: Examples, misses: Examples, is_within: NDArray[np.bool]) -> None:
    whole, screen = files["is_whole"], files["is_screen"]
    contents = {"photos": whole & ~screen, "screenshots": whole & screen, "variants": ~whole}
    rows = []
    for (content, chosen), (index, kind) in product(contents.items(), enumerate(dataset.KINDS)):
        if (group := chosen & (files["kind"] == index)).any():
            means = [np.nanmean(abs(misses[each][group])) for each in ("luma", "rgb", "hvs")]
            rows.append([content, kind, *means, share(is_within[group])])
    print_table(
        ["held out", "encoder", "`psnr`", "`psnr_rgb`", "`psnr_hvs`", "within the interval"], rows
    )
    estimates = misses["luma"] - 10 * np.log10(files["frequencies"].mean(axis=1))
    rises = np.diff(estimates)[files["starts_pair"][:-1]]
    print(f"When quality rises by 5, the estimate falls by over 0.1 dB in {share(rises < -0.1)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the reference material")
    parser.add_argument("--cache", type=Path, default=ROOT / "target/fit", help="for encoded files")
    parser.add_argument("--output", type=Path, default=ROOT / "src/estimate/model.bin")
    parser.add_argument("--rounds", type=int, default=36, help="of about 2,600 files each")
    parser.add_argument("--epochs", type=int, default=32)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    files = examples.load(dataset.build(args.shared, args.cache, args.rounds, args.seed))
    misses = held_out(files, args.epochs, args.seed)
    ratios = abs(misses["luma"]) / misses["spread"]
    usual = [ratios[files["is_whole"] & (files["kind"] == kind)] for kind in range(3)]
    factors = [float(np.quantile(each, COVERAGE)) for each in usual]
    # By their tables, the other kinds get libjpeg's factor.
    is_within = ratios <= np.array(factors)[np.where(files["kind"] < 3, files["kind"], 0)]
    print_validation(files, misses, is_within)
    model = training.fit(files, MEMBERS, args.epochs, args.seed)
    args.output.write_bytes(model.to_bytes(factors))
    print(f"{len(ratios)} files; interval factors {np.round(factors, 2)}; wrote {args.output}")


if __name__ == "__main__":
    main()
