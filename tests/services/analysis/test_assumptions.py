import datetime as dt
import json
import math
from dataclasses import replace

import pytest
from scipy import stats

from surveys.services.analysis.assumptions import run_checks
from surveys.services.analysis.assumptions.result import Finding, Topic, group_findings
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.p_values import count_p
from surveys.services.survey_data.choices import Choices, GearChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import Day, Fish, Group, Lift
from tests.builders import survey_data


def checks(data):
    found = run_checks(estimate_survey(data))
    json.dumps([check.as_dict() for check in found], allow_nan=False)
    return {(check.code, check.severity): check for check in found}


def catch(unmarked, recaptured=0, size=6):
    return [(size, "", "t", "released", unmarked), (size, "t", "", "released", recaptured)]


def removal(*passes, **settings):
    """Each pass is a catch, or a tuple of catches by size."""
    rows = [catches if isinstance(catches, tuple) else (catches,) for catches in passes]
    occasions = [
        (number, [(size, "", "", "dead", count) for size, count in enumerate(row, 3)])
        for number, row in enumerate(rows, 1)
    ]
    return survey_data("removal", *occasions, section="A", **settings)


def census(*days):
    return survey_data("multiple_census", *(("marking", rows) for rows in days))


def two_samples(first, second, **settings):
    second = [(size, marks, "", fate, count) for size, marks, _, fate, count in second]
    return survey_data("two_sample", ("marking", first), ("recapture", second), **settings)


def test_jewett_lake_passes_its_checks(jewett):
    found = checks(load_survey(jewett))
    assert {severity for _, severity in found} == {"passed", "not_run"}
    assert {("recapture_ratio", "passed"), ("short_rest", "passed")} <= set(found)


def test_a_marked_share_that_keeps_step_with_the_marks_passes():
    found = checks(census(catch(100), catch(90, 10), catch(81, 19), catch(73, 27)))
    assert found["recapture_ratio", "passed"].findings[0].p_value > 0.9


def test_a_marked_share_that_falls_behind_is_blamed_on_arrivals_or_lost_marks():
    found = checks(census(catch(100), catch(75, 25), catch(80, 20), catch(88, 12), catch(90, 10)))
    assert "later days had too few" in found["recapture_ratio", "warning"].message


def test_a_single_odd_day_is_named():
    found = checks(census(catch(100), catch(90, 10), catch(100, 0), catch(71, 29)))
    # The 39 recaptures shared by C·M: 39 × 190/(100 + 190 + 290) = 12.8.
    assert "3 May had 0 recaptured where about 13" in found["recapture_ratio", "warning"].message


def test_the_tail_of_a_count_is_the_binomial_of_its_mean_and_variance():
    assert count_p(9, 4, 3.2) == pytest.approx(2 * stats.binom.sf(8, 20, 0.2))
    assert count_p(1, 4, 3.2) == pytest.approx(2 * stats.binom.cdf(1, 20, 0.2))


def test_example_7_7_fits():
    check = checks(removal(300, 130, 69))["removal_fit", "passed"]
    # The likeliest q solves (q + 2q²)/(1 + q + q²) = 268/499.
    q = (-231 + (231**2 + 4 * 730 * 268) ** 0.5) / (2 * 730)
    expected = [499 * q**i / (1 + q + q * q) for i in range(3)]
    by_scipy = stats.chisquare([300, 130, 69], expected, ddof=1).pvalue
    assert check.findings[0].p_value == pytest.approx(by_scipy, abs=0.02)


def test_wariness_too_slight_for_any_one_stratum_shows_over_all_of_them():
    data = removal((60,) * 8, (17,) * 8, (12,) * 8, convention="modern")
    strata = estimate_survey(data).species[0].strata
    assert not any(stratum.result.flags for stratum in strata)
    assert "first pass took a larger share" in checks(data)["removal_fit", "warning"].message


def test_two_passes_cannot_be_tested_and_the_check_says_so():
    assert "three passes" in checks(removal(200, 95))["removal_fit", "not_run"].message


def returned(first, unmarked, recaptured):
    return survey_data("removal", (1, catch(first)), (2, catch(unmarked, recaptured)), section="A")


def test_example_7_1_gives_333_by_removal_against_744_by_marks():
    check = checks(returned(100, 70, 10))["removal_against_marks", "note"]
    assert "333 by removal and 744 by mark and recapture" in check.message
    # McNemar's test of the 90 fish caught only first against the 70 caught only second.
    assert check.findings[0].p_value == pytest.approx(stats.chi2.sf(20**2 / 160, 1), abs=0.005)


def test_the_same_disagreement_in_ten_times_the_fish_is_a_warning():
    assert ("removal_against_marks", "warning") in checks(returned(1000, 700, 100))


def test_the_estimates_of_example_7_5_agree():
    assert checks(returned(120, 60, 60))["removal_against_marks", "passed"].findings[0].p_value == 1


def test_uneven_effort_is_listed():
    data = removal(50, 20)
    lifts = {lift: replace(lift, effort=e) for lift, e in zip(data.lifts, (60, 30), strict=True)}
    fish = [row._replace(lift=lifts[row.lift]) for row in data.fish]
    found = checks(replace(data, lifts=list(lifts.values()), fish=fish))
    assert "60, 30" in found["uneven_effort", "warning"].message


