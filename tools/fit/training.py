"""Fits the members of the model, and writes them as the product reads them."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array
from jax.typing import ArrayLike

from tools.fit import network
from tools.fit.dataset import KINDS
from tools.fit.examples import INPUTS, ZIGZAG_HVS_WEIGHTS, Examples
from tools.fit.network import Prediction, Weights

BATCH = 64
PAIRS = 8
"""So many of a batch are pairs, which teach the estimate to rise evenly with the quality."""
EVENNESS = 4.0
LEARNING_RATE = 3e-3
WEIGHT_DECAY = 0.03
INPUT_NOISE = 0.12
UNIT = 2048
"""Numbers are stored as 16-bit multiples of 1/UNIT."""
QUANTIZERS = dict.fromkeys(KINDS, 0) | {"mozjpeg": 1, "other tables with trellis": 1, "jpegli": 2}


@dataclass(frozen=True)
class Model:
    standards: list[tuple[Array, Array]]
    """For each kind of input, what to subtract and what to multiply by."""
    members: list[Weights]

    def inputs(self, examples: Examples) -> list[Array]:
        pairs = zip(INPUTS, self.standards, strict=True)
        scaled = [(examples[name] - mean) * scale for name, (mean, scale) in pairs]
        return [*scaled, jnp.asarray(examples["per_frequency"][..., 0])]

    def predict(self, examples: Examples) -> Prediction:
        each = [network.predict(member, *self.inputs(examples)) for member in self.members]
        return Prediction(*(jnp.stack(parts).mean(axis=0) for parts in zip(*each, strict=True)))

    def to_bytes(self, interval_factors: list[float]) -> bytes:
        order = network.shapes(0, 0, 0)
        parts = [jnp.array(interval_factors), *(part for pair in self.standards for part in pair)]
        parts += [member[name] for member in self.members for name in order]
        numbers = np.concatenate([np.ravel(part) for part in parts])
        return bytes(np.rint(numbers * UNIT).astype("<i2").tobytes())


def _storable(values: Array) -> Array:
    return jnp.rint(values * UNIT).clip(-32767, 32767) / UNIT


def fit(examples: Examples, members: int, epochs: int, seed: int) -> Model:
    columns = [examples[name].reshape(-1, examples[name].shape[-1]) for name in INPUTS]
    standards = [(_storable(x.mean(0)), _storable(1 / (x.std(0) + 0.07))) for x in columns]
    inputs = Model(standards, []).inputs(examples)
    truth = [jnp.asarray(examples[name]) for name in ("frequencies", "rgb", "has_chroma")]
    truth.append(jnp.array([QUANTIZERS[kind] for kind in KINDS])[examples["kind"]])
    keys = jax.random.split(jax.random.key(seed), members)
    pairs = jnp.flatnonzero(examples["starts_pair"])
    return Model(standards, [_fit_member(inputs, truth, pairs, epochs, key) for key in keys])


def miss(estimate: ArrayLike, truth: ArrayLike) -> Array:
    """In dB."""
    return 10 * jnp.log10(jnp.divide(truth, estimate))


def _loss(weights: Weights, inputs: list[Array], truth: list[Array], key: Array) -> Array:
    frequencies, rgb, has_chroma, quantizer = truth
    # Blurring the features of the whole picture keeps the network from recognizing it by them.
    per_frequency, overall, *rest = inputs
    noise = jax.random.normal(key, overall.shape)
    overall += INPUT_NOISE * noise.at[PAIRS : 2 * PAIRS].set(noise[:PAIRS])
    prediction = network.predict(weights, per_frequency, overall, *rest)

    def size(miss: Array) -> Array:
        return jnp.sqrt(miss**2 + 0.05**2)

    misses = miss(prediction.errors.mean(1), frequencies.mean(1))
    luma, lower, higher = size(misses), slice(PAIRS), slice(PAIRS, 2 * PAIRS)
    true_rise = miss(frequencies[higher].mean(1), frequencies[lower].mean(1))
    excess = misses[higher] - misses[lower]
    shortfall = jax.nn.relu(-excess - 0.4 * jnp.abs(true_rise))
    unevenness = jnp.mean(0.1 * size(excess) + shortfall)
    hvs = size(miss(prediction.errors @ ZIGZAG_HVS_WEIGHTS, frequencies @ ZIGZAG_HVS_WEIGHTS))
    each = size(miss(prediction.errors + 0.02, frequencies + 0.02)).mean(1)
    color = size(miss(prediction.rgb, rgb + 1e-3)) * has_chroma
    spread = jax.lax.stop_gradient(luma) / prediction.spread + jnp.log(prediction.spread)
    named = optax.softmax_cross_entropy_with_integer_labels(prediction.quantizer, quantizer)
    each_file = luma + 0.3 * hvs + 0.4 * each + 0.3 * color + 0.05 * spread + 0.2 * named
    return jnp.mean(each_file) + EVENNESS * unevenness


def _fit_member(
    inputs: list[Array], truth: list[Array], pairs: Array, epochs: int, key: Array
) -> Weights:
    files = len(inputs[0])
    steps = files // BATCH
    schedule = optax.warmup_cosine_decay_schedule(0, LEARNING_RATE, steps // 2, epochs * steps)
    weights = network.initial(key, network.shapes(*(x.shape[-1] for x in inputs[:3])))
    decayed = {name: "_" not in name for name in weights}
    optimizer = optax.chain(
        optax.clip_by_global_norm(2.0),
        optax.adamw(schedule, weight_decay=WEIGHT_DECAY, mask=decayed),
    )
    State = tuple[Weights, optax.OptState]

    @jax.jit
    def epoch(state: State, inputs: list[Array], truth: list[Array], key: Array) -> State:
        def step(state: State, batch: tuple[Array, Array]) -> tuple[State, None]:
            (weights, moments), (rows, key) = state, batch
            batch_inputs, batch_truth = [x[rows] for x in inputs], [x[rows] for x in truth]
            gradient = jax.grad(_loss)(weights, batch_inputs, batch_truth, key)
            updates, moments = optimizer.update(gradient, moments, weights)
            return (optax.apply_updates(weights, updates), moments), None

        singles = jax.random.permutation(key, files)[: steps * (BATCH - 2 * PAIRS)]
        lower = jax.random.choice(jax.random.fold_in(key, 1), pairs, (steps, PAIRS))
        order = jnp.hstack([lower, lower + 1, singles.reshape(steps, -1)])
        return jax.lax.scan(step, state, (order, jax.random.split(key, steps)))[0]

    state = (weights, optimizer.init(weights))
    for number in range(epochs):
        state = epoch(state, inputs, truth, jax.random.fold_in(key, number))
    return {name: _storable(values) for name, values in state[0].items()}
