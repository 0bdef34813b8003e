"""Analysis on Ray Data: python -m jpegauge.ray PATH... --output FOLDER

It needs the extra: pip install 'jpegauge[ray]'.
"""

import argparse
import dataclasses
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from types import UnionType
from typing import Literal, get_args, get_origin, get_type_hints

import pyarrow as pa
import ray.data

from jpegauge import Fields, Limits, Pixel, Record, _native, _tables
from jpegauge._jobs import Task, open_table, rows_of, tasks_under
from jpegauge._records import Recorder
from jpegauge._sources import LeftOut, Settings, is_table_name
from jpegauge._tables import Choice

__all__ = ["SCHEMA", "analyze_batch", "analyze_paths"]

_LIMITS = Limits()
_FILES_PER_BLOCK = 2000
_LEAST_BLOCKS = 16
_ROWS_PER_TABLE = 4096
_TASKS = pa.schema(
    zip(Task._fields, [pa.binary(), pa.binary(), pa.bool_(), pa.int64(), pa.int64()], strict=True)
)


def _arrow_type(hint: object) -> pa.DataType:
    if isinstance(hint, UnionType):
        return _arrow_type(get_args(hint)[0])
    if get_origin(hint) is list:
        return pa.list_(_arrow_type(get_args(hint)[0]))
    plain = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
    return next(kind for each, kind in plain.items() if hint is each or get_origin(hint) is Literal)


SCHEMA = pa.schema({name: _arrow_type(hint) for name, hint in get_type_hints(Record).items()})
"""The columns of every batch, unless `fields` chooses some. Keys follow them."""


def analyze_batch(
    batch: pa.Table,
    pixel: Pixel = False,
    limits: Limits = _LIMITS,
    *,
    all: bool = False,
    embedded: bool = False,
    column: str | None = None,
    keys: Sequence[str] = (),
    fields: Fields = None,
) -> pa.Table:
    """For `Dataset.map_batches` with `batch_format="pyarrow"`.

    Takes the column `path`, and `bytes` if the files have been read already; or else a `column` of
    pictures, as `jpegauge.analyze_table` does. Gives a row for each picture, so many for a
    container, with the batch's columns `keys`. A bad file gives a row with the status `error`.
    With `fields`, a row has those alone before its keys, and only their work is done.
    """
    settings = Settings.of(limits, pixel, all, embedded)
    recorder = Recorder(settings, fields)
    schema = _schema_of(recorder, batch.schema, keys)
    if column is not None or "path" not in batch.column_names:
        return _table(
            _tables.of_batches(batch, "", settings, Choice(column, keys)), recorder, schema
        )
    contents = batch["bytes"] if "bytes" in batch.column_names else pa.nulls(len(batch))
    rows = (
        (picture, {_tables.key_name(key): batch[key][index].as_py() for key in keys})
        for index, path in enumerate(batch["path"].to_pylist())
        for picture, _ in rows_of(
            Task.named(path or ""), contents[index].as_py(), settings, Choice()
        )
    )
    return _table(rows, recorder, schema)


