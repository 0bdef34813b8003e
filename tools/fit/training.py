"""Fits the network for one save."""

from collections.abc import Mapping

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array

from tools.fit import network
from tools.fit.descent import Columns, descend, laplace_nll, miss, score_loss, smooth_abs
from tools.fit.examples import (
    CODEC,
    JPEG,
    NONE,
    PALETTE,
    ZIGZAG_HVS_WEIGHTS,
    Examples,
)
from tools.fit.layers import Standardizer, Weights
from tools.fit.network import INPUTS, Prediction

# These were chosen by the errors on held-out pictures.
BATCH = 256
QUALITY_PAIRS = 8
"""So many of a batch are pairs of files, which teach the estimates to rise with the quality."""
BLOCK_PAIRS = 48
"""So many of a file's block pairs are looked at in one step."""
INPUT_NOISE = np.repeat(np.array([0.16, 0.2, 0.25], np.float32), [101, 48, 80])
"""Blurring the global features keeps the network from recognizing a picture by them. These are for
those of luma, those of chroma, and the comparison of the grids."""
PAIR_NOISE = 0.08
"""Likewise for the block pairs. All those of a file are shifted alike."""
FORENSIC_INPUT_NOISE = 0.05
"""The traces of other codecs are too faint for as much."""
SUSPECT_QUALITY = 50
"""A non-aligned save is to be suspected up to this quality; above it, either answer will do."""
RECIPE_ODDS = {
    "photos": 1.5,
    "collages": 1,
    "whole": 1.7,
    "guetzli": 1.5,
    "other-codecs": 1.5,
    "low-qualities": 1.3,
    "same-quality": 1.6,
    "non-aligned": 1.5,
    "processed": 2,
    "skies": 1.6,
    "gradients": 1.9,
    "avif-palette": 1.7,
    "enlarged": 1.7,
    "aligned": 0.4,
    "aligned-grey": 0.3,
    "advised": 0.4,
    "shrunk": 1.4,
}
"""How much more often the files of a recipe are drawn than others."""
REFINING_ODDS = RECIPE_ODDS | {
    "photos": 2,
    "whole": 2,
    "enlarged": 3,
    "non-aligned": 3,
    "other-codecs": 1.9,
    "hazes": 2.6,
}
REFINING_PACE = 0.35
INVENTED_GRAIN = 0.25
"""In refining, the errors of the skies count this much. Their grain is mostly made up, and the
network would expect as much in every smooth picture."""

_predict = jax.jit(network.predict)


def predict(weights: Weights, examples: Examples, prefix: str = "") -> Prediction:
    parts = []
    for start in range(0, len(examples["global"]), 512):
        per_frequency, overall, pairs = (
            examples[prefix + name][start : start + 512].astype(np.float32) for name in INPUTS
        )
        parts.append(
            _predict(weights, per_frequency, overall, overall, pairs, per_frequency[..., 0])
        )
    return Prediction(*(jnp.concatenate(each) for each in zip(*parts, strict=True)))


def fit(examples: Examples, steps: int, seed: int) -> Weights:
    """From random weights."""
    start = network.initial(jax.random.key(seed), *(examples[name].shape[-1] for name in INPUTS))
    return _fitted(start, _standardizers(examples), examples, RECIPE_ODDS, steps, seed)


def refine(weights: Weights, examples: Examples, steps: int, seed: int) -> Weights:
    """Goes on more slowly, and nearer to real photos, for what the coefficients leave open."""
    standardizers = _standardizers(examples)
    start = network.for_raw_inputs(weights, *(each.inverse() for each in standardizers))
    shares = np.where(np.isin(examples["recipe"], ["skies", "gradients"]), INVENTED_GRAIN, 1)
    examples = examples | {"has_errors": examples["has_errors"] * shares}
    return _fitted(start, standardizers, examples, REFINING_ODDS, steps, seed + 1, REFINING_PACE)


