"""Expected figures: Schneider 1998, Example 8.1, and sums worked by hand."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from django.template.loader import render_to_string

from estimators import METHODS
from surveys.exchange.reports.excel import write_workbook
from surveys.exchange.reports.pdf import write_pdf
from surveys.models import Survey
from surveys.services.report.stored import document_as_dict, document_from_dict
from surveys.services.survey_data.types import SurveyData
from tests.builders import survey_data
from tests.exchange.reports.reading import blocks_of, document_of, pdf_text, rows_of, sheet_rows
from tests.services.report import samples
from tests.services.report.samples import ALIVE, jewett_data

FORMAT_1 = Path(__file__).with_name("document_format_1.json")


def plots_of(document):
    return {figure.plot.title: figure.plot for figure in blocks_of(document, "plots", "figure")}


def page_of(document):
    return render_to_string("report/document.html", {"document": document, "survey": Survey()})


def test_a_stored_format_1_document_still_renders_everywhere():
    """Snapshots hold this format for ever. Never regenerate the file."""
    document = document_from_dict(json.loads(FORMAT_1.read_text("utf-8")))
    text = pdf_text(write_pdf([document]))
    assert "1,793 (990 to 3,585)" in text
    assert "Revision 2, approved by biologist on 5 Nov 1998 at 19:30 UTC" in text
    assert sheet_rows(write_workbook([document]), "Totals")[0]["Estimate"] == pytest.approx(1792.7)
    page = page_of(document)
    assert "(196 + 1)(90 + 1) / (9 + 1)" in page
    assert "R/C against M" in page


def test_a_later_format_is_refused_by_name():
    with pytest.raises(ValueError, match=r"format 3\. Upgrade"):
        document_from_dict({"format": 3})


@pytest.mark.parametrize(
    "make",
    [
        jewett_data,
        samples.conflicting,
        samples.with_choices,
        samples.open_population,
        samples.migrating,
        samples.falling_catches,
        lambda: samples.open_population("triple_catch"),
        lambda: jewett_data(design="catch_only"),
        lambda: SurveyData("Pond", None, "Empty", "removal"),
    ],
)
def test_every_design_survives_storage_and_names_its_place_in_each_file(make):
    document = document_of(make())
    stored = json.loads(json.dumps(document_as_dict(document), allow_nan=False))
    assert document_from_dict(stored) == document
    assert document.title in pdf_text(write_pdf([document]))
    assert document.title in sheet_rows(write_workbook([document]), "Report")[0]
    assert document.place in page_of(document)


def test_catch_per_effort_is_each_gears_catch_of_the_day_over_its_effort():
    rates = {(r["gear"], r["date"]): r for r in rows_of(document_of(jewett_data()), "effort")}
    assert len(rates) == 15
    assert rates["RTN", "1998-09-21"]["catch_per_effort"] == pytest.approx(55 / 3)
    assert rates["ES", "1998-10-06"]["catch_per_effort"] == (32 + 4) / 3


def test_a_lift_without_effort_counts_in_the_catch_and_not_in_the_rate():
    data = survey_data("catch_only", ("", [(6, "", "", ALIVE, 10)]))
    timed = replace(data.lifts[0], effort=2)
    fish = [*data.fish, data.fish[0]._replace(lift=timed, number=6)]
    [row] = rows_of(document_of(replace(data, lifts=[*data.lifts, timed], fish=fish)), "effort")
    assert (row["catch"], row["catch_per_effort"]) == (16, 3)


def test_the_plots_hold_the_figures_of_the_sheet():
    plots = plots_of(document_of(jewett_data()))
    shares = plots["R/C against M"].series[0]
    assert shares.x == (0, 106, 162, 196, 246)
    assert shares.y == (0, 3 / 60, 5 / 39, 6 / 56, 6 / 37)
    by_day = plots["Estimate and limits by day"].series[0]
    assert by_day.y[:2] == pytest.approx((60 * 106 / 3, (60 * 106 + 39 * 162) / 8))
    assert [series.y for series in plots["Length frequency"].series] == [(279,), (20,)]
    assert plots["Abundance by size group"].series[0].y == pytest.approx((1792.7,))


def test_a_removal_plots_each_catch_against_the_earlier_ones():
    passes = [(n, [(6, "", "", ALIVE, catch)]) for n, catch in enumerate((300, 130, 69), 1)]
    plots = plots_of(document_of(survey_data("removal", *passes)))
    points = plots["Each catch against the fish already removed"].series[0]
    assert (points.x, points.y) == ((0, 300, 430), (300, 130, 69))


def test_a_stratum_without_an_estimate_is_told_of_beside_the_total():
    document = document_of(samples.conflicting())
    doubts = {(n.code, n.about) for n in blocks_of(document, "stocks", "notice")}
    assert {("conflicting_counts", "6 in"), ("no_recaptures", "9 in")} <= doubts
    assert rows_of(document, "overview")[0]["warnings"].startswith("△")
    assert rows_of(document, "estimates")[0]["estimate"] is None
    plots = plots_of(document)
    assert "No bar can be drawn for: 6 in" in plots["Abundance by size group"].caption


def test_a_failed_check_shows_in_the_summary_with_its_remedy():
    notices = blocks_of(document_of(samples.with_choices()), "summary", "notice")
    assert any("Marking ended on 1 May" in n.message and n.remedy for n in notices)


def test_the_biologists_choices_are_reported_with_their_notes():
    document = document_of(samples.with_choices())
    chosen = rows_of(document, "methods")[0]
    assert (chosen["method"], chosen["estimate"]) == ("Chapman", 200 * 100 / 20 - 1)
    assert rows_of(document, "apportioned")[0]["estimate"] == pytest.approx(999 * 150 / 279)
    assert rows_of(document, "above")[0]["estimate"] == pytest.approx(999 * 129 / 279)
    assert rows_of(document, "left-out")[0]["reason"] == "The net was torn"
    assert [row["catch"] for row in rows_of(document, "effort")] == [199, 99]
    text = pdf_text(write_pdf([document]))
    assert "To match the 2019 report" in text
    assert "These size groups were pooled" in text


def test_jolly_seber_has_a_row_for_each_occasion():
    rows = rows_of(document_of(samples.open_population()), "jolly-seber-abundance")
    marks_alive = 32 + 201 * 33 / 53
    assert [row["date"][-1] for row in rows] == ["1", "2", "3", "4"]
    assert rows[0]["estimate"] is None
    assert rows[1]["estimate"] == pytest.approx(201 * marks_alive / 33)


def test_release_and_recovery_shows_its_table_of_recaptures():
    rows = rows_of(document_of(samples.migrating()), "recoveries")
    assert [[r["recovery_1"], r["recovery_2"]] for r in rows] == [[40, 10], [10, 60], [400, 500]]


def test_every_calculator_method_can_stand_in_a_report():
    saved = [samples.example_calculation(name) for name in METHODS]
    document = document_of(jewett_data(), calculations=saved)
    assert document_from_dict(json.loads(json.dumps(document_as_dict(document)))) == document
    results = {
        row["Calculation"]: row for row in sheet_rows(write_workbook([document]), "Calculations")
    }
    assert results["Saved total"]["Result"] == 357 + 293 + 153
    text = pdf_text(write_pdf([document]))
    assert "Input: Estimate 357; 293; 153" in text
    assert "\x00" not in text, "the font lacks a sign"


def test_a_mark_never_used_and_a_species_never_caught_take_no_room():
    data = survey_data(
        "multiple_census", ("", [(6, "", "t", ALIVE, 50)]), ("", [(6, "t", "", ALIVE, 5)])
    )
    data.groups.append(data.groups[0]._replace(species="Burbot"))
    document = document_of(data)
    [facts] = blocks_of(document, "summary", "facts")
    assert dict(facts.pairs)["Marks"] == "t (top caudal)"
    text = pdf_text(write_pdf([document]))
    assert "None were caught" in text
    assert "Working (Trout" in text
    assert "Working (Burbot" not in text
