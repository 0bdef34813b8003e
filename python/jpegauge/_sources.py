"""From what a caller passes to the pictures in it, and through them on many threads."""

import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from jpegauge import _native
from jpegauge._native import Picture
from jpegauge._types import LeftOutWarning, Limits, Pixel, Source

_TABLE_SUFFIXES = (".parquet", ".pq", ".arrow", ".arrows", ".feather")


@dataclass(frozen=True)
class Settings:
    """The keywords of a call, as the native module reads them."""

    limits: Limits
    pixel: bool = False
    pixel_for_suspects: bool = False
    all: bool = False
    embedded: bool = False
    is_found: bool = False
    """Whether a search found the file, so that it is left out if it is no picture."""

    @classmethod
    def of(cls, limits: Limits, pixel: Pixel, all: bool = False, embedded: bool = False) -> Self:
        if isinstance(pixel, str) and pixel != "auto":
            raise ValueError(f'pixel must be True, False or "auto", not {pixel!r}')
        is_auto = isinstance(pixel, str)
        return cls(limits, bool(pixel) and not is_auto, is_auto, bool(all), bool(embedded))


@dataclass
class LeftOut:
    """Counts the files and links that a search passed over, and warns of the rest at once."""

    files: int = 0
    links: int = 0

    def add(self, files: int, links: int, notes: list[str]) -> None:
        self.files += files
        self.links += links
        for note in notes:
            warnings.warn(note, LeftOutWarning, stacklevel=2)

    def warn(self, settings: Settings) -> None:
        way_in = "" if settings.all else "; the option `all` tries every file by its content"
        if self.files:
            warnings.warn(f"files left out: {self.files}{way_in}", LeftOutWarning, stacklevel=2)
        if self.links:
            warnings.warn(f"links not followed: {self.links}", LeftOutWarning, stacklevel=2)


def is_source(source: object) -> bool:
    return isinstance(source, str | bytes | bytearray | memoryview | os.PathLike | Picture)


def plain(source: Source) -> str | os.PathLike[str] | bytes | Picture:
    """A buffer is copied, since another thread could change it while the GIL is released."""
    if isinstance(source, str):
        return source
    if not is_source(source):
        raise TypeError(f"expected a path or bytes, not {type(source).__name__}")
    return bytes(source) if isinstance(source, bytearray | memoryview) else source


def is_table_name(name: str) -> bool:
    return name.lower().endswith(_TABLE_SUFFIXES)


def pictures_in(
    source: Source, name: str | None, settings: Settings, left_out: LeftOut
) -> Iterator[Picture]:
    pictures = _native.Pictures(plain(source), name, settings)
    for picture in pictures:
        left_out.add(*pictures.left_out())
        yield picture
    left_out.add(*pictures.left_out())


def checked_target(target: float) -> float:
    if not 0 <= target <= 100:
        raise ValueError("the target is a score from 0 to 100")
    return target
