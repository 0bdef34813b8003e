"""Pictures in a column of a Parquet file or an Arrow table. Only this module needs pyarrow."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pyarrow as pa
import pyarrow.parquet as pq

from jpegauge import _native
from jpegauge._native import Picture, Unreadable
from jpegauge._sources import LeftOut, Settings, pictures_in
from jpegauge._types import Record

Row = tuple[Picture, dict[str, Any]]
"""A picture, and the keys of its row."""

File: TypeAlias = "str | pa.NativeFile"
Batches: TypeAlias = "pa.Table | pa.RecordBatch | pa.RecordBatchReader"

FAILURES = (OSError, pa.ArrowException, UnicodeError)
_ROWS_AT_A_TIME = 64
_READ_BUFFER = 1 << 20


@dataclass(frozen=True)
class Choice:
    """Which column holds the pictures, and which are carried along."""

    column: str | None = None
    keys: Sequence[str] = ()

    def column_in(self, schema: pa.Schema) -> str:
        fitting = [field.name for field in schema if _holds_pictures(field.type)]
        if missing := [key for key in self.keys if key not in schema.names]:
            raise Unreadable(f"it has no column {missing[0]!r}; it has {', '.join(schema.names)}")
        if self.column in fitting:
            return str(self.column)
        if self.column is None and len(fitting) == 1:
            return str(fitting[0])
        if not fitting:
            raise Unreadable("it holds no JPEG: none of its columns holds bytes")
        raise Unreadable(f"choose the column that holds the pictures from {', '.join(fitting)}")


def key_name(key: str) -> str:
    """Data sets often have a `width` or a `status` of their own."""
    return f"key_{key}" if key in Record.__annotations__ else key


def of_batches(
    table: Batches, name: str, settings: Settings, choice: Choice, first_row: int = 0
) -> Iterator[Row]:
    column = choice.column_in(table.schema)
    if isinstance(table, pa.RecordBatch):
        table = [table]
    for batch in table.to_batches() if isinstance(table, pa.Table) else table:
        for index, cell in enumerate(batch[column]):
            keys = {key_name(key): batch[key][index].as_py() for key in choice.keys}
            place = f"{name}/row-{first_row + index}" if name else f"row-{first_row + index}"
            for picture in _in_cell(cell.as_py(), place, name, settings):
                yield picture, keys
        first_row += batch.num_rows


def of_file(
    file: File, name: str, settings: Settings, choice: Choice, share: slice = slice(None)
) -> Iterator[Row]:
    """Takes a `share` of the row groups.

    A broken one gives a failed picture, and the others go on.
    """
    with _opened(file, choice) as (schema, parts):
        choice.column_in(schema)
        for first_row, read in list(parts)[share]:
            try:
                batches = pa.RecordBatchReader.from_batches(schema, read())
                yield from of_batches(batches, name, settings, choice, first_row)
            except FAILURES as error:
                yield _failed(name, f"from row {first_row} on: {error}", choice)


def tolerantly(
    file: File,
    name: str,
    settings: Settings,
    choice: Choice = Choice(),
    share: slice = slice(None),
) -> Iterator[Row]:
    """As `of_file`, but a file that cannot be opened gives a failed picture too."""
    try:
        yield from of_file(file, name, settings, choice, share)
    except (*FAILURES, Unreadable) as error:
        if not share.start:
            yield _failed(name, str(error), choice)


def schema_of(file: File) -> pa.Schema:
    with _opened(file, None) as (schema, _):
        return schema


_Part = tuple[int, Callable[[], Iterable[pa.RecordBatch]]]
"""The number of a first row, and a way to read from there."""


@contextmanager
def _opened(file: File, choice: Choice | None) -> Iterator[tuple[pa.Schema, Iterable[_Part]]]:
    with pa.OSFile(file) if isinstance(file, str) else file as stream:
        start = stream.read_at(6, 0)
        stream.seek(0)
        if start.startswith(b"PAR1"):
            yield _row_groups(pq.ParquetFile(stream, buffer_size=_READ_BUFFER), choice)
        elif start == b"ARROW1":
            reader = pa.ipc.open_file(stream)
            batches = map(reader.get_batch, range(reader.num_record_batches))
            yield reader.schema, [(0, lambda: batches)]
        else:
            # Hugging Face's `.arrow` files are streams.
            reader = pa.ipc.open_stream(stream)
            yield reader.schema, [(0, lambda: reader)]


def _row_groups(file: pq.ParquetFile, choice: Choice | None) -> tuple[pa.Schema, list[_Part]]:
    schema = file.schema_arrow
    if choice is None:
        return schema, []
    columns = list(dict.fromkeys([choice.column_in(schema), *choice.keys]))
    parts: list[_Part] = []
    first_row = 0
    for group in range(file.num_row_groups):
        read = partial(file.iter_batches, _ROWS_AT_A_TIME, [group], columns, use_threads=False)
        parts.append((first_row, read))
        first_row += file.metadata.row_group(group).num_rows
    return pa.schema([schema.field(column) for column in columns]), parts


def _holds_pictures(kind: pa.DataType) -> bool:
    kind = getattr(kind, "storage_type", kind)
    if pa.types.is_struct(kind):
        return any(field.name == "bytes" and _holds_pictures(field.type) for field in kind)
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_dictionary(kind):
        return _holds_pictures(kind.value_type)
    return kind in (pa.binary(), pa.large_binary(), pa.binary_view())


def _in_cell(cell: object, place: str, table: str, settings: Settings) -> Iterator[Picture]:
    match cell:
        case bytes():
            yield from pictures_in(cell, place, settings, LeftOut())
        case list():
            for index, each in enumerate(cell):
                yield from _in_cell(each, f"{place}/{index}", table, settings)
        case {"bytes": bytes(content), "path": str(path)} if path:
            yield from _in_cell(content, f"{place}/{path.lstrip('/')}", table, settings)
        case {"bytes": None, "path": str(path)} if (Path(table).parent / path).is_file():
            # Hugging Face keeps only the path of a picture that lies on the same machine.
            named = f"{place}/{path.lstrip('/')}"
            yield from pictures_in(Path(table).parent / path, named, settings, LeftOut())
        case {"bytes": content}:
            yield from _in_cell(content, place, table, settings)
        case _:
            yield _native.failed(place, "the row has no bytes")


def _failed(name: str, cause: str, choice: Choice) -> Row:
    return _native.failed(name, cause), dict.fromkeys(map(key_name, choice.keys))
