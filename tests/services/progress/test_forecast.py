import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import forecast_calibration as calibration
from surveys.models import Design
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.board import board_as_dict, build_board
from surveys.services.survey_data.load import load_survey
from tests.builders import survey_data


def day(unmarked, recaptured=0, given="t", period=""):
    return period, [(6, "", given, "released", unmarked), (6, "t", "", "released", recaptured)]


def passes(*catches):
    return [(n, [(6, "", "", "released", catch)]) for n, catch in enumerate(catches, 1)]


def board(design, *occasions, precision=0.25, **settings):
    return build_board(estimate_survey(survey_data(design, *occasions, **settings)), precision)


def forecast(*args, **settings):
    return board(*args, **settings).species[0].forecast


def test_twenty_recaptures_a_day_make_two_hundred_more_in_about_ten_days():
    days = day(200), *[day(180, 20, given="")] * 10
    low, likely, high, _ = forecast("multiple_census", *days, recapture_target=400).target
    assert low < likely < high
    assert likely in (10, 11)


def test_marking_that_goes_on_shortens_the_wait():
    going_on = forecast("multiple_census", day(200), day(50, 2), recapture_target=60)
    stopped = forecast("multiple_census", day(200), day(50, 2, given=""), recapture_target=60)
    assert going_on.target.likely < stopped.target.likely


def test_a_finer_precision_takes_longer():
    days = day(100), day(95, 5), day(90, 10)
    waits = [forecast("multiple_census", *days, precision=p).precision for p in (0.5, 0.25, 0.1)]
    assert waits[0].likely < waits[1].likely < waits[2].likely


def test_limits_that_are_narrow_by_luck_send_nobody_home():
    found = board("multiple_census", day(100), day(95, 5), day(90, 10))
    total = found.species[0].species.total
    assert total.upper - total.lower < total.estimate / 2
    assert found.verdict.words == "Keep fishing"


def test_one_day_of_marking_gives_no_number_of_days():
    assert forecast("multiple_census", day(100)).precision is None


def test_three_marked_fish_can_never_give_a_second_sample_four_recaptures():
    found = forecast("two_sample", day(3, period="marking"), day(9, 2, "b", "recapture"))
    assert found.target == (None, None, None, 30)


def test_the_large_traps_catch_most_in_jewett_lake(jewett):
    found = json.loads(json.dumps(board_as_dict(estimate_survey(load_survey(jewett)))))
    [group] = found["species"][0]["groups"]
    assert (group["size"], group["estimate"]) == (6, "1,793 (990 to 3,585)")
    # 143 fish in 5 days, against 116 by electrofishing and 40 in the small traps.
    assert group["forecast"][-1] == "Best gear: RTN (29 per day)."


def test_gear_with_one_unit_of_effort_is_compared_per_unit():
    data = survey_data("catch_only", day(30, given=""), day(20, given=""))
    gear = zip(data.lifts, ("Trap", "Fyke"), (6, 2), strict=True)
    lifts = {old: replace(old, gear=name, effort=n, effort_unit="nets") for old, name, n in gear}
    fish = [row._replace(lift=lifts[row.lift]) for row in data.fish]
    found = build_board(estimate_survey(replace(data, lifts=list(lifts.values()), fish=fish)))
    assert found.species[0].groups[0].best_gear == "Fyke (10 per net)"


def test_catches_that_halve_are_expected_to_halve_again():
    low, likely, high = forecast("removal", *passes(800, 400, 200)).next_catch
    assert low < 95 <= likely <= 105 < high


@pytest.mark.filterwarnings("error")
@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(Design.values),
    st.lists(st.tuples(*[st.sampled_from([0, 1, 7, 10**6])] * 2), max_size=4),
)
def test_any_counts_give_plain_data_whose_detail_agrees_with_the_verdict(design, counts):
    kinds = range(1, 5) if design == "removal" else ("marking", "marking", "recapture", "recapture")
    days = [day(*pair, period=kind) for pair, kind in zip(counts, kinds, strict=False)]
    report = estimate_survey(survey_data(design, *days))
    assert "nan" not in json.dumps(board_as_dict(report), allow_nan=False)
    for entry in build_board(report).species:
        if wait := entry.forecast.precision:
            assert (wait.likely == 0) == (entry.verdict.state == "enough")


@pytest.mark.parametrize("scenario", [calibration.SCENARIOS[0], calibration.SCENARIOS[6]])
def test_a_crew_that_stops_when_told_usually_has_the_precision_promised(scenario):
    endings = calibration.run_surveys(replace(scenario, convention="manual"), surveys=30, seed=2)
    assert sum(e.state == "enough" and e.margin <= 0.3 and e.error <= 0.25 for e in endings) >= 24


def test_a_crew_that_only_counted_its_recaptures_is_not_told_to_add_gear():
    marking = [(5, "", "t", "released", 50), (6, "", "t", "released", 16)]
    caught = [(5, "", "", "released", 9), (6, "", "", "released", 4)]
    recapture = [*caught, (None, "t", "b", "released", 64)]
    verdict = board("two_sample", ("marking", marking), ("recapture", recapture)).verdict
    assert (verdict.words, verdict.reason[:13]) == ("You can stop", "64 recaptures")
