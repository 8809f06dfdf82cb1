"""The pike of Buckhorn Marsh (New York Power Authority 2004, Table C-1), with made-up lengths.

The expected figures are those of the R package secr 5.4.1.
"""

from dataclasses import replace

import pytest

from estimators import METHODS
from surveys.exchange.reports.text import report_text
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.tag_models import fit_tag_models
from surveys.services.report import build_document, report_json
from surveys.services.survey_data.types import Fish, Group
from tests.builders import survey_data

PIKE = METHODS["m0"].example.inputs


def tagged_census(design="multiple_census"):
    data = survey_data(design, *[("", [])] * 4, marks=[])
    histories = [h for h, n in zip(*PIKE.values(), strict=True) for _ in range(n)]
    fish = [
        Fish(lift, lift.day.date, Group("Pike", 20 + n % 5), length=20.5 + n % 5, tag=f"T{n}")
        for n, history in enumerate(histories)
        for lift, code in zip(data.lifts, history, strict=True)
        if code == "1"
    ]
    return replace(data, fish=fish, groups=sorted({row.group for row in fish}))


def with_fish(data, **row):
    lift = data.lifts[0]
    return replace(data, fish=[*data.fish, Fish(lift, lift.day.date, Group("Pike", 20), **row)])


def test_the_models_stand_beside_the_estimate_in_the_json_the_document_and_the_text():
    report = estimate_survey(tagged_census())
    [species] = report_json(report)["species"]
    models = species["tag_models"]
    assert models["estimates"]["mt"]["estimate"] == pytest.approx(136.196, rel=1e-3)
    assert models["estimates"]["huggins"]["estimate"] > 57
    assert list(models["aic_above_best"]) == ["m0", "mt", "mb"]
    assert min(models["aic_above_best"].values()) == 0
    assert all(stratum["chosen"] not in models["estimates"] for stratum in species["strata"])
    blocks = (b for s in build_document(report).sections for part in s.walk() for b in part.blocks)
    [table] = [block for block in blocks if getattr(block, "key", "") == "tag-models"]
    assert [round(row["estimate"]) for row in table.records()[:6]] == [143, 136, 63, 153, 119, 201]
    assert "Chao (Mh) 153 (" in " ".join(report_text(report).split())


def test_a_fish_that_died_is_added_after_the_fit():
    data = with_fish(tagged_census(), tag="X", fate="dead")
    result = fit_tag_models(estimate_survey(data))["Pike"].results["m0"]
    assert (result.estimate, result.minimum) == pytest.approx((143.922, 58), rel=1e-4)


def test_there_are_none_with_an_untagged_fish_or_for_an_open_population():
    assert fit_tag_models(estimate_survey(with_fish(tagged_census()))) == {}
    assert fit_tag_models(estimate_survey(tagged_census("jolly_seber"))) == {}


def test_a_fish_of_no_size_takes_away_only_huggins():
    data = tagged_census()
    unsized = data.fish[0]._replace(group=Group("Pike", None), length=None)
    data = replace(data, fish=[unsized, *data.fish[1:]], groups=[*data.groups, unsized.group])
    results = fit_tag_models(estimate_survey(data))["Pike"].results
    assert "huggins" not in results
    assert results["m0"].estimate == pytest.approx(142.922, rel=1e-4)
