"""The network for one save. src/estimate/network.rs evaluates the same layers."""

from itertools import pairwise
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import relu

from tools.fit import layers
from tools.fit.layers import Layer, Standardizer, Weights, dense, folded

FREQUENCY_UNITS, POOLS, CONTEXT_HIDDEN, CONTEXT, PAIR_HIDDEN, PAIR_UNITS = 16, 9, 128, 64, 24, 16
JOINT, EMBEDDING, ERROR_HIDDEN, OUTPUT_HIDDEN = 80, 64, 16, 48
FORENSIC_HIDDEN, FORENSIC_UNITS = 64, 64
OUTPUTS = [
    "log_distortion",
    "log_distortion_half_width",
    "psnr_half_width",
    "luma_to_rgb",
    "chroma_error",
    "trellis",
    "dead_zone",
]
FORENSIC_OUTPUTS = [
    "non_aligned_logit",
    "log_enlargement",
    "codec_logit",
    "palette_logit",
    "jpeg_logit",
    "log_added_distortion",
    "earlier_log_distortion_half_width",
    "log_added_error",
    "earlier_psnr_half_width",
]
INPUTS = ["per_frequency", "global", "pairs"]
BAND_EDGES = [0, 1, 3, 6, 10, 15, 28, 43, 64]
_BANDS = np.array([[(a <= i < b) / (b - a) for a, b in pairwise(BAND_EDGES)] for i in range(64)])


class Prediction(NamedTuple):
    """As in the Rust code, with a row for each file. Half widths are logarithms."""

    errors: Array
    rgb_error: Array
    psnr_half_width: Array
    log_distortion: Array
    log_distortion_half_width: Array
    quantizer: Array
    """Logits for a trellis and for a dead zone. Only the fit uses them."""
    embedding: Array
    output_hidden: Array
    """Only the calibration uses it."""
    non_aligned_logit: Array
    log_enlargement: Array
    earlier_logits: Array
    """For no other codec, a codec and a palette."""
    jpeg_logit: Array
    """For an earlier JPEG save, if there was no other codec."""
    total_log_distortion: Array
    """On condition that there was an earlier loss, like the next three."""
    earlier_log_distortion_half_width: Array
    total_error: Array
    earlier_psnr_half_width: Array


def initial(key: Array, per_frequency: int, overall: int, per_pair: int) -> Weights:
    bands = len(BAND_EDGES) - 1
    weights = layers.initial(
        key,
        {
            "frequency_units": Layer(per_frequency, FREQUENCY_UNITS, is_pointwise=True),
            "context_hidden": Layer(FREQUENCY_UNITS * POOLS + 64 + overall, CONTEXT_HIDDEN),
            "context": Layer(CONTEXT_HIDDEN, CONTEXT),
            "pair_conditioning": Layer(CONTEXT, PAIR_HIDDEN + PAIR_UNITS, gain=0.3),
            "pair_hidden": Layer(per_pair, PAIR_HIDDEN, is_pointwise=True),
            "pair_units": Layer(PAIR_HIDDEN, PAIR_UNITS, is_pointwise=True),
            "joint": Layer(CONTEXT + 2 * PAIR_UNITS, JOINT),
            "embedding": Layer(JOINT, EMBEDDING),
            "error_conditioning": Layer(EMBEDDING, ERROR_HIDDEN + 1, gain=0.2),
            "deviation_conditioning": Layer(EMBEDDING, 64, gain=0.2),
            "error_hidden": Layer(FREQUENCY_UNITS, ERROR_HIDDEN, is_pointwise=True),
            "error_limits": Layer(ERROR_HIDDEN, 2, is_pointwise=True, gain=0.2),
            "output_hidden": Layer(EMBEDDING + JOINT + bands, OUTPUT_HIDDEN, gain=0.8),
            "outputs": Layer(OUTPUT_HIDDEN, len(OUTPUTS), gain=0.1),
            "forensic_hidden": Layer(CONTEXT + overall, FORENSIC_HIDDEN),
            "forensic_units": Layer(FORENSIC_HIDDEN + JOINT + bands, FORENSIC_UNITS, gain=0.8),
            "forensic_outputs": Layer(FORENSIC_UNITS, len(FORENSIC_OUTPUTS), gain=0.1),
        },
    )
    # The outputs start near their typical values.
    return weights | {
        "frequency_units.bias": jnp.zeros((FREQUENCY_UNITS, 64)),
        "error_hidden.bias": jnp.zeros((ERROR_HIDDEN, 64)),
        "error_limits.bias": jnp.zeros((1, 64)),
        "deviation_conditioning.bias": jnp.full((1, 64), 1.5),
        "outputs.bias": jnp.array([[3.3, -2, -0.7, 0, 1, -1, -1]]),
        "forensic_outputs.bias": jnp.array([[-2, 0.1, -2, -3, -2, 3.4, -1.5, 2.5, 0.5]]),
    }


