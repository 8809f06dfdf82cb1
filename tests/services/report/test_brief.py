"""The brief, its appendix and its options. Expected figures are worked by hand."""

import io
import json
from dataclasses import replace
from uuid import uuid4

import pytest
from django.core.management import call_command
from django.urls import reverse
from pypdf import PdfReader

import surveys
from estimators import flags
from surveys.exchange.demo.load import load_demo, simulated_lake
from surveys.exchange.importing import store_survey
from surveys.exchange.reports.excel import write_workbook
from surveys.exchange.reports.pdf import write_pdf
from surveys.models import Agency, Survey
from surveys.services.report import current_document, survey_document
from surveys.services.report.advice import message_without_advice
from surveys.services.report.flat_tables import flat_tables
from surveys.services.report.sections.years import YearTotal, describe_change
from surveys.services.report.stored import document_from_dict
from surveys.services.survey_data.choices import Choices, LeftOutChoice
from tests import builders
from tests.conftest import EXAMPLES
from tests.exchange.reports.reading import (
    blocks_of,
    document_of,
    pdf_pages,
    pdf_text,
    rows_of,
    sheets,
)
from tests.pages.test_report_pages import earlier, publish
from tests.services.analysis.stock.catches import caught, netted
from tests.services.report.samples import ALIVE, jewett_data
from tests.services.report.test_document import FORMAT_1
from tests.services.workflow.steps import sign_off

JEWETT = EXAMPLES / "jewett-lake.csv"


def paper_of(content):
    box = PdfReader(io.BytesIO(content)).pages[0].mediabox
    return round(box.width), round(box.height)


def titles(outline):
    return [titles(each) if isinstance(each, list) else each.title for each in outline]


@pytest.mark.django_db
def test_the_demos_brief_has_a_page_for_the_survey_and_for_each_species():
    [survey] = [each for each in load_demo() if each.discussion]
    document = survey_document(survey, None)
    for paper in ("letter", "a4"):
        first, *pages = pdf_pages(write_pdf([document], brief=True, paper=paper))
        assert len(pages) <= 5
        for words in ("Fish per acre", "Number of fish", "Since the last survey", "The survey"):
            assert words in first
        for name, page in zip(document.species, pages, strict=False):
            for words in (
                name,
                "Size structure",
                "Condition",
                "Catch rates",
                "Length at age",
                "across years",
            ):
                assert words in page
        assert "Recommendations" in pages[-1]
    whole = write_pdf([document])
    text = pdf_text(whole)
    for once in ("not for a bias", "One model gives every size group"):
        assert text.count(once) == 1
    assert text.count("It uses every size group") == 3
    assert "Chance of capture by size" in text
    [_, parts] = titles(PdfReader(io.BytesIO(whole)).outline)
    assert [each for each in parts if isinstance(each, str)] == [
        *("Summary", *document.species, "Discussion", "Recommendations", "Appendix")
    ]


def test_several_strata_keep_the_released_columns_of_their_tables():
    document = document_of(simulated_lake().data)
    tables = flat_tables([document])
    keys = {key: " ".join(column.key for column in table.columns) for key, table in tables.items()}
    assert keys["totals"] == "species estimate lower upper se minimum sizes warnings"
    assert keys["methods"] == "species stratum method estimate lower upper se minimum chosen"
    assert (
        keys["ledger"] == "species stratum date period pass marked unmarked recaptured caught dead"
    )
    assert keys["notes"] == "species stratum topic text"
    assert list(sheets(write_workbook([document])))[:2] == ["Report", "Totals"]


def test_strata_side_by_side_show_each_ones_counts():
    data = builders.survey_data(
        "two_sample",
        ("marking", [(6, "", "t", ALIVE, 100), (7, "", "t", ALIVE, 80)]),
        ("recapture", [(6, "", "", ALIVE, 50), (6, "t", "", ALIVE, 10), (7, "t", "", ALIVE, 19)]),
    )
    assert "recapture 100 / 50 / 10 / 60 80 / 0 / 19 / 19" in pdf_text(
        write_pdf([document_of(data)])
    )


