"""The size model in a survey. The fish are simulated, or made up to show one thing each."""

import csv
import io
import json
import random
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from django.core.management import call_command

from benchmarks import whole_surveys
from benchmarks.whole_survey_scenarios import LAKE, SOUND, STREAM, simulate
from surveys.exchange.catch_file.read import read_catch_file
from surveys.exchange.reports.formats import FORMATS, Printing, write_reports
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.size_model import choose
from surveys.services.report import build_document, report_json
from surveys.services.survey_data.choices import Choices, LeftOutChoice, MethodChoice
from surveys.services.survey_data.formatting import whole
from tests.builders import survey_data
from tests.exchange.reports.reading import pdf_text, sheets

MEASURED = "site,date,period,species,length (in),marks,mark_given,count\n"
PASSES = "site,section,year,species,size,pass1,pass2,pass3\n"


@pytest.fixture
def read(tmp_path):
    numbers = count()

    def read_text(text, convention="modern", **options):
        (path := tmp_path / f"{next(numbers)}.csv").write_text(text)
        return read_catch_file(path, convention=convention, **options).surveys[0]

    return read_text


def lake(seed=1, **changes):
    return simulate(np.random.default_rng(seed), replace(LAKE, **changes))[0]


def passes(*groups):
    return PASSES + "".join(f"C,A,2020,Brown trout,{','.join(map(str, g))}\n" for g in groups)


def species_json(data):
    return report_json(estimate_survey(data))["species"][0]


def by_size(species):
    return {each["size"]: each["result"] for each in species["by_size"]}


def codes(result, *severities):
    return [f["code"] for f in result["flags"] if not severities or f["severity"] in severities]


def warnings(data):
    brief = build_document(estimate_survey(data)).brief
    blocks = (block for top in brief for part in top.walk() for block in part.blocks)
    return [b.code for b in blocks if getattr(b, "severity", "note") != "note"]


def test_size_groups_strata_and_totals_above_add_up_to_the_one_total(read):
    species = species_json(read(lake()).with_totals_above([0, 14]))
    sizes, total = by_size(species), species["total"]
    assert {stratum["chosen"] for stratum in species["strata"]} == {"size_model"}
    assert "chapman" in species["strata"][0]["estimates"]
    strata = [stratum["estimates"]["size_model"] for stratum in species["strata"]]
    for parts in (sizes.values(), strata):
        assert sum(part["estimate"] for part in parts) == pytest.approx(total["estimate"])
    every, legal = (above["total"]["estimate"] for above in species["above"])
    assert every == pytest.approx(total["estimate"])
    assert legal == pytest.approx(sum(r["estimate"] for size, r in sizes.items() if size >= 14))
    # The groups err together, so the total's variance is more than the sum of theirs.
    assert total["se"] ** 2 > 1.5 * sum(result["se"] ** 2 for result in sizes.values())


def test_the_order_of_the_rows_changes_no_figure(read):
    header, *rows = lake(measured=30, recaptures_measured=False, deaths=0.05).splitlines(True)
    shuffled = random.Random(1).sample(rows, len(rows))
    for convention in ("modern", "manual"):
        one, other = (species_json(read(header + "".join(r), convention)) for r in (rows, shuffled))
        assert one == other


@pytest.mark.parametrize("convention", ["manual", "modern"])
def test_measured_recaptures_size_no_counted_unmarked_fish(read, convention):
    text = MEASURED + (
        "L,2024-05-01,marking,Bluegill,6.5,,t,20\nL,2024-05-01,marking,Bluegill,9.5,,t,20\n"
        "L,2024-05-15,recapture,Bluegill,,,,120\nL,2024-05-15,recapture,Bluegill,6.5,,,10\n"
        "L,2024-05-15,recapture,Bluegill,6.5,t,,4\nL,2024-05-15,recapture,Bluegill,9.5,t,,10\n"
    )
    strata = species_json(read(text, convention))["strata"]
    assert [stratum["ledger"][1]["unmarked"] for stratum in strata] == [130, 0]


@pytest.mark.parametrize("convention", ["manual", "modern"])
def test_a_size_group_knows_only_its_measured_fish_and_doubts_the_counted(read, convention):
    rows = [(1, "", 100), (1, 3.5, 40), (1, 9.5, 10), (2, 3.5, 40), (2, 9.5, 5), (3, 3.5, 13)]
    text = "site,section,date,species,pass,length (in),count\n" + "".join(
        f"C,A,2024-05-01,Brown trout,{n},{length},{fish}\n"
        for n, length, fish in [*rows, (3, 9.5, 1)]
    )
    species = species_json(read(text, convention))
    large = by_size(species)[9]
    # 100 counted fish, sized by 10 of 50: a deviation of √(100 × 0.2 × 0.8 × (1 + 100/50)) = 6.9.
    assert (large["minimum"], species["total"]["minimum"]) == (16, 209)
    assert large["se"] is None or large["se"] == pytest.approx(6.9, abs=0.4)
    assert large["upper"] - large["lower"] == pytest.approx(2 * 1.96 * 6.9, abs=2.5)