def _standardizers(examples: Examples) -> list[Standardizer]:
    return [Standardizer.of(jnp.asarray(examples[name][::23])) for name in INPUTS]


def _fitted(
    start: Weights,
    standardizers: list[Standardizer],
    examples: Examples,
    odds_by_recipe: Mapping[str, float],
    steps: int,
    seed: int,
    pace: float = 1,
) -> Weights:
    """It starts from weights for standardized inputs, and gives those for raw ones."""
    (rng, pair_rng), key = np.random.default_rng(seed).spawn(2), jax.random.key(seed)
    odds = np.array([odds_by_recipe.get(recipe, 1) for recipe in examples["recipe"]])
    singles = rng.choice(len(odds), (steps, BATCH - 2 * QUALITY_PAIRS), p=odds / odds.sum())
    lower = pair_rng.choice(np.flatnonzero(examples["starts_pair"]), (steps, QUALITY_PAIRS))

    def loss(weights: Weights, batch: Columns, key: Array) -> Array:
        prediction = _noisy_prediction(weights, standardizers, batch, key)
        each_file = _loss_of_save(prediction, batch) + _forensic_loss(prediction, batch)
        return jnp.mean(each_file) + jnp.mean(_loss_of_pairs(prediction, batch))

    batches = jnp.hstack([lower, lower + 1, singles])
    fitted = descend(loss, start, jax.device_put(_columns(examples)), batches, key, pace)
    return network.for_raw_inputs(fitted, *standardizers)


def _columns(examples: Examples) -> Examples:
    encoders, earlier = examples["encoder"], examples["earlier_loss"]
    is_suspect = (earlier == JPEG) & examples["is_non_aligned"]
    kept = [*INPUTS, "frequencies", "rgb", "overall", "has_errors", "log_enlargement"]
    is_known_loss = np.isin(earlier, [CODEC, PALETTE, JPEG])
    return {name: examples[name] for name in kept} | {
        "own_score": np.where(earlier == NONE, examples["ssimulacra2"], np.nan),
        "total_score": np.where(is_known_loss, examples["ssimulacra2"], np.nan),
        "quantizer": np.stack(
            [
                _contains(encoders, "mozjpeg", "trellis"),
                _contains(encoders, "jpegli", "dead zone", "guetzli", "shrink"),
            ],
            axis=1,
        ),
        "is_suspect": is_suspect,
        # Cameras' files were JPEGs before too, but fine ones.
        "is_clear_case": ~(is_suspect & (examples["earliest_quality"] > SUSPECT_QUALITY))
        & (examples["kind"] != "cameras"),
        "earlier_class": np.where(np.isin(earlier, [CODEC, PALETTE]), earlier, NONE),
        "is_hidden_jpeg": earlier == JPEG,
        "may_be_hidden_jpeg": np.isin(earlier, [NONE, JPEG]),
    }


def _contains(names: np.ndarray, *words: str) -> np.ndarray:
    return np.asarray(np.any([np.char.find(names, word) >= 0 for word in words], axis=0))


def _noisy_prediction(
    weights: Weights, standardizers: list[Standardizer], batch: Columns, key: Array
) -> Prediction:
    first = jax.random.randint(key, (), 0, batch["pairs"].shape[1] - BLOCK_PAIRS + 1)
    pairs = jax.lax.dynamic_slice_in_dim(batch["pairs"], first, BLOCK_PAIRS, axis=1)
    raw = [batch["per_frequency"], batch["global"], pairs]
    per_frequency, overall, pairs = (each(x) for each, x in zip(standardizers, raw, strict=True))
    shape = (len(overall), overall.shape[1] + pairs.shape[2])
    noise = jax.random.uniform(key, shape, minval=-(3**0.5), maxval=3**0.5)
    noise = noise.at[QUALITY_PAIRS : 2 * QUALITY_PAIRS].set(noise[:QUALITY_PAIRS])
    noise, shifts = jnp.split(noise, [overall.shape[1]], axis=1)
    pairs += PAIR_NOISE * shifts[:, None]
    noisy = (overall + deviation * noise for deviation in (INPUT_NOISE, FORENSIC_INPUT_NOISE))
    log_steps = batch["per_frequency"][..., 0]
    return network.predict(weights, per_frequency, next(noisy), next(noisy), pairs, log_steps)


