"""Analysis on Ray Data: python -m jpegauge.ray PATH... --output FOLDER

It needs the extra: pip install 'jpegauge[ray]'.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from types import UnionType
from typing import Literal, get_args, get_origin, get_type_hints

import pyarrow as pa
import ray.data
from pyarrow.fs import FileSelector, FileSystem, FileType, LocalFileSystem

import jpegauge
from jpegauge import Limits, Record, _native

__all__ = ["SCHEMA", "analyze_batch", "analyze_paths"]

_LIMITS = Limits()
_FILES_PER_BLOCK = 2000


def _arrow_type(hint: object) -> pa.DataType:
    if isinstance(hint, UnionType):
        return _arrow_type(get_args(hint)[0])
    if get_origin(hint) is list:
        return pa.list_(_arrow_type(get_args(hint)[0]))
    plain = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
    return next(kind for each, kind in plain.items() if hint is each or get_origin(hint) is Literal)


SCHEMA = pa.schema({name: _arrow_type(hint) for name, hint in get_type_hints(Record).items()})
"""The columns of every batch, whatever its rows hold."""


def analyze_batch(batch: pa.Table, pixel: bool = False, limits: Limits = _LIMITS) -> pa.Table:
    """For `Dataset.map_batches` with `batch_format="pyarrow"`.

    Takes the column `path`, and `bytes` if the files have been read already. Gives a row for each
    picture, so many for a tar shard. A bad file gives a row with the status `error`.
    """
    paths = batch["path"].to_pylist()
    contents = batch["bytes"] if "bytes" in batch.column_names else pa.nulls(len(paths))
    pairs = zip(paths, contents, strict=True)
    rows = [row for path, content in pairs for row in _rows(path, content.as_py(), pixel, limits)]
    return pa.Table.from_pylist(rows, schema=SCHEMA)


def analyze_paths(paths: Sequence[str], pixel: bool = False) -> ray.data.Dataset:
    """The records of files, tar shards and folders, which may be local or URIs such as s3://…"""
    found = [each for path in paths for each in _search(path, pixel)]
    shards = sum(map(_native.is_shard, found))
    blocks = shards + max(min(len(found) - shards, 16), len(found) // _FILES_PER_BLOCK)
    table = pa.table({"path": pa.array(found, pa.string())})
    return _analyzed(ray.data.from_arrow(table).repartition(max(blocks, 1)), pixel)


def _analyzed(files: ray.data.Dataset, pixel: bool) -> ray.data.Dataset:
    return files.map_batches(
        analyze_batch, batch_size=None, batch_format="pyarrow", fn_kwargs={"pixel": pixel}
    )


def _rows(path: str, content: bytes | None, pixel: bool, limits: Limits) -> Iterator[object]:
    try:
        if content is None and "://" in path:
            system, inner = FileSystem.from_uri(path)
            with system.open_input_stream(inner, compression=None) as stream:
                content = stream.read()
    except (OSError, pa.ArrowException) as error:
        return iter(
            [
                {
                    "path": path,
                    "status": "error",
                    "error": f"cannot be read: {error}",
                    "warnings": [],
                    "encoder_alternatives": [],
                }
            ]
        )
    return jpegauge.analyze_shard(
        path if content is None else content, name=path, pixel=pixel, limits=limits
    )


def _search(path: str, pixel: bool) -> list[str]:
    system, inner = FileSystem.from_uri(path) if "://" in path else (LocalFileSystem(), path)
    if system.get_file_info(inner).type != FileType.Directory:
        return [path]
    entries = system.get_file_info(FileSelector(inner, recursive=True))
    names = (
        str(PurePosixPath(entry.path).relative_to(inner)) for entry in entries if entry.is_file
    )
    wanted = (name for name in names if _native.is_shard(name) or _native.is_picture(name, pixel))
    return sorted(f"{path.rstrip('/')}/{name}" for name in wanted)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m jpegauge.ray", description=__doc__)
    parser.add_argument("paths", nargs="*", metavar="PATH", help="files, shards or folders")
    parser.add_argument("--files-from", metavar="LIST", help="text files with a path on each line")
    parser.add_argument("--output", required=True, metavar="FOLDER", help="for the Parquet files")
    parser.add_argument("--pixel", action="store_true", help="add the spatial metrics")
    args = parser.parse_args()
    if bool(args.paths) == bool(args.files_from):
        parser.error("give either paths or --files-from")
    if args.files_from:
        lines = ray.data.read_text(args.files_from, encoding="utf-8-sig")
        records = _analyzed(lines.map(lambda line: {"path": line["text"].rstrip("\r")}), args.pixel)
    else:
        records = analyze_paths(args.paths, args.pixel)
    records.write_parquet(args.output)


if __name__ == "__main__":
    main()
