"""Worked by hand from the rules in docs/biologists/statistics/catches-to-estimates.md."""

from dataclasses import replace

import pytest

from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict
from surveys.services.setup.species import update_species
from surveys.services.survey_data.load import load_survey
from tests.builders import enter, survey_data


def marked(count, size=6, mark="t"):
    return (size, "", mark, "released", count)


def seen(marks, count, size=6, given=""):
    return (size, marks, given, "released", count)


def strata(design, *occasions, **settings):
    return estimate_survey(survey_data(design, *occasions, **settings)).species[0].strata


def at_large(stratum):
    return [entry.marked for entry in stratum.ledger.entries]


def codes(holder):
    return [flag.code for flag in holder.flags]


def test_jewett_lake_gives_example_8_1(jewett):
    (species,) = report_as_dict(estimate_survey(load_survey(jewett)))["species"]
    (stratum,) = species["strata"]
    assert [day["marked"] for day in stratum["ledger"]] == [0, 106, 162, 196, 246]
    assert [day["unmarked"] for day in stratum["ledger"]] == [107, 57, 34, 50, 31]
    assert [day["recaptured"] for day in stratum["ledger"]] == [0, 3, 5, 6, 6]
    assert (stratum["sizes"], stratum["chosen"]) == ([6], "ricker")
    figures = {
        name: [round(result[key]) for key in ("minimum", "lower", "estimate", "upper")]
        for name, result in stratum["estimates"].items()
    }
    assert figures["ricker"] == [277, 990, 1793, 3585]
    assert figures["schumacher_eschmeyer"] == [277, 1318, 1611, 2070]
    assert round(species["total"]["estimate"]) == 1793


def test_a_recapture_that_dies_counts_as_caught_and_leaves_m():
    day_2 = [seen("t", 3), (6, "t", "", "dead", 2), marked(10)]
    (stratum,) = strata("multiple_census", ("", [marked(20)]), ("", day_2), ("", [seen("t", 1)]))
    assert at_large(stratum) == [0, 20, 28]
    assert stratum.ledger.entries[1].haul.recaptured == 5


def test_a_second_mark_adds_nothing_and_nor_does_a_release_without_one():
    day_2 = [seen("t", 5, given="b"), seen("", 7)]
    (stratum,) = strata("multiple_census", ("", [marked(20)]), ("", day_2), ("", []))
    assert at_large(stratum) == [0, 20, 20]


def test_a_hatchery_clip_is_no_recapture_and_the_report_says_so():
    data = survey_data("multiple_census", ("", [seen("ad", 9, given="t")]), ("", [seen("ad+t", 2)]))
    report = estimate_survey(data)
    (stratum,) = report.species[0].strata
    assert (at_large(stratum), stratum.ledger.total.recaptured) == ([0, 9], 2)
    assert codes(report) == ["foreign_mark"]


def test_a_fish_marked_and_found_dead_on_one_day_is_no_conflict():
    (stratum,) = strata("multiple_census", ("", [marked(9), (6, "t", "", "lost", 1)]), ("", []))
    assert (at_large(stratum), stratum.ledger.conflicts) == ([0, 8], [])


def test_the_minimum_leaves_out_unmarked_fish_that_died():
    day_2 = [seen("t", 4), seen("", 6), (6, "", "", "dead", 5)]
    (stratum,) = strata("multiple_census", ("", [marked(20)]), ("", day_2))
    assert stratum.result.minimum == 26


@pytest.mark.parametrize("design", ["multiple_census", "combination", "two_sample"])
def test_more_recaptures_than_marks_gives_a_flag_and_no_figure(design):
    (stratum,) = strata(design, ("marking", [marked(2)]), ("recapture", [seen("t", 5)]))
    assert stratum.result.estimate is None
    assert codes(stratum.result) == ["conflicting_counts"]


def test_a_first_mark_that_is_given_again_ends_the_recapture_sample():
    day = [seen("t", 5), marked(15)]
    data = survey_data("two_sample", ("marking", [marked(59)]), *[("recapture", day)] * 2)
    report = estimate_survey(data)
    assert report.species[0].total.estimate == pytest.approx(60 * 21 / 6)
    assert codes(report) == ["first_mark_given_again"]


def test_a_combination_short_of_late_recaptures_uses_every_day():
    days = [[marked(50)], [seen("t", 4), marked(30)]]
    (stratum,) = strata(
        "combination", *(("marking", day) for day in days), ("recapture", [seen("t", 3)])
    )
    assert stratum.estimates.chosen == "schumacher_eschmeyer"


def test_adjacent_sizes_pool_up_to_the_target_and_the_last_join_the_pool_below():
    recaptures = {3: 1, 4: 3, 5: 6, 6: 4, 7: 1}
    found = strata(
        "two_sample",
        ("marking", [marked(20, size) for size in recaptures]),
        ("recapture", [seen("t", count, size) for size, count in recaptures.items()]),
    )
    assert [stratum.label for stratum in found] == ["3–4 in", "5 in", "6–7 in"]


def test_the_modern_convention_uses_chapman():
    days = ("marking", [marked(50)]), ("recapture", [seen("t", 10), seen("", 50)])
    (stratum,) = strata("two_sample", *days, convention="modern")
    assert (stratum.result.method, round(stratum.result.estimate)) == ("chapman", 282)


def test_fish_marked_in_place_of_removal_give_both_figures_of_example_7_5():
    (stratum,) = strata("removal", (1, [marked(120)]), (2, [seen("t", 60), seen("", 60)]))
    results = stratum.estimates.by_method
    assert (stratum.estimates.chosen, results["two_pass"].estimate) == ("two_pass", 240)
    assert results["ricker"].estimate == pytest.approx(240.02, abs=0.01)


def test_a_pass_that_caught_nothing_is_a_zero():
    (stratum,) = strata("removal", (1, [seen("", 14)]), (2, [seen("", 10)]), (3, []))
    assert [entry.haul.unmarked for entry in stratum.ledger.entries] == [14, 10, 0]
    assert stratum.estimates.chosen == "carle_strub"


def test_a_missing_pass_is_never_read_as_two_passes():
    (stratum,) = strata("removal", (1, [seen("", 300)]), (3, [seen("", 69)]))
    assert (stratum.result.estimate, stratum.result.minimum) == (None, 369)
    assert codes(stratum.result) == ["missing_pass"]


def test_a_stratum_without_an_estimate_adds_its_minimum_to_the_total():
    passes = (1, [seen("", 200), seen("", 5, None)]), (2, [seen("", 95), seen("", 9, None)])
    total = estimate_survey(survey_data("removal", *passes)).species[0].total
    assert total.estimate == pytest.approx(380.95 + 14, abs=0.01)
    assert total.flags


def test_a_size_beyond_the_species_is_flagged_until_the_list_allows_it(jewett, biologist):
    def doubts(data):
        return [
            flag.message for flag in estimate_survey(data).flags if flag.code == "unlikely_size"
        ]

    bluegill = jewett.strata.get().species
    update_species(user=biologist, species=bluegill, max_length_mm=381)
    jewett.strata.create(species=bluegill, size=64)
    assert doubts(load_survey(jewett)) == []
    enter(jewett.days.first(), {"": 1}, size=64)
    [message] = doubts(load_survey(jewett))
    assert message.startswith("Bluegill has fish of 64 in, and seldom passes 15 in.")
    update_species(user=biologist, species=bluegill, max_length_mm=None)
    assert doubts(load_survey(jewett)) == []
    # As from a file, which has no species list.
    assert len(doubts(replace(load_survey(jewett), longest_mm={}))) == 1
