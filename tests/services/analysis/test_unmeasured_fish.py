"""Worked by hand from the rules in docs/biologists/statistics/catches-to-estimates.md."""

import datetime as dt
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.unmeasured_fish import apportion, split_in_proportion
from surveys.services.progress.board import build_board
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.survey_data.choices import (
    AboveChoice,
    ApportionChoice,
    Choices,
    PoolingChoice,
)
from surveys.services.survey_data.types import Day, Lift
from tests.builders import survey_data


def measured(design, *occasions):
    """Every fish that has a size was measured."""
    data = survey_data(design, *occasions)
    fish = [row._replace(length=row.group.size and row.group.size + 0.5) for row in data.fish]
    return replace(data, fish=fish)


def fish(size, count, marks="", given="", fate="released"):
    return (size, marks, given, fate, count)


def by_size(data, lift=0, **kind):
    sizes = Counter()
    for row in apportion(data).data.fish:
        if row.lift is data.lifts[lift] and all(getattr(row, k) == v for k, v in kind.items()):
            sizes[row.group.size] += row.number
    return sizes


@pytest.mark.parametrize(
    ("number", "weights", "shares"),
    [
        (100, {5: 10, 6: 30, 7: 10}, {5: 20, 6: 60, 7: 20}),
        (7, {5: 10, 6: 25, 7: 15}, {5: 1, 6: 4, 7: 2}),
        (1, {7: 3, 5: 3}, {5: 1}),
    ],
)
def test_whole_fish_go_by_largest_remainder_and_ties_to_the_smaller_size(number, weights, shares):
    assert split_in_proportion(number, weights) == shares


@given(st.integers(0, 10**7), st.dictionaries(st.integers(0, 30), st.integers(1, 99), min_size=1))
def test_no_fish_is_gained_or_lost_and_each_share_is_within_one(number, weights):
    shares, total = split_in_proportion(number, weights), sum(weights.values())
    assert sum(shares.values()) == number
    assert all(abs(shares.get(size, 0) - number * w / total) < 1 for size, w in weights.items())


def test_a_lift_goes_by_its_own_fish_and_borrows_only_if_it_has_none():
    passes = [fish(5, 30), fish(None, 10)], [fish(6, 10), fish(None, 4)], [fish(None, 8)]
    data = measured("removal", *enumerate(passes, 1))
    assert [by_size(data, lift) for lift in range(3)] == [{5: 40}, {6: 14}, {5: 6, 6: 2}]
    report = estimate_survey(data)
    [flag] = report.flags
    assert (flag.code, flag.severity) == ("apportioned", "warning")
    assert "22 fish" in flag.message
    assert "8 of them" in flag.message
    assert "10 of the lift apportioned" in build_sheet(report, "Trout").tables[0].rows[0].notes
    assert None not in [row.group.size for row in build_board(report).species[0].groups]


@pytest.mark.parametrize(
    ("date", "gear", "sizes"),
    [
        pytest.param(1, "Fyke", {5: 12}, id="the same gear on the same day"),
        pytest.param(3, "Fyke", {5: 3, 6: 9}, id="else the same gear on any day"),
        pytest.param(1, "Seine", {5: 2, 6: 6, 7: 4}, id="else every lift"),
    ],
)
def test_a_lift_with_no_measured_fish_borrows_from_the_nearest(date, gear, sizes):
    rows = fish(None, 12), fish(5, 10), fish(6, 30), fish(7, 20)
    data = measured("catch_only", *(("", [row]) for row in rows))
    days = {number: Day(dt.date(2020, 5, number)) for number in (1, 2, 3)}
    lifts = [Lift(days[n], name) for n, name in ((date, gear), (1, "Fyke"), (2, "Fyke"), (1, "ES"))]
    caught = [
        row._replace(lift=lift, date=lift.day.date)
        for row, lift in zip(data.fish, lifts, strict=True)
    ]
    assert by_size(replace(data, days=list(days.values()), lifts=lifts, fish=caught)) == sizes


def test_a_species_that_nobody_measured_stays_unsized():
    data = survey_data("catch_only", ("", [fish(5, 3), fish(None, 8)]))
    assert apportion(data).data is data


def tallied(*recapture):
    """Size groups and no lengths."""
    marking = ("marking", [fish(6, 50, given="t")])
    return estimate_survey(survey_data("two_sample", marking, ("recapture", recapture))).species[0]