def log_bands(errors: Array) -> Array:
    return jnp.log(errors @ _BANDS + 0.02)


def predict(
    w: Weights,
    per_frequency: Array,
    overall: Array,
    forensic_overall: Array,
    pairs: Array,
    log_steps: Array,
) -> Prediction:
    """The global features come twice, since the fit adds less noise for the forensic branch."""
    files = len(overall)
    units = relu(per_frequency @ w["frequency_units"].T + w["frequency_units.bias"].T)
    eighths = units.reshape(files, 8, 8, FREQUENCY_UNITS).mean(axis=2)
    pools = jnp.concatenate([eighths, units[:, :1]], axis=1).swapaxes(1, 2).reshape(files, -1)
    hidden = relu(dense(w, "context_hidden", pools, per_frequency[..., 1], overall))
    context = relu(dense(w, "context", hidden))
    joint = relu(dense(w, "joint", context, *_pooled_pairs(w, pairs, context)))
    embedding = relu(dense(w, "embedding", joint))
    errors = _errors(w, units, embedding, log_steps)

    fixed = jax.lax.stop_gradient(errors)
    error, bands = fixed.mean(axis=1), log_bands(fixed)
    output_hidden = relu(dense(w, "output_hidden", embedding, joint, bands))
    out = dict(zip(OUTPUTS, dense(w, "outputs", output_hidden).T, strict=True))
    hidden = relu(dense(w, "forensic_hidden", context, forensic_overall))
    hidden = relu(dense(w, "forensic_units", hidden, joint, bands))
    out |= zip(FORENSIC_OUTPUTS, dense(w, "forensic_outputs", hidden).T, strict=True)

    logits = [jnp.zeros(files), out["codec_logit"], out["palette_logit"]]
    own = jax.lax.stop_gradient(out["log_distortion"])
    return Prediction(
        errors=errors,
        rgb_error=error * jnp.exp(out["luma_to_rgb"] / 4) + jnp.exp(2 * out["chroma_error"]),
        quantizer=jnp.stack([out["trellis"], out["dead_zone"]], axis=1),
        embedding=embedding,
        output_hidden=output_hidden,
        earlier_logits=jnp.stack(logits, axis=1),
        total_log_distortion=jnp.logaddexp(2 * own, 2 * out["log_added_distortion"]) / 2,
        total_error=error + jnp.exp(out["log_added_error"]),
        **{name: values for name, values in out.items() if name in Prediction._fields},
    )


def _pooled_pairs(w: Weights, pairs: Array, context: Array) -> tuple[Array, Array]:
    conditioning = dense(w, "pair_conditioning", context)[:, None]
    hidden = relu(pairs @ w["pair_hidden"].T + conditioning[..., :PAIR_HIDDEN])
    units = relu(hidden @ w["pair_units"].T + conditioning[..., PAIR_HIDDEN:])
    return units.mean(axis=1), jnp.sqrt(jnp.square(units).mean(axis=1) + 0.01)


def _errors(w: Weights, units: Array, embedding: Array, log_steps: Array) -> Array:
    conditioning = dense(w, "error_conditioning", embedding)
    biases = w["error_hidden.bias"].T + conditioning[:, None, :ERROR_HIDDEN]
    limits = relu(units @ w["error_hidden"].T + biases) @ w["error_limits"].T
    log_factors = limits[..., 0] + w["error_limits.bias"] + conditioning[:, ERROR_HIDDEN:]
    log_deviations = limits[..., 1] + dense(w, "deviation_conditioning", embedding)
    return 1 / (12 * jnp.exp(-2 * log_steps - log_factors) + jnp.exp(-2 * log_deviations))


def for_raw_inputs(
    w: Weights, per_frequency: Standardizer, overall: Standardizer, pairs: Standardizer
) -> Weights:
    """The same network with the standardizers folded into its first layers."""
    mean_squares = Standardizer(*(jnp.full(64, part[1]) for part in per_frequency))
    pools, context = Standardizer.none(FREQUENCY_UNITS * POOLS), Standardizer.none(CONTEXT)
    units, units_shift = folded(w["frequency_units"].T, per_frequency)
    hidden, hidden_shift = folded(w["context_hidden"], pools, mean_squares, overall)
    forensic, forensic_shift = folded(w["forensic_hidden"], context, overall)
    pair, pair_shift = folded(w["pair_hidden"].T, pairs)
    return w | {
        "frequency_units": units.T,
        "frequency_units.bias": w["frequency_units.bias"] + units_shift[:, None],
        "context_hidden": hidden,
        "context_hidden.bias": w["context_hidden.bias"] + hidden_shift,
        "forensic_hidden": forensic,
        "forensic_hidden.bias": w["forensic_hidden.bias"] + forensic_shift,
        "pair_hidden": pair.T,
        "pair_conditioning.bias": w["pair_conditioning.bias"].at[0, :PAIR_HIDDEN].add(pair_shift),
    }
