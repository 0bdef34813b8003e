"""What the functions take and give. The fields are those of the command line's JSON."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Literal, TypedDict

from jpegauge import _native

Source = str | PathLike[str] | bytes | bytearray | memoryview | _native.Picture
"""The path of a file, its content, or a picture that `find` found."""

Pixel = bool | Literal["auto"]
"""Whether JPEGs are decoded too; with "auto", those that hint at a cropped or resized past."""

Fields = str | Iterable[str] | None
"""The names of the fields that a record is to have, perhaps in one string with commas, or all."""

_LIMITS = _native.default_limits()
_THRESHOLDS = _native.default_thresholds()


@dataclass(frozen=True)
class Limits:
    """The largest input that is accepted."""

    max_pixels: int = _LIMITS["max_pixels"]
    max_bytes: int = _LIMITS["max_bytes"]
    max_scans: int = _LIMITS["max_scans"]
    max_nesting: int = _LIMITS["max_nesting"]
    max_unpacked: int = _LIMITS["max_unpacked"]


@dataclass(frozen=True)
class Thresholds:
    """When `compare` counts a block as dissimilar."""

    difference: int = _THRESHOLDS["difference"]
    quadrant_density: float = _THRESHOLDS["quadrant_density"]
    block_density: float = _THRESHOLDS["block_density"]
    window_marks: int = _THRESHOLDS["window_marks"]


class DamageWarning(UserWarning):
    """A file is damaged or unfinished, and the result is for the part that could be read."""


class LeftOutWarning(UserWarning):
    """Something has no result: a search passed over it, or it could not be read."""


class Record(TypedDict):
    """What is known of one file. What is unknown is None."""

    path: str | None
    status: Literal["ok", "partial", "error"]
    error: str | None
    warnings: list[str]
    width: int | None
    height: int | None
    bytes: int | None
    bits_per_pixel: float | None
    process: str | None
    coding: str | None
    precision: int | None
    color: str | None
    subsampling: str | None
    decoded_share: float | None
    npsnr: float | None
    msqe: float | None
    npsnr_1: float | None
    npsnr_2: float | None
    npsnr_3: float | None
    psnr: float | None
    psnr_low: float | None
    psnr_high: float | None
    psnr_rgb: float | None
    psnr_hvs: float | None
    psnr_overall: float | None
    encoder: str | None
    encoder_variant: str | None
    encoder_alternatives: list[str]
    quality: float | None
    quality_min: float | None
    quality_max: float | None
    quality_chroma: float | None
    quality_exact: bool | None
    ijg_quality: int | None
    table_distance: float | None
    claimed_camera: str | None
    claimed_software: str | None
    claimed_comment: str | None
    recompressed: bool | None
    first_quality: int | None
    first_steps: list[int | None] | None
    first_evidence: float | None
    first_offset_x: int | None
    first_offset_y: int | None
    wang_score: float | None
    wang_blockiness: float | None
    wang_activity: float | None
    wang_zero_crossings: float | None
    npbm: float | None
    grid_period_x: float | None
    grid_period_y: float | None
    grid_offset_x: int | None
    grid_offset_y: int | None
    ssimulacra2: float | None
    ssimulacra2_low: float | None
    ssimulacra2_high: float | None
    saves: int | None
    first_scale: float | None
    suspect_earlier_save: bool | None
    damage_offset: int | None
    damage_y: int | None
    extra_bytes: int | None
    table_digest: str | None
    tables_seen_in: list[str]
    claimed_encoder: str | None
    claimed_quality: int | None
    enlargement: float | None
    earlier_loss: str | None
    suspect_earlier_loss: str | None
    psnr_overall_low: float | None
    psnr_overall_high: float | None


class Audited(Record):
    """A record, and how it fared. A file that could not be read has no verdict."""

    verdict: Literal["pass", "fail", "ignored"] | None
    broken_rules: list[str]


class EncoderUse(TypedDict):
    """The files of one encoder, and of each of its settings."""

    name: str
    files: int
    settings: dict[str, int]


class UnnamedTables(TypedDict):
    """Quantization tables that no known encoder writes."""

    digest: str
    files: int
    ijg_quality: int | None
    seen_in: list[str]
    example: str | None


class AuditSummary(TypedDict):
    """The counts of files in a set."""

    files: int
    passed: int
    failed: int
    unreadable: int
    ignored: int
    damaged: int
    recompressed: int
    suspects: int
    broken_rules: dict[str, int]
    grades: dict[str, int]
    qualities: dict[str, int]
    encoders: list[EncoderUse]
    unnamed_tables: list[UnnamedTables]


class Rules(TypedDict, total=False):
    """The keywords of `audit`, named like the flags of the command line."""

    min_ssimulacra2: float | None
    min_psnr: float | None
    min_quality: int | None
    max_quality: int | None
    max_enlargement: float | None
    max_bpp: float | None
    subsampling: list[str] | str
    encoder: list[str] | str
    no_recompressed: bool
    no_damage: bool
    strict: bool
    no_suspects: bool
    max_size: int | None
    max_side: int | None
    max_waste: float | None