def _loss_of_save(prediction: Prediction, batch: Columns) -> Array:
    errors, truth, hvs = prediction.errors, batch["frequencies"] + 1e-4, ZIGZAG_HVS_WEIGHTS
    misses, has_color = miss(errors.mean(1), truth.mean(1)), batch["global"][:, 0]
    quantizer = optax.sigmoid_binary_cross_entropy(prediction.quantizer, batch["quantizer"])
    of_errors = (
        2.4 * smooth_abs(misses)
        + 0.2 * smooth_abs(miss(errors @ hvs, truth @ hvs))
        + 0.4 * smooth_abs(miss(errors + 0.02, truth + 0.02)).mean(1)
        + 0.6 * smooth_abs(miss(prediction.rgb_error, batch["rgb"] + 1e-3)) * has_color
        + 0.05 * laplace_nll(misses, prediction.psnr_half_width)
        + 0.2 * quantizer.sum(1)
    )
    half_width = prediction.log_distortion_half_width
    of_score = score_loss(prediction.log_distortion, half_width, batch["own_score"])
    return jnp.asarray(of_errors * batch["has_errors"] + 0.45 * of_score)


def _forensic_loss(prediction: Prediction, batch: Columns) -> Array:
    logits, truth = prediction.earlier_logits, jnp.nan_to_num(batch["log_enlargement"])
    of_class = optax.softmax_cross_entropy_with_integer_labels(logits, batch["earlier_class"])
    of_jpeg = optax.sigmoid_binary_cross_entropy(prediction.jpeg_logit, batch["is_hidden_jpeg"])
    suspicion = optax.sigmoid_binary_cross_entropy(
        prediction.non_aligned_logit, batch["is_suspect"]
    )
    # The product reports at least 1, so less is right for a sharp picture.
    enlargement = jnp.where(
        truth > 0, prediction.log_enlargement, prediction.log_enlargement.clip(0)
    )
    of_enlargement = smooth_abs(enlargement - truth) * ~jnp.isnan(batch["log_enlargement"])
    half_width = prediction.earlier_log_distortion_half_width
    of_score = score_loss(prediction.total_log_distortion, half_width, batch["total_score"])
    misses = miss(prediction.total_error, batch["overall"])
    of_error = smooth_abs(misses) + 0.2 * laplace_nll(misses, prediction.earlier_psnr_half_width)
    return jnp.asarray(
        1.2 * of_class
        + 0.7 * of_jpeg * batch["may_be_hidden_jpeg"]
        + 0.6 * suspicion * batch["is_clear_case"]
        + 3.5 * of_enlargement
        + 0.22 * of_score
        + 0.15 * of_error * ~jnp.isnan(batch["total_score"])
    )


def _loss_of_pairs(prediction: Prediction, batch: Columns) -> Array:
    lower, higher = slice(QUALITY_PAIRS), slice(QUALITY_PAIRS, 2 * QUALITY_PAIRS)
    truth = batch["frequencies"].mean(1) + 1e-4
    misses, true_rise = miss(prediction.errors.mean(1), truth), miss(truth[higher], truth[lower])
    excess = misses[higher] - misses[lower]
    shortfall = jax.nn.relu(-excess - 0.4 * jnp.abs(true_rise))
    score_fall = jax.nn.relu(prediction.log_distortion[higher] - prediction.log_distortion[lower])
    return 0.2 * smooth_abs(excess) + 2 * shortfall + 10 * score_fall
