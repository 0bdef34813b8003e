"""The network for a series of saves, and its fit. src/estimate/resave/network.rs evaluates it."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import relu

from tools.fit import layers, training
from tools.fit.descent import Columns, descend, look_loss, miss, size, surprise
from tools.fit.examples import FOUND, MOVED, Examples
from tools.fit.layers import Layer, Standard, Weights, dense, folded
from tools.fit.network import log_bands

WIDE, NARROW, HIDDEN = 64, 48, 12
OUTPUTS = ["distortion", "distortion_spread", "overall", "psnr_spread"]
PIXEL_ROUNDING = 0.1
BATCH = 128
INPUT_NOISE = 0.1
UNUSUAL_SUBSAMPLING = 0.25
"""The pixel path does not see a past's subsampling. Other kinds than 4:2:0 are rarer among real
files of a poor quality than among the cases, so they count this much."""


class Verdict(NamedTuple):
    """As in the Rust code, with a row for each series. Spreads are logarithms."""

    errors: Array
    """Of the last save, in each frequency."""
    overall_error: Array
    distortion: Array
    distortion_spread: Array
    psnr_spread: Array


def inputs(first_network: Weights, examples: Examples) -> Columns:
    base, file = (training.read(first_network, examples, prefix) for prefix in ("", "file_"))
    has_ending = examples["has_ending"][:, None]
    base_error, file_error = base.errors.mean(1), file.errors.mean(1) * examples["has_ending"]
    overall = jnp.maximum(base.errors + examples["added"], base.errors / 2)
    log_steps = examples["series_frequencies"][..., :1]
    errors = jnp.stack([base.errors, file.errors], axis=2)
    whole: list[Array | np.ndarray] = [
        base.summary,
        jnp.stack([base.distortion, jnp.log(base_error + PIXEL_ROUNDING)], axis=1),
        file.summary * has_ending,
        file.distortion[:, None] * has_ending,
        jnp.log(file_error + PIXEL_ROUNDING)[:, None],
        log_bands(base.errors),
        log_bands(overall),
        examples["circumstances"],
    ]
    per_frequency: list[Array | np.ndarray] = [
        examples["series_frequencies"],
        jnp.log(errors + PIXEL_ROUNDING) - 2 * log_steps,
    ]
    return {
        "whole": jnp.concatenate(whole, axis=1),
        "per_frequency": jnp.concatenate(per_frequency, axis=2),
        "base_distortion": base.distortion,
        "simulated_overall": overall.mean(1),
        "simulated_last": jnp.asarray(examples["last"]),
        "afterwards": file_error * (examples["situation"] == MOVED),
    }


def judge(w: Weights, given: Columns) -> Verdict:
    narrow = relu(dense(w, "series_narrow", relu(dense(w, "series_wide", given["whole"]))))
    out = dict(zip(OUTPUTS, dense(w, "series_outputs", narrow).T, strict=True))
    steering = dense(w, "series_steering", narrow)[:, None]
    hidden = relu(given["per_frequency"] @ w["series_hidden"].T + steering[..., :HIDDEN])
    gains = (hidden @ w["series_gain"].T + steering[..., HIDDEN:])[..., 0]
    return Verdict(
        errors=(given["simulated_last"] + PIXEL_ROUNDING) * jnp.exp(gains),
        overall_error=given["simulated_overall"] * jnp.exp(out["overall"]) + given["afterwards"],
        distortion=given["base_distortion"] + out["distortion"],
        distortion_spread=out["distortion_spread"],
        psnr_spread=out["psnr_spread"],
    )


def fit(first_network: Weights, examples: Examples, steps: int, seed: int) -> Weights:
    columns = inputs(first_network, examples)
    columns |= {
        name: jnp.asarray(examples[name]) for name in ("frequencies", "overall", "ssimulacra2")
    }
    columns["is_found"] = jnp.asarray(examples["situation"] == FOUND)
    whole, per_frequency = Standard.of(columns["whole"]), Standard.of(columns["per_frequency"])

    def loss(weights: Weights, batch: Columns, key: Array) -> Array:
        noisy = whole(batch["whole"]) + INPUT_NOISE * jax.random.normal(key, batch["whole"].shape)
        standardized = {"whole": noisy, "per_frequency": per_frequency(batch["per_frequency"])}
        return _loss(judge(weights, batch | standardized), batch)

    key = jax.random.key(seed)
    start = layers.initial(
        key,
        {
            "series_wide": Layer(len(whole.mean), WIDE),
            "series_narrow": Layer(WIDE, NARROW),
            "series_outputs": Layer(NARROW, len(OUTPUTS), gain=0.1),
            "series_steering": Layer(NARROW, HIDDEN + 1, gain=0.2),
            "series_hidden": Layer(len(per_frequency.mean), HIDDEN, is_shared=True),
            "series_gain": Layer(HIDDEN, 1, is_shared=True, gain=0.2),
        },
    )
    is_unusual = (examples["situation"] == MOVED) & ~examples["was_420"]
    odds = np.where(is_unusual, UNUSUAL_SUBSAMPLING, 1)
    batches = np.random.default_rng(seed).choice(len(odds), (steps, BATCH), p=odds / odds.sum())
    w = descend(loss, start, columns, jnp.asarray(batches), key)
    wide, wide_shift = folded(w["series_wide"], whole)
    hidden, hidden_shift = folded(w["series_hidden"].T, per_frequency)
    return w | {
        "series_wide": wide,
        "series_wide.bias": w["series_wide.bias"] + wide_shift,
        "series_hidden": hidden.T,
        "series_steering.bias": w["series_steering.bias"].at[0, :HIDDEN].add(hidden_shift),
    }


def _loss(verdict: Verdict, batch: Columns) -> Array:
    truth = batch["frequencies"] + 0.01
    misses = miss(verdict.errors.mean(1), truth.mean(1))
    last_save = (
        0.5 * size(misses)
        + 0.3 * size(miss(verdict.errors + 0.05, truth + 0.05)).mean(1)
        + 0.05 * surprise(misses, verdict.psnr_spread)
    )
    return jnp.mean(
        last_save * batch["is_found"]
        + size(miss(verdict.overall_error, batch["overall"]))
        + 0.4 * look_loss(verdict.distortion, verdict.distortion_spread, batch["ssimulacra2"])
    )
