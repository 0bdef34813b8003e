"""Fits the network for one save."""

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array

from tools.fit import network
from tools.fit.descent import Columns, descend, look_loss, miss, size, surprise
from tools.fit.examples import ZIGZAG_HVS_WEIGHTS, Examples
from tools.fit.layers import Standard, Weights
from tools.fit.network import INPUTS, Reading

BATCH = 192
PAIRS = 12
"""So many of a batch are pairs, which teach the estimates to rise evenly with the quality."""
SITES = 96
"""So many of a file's sites are looked at in one step."""
INPUT_NOISE = 0.2
"""Blurring the features of the whole picture keeps the network from recognizing it by them."""
SUSPECT_QUALITY = 50
"""A moved picture is to be suspected up to this first quality; above it, either answer will do."""

_read = jax.jit(network.read)


def read(weights: Weights, examples: Examples, prefix: str = "") -> Reading:
    parts = []
    for start in range(0, len(examples["whole"]), 1024):
        inputs = [
            examples[prefix + name][start : start + 1024].astype(np.float32) for name in INPUTS
        ]
        parts.append(_read(weights, *inputs, inputs[0][..., 0]))
    return Reading(*(jnp.concatenate(each) for each in zip(*parts, strict=True)))


def fit(examples: Examples, steps: int, seed: int) -> Weights:
    standards = [Standard.of(jnp.asarray(examples[name][::7])) for name in INPUTS]
    ways, first_quality = examples["way"], examples["earliest_quality"]
    columns = {name: examples[name] for name in (*INPUTS, "frequencies", "rgb", "ssimulacra2")} | {
        "quantizer": np.stack(
            [_any_in(ways, "mozjpeg", "trellis"), _any_in(ways, "jpegli", "dead zone")], axis=1
        ),
        "is_suspect": first_quality > 0,
        # Cameras' files have a past too, but a slight one.
        "is_clear_case": (first_quality <= SUSPECT_QUALITY) & (examples["kind"] != "cameras"),
    }
    rng, key = np.random.default_rng(seed), jax.random.key(seed)
    files, singles = len(ways), steps * (BATCH - 2 * PAIRS)
    order = np.concatenate([rng.permutation(files) for _ in range(singles // files + 1)])
    lower = rng.choice(np.flatnonzero(examples["starts_pair"]), (steps, PAIRS))
    batches = jnp.hstack([lower, lower + 1, order[:singles].reshape(steps, -1)])

    def loss(weights: Weights, batch: Columns, key: Array) -> Array:
        return _loss(_noisy_reading(weights, standards, batch, key), batch)

    start = network.initial(key, *(examples[name].shape[-1] for name in INPUTS))
    fitted = descend(loss, start, jax.device_put(columns), batches, key)
    return network.for_raw_inputs(fitted, *standards)


def _any_in(ways: np.ndarray, *words: str) -> np.ndarray:
    return np.asarray(np.any([np.char.find(ways, word) >= 0 for word in words], axis=0))


def _noisy_reading(
    weights: Weights, standards: list[Standard], batch: Columns, key: Array
) -> Reading:
    first = jax.random.randint(key, (), 0, batch["sites"].shape[1] - SITES + 1)
    sites = jax.lax.dynamic_slice_in_dim(batch["sites"], first, SITES, axis=1)
    raw = [batch["per_frequency"], batch["whole"], sites]
    per_frequency, whole, sites = (standard(x) for standard, x in zip(standards, raw, strict=True))
    noise = jax.random.normal(key, whole.shape)
    whole += INPUT_NOISE * noise.at[PAIRS : 2 * PAIRS].set(noise[:PAIRS])
    return network.read(weights, per_frequency, whole, sites, batch["per_frequency"][..., 0])


def _loss(reading: Reading, batch: Columns) -> Array:
    errors, truth, hvs = reading.errors, batch["frequencies"], ZIGZAG_HVS_WEIGHTS
    misses, has_color = miss(errors.mean(1), truth.mean(1)), batch["whole"][:, 0]
    suspicion = optax.sigmoid_binary_cross_entropy(reading.suspicion, batch["is_suspect"])
    each_file = (
        size(misses)
        + 0.2 * size(miss(errors @ hvs, truth @ hvs))
        + 0.4 * size(miss(errors + 0.02, truth + 0.02)).mean(1)
        + 0.2 * size(miss(reading.rgb_error, batch["rgb"] + 1e-3)) * has_color
        + 0.05 * surprise(misses, reading.psnr_spread)
        + 0.3 * look_loss(reading.distortion, reading.distortion_spread, batch["ssimulacra2"])
        + 0.15 * optax.sigmoid_binary_cross_entropy(reading.quantizer, batch["quantizer"]).sum(1)
        + 0.4 * suspicion * batch["is_clear_case"]
    )
    lower, higher = slice(PAIRS), slice(PAIRS, 2 * PAIRS)
    true_rise = miss(truth[higher].mean(1), truth[lower].mean(1))
    excess = misses[higher] - misses[lower]
    shortfall = jax.nn.relu(-excess - 0.4 * jnp.abs(true_rise))
    look_fall = jax.nn.relu(reading.distortion[higher] - reading.distortion[lower])
    return jnp.mean(each_file) + jnp.mean(0.2 * size(excess) + 2 * shortfall + 10 * look_fall)
