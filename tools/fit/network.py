"""One member of the model. `src/estimate/network.rs` evaluates the same, in the same order."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.nn import relu

Weights = dict[str, Array]

LOCAL, WIDE, CONTEXT, HEAD, COLOR = 16, 80, 48, 24, 32
POOLS = 9


class Prediction(NamedTuple):
    errors: Array
    """The mean square error of each frequency."""
    rgb: Array
    """The mean square error over RGB."""
    spread: Array
    """The expected miss of the luma PSNR, in dB."""
    quantizer: Array
    """Logits for plain rounding, a trellis and a dead zone. Only the fit uses them."""


def shapes(per_frequency: int, overall: int, chroma: int) -> dict[str, tuple[int, ...]]:
    """In the order of the model file. A `_by_place` is a bias for each of the 64 frequencies."""
    return {
        "local_by_place": (LOCAL, 64),
        "local": (LOCAL, per_frequency),
        "wide_bias": (WIDE,),
        "wide": (LOCAL * POOLS + overall, WIDE),
        "context_bias": (CONTEXT,),
        "context": (WIDE, CONTEXT),
        "steer_bias": (HEAD + 64 + 8,),
        "steer": (CONTEXT, HEAD + 64 + 8),
        "head_by_place": (HEAD, 64),
        "head": (HEAD, LOCAL),
        "out_by_place": (2, 64),
        "out": (2, HEAD),
        "color_bias": (COLOR,),
        "color": (CONTEXT + 1 + chroma, COLOR),
        "rgb_bias": (2,),
        "rgb": (COLOR, 2),
    }


def initial(key: Array, sizes: dict[str, tuple[int, ...]]) -> Weights:
    def start(name: str, shape: tuple[int, ...], key: Array) -> Array:
        if "_" in name:
            return jnp.zeros(shape)
        inputs = shape[1] if name in ("local", "head", "out") else shape[0]
        gain = 0.2 if name in ("steer", "out", "rgb") else 1.2
        return jax.random.normal(key, shape) * gain / math.sqrt(inputs)

    keys = jax.random.split(key, len(sizes))
    return {name: start(name, sizes[name], key) for name, key in zip(sizes, keys, strict=True)}


def predict(
    weights: Weights, per_frequency: Array, overall: Array, chroma: Array, log_steps: Array
) -> Prediction:
    """Takes standardized inputs, with a row for each file."""
    w, files = weights, len(overall)
    local = relu(per_frequency @ w["local"].T + w["local_by_place"].T)
    eighths = local.reshape(files, 8, 8, LOCAL).mean(axis=2)
    pooled = jnp.concatenate([eighths, local[:, :1]], axis=1).swapaxes(1, 2).reshape(files, -1)
    wide = relu(jnp.concatenate([pooled, overall], axis=1) @ w["wide"] + w["wide_bias"])
    context = relu(wide @ w["context"] + w["context_bias"])
    steer = context @ w["steer"] + w["steer_bias"]
    head = relu(local @ w["head"].T + w["head_by_place"].T + steer[:, None, :HEAD])
    out = head @ w["out"].T + w["out_by_place"].T

    # The error is near the lesser of two: that of uniform rounding, and all the energy there is.
    rounding = jnp.exp(2 * log_steps + out[..., 0] + steer[:, HEAD + 64, None]) / 12
    energy = jnp.exp(3 + 2 * (out[..., 1] + steer[:, HEAD : HEAD + 64]))
    errors = 1 / (1 / rounding + 1 / energy)

    luma = errors.mean(axis=1)
    known = jax.lax.stop_gradient(jnp.concatenate([context, jnp.log(luma)[:, None]], axis=1))
    color = relu(jnp.concatenate([known, chroma], axis=1) @ w["color"] + w["color_bias"])
    gains = color @ w["rgb"] + w["rgb_bias"]
    rgb = luma * jnp.exp(gains[:, 0] / 4) + jnp.exp(2 + 2 * gains[:, 1])
    return Prediction(errors, rgb, 0.4 * jnp.exp(steer[:, HEAD + 65]), steer[:, -3:])
