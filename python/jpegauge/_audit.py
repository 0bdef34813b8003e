"""Pictures held to rules."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Unpack, cast

from jpegauge import _native
from jpegauge._records import names_in
from jpegauge._search import search
from jpegauge._sources import Settings
from jpegauge._threads import in_order, thread_count
from jpegauge._types import (
    Audited,
    AuditSummary,
    Fields,
    LeftOutWarning,
    Limits,
    Pixel,
    Rules,
    Source,
)

_LIMITS = Limits()

Ignored = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
"""The path of a list of paths and patterns, or those themselves."""


def audit(
    sources: Source | Iterable[Source],
    *,
    ignore: Ignored = (),
    fields: Fields = None,
    jobs: int | None = None,
    pixel: Pixel = False,
    all: bool = False,
    embedded: bool = False,
    limits: Limits = _LIMITS,
    **rules: Unpack[Rules],
) -> Iterator[Audited]:
    """The record of each picture that `find` finds, with its `verdict` under the given `Rules`.

    Those that `ignore` covers neither pass nor fail. It is the path of a list, as for `--ignore`,
    or a list of paths and patterns. With `fields`, each row has those alone.
    """
    settings = Settings.of(limits, pixel, all, embedded)
    rows = (each.row() for each in _judged(sources, rules, ignore, settings, jobs))
    if fields is None:
        return rows
    names = _native.chosen_among(names_in(fields), list(Audited.__annotations__))
    return (_with_only(names, row) for row in rows)


def audit_summary(
    sources: Source | Iterable[Source],
    *,
    ignore: Ignored = (),
    jobs: int | None = None,
    pixel: Pixel = False,
    all: bool = False,
    embedded: bool = False,
    limits: Limits = _LIMITS,
    **rules: Unpack[Rules],
) -> AuditSummary:
    """The counts of the same audit: its verdicts, broken rules, grades and encoders."""
    settings, summary = Settings.of(limits, pixel, all, embedded), _native.Summary()
    for each in _judged(sources, rules, ignore, settings, jobs):
        summary.add(each)
    return summary.counts()


def _with_only(names: list[str], row: Mapping[str, object]) -> Audited:
    if row["error"] and not {"status", "error", "verdict"}.intersection(names):
        warnings.warn(f"{row['path']}: {row['error']}", LeftOutWarning, stacklevel=3)
    return cast(Audited, {name: row[name] for name in names})


def _judged(
    sources: Source | Iterable[Source],
    rules: Rules,
    ignore: Ignored,
    settings: Settings,
    jobs: int | None,
) -> Iterator[_native.Judged]:
    if unknown := rules.keys() - Rules.__annotations__.keys():
        raise TypeError(
            f"audit has no rule {min(unknown)}, only {', '.join(Rules.__annotations__)}"
        )
    for name in ("subsampling", "encoder"):
        if isinstance(allowed := rules.get(name), str):
            rules[name] = allowed.split(",")
    if isinstance(ignore, str | os.PathLike):
        gate = _native.Gate(rules, os.fspath(ignore), [])
    else:
        gate = _native.Gate(rules, None, [os.fspath(entry) for entry in ignore])
    pictures = search(sources, settings)
    return in_order(lambda each: gate.judge(each, settings), pictures, thread_count(jobs))
