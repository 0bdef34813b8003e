import json
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def corpus():
    return ROOT / "corpus"


@pytest.fixture(scope="session")
def shared():
    assert (ROOT.parent / "shared").is_dir(), "../shared is missing"
    return ROOT.parent / "shared"


@pytest.fixture(scope="session")
def command():
    """Runs the program that JPEGAUGE names, else the one on the PATH, and returns its output."""
    program = os.environ.get("JPEGAUGE") or shutil.which("jpegauge")
    assert program, "install the command line, or name it in JPEGAUGE"
    return lambda *arguments: subprocess.run([program, *arguments], capture_output=True).stdout


@pytest.fixture(scope="session")
def records(command):
    return lambda *arguments: json.loads(command("--format", "json", *arguments))


@pytest.fixture(scope="session")
def mixed(corpus, tmp_path_factory):
    """A folder of sound, damaged and false files, with a shard of them and a shard cut short."""
    folder = tmp_path_factory.mktemp("mixed")
    shutil.copytree(corpus, folder, dirs_exist_ok=True)
    (folder / "cut.jpg").write_bytes((corpus / "leaves-q75.jpg").read_bytes()[:9000])
    (folder / "empty.jpg").touch()
    (folder / "page.jpg").write_text("<html>404</html>")
    shutil.copy(corpus / "leaves.png", folder / "bitmap.jpg")
    members = sorted(folder.iterdir())
    with tarfile.open(folder / "whole.tar", "w") as shard:
        for member in members:
            shard.add(member, member.name)
    (folder / "cut.tar").write_bytes((folder / "whole.tar").read_bytes()[:250_000])
    return folder
