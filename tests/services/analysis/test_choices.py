"""Each choice against a calculation by hand. Jewett Lake is Schneider 1998, Example 8.1."""

from dataclasses import replace
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from surveys.models import GearLift, Status, Survey
from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict
from surveys.services.entry import days_and_lifts
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.setup import save_choices
from surveys.services.setup.survey import update_survey
from surveys.services.survey_data.choices import (
    AboveChoice,
    ApportionChoice,
    Choices,
    GearChoice,
    LeftOutChoice,
    MethodChoice,
    PoolingChoice,
)
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import MarkPlan
from tests.builders import survey_data


def stored(survey, *decisions):
    for decision in decisions:
        save_choices.save_choice(user=None, survey=survey, decision=decision)
    return estimate_survey(load_survey(survey))


def chosen(data, *decisions):
    return estimate_survey(replace(data, choices=Choices(decisions)))


def first(report):
    return report.species[0].strata[0]


def codes(flagged):
    return {flag.code for flag in flagged.flags}


def ricker(m, c, r):
    return pytest.approx((m + 1) * (c + 1) / (r + 1))


def with_lifts(data, *changes):
    lifts = {x: replace(x, **change) for x, change in zip(data.lifts, changes, strict=True)}
    fish = [row._replace(lift=lifts[row.lift]) for row in data.fish]
    return replace(data, lifts=list(lifts.values()), fish=fish)


def three_sizes():
    """Size: marked by net; unmarked and recaptured by boat."""
    counts = {5: (50, 60, 5), 6: (30, 30, 6), 7: (20, 10, 4)}
    marking = [(size, "", "t", "released", m) for size, (m, _, _) in counts.items()]
    recapture = [(size, "", "", "released", u) for size, (_, u, _) in counts.items()]
    recapture += [(size, "t", "", "released", r) for size, (_, _, r) in counts.items()]
    data = survey_data("two_sample", ("marking", marking), ("recapture", recapture))
    return with_lifts(data, {"gear": "Net"}, {"gear": "Boat"})


ONE_POOL = PoolingChoice(species="Trout", cuts=[])
POOLED = 101 * 116 / 16


def test_a_stratums_own_method_comes_before_the_surveys(jewett):
    report = stored(jewett, MethodChoice(method="petersen", note="As in 1990"))
    assert first(report).result.estimate == pytest.approx(196 * 90 / 9)
    own = MethodChoice(species="Bluegill", smallest=6, largest=6, method="bailey", note="Repeats")
    report = stored(jewett, own)
    assert report.species[0].total.estimate == pytest.approx(196 * 91 / 10)
    [stratum] = report_as_dict(report)["species"][0]["strata"]
    assert (stratum["chosen"], stratum["overruled"]) == ("bailey", "ricker")
    assert "Repeats" in stratum["reason"]


def test_redrawn_pools_take_in_a_size_group_that_appears_later():
    drawn = PoolingChoice(species="Trout", cuts=[6], sizes=[5, 6])
    report = chosen(three_sizes(), drawn)
    estimates = [stratum.result.estimate for stratum in report.species[0].strata]
    assert estimates == [ricker(50, 65, 5), ricker(50, 50, 10)]
    assert codes(report) == {"new_size_group"}


def test_a_pool_is_apportioned_by_the_unmarked_catch_of_the_chosen_gear():
    stratum = first(chosen(three_sizes(), ONE_POOL, ApportionChoice(species="Trout", gear="boat")))
    results = [share.result for share in stratum.shares]
    assert [r.estimate for r in results] == pytest.approx([POOLED * p for p in (0.6, 0.3, 0.1)])
    # Goodman's variance of a product, with the finite-population term in the share's.
    variance, of_share = POOLED**2 * 100 / (116 * 17), 0.6 * 0.4 / 100 * (1 - 100 / POOLED)
    assert results[0].se ** 2 == pytest.approx(0.36 * variance + (POOLED**2 + variance) * of_share)
    assert results[0].lower < 0.6 * stratum.result.lower
    assert results[0].upper > 0.6 * stratum.result.upper


