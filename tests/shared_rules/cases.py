"""The rules that exist in both Python and JavaScript, with a file of cases for each.

A case's `working` says how its `expected` follows from the docs. Never copy one from the code.
"""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
SURVEY = {
    "convention": "manual",
    "recapture_target": 4,
    "split_by_sex": False,
    "size_width": 1,
    "marks": [{"code": "t", "period": "marking"}, {"code": "b", "period": "recapture"}],
}
LIFT = {"period": "", "gear": "", "pass_number": None}
FISH = {"lift": None, "date": None, "species": "Perch", "sex": "", "marks": "", "mark_given": ""}
FISH |= {"fate": "released", "length": None, "tag": ""}


def fill_survey(case):
    """Return a case with whatever its survey leaves unsaid."""
    if "survey" not in case:
        return case
    return case | {
        "survey": SURVEY | case["survey"],
        "lifts": {name: LIFT | lift for name, lift in case["lifts"].items()},
        "fish": [FISH | row for row in case["fish"]],
    }


def read_cases():
    return [
        pytest.param(path.stem, fill_survey(case), id=f"{path.stem}-{number}")
        for path in sorted(FOLDER.glob("*.json"))
        for number, case in enumerate(json.loads(path.read_text(encoding="utf-8"))["cases"], 1)
    ]


def check_case(case, found):
    """A survey's case lists every stratum, but only the figures that it is about."""
    expected = case["expected"]
    if "survey" in case:
        pairs = zip(found, expected, strict=True)
        found = [{name: stratum[name] for name in wanted} for stratum, wanted in pairs]
    assert found == expected, case["working"]
