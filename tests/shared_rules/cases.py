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
LIFT = {"period": "", "mark": "", "gear": "", "effort": None, "pass_number": None}
FISH = {"lift": None, "date": None, "species": "Perch", "sex": "", "marks": "", "mark_given": ""}
FISH |= {"fate": "released", "length": None, "tag": ""}


def spell_out_days(case):
    """A day of a short case is a lift, with each "species size" and its [unmarked, recaptured].

    Unmarked fish get the day's mark. A recapture carries the day's `seen`, by default t.
    """
    lifts, fish = {}, []
    for number, day in enumerate(case["days"], 1):
        lift = lifts[str(number)] = {"date": f"2020-05-{number:02}"}
        lift |= {name: value for name, value in day.items() if name in LIFT}
        for group, counts in day.items():
            if group[0].isupper():
                species, _, size = group.partition(" ")
                row = {"lift": str(number), "species": species, "size": int(size or 6)}
                row["mark_given"] = day.get("mark", "")
                for marks, count in zip(("", day.get("seen", "t")), counts, strict=False):
                    fish.append(row | {"marks": marks, "count": count})
    return case | {"lifts": lifts, "fish": fish}


def fill_survey(case):
    """Return a case with whatever its survey leaves unsaid."""
    if "survey" not in case:
        return case
    if "days" in case:
        case = spell_out_days(case)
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
    """A survey's case lists every stratum or verdict, but only the figures that it is about."""
    expected = case["expected"]
    if "survey" in case:
        pairs = zip(found, expected, strict=True)
        found = [{name: stratum[name] for name in wanted} for stratum, wanted in pairs]
    assert found == expected, case["working"]
