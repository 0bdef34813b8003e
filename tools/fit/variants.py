"""Many pictures out of few: the scales, sharpness, noise and tone of cameras and editors."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import gaussian_filter

from tools.encoders import Pixels, luma

Samples = NDArray[np.float32]
FILTERS = [Image.Resampling.LANCZOS, Image.Resampling.BICUBIC, Image.Resampling.BOX]
LUMA_WEIGHTS = np.array([0.299, 0.587, 0.114], np.float32)


def photo_variant(pixels: Pixels, rng: Generator) -> Pixels:
    if rng.random() < 0.45:
        return _turned(
            _crop(pixels, rng.choice([1, 1, rng.uniform(0.5, 0.95)]), (288, 512), rng), rng
        )
    scale = [1.0, rng.uniform(0.4, 0.95), rng.uniform(1.05, 2.6)][rng.choice(3, p=[0.5, 0.2, 0.3])]
    samples = _crop(pixels, scale, (96, 256) if rng.random() < 0.12 else (256, 448), rng)
    changed = samples.astype(np.float32)
    if rng.random() < 0.2:
        changed = _blurred(changed, rng.uniform(0.35, 1.3))
    if rng.random() < 0.25:
        grey = (changed @ LUMA_WEIGHTS)[..., None]
        changed = grey + _blurred(changed - grey, rng.uniform(0.5, 1.5))
    if rng.random() < (0.8 if scale > 1 else 0.3):
        changed += _noise(changed, rng)
    if rng.random() < 0.25:
        changed += rng.uniform(0.2, 1.2) * (changed - _blurred(changed, rng.uniform(0.6, 1.6)))
    if rng.random() < 0.5:
        changed = _toned(changed, rng)
    return _turned(_rounded(changed), rng)


def graphic_variant(pixels: Pixels, rng: Generator) -> Pixels:
    scale = 1.0 if rng.random() < 0.55 else float(rng.choice([0.5, 0.5, rng.uniform(0.35, 0.9)]))
    changed = _crop(pixels, scale, (288, 560), rng).astype(np.float32)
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


def _noise(samples: Samples, rng: Generator) -> Samples:
    """From white to the coarse grain of film and demosaicing; stronger in the light or not."""
    noise = rng.standard_normal((*samples.shape[:2], 1), np.float32)
    noise = noise + rng.uniform(0, 0.8) * rng.standard_normal(samples.shape, np.float32)
    if rng.random() < 0.7:
        noise = _blurred(noise, rng.uniform(0.35, 0.9))
    if rng.random() < 0.5:
        noise *= np.sqrt(0.1 + samples.clip(0) / 128)
    return np.asarray(noise * np.exp(rng.uniform(np.log(0.5), np.log(6))) / noise.std(), np.float32)


def _toned(samples: Samples, rng: Generator) -> Samples:
    grey = (samples @ LUMA_WEIGHTS)[..., None]
    samples = grey + rng.uniform(0.3, 1.6) * (samples - grey)
    if rng.random() < 0.4:
        samples = samples[..., rng.permutation(3)]
    curved = 255 * (samples.clip(0) / 255) ** float(np.exp(rng.normal(0, 0.25)))
    return np.asarray(128 + rng.uniform(0.6, 1.25) * (curved - 128) + rng.normal(0, 10))


def _rounded(samples: Samples) -> Pixels:
    return np.rint(samples).clip(0, 255).astype(np.uint8)


def _turned(pixels: Pixels, rng: Generator, transpose: float = 0.35) -> Pixels:
    return np.ascontiguousarray(pixels.swapaxes(0, 1) if rng.random() < transpose else pixels)
