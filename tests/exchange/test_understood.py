"""Figures: Schneider 1998, Example 8.1; Lockwood and Schneider 2000, Examples 7.3 and 7.4."""

import io

import pytest
from django.core.management import call_command

from surveys.exchange.reports.understood import count_fish, describe_survey, understood_text
from tests.builders import survey_data
from tests.conftest import EXAMPLES


def removal(*catches, **settings):
    passes = [(n, [(5, "", "", "released", count)]) for n, count in enumerate(catches, 1)]
    return survey_data("removal", *passes, **settings)


@pytest.mark.django_db
@pytest.mark.parametrize(("command", "stream"), [("estimate", "stderr"), ("import", "stdout")])
def test_a_command_first_prints_what_it_understood(command, stream):
    streams = {"stdout": io.StringIO(), "stderr": io.StringIO()}
    call_command(command, EXAMPLES / "jewett-lake.csv", **streams)
    title, headings, counts = streams.pop(stream).getvalue().splitlines()[:3]
    assert "(Combination; 3 marking and 2 recapture days, 1998-09-21 to 1998-10-07)" in title
    assert headings.split() == ["Species", "M", "C", "R"]
    assert counts.split() == ["Bluegill", "196", "90", "9"]
    assert title not in streams.popitem()[1].getvalue()


def test_a_census_counts_every_occasion():
    first = ("", [(5, "", "t", "released", 30)])
    second = ("", [(5, "", "t", "released", 10), (5, "t", "", "released", 4)])
    table = describe_survey(count_fish(survey_data("multiple_census", first, second)))
    assert table["rows"] == [("Trout", [40, 44, 4])]


def test_a_long_removal_sums_its_later_passes():
    table = describe_survey(count_fish(removal(*range(10, 0, -1))))
    assert table["headings"][-2:] == ["Pass 8", "Later"]
    assert table["rows"] == [("Trout", [10, 9, 8, 7, 6, 5, 4, 3, 2 + 1])]


def test_hundreds_of_surveys_take_a_screen_and_the_odd_one_is_on_it():
    odd = survey_data("catch_only", ("", [(5, "", "", "released", 7)]), name="Odd")
    text = understood_text([*[removal(200, 95)] * 300, odd])
    assert len(text.splitlines()) <= 24
    assert "Pond: Odd (Catch only" in text
    assert "… and 295 more surveys (Removal 295)" in text
