"""The networks' inputs for each case, from the product's own code, beside the truth."""

import hashlib
import io
import struct
import subprocess
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from tools.encoders import HVS_WEIGHTS, decode
from tools.fit import dataset
from tools.fit.cases import Case
from tools.fit.dataset import Group
from tools.product import ROOT, build

Examples = dict[str, NDArray[Any]]
"""Columns with a row for each case. Frequencies are in zigzag order."""
Row = dict[str, Any]

ZIGZAG = sorted(range(64), key=lambda i: (i // 8 + i % 8, i // 8 if (i // 8 + i) % 2 else i % 8))
ZIGZAG_HVS_WEIGHTS = HVS_WEIGHTS[ZIGZAG].astype(np.float32)
PER_SITE = 22
ONCE, FOUND, PLANNED, MOVED = range(4)
"""The situations of tools/fitkit/src/bin/features.rs."""
SERIES_LISTS = ["series_frequencies", "circumstances", "added", "last"]
LEAST_ERROR = 0.005
"""A blank crop has no PSNR to learn."""


def saved_once(rounds: Sequence[Path], sites: int) -> Examples:
    """Every file whose own grid shows no earlier save. `sites` are kept of each."""
    return _joined([_cached(path, _once_rows, sites) for path in rounds])


def in_series(rounds: Sequence[Path], sites: int) -> Examples:
    """Columns that begin with `file_` are the inputs of the last file, read as one save."""
    return _joined([_cached(path, _series_rows, sites) for path in rounds])


def select(examples: Examples, rows: NDArray[Any] | slice) -> Examples:
    return {name: column[rows] for name, column in examples.items()}


def inputs_of(requests: Sequence[bytes], sites: int | None) -> list[Row]:
    program = build("features", "fitkit")
    answer = subprocess.run(program, input=b"".join(requests), capture_output=True, check=True)
    lists, rows = _lists(answer.stdout), []
    for each in requests:
        frequencies, overall, all_sites = next(lists), next(lists), next(lists)
        all_sites = all_sites.reshape(-1, PER_SITE)
        if sites is not None:
            order = np.random.default_rng(0).permutation(len(all_sites))
            all_sites = all_sites[np.resize(order, sites)].astype(np.float16)
        row = {"per_frequency": frequencies.reshape(-1, 64).T, "whole": overall, "sites": all_sites}
        if each[0] != ONCE:
            row |= {name: next(lists) for name in SERIES_LISTS}
            row["series_frequencies"] = row["series_frequencies"].reshape(-1, 64).T
        rows.append(row)
    return rows


def request(
    situation: int,
    files: Sequence[bytes],
    scale: float = 1,
    flags: tuple[bool, bool] = (False, True),
) -> bytes:
    """The flags say whether a moved picture was saved again, and whether it has colour."""
    header = struct.pack("<IIfII", situation, len(files), scale, *flags)
    return header + b"".join(struct.pack("<I", len(file)) + file for file in files)


def _lists(output: bytes) -> Iterator[NDArray[np.float32]]:
    lengths, values, end = np.frombuffer(output, "<u4"), np.frombuffer(output, "<f4"), 0
    while end < len(lengths):
        yield values[end + 1 : (end := end + 1 + int(lengths[end]))]


def _truth(group: Group, case: Case) -> Row:
    return {
        "kind": group.kind,
        "fold": group.fold,
        "is_whole": group.is_whole,
        "way": case.setting.way,
        "quality": case.setting.quality,
        "earliest_quality": case.earliest_quality,
        "frequencies": case.frequencies[ZIGZAG],
        "rgb": np.float32(case.rgb),
        "overall": np.float32(case.overall),
        "ssimulacra2": np.float32(case.ssimulacra2),
    }


def _once_rows(groups: list[Group], sites: int) -> list[Row]:
    rows, requests = [], []
    for group in groups:
        is_kept = [
            bool(case.file)
            and (case.is_moved or not case.earlier)
            and case.frequencies.mean() > LEAST_ERROR
            for case in group.cases
        ]
        for index in np.flatnonzero(is_kept):
            case = group.cases[index]
            row = _truth(group, case) | {"starts_pair": case.starts_pair and is_kept[index + 1]}
            # A moved picture's score is against an original that this one save knows nothing of.
            rows.append(row | {"ssimulacra2": np.float32("nan")} if case.is_moved else row)
            requests.append(request(ONCE, [case.file]))
    return [row | inputs for row, inputs in zip(rows, inputs_of(requests, sites), strict=True)]


def _series_rows(groups: list[Group], sites: int) -> list[Row]:
    rows, series, files = [], [], []
    for group, case in ((each, case) for each in groups for case in each.cases):
        for situation, each, has_ending in _situations(case):
            about = {"situation": situation, "has_ending": has_ending, "scale": case.scale}
            about["was_420"] = _layout(_first_file(case))[0] == (2, 2)
            rows.append(
                _truth(group, case) | about | {"saves": len(case.earlier) + bool(case.file)}
            )
            series.append(each)
            files.append(request(ONCE, [case.file or case.earlier[0]]))
    return [
        row | inputs | {f"file_{name}": value for name, value in file.items()}
        for row, inputs, file in zip(
            rows, inputs_of(series, sites), inputs_of(files, sites), strict=True
        )
    ]


def _situations(case: Case) -> Iterator[tuple[int, bytes, bool]]:
    if np.isnan(case.ssimulacra2) or case.overall < 10 * LEAST_ERROR:
        return
    is_bitmap = not case.file or not case.earlier
    has_color = not is_bitmap or bool(np.ptp(decode(_first_file(case)), axis=2).any())
    if case.is_moved:
        flags = (bool(case.file), has_color)
        yield MOVED, request(MOVED, case.earlier, case.scale, flags), bool(case.file)
    elif case.earlier:
        yield FOUND, request(FOUND, [*case.earlier, case.file]), True
        if case.setting.way == "libjpeg" and _layout(case.file) == _layout(case.earlier[-1]):
            yield PLANNED, request(PLANNED, [*case.earlier, case.file]), False
    else:
        yield MOVED, request(MOVED, [case.file], 1, (False, has_color)), False


def _first_file(case: Case) -> bytes:
    return (*case.earlier, case.file)[0]


def _layout(file: bytes) -> list[tuple[int, int]]:
    layers = getattr(Image.open(io.BytesIO(file)), "layer")  # noqa: B009
    return [layer[1:3] for layer in layers]


def _cached(path: Path, rows_of: Callable[[list[Group], int], list[Row]], sites: int) -> Examples:
    saved = path.with_name(f"{path.stem}{rows_of.__name__}-{sites}-{_fingerprint()}.npz")
    if not saved.exists():
        rows = rows_of(dataset.read(path), sites)
        columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        np.savez(saved, allow_pickle=False, **columns)
    return dict(np.load(saved))


def _joined(parts: list[Examples]) -> Examples:
    return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}


@cache
def _fingerprint() -> str:
    """Changes when the product's inputs do."""
    files = [(ROOT / f"corpus/leaves-{name}.jpg").read_bytes() for name in ("q50", "mozjpeg-q75")]
    (row,) = inputs_of([request(FOUND, files)], None)
    return hashlib.sha256(b"".join(values.tobytes() for values in row.values())).hexdigest()[:8]