def test_the_command_and_the_library_take_the_pdfs_options(tmp_path):
    command, library = tmp_path / "command.pdf", tmp_path / "library.pdf"
    options = ["--brief", "--paper=A4", "--agency=Pêches <Nord>", f"--output={command}"]
    call_command("estimate", str(JEWETT), *options, stderr=io.StringIO())
    result = surveys.estimate(JEWETT, brief=True, paper="a4", agency="Pêches <Nord>")
    result.save(library)
    for content in (command.read_bytes(), library.read_bytes()):
        [page] = pdf_pages(content)
        assert paper_of(content) == (595, 842)
        assert "Pêches <Nord>" in page
        assert "1,793 (990 to 3,585)" in page
        assert "modern convention" in page
    result.save(tmp_path / "whole.xlsx")
    assert "Ledger" in sheets((tmp_path / "whole.xlsx").read_bytes())


@pytest.mark.parametrize("route", ["/surveys/{}/report.pdf", "/api/v1/surveys/{}/report.pdf"])
def test_a_signed_pdf_keeps_its_agency_and_states_its_approval_once(
    client, jewett, biologist, route
):
    client.force_login(biologist)
    url = route.format(jewett.uuid)
    Agency.objects.create(pk=1, name="Old Office", paper="a4")
    sign_off(jewett, biologist)
    Agency.objects.update(name="New Office")
    whole, brief = (client.get(url, q).content for q in ({}, {"brief": "1", "paper": "letter"}))
    assert (paper_of(whole), paper_of(brief)) == ((595, 842), (612, 792))
    assert ["Appendix" in pdf_text(each) for each in (whole, brief)] == [True, False]
    assert "Old Office" in pdf_text(brief)
    assert "New Office" not in pdf_text(whole)
    assert pdf_text(whole).lower().count("approved") == 1
    assert client.get(url, {"paper": "legal"}).status_code in (400, 404)


def test_a_signed_report_keeps_its_warning_and_drops_the_advice(client, biologist):
    survey = builders.new_survey(biologist)
    builders.enter(builders.add_day(survey, "2020-05-01"), {"": 99})
    builders.enter(builders.add_day(survey, "2020-05-20", "recapture", ""), {"": 40, "t": 2})
    client.force_login(biologist)
    base = survey.get_absolute_url()

    def every_format():
        yield pdf_text(client.get(f"{base}report.pdf?brief=1").content)
        yield str(sheets(client.get(f"{base}report.xlsx").content))
        yield client.get(reverse("api:survey-report", args=[survey.uuid])).text
        yield from (
            client.get(base + end).text
            for end in ("report/", "report.csv", "report/tables/warnings.csv")
        )

    assert {"Keep sampling" in text for text in every_format()} == {True}
    sign_off(survey, biologist)
    assert {("Only 2 recaptures" in t, "Keep sampling" in t) for t in every_format()} == {
        (True, False)
    }


@pytest.mark.parametrize(
    ("message", "ending"),
    [
        (flags.NO_CATCH.message, "That does not show that none are there."),
        (flags.NO_DEPLETION.message, "no upper limit on the population."),
        (flags.NO_VARIANCE.message, "which do not use it."),
        ("A slip is likely. Mark t is on 3 fish.", "3 fish."),
        (flags.NO_VARIANCE_FORMULA.message, "Go by its limits."),
        ("Marks were lost. Fish that lie low make the estimate too high.", "too high."),
        ("Mark t was never given. If these are different fish, correct the tag.", "never given."),
    ],
)
def test_only_advice_is_dropped(message, ending):
    assert message_without_advice(message).endswith(ending)


@pytest.mark.parametrize(
    ("then", "now", "words"),
    [
        # The limits reach 30 and 40 towards each other, which makes 50 together.
        ((100, 80, 130), (151, 111, 300), "▲ Up 51%"),
        ((100, 80, 130), (149, 109, 300), "No clear change (+49%)"),
        ((200, 160, 400), (100, 90, 130), "▼ Down 50%"),
        ((100, 80, None), (900, 800, 1000), "No clear change (+800%)"),
        ((100, None, None), (50, 40, 60), "No limits to judge by (−50%)"),
        ((0, 0, 3), (50, 40, 60), "▲ Up"),
    ],
)
def test_a_change_is_judged_by_both_surveys_limits(then, now, words):
    assert describe_change(*(YearTotal("", *each, *[""] * 5) for each in (then, now))) == words


def test_the_change_is_from_the_last_earlier_survey_that_the_reader_may_see(
    jewett, biologist, crew
):
    for year in (1995, 2005):
        publish(earlier(biologist, year))
    sign_off(earlier(biologist, 1996), biologist)
    sign_off(jewett, biologist)
    [row] = rows_of(current_document(jewett, biologist), "changes")
    assert (row["date"], row["then"], row["change"]) == ("1996-09-01", 500, "▲ Up 259%")
    cut = current_document(jewett, crew)
    assert "changes" not in flat_tables([cut])
    [years] = [f.plot for f in blocks_of(cut, "stocks", "figure") if f.key == "years"]
    assert years.series[0].x == (1995, 1998, 2005)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(("recaptured", "warned"), [(1, True), (9, False)])
