"""What can be asked of many pictures."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jpegauge import _native
from jpegauge._native import Picture, Unreadable
from jpegauge._records import Recorder
from jpegauge._results import Agreement
from jpegauge._search import search
from jpegauge._sources import (
    LeftOut,
    Settings,
    checked_target,
    is_source,
    plain,
)
from jpegauge._threads import in_order, interruptibly, thread_count
from jpegauge._types import Fields, LeftOutWarning, Limits, Pixel, Record, Source

if TYPE_CHECKING:
    from jpegauge._tables import Batches

_LIMITS = Limits()
_DETAILS = _native.default_details()
_TARGET = _native.default_target()

Scored = tuple[Source, float] | tuple[Source, float, float | None]
"""A picture, its score, and perhaps that score's standard deviation."""


def find(
    sources: Source | Iterable[Source],
    *,
    all: bool = False,
    embedded: bool = False,
    bitmaps: bool = False,
    limits: Limits = _LIMITS,
) -> Iterator[Picture]:
    """The pictures in files, folders and containers, as the command line finds them.

    `all` tries every file by its content, whatever its name. `embedded` takes every JPEG inside
    each file. `bitmaps` also takes PNG files and the like. A `LeftOutWarning` tells what was passed
    over. What cannot be read is a picture too, whose analysis fails.
    """
    return search(sources, Settings.of(limits, bitmaps, all, embedded))


def analyze_many(
    sources: Iterable[Source],
    *,
    fields: Fields = None,
    jobs: int | None = None,
    pixel: Pixel = False,
    limits: Limits = _LIMITS,
) -> Iterator[Record]:
    """A record for each source, in order, from `jobs` threads (by default, one for each core).

    Sources are drawn only a little ahead of the records. A bad file gives an error record. For
    folders and containers, pass `find(...)`.

    With `fields`, a record has those alone, and only their work is done. If neither `status` nor
    `error` is among them, a bad file gives a `LeftOutWarning` too.
    """
    if is_source(sources):
        raise TypeError("analyze_many takes many sources; for one, use analyze, or pass find(...)")
    return Recorder(Settings.of(limits, pixel), fields).of_each(sources, thread_count(jobs))


def analyze_shard(
    source: Source,
    *,
    name: str | None = None,
    fields: Fields = None,
    pixel: Pixel = False,
    all: bool = False,
    embedded: bool = False,
    limits: Limits = _LIMITS,
) -> Iterator[Record]:
    """The records of the pictures in a tar file or another container; a picture gives its own.

    Their paths are `name/member`, where the name is the source's path unless it is given. A bad
    member, or a break in the container, gives an error record.
    """
    settings = Settings.of(limits, pixel, all, embedded)
    pictures = _native.Pictures(plain(source), name, settings)

    def next_picture() -> Picture | None:
        picture = next(pictures, None)
        # Captions and labels are to be expected among the pictures, so their number is not told.
        LeftOut().add(*pictures.left_out())
        return picture

    return Recorder(settings, fields).of_each(iter(next_picture, None), 1)


def analyze_table(
    table: "str | os.PathLike[str] | Batches",
    *,
    column: str | None = None,
    keys: Sequence[str] = (),
    fields: Fields = None,
    jobs: int | None = None,
    pixel: Pixel = False,
    embedded: bool = False,
    limits: Limits = _LIMITS,
) -> Iterator[dict[str, Any]]:
    """The records of the pictures in a Parquet or Arrow file, or in a table of pyarrow or of
    Hugging Face's `datasets`.

    The `column` holds bytes or Hugging Face's images, perhaps in lists and structs; `"a.b"` names a
    field of one. If only one column does, it need not be named. Each record also has its row's
    values in the columns `keys`, under `key_NAME` where a field of the record has the same name.
    It needs pyarrow.
    """
    from jpegauge import _tables

    settings, threads = Settings.of(limits, pixel, embedded=embedded), thread_count(jobs)
    recorder = Recorder(settings, fields)
    choice = _tables.Choice(column, [keys] if isinstance(keys, str) else keys)
    if isinstance(table, str | os.PathLike):
        name = os.fspath(table)
        Path(name).open("rb").close()
        try:
            choice.column_in(_tables.schema_of(name))
        except (*_tables.FAILURES, Unreadable) as error:
            raise Unreadable(f"{name}: {error}") from None
        rows = _tables.of_file(name, name, settings, choice)
    else:
        rows = _tables.of_object(table, settings, choice)
    return recorder.of_rows(rows, threads)


def evaluate(
    scores: str | os.PathLike[str] | Mapping[Any, float] | Iterable[Scored],
    *,
    jobs: int | None = None,
    limits: Limits = _LIMITS,
) -> list[Agreement]:
    """How well each metric agrees with given scores.

    They come as the path of a table with the columns `file`, `score` and perhaps `score_std`; as a
    mapping from pictures to scores; or as tuples. A picture that cannot be read gives a
    `LeftOutWarning`.
    """
    settings = Settings(limits, pixel=True)
    if isinstance(scores, str | os.PathLike):
        scores = _native.read_scores(scores, settings)

    def analyze(row: Scored) -> tuple[_native.Analyzed, float, float | None]:
        if not math.isfinite(row[1]):
            raise ValueError(f"a score must be a finite number, not {row[1]}")
        return _native.Analyzed(plain(row[0]), settings), row[1], row[2] if len(row) > 2 else None

    rows = scores.items() if isinstance(scores, Mapping) else scores
    files = list(in_order(analyze, rows, thread_count(jobs)))
    for failure in filter(None, (file.failure for file, _, _ in files)):
        warnings.warn(failure, LeftOutWarning, stacklevel=2)
    return interruptibly(lambda: _native.evaluate(files))


def report(
    sources: Source | Iterable[Source],
    *,
    details: int = _DETAILS,
    target: float = _TARGET,
    jobs: int | None = None,
    pixel: Pixel = False,
    all: bool = False,
    embedded: bool = False,
    limits: Limits = _LIMITS,
) -> str:
    """An HTML page about the pictures that `find` finds. Save it as UTF-8.

    So many of the worst get `details`. A smaller file has to keep the SSIMULACRA2 of `target`.
    """
    settings, threads = Settings.of(limits, pixel, all, embedded), thread_count(jobs)
    page = _native.Report(details, checked_target(target))
    pictures = search(sources, settings)
    for entry in in_order(lambda each: page.analyze(each, settings), pictures, threads):
        page.add(entry)
    return interruptibly(lambda: page.render(threads, settings))
