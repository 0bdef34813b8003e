import json
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("JPEGAUGE_DATA", ROOT.parent / "shared"))
IS_CI = os.environ.get("CI", "").lower() not in ("", "0", "false")


def pytest_runtest_setup(item):
    for program in (name for mark in item.iter_markers("needs") for name in mark.args):
        if shutil.which(program) is None:
            pytest.skip(f"{program} is not installed")


def fail_if_skipped_in_ci(report):
    """CI has everything, so a test that is skipped there would go missing unnoticed."""
    if IS_CI and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"not allowed in CI: {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))


@pytest.fixture(scope="session")
def corpus():
    return ROOT / "corpus"


@pytest.fixture(scope="session")
def shared():
    if not DATA.is_dir():
        pytest.skip(f"{DATA} is missing; JPEGAUGE_DATA names the data folder")
    return DATA


@pytest.fixture(scope="session")
def command():
    """Runs the program that JPEGAUGE names, else the one on the PATH, and returns its output."""
    program = os.environ.get("JPEGAUGE") or shutil.which("jpegauge")
    if program is None:
        pytest.skip("install the command line, or name it in JPEGAUGE")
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