@pytest.mark.parametrize(
    ("pools", "size", "expected", "flags"),
    [
        ([], 6, 31 * 37 / 7 + 21 * 15 / 5, set()),
        ([ONE_POOL], 6, POOLED * 90 / 200, {"size_cuts_stratum"}),
        ([ONE_POOL], 6.5, POOLED * 60 / 200, {"size_cuts_stratum", "size_cuts_group"}),
        ([], 9, None, {"no_catch"}),
    ],
)
def test_the_total_above_a_size(pools, size, expected, flags):
    [above] = (
        chosen(three_sizes(), *pools, AboveChoice(species="Trout", size=size)).species[0].above
    )
    assert above.result.estimate == pytest.approx(expected)
    assert codes(above.result) == flags


def test_measured_fish_decide_the_share_of_a_size_group_that_the_limit_cuts():
    data = three_sizes()
    fish = [
        row._replace(length=7.9 if row.lift.gear == "Boat" else 7.1) if row.group.size == 7 else row
        for row in data.fish
    ]
    [above] = (
        chosen(replace(data, fish=fish), AboveChoice(species="Trout", size=7.5)).species[0].above
    )
    assert above.result.estimate == pytest.approx(63 * 10 / 30)


def test_each_sex_is_estimated_apart():
    data = three_sizes()
    fish = [
        r._replace(group=r.group._replace(size=5, sex="MF"[r.group.size > 5])) for r in data.fish
    ]
    report = estimate_survey(replace(data, fish=fish, groups=[], split_by_sex=True))
    found = {stratum.label: stratum.result.estimate for stratum in report.species[0].strata}
    assert found == {"5 in, female": ricker(50, 50, 10), "5 in, male": ricker(50, 65, 5)}


def test_a_day_that_is_left_out_still_releases_its_marks_and_kills_its_dead(jewett):
    day = jewett.days.first()
    report = stored(jewett, LeftOutChoice(target=str(day.uuid), label="21 Sep", note="Storm"))
    assert [e.marked for e in first(report).ledger.entries] == [106, 162, 196, 246]
    assert first(report).ledger.entries[0].removed == 1
    rows = build_sheet(report, "Bluegill").tables[0].rows
    assert [row.notes[0] for row in rows if row.kind == "left-out"] == ["Left out: Storm"] * 3


def test_marks_of_a_recapture_day_that_is_left_out_do_not_swell_m(jewett):
    day = jewett.days.filter(period="recapture").first()
    report = stored(jewett, LeftOutChoice(target=str(day.uuid), note="Storm"))
    assert first(report).estimates.by_method["ricker"].estimate == ricker(196, 31 + 3, 3)


def test_a_lift_that_is_left_out_leaves_the_rest_of_its_day(jewett):
    lift = GearLift.objects.get(day__date="1998-10-07", gear__name="RTN")
    report = stored(jewett, LeftOutChoice(target=str(lift.uuid), note="Torn net"))
    assert first(report).result.estimate == ricker(196, 90 - 22, 9 - 2)


@pytest.mark.parametrize(
    ("catches", "left_out", "expected"),
    [
        ((30, 100, 50), 0, 30 + 100**2 / 50),
        ((100, 60, 5), 2, 100**2 / 40),
        ((100, 7, 60, 30), 1, 107 + 60**2 / 30),
        ((100, 10, 40), 1, None),
        ((100, 10, 90), 2, 200),
    ],
)
def test_a_removal_uses_an_unbroken_run_of_passes_and_adds_the_fish_taken_before(
    catches, left_out, expected
):
    passes = [(n, [(5, "", "", "dead", count)]) for n, count in enumerate(catches, 1)]
    data = with_lifts(survey_data("removal", *passes), *({"uuid": uuid4()} for _ in catches))
    result = first(chosen(data, LeftOutChoice(target=str(data.lifts[left_out].uuid)))).result
    assert (result.estimate, result.minimum) == (pytest.approx(expected), sum(catches))


