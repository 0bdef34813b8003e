"""Measures the PSNR estimates on lossless originals: python -m tools.accuracy FOLDER"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

from tools import encoders, product
from tools.encoders import BY_QUALITY, USUAL_QUALITIES, Original, decibels
from tools.tables import print_table, share

RESAVES = [(30, 50), (30, 90), (45, 60), (45, 95), (60, 75), (60, 85), (75, 90), (80, 95)]
COLORS = ["#0072b2", "#d55e00", "#009e73"]


def saved_once(path: Path) -> pd.DataFrame:
    """At every fifth quality, which also shows whether the estimate ever falls."""
    pixels = encoders.load(path)
    cases = [(name, quality) for name in BY_QUALITY for quality in range(5, 101, 5)]
    files = [BY_QUALITY[name](pixels, quality) for name, quality in cases]
    losses = list(map(Original(pixels).loss, files))
    return pd.DataFrame(product.analyze(files)).assign(
        picture=path.name,
        content=path.parent.name,
        made_by=[name for name, _ in cases],
        setting=[quality for _, quality in cases],
        true_psnr=[decibels(loss.luma) for loss in losses],
        true_psnr_rgb=[decibels(loss.rgb) for loss in losses],
        true_psnr_hvs=[decibels(loss.hvs) for loss in losses],
    )


def saved_twice(path: Path) -> pd.DataFrame:
    pixels = encoders.load(path)
    between = [encoders.decode(encoders.libjpeg(pixels, first)) for first, _ in RESAVES]
    pairs = [
        (each, encoders.libjpeg(each, q)) for each, (_, q) in zip(between, RESAVES, strict=True)
    ]
    return pd.DataFrame(product.analyze([file for _, file in pairs])).assign(
        true_psnr=[decibels(Original(each).loss(file).luma) for each, file in pairs],
        true_overall=[decibels(Original(pixels).loss(file).luma) for _, file in pairs],
    )


def miss(files: pd.DataFrame, field: str = "psnr", truth: str | None = None) -> float:
    return float((files[field] - files[truth or f"true_{field}"]).abs().mean())


def held(files: pd.DataFrame) -> str:
    return share(files.true_psnr.between(files.psnr_low, files.psnr_high))


def print_figures(files: pd.DataFrame) -> None:
    groups = list(files.groupby(["content", "made_by"], sort=False))
    print_table(
        [
            "pictures",
            "encoder",
            "`psnr`",
            "`psnr_rgb`",
            "`psnr_hvs`",
            "`npsnr`",
            "within the interval",
            "its width",
            "`psnr` too high by",
        ],
        (
            [
                *key,
                *(miss(g, f) for f in ("psnr", "psnr_rgb", "psnr_hvs")),
                miss(g, "npsnr", "true_psnr"),
                held(g),
                (g.psnr_high - g.psnr_low).mean(),
                (g.psnr - g.true_psnr).mean(),
            ]
            for key, g in groups
        ),
    )
    print_table(
        ["pictures", "encoder", *(f"quality {quality}" for quality in USUAL_QUALITIES)],
        (
            [*key, *(miss(g[g.setting == quality]) for quality in USUAL_QUALITIES)]
            for key, g in groups
        ),
    )
    worst = files.loc[(files.psnr - files.true_psnr).abs().nlargest(5).index]
    columns = ["picture", "made_by", "setting", "true_psnr", "psnr", "psnr_low", "psnr_high"]
    print_table(
        ["worst cases", "encoder", "quality", "true", "`psnr`", "low", "high"],
        worst[columns].to_numpy(),
    )


def draw(files: pd.DataFrame, path: Path) -> None:
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.7), sharey=True, layout="constrained")
    for panel, color, (name, group) in zip(
        panels, COLORS, files.groupby("made_by", sort=False), strict=True
    ):
        panel.axline((30, 30), slope=1, color="black", linewidth=0.6)
        panel.scatter(
            group.true_psnr, group.npsnr, 9, "#aaaaaa", marker="x", linewidths=0.7, label="npsnr"
        )
        panel.scatter(group.true_psnr, group.psnr, 7, color, label="psnr")
        panel.set(title=name, xlabel="true luma PSNR, dB")
        panel.legend()
    panels[0].set(ylabel="estimate, dB")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="each subfolder counts as a kind of content")
    parser.add_argument("--plot", type=Path, default=Path("accuracy.png"))
    args = parser.parse_args()
    pictures = encoders.pictures_in(args.folder) or parser.error("there are no pictures in it")
    product.build()
    with ProcessPoolExecutor() as pool:
        once = pd.concat(pool.map(saved_once, pictures), ignore_index=True)
        twice = pd.concat(pool.map(saved_twice, pictures), ignore_index=True)

    files = once[once.setting.isin(USUAL_QUALITIES)]
    print_figures(files)
    draw(files, args.plot)
    falls = -once.groupby(["content", "picture", "made_by"]).psnr.diff().dropna()
    print(f"When quality rises by 5, the estimate falls by over 0.1 dB in {share(falls > 0.1)};")
    print(f"the smallest rise is {-falls.max():.2f} dB.")
    print(f"Of {len(once)} files saved once, {once.recompressed.sum()} are taken for saved before.")
    print(
        f"Saved twice: psnr_overall misses by {miss(twice, 'psnr_overall', 'true_overall'):.2f} dB;"
    )
    print(f"psnr misses the last save by {miss(twice):.2f} dB, and is held in {held(twice)}.")


if __name__ == "__main__":
    main()