def test_a_change_from_a_doubtful_estimate_says_so(jewett, biologist, recaptured, warned, signed):
    before = builders.new_survey(biologist, name="Fall 1996")
    builders.enter(builders.add_day(before, "1996-09-01"), {"": 99})
    last = builders.add_day(before, "1996-09-20", "recapture", "")
    builders.enter(last, {"": 40, "t": recaptured})
    if signed:
        sign_off(before, biologist)
    [row] = rows_of(current_document(jewett, biologist), "changes")
    assert ("The earlier estimate had a warning" in row["remark"]) == warned


@pytest.mark.django_db
def test_a_catch_only_survey_is_told_by_its_catch_rates():
    for year, fish, gear in ((2019, 40, "rtn"), (2020, 10, "RTN")):
        data = builders.survey_data(
            "catch_only", *(("", [(6, "", "", ALIVE, fish + n)]) for n in (-1, 0, 1))
        )
        for lift in data.lifts:
            object.__setattr__(lift, "effort", 2)
            object.__setattr__(lift, "gear", gear)
            object.__setattr__(lift.day, "date", lift.day.date.replace(year=year))
        store_survey(replace(data, name=str(year)), user=None, summary="Loaded")
    document = survey_document(Survey.objects.get(name="2020"), None)
    assert rows_of(document, "catch-overview")[0]["caught"] == 30
    [row] = rows_of(document, "changes")
    assert (row["then"], row["now"], row["change"]) == (20, 5, "▼ Down 75%")
    assert row["remark"].startswith("RTN")
    text = pdf_text(write_pdf([document], brief=True))
    assert "Catch rate across years" in text
    assert "No estimate" not in text


def test_a_species_of_a_lift_that_was_left_out_is_not_said_to_be_uncaught():
    storm = LeftOutChoice(target=str(lift_id := uuid4()), note="Storm")
    data = netted([caught(5.5)], [caught(5.5, species="Perch")], choices=Choices((storm,)))
    object.__setattr__(data.lifts[1], "uuid", lift_id)
    text = pdf_text(write_pdf([document_of(data)], brief=True))
    assert "none were caught in the lifts that count" in text


def bars_of(data, within):
    plots = [figure.plot for figure in blocks_of(document_of(data), within, "figure")]
    return {p.title: [(b.label, b.text) for b in p.bars] for p in plots if hasattr(p, "bars")}


def test_the_size_structure_shows_the_longest_category_too():
    shad = [caught(length, n, species="Gizzard shad") for length, n in ((8.0, 1), (12.0, 3))]
    assert bars_of(netted(shad), "stocks")["Size structure of the catch"] == [
        ("Stock, 7 to 11 in", "25%"),
        ("Quality, from 11 in", "75%"),
    ]
    bars = bars_of(netted([caught(4.0, 9), caught(12.0)]), "stocks")["Size structure of the catch"]
    assert bars[-1] == ("Trophy, from 12 in", "10%")


def test_shares_that_leave_out_the_bycatch_say_so():
    fish = [caught(6.0, 10), caught(20.0, 10, species="Pike"), caught(9.0, 80, species="Carp")]
    assert bars_of(netted(fish, bycatch=frozenset({"Carp"})), "summary") == {
        "Share of the catch of target species": [("Bluegill", "50%"), ("Pike", "50%")]
    }


def test_the_brief_of_format_1_is_its_summary_and_its_plots_of_sizes():
    document = document_from_dict(json.loads(FORMAT_1.read_text("utf-8")))
    text = pdf_text(write_pdf([document], brief=True))
    assert "1,793 (990 to 3,585)" in text
    assert "Length frequency" in text
    assert "Working" not in text


def test_a_plot_with_no_data_is_left_out():
    assert [f.plot.title for f in blocks_of(document_of(jewett_data()), "stocks", "figure")] == [
        "Catch rates"
    ]


def test_a_signed_report_says_what_was_not_entered_and_asks_for_nothing(jewett, biologist):
    sign_off(jewett, biologist)
    notes = {
        r["code"]: r["message"] for r in rows_of(current_document(jewett, biologist), "warnings")
    }
    assert notes["no_weights"] == "A species with too few weights has no biomass."