def test_recapture_by_one_gear_keeps_the_marks_that_cannot_be_told_apart(jewett):
    report = stored(jewett, GearChoice(marking="RTN", recapture="ES"))
    assert first(report).result.estimate == ricker(196, 36 + 9, 4 + 2)
    assert "marks_of_other_gear" in codes(report)


def test_the_marks_of_another_gear_count_as_none_where_their_code_differs():
    recapture = [(5, marks, "", "dead", n) for marks, n in (("", 70), ("n", 9), ("e", 20))]
    data = survey_data(
        "two_sample",
        ("marking", [(5, "", "n", "released", 99)]),
        ("marking", [(5, "", "e", "released", 50)]),
        ("recapture", recapture),
        marks=[MarkPlan("n"), MarkPlan("e")],
    )
    data = with_lifts(data, {"gear": "Net"}, {"gear": "Boat"}, {"gear": "Boat"})
    report = chosen(data, GearChoice(marking="Net", recapture="Boat"))
    assert first(report).result.estimate == ricker(99, 99, 9)


@pytest.mark.parametrize(
    "decision",
    [
        MethodChoice(method="zippin"),
        MethodChoice(species="Trout", smallest=5, largest=6, method="bailey"),
        GearChoice(recapture="Seine"),
        ApportionChoice(species="Trout", gear="Seine"),
        PoolingChoice(species="Trout", sex="F", cuts=[6]),
        AboveChoice(species="Pike", size=6),
        LeftOutChoice(target="gone", label="a lift"),
    ],
)
def test_a_stale_choice_changes_no_figure_and_is_named(decision):
    report = chosen(three_sizes(), decision)
    assert report.species[0].total == estimate_survey(three_sizes()).species[0].total
    assert codes(report) == {"stale_choice"}
    assert report_as_dict(report)["choices"][0]["followed"] is False


def test_a_choice_has_history_and_outlives_its_lift(jewett, biologist):
    lift = GearLift.objects.last()
    decision = LeftOutChoice(target=str(lift.uuid), label="the last lift", note="Torn")
    row = save_choices.save_choice(user=biologist, survey=jewett, decision=decision)
    change = jewett.changes.first()
    assert (change.user, change.reason) == (biologist, "Torn")
    days_and_lifts.delete_lift(user=None, lift=lift)
    assert "stale_choice" in codes(stored(jewett))
    save_choices.withdraw_choice(user=biologist, survey=jewett, uuid=row.uuid)
    assert "stale_choice" not in codes(stored(jewett))


def test_the_crew_makes_no_choices_and_loses_the_convention_at_submission(jewett, crew, biologist):
    with pytest.raises(PermissionDenied):
        save_choices.save_choice(user=crew, survey=jewett, decision=GearChoice(recapture="ES"))
    update_survey(user=crew, survey=jewett, convention="modern")
    Survey.objects.update(status=Status.SUBMITTED)
    with pytest.raises(ValidationError, match="only a biologist"):
        update_survey(user=crew, survey=jewett, convention="manual")
    save_choices.set_analysis(user=biologist, survey=jewett, level=0.8)
    result = first(stored(jewett)).result
    assert (result.estimate, result.level) == (pytest.approx(197 * 91 / 10 - 1), 0.8)


def test_the_page_asks_why_and_saves_nothing_once_the_survey_is_approved(jewett, biologist, client):
    client.force_login(biologist)
    url = reverse("review", args=[jewett.uuid])
    sent = {"form": "stratum 6 in", "method": "schnabel"}
    assert "Say why" in client.post(url, sent).text
    sent["note"] = "Slow mixing"
    assert "Nothing was saved" in client.post(url + "?species=Pike", sent).text
    assert not jewett.choices.exists()
    assert "Overruled" in client.post(url, sent, follow=True).text
    Survey.objects.update(status=Status.APPROVED)
    assert "Nothing was saved" in client.post(url, sent | {"method": "bailey"}).text
    client.post(reverse("withdraw-choice", args=[jewett.uuid, jewett.choices.get().uuid]))
    assert jewett.choices.get().value["method"] == "schnabel"
