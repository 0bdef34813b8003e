"""Sets the intervals' widths and the detectors' thresholds by the errors on held-out pictures."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from tools.fit import export
from tools.fit.examples import ALIGNED, CODEC, JPEG, NONE, PALETTE, PLANNED
from tools.fit.layers import Weights

COVERAGE = 0.91
"""Over all kinds of picture, so photos come out a little above it and graphics below."""
COVERAGE_OF_ONE_SAVE = 0.9
"""There, each kind of file gets the width that it needs, so none has to make up for another."""
RIDGE = 0.03
"""Chosen by cross-validation over the held-out pictures. With more, libjpeg's intervals hold too
often and guetzli's too seldom; with less, the quantile loss rises."""
ONE_SAVE_RECIPES = ["benchmark", "smoothest-parts", "guetzli", "small", "shrunk"]
HIGH_QUALITY = 85
"""From here on an earlier loss shows best, and chance mimics it most."""
FALSE_SUSPECTS, FALSE_CODECS, FALSE_PALETTES = 0.04, 0.005, 0.004
"""The shares of false positives among the photos that were saved once at a high quality."""
PALETTE_PRIOR = 0.03
"""A judgement of how much rarer palettes are among real files than among the cases. It is so low
because the grain of real photos passes for dithering more often than that of the held-out ones."""
WIDENING_ODDS, WIDENED_SHARE = 0.085, 0.75
"""A photo that was cropped between two saves of one quality is hard to tell from one saved once.
This share of them is to get these odds, which widen the interval enough to hold the truth."""
WIDENING_SLOPE = 0.6
"""Tempering those odds holds as many of them, with less widening for the photos saved once."""


class Line(NamedTuple):
    """What an output of a network is multiplied by, and what is then added."""

    slope: float
    shift: float
    by_unit: NDArray[np.float64] | float = 0
    """What is added to its weights on the layer's inputs."""


Calibration = dict[str, dict[str, Line]]
"""By the name of the layer and of its output."""


def of(saves: pd.DataFrame, chains: pd.DataFrame) -> Calibration:
    is_clean = (saves.earlier_loss == NONE) & (saves.kind == "photos")
    negatives = saves[is_clean & (saves.quality >= HIGH_QUALITY)]
    never_jpegs = negatives[negatives.recipe != "processed"]
    once = saves[saves.recipe.isin(ONE_SAVE_RECIPES)]
    positives = saves[saves.earlier_loss.isin([CODEC, PALETTE, JPEG])]
    found = saves[(saves.earlier_loss == CODEC) & (saves.codec_log_odds > 0)]
    found = found[found.kind == "photos"]
    is_cropped = (saves.recipe == "same-quality") & saves.is_non_aligned
    cropped = saves.jpeg_logit[is_cropped & (saves.kind == "photos")]
    aligned, made = chains[chains.scenario == ALIGNED], chains[chains.scenario != PLANNED]
    return {
        "outputs": {
            "psnr_half_width": _covering_each_kind(once, "psnr"),
            "log_distortion_half_width": _covering_each_kind(once, "log_distortion"),
        },
        "forensic_outputs": {
            "non_aligned_logit": Line(
                1, -never_jpegs.non_aligned_logit.quantile(1 - FALSE_SUSPECTS)
            ),
            "codec_logit": _threshold(negatives.codec_log_odds, FALSE_CODECS),
            "palette_logit": _threshold(
                negatives.palette_log_odds, FALSE_PALETTES, np.log(PALETTE_PRIOR)
            ),
            "jpeg_logit": Line(
                WIDENING_SLOPE,
                np.log(WIDENING_ODDS) - WIDENING_SLOPE * cropped.quantile(1 - WIDENED_SHARE),
            ),
            "log_added_distortion": Line(1, -found.earlier_log_distortion_miss.median()),
            "earlier_log_distortion_half_width": _covering(positives, "earlier_log_distortion"),
            "earlier_psnr_half_width": _covering(positives, "earlier_psnr"),
        },
        "chain_outputs": {
            "psnr_half_width": _covering(aligned, "psnr"),
            "overall_half_width": _covering(made, "overall"),
            "log_distortion_half_width": _covering(made, "log_distortion"),
        },
    }


def applied(weights: Weights, calibration: Calibration) -> Weights:
    weights = dict(weights)
    for layer, lines in calibration.items():
        for output, (slope, shift, by_unit) in lines.items():
            column, bias = export.OUTPUTS[layer].index(output), f"{layer}.bias"
            weights[layer] = weights[layer].at[:, column].multiply(slope).at[:, column].add(by_unit)
            weights[bias] = weights[bias].at[:, column].multiply(slope).at[:, column].add(shift)
    return weights


def _threshold(log_odds: "pd.Series[float]", false_positives: float, log_prior: float = 0) -> Line:
    """It only ever makes a detector more cautious than its prior."""
    return Line(1, min(-float(log_odds.quantile(1 - false_positives)), log_prior))


def _covering(results: pd.DataFrame, figure: str) -> Line:
    """The line from the logarithm of the expected miss to that of the interval's half width.

    It is the best by the quantile loss. A slope over 1 widens most what is doubtful already.
    """
    results = results.dropna(subset=f"{figure}_miss")
    misses = np.log(results[f"{figure}_miss"].abs().to_numpy() + 1e-6)
    expected = results[f"{figure}_half_width"].to_numpy()

    def loss_and_line(slope: float) -> tuple[float, Line]:
        excess = misses - slope * expected
        shift = float(np.quantile(excess, COVERAGE))
        losses = np.maximum(COVERAGE * (excess - shift), (COVERAGE - 1) * (excess - shift))
        return float(losses.mean()), Line(slope, shift)

    return min(map(loss_and_line, np.linspace(0.6, 1.6, 21).tolist()))[1]


def _covering_each_kind(results: pd.DataFrame, figure: str) -> Line:
    """Like `_covering`, but a quantile regression on the last hidden layer too, with a ridge.

    The network learns its expected misses on pictures that it knows, and knowing the picture helps
    more with some encoders than with others. The hidden units tell those apart.
    """
    results = results.dropna(subset=f"{figure}_miss")
    misses = np.log(results[f"{figure}_miss"].abs().to_numpy(float) + 1e-6)
    inputs = results.filter(regex=f"^({figure}_half_width|unit_.*)$").to_numpy(float)
    mean, deviation = inputs.mean(axis=0), inputs.std(axis=0) + 0.01
    inputs = np.column_stack([np.ones(len(inputs)), (inputs - mean) / deviation])
    ridges = np.r_[0, 0, np.full(inputs.shape[1] - 2, RIDGE)]

    def loss_and_gradient(factors: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        # The quantile loss, with its corner rounded off.
        excess, corner = misses - inputs @ factors, 0.02
        losses = corner * np.logaddexp(0, excess / corner) - (1 - COVERAGE_OF_ONE_SAVE) * excess
        slopes = 1 - COVERAGE_OF_ONE_SAVE - expit(excess / corner)
        gradient = slopes @ inputs / len(inputs) + 2 * ridges * factors
        return float(losses.mean() + ridges @ factors**2), gradient

    best = minimize(loss_and_gradient, np.zeros(len(ridges)), jac=True).x
    factors = best[1:] / deviation
    return Line(float(factors[0]), float(best[0] - factors @ mean), factors[1:])
