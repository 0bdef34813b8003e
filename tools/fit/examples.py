"""The model's inputs for each encoded file, from the product, beside the truth."""

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tools.encoders import HVS_WEIGHTS
from tools.product import build

Examples = dict[str, NDArray[Any]]
"""Columns with a row for each file. Frequencies are in zigzag order."""

ZIGZAG = sorted(range(64), key=lambda i: (i // 8 + i % 8, i // 8 if (i // 8 + i) % 2 else i % 8))
ZIGZAG_HVS_WEIGHTS = HVS_WEIGHTS[ZIGZAG].astype(np.float32)
INPUTS = ["per_frequency", "overall", "chroma"]


def load(packs: dict[Path, str]) -> Examples:
    program = build("--example", "features")
    parts = [{**np.load(pack.with_suffix(".npz")), **_inputs(program, pack)} for pack in packs]
    for part, role in zip(parts, packs.values(), strict=True):
        rows = np.arange(len(part["rgb"]))
        part["is_whole"] = np.full(len(rows), role == "whole")
        part["starts_pair"] = (rows % 2 == 0) & (role == "paired")
    examples = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    examples["frequencies"] = examples["frequencies"][:, ZIGZAG]
    examples["has_chroma"] = np.asarray(examples["chroma"].any(axis=1))
    # A blank crop has no PSNR to learn.
    has_error = examples["frequencies"].mean(axis=1) > 0.005
    examples["starts_pair"] &= np.roll(has_error, -1)
    return select(examples, has_error)


def select(examples: Examples, rows: NDArray[Any]) -> Examples:
    return {name: column[rows] for name, column in examples.items()}


def _inputs(program: Path, pack: Path) -> Examples:
    with pack.open("rb") as files:
        output = subprocess.run(program, stdin=files, stdout=subprocess.PIPE, check=True).stdout
    lengths, spans, end = np.frombuffer(output, "<u4"), [], 0
    for _ in INPUTS:
        spans.append(slice(end + 1, end := end + 1 + int(lengths[end])))
    rows = np.frombuffer(output, "<f4").reshape(-1, end)
    inputs = {name: rows[:, span] for name, span in zip(INPUTS, spans, strict=True)}
    inputs["per_frequency"] = inputs["per_frequency"].reshape(len(rows), -1, 64).swapaxes(1, 2)
    return inputs
