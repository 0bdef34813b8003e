"""Refits the model, and prints the manual's tables: python -m tools.fit

The pictures that tools/manifest.csv marks as held out are kept from the fit in every variant. The
errors on them give the figures, the widths of the intervals and the detectors' thresholds.
"""

import argparse
from pathlib import Path

import numpy as np

from tools.fit import calibration, chain, dataset, examples, export, training, validation
from tools.fit.dataset import CHAIN_RECIPES, HELD_OUT, ONLY_CHAINS, TRAINING, Shard
from tools.fit.examples import Examples
from tools.product import ROOT

TRAINING_PAIRS, HELD_OUT_PAIRS = 128, 512
"""How many of a file's block pairs are kept."""


def examples_of(shards: list[Shard], cache: Path, pairs: int) -> tuple[Examples, Examples]:
    """For the single-save network, and for the chain network."""
    chains = [shard.path(cache) for shard in shards if shard.recipe in CHAIN_RECIPES]
    saves = [shard.path(cache) for shard in shards if shard.recipe not in ONLY_CHAINS]
    return examples.of_saves(saves, pairs), examples.of_chains(chains, pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, default=ROOT / "target/fit", help="for encoded files")
    parser.add_argument("--steps", type=int, default=55000, help="of gradient descent")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    dataset.build(args.cache, TRAINING + HELD_OUT)
    saves, chains = examples_of(TRAINING, args.cache, TRAINING_PAIRS)
    print(f"Fitting on {len(saves['kind'])} files and {len(chains['kind'])} chains of saves.\n")
    is_early = ~np.isin(saves["recipe"], list(dataset.ONLY_REFINING))
    weights = training.fit(examples.select(saves, is_early), args.steps, args.seed)
    weights = training.refine(weights, saves, args.steps // 5, args.seed)
    weights |= chain.fit(weights, chains, args.steps // 5, args.seed)

    saves, chains = examples_of(HELD_OUT, args.cache, HELD_OUT_PAIRS)
    lines = calibration.of(
        validation.of_saves(weights, saves), validation.of_chains(weights, chains)
    )
    weights = calibration.applied(weights, lines)
    export.write(weights)
    validation.print_saves(validation.of_saves(weights, saves))
    validation.print_chains(validation.of_chains(weights, chains))


if __name__ == "__main__":
    main()
