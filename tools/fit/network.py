"""The network for one save. src/estimate/network.rs evaluates the same layers."""

from itertools import pairwise
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import relu

from tools.fit import layers
from tools.fit.layers import Layer, Standard, Weights, dense, folded

LOCAL, POOLS, WIDE, VIEW, SITE_HIDDEN, SITE_UNITS = 16, 9, 96, 48, 24, 16
JOINT, SUMMARY, HEAD, JUDGE = 64, 48, 16, 48
OUTPUTS = [
    "distortion",
    "distortion_spread",
    "psnr_spread",
    "luma_gain",
    "chroma_loss",
    "suspicion",
    "trellis",
    "dead_zone",
]
INPUTS = ["per_frequency", "whole", "sites"]
BAND_EDGES = [0, 1, 3, 6, 10, 15, 28, 43, 64]
_BANDS = np.array([[(a <= i < b) / (b - a) for a, b in pairwise(BAND_EDGES)] for i in range(64)])


class Reading(NamedTuple):
    """As in the Rust code, with a row for each file. Spreads are logarithms."""

    errors: Array
    rgb_error: Array
    psnr_spread: Array
    distortion: Array
    distortion_spread: Array
    suspicion: Array
    quantizer: Array
    """Logits for a trellis and for a dead zone. Only the fit uses them."""
    summary: Array


def initial(key: Array, per_frequency: int, whole: int, per_site: int) -> Weights:
    weights = layers.initial(
        key,
        {
            "local": Layer(per_frequency, LOCAL, is_shared=True),
            "wide": Layer(LOCAL * POOLS + 64 + whole, WIDE),
            "view": Layer(WIDE, VIEW),
            "site_steering": Layer(VIEW, SITE_HIDDEN + SITE_UNITS, gain=0.3),
            "site_hidden": Layer(per_site, SITE_HIDDEN, is_shared=True),
            "site_units": Layer(SITE_HIDDEN, SITE_UNITS, is_shared=True),
            "joint": Layer(VIEW + 2 * SITE_UNITS, JOINT),
            "summary": Layer(JOINT, SUMMARY),
            "head_steering": Layer(SUMMARY, HEAD + 1, gain=0.2),
            "energy_steering": Layer(SUMMARY, 64, gain=0.2),
            "head": Layer(LOCAL, HEAD, is_shared=True),
            "bounds": Layer(HEAD, 2, is_shared=True, gain=0.2),
            "judge": Layer(SUMMARY + JOINT + len(BAND_EDGES) - 1, JUDGE, gain=0.8),
            "outputs": Layer(JUDGE, len(OUTPUTS), gain=0.1),
        },
    )
    return weights | {
        "local.bias": jnp.zeros((LOCAL, 64)),
        "head.bias": jnp.zeros((HEAD, 64)),
        "bounds.bias": jnp.zeros((1, 64)),
        "energy_steering.bias": jnp.full((1, 64), 1.5),
        "outputs.bias": jnp.array([[3.3, -2, -0.7, 0, 1, -2, -1, -1]]),
    }


def log_bands(errors: Array) -> Array:
    return jnp.log(errors @ _BANDS + 0.02)


def read(w: Weights, per_frequency: Array, whole: Array, sites: Array, log_steps: Array) -> Reading:
    files = len(whole)
    local = relu(per_frequency @ w["local"].T + w["local.bias"].T)
    eighths = local.reshape(files, 8, 8, LOCAL).mean(axis=2)
    pools = jnp.concatenate([eighths, local[:, :1]], axis=1).swapaxes(1, 2).reshape(files, -1)
    view = relu(dense(w, "view", relu(dense(w, "wide", pools, per_frequency[..., 1], whole))))

    steering = dense(w, "site_steering", view)[:, None]
    hidden = relu(sites @ w["site_hidden"].T + steering[..., :SITE_HIDDEN])
    units = relu(hidden @ w["site_units"].T + steering[..., SITE_HIDDEN:])
    norms = units.mean(axis=1), jnp.sqrt(jnp.square(units).mean(axis=1) + 0.01)
    joint = relu(dense(w, "joint", view, *norms))
    summary = relu(dense(w, "summary", joint))

    steering = dense(w, "head_steering", summary)
    head = relu(local @ w["head"].T + w["head.bias"].T + steering[:, None, :HEAD])
    bounds = head @ w["bounds"].T
    rounding = bounds[..., 0] + w["bounds.bias"] + steering[:, HEAD:]
    energy = bounds[..., 1] + dense(w, "energy_steering", summary)
    errors = 1 / (12 * jnp.exp(-2 * log_steps - rounding) + jnp.exp(-2 * energy))

    fixed = jax.lax.stop_gradient(errors)
    judge = relu(dense(w, "judge", summary, joint, log_bands(fixed)))
    out = dict(zip(OUTPUTS, dense(w, "outputs", judge).T, strict=True))
    return Reading(
        errors=errors,
        rgb_error=fixed.mean(axis=1) * jnp.exp(out["luma_gain"] / 4)
        + jnp.exp(2 * out["chroma_loss"]),
        psnr_spread=out["psnr_spread"],
        distortion=out["distortion"],
        distortion_spread=out["distortion_spread"],
        suspicion=out["suspicion"],
        quantizer=jnp.stack([out["trellis"], out["dead_zone"]], axis=1),
        summary=summary,
    )


def for_raw_inputs(
    w: Weights, per_frequency: Standard, whole: Standard, sites: Standard
) -> Weights:
    """The same network with the standards folded into its first layers."""
    energies = Standard(*(jnp.full(64, part[1]) for part in per_frequency))
    local, local_shift = folded(w["local"].T, per_frequency)
    wide, wide_shift = folded(w["wide"], Standard.none(LOCAL * POOLS), energies, whole)
    hidden, hidden_shift = folded(w["site_hidden"].T, sites)
    return w | {
        "local": local.T,
        "local.bias": w["local.bias"] + local_shift[:, None],
        "wide": wide,
        "wide.bias": w["wide.bias"] + wide_shift,
        "site_hidden": hidden.T,
        "site_steering.bias": w["site_steering.bias"].at[0, :SITE_HIDDEN].add(hidden_shift),
    }
