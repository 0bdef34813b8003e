"""The recipe in docs/advice.md, run as it stands there."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

ORIENTATION, ARTIST = 0x0112, 0x013B
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="%s"/></x:xmpmeta>' % (
    b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"
)


@pytest.mark.needs("bash", "cjpeg", "exiftool", "jq")
@pytest.mark.usefixtures("command")
def test_the_recipe_saves_what_was_predicted_and_keeps_the_metadata(corpus, tmp_path):
    photos, smaller = tmp_path / "photos", tmp_path / "smaller"
    (photos / "a b").mkdir(parents=True)
    exif = Image.Exif()
    exif.update({ORIENTATION: 6, ARTIST: "Someone"})
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    tags = {"exif": exif, "icc_profile": profile, "xmp": XMP, "comment": "a comment"}
    picture = Image.open(corpus / "leaves.png")
    picture.save(photos / "a b/-fine%20d $x.jpg", quality=97, subsampling="4:2:2", **tags)
    picture.convert("L").save(photos / "grey.jpg", quality=97, **tags)
    picture.save(photos / "coarse.jpg", quality=40, **tags)
    (photos / "cut.jpg").write_bytes((photos / "grey.jpg").read_bytes()[:20_000])
    (photos / "grey.jpg").chmod(0o600)
    before = {path: path.read_bytes() for path in photos.rglob("*.jpg")}

    manual = (corpus.parent / "docs/advice.md").read_text()
    program = Path(os.environ.get("JPEGAUGE") or shutil.which("jpegauge"))
    search_path = {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}
    recipe = re.search(r"```bash\n(.*?)```", manual, re.DOTALL)[1]
    subprocess.run(["bash", "-c", recipe], cwd=tmp_path, env=os.environ | search_path, check=True)

    rows = [json.loads(line) for line in (tmp_path / "advice.jsonl").read_text().splitlines()]
    assert [row["advice"] for row in rows] == ["reencode", "optimize", "keep", "reencode"]
    assert before == {path: path.read_bytes() for path in photos.rglob("*.jpg")}
    assert sum(path.is_file() for path in smaller.rglob("*")) == len(before)
    for row in rows:
        new = tmp_path / row["path"]
        old = photos / new.relative_to(smaller)
        assert abs(new.stat().st_size / (row["bytes"] - row["saved_bytes"]) - 1) < 0.04
        assert (new.stat().st_mode, new.stat().st_mtime) == (
            old.stat().st_mode,
            old.stat().st_mtime,
        )
        new, old = Image.open(new), Image.open(old)
        assert (new.size, new.mode, new.layer) == (old.size, old.mode, old.layer)
        assert dict(new.getexif()) == {ORIENTATION: 6, ARTIST: "Someone"}
        for name in ("icc_profile", "xmp", "comment"):
            assert old.info[name] in new.info[name]
        if row["advice"] == "optimize":
            assert np.array_equal(new, old)
