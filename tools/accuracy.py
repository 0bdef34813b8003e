"""Measures the estimates on lossless originals: python -m tools.accuracy [FOLDER]"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

from tools import encoders, product
from tools.encoders import BY_QUALITY, Original, decibels
from tools.pictures import kind_of, pictures_in
from tools.tables import print_table, share

QUALITIES = [30, 50, 75, 85, 95]
JPEGLI_MODES = {
    "jpegli, Annex K's tables": {"has_standard_tables": True},
    "jpegli, not adaptive": {"is_adaptive": False},
    "jpegli, XYB": {"is_xyb": True},
    "jpegli, grey": {},
}
COLORS = ["#0072b2", "#d55e00", "#009e73"]


def measured(path: Path) -> pd.DataFrame:
    pixels = encoders.load(path)
    grey = encoders.luma(pixels)
    in_color, in_grey = Original(pixels), Original(grey)
    rows, files = [], []
    for way in [*BY_QUALITY, *JPEGLI_MODES]:
        source, original = (grey, in_grey) if "grey" in way else (pixels, in_color)
        for quality in QUALITIES:
            if way in BY_QUALITY:
                file = BY_QUALITY[way](source, quality)
            else:
                file = encoders.jpegli(source, quality, "4:2:0", **JPEGLI_MODES[way])
            loss = original.loss(file)
            files.append(file)
            rows.append(
                {
                    "way": way,
                    "setting": quality,
                    "true_psnr": decibels(loss.luma),
                    "true_psnr_rgb": decibels(loss.rgb),
                    "true_psnr_hvs": decibels(loss.hvs),
                    "true_ssimulacra2": original.ssimulacra2(file) if way in BY_QUALITY else None,
                }
            )
    records = pd.DataFrame(product.analyze(files))
    return records.join(pd.DataFrame(rows)).assign(picture=path.name, kind=kind_of(path))


def miss(files: pd.DataFrame, field: str, truth: str | None = None) -> float | str:
    misses = (files[field] - files[f"true_{truth or field}"]).abs().dropna()
    return float(misses.mean()) if len(misses) else ""


def held(files: pd.DataFrame, field: str) -> str:
    known = files.dropna(subset=f"true_{field}")
    is_held = known[f"true_{field}"].between(known[f"{field}_low"], known[f"{field}_high"])
    return f"{is_held.mean():.0%}" if len(known) else ""


def print_figures(files: pd.DataFrame) -> None:
    usual = files[files.way.isin(BY_QUALITY)]
    groups = [("the first three together", usual), *files.groupby("way", sort=False)]
    if usual.kind.nunique() > 1:
        groups += usual.groupby("kind")
    header = ["files", "`ssimulacra2`", "in its interval", "`psnr`", "in its interval"]
    print_table(
        [*header, "`psnr_rgb`", "`psnr_hvs`", "`npsnr`"],
        (
            [
                name,
                *(each(g, field) for field in ("ssimulacra2", "psnr") for each in (miss, held)),
                *(miss(g, field) for field in ("psnr_rgb", "psnr_hvs")),
                miss(g, "npsnr", "psnr"),
            ]
            for name, g in groups
        ),
    )
    for field in ("ssimulacra2", "psnr", "setting"):
        ranking = usual[field].corr(usual.true_ssimulacra2, method="spearman")
        print(f"{field} ranks the true SSIMULACRA2 at a Spearman of {ranking:.4f}.")
    if len(bad := usual[usual.true_ssimulacra2 < 60]):
        print(f"Of the files that score under 60, {share(bad.ssimulacra2 >= 70)} read 70 or more.")
    print(f"An earlier save is found in {share(files.recompressed)} files,", end=" ")
    print(f"and suspected in {share(files.suspect_earlier_save)}.\n")
    worst = usual.loc[(usual.ssimulacra2 - usual.true_ssimulacra2).abs().nlargest(5).index]
    columns = ["picture", "way", "setting", "true_ssimulacra2", "ssimulacra2"]
    print_table(["worst", "encoder", "quality", "true", "estimate"], worst[columns].to_numpy())


def draw(files: pd.DataFrame, path: Path) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(9, 4.2), layout="constrained")
    fields = {"ssimulacra2": "SSIMULACRA2", "psnr": "luma PSNR, dB"}
    for panel, (field, title) in zip(panels, fields.items(), strict=True):
        panel.axline((40, 40), slope=1, color="black", linewidth=0.6)
        for way, color in zip(BY_QUALITY, COLORS, strict=True):
            group = files[files.way == way]
            panel.scatter(group[f"true_{field}"], group[field], 7, color, label=way)
        panel.set(title=title, xlabel="true", ylabel="estimated")
    panels[0].legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    about = "each subfolder is a kind of picture; by default, the generated pictures of corpus/"
    parser.add_argument("folder", type=Path, nargs="?", default=product.ROOT / "corpus", help=about)
    parser.add_argument("--plot", type=Path, help="where to draw estimates against the truth")
    args = parser.parse_args()
    pictures = pictures_in(args.folder) or parser.error("there are no pictures in it")
    product.build()
    product.build("scorer", "fitkit")
    with ProcessPoolExecutor() as pool:
        files = pd.concat(pool.map(measured, pictures), ignore_index=True)
    print_figures(files.astype({"true_ssimulacra2": float}))
    if args.plot:
        draw(files, args.plot)


if __name__ == "__main__":
    main()
