"""The recipes for files that lost something before their last save."""

import io
import subprocess
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from PIL import Image

from tools import encoders, other_codecs, product, scorer
from tools.encoders import Original, Pixels
from tools.fit.cases import Case, common_setting, measured
from tools.fit.saving import Setting

FILTERS = [Image.Resampling.LANCZOS, Image.Resampling.BICUBIC, Image.Resampling.BILINEAR]
CODEC_SHARES = {"WebP": 0.28, "AVIF": 0.26, "H.264": 0.21, "HEVC": 0.1, "palette": 0.15}
BITMAP = Setting("libjpeg", 100, "4:4:4")
"""The product reads a bitmap as if it had been saved so."""


def aligned(pixels: Pixels, rng: Generator) -> list[Case]:
    """A first save, several second ones on its grid, and a third."""
    original = Original(pixels)
    first = measured(pixels, original, common_setting(int(rng.choice([10, 40])), 97, rng), rng)

    def later(lowest: int) -> Setting:
        setting, kept = common_setting(lowest, 100, rng), first.setting.subsampling
        return replace(setting, subsampling=kept) if rng.random() < 0.6 else setting

    seconds = [_saved_again(first, original, later(lowest), rng) for lowest in (25, 45, 60)]
    lowest = seconds[0].setting.quality if rng.random() < 0.7 else 40
    return [first, *seconds, _saved_again(seconds[0], original, later(lowest), rng)]


def aligned_grey(pixels: Pixels, rng: Generator) -> list[Case]:
    """In one component, or in three that are alike."""
    grey = encoders.luma(pixels)
    return aligned(grey if rng.random() < 0.65 else np.dstack([grey] * 3), rng)


def subsampled_later(pixels: Pixels, rng: Generator) -> list[Case]:
    """Two first saves with full chroma, and one without, each before a finer one at 4:2:0."""
    original, cases = Original(pixels), []
    for subsampling in ("4:4:4", "4:4:4", "4:2:0"):
        setting = replace(common_setting(30, 85, rng), subsampling=subsampling)
        last = Setting("libjpeg", int(rng.integers(max(setting.quality + 5, 75), 97)))
        cases.append(_saved_again(Case(setting.save(pixels, rng), setting), original, last, rng))
    return cases


def advised(pixels: Pixels, rng: Generator) -> list[Case]:
    """A fine file, and the saves that `advise` would consider for it."""
    original, subsampling = Original(pixels), str(rng.choice(["4:4:4", "4:2:0"]))
    setting = replace(common_setting(86, 98, rng), subsampling=subsampling)
    first = measured(pixels, original, setting, rng)
    qualities = rng.integers([45, 65, 78], [70, 82, setting.quality + 1])
    seconds = [Setting("libjpeg", int(quality), subsampling) for quality in qualities]
    return [first, *(_saved_again(first, original, second, rng) for second in seconds)]


def shrunk(pixels: Pixels, rng: Generator) -> list[Case]:
    """What `shrink` makes of fine files. Each counts as one save, and as a chain of two."""
    original, cases = Original(pixels), []
    for lowest, highest in [(76, 92), (88, 98)]:
        setting = common_setting(lowest, highest, rng)
        source = setting.save(pixels, rng)
        decoded = Original(encoders.decode(source))
        for least, most in [(0.6, 1.6), (0.3, 12 if rng.random() < 0.4 else 3)]:
            coarseness = np.exp(rng.uniform(np.log(least), np.log(most)))
            command = [str(product.build("requantize", "fitkit")), f"{coarseness:.3f}"]
            file = subprocess.check_output(command, input=source)
            loss, score = original.loss(file), original.ssimulacra2(file)
            output = replace(setting, encoder="shrink", quality=0)
            cases.append(Case(file, output, loss.frequencies, loss.rgb, loss.luma, score))
            if setting.quality <= 94:
                last = replace(cases[-1], frequencies=decoded.loss(file).frequencies)
                cases.append(replace(last, earlier=(source,), earliest_quality=setting.quality))
    return cases


def at_the_same_quality(pixels: Pixels, rng: Generator) -> list[Case]:
    """Saved once; again with the same tables; and cropped, then again at about the same quality."""
    original, quality = Original(pixels), int(rng.choice([75, int(rng.integers(55, 93))]))
    setting = Setting("libjpeg", quality, "4:2:0" if rng.random() < 0.85 else "4:4:4")
    first = measured(pixels, original, setting, rng)
    left, top = divmod(int(rng.integers(1, 64)), 8)
    shifted = np.ascontiguousarray(encoders.decode(first.file)[top:, left:])
    near = replace(setting, quality=quality + int(rng.choice([0, int(rng.integers(-8, 8))])))
    cropped = measured(shifted, Original(shifted), near, rng, is_scored=False)
    cropped = replace(cropped, earlier=(first.file,), earliest_quality=quality, is_non_aligned=True)
    repeated = _saved_again(first, original, setting, rng)
    return [first, repeated, _against(cropped, Original(np.ascontiguousarray(pixels[top:, left:])))]


def non_aligned(pixels: Pixels, rng: Generator) -> list[Case]:
    """A first save that is cropped or resized, and then saved again or kept as a bitmap."""
    cases = []
    for is_scored in (True, True, False):
        setting = common_setting(10, int(rng.choice([50, 50, 90])), rng)
        first = setting.save(pixels, rng)
        scale = 1 if rng.random() < 0.35 else 2 ** rng.uniform(-0.5, 1)
        reference, between = _cropped_or_resized([pixels, encoders.decode(first)], scale, rng)
        last = common_setting(int(rng.choice([60, 85, 90])), 100, rng)
        case, original = measured(between, Original(between), last, rng, False), Original(reference)
        case = replace(case, earlier=(first,), earliest_quality=setting.quality)
        case = replace(case, is_non_aligned=True, scale=scale)
        cases.append(_against(case, original) if is_scored else case)
        if is_scored and rng.random() < 0.3:
            error = float(np.square(encoders.luma(between) - original.luma).mean())
            score = scorer.ssimulacra2(original.rgb, between)
            cases.append(replace(case, file=b"", overall=error, ssimulacra2=score))
    return cases


