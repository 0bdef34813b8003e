"""Builds and runs jpegauge from this checkout."""

import json
import os
import resource
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent

Record = dict[str, Any]


@cache
def build(name: str = "jpegauge", package: str = "jpegauge") -> Path:
    """The release build of a program, unless the folder JPEGAUGE_PREBUILT has it."""
    if (folder := os.environ.get("JPEGAUGE_PREBUILT")) and Path(folder, name).exists():
        return Path(folder, name)
    command = ["cargo", "build", "-q", "--release", "--message-format=json"]
    command += ["--package", package, "--bin", name]
    messages = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    made = [json.loads(line).get("executable") for line in messages.splitlines()]
    return Path(next(filter(None, reversed(made))))


def children_seconds() -> float:
    """The CPU time of the programs that have run so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def analyze(files: Sequence[bytes], *flags: str) -> list[Record]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{index}.jpg") for index in range(len(files))]
        for path, file in zip(paths, files, strict=True):
            path.write_bytes(file)
        command = [str(build()), "--format", "json", *flags, *map(str, paths)]
        return list(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))