def test_a_loss_without_a_size_leaves_the_marks_of_the_size_groups():
    lost, fry = fish(None, 10, "t", fate="lost"), fish(None, 7)
    sized, unsized = tallied(lost, fry, fish(6, 30), fish(6, 10, "t")).strata
    assert sized.result.estimate == pytest.approx(41 * 41 / 11)
    assert (unsized.ledger.total.caught, unsized.ledger.conflicts) == (7, [])


def test_recaptures_without_a_size_count_against_the_marks_of_the_size_groups():
    species = tallied(fish(6, 20), fish(6, 5, "t"), fish(None, 10), fish(None, 5, "t"))
    assert species.total.estimate == pytest.approx(51 * 41 / 11)


def test_fish_marked_without_a_size_can_be_recaptured_with_one():
    marking = [fish(6, 20, given="t"), fish(None, 79, given="t")]
    recapture = [fish(6, 9, "t"), fish(None, 40)]
    data = survey_data("two_sample", ("marking", marking), ("recapture", recapture))
    assert estimate_survey(data).species[0].total.estimate == pytest.approx(100 * 50 / 10)


def test_apportioned_recaptures_make_no_size_group_stand_alone():
    marking = [fish(5, 50, given="t"), fish(6, 49, given="t")]
    recapture = [fish(5, 25), fish(6, 25), fish(None, 19, "t")]
    report = estimate_survey(measured("two_sample", ("marking", marking), ("recapture", recapture)))
    [stratum] = report.species[0].strata
    assert stratum.result.estimate == pytest.approx(100 * 70 / 20)
    rows = build_board(report).species[0].groups
    assert [(row.recaptures, row.apportioned) for row in rows] == [(0, 10), (0, 9)]


def test_a_recapture_of_a_size_that_the_marking_sample_missed_is_no_conflict():
    marking = [fish(5, 9, given="t"), fish(None, 90, given="t")]
    recapture = [fish(5, 5, "t"), fish(5, 40), fish(9, 4, "t")]
    report = estimate_survey(measured("two_sample", ("marking", marking), ("recapture", recapture)))
    assert report.species[0].total.estimate == pytest.approx(100 * 50 / 10)
    assert build_sheet(report, "Trout").conflicts == []


def test_a_real_conflict_is_still_shown():
    days = [fish(5, 1, given="t"), fish(None, 1, given="t")], [fish(5, 6, "t")]
    report = estimate_survey(measured("multiple_census", *(("", day) for day in days)))
    assert len(build_sheet(report, "Trout").conflicts) == 1


def shared_pool(*choices):
    """One pool. The net counts 280 and finds 2 large in 20; the boat finds 16 large in 20."""
    net = [fish(4, 18, given="t"), fish(6, 2, given="t"), fish(None, 280, given="t")]
    boat = [fish(4, 4), fish(6, 16), fish(4, 5, "t"), fish(6, 1, "t")]
    data = measured("multiple_census", (None, net), (None, boat))
    for lift, gear in zip(data.lifts, ("Net", "Boat"), strict=True):
        object.__setattr__(lift, "gear", gear)
    choices = Choices((AboveChoice(species="Trout", size=6), *choices))
    return estimate_survey(replace(data, choices=choices)).species[0]


@pytest.mark.parametrize(
    ("gear", "share"), [(None, (2 + 28 + 16) / 320), ("Net", 2 / 20), ("Boat", 16 / 20)]
)
def test_a_pool_is_shared_by_the_counted_fish_too(gear, share):
    species = shared_pool(*([ApportionChoice(species="Trout", gear=gear)] if gear else []))
    # 300 marks, and 6 recaptures in 26 fish.
    large = 300 * 26 / 6 * share
    assert species.above[0].result.estimate == pytest.approx(large)
    assert [each.result.estimate for each in species.by_size()] == pytest.approx(
        [1300 - large, large]
    )


def test_counted_fish_make_a_pools_share_no_surer_than_its_measured_ones():
    """Two passes take nearly every fish, so the doubt is that of 50 large in 100 measured."""
    first = [fish(4, 50), fish(6, 50), fish(None, 9900)]
    data = measured("removal", (1, first), (2, [fish(4, 1), fish(6, 1)]))
    choices = PoolingChoice(species="Trout", cuts=[]), AboveChoice(species="Trout", size=6)
    [above] = estimate_survey(replace(data, choices=Choices(choices))).species[0].above
    assert above.result.se == pytest.approx(10_000 * 0.05, rel=0.02)
    # Wilson's limits for 50 of 100.
    assert (above.result.lower, above.result.upper) == pytest.approx((4038, 5962), rel=0.01)
