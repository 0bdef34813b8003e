"""Sets our reading of a file's setting beside other tools': python -m tools.settings

It needs ImageMagick, exiftool, ffmpeg and guetzli.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from tools import encoders, product
from tools.pictures import DATA
from tools.tables import print_table


def output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout.strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=DATA, help="the folder of data")
    shared = parser.parse_args().shared
    pixels = encoders.load(product.ROOT / "corpus/leaves.png")
    cameras = shared / "jpegs/cameras"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file.jpg")
        output("guetzli", product.ROOT / "corpus/leaves.png", path)
        files = {
            **{f"{name} 75": encode(pixels, 75) for name, encode in encoders.BY_QUALITY.items()},
            "mozjpeg 40": encoders.mozjpeg(pixels, 40),
            "jpegli 90": encoders.jpegli(pixels, 90),
            **{f"ffmpeg {qscale}": encoders.ffmpeg(pixels, qscale) for qscale in (2, 31)},
            "guetzli 95": path.read_bytes(),
            "Photoshop 8": (cameras / "Sony Cybershot (6).jpg").read_bytes(),
            "a Canon PowerShot": (cameras / "Canon PowerShot S30.jpg").read_bytes(),
        }
        rows = []
        for (name, file), record in zip(
            files.items(), product.analyze([*files.values()]), strict=True
        ):
            path.write_bytes(file)
            setting = "" if record["quality"] is None else f" {record['quality']:g}"
            tags = [
                output("exiftool", "-s3", tag, path)
                for tag in ("-JPEGQualityEstimate", "-JPEGDigest")
            ]
            digest = tags[1].split(" (")[0] + tags[1].rpartition(")")[2] * ("(" in tags[1])
            rows.append(
                [
                    name,
                    record["encoder"] + setting,
                    record["ijg_quality"],
                    output("identify", "-format", "%Q", path),
                    tags[0].replace("<unknown>", "unknown"),
                    digest,
                ]
            )
    print_table(
        [
            "written by",
            "jpegauge",
            "`ijg_quality`",
            "`identify %Q`",
            "exiftool's estimate",
            "exiftool's digest",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