def after_avif_or_palette(pixels: Pixels, rng: Generator) -> list[Case]:
    """The two that are hardest to find and to size, and the picture without them."""
    original = Original(pixels)
    cases = [measured(pixels, original, _fine_setting(rng), rng, is_scored=False)]
    for codec in ("AVIF", "palette"):
        between, quality = _through(codec, pixels, rng)
        case = measured(between, Original(between), _fine_setting(rng), rng, is_scored=False)
        cases.append(_against(replace(case, other_codec=codec, earliest_quality=quality), original))
    return cases


def after_other_codecs(pixels: Pixels, rng: Generator) -> list[Case]:
    """Three other codecs before a JPEG, and the same picture without any, to tell them from."""
    original = Original(pixels)
    cases = [measured(pixels, original, _fine_setting(rng), rng, is_scored=False) for _ in range(2)]
    for codec in rng.choice(list(CODEC_SHARES), 3, replace=False, p=list(CODEC_SHARES.values())):
        source = pixels
        if rng.random() < 0.12:
            source = encoders.decode(encoders.libjpeg(pixels, int(rng.integers(88, 98))))
        between, quality = _through(codec, source, rng)
        reference, scale, is_non_aligned = original, 1.0, rng.random() < 0.14
        if is_non_aligned:
            scale = 1 if rng.random() < 0.7 else 2 ** rng.uniform(-0.3, 0.8)
            moved, between = _cropped_or_resized([pixels, between], scale, rng)
            reference = Original(moved)
        case = measured(between, Original(between), _fine_setting(rng), rng, is_scored=False)
        case = replace(case, other_codec=str(codec), earliest_quality=quality, scale=scale)
        cases.append(_against(replace(case, is_non_aligned=is_non_aligned), reference))
    return cases


def _through(codec: str, pixels: Pixels, rng: Generator) -> tuple[Pixels, int]:
    """At one of the codec's usual settings, which is returned too."""
    match codec:
        case "WebP":
            quality = int(rng.choice([75, 80, *rng.integers(25, 91, 6)]))
            return other_codecs.webp(pixels, quality, int(rng.choice([2, 4, 4, 4, 6]))), quality
        case "AVIF":
            quality = int(rng.integers(28, 78))
            speed = int(rng.choice([6, 7, 8, 9], p=[0.25, 0.2, 0.35, 0.2]))
            tuning = [{}, {"tune": "psnr"}, {"tune": "ssim"}][rng.integers(3)]
            options = {
                "subsampling": "4:2:0" if rng.random() < 0.7 else "4:4:4",
                "advanced": tuning,
            }
            options["range"] = str(rng.choice(["full", "full", "limited"]))
            return other_codecs.avif(pixels, quality, speed, **options), quality
        case "H.264":
            crf, frames = int(rng.integers(16, 35)), int(rng.choice([1, 1, 4]))
            preset = str(rng.choice(["medium", "medium", "veryfast", "slow"]))
            profile = "high" if rng.random() < 0.8 else "baseline"
            return other_codecs.h264(pixels, crf, frames, preset=preset, profile=profile), crf
        case "HEVC":
            crf, preset = int(rng.integers(18, 36)), str(rng.choice(["medium", "veryfast"]))
            return other_codecs.hevc(pixels, crf, preset), crf
    colors = int(rng.choice([256, 256, 256, 128, 64]))
    method = Image.Quantize.MEDIANCUT if rng.random() < 0.7 else Image.Quantize.FASTOCTREE
    dither = str(rng.choice(["none", "diffusion", "ordered"], p=[0.45, 0.43, 0.12]))
    return other_codecs.palette(pixels, colors, method, dither), colors


def _fine_setting(rng: Generator) -> Setting:
    if rng.random() < 0.12:
        return BITMAP
    return common_setting(*[(88, 97), (80, 100), (65, 90)][rng.choice(3, p=[0.55, 0.3, 0.15])], rng)


def _cropped_or_resized(pictures: list[Pixels], scale: float, rng: Generator) -> list[Pixels]:
    """All alike, and off the block grid."""
    is_cropped = scale == 1 or rng.random() < 0.3
    left, top = divmod(int(rng.integers(1, 64)), 8) if is_cropped else (0, 0)
    size = np.minimum(np.subtract(pictures[0].shape[1::-1], (left, top)) * scale, 400).astype(int)
    box = (left, top, left + size[0] / scale - 1e-9, top + size[1] / scale - 1e-9)
    resampling = FILTERS[rng.integers(len(FILTERS))]
    return [
        np.asarray(Image.fromarray(each).resize(tuple(size), resampling, box)) for each in pictures
    ]


def _saved_again(before: Case, original: Original, setting: Setting, rng: Generator) -> Case:
    between = encoders.decode(before.file)
    if Image.open(io.BytesIO(before.file)).mode == "L":
        between = encoders.luma(between)
    case = measured(between, Original(between), setting, rng, is_scored=False)
    quality = before.earliest_quality or before.setting.quality
    case = replace(case, earlier=(*before.earlier, before.file), earliest_quality=quality)
    return _against(case, original)


def _against(case: Case, original: Original) -> Case:
    overall, score = original.loss(case.file).luma, original.ssimulacra2(case.file)
    return replace(case, overall=overall, ssimulacra2=score)