def test_one_large_fish_on_the_last_pass_leaves_the_total_an_upper_limit(read):
    data = read(passes((6, 120, 48, 19), (12, 1, 0, 0), (14, 0, 0, 1)))
    classic = replace(data, choices=Choices((MethodChoice(method="carle_strub"),)))
    for each in (data, classic):
        assert 189 < species_json(each)["total"]["upper"] < 230
        assert warnings(each) == []


@pytest.mark.parametrize(
    ("groups", "why", "flag"),
    [
        ([(6, 120, 48, 19)], "only one size group", None),
        ([(6, 20, 22, 25), (7, 9, 10, 9)], "do not decline", "no_depletion"),
        ([(5, 200, 60, 20), (6, 20, 90, 10)], "far from its curve", None),
    ],
)
def test_a_removal_that_the_model_cannot_bear_is_classic_and_says_why(read, groups, why, flag):
    species = species_json(read(passes(*groups)))
    assert {stratum["chosen"] for stratum in species["strata"]} == {"carle_strub"}
    assert why in species["strata"][0]["reason"]
    assert "size_model_not_chosen" in codes(species["total"], "note")
    assert not flag or flag in codes(species["total"], "invalid")


def test_no_recapture_and_no_convergence_fall_back(read, monkeypatch):
    text = MEASURED + "".join(
        f"L,2024-05-01,marking,Bluegill,{n},,t,9\nL,2024-05-15,recapture,Bluegill,{n},,,9\n"
        for n in (6.5, 9.5)
    )
    total = species_json(read(text))["total"]
    assert total["upper"] is None
    assert {"no_recaptures", "size_model_not_chosen"} <= set(codes(total))
    monkeypatch.setattr(choose, "fit_size_model", lambda samples: None)
    [stratum, *_] = species_json(read(lake()))["strata"]
    assert (stratum["chosen"], "did not converge" in stratum["reason"]) == ("chapman", True)


def test_marks_that_have_not_mixed_leave_only_two_sample_estimates(read):
    strata = species_json(read(lake(fresh=0.1)))["strata"]
    assert {stratum["chosen"] for stratum in strata} == {"chapman"}
    assert "not have mixed" in strata[0]["reason"]
    assert "size_model" in strata[0]["estimates"]


def test_added_strata_of_a_census_have_a_method_of_low_bias(read, monkeypatch):
    monkeypatch.setattr(choose, "fit_size_model", lambda samples: None)
    strata = species_json(read(lake(), design="multiple_census"))["strata"]
    assert {stratum["chosen"] for stratum in strata} == {"schnabel_chapman"}


def two_sizes(design="combination", **settings):
    """Each size has M = 400, C = 500 and R = 100, so Petersen gives 2,000 of each."""
    marking = [(size, "", "t", "released", 400) for size in (6, 9)]
    second = [(s, m, "", "released", n) for s in (6, 9) for m, n in (("", 400), ("t", 100))]
    occasions = ("marking", marking), ("recapture", second)
    return survey_data(design, *occasions, convention="modern", **settings)


@pytest.mark.parametrize("design", ["combination", "two_sample", "multiple_census"])
def test_a_flat_curve_on_two_samples_is_petersen(design):
    total = species_json(two_sizes(design))["total"]
    # Pooled: N = 800 × 1,000/200, with variance MC(M − R)(C − R)/R³.
    assert total["estimate"] == pytest.approx(4000, rel=0.002)
    assert total["se"] == pytest.approx((800 * 1000 * 600 * 800 / 200**3) ** 0.5, rel=0.02)


def test_lost_marks_lower_the_estimate_as_they_lower_m():
    data = two_sizes()
    lost = [f._replace(lift=None, marks="t", mark_given="", fate="lost") for f in data.fish[:2]]
    losses = [f._replace(number=100, date=data.days[1].date) for f in lost]
    # 600 marks are left, and 200 recaptured: p = 1/3, so 800 unmarked stand for 2,400.
    total = species_json(replace(data, fish=data.fish + losses))["total"]
    assert total["estimate"] == pytest.approx(800 + 2400, rel=0.002)


def test_sexes_that_are_caught_unequally_each_get_their_own_chance():
    data = two_sizes(split_by_sex=True)
    fish = [
        row._replace(
            group=row.group._replace(sex=sex), number=row.number // (fewer if row.marks else 1)
        )
        for row in data.fish
        for sex, fewer in (("F", 4), ("M", 1))
    ]
    data = replace(data, fish=fish, groups=list({row.group for row in fish}))
    sizes = {"F": 0, "M": 0}
    for stratum in species_json(data)["strata"]:
        sizes[stratum["sex"]] += stratum["estimates"][stratum["chosen"]]["estimate"]
    assert sizes == pytest.approx({"F": 800 * 850 / 50, "M": 4000}, rel=0.06)


