"""Gradient descent, and the measures of a miss that both fits descend on."""

import sys
from collections.abc import Callable, Iterator

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array
from jax.typing import ArrayLike
from numpy.typing import NDArray

from tools.fit.layers import Weights

Columns = dict[str, Array]
State = tuple[Weights, optax.OptState]

# Chosen by the misses on held-out pictures.
LEARNING_RATE = 3.3e-3
WEIGHT_DECAY = 0.08
WARM_UP_STEPS, FALLING_SHARE = 300, 0.7
ROUND = 250
"""So many steps are taken between two reports of the progress."""


def descend(
    loss: Callable[[Weights, Columns, Array], Array],
    weights: Weights,
    columns: Columns,
    batches: Array,
    key: Array,
    pace: float = 1,
) -> Weights:
    """Takes a step for each row of `batches`, which names rows of the columns.

    `pace` is a factor on the learning rate.
    """
    steps = len(batches)
    is_matrix = {name: not name.endswith(".bias") for name in weights}
    by_matrix = optax.contrib.MuonDimensionNumbers()
    shapes = {
        name: by_matrix if is_matrix[name] and min(weights[name].shape) > 8 else None
        for name in weights
    }
    optimizer = optax.chain(
        optax.clip_by_global_norm(2.0),
        optax.contrib.muon(
            learning_rate=1,
            ns_steps=4,
            weight_decay=WEIGHT_DECAY,
            muon_weight_dimension_numbers=shapes,
            consistent_rms=0.2,
        ),
    )

    @jax.jit
    def run(start: State, columns: Columns, batches: Array, rates: Array, key: Array) -> State:
        def step(state: State, batch: tuple[Array, Array, Array]) -> tuple[State, None]:
            (weights, moments), (rows, rate, key) = state, batch
            gradient = jax.grad(loss)(weights, {name: x[rows] for name, x in columns.items()}, key)
            updates, moments = optimizer.update(gradient, moments, weights)
            return (optax.tree.add_scale(weights, rate, updates), moments), None

        return jax.lax.scan(step, start, (batches, rates, jax.random.split(key, len(rates))))[0]

    weights = {name: jnp.asarray(values, jnp.float32) for name, values in weights.items()}
    state = (weights, optimizer.init(weights))
    for first in _rounds(steps):
        taken = slice(first, first + ROUND)
        rates, round_key = pace * _learning_rates(steps)[taken], jax.random.fold_in(key, first)
        state = run(state, columns, batches[taken], rates, round_key)
        # Without waiting, the report would run ahead of the work.
        next(iter(state[0].values())).block_until_ready()
    return dict(state[0])


def _rounds(steps: int) -> Iterator[int]:
    for first in range(0, steps, ROUND):
        print(f"Step {first} of {steps}", end="\r", file=sys.stderr)
        yield first


def _learning_rates(steps: int) -> NDArray[np.float32]:
    """They rise, stay, and then fall to nothing."""
    step = np.arange(steps)
    shares = np.minimum((step + 1) / WARM_UP_STEPS, (steps - step) / (FALLING_SHARE * steps))
    return np.asarray(LEARNING_RATE * shares.clip(max=1), np.float32)


def miss(estimate: ArrayLike, truth: ArrayLike) -> Array:
    """Of a PSNR, in dB, given the two mean square errors."""
    return 10 * jnp.log10(jnp.divide(truth, estimate))


def smooth_abs(misses: Array) -> Array:
    """The magnitude, rounded off near zero."""
    return jnp.sqrt(misses**2 + 0.05**2)


def log_distortion_of(ssimulacra2: ArrayLike) -> Array:
    return jnp.log(jnp.maximum(100 - jnp.asarray(ssimulacra2), 1))


def laplace_nll(misses: Array, log_scale: Array) -> Array:
    """Least where the scale is the mean absolute error."""
    return jax.lax.stop_gradient(jnp.abs(misses)) * jnp.exp(-log_scale) + log_scale


def score_loss(log_distortion: Array, log_scale: Array, ssimulacra2: Array) -> Array:
    """About the miss in points, but less for very bad pictures. It is 0 where there is no score."""
    truth = log_distortion_of(jnp.nan_to_num(ssimulacra2))
    points = smooth_abs((log_distortion - truth) * jnp.exp(truth).clip(10, 45))
    loss = points + 0.3 * laplace_nll(log_distortion - truth, log_scale)
    return jnp.where(jnp.isnan(ssimulacra2), 0, loss)
