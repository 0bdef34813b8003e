"""What the functions take and give. The fields are those of the command line's JSON."""

from dataclasses import dataclass
from os import PathLike
from typing import Literal, TypedDict

from jpegauge import _native

Source = str | PathLike[str] | bytes | bytearray | memoryview
"""The path of a file, or its content."""

_LIMITS = _native.default_limits()
_THRESHOLDS = _native.default_thresholds()


@dataclass(frozen=True)
class Limits:
    """The largest input that is accepted."""

    max_pixels: int = _LIMITS[0]
    max_bytes: int = _LIMITS[1]
    max_scans: int = _LIMITS[2]


@dataclass(frozen=True)
class Thresholds:
    """When `compare` counts a block as dissimilar."""

    difference: int = _THRESHOLDS[0]
    quadrant_density: float = _THRESHOLDS[1]
    block_density: float = _THRESHOLDS[2]
    window_marks: int = _THRESHOLDS[3]


class DamageWarning(UserWarning):
    """A file is damaged or unfinished, and the result is for the part that could be read."""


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


class Comparison(TypedDict):
    """What a file really lost, beside what it was estimated to."""

    psnr: float | None
    psnr_rgb: float | None
    psnr_hvs: float | None
    similarity: float
    similarity_min: float
    dissimilar_share: float
    estimated_psnr: float | None
    estimated_psnr_low: float | None
    estimated_psnr_high: float | None
    estimated_psnr_rgb: float | None
    estimated_psnr_hvs: float | None
    estimated_psnr_overall: float | None
    npsnr: float | None
    warnings: list[str]
