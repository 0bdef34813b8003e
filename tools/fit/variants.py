"""Many pictures out of few: the scales, sharpness, noise and tone of cameras and editors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import gaussian_filter, uniform_filter

from tools.encoders import Pixels, decode, libjpeg, luma

Samples = NDArray[np.float32]
FILTERS = [Image.Resampling.LANCZOS, Image.Resampling.BICUBIC, Image.Resampling.BOX]
ENLARGING_FILTERS = {
    Image.Resampling.LANCZOS: 0.3,
    Image.Resampling.BICUBIC: 0.36,
    Image.Resampling.BILINEAR: 0.28,
    Image.Resampling.NEAREST: 0.06,
}
BLUR_PER_ENLARGEMENT = 0.45
"""A Gaussian of so many times a factor halves the frequency that enlarging by the factor halves."""
LUMA_WEIGHTS = np.array([0.299, 0.587, 0.114], np.float32)


class Variant(NamedTuple):
    pixels: Pixels
    enlargement: float = 1
    """How many times wider it is than its detail needs. NaN where that is open to argument."""


def natural_variant(pixels: Pixels, rng: Generator) -> Variant:
    """A photo as sites show it: cropped, often shrunk, and often with stronger colour."""
    scale = rng.choice([1, rng.uniform(0.5, 0.95)]) * min(1, rng.uniform(520, 1400) / len(pixels))
    cropped = _crop(pixels, scale, (256, 448), rng)
    if rng.random() < 0.4:
        cropped = _rounded(_toned(cropped.astype(np.float32), rng, saturation=(0.9, 2)))
    return Variant(_turned(cropped, rng), 1 if has_fine_detail(cropped) else math.nan)


def photo_variant(pixels: Pixels, rng: Generator, may_be_soft: bool = True) -> Variant:
    """A photo as cameras and editors leave it."""
    if rng.random() < 0.4:
        return natural_variant(pixels, rng)
    odds = [0.5, 0.25, 0.25] if may_be_soft else [0.6, 0.4, 0]
    scale = [1.0, rng.uniform(0.4, 0.95), rng.uniform(1.05, 2.6)][rng.choice(3, p=odds)]
    if scale < 0.65 and rng.random() < 0.6:
        # Shrinking so far leaves little of a save's loss, so this counts as an original.
        pixels = decode(libjpeg(pixels, int(rng.integers(75, 96))))
    samples = _crop(pixels, scale, (120, 256) if rng.random() < 0.1 else (256, 400), rng)
    enlargement = max(scale, 1) if has_fine_detail(samples, max(scale, 1)) else math.nan
    changed = samples.astype(np.float32)
    if may_be_soft and rng.random() < 0.17:
        sigma = rng.uniform(0.35, 1.3)
        changed = _blurred(changed, sigma)
        enlargement = math.hypot(enlargement, sigma / BLUR_PER_ENLARGEMENT)
    if rng.random() < 0.25:
        grey = (changed @ LUMA_WEIGHTS)[..., None]
        changed = grey + _blurred(changed - grey, rng.uniform(0.5, 1.5))
    if rng.random() < (0.75 if scale > 1 else 0.3):
        changed += _noise(changed, rng)
        # Grain over a soft picture is fine detail of a kind.
        enlargement = 1 if enlargement == 1 else math.nan
    if rng.random() < 0.12:
        changed = _denoised(changed, rng)
    if rng.random() < 0.3:
        changed = _sharpened(changed, rng)
    if rng.random() < 0.5:
        changed = _toned(changed, rng)
    return Variant(_turned(_rounded(changed), rng), enlargement)


def collage(sources: Sequence[Pixels], rng: Generator) -> Variant:
    """Parts of several photos, each with its own scale and tone, cut along slanted lines.

    A network can recognize a crop of a photo and recall its grain, but hardly a collage.
    """
    parts = [natural_variant(source, rng).pixels for source in sources]
    height, width = np.min([part.shape[:2] for part in parts], axis=0)
    rows, columns = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    pixels = parts[0][:height, :width].copy()
    for part in parts[1:]:
        angle = rng.uniform(0, 2 * np.pi)
        is_covered = rows * np.sin(angle) + columns * np.cos(angle) > rng.uniform(-0.3, 0.6)
        pixels[is_covered] = part[:height, :width][is_covered]
    if rng.random() < 0.5:
        pixels = _rounded(_toned(pixels.astype(np.float32), rng, saturation=(0.6, 2.2)))
    return Variant(pixels, 1 if has_fine_detail(pixels) else math.nan)


def smooth_variant(pixels: Pixels, rng: Generator) -> Variant:
    """The smoothest of some parts of a photo, which is mostly sky, filling the frame."""
    scale = rng.choice([1, rng.uniform(1, 2.5)])
    crops = [_crop(pixels, scale, (200, 360), rng) for _ in range(6)]
    chosen = min(crops, key=_roughness)
    changed = chosen.astype(np.float32)
    if rng.random() < 0.5:
        changed = _toned(changed, rng, saturation=(0.7, 1.8))
    changed += rng.uniform(0, 0.3) * _noise(changed, rng)
    return Variant(_turned(_rounded(changed), rng, transpose=0.2), math.nan)


def hazy_variant(pixels: Pixels, rng: Generator) -> Variant:
    """A smooth part of a photo, often paler. It gets no grain: a shrunken photo keeps little."""
    scale = rng.choice([1, rng.uniform(0.55, 0.95), rng.uniform(1, 2)], p=[0.4, 0.4, 0.2])
    crops = [_crop(pixels, scale, (200, 400), rng) for _ in range(4)]
    chosen = min(crops, key=_roughness).astype(np.float32)
    haze = chosen.mean(axis=(0, 1)) + rng.normal(0, 25) + rng.normal(0, 10, 3)
    hazy = haze + min(rng.uniform(0.2, 1.3), 1) * (chosen - chosen.mean(axis=(0, 1)))
    return Variant(_turned(_rounded(hazy), rng, transpose=0.2), math.nan)


def _roughness(pixels: Pixels) -> float:
    return float(np.abs(np.diff(pixels[::3, ::3, 1].astype(int))).mean())


def with_blurred_background(pixels: Pixels, rng: Generator) -> Variant:
    """A sharp subject that takes from a twentieth to half of the frame."""
    size = np.array(pixels.shape[:2])
    middle, radii = rng.uniform(0.25, 0.75, 2) * size, rng.uniform(0.12, 0.4, 2) * size
    rows, columns = np.ogrid[: size[0], : size[1]]
    distance = np.hypot((rows - middle[0]) / radii[0], (columns - middle[1]) / radii[1])
    sharpness = ((1.15 - distance) * 5).clip(0, 1)[..., None]
    background = _blurred(pixels.astype(np.float32), rng.uniform(1.5, 7))
    changed = _rounded(background + sharpness * (pixels - background))
    return Variant(changed, 1 if has_fine_detail(changed) else math.nan)


def softened(pixels: Pixels, factor: float, rng: Generator) -> Variant:
    """At the same size, but with the detail of a picture `factor` times narrower."""
    picture, kind = (
        Image.fromarray(pixels),
        rng.choice(["part", "whole", "blur"], p=[0.4, 0.48, 0.12]),
    )
    if kind == "blur":
        sigma = BLUR_PER_ENLARGEMENT * math.sqrt(factor**2 - 1)
        blurred = _rounded(_blurred(pixels.astype(np.float32), sigma))
        return Variant(blurred, factor if has_fine_detail(pixels) else math.nan)
    width, height = (round(side / factor) for side in picture.size)
    if kind == "part":
        left, top = rng.integers(0, np.subtract(picture.size, (width, height)) + 1)
        small = np.asarray(picture.crop((left, top, left + width, top + height)))
    else:
        small = np.asarray(picture.resize((width, height), FILTERS[rng.choice([0, 0, 0, 1, 2])]))
    label = factor if has_fine_detail(small) else math.nan
    if rng.random() < 0.2:
        small = decode(libjpeg(small, int(rng.integers(70, 96))))
    resampling = list(ENLARGING_FILTERS)[rng.choice(4, p=list(ENLARGING_FILTERS.values()))]
    large = np.asarray(Image.fromarray(small).resize(picture.size, resampling), np.float32)
    if resampling == Image.Resampling.BICUBIC and rng.random() < 0.25:
        # Much like Mitchell's filter, with which ImageMagick enlarges.
        large = _blurred(large, 0.3 * factor)
    return Variant(_rounded(_sharpened(large, rng) if rng.random() < 0.12 else large), label)


def as_on_photo_sites(pixels: Pixels, rng: Generator) -> Pixels:
    """Grainy, shrunk by a crude filter or sharpened hard, all of which can pass for dithering."""
    changed = pixels[:448, :448].astype(np.float32)
    if rng.random() < 0.5:
        changed += _noise(changed, rng)
    samples = _rounded(changed)
    if rng.random() < 0.6:
        samples = decode(libjpeg(samples, int(rng.integers(80, 98))))
    size = np.multiply(samples.shape[1::-1], rng.uniform(0.55, 0.85)).astype(int)
    resampling = [*FILTERS, Image.Resampling.NEAREST][rng.integers(4)]
    changed = np.asarray(Image.fromarray(samples).resize(tuple(size), resampling), np.float32)
    if rng.random() < 0.65:
        # A large photo that is shrunk keeps some noise in each channel, up to the finest detail.
        changed += np.exp(rng.uniform(-1.2, 1)) * rng.standard_normal(changed.shape, np.float32)
    for _ in range(rng.choice(3, p=[0.25, 0.5, 0.25])):
        changed = _sharpened(changed, rng)
    return _rounded(changed)


def has_fine_detail(pixels: Pixels, scale: float = 1) -> bool:
    """Whether anything is in focus. Of a blur or a bare sky, nobody can say the enlargement."""
    green = pixels[..., 1].astype(np.float32)
    return bool((np.abs(green - gaussian_filter(green, 0.7 * scale)) > 5).mean() > 0.003)


def graphic_variant(pixels: Pixels, rng: Generator) -> Pixels:
    scale = 1.0 if rng.random() < 0.55 else float(rng.choice([0.5, 0.5, rng.uniform(0.35, 0.9)]))
    changed = _crop(pixels, scale, (256, 448), rng).astype(np.float32)
    if rng.random() < 0.25:
        changed = 255 - changed
    if rng.random() < 0.4:
        # Other colours of paper and ink, often pure white or black.
        low, high = np.percentile(changed, [2, 98])
        ink = rng.choice([0, rng.uniform(0, 70)]) + rng.normal(0, 8, 3) * (rng.random() < 0.3)
        paper = rng.choice([255, rng.uniform(200, 255)])
        changed = ink + (changed - low) * (paper - ink) / max(high - low, 100)
    return _turned(_rounded(changed[..., rng.permutation(3)]), rng, transpose=0.1)


def recolored(pixels: Pixels, rng: Generator) -> Pixels:
    """Vivid colour with detail of its own: false colours, or channels that do not match."""
    if rng.random() < 0.5:
        stops = rng.uniform(-50, 305, (3, rng.integers(2, 6)))
        places = np.linspace(0, 255, stops.shape[1])
        palette = np.stack([np.interp(np.arange(256), places, each) for each in stops], axis=1)
        return _rounded(palette)[luma(pixels)]
    samples = pixels.astype(np.float32)
    channel = rng.integers(3)
    samples[..., channel] += rng.uniform(0.1, 1) * (samples[::-1, ::-1] - samples)[..., channel]
    return _rounded(samples * np.exp(rng.normal(0, 0.4, 3)).astype(np.float32))


def single_plane(pixels: Pixels, rng: Generator) -> Pixels:
    """Luma, or a colour difference, since the same model judges chroma planes."""
    if rng.random() < 0.5:
        return luma(pixels)
    plane = Image.fromarray(pixels).convert("YCbCr").getchannel(int(rng.integers(1, 3)))
    return np.asarray(plane.reduce(int(rng.integers(1, 3))))


def _crop(pixels: Pixels, scale: float, sides: tuple[int, int], rng: Generator) -> Pixels:
    room = np.array(pixels.shape[:2])
    size = np.minimum(rng.integers(*sides, 2), room * scale - 1).astype(int) // 8 * 8
    top, left = rng.integers(0, room - np.ceil(size / scale).astype(int) + 1)
    if scale == 1:
        return pixels[top : top + size[0], left : left + size[1]]
    box = (left, top, left + size[1] / scale, top + size[0] / scale)
    resampling = FILTERS[rng.integers(3 if scale < 1 else 2)]
    return np.asarray(Image.fromarray(pixels).resize((size[1], size[0]), resampling, box))


def _blurred(samples: Samples, sigma: float) -> Samples:
    return np.asarray(gaussian_filter(samples, (sigma, sigma, 0)))


def _sharpened(samples: Samples, rng: Generator) -> Samples:
    return samples + rng.uniform(0.2, 1.2) * (samples - _blurred(samples, rng.uniform(0.6, 1.6)))


def _denoised(samples: Samples, rng: Generator) -> Samples:
    """Smooths what varies little and keeps the edges, as cameras do: a local Wiener filter."""
    window = (*[int(rng.choice([3, 5]))] * 2, 1)
    mean = uniform_filter(samples, window)
    variance = uniform_filter(np.square(samples - mean), window)
    gain = variance / (variance + rng.uniform(1, 4) ** 2)
    return np.asarray(mean + gain * (samples - mean), np.float32)


def _noise(samples: Samples, rng: Generator) -> Samples:
    """From white to the coarse grain of film and demosaicing; stronger in the light or not."""
    noise = rng.standard_normal((*samples.shape[:2], 1), np.float32)
    noise = noise + rng.uniform(0, 0.8) * rng.standard_normal(samples.shape, np.float32)
    if rng.random() < 0.7:
        noise = _blurred(noise, rng.uniform(0.35, 0.9))
    if rng.random() < 0.5:
        noise *= np.sqrt(0.1 + samples.clip(0) / 128)
    return np.asarray(noise * np.exp(rng.uniform(np.log(0.5), np.log(6))) / noise.std(), np.float32)


def _toned(
    samples: Samples, rng: Generator, saturation: tuple[float, float] = (0.3, 1.6)
) -> Samples:
    grey = (samples @ LUMA_WEIGHTS)[..., None]
    samples = grey + rng.uniform(*saturation) * (samples - grey)
    if rng.random() < 0.4:
        samples = samples[..., rng.permutation(3)]
    curved = 255 * (samples.clip(0) / 255) ** float(np.exp(rng.normal(0, 0.25)))
    return np.asarray(128 + rng.uniform(0.6, 1.25) * (curved - 128) + rng.normal(0, 10))


def _rounded(samples: Samples) -> Pixels:
    return np.rint(samples).clip(0, 255).astype(np.uint8)


def _turned(pixels: Pixels, rng: Generator, transpose: float = 0.35) -> Pixels:
    return np.ascontiguousarray(pixels.swapaxes(0, 1) if rng.random() < transpose else pixels)
