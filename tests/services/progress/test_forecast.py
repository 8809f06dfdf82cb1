import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import forecast_calibration as calibration
from surveys.models import Design
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.forecast import board_as_dict, build_board
from surveys.services.survey_data.load import load_survey
from tests.builders import survey_data


def day(unmarked, recaptured=0, given="t", period=""):
    return period, [(6, "", given, "released", unmarked), (6, "t", "", "released", recaptured)]


def passes(*catches):
    return [(n, [(6, "", "", "released", catch)]) for n, catch in enumerate(catches, 1)]


def board(design, *occasions, precision=0.25, **settings):
    return build_board(estimate_survey(survey_data(design, *occasions, **settings)), precision)


def only_group(*args, **settings):
    return board(*args, **settings).species[0].groups[0]


def test_twenty_recaptures_a_day_make_two_hundred_more_in_about_ten_days():
    days = day(200), *[day(180, 20, given="")] * 10
    low, likely, high = only_group("multiple_census", *days, recapture_target=400).target.span
    assert low < likely < high
    assert likely in (10, 11)


def test_marking_that_goes_on_shortens_the_wait():
    going_on = only_group("multiple_census", day(200), day(50, 2), recapture_target=30)
    stopped = only_group("multiple_census", day(200), day(50, 2, given=""), recapture_target=30)
    assert going_on.target.likely < stopped.target.likely


def test_a_finer_precision_takes_longer():
    days = day(100), day(95, 5), day(90, 10)
    waits = [only_group("multiple_census", *days, precision=p).precision for p in (0.5, 0.25, 0.1)]
    assert waits[0].likely < waits[1].likely < waits[2].likely


def test_limits_that_are_narrow_by_luck_do_not_reach_the_precision():
    group = only_group("multiple_census", day(100), day(95, 5), day(90, 10))
    result = group.progress.stratum.result
    assert result.upper - result.lower < result.estimate / 2
    assert not group.precision.reached


def test_one_day_of_marking_gives_no_number_of_days():
    found = board("multiple_census", day(100))
    assert (found.summary.verdict, found.species[0].groups[0].target) == ("Keep fishing", None)


def test_with_no_recaptures_the_range_is_open_ended():
    group = only_group("multiple_census", day(20), day(20, given=""))
    assert "over 30" in dict(group.lines)["4 recaptures"]


def test_three_marked_fish_can_never_give_a_second_sample_four_recaptures():
    found = board("two_sample", day(3, period="marking"), day(9, 2, "b", "recapture"))
    assert found.summary.headline == (
        "More effort needed: to reach 4 recaptures, unlikely within 30 days."
    )


def test_jewett_lake_has_its_recaptures_and_the_large_traps_catch_most(jewett):
    found = json.loads(json.dumps(board_as_dict(estimate_survey(load_survey(jewett)))))
    assert found["headline"].startswith("Target met")
    assert "no more fish marked" in found["basis"]
    [group] = found["species"][0]["groups"]
    assert (group["size"], group["estimate"]) == (6, "1,793 (990 to 3,585)")
    assert group["forecast"][0] == "4 recaptures: reached."
    assert group["forecast"][1] != "±25%: reached."
    # 143 fish in 5 days, against 116 by electrofishing and 40 in the small traps.
    assert group["forecast"][2] == "Best gear: RTN (29 per day)."


def test_gear_with_one_unit_of_effort_is_compared_per_unit():
    data = survey_data("catch_only", day(30, given=""), day(20, given=""))
    gear = zip(data.lifts, ("Trap", "Fyke"), (6, 2), strict=True)
    lifts = {old: replace(old, gear=name, effort=n, effort_unit="nets") for old, name, n in gear}
    fish = [row._replace(lift=lifts[row.lift]) for row in data.fish]
    found = build_board(estimate_survey(replace(data, lifts=list(lifts.values()), fish=fish)))
    assert found.species[0].groups[0].best_gear == "Fyke (10 per net)"


@pytest.mark.parametrize(
    ("catches", "verdict"),
    [
        ((60,), "Make another pass"),
        ((60, 36), "Another pass is worth making"),
        ((200, 40), "No more passes needed"),
        # 2,000 fish at p = 0.2. The manual's limits, 1,284 to 1,522, look precise and miss it.
        ((400, 320, 256), "Another pass is worth making"),
        ((100, 98, 101), "Another pass is unlikely to help"),
    ],
)
def test_a_removal_is_told_whether_to_make_another_pass(catches, verdict):
    assert board("removal", *passes(*catches)).summary.verdict == verdict


def test_catches_that_halve_are_expected_to_halve_again():
    low, likely, high = only_group("removal", *passes(800, 400, 200)).next_catch
    assert low < 95 <= likely <= 105 < high


@pytest.mark.filterwarnings("error")
@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(Design.values),
    st.lists(st.tuples(*[st.sampled_from([0, 1, 7, 10**6])] * 2), max_size=4),
)
def test_any_counts_give_a_board_of_plain_data(design, counts):
    kinds = range(1, 5) if design == "removal" else ("marking", "marking", "recapture", "recapture")
    days = [day(*pair, period=kind) for pair, kind in zip(counts, kinds, strict=False)]
    text = json.dumps(board_as_dict(estimate_survey(survey_data(design, *days))), allow_nan=False)
    assert "nan" not in text


def test_the_range_holds_the_true_wait_about_eight_times_in_ten():
    for pairs in calibration.trials(calibration.LAKES[0], surveys=80, seed=2):
        assert 0.72 <= calibration.held(pairs) <= 0.96


def test_a_removal_that_is_near_its_goal_is_seldom_told_to_stop():
    _, pairs = calibration.trials(calibration.STREAMS[2], surveys=60, seed=2)
    assert calibration.advice(pairs)[1] <= 0.1


def test_a_crew_that_only_counted_its_recaptures_is_not_told_to_add_gear():
    marking = [(5, "", "t", "released", 50), (6, "", "t", "released", 16)]
    caught = [(5, "", "", "released", 9), (6, "", "", "released", 4)]
    recapture = [*caught, (None, "t", "b", "released", 64)]
    # Only 2 of the 66 marked fish are still to be seen, so no group can get 4 with a size.
    summary = board("two_sample", ("marking", marking), ("recapture", recapture)).summary
    assert summary.verdict == "Enough for a pooled estimate"
    assert "64 recaptures without a size" in summary.reason
