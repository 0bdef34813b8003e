"""Containers as real programs write them, each with the JPEGs that it should give."""

import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import img2pdf
import pydicom
from PIL import Image
from pydicom.dataset import FileMetaDataset
from pydicom.encaps import encapsulate
from pydicom.uid import JPEGBaseline8Bit, SecondaryCaptureImageStorage, generate_uid

from tools import encoders
from tools.encoders import Pixels

QUALITY = 75
ARCHIVES = {
    "zip": ("a.zip", "zip -q OUT *.jpg"),
    "zip, stored, zip64": ("64.cbz", "zip -q -0 -fz OUT *.jpg"),
    "zip, to a pipe": ("piped.zip", "zip -q - *.jpg | cat >OUT"),
    "7-Zip, Deflate64": ("9.zip", "7z a -mm=Deflate64 OUT *.jpg"),
    "7-Zip, LZMA": ("14.zip", "7z a -mm=LZMA OUT *.jpg"),
    "GNU tar, pax": ("a.tar", "tar --format=pax -b 1 -cf OUT *.jpg"),
    "GNU tar, gzip": ("a.tgz", "tar -czf OUT *.jpg"),
    "GNU tar, zstd": ("a.tar.zst", "tar --zstd -cf OUT *.jpg"),
    "GNU tar, pzstd": ("p.tar.zst", "tar -I pzstd -cf OUT *.jpg"),
    "GNU tar, xz": ("a.tar.xz", "tar -cJf OUT *.jpg"),
    "GNU tar, bzip2": ("a.tar.bz2", "tar -cjf OUT *.jpg"),
    "a zip in a tar": ("nest.tar", "tar -C .. -b 1 -cf OUT a.zip"),
}
PDFS = {
    "Ghostscript": "gs -q -sDEVICE=pdfwrite -o OUT img2pdf.pdf",
    "Ghostscript, ASCII85": "gs -q -sDEVICE=pdfwrite -dASCII85EncodePages"
    " -dAutoFilterColorImages=false -dPassThroughJPEGImages=false -dColorImageFilter=/DCTEncode"
    " -o OUT img2pdf.pdf",
    "qpdf, object streams": "qpdf --object-streams=generate --linearize img2pdf.pdf OUT",
    "qpdf, AES-256, empty password": "qpdf --encrypt '' owner 256 -- img2pdf.pdf OUT",
    "qpdf, RC4, empty password": "qpdf --allow-weak-crypto --encrypt '' o 128 -- img2pdf.pdf OUT",
}
TIFFS = {
    "libtiff, strips": f"tiffcp -c jpeg:{QUALITY} -r 16 plain.tif OUT",
    "libtiff, one strip": f"tiffcp -c jpeg:{QUALITY} -r 65520 plain.tif OUT",
    "libtiff, BigTIFF, big-endian": f"tiffcp -c jpeg:{QUALITY} -8 -B -t -w 32 -l 32 plain.tif OUT",
    "vips, tiles": f"vips tiffsave plain.tif OUT --compression jpeg --Q {QUALITY} --tile",
}


class Sample(NamedTuple):
    writer: str
    container: Path
    loose: list[Path]
    flags: tuple[str, ...] = ()
    unlike: tuple[str, ...] = ("path",)
    """The fields that need not be equal."""


def shell(command: str, folder: Path, output: Path | None = None) -> None:
    command = command.replace("OUT", f"'{output}'")
    subprocess.run(command, shell=True, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def samples(pictures: list[Pixels], folder: Path) -> Iterator[Sample]:
    """The pictures have one size, in whole MCUs. The containers are left in `folder`."""
    loose = [folder / f"loose/{index}.jpg" for index in range(len(pictures))]
    loose[0].parent.mkdir()
    for path, pixels in zip(loose, pictures, strict=True):
        path.write_bytes(encoders.libjpeg(pixels, QUALITY))
    for writer, (name, command) in ARCHIVES.items():
        shell(command, loose[0].parent, folder / name)
        yield Sample(writer, folder / name, loose)
    yield from _documents(loose, folder)
    yield from _frames(loose, folder)
    Image.fromarray(pictures[0]).save(folder / "plain.tif")
    for index, (writer, command) in enumerate(TIFFS.items()):
        shell(command, folder, path := folder / f"{index}.tif")
        # Each tile has headers of its own, and none has a JFIF segment.
        yield Sample(
            writer, path, loose[:1], (), ("path", "bytes", "bits_per_pixel", "extra_bytes")
        )


def _documents(loose: list[Path], folder: Path) -> Iterator[Sample]:
    (folder / "img2pdf.pdf").write_bytes(img2pdf.convert(loose))
    yield Sample("img2pdf", folder / "img2pdf.pdf", loose)
    for index, (writer, command) in enumerate(PDFS.items()):
        shell(command, folder, path := folder / f"{index}.pdf")
        shell(f"pdfimages -j OUT loose/pdf{index}", folder, path)
        extracted = sorted(folder.glob(f"loose/pdf{index}-*.jpg"))
        yield Sample(f"{writer}, against `pdfimages -j`", path, extracted)


def _frames(loose: list[Path], folder: Path) -> Iterator[Sample]:
    bare = [path.with_stem(f"bare{path.stem}") for path in loose]
    for path, whole in zip(bare, loose, strict=True):
        file = whole.read_bytes()
        path.write_bytes(file[: file.index(b"\xff\xc4")] + file[file.index(b"\xff\xda") :])
    for suffix in ("avi", "mov", "mkv", "mjpeg"):
        shell(
            "ffmpeg -v error -i loose/bare%d.jpg -c copy OUT",
            folder,
            path := folder / f"a.{suffix}",
        )
        yield Sample(f"ffmpeg, {suffix.upper()}, no Huffman tables", path, bare, ("--embedded",))

    for fragments in (1, 3):
        data = pydicom.Dataset()
        data.file_meta = FileMetaDataset()
        data.file_meta.TransferSyntaxUID = JPEGBaseline8Bit
        data.SOPClassUID, data.SOPInstanceUID = SecondaryCaptureImageStorage, generate_uid()
        data.NumberOfFrames, data.BitsAllocated = len(loose), 8
        data.PixelData = encapsulate(
            [path.read_bytes() for path in loose], fragments, fragments < 2
        )
        data.save_as(path := folder / f"{fragments}.dcm", enforce_file_format=True)
        yield Sample(f"pydicom, frames in {fragments}", path, loose)

    shell("exiftool -q '-ThumbnailImage<=loose/1.jpg' -o OUT loose/0.jpg", folder, folder / "a.jpg")
    yield Sample(
        "ExifTool, thumbnail", folder / "a.jpg", [folder / "a.jpg", loose[1]], ("--embedded",)
    )
