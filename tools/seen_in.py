"""Writes src/encoder/tables/seen_in.rs from a list of tables: python -m tools.seen_in"""

import argparse
import itertools
import json
import struct
import textwrap
from collections import defaultdict
from pathlib import Path

from tools.encoders import Tables
from tools.pictures import DATA
from tools.product import ROOT

HEAD = """\
//! The digests of the tables that were seen in each maker's files, from the list in the Xee image
//! viewer (gco/xee). `python -m tools.seen_in` writes this file.

/// Each maker's digests are in rising order.
#[rustfmt::skip]
"""
LONG_NAMES = {"Konica": "Konica Minolta", "LEAD": "LEAD Technologies"}


def digest(tables: Tables) -> int:
    """`table_digest`, as docs/encoders.md defines it."""
    value = 0xCBF29CE484222325
    for steps, _ in itertools.groupby(tables):
        for byte in struct.pack(">64H", *steps):
            value = (value ^ byte) * 0x100000001B3 % 2**64
    return value


def maker(model: str) -> str:
    word = model.replace(",", " ").split()[0]
    return LONG_NAMES.get(word, word)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path, nargs="?", default=DATA / "camera-tables.jsonl")
    digests = defaultdict(set)
    for entry in map(json.loads, parser.parse_args().list.read_text().splitlines()):
        for model in entry["seen_in"]:
            digests[maker(model)].add(digest(entry["tables"]))
    lines = [f"pub static MAKERS: [(&str, &[u64]); {len(digests)}] = ["]
    for name in sorted(digests, key=str.lower):
        numbers = " ".join(f"0x{each:016x}," for each in sorted(digests[name]))
        rows = (f"        {row}" for row in textwrap.wrap(numbers, 100))
        lines += [f'    ("{name}", &[', *rows, "    ]),"]
    (ROOT / "src/encoder/tables/seen_in.rs").write_text(HEAD + "\n".join([*lines, "];\n"]))


if __name__ == "__main__":
    main()
