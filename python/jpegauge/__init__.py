"""Tells how much a JPEG lost, without the original and without decoding a pixel.

Every function takes a path or a file's content, and works without the GIL. A file that cannot be
opened raises `OSError`; one that has no result raises `Unreadable`, a `ValueError`.
"""

import os
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

from numpy.typing import NDArray

from jpegauge import _native
from jpegauge._native import Unreadable
from jpegauge._types import Comparison, DamageWarning, Limits, Record, Source, Thresholds

__all__ = [
    "Comparison",
    "DamageWarning",
    "Limits",
    "Record",
    "Source",
    "Thresholds",
    "Unreadable",
    "analyze",
    "analyze_many",
    "analyze_shard",
    "compare",
    "lambda_table",
    "read_coefficients",
]
__version__ = version("jpegauge")

_LIMITS = Limits()
_THRESHOLDS = Thresholds()
_AHEAD_PER_THREAD = 4


def analyze(source: Source, *, pixel: bool = False, limits: Limits = _LIMITS) -> Record:
    """The record of one file. With `pixel`, a JPEG is also decoded for the spatial metrics."""
    return _native.analyze(_plain(source), pixel, _values(limits))


def analyze_many(
    sources: Iterable[Source],
    *,
    jobs: int | None = None,
    pixel: bool = False,
    limits: Limits = _LIMITS,
) -> Iterator[Record]:
    """The records of many files, in order, from `jobs` threads (by default, one for each core).

    Sources are drawn only a little ahead of the records. A bad file gives an error record.
    """
    if isinstance(sources, str | bytes | bytearray | memoryview | os.PathLike):
        raise TypeError("analyze_many takes many sources; for one, use analyze")
    threads = (os.cpu_count() or 1) if jobs is None else jobs
    if threads < 1:
        raise ValueError("jobs must be at least 1")
    return _records(sources, threads, pixel, limits)


def analyze_shard(
    source: Source, *, name: str | None = None, pixel: bool = False, limits: Limits = _LIMITS
) -> Iterator[Record]:
    """The records of the pictures in a tar file, read as a stream; a picture gives its own.

    Their paths are `name/member`, where the name is the source's path unless it is given. A bad
    member, or a break in the shard, gives an error record.
    """
    plain = _plain(source)
    if name is None:
        name = "" if isinstance(plain, bytes) else os.fspath(plain)
    return _native.Records(plain, name, pixel, _values(limits))


def lambda_table(
    source: Source, *, limits: Limits = _LIMITS
) -> list[dict[str, int | float | None]]:
    """A row for each component and frequency, ready for `pandas.DataFrame`."""
    rows, damage = _native.lambda_table(_plain(source), _values(limits))
    _warn_of(damage, source)
    return rows


def read_coefficients(source: Source, *, limits: Limits = _LIMITS) -> dict[str, NDArray[Any]]:
    """The quantized coefficients and the tables, named as in the command line's `.npz` file.

    For each component N: `coefficients_N` (int16; block row, block column, v, u) and `table_N`
    (uint16; v, u). A damaged file also has `decoded_N` (bool; block row, block column).
    """
    arrays, damage = _native.read_coefficients(_plain(source), _values(limits))
    _warn_of(damage, source)
    return arrays


def compare(
    original: Source,
    file: Source,
    *,
    thresholds: Thresholds = _THRESHOLDS,
    limits: Limits = _LIMITS,
) -> Comparison:
    """What `file` really lost against its `original`. Either may be a JPEG or a bitmap."""
    t = thresholds
    if not (0 <= t.quadrant_density <= 1 and 0 <= t.block_density <= 1):
        raise ValueError("a density must be from 0 to 1")
    chosen = (t.difference, t.quadrant_density, t.block_density, t.window_marks)
    return _native.compare(_plain(original), _plain(file), chosen, _values(limits))


def _records(
    sources: Iterable[Source], threads: int, pixel: bool, limits: Limits
) -> Iterator[Record]:
    pending: deque[Future[Record]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for source in sources:
            pending.append(pool.submit(_native.record, _plain(source), pixel, _values(limits)))
            if len(pending) >= _AHEAD_PER_THREAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _plain(source: Source) -> str | os.PathLike[str] | bytes:
    """A buffer is copied, since another thread could change it while the GIL is released."""
    if not isinstance(source, str | bytes | bytearray | memoryview | os.PathLike):
        raise TypeError(f"expected a path or bytes, not {type(source).__name__}")
    return bytes(source) if isinstance(source, bytearray | memoryview) else source


def _values(limits: Limits) -> tuple[int, int, int]:
    return limits.max_pixels, limits.max_bytes, limits.max_scans


def _warn_of(damage: list[str], source: Source) -> None:
    if damage:
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the file"
        warnings.warn(f"{name} is damaged: {', '.join(damage)}", DamageWarning, stacklevel=3)
