"""Holds the Python types to the Rust structs that the results are made from."""

import re
from pathlib import Path
from typing import Literal, get_type_hints

import pytest

from jpegauge import _results, _types

SOURCE = "".join(
    path.read_text(encoding="utf-8")
    for path in (Path(__file__).parents[2] / "src").rglob("*.rs")
    if "cli" not in path.parts[-3:]
)
PLAIN = {"bool": bool, "f64": float, "String": str, "&'static str": str}
RESULTS = [name for name, kind in vars(_results).items() if hasattr(kind, "__total__")]


def body_of(keyword, name):
    found = re.search(rf"^pub {keyword} {name} \{{(.*?)^\}}", SOURCE, re.DOTALL | re.MULTILINE)
    return found and re.sub(r"#\[serde\(skip\)\]\n.*", "", found[1])


def python_type(rust):
    if inner := re.fullmatch(r"Option<(.*)>", rust):
        return python_type(inner[1]) | None
    if inner := re.fullmatch(r"Vec<(.*)>|\[(.*); \d+\]", rust):
        return list[python_type(inner[1] or inner[2])]
    if re.fullmatch(r"[iu]\d+|usize", rust):
        return int
    if rust in PLAIN:
        return PLAIN[rust]
    if variants := body_of("enum", rust):
        names = re.findall(r"^    (\w+),", variants, re.MULTILINE)
        return Literal[tuple(re.sub(r"\B([A-Z])", r"_\1", name).lower() for name in names)]
    return getattr(_results, rust)


def fields_of(name):
    fields = re.findall(r"^    pub (\w+): (.*),", body_of("struct", name), re.MULTILINE)
    return [(field, python_type(rust)) for field, rust in fields]


@pytest.mark.parametrize("name", ["Record", *(name for name in RESULTS if name != "PairRow")])
def test_a_result_has_the_fields_of_its_struct_in_order(name):
    kind = getattr(_types if name == "Record" else _results, name)
    assert list(get_type_hints(kind).items()) == fields_of(name)


def test_a_pairs_row_has_its_own_fields_and_those_of_a_comparison():
    compared = {name: kind | None for name, kind in fields_of("Comparison")}
    expected = {**compared, "warnings": list[str], **dict(fields_of("PairRow"))}
    del expected["comparison"]
    assert get_type_hints(_results.PairRow) == expected


def test_the_rules_are_the_fields_of_the_policy():
    # One name may stand for a list of one.
    widened = {
        name: kind | str if kind == list[str] else kind for name, kind in fields_of("Policy")
    }
    assert get_type_hints(_types.Rules) == widened