def test_selectivity_between_strata_is_a_note_and_within_a_pool_a_warning():
    samples = catch(100, size=5) + catch(100), catch(50, 4, size=5) + catch(50, 26)
    apart = checks(two_samples(*samples))
    # 26 of 30 recaptures are an inch longer, against half of the marked fish.
    assert "0.37 in longer" in apart["size_selectivity", "note"].message
    assert ("recapture_lengths", "warning") not in apart
    pooled = checks(two_samples(*samples, recapture_target=20))["recapture_lengths", "warning"]
    variance = 30 * (0.25 * 200 / 199) * (1 - 30 / 200)
    assert pooled.findings[0].p_value == pytest.approx(stats.chi2.sf(11**2 / variance, 1))


def test_marks_given_from_another_gear_are_among_the_marked_lengths():
    first, second = Day(dt.date(2020, 5, 1), "marking"), Day(dt.date(2020, 6, 1), "recapture")
    net, shocker = Lift(first, "Net"), Lift(second, "Shocker")
    fish = []
    for size, recaptured in ((5, 4), (6, 26)):
        fish += [Fish(net, first.date, Group("Trout", size), "", "t", number=100)]
        fish += [Fish(shocker, second.date, Group("Trout", size), "t", number=recaptured)]
    choices = Choices((GearChoice(recapture="Shocker"),))
    parts = {"days": [first, second], "lifts": [net, shocker], "fish": fish, "choices": choices}
    assert (
        "0.37 in longer"
        in checks(survey_data("two_sample", **parts))["size_selectivity", "note"].message
    )


def test_a_days_rest_is_enough_in_a_stream_and_not_in_a_lake():
    samples = catch(100), catch(70, 10)
    assert ("short_rest", "warning") in checks(two_samples(*samples))
    assert ("short_rest", "passed") in checks(two_samples(*samples, section="A"))


@pytest.mark.parametrize(("lost", "severity"), [(10, "passed"), (11, "warning")])
def test_losing_over_a_tenth_of_the_marks_is_heavy(lost, severity):
    data = two_samples(catch(100), [*catch(70, 10), (6, "t", "", "lost", lost)])
    assert ("mark_loss", severity) in checks(data)


def test_many_deaths_in_handling_are_a_warning():
    data = two_samples([*catch(80), (6, "", "", "dead", 20)], catch(70, 10))
    assert "20 of 100" in checks(data)["handling_deaths", "warning"].message


@pytest.mark.parametrize(("clip", "cautioned"), [("", True), ("t", False)])
def test_tags_are_cautioned_only_without_a_clip(clip, cautioned):
    data = two_samples([(6, "", clip, "released", 1)], catch(5))
    data.fish[0] = data.fish[0]._replace(tag="A1")
    assert (("tags_without_clip", "note") in checks(data)) == cautioned


@pytest.mark.parametrize(
    ("name", "codes"),
    [("Smallmouth bass", {"smallmouth_bass"}), ("Walleye", {"spawning_run"}), ("Bluegill", set())],
)
def test_the_manuals_cautions_follow_the_species(name, codes):
    data = two_samples(catch(100), catch(70, 10))
    fish = [row._replace(group=Group(name, 6)) for row in data.fish]
    found = checks(replace(data, fish=fish, groups=[]))
    assert {code for code, _ in found} & {"smallmouth_bass", "spawning_run"} == codes


def test_the_manuals_low_carle_strub_is_a_warning_only_to_those_who_use_it():
    def left_side(n):
        terms = ((3 * n - 1100 - 925 + 1 + j) / (3 * n - 1100 + 2 + j) for j in range(3))
        return (n + 1) / (n - 925 + 1) * math.prod(terms)

    unrounded = next(n for n in range(925, 5000) if left_side(n) <= 1)
    assert (
        f"modern {unrounded:,}"
        in checks(removal(400, 300, 225))["manual_runs_low", "warning"].message
    )
    modern = checks(removal(400, 300, 225, convention="modern"))
    assert set(modern) == {("other_convention", "note"), ("removal_fit", "passed")}


def test_thirty_strata_with_narrow_limits_make_no_warning():
    found = checks(removal((20,) * 30, (9,) * 30))
    assert [key for key in found if key[1] == "warning"] == []
    assert all(len(check.findings) == 1 for check in found.values())


def test_holms_rule_allows_for_the_number_of_tests():
    topic = Topic("code", "Title", "Trouble.", "Remedy.", "Fine.")

    def failed(*p_values):
        found = group_findings(Finding(topic, "warning", "Text.", p_value=p) for p in p_values)
        return [f.p_value for c in found if c.severity == "warning" for f in c.findings]

    assert failed(0.04) == [0.04]
    assert failed(0.04, 0.5) == []
    assert failed(0.01, 0.024, 0.06) == [0.01, 0.024]


@pytest.mark.parametrize("design", ["removal", "combination", "jolly_seber", "catch_effort"])
def test_a_survey_that_caught_nothing_has_no_warning(design):
    data = survey_data(design, (1, catch(0)), (2, catch(0)), section="A")
    assert not [key for key in checks(data) if key[1] == "warning"]
