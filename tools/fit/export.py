"""Writes the model, and what it says of the corpus here, for a test to hold the Rust code to."""

import numpy as np
import pandas as pd
from scipy.special import expit

from tools import encoders
from tools.fit import chain, examples, layers, network, training
from tools.fit.examples import ALIGNED, ONCE, Examples
from tools.fit.layers import Weights
from tools.fit.network import Prediction
from tools.product import ROOT

OUTPUTS = {
    "outputs": network.OUTPUTS,
    "forensic_outputs": network.FORENSIC_OUTPUTS,
    "chain_outputs": chain.OUTPUTS,
}
DEAD_ZONE_WIDENING = 0.2
"""As in src/estimate/network.rs."""
SAVED_ONCE = ["leaves-q20.jpg", "leaves-q75.jpg", "leaves-q92.jpg", "leaves-mozjpeg-q75.jpg"]
SAVED_TWICE, FIRST_QUALITY = "leaves-q45-then-q95.jpg", 45


def write(weights: Weights) -> None:
    (ROOT / "src/estimate/model.bin").write_bytes(layers.to_bytes(weights, OUTPUTS))
    rows = [_saved_once(weights, name) for name in SAVED_ONCE] + [_saved_twice(weights)]
    table = pd.DataFrame(rows, index=pd.Index([*SAVED_ONCE, SAVED_TWICE], name="file"))
    table.to_csv(ROOT / "tests/library/fitted.csv", float_format="%.4f")


def _saved_once(weights: Weights, name: str) -> dict[str, float]:
    prediction = training.predict(weights, _inputs(ONCE, [(ROOT / "corpus" / name).read_bytes()]))
    fields = _fields(prediction)
    return fields | {
        "psnr_low": fields["psnr_low"] - DEAD_ZONE_WIDENING * expit(prediction.quantizer[0, 1]),
        "psnr_rgb": encoders.decibels(prediction.rgb_error.item()),
        "enlargement": max(np.exp(prediction.log_enlargement.item()), 1),
    }


def _saved_twice(weights: Weights) -> dict[str, float]:
    file = (ROOT / "corpus" / SAVED_TWICE).read_bytes()
    first_tables = encoders.libjpeg(np.zeros((8, 8, 3), np.uint8), FIRST_QUALITY)
    given = _inputs(ALIGNED, [first_tables, file])
    given |= {f"file_{name}": values for name, values in _inputs(ONCE, [file]).items()}
    given |= {"has_file": np.array([True]), "scenario": np.array([ALIGNED])}
    prediction = chain.predict(weights, chain.inputs(weights, given))
    return _fields(prediction) | {
        "psnr_overall": encoders.decibels(prediction.overall_error.item())
    }


def _inputs(scenario: int, files: list[bytes]) -> Examples:
    (row,) = examples.inputs_of([examples.request(scenario, files)], None)
    return {name: values[None] for name, values in row.items()}


def _fields(answer: Prediction | chain.ChainPrediction) -> dict[str, float]:
    psnr, log_distortion = (
        encoders.decibels(answer.errors.mean().item()),
        answer.log_distortion.item(),
    )
    return {
        "psnr": psnr,
        "psnr_low": psnr - np.exp(answer.psnr_half_width.item()),
        "ssimulacra2": 100 - np.exp(log_distortion),
        "ssimulacra2_high": 100
        - np.exp(log_distortion - np.exp(answer.log_distortion_half_width.item())),
    }
