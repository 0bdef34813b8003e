"""Scenes with no camera behind them, for what photos seldom fill a frame with."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

from tools.encoders import Pixels

Samples = NDArray[np.float64]
Size = tuple[int, int]


def any_scene(rng: Generator) -> Pixels:
    width, height = map(int, rng.integers(240, 380, 2))
    makers = [sky, discs, discs, texture]
    return _with_grain(makers[rng.integers(len(makers))]((width, height), rng), rng)


def any_sky(rng: Generator) -> Pixels:
    width, height = map(int, rng.integers(240, 400, 2))
    return _with_grain(sky((width, height), rng), rng)


def any_gradient(rng: Generator) -> Pixels:
    """A sky whose colour changes evenly, mostly from top to bottom, or one that swells."""
    if rng.random() < 0.3:
        return any_sky(rng)
    width, height = map(int, rng.integers(200, 360, 2))
    rows, columns = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    down, across = rng.normal(0, 0.6, (2, 1)) + rng.normal(0, 0.7, (2, 3))
    slopes = rows[..., None] * down + columns[..., None] * across * rng.uniform(0, 1) ** 2
    color = rng.uniform(30, 225) + rng.normal(0, 25, 3)
    return _with_grain(color + np.exp(rng.uniform(1.8, 3.7)) * slopes, rng)


def _with_grain(samples: Samples, rng: Generator) -> Pixels:
    grain = rng.standard_normal((*samples.shape[:2], 1))
    grain = grain + rng.choice([0, 0.5]) * rng.standard_normal(samples.shape)
    samples += np.exp(rng.uniform(-2, 1.4)) * grain
    return np.asarray(np.rint(samples).clip(0, 255), np.uint8)


def sky(size: Size, rng: Generator) -> Samples:
    """Slow changes of colour, which coarse steps turn into bands."""
    level, reach = rng.uniform(30, 225), np.exp(rng.uniform(1.5, 3.8))
    color = level + rng.normal(0, 22, 3)
    return np.asarray(color + reach * _swell(size, int(rng.choice([2, 2, 3, 5])), rng))


def discs(size: Size, rng: Generator) -> Samples:
    """Overlapping discs of all sizes have the statistics of photos (Lee, Mumford, Huang 2001)."""
    canvas = np.array(size) * 2
    palette = rng.uniform(60, 190, (rng.integers(2, 9), 1))
    palette = palette + rng.normal(0, rng.uniform(5, 60), (len(palette), 3))
    picture = Image.new("RGB", tuple(canvas), tuple(palette[0].clip(0, 255).astype(int)))
    pen, count = ImageDraw.Draw(picture), int(np.exp(rng.uniform(6, 8.6)))
    radii = (rng.uniform(2.5, 9) / np.sqrt(rng.random(count))).clip(max=canvas.min() / 3)
    radii[::60] = rng.uniform(0.02, 0.25, len(radii[::60])) * canvas.min()
    colors = rng.choice(palette, count) * rng.uniform(rng.uniform(0.3, 0.9), 1.25, (count, 1))
    for middle, radius, color in zip(rng.random((count, 2)) * canvas, radii, colors, strict=True):
        pen.ellipse([*(middle - radius), *(middle + radius)], tuple(color.clip(0, 255).astype(int)))
    softness = rng.uniform(0, 1.1)
    samples = gaussian_filter(np.asarray(picture.reduce(2), float), (softness, softness, 0))
    return np.asarray(samples * (1 + rng.uniform(0, 0.1) * _swell(size, 16, rng)))


def texture(size: Size, rng: Generator) -> Samples:
    """Noise with a falling spectrum, as from microscopes, telescopes and satellites."""
    across, down = np.fft.rfftfreq(size[0]), np.fft.fftfreq(size[1])[:, None]
    frequency = np.hypot(across, down * np.exp(rng.normal(0, 0.3))) + 0.01
    gain = frequency ** -rng.uniform(0.4, 2) * np.exp(-((frequency / rng.uniform(0.1, 1)) ** 2))
    field = np.fft.irfft2(np.fft.rfft2(rng.standard_normal(size[::-1])) * gain, size[::-1])
    field /= field.std()
    if rng.random() < 0.5:
        field = np.maximum(field - rng.uniform(-1, 1.5), 0)
    tint = np.exp(rng.normal(0, 0.4, 3) * (rng.random() < 0.5))
    return np.asarray(rng.uniform(0, 160) + rng.uniform(8, 70) * field[..., None] * tint)


def _swell(size: Size, knots: int, rng: Generator) -> Samples:
    """A smooth field for each channel, of about unit size, mostly in common."""
    values = rng.normal(0, 0.8, (1, knots, knots)) + rng.normal(0, 0.6, (3, knots, knots))
    planes = (Image.fromarray(each.astype(np.float32)) for each in values)
    box = (0.5, 0.5, knots - 0.5, knots - 0.5)
    fields = [np.asarray(each.resize(size, Image.Resampling.BICUBIC, box)) for each in planes]
    return np.stack(fields, axis=2).astype(np.float64)