def test_a_left_out_pass_adds_its_fish_and_a_left_out_day_its_marks(read):
    def without(data, index):
        lifts = {lift: replace(lift, uuid=number) for number, lift in enumerate(data.lifts)}
        fish = [row._replace(lift=lifts[row.lift]) for row in data.fish]
        choices = Choices((LeftOutChoice(target=str(index), note="Torn"),))
        return species_json(replace(data, lifts=[*lifts.values()], fish=fish, choices=choices))

    # Passes 2 and 3 give 2 × 400²/200 = 1,600, after 2 × 100 were taken.
    removal = without(read(passes((6, 100, 400, 200), (9, 100, 400, 200))), 0)
    assert removal["total"]["estimate"] == pytest.approx(1800, rel=0.005)
    assert without(two_sizes("multiple_census"), 0)["total"]["estimate"] == pytest.approx(
        4000, rel=0.002
    )


def test_the_biologist_can_choose_a_classic_method_for_one_stratum():
    choice = MethodChoice(species="Trout", method="petersen", smallest=9, largest=9, note="Old")
    species = species_json(two_sizes(choices=Choices((choice,))))
    assert [stratum["chosen"] for stratum in species["strata"]] == ["size_model", "petersen"]
    assert by_size(species)[9]["estimate"] == 2000
    assert species["total"]["estimate"] == pytest.approx(4000, rel=0.002)


def test_a_total_that_rests_on_sizes_never_marked_is_warned_of():
    data = two_sizes()
    small = [f._replace(group=f.group._replace(size=3), mark_given="") for f in data.fish[:3:2]]
    data = replace(data, fish=data.fish + small, groups=[*data.groups, small[0].group])
    assert "sizes_beyond_evidence" in warnings(data)


def test_a_manual_report_has_the_modern_total_in_every_format(read):
    text = simulate(np.random.default_rng(2), replace(STREAM, fish=3000, p=0.4))[0]
    modern = species_json(read(text))
    assert modern["modern_total"] is None
    reports, size = [estimate_survey(read(text, "manual"))], modern["total"]["estimate"]
    files = {name: write_reports(reports, name, Printing()) for name in FORMATS}
    [species] = json.loads(files["json"])["surveys"][0]["species"]
    assert species["modern_total"] == modern["total"]
    *_, total = csv.DictReader(io.StringIO(files["csv"].decode()))
    assert float(total["modern_estimate"]) == size
    assert f"modern convention: {whole(size)}" in files["table"].decode()
    assert whole(size) in pdf_text(files["pdf"])
    cells = [cell for rows in sheets(files["xlsx"]).values() for row in rows for cell in row]
    assert pytest.approx(size) in cells
    assert pdf_text(files["pdf"]).count("cannot show") == 1
    assert whole(species["total"]["estimate"] / 0.81) in files["table"].decode()


@pytest.mark.parametrize("convention", ["manual", "modern"])
def test_a_removal_is_warned_of_once_and_only_with_enough_fish(read, convention):
    assert warnings(read(passes((5, 120, 48, 19), (9, 1, 3, 0), (12, 2, 0, 0)), convention)) == []
    assert "unequal_catchability" not in warnings(read(passes((9, 1, 3, 0)), convention))
    wary = [(size, 300, 60, 50) for size in (5, 6, 7)]
    assert warnings(read(passes(*wary), convention)) == ["removal_fit"]
    large = species_json(read(passes(*[(size, 500, 200, 80) for size in (5, 6, 7)]), convention))
    assert codes(large["total"]).count("large_population") == 1


def test_a_manual_census_is_not_warned_of_for_each_stratums_own_limits(read):
    reports = [estimate_survey(read(lake(seed), "manual")) for seed in range(6)]
    flags = [f for r in reports for s in r.species[0].strata for f in s.result.flags]
    assert {flag.severity for flag in flags if flag.code == "unbounded"} == {"note"}
    assert "unbounded_stratum" not in [code for r in reports for code in warnings(r.source)]


def test_a_made_up_date_raises_no_warning(read):
    text = "site,year,species,marked,caught,recaptured\nLong Lake,2020,Walleye,200,300,40\n"
    data = read(text, "manual")
    assert warnings(data) == []
    assert warnings(replace(data, notes="")) == ["short_rest"]


def test_above_takes_sizes_on_the_command_line(tmp_path, capsys):
    (path := tmp_path / "catch.csv").write_text(passes((6, 120, 60, 30), (9, 40, 0, 0)))
    call_command("estimate", str(path), "--above", "9", "--above", "6,0", "--format", "json")
    [species] = json.loads(capsys.readouterr().out)["surveys"][0]["species"]
    assert [(a["size"], a["total"]["minimum"]) for a in species["above"]] == [(6, 250), (9, 40)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["Lake, selective, 50 measured a lift", "Stream, p = 0.5, selective, 50 measured a pass"],
)
def test_limits_hold_with_counted_fish(name):
    """The bounds allow for the chance in so few surveys."""
    figures = whole_surveys.measure(SOUND[name], 120)
    for key in ("total", "legal fish", "biomass", "size groups"):
        assert np.mean(figures[key]) >= 0.88, key
    assert np.mean(figures["warned"]) <= 0.15
