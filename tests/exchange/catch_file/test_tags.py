"""Tagged fish, from a catch file to the report. Figures are worked by hand."""

import pytest
from django.core.management import call_command

from surveys.models import Survey
from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.survey_data.load import load_survey

COLUMNS = ("species", "period", "pass", "length", "marks", "mark_given", "fate", "count")
MARKING, RECAPTURE = {"period": "marking"}, {"period": "recapture"}


def on(day, tags, **values):
    """A row for each one-letter tag, or for each dot an untagged fish."""
    cells = {"species": "Walleye", "length": 15.5, "count": 1} | values
    rest = ",".join(str(cells.get(column, "")) for column in COLUMNS)
    return "".join(f"2021-05-{day:02},{tag.strip('.')},{rest}\n" for tag in tags)


def catch_file(*rows):
    return f"date,tag,{','.join(COLUMNS)}\n{''.join(rows)}"


@pytest.fixture
def report(survey):
    return lambda *rows: estimate_survey(survey(catch_file(*rows)))


def ledger(report, species=-1):
    [stratum] = report.species[species].strata
    return [(e.marked, e.haul.unmarked, e.haul.recaptured) for e in stratum.ledger.entries]


def codes(report):
    return [flag.code for flag in report.flags]


def test_tags_alone_make_a_multiple_census(report):
    found = report(on(1, "ABCD"), on(2, "AE."), on(3, "aEF"))
    assert (found.data.design, codes(found)) == ("multiple_census", [])
    assert ledger(found) == [(0, 4, 0), (4, 2, 1), (5, 1, 2)]
    assert build_sheet(found, "Walleye").mark_columns == ["tag"]
    assert [len(h.sightings) for h in found.tagging.histories] == [3, 1, 1, 1, 2, 1]


def test_a_fish_counts_once_in_the_recapture_period_whenever_it_was_tagged(report):
    found = report(
        on(1, "ABCDE", **MARKING), on(8, "ABXY", **RECAPTURE), on(9, "ACXZ", **RECAPTURE)
    )
    [stratum] = found.species[0].strata
    assert found.estimator.period.samples(stratum.ledger) == (5, 6, 3)
    assert (ledger(found), codes(found)) == ([(0, 5, 0), (5, 2, 2), (7, 1, 3)], [])


def test_a_tag_on_a_clipped_fish_adds_nothing_to_m_and_stands_in_for_the_clip(report):
    found = report(on(1, "...", mark_given="t"), on(2, "A", marks="t"), on(3, "A"))
    assert ledger(found) == [(0, 3, 0), (3, 0, 1), (3, 0, 1)]
    assert (build_sheet(found, "Walleye").mark_columns, codes(found)) == (["t"], [])


def test_a_duplicate_counts_once_and_as_dead_if_either_row_is(report):
    found = report(on(1, "ABBC"), on(1, "C", fate="dead"), on(2, "AA"))
    assert (ledger(found), codes(found)) == ([(0, 3, 0), (2, 0, 1)], ["duplicate_tag"])


def test_a_clip_without_its_tag_is_a_recapture_and_gives_the_rate_of_loss(report):
    found = report(on(1, "ABCDEF", mark_given="t"), on(2, "AB.Z", marks="t"), on(2, "C"))
    assert ledger(found) == [(0, 6, 0), (6, 0, 5)]
    assert "2 of 5" in found.flags[0].message
    assert "40%" in found.flags[0].message


def test_no_rate_of_loss_is_given_where_some_clipped_fish_had_no_tag(report):
    assert codes(report(on(1, "AB..", mark_given="t"), on(2, "A.", marks="t"))) == []


def test_a_tag_seen_after_death_or_on_another_species_is_no_recapture(report):
    found = report(on(1, "B"), on(1, "A", fate="dead"), on(2, "A"), on(2, "B", species="Cisco"))
    assert codes(found) == ["tag_after_death", "tag_on_other_species"]
    assert (ledger(found), ledger(found, 0)) == ([(0, 2, 0), (1, 1, 0)], [(0, 0, 0), (0, 1, 0)])


def test_a_lost_tag_leaves_m_once_and_an_unknown_one_not_at_all(report):
    lost = {"fate": "lost", "length": ""}
    found = report(on(1, "ABC"), on(1, "A", **lost), on(2, "AQ", **lost), on(3, "B"))
    assert ledger(found) == [(0, 3, 0), (2, 0, 1)]
    assert codes(found) == ["tag_after_death", "unknown_tag_lost"]


def test_a_fish_that_measures_longer_is_recaptured_where_it_was_marked(report):
    found = report(on(1, "AB", length=15.9), on(2, "A", length=16.1))
    assert (found.species[0].sizes_label, ledger(found)) == ("15 in", [(0, 2, 0), (2, 0, 1)])
    assert [s.fish.length for s in found.tagging.histories[0].sightings] == [15.9, 16.1]


def test_a_tagged_fish_that_was_never_measured_is_apportioned_once(report):
    found = report(on(1, "A"), on(1, "B", length=""), on(2, ".", length=20), on(2, "B", length=""))
    assert [fish.group.size for fish in found.data.fish if fish.tag == "B"] == [15, 15]


def test_tagging_the_fish_of_a_removal_leaves_it_a_removal(report):
    found = report(on(1, "ABCDEF", **{"pass": 1}), on(1, "GH", **{"pass": 2}))
    assert (found.data.design, ledger(found)) == ("removal", [(0, 6, 0), (0, 2, 0)])
    assert found.species[0].total.estimate == pytest.approx(9)


def test_a_stored_survey_gives_the_figures_of_its_file(db, write, report):
    rows = on(1, "ABCC"), on(1, "...", length=""), on(2, "A", fate="lost"), on(3, "BD")
    call_command("import", str(write(catch_file(*rows))), verbosity=0)
    stored = estimate_survey(load_survey(Survey.objects.get()))
    assert ledger(stored) == [(0, 6, 0), (2, 1, 1)]
    assert report_as_dict(stored) == report_as_dict(report(*rows))
