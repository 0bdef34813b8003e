"""Memory and speed on large containers, and the refusal of bombs."""

import resource
import struct
import subprocess
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from PIL import Image

from tools import encoders, product
from tools.containers.writers import shell
from tools.encoders import Pixels

BOMB = 1 << 30


class Cost(NamedTuple):
    seconds: float
    """Of CPU time, which a busy machine disturbs least."""
    mebibytes: int
    messages: str


def cost(*arguments: str | Path, most_memory: int = resource.RLIM_INFINITY) -> Cost:
    command = ["time", "-qf", "%U %S %M", product.build(), "--jobs", "1", "-f", "jsonl", *arguments]
    run = subprocess.run(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory)),
    )
    *messages, figures = run.stderr.splitlines()
    user, system, peak = map(float, figures.split())
    return Cost(user + system, round(peak / 1024), "\n".join(messages))


def memory(picture: Pixels, folder: Path) -> Iterator[tuple[str, float, int]]:
    tiny = encoders.libjpeg(picture[:32, :32], 75)
    for count in (10_000, 100_000):
        with zipfile.ZipFile(folder / "many.zip", "w") as archive:
            for index in range(count):
                archive.writestr(f"{index}.jpg", tiny)
        yield (f"a zip of {count:,} members", *_sound(cost(folder / "many.zip")))
    Image.fromarray(picture[:256, :256]).save(folder / "tile.png")
    target = "slide.tif[compression=jpeg,tile,tile-width=256,tile-height=256,bigtiff]"
    shell(f"vips replicate tile.png '{target}' 176 176", folder)
    size = (folder / "slide.tif").stat().st_size / 2**20
    found = _sound(cost(folder / "slide.tif", "--max-pixels", "3G"))
    yield (f"a TIFF of 45,056 × 45,056 pixels, {size:.0f} MiB", *found)


def zip_speed(pictures: list[Pixels], folder: Path) -> Iterator[tuple[str, float]]:
    """How many times as fast a stored zip is as the same files, loose."""
    for side, count in ((256, 3000), (512, 1000)):
        files = [encoders.libjpeg(pixels[:side, :side], 90) for pixels in pictures]
        (loose := folder / f"speed{side}").mkdir()
        for index in range(count):
            (loose / f"{index}.jpg").write_bytes(files[index % len(files)])
        shell("zip -q -0 OUT *.jpg", loose, stored := loose.with_suffix(".zip"))
        ratios = [_sound(cost(loose))[0] / _sound(cost(stored))[0] for _ in range(7)]
        yield f"{count:,} files of {side} × {side}", median(ratios)


def bombs(folder: Path) -> Iterator[tuple[str, float, str]]:
    """Each is read from a file, with 1 GiB of address space."""
    with (folder / "zeros.jpg").open("wb") as file:
        file.write(b"\xff\xd8\xff")
        file.truncate(BOMB)
    commands = {
        "bomb.zip": "zip -q OUT zeros.jpg",
        "bomb.tar.gz": "tar -czf OUT zeros.jpg",
        "bomb.tar.zst": "tar --zstd -cf OUT zeros.jpg",
        "bomb.tar.xz": "tar -I 'xz -0' -cf OUT zeros.jpg",
        "bomb.tar.bz2": "tar -cjf OUT zeros.jpg",
        "bomb.jpg.gz": "gzip <zeros.jpg >OUT",
        "sparse.tar": "tar --sparse -cf OUT zeros.jpg",
    }
    for name, command in commands.items():
        shell(command, folder, folder / name)
    _write_nest(folder / "deep.zip", (folder / "bomb.tar.zst").read_bytes()[:9], 50, 1)
    _write_nest(folder / "wide.zip", b"text", 7, 16)
    _write_pdf(folder / "bomb.pdf", (folder / "bomb.jpg.gz").read_bytes()[10:-8])
    for name in (*commands, "deep.zip", "wide.zip", "bomb.pdf"):
        seconds, _, messages = cost(folder / name, most_memory=1 << 30)
        flags = [flag for flag in ("--max-unpacked", "--max-nesting") if flag in messages]
        yield name, seconds, f"`{flags[0]}`" if flags else f"not refused: {messages[:80]}"


def _write_nest(path: Path, core: bytes, depth: int, width: int) -> None:
    for level in range(depth):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for index in range(width):
                archive.writestr(f"{index}.zip" if level else f"{index}.jpg", core)
        core = path.read_bytes()


def _write_pdf(path: Path, deflated: bytes) -> None:
    stream = zlib.compress(b"")[:2] + deflated + struct.pack(">I", 0)
    path.write_bytes(
        b"%%PDF-1.5\n1 0 obj<</Type/ObjStm/N 1/First 4/Filter/FlateDecode/Length %d>>stream\n"
        b"%s\nendstream endobj\n%%%%EOF\n" % (len(stream), stream)
    )


def _sound(found: Cost) -> tuple[float, int]:
    if found.messages:
        raise RuntimeError(found.messages)
    return found.seconds, found.mebibytes
