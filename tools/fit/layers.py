"""Named matrices of weights, and the file that src/estimate/layers.rs reads them from."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

Weights = dict[str, Array]
FIRST_LINE = "jpegauge model 3"


class Layer(NamedTuple):
    inputs: int
    outputs: int
    is_pointwise: bool = False
    """Whether it treats all frequencies or pairs alike. It then has a row for each output."""
    gain: float = 1.2
    """Of the random weights that the fit starts from."""


class Standardizer(NamedTuple):
    """Brings inputs to a mean of 0 and a deviation of about 1."""

    mean: Array
    scale: Array

    @staticmethod
    def of(values: Array) -> "Standardizer":
        rows = values.reshape(-1, values.shape[-1]).astype(jnp.float32)
        return Standardizer(rows.mean(axis=0), 1 / (rows.std(axis=0) + 0.07))

    @staticmethod
    def none(length: int) -> "Standardizer":
        return Standardizer(jnp.zeros(length), jnp.ones(length))

    def inverse(self) -> "Standardizer":
        return Standardizer(-self.mean * self.scale, 1 / self.scale)

    def __call__(self, values: Array) -> Array:
        return (values - self.mean) * self.scale


def initial(key: Array, layers: Mapping[str, Layer]) -> Weights:
    weights = {}
    for (name, layer), own_key in zip(
        layers.items(), jax.random.split(key, len(layers)), strict=True
    ):
        values = jax.random.normal(own_key, layer[:2]) * layer.gain / math.sqrt(layer.inputs)
        weights[name] = values.T if layer.is_pointwise else values
        if not layer.is_pointwise:
            weights[f"{name}.bias"] = jnp.zeros((1, layer.outputs))
    return weights


def dense(weights: Weights, name: str, *parts: Array) -> Array:
    return jnp.concatenate(parts, axis=1) @ weights[name] + weights[f"{name}.bias"]


def folded(matrix: Array, *standardizers: Standardizer) -> tuple[Array, Array]:
    """A matrix, with a row for each input, for raw inputs; and what that adds to the biases."""
    mean, scale = (jnp.concatenate(parts) for parts in zip(*standardizers, strict=True))
    return matrix * scale[:, None], -(mean * scale) @ matrix


def to_bytes(weights: Weights, outputs: Mapping[str, Sequence[str]]) -> bytes:
    lines = [
        " ".join([name, *map(str, table.shape), *outputs.get(name, ())])
        for name, table in weights.items()
    ]
    values = (np.asarray(table, "<f4").tobytes() for table in weights.values())
    return "\n".join([FIRST_LINE, *lines, "\n"]).encode() + b"".join(values)
