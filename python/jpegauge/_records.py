"""Records, or the fields of them that a caller chose."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from time import perf_counter
from typing import Any, TypeVar

from jpegauge import _native
from jpegauge._sources import Settings, plain
from jpegauge._threads import in_order
from jpegauge._types import Fields, LeftOutWarning, Record, Source

_MOST_AT_ONCE = 32
_SECONDS_AT_ONCE = 0.01

_Given = TypeVar("_Given")
_Result = TypeVar("_Result")


def names_in(fields: str | Iterable[str]) -> list[str]:
    return fields.split(",") if isinstance(fields, str) else list(fields)


class Recorder:
    """It can be pickled, to go to Ray's workers."""

    def __init__(self, settings: Settings, fields: Fields, *, warns: bool = True) -> None:
        self.settings = settings
        self._native = _native.Recorder(settings, None if fields is None else names_in(fields))
        self.names = self._native.names
        self._tells_of_failure = "status" in self.names or "error" in self.names
        empty = "" if fields is None else ", ".join(self._native.pixel_names)
        if empty and warns and not (settings.pixel or settings.pixel_for_suspects):
            warnings.warn(f"without `pixel`, a JPEG has no {empty}", stacklevel=3)

    def __reduce__(self) -> tuple[Callable[..., "Recorder"], tuple[Settings, list[str]]]:
        return _unpickled, (self.settings, self.names)

    def analyze(self, source: Source) -> Record:
        return self._native.analyze(plain(source))

    def of_each(self, sources: Iterable[Source], threads: int) -> Iterator[Record]:
        return _in_batches(self._records, map(plain, sources), threads)

    def of_rows(
        self, rows: Iterable[tuple[_native.Picture, dict[str, Any]]], threads: int
    ) -> Iterator[dict[str, Any]]:
        """Each record is followed by the keys of its row."""

        def with_keys(batch: list[tuple[_native.Picture, dict[str, Any]]]) -> list[dict[str, Any]]:
            records = self._records([picture for picture, _ in batch])
            return [{**record, **keys} for record, (_, keys) in zip(records, batch, strict=True)]

        return _in_batches(with_keys, rows, threads)

    def _records(self, sources: Sequence["_native._Source"]) -> list[Record]:
        records, failures = self._native.records(sources)
        if not self._tells_of_failure:
            for failure in failures:
                warnings.warn(failure, LeftOutWarning, stacklevel=2)
        return records


def _unpickled(settings: Settings, names: list[str]) -> Recorder:
    return Recorder(settings, names, warns=False)


def _in_batches(
    work: Callable[[list[_Given]], list[_Result]], given: Iterable[_Given], threads: int
) -> Iterator[_Result]:
    """Small files go several at a time, since a step through Python or to another thread takes a
    good part of their analysis. A single thread is the caller's own.
    """
    size, source = 1, iter(given)

    def timed(batch: list[_Given]) -> list[_Result]:
        nonlocal size
        start = perf_counter()
        results = work(batch)
        is_quick = perf_counter() - start < _SECONDS_AT_ONCE
        size = min(len(batch) + 1, _MOST_AT_ONCE) if is_quick else max(len(batch) // 2, 1)
        return results

    batches = iter(lambda: list(islice(source, size)), [])
    done = map(timed, batches) if threads == 1 else in_order(timed, batches, threads)
    return (result for batch in done for result in batch)
