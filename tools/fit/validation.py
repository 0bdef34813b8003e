"""The errors of the networks on the pictures that they never saw."""

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax.typing import ArrayLike

from tools.encoders import BY_QUALITY
from tools.fit import chain, training
from tools.fit.descent import log_distortion_of, miss
from tools.fit.examples import (
    ALIGNED,
    CODEC,
    NON_ALIGNED,
    PALETTE,
    PLANNED,
    ZIGZAG_HVS_WEIGHTS,
    Examples,
)
from tools.fit.layers import Weights
from tools.fit.network import Prediction
from tools.tables import print_table, share


def of_saves(weights: Weights, examples: Examples) -> pd.DataFrame:
    prediction, hvs = training.predict(weights, examples), ZIGZAG_HVS_WEIGHTS
    has_color, truth = examples["global"][:, 0], log_distortion_of(examples["ssimulacra2"])
    is_scored = ~np.isnan(examples["ssimulacra2"])
    probabilities = jax.nn.softmax(prediction.earlier_logits).clip(1e-7, 1 - 1e-7)
    log_odds = jnp.log(probabilities / (1 - probabilities))
    return _results(
        prediction,
        examples,
        rgb_miss=np.where(has_color, miss(prediction.rgb_error, examples["rgb"]), np.nan),
        hvs_miss=miss(prediction.errors @ hvs, examples["frequencies"] @ hvs),
        non_aligned_logit=prediction.non_aligned_logit,
        codec_log_odds=log_odds[:, CODEC],
        palette_log_odds=log_odds[:, PALETTE],
        jpeg_logit=prediction.jpeg_logit,
        earlier_log_distortion_miss=prediction.total_log_distortion - truth,
        earlier_log_distortion_half_width=prediction.earlier_log_distortion_half_width,
        earlier_psnr_miss=np.where(
            is_scored, miss(prediction.total_error, examples["overall"]), np.nan
        ),
        earlier_psnr_half_width=prediction.earlier_psnr_half_width,
        **{f"unit_{index}": unit for index, unit in enumerate(prediction.output_hidden.T)},
    )


def of_chains(weights: Weights, examples: Examples) -> pd.DataFrame:
    prediction = chain.predict(weights, chain.inputs(weights, examples))
    return _results(
        prediction,
        examples,
        overall_miss=miss(prediction.overall_error, examples["overall"]),
        overall_half_width=prediction.overall_half_width,
    )


def _results(
    prediction: Prediction | chain.ChainPrediction, examples: Examples, **more: ArrayLike
) -> pd.DataFrame:
    estimate, truth = 100 - np.exp(prediction.log_distortion), examples["ssimulacra2"]
    columns = {
        "estimate": estimate,
        "points": estimate - truth,
        "log_distortion_miss": prediction.log_distortion - log_distortion_of(truth),
        "log_distortion_half_width": prediction.log_distortion_half_width,
        "psnr_miss": miss(prediction.errors.mean(1), examples["frequencies"].mean(1) + 1e-3),
        "psnr_half_width": prediction.psnr_half_width,
    }
    labels = {name: column for name, column in examples.items() if column.ndim == 1}
    return pd.DataFrame(labels | {name: np.asarray(x) for name, x in (columns | more).items()})


def _mean(results: pd.DataFrame, column: str) -> float | str:
    misses = results[column].abs().dropna()
    return float(misses.mean()) if len(misses) else ""


def _held(results: pd.DataFrame, figure: str) -> str:
    known = results.dropna(subset=f"{figure}_miss")
    is_held = known[f"{figure}_miss"].abs() <= np.exp(known[f"{figure}_half_width"])
    return f"{is_held.mean():.0%}" if len(known) else ""


def print_saves(results: pd.DataFrame) -> None:
    measured = results[(results.recipe == "benchmark") & (results.quality >= 30)]
    is_usual = measured.encoder.isin(BY_QUALITY)
    usual, modes = measured[is_usual], measured[~is_usual]
    photos, others = usual[usual.kind == "photos"], usual[usual.kind != "photos"]
    groups = [
        ("photos", photos),
        *((f"photos, {name}", g) for name, g in photos.groupby("encoder")),
    ]
    groups += [("all other kinds", others), *((str(kind), g) for kind, g in others.groupby("kind"))]
    groups += [(str(name), g) for name, g in modes.groupby("encoder")]
    scored = results.dropna(subset="points")
    groups += [(name, scored[scored.recipe == name]) for name in ("small", "guetzli", "shrunk")]
    groups += [("skies", scored[(scored.recipe == "smoothest-parts") & (scored.kind == "photos")])]
    print_table(
        [
            "pictures",
            "files",
            "`ssimulacra2`",
            "held",
            "`psnr`",
            "held",
            "`psnr_rgb`",
            "`psnr_hvs`",
        ],
        (
            [
                name,
                len(g),
                *(_mean(g, "points"), _held(g, "log_distortion")),
                *(_mean(g, "psnr_miss"), _held(g, "psnr")),
                *(_mean(g, "rgb_miss"), _mean(g, "hvs_miss")),
            ]
            for name, g in groups
        ),
    )
    ranking = photos.estimate.corr(photos.ssimulacra2, method="spearman")
    flattered = share(photos[photos.ssimulacra2 < 60].estimate >= 70)
    print(f"Photos: Spearman {ranking:.4f}; of those under 60, {flattered} read 70 or more.")
    is_coarse = results.earliest_quality <= training.SUSPECT_QUALITY
    moved = results[(results.recipe == "non-aligned") & is_coarse & (results.quality >= 90)]
    groups = [
        ("cropped or resized JPEGs", moved),
        ("photos saved once", photos),
        ("others", others),
    ]
    suspects = (f"{share(g.non_aligned_logit > 0)} {name}" for name, g in groups)
    print(f"Suspects: {'; '.join(suspects)}.\n")


def print_chains(results: pd.DataFrame) -> None:
    aligned, moved = results.scenario == ALIGNED, results.scenario == NON_ALIGNED
    is_coarser = results.quality < results.earliest_quality
    is_shrunk = results.recipe == "shrunk"
    groups = {
        "a finer second save": aligned & (results.saves == 2) & ~is_coarser,
        "a coarser second save": aligned & (results.saves == 2) & is_coarser & ~is_shrunk,
        "what `shrink` wrote": is_shrunk,
        "three saves": aligned & (results.saves == 3),
        "a planned save": results.scenario == PLANNED,
        "the same, from quality 86 to 98": (results.scenario == PLANNED)
        & (results.recipe == "advised"),
        "cropped or resized, and saved": moved & results.has_file,
        "a bitmap": moved & ~results.has_file,
    }
    kinds = results.kind.where(results.kind == "photos", "others")
    print_table(
        [
            *("given the true tables", "pictures", "files", "`ssimulacra2`", "too high by", "held"),
            *("`psnr_overall`", "held", "`psnr`", "held"),
        ],
        (
            [
                *(name, kind, len(g)),
                *(_mean(g, "points"), float(g.points.mean()), _held(g, "log_distortion")),
                *(_mean(g, "overall_miss"), _held(g, "overall")),
                *((_mean(g, "psnr_miss"), _held(g, "psnr")) if aligned[rows].all() else ("", "")),
            ]
            for name, rows in groups.items()
            for kind, g in results[rows].groupby(kinds)
        ),
    )
