"""The true SSIMULACRA2, from the program `scorer` in tools/fitkit."""

import os
import struct
import subprocess
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tools.product import build


class _Scorer:
    def __init__(self) -> None:
        # Keeping freed memory spares the page faults, which would take a third of the time.
        keeping = {f"MALLOC_{name}_THRESHOLD_": str(2**30) for name in ("MMAP", "TRIM")}
        program, pipe = build("scorer", "fitkit"), subprocess.PIPE
        process = subprocess.Popen(program, stdin=pipe, stdout=pipe, env=os.environ | keeping)
        assert process.stdin and process.stdout
        self.requests, self.answers = process.stdin, process.stdout
        self.original: NDArray[np.uint8] | None = None

    def send(self, rgb: NDArray[np.uint8], is_original: bool) -> None:
        self.requests.write(struct.pack("<III", is_original, rgb.shape[1], rgb.shape[0]))
        self.requests.write(rgb.tobytes())
        self.requests.flush()


@cache
def _scorer_of(_process: int) -> _Scorer:
    return _Scorer()


def ssimulacra2(original: NDArray[np.uint8], decoded: NDArray[np.uint8]) -> float:
    """Both are RGB. It takes half the time when `original` is the very array of the last call."""
    scorer = _scorer_of(os.getpid())
    if scorer.original is not original:
        scorer.send(original, is_original=True)
        scorer.original = original
    scorer.send(decoded, is_original=False)
    return float(struct.unpack("<d", scorer.answers.read(8))[0])
