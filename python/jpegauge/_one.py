"""What can be asked of one picture."""

import os
import warnings
from typing import TYPE_CHECKING, Any

from jpegauge import _native
from jpegauge._native import Picture
from jpegauge._records import Recorder
from jpegauge._results import Advice, BlockComparison, Comparison, HistogramRow, Listing
from jpegauge._sources import Settings, checked_target, plain
from jpegauge._threads import interruptibly
from jpegauge._types import DamageWarning, Fields, Limits, Pixel, Record, Source, Thresholds

if TYPE_CHECKING:
    # NumPy takes longer to import than the command takes to run.
    from numpy.typing import NDArray

_LIMITS = Limits()
_TARGET = _native.default_target()
_THRESHOLDS = Thresholds()


def analyze(
    source: Source, *, fields: Fields = None, pixel: Pixel = False, limits: Limits = _LIMITS
) -> Record:
    """The record of one picture. With `fields`, it has those alone, and only their work is done.

    With `pixel`, a JPEG is also decoded, for the spatial metrics and to find earlier saves that
    were cropped or resized. With `pixel="auto"`, only if it hints at such a save.
    """
    return Recorder(Settings.of(limits, pixel), fields).analyze(source)


def advise(source: Source, *, target: float = _TARGET, limits: Limits = _LIMITS) -> Advice:
    """How to make a JPEG smaller while its estimated SSIMULACRA2 stays at `target` or above."""
    return _native.advise(plain(source), checked_target(target), Settings(limits))


def inspect(source: Source, *, limits: Limits = _LIMITS) -> Listing:
    """What a JPEG is made of: its segments, tables, scans and embedded pictures."""
    listing = _native.inspect(plain(source), Settings(limits))
    for table in listing["tables"]:
        # Rust's arrays arrive as tuples.
        table["steps"] = list(map(list, table["steps"]))
    return listing


def lambda_table(
    source: Source, *, limits: Limits = _LIMITS
) -> list[dict[str, int | float | None]]:
    """A row for each component and frequency, ready for `pandas.DataFrame`."""
    rows, damage = _native.lambda_table(plain(source), False, Settings(limits))
    warn_of_damage(damage, source)
    return rows


def histograms(source: Source, *, limits: Limits = _LIMITS) -> list[HistogramRow]:
    """The counts behind `lambda_table`: a row for each quantized value that occurs."""
    rows, damage = _native.lambda_table(plain(source), True, Settings(limits))
    warn_of_damage(damage, source)
    return rows


def read_coefficients(source: Source, *, limits: Limits = _LIMITS) -> "dict[str, NDArray[Any]]":
    """The quantized coefficients and the tables, named as in the command line's `.npz` file.

    For each component N: `coefficients_N` (int16; block row, block column, v, u) and `table_N`
    (uint16; v, u). A damaged file also has `decoded_N` (bool; block row, block column).
    """
    arrays, damage = _native.read_coefficients(plain(source), Settings(limits))
    warn_of_damage(damage, source)
    return arrays


def maps(source: Source, *, limits: Limits = _LIMITS) -> "dict[str, NDArray[Any]]":
    """Two arrays by luma block row and column, as the picture is stored.

    `mse` (float32) is each block's estimated error, and NaN from where any damage begins.
    `lacks_earlier_save` (bool) marks the regions that show no trace of an earlier JPEG save that
    other parts went through. It is all false where no such save was found.
    """
    arrays, damage = _native.maps(plain(source), Settings(limits))
    warn_of_damage(damage, source)
    return arrays


def compare(
    original: Source,
    file: Source,
    *,
    resize: bool = False,
    thresholds: Thresholds = _THRESHOLDS,
    limits: Limits = _LIMITS,
) -> Comparison:
    """What `file` really lost against its `original`. Either may be a JPEG or a bitmap.

    With `resize`, pictures of different sizes are compared at the smaller one.
    """
    chosen = checked_thresholds(thresholds)
    return interruptibly(
        lambda: _native.compare(
            plain(original), plain(file), chosen, False, resize, Settings(limits)
        )
    )


def compare_blocks(
    original: Source,
    file: Source,
    *,
    resize: bool = False,
    thresholds: Thresholds = _THRESHOLDS,
    limits: Limits = _LIMITS,
) -> list[BlockComparison]:
    """As `compare`, with a row for each block of 8 × 8 pixels."""
    chosen = checked_thresholds(thresholds)
    return interruptibly(
        lambda: _native.compare(
            plain(original), plain(file), chosen, True, resize, Settings(limits)
        )
    )


def checked_thresholds(thresholds: Thresholds) -> Thresholds:
    if not (0 <= thresholds.quadrant_density <= 1 and 0 <= thresholds.block_density <= 1):
        raise ValueError("a density must be from 0 to 1")
    return thresholds


def warn_of_damage(damage: list[str], source: Source) -> None:
    if damage:
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the file"
        name = source.path if isinstance(source, Picture) else name
        warnings.warn(f"{name} is damaged: {', '.join(damage)}", DamageWarning, stacklevel=3)
