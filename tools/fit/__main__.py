"""Refits the model: python -m tools.fit ../shared

Each picture is held out of one of five trial fits. Their misses on the held-out files give the
validation figures and the width of the interval; the model itself is then fitted on all.
"""

import argparse
from pathlib import Path

import numpy as np

from tools.fit import dataset, examples, training
from tools.fit.examples import ZIGZAG_HVS_WEIGHTS, Examples, select
from tools.product import ROOT
from tools.tables import print_table

FOLDS = 5
MEMBERS = 2
COVERAGE = 0.9


def held_out_misses(files: Examples, epochs: int, seed: int) -> Examples:
    """For each file, the misses of a model that never saw its picture."""
    columns = {name: np.zeros(len(files["rgb"])) for name in ("luma", "hvs", "rgb", "spread")}
    for fold in range(FOLDS):
        is_held = files["picture"] % FOLDS == fold
        held = select(files, is_held)
        errors, rgb, spread, _ = training.fit(select(files, ~is_held), 1, epochs, seed).predict(
            held
        )
        truth, weights = held["frequencies"], ZIGZAG_HVS_WEIGHTS
        columns["luma"][is_held] = training.miss(errors.mean(axis=1), truth.mean(axis=1))
        columns["hvs"][is_held] = training.miss(errors @ weights, truth @ weights)
        columns["rgb"][is_held] = np.where(
            held["has_chroma"], training.miss(rgb, held["rgb"]), np.nan
        )
        columns["spread"][is_held] = spread
    return {name: np.abs(column) for name, column in columns.items()}


def print_validation(files: Examples, misses: Examples) -> None:
    photos = ~files["is_screen"]
    groups = {
        f"photos, {name}": photos & (files["kind"] == i) for i, name in enumerate(dataset.KINDS)
    }
    groups |= {f"screenshots, {dataset.KINDS[i]}": ~photos & (files["kind"] == i) for i in range(3)}
    rows = [
        [name, rows.sum(), *(np.nanmean(misses[each][rows]) for each in ("luma", "rgb", "hvs"))]
        for name, rows in groups.items()
    ]
    print_table(["held-out files", "count", "`psnr`", "`psnr_rgb`", "`psnr_hvs`"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the reference material")
    parser.add_argument("--cache", type=Path, default=ROOT / "target/fit", help="for encoded files")
    parser.add_argument("--output", type=Path, default=ROOT / "src/estimate/model.bin")
    parser.add_argument("--rounds", type=int, default=36, help="of about 2,600 files each")
    parser.add_argument("--epochs", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    files = examples.load(dataset.build(args.shared, args.cache, args.rounds, args.seed))
    misses = held_out_misses(files, args.epochs, args.seed)
    print_validation(files, misses)
    ratios = misses["luma"] / misses["spread"]
    factors = [float(np.quantile(ratios[files["kind"] == kind], COVERAGE)) for kind in range(3)]
    model = training.fit(files, MEMBERS, args.epochs, args.seed)
    args.output.write_bytes(model.to_bytes(factors))
    print(f"{len(ratios)} files; interval factors {np.round(factors, 2)}; wrote {args.output}")


if __name__ == "__main__":
    main()
