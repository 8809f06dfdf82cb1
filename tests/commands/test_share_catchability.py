"""Made-up sections at which a pass takes exactly half the fish."""

import csv
import io
import json

import pytest

from tests.commands.test_estimate import estimate
from tests.exchange.reports.reading import pdf_text

CATCHES = {"A": (120, 60), "B": (80, 40, 20), "C": (30,)}


@pytest.fixture
def stream(tmp_path):
    rows = [
        f"Mill Creek,{section},2020-07-01,{number},Brown trout,{size},{fish // 2}"
        for section, catches in CATCHES.items()
        for number, fish in enumerate(catches, 1)
        for size in (4, 8)
    ]
    rows += ["Mill Creek,C,2020-07-01,1,Sculpin,3,7", "Mill Creek,D,2021-07-01,1,Brown trout,4,9"]
    path = tmp_path / "stream.csv"
    path.write_text("\n".join(["site,section,date,pass,species,size,count", *rows]))
    return path


def by_section(*arguments):
    return {r["section"]: r for r in json.loads(estimate(*arguments, "--format=json"))["surveys"]}


@pytest.mark.parametrize("convention", ["manual", "modern"])
def test_one_pass_borrows_from_the_same_species_and_year(stream, convention):
    arguments = stream, f"--convention={convention}", "--above=8"
    alone, shared = by_section(*arguments), by_section(*arguments, "--share-catchability")
    trout, sculpin = shared["C"]["species"]
    assert alone["C"]["species"][0]["total"]["estimate"] is None
    assert trout.keys() == alone["C"]["species"][0].keys()
    assert (trout["total"]["estimate"], trout["total"]["minimum"]) == pytest.approx((60, 30))
    assert 30 < trout["total"]["lower"] < 60 < trout["total"]["upper"] < 100
    assert [each["result"]["estimate"] for each in trout["by_size"]] == pytest.approx([30, 30])
    assert trout["above"][0]["total"]["estimate"] == pytest.approx(30)
    if convention == "manual":
        assert trout["modern_total"]["estimate"] == pytest.approx(60)
    assert sculpin["total"]["estimate"] is shared["D"]["species"][0]["total"]["estimate"] is None
    assert "catchability_not_shared" in [flag["code"] for flag in shared["D"]["flags"]]
    assert shared["A"]["species"] == alone["A"]["species"]
    assert "would give 240" in shared["A"]["flags"][-1]["message"]


def test_every_format_has_the_estimate_and_says_how_it_was_made(stream, tmp_path):
    text = " ".join(estimate(stream, "--share-catchability").split())
    assert "Brown trout, total (4–8 in): 60 (" in text
    assert "a pass took 50.0% of the fish" in text
    rows = csv.DictReader(io.StringIO(estimate(stream, "--share-catchability", "--format=csv")))
    [total] = [r for r in rows if (r["row"], r["method"]) == ("total", "shared_removal")]
    assert float(total["estimate"]) == pytest.approx(60)
    assert "shared_catchability" in total["flags"]
    for name in ("report.pdf", "report.xlsx"):
        estimate(stream, "--share-catchability", "--output", tmp_path / name)
    assert "a pass took 50.0%" in pdf_text((tmp_path / "report.pdf").read_bytes())