def analyze_paths(
    paths: Sequence[str],
    pixel: Pixel = False,
    *,
    all: bool = False,
    embedded: bool = False,
    column: str | None = None,
    keys: Sequence[str] = (),
    fields: Fields = None,
    limits: Limits = _LIMITS,
) -> ray.data.Dataset:
    """The records of files, containers and folders, which may be local or URIs such as s3://…

    Folders are searched for Parquet and Arrow files only with `all`, a `column` or `keys`.
    """
    settings, left_out = Settings.of(limits, pixel, all, embedded), LeftOut()
    recorder = Recorder(settings, fields)
    takes_tables = all or column is not None or bool(keys)
    tasks = [
        task
        for path in ([paths] if isinstance(paths, str) else paths)
        for task in tasks_under(os.fspath(path), settings, takes_tables, left_out)
    ]
    left_out.warn(settings)
    tables = sum(is_table_name(os.fsdecode(task.name)) for task in tasks)
    tasks = [share for task in tasks for share in _shares(task, _LEAST_BLOCKS // max(tables, 1))]
    blocks = _block_count(len(tasks), sum(map(Task.holds_many, tasks)))
    work = ray.data.from_arrow(_task_table(tasks)).repartition(blocks)
    return _analyzed(work, recorder, Choice(column, keys), tasks)


def _analyze_lists(lists: str, recorder: Recorder, choice: Choice) -> ray.data.Dataset:
    """The workers read the lists, so that the driver never holds the paths."""

    def read(batch: pa.Table) -> Iterator[pa.Table]:
        for name, listing in zip(batch["path"].to_pylist(), batch["bytes"], strict=True):
            tasks = list(map(Task.named, _native.paths_in_list(name, listing.as_py())))
            holds_many = pa.array([int(task.holds_many()) for task in tasks], pa.int64())
            yield _task_table(tasks).append_column("holds_many", holds_many)

    files = ray.data.read_binary_files(lists, include_paths=True)
    work = files.map_batches(read, batch_size=None, batch_format="pyarrow").materialize()
    blocks = _block_count(work.count(), work.sum("holds_many") or 0)
    first = [Task.named(row["name"]) for row in work.take(_LEAST_BLOCKS)] if choice.keys else []
    return _analyzed(work.repartition(blocks), recorder, choice, first)


def _shares(task: Task, count: int) -> list[Task]:
    """Where there are few tables, several tasks share the row groups of each."""
    if count < 2 or not is_table_name(os.fsdecode(task.name)):
        return [task]
    return [task._replace(share=share, shares=count) for share in range(count)]


def _block_count(tasks: int, containers: int) -> int:
    return max(
        containers + max(min(tasks - containers, _LEAST_BLOCKS), tasks // _FILES_PER_BLOCK), 1
    )


def _task_table(tasks: list[Task]) -> pa.Table:
    return pa.Table.from_pylist([task._asdict() for task in tasks], _TASKS)


def _analyzed(
    work: ray.data.Dataset, recorder: Recorder, choice: Choice, samples: list[Task]
) -> ray.data.Dataset:
    source = _schema_with(choice.keys, samples) if choice.keys else pa.schema([])
    schema = _schema_of(recorder, source, choice.keys)

    def analyze(batch: pa.Table) -> pa.Table:
        tasks = (Task(**row) for row in batch.select(Task._fields).to_pylist())
        rows = (row for task in tasks for row in rows_of(task, None, recorder.settings, choice))
        return _table(rows, recorder, schema)

    return work.map_batches(analyze, batch_size=None, batch_format="pyarrow")


def _schema_with(keys: Sequence[str], tasks: list[Task]) -> pa.Schema:
    """The keys have the types that they have in the first table that can be read."""
    for task in tasks:
        try:
            if is_table_name(os.fsdecode(task.name)):
                return _tables.schema_of(open_table(task))
        except _tables.FAILURES:
            continue
    raise ValueError(f"there is no Parquet or Arrow file to take {', '.join(keys)} from")


def _schema_of(recorder: Recorder, source: pa.Schema, keys: Sequence[str]) -> pa.Schema:
    if missing := [key for key in keys if key not in source.names]:
        raise ValueError(f"there is no column {missing[0]!r}, only {', '.join(source.names)}")
    carried = ((_tables.key_name(key), source.field(key).type) for key in keys)
    return pa.schema([*map(SCHEMA.field, recorder.names), *carried])


def _table(rows: Iterable[_tables.Row], recorder: Recorder, schema: pa.Schema) -> pa.Table:
    """Records take ten times the room in Python that they do in Arrow, so they move in parts."""
    records = recorder.of_rows(rows, 1)
    parts = iter(lambda: list(islice(records, _ROWS_PER_TABLE)), [])
    batches = [pa.RecordBatch.from_pylist(part, schema=schema) for part in parts]
    return pa.Table.from_batches(batches, schema)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m jpegauge.ray", description=__doc__)
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="files, containers or folders")
    add("--files-from", metavar="LIST", help="text files with a path on each line")
    add("--output", required=True, metavar="FOLDER", help="for the Parquet files")
    add("--fields", metavar="A,B,...", help="only these columns, and only the work that they need")
    add("--pixel", action="store_true", help="also decode the pixels, and take bitmaps too")
    # A flag with an optional value would swallow the path that follows it.
    add("--pixel=auto", dest="pixel", action="store_const", const="auto", help="only for suspects")
    add("--all", action="store_true", help="try every file by its content, whatever its name")
    add("--embedded", action="store_true", help="take every JPEG inside each file")
    add("--column", metavar="NAME", help="the column of a Parquet or Arrow file with the pictures")
    add("--key", action="append", default=[], metavar="NAME", help="a column to carry along")
    for limit in dataclasses.fields(Limits):
        add(f"--{limit.name.replace('_', '-')}", type=int, default=limit.default, metavar="N")
    return parser


def main() -> None:
    parser = _parser()
    args = parser.parse_args()
    if bool(args.paths) == bool(args.files_from):
        parser.error("give either paths or --files-from")
    limits = Limits(
        **{limit.name: getattr(args, limit.name) for limit in dataclasses.fields(Limits)}
    )
    try:
        recorder = Recorder(Settings.of(limits, args.pixel, args.all, args.embedded), args.fields)
    except ValueError as error:
        parser.error(str(error))
    if args.files_from:
        records = _analyze_lists(args.files_from, recorder, Choice(args.column, args.key))
    else:
        choices = {name: getattr(args, name) for name in ("all", "embedded", "column", "fields")}
        records = analyze_paths(args.paths, args.pixel, keys=args.key, limits=limits, **choices)
    records.write_parquet(args.output)


if __name__ == "__main__":
    main()
