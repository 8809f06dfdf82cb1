"""Expected figures: Schneider 1998, Example 8.1, and Chapman-Petersen worked by hand."""

import csv
import re
from html import unescape

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from surveys.exchange.importing import store_survey
from surveys.models import Catch, GearLift, Species, Survey
from surveys.services.calculator.saved import save_calculation
from surveys.services.report import survey_document
from surveys.services.setup.species import update_species
from surveys.services.signoff.approve import approve
from surveys.services.undo import undo
from surveys.services.workflow.status import reopen, submit
from tests import builders
from tests.exchange.reports.reading import pdf_text, rows_of, sheet_rows

TWO_SPECIES = """site,survey,date,period,species,size,marks,mark_given,count
Pond,Spring,2020-05-01,marking,Perch,5,,t,99
Pond,Spring,2020-05-01,marking,Pike & <co>,20,,t,29
Pond,Spring,2020-05-20,recapture,Perch,5,,,40
Pond,Spring,2020-05-20,recapture,Perch,5,t,,9
Pond,Spring,2020-05-20,recapture,Pike & <co>,20,,,15
Pond,Spring,2020-05-20,recapture,Pike & <co>,20,t,,4
"""


def download(client, survey, extension):
    return client.get(reverse("report-file", args=[survey.uuid, extension]))


def twin(client, survey, key, extension="json", **query):
    return client.get(reverse("report-table", args=[survey.uuid, key, extension]), query)


def page(client, survey, **query):
    return client.get(reverse("report", args=[survey.uuid]), query).text


def csv_rows(response):
    return list(csv.DictReader(response.content.decode("utf-8-sig").splitlines()))


def signed(survey, biologist):
    submit(user=biologist, survey=survey)
    survey.refresh_from_db()
    return approve(user=biologist, survey=survey, change_count=survey.change_count)


def publish(survey):
    Survey.objects.filter(pk=survey.pk).update(published=True)


def earlier(user, year, size=6):
    """100 × 50 / 10 = 500 fish."""
    survey = builders.new_survey(user, name=f"Fall {year}", sizes=(size,))
    builders.enter(builders.add_day(survey, f"{year}-09-01"), {"": 99}, size=size)
    last = builders.add_day(survey, f"{year}-09-20", "recapture", "")
    builders.enter(last, {"": 40, "t": 9}, size=size)
    return survey


def years(client, survey):
    response = twin(client, survey, "years")
    return [row["name"] for row in response.json()["rows"]] if response.status_code == 200 else []


@pytest.fixture
def member(client, biologist):
    client.force_login(biologist)
    return client


@pytest.fixture
def pond(tmp_path, biologist):
    path = tmp_path / "pond.csv"
    path.write_text(TWO_SPECIES)
    call_command("import", str(path), "--member=biologist")
    return Survey.objects.get(name="Spring")


def test_each_download_holds_example_8_1_and_is_named_a_draft(member, jewett):
    files = {kind: download(member, jewett, kind) for kind in ("pdf", "xlsx", "csv")}
    for kind, response in files.items():
        name = f"jewett-lake-fall-estimate-draft.{kind}"
        assert response["Content-Disposition"] == f'attachment; filename="{name}"'
    assert "1,793 (990 to 3,585)" in pdf_text(files["pdf"].content)
    assert sheet_rows(files["xlsx"].content, "Totals")[0]["Estimate"] == pytest.approx(1792.7)
    assert float(csv_rows(files["csv"])[-1]["estimate"]) == pytest.approx(1792.7)


def test_an_outsider_gets_no_file_until_the_survey_is_published(client, outsider, jewett):
    client.force_login(outsider)
    assert download(client, jewett, "pdf").status_code == 404
    assert twin(client, jewett, "totals").status_code == 404
    publish(jewett)
    client.logout()
    assert twin(client, jewett, "totals").json()["rows"][0]["minimum"] == 277


def test_what_does_not_exist_is_not_found(member, jewett):
    assert download(member, jewett, "docx").status_code == 404
    assert twin(member, jewett, "absent").status_code == 404
    assert twin(member, jewett, "totals", "pdf").status_code == 404
    assert twin(member, jewett, "ledger", species="Pike").status_code == 404


def test_every_table_on_the_page_links_to_two_twins_that_agree(member, pond):
    html = page(member, pond, species="Pike & <co>")
    links = [unescape(link) for link in re.findall(r'href="([^"]*/report/tables/[^"]*)"', html)]
    assert len(links) == 2 * html.count("<table") > 8
    for as_csv, as_json in zip(links[::2], links[1::2], strict=True):
        rows = member.get(as_json).json()["rows"]
        spelt = [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
        assert csv_rows(member.get(as_csv)) == spelt != []


@pytest.mark.parametrize("approved", [False, True])
def test_the_page_sums_up_every_species_and_details_one(member, pond, biologist, approved):
    if approved:
        signed(pond, biologist)
    perch, pike = "(99 + 1)(49 + 1) / (9 + 1)", "(29 + 1)(19 + 1) / (4 + 1)"
    first, second = page(member, pond), page(member, pond, species="Pike & <co>")
    assert (perch in first, pike in first) == (True, False)
    assert (perch in second, pike in second) == (False, True)
    assert "<td>500</td>" in second
    assert "<co>" not in second
    assert {r["species"] for r in twin(member, pond, "ledger").json()["rows"]} == {
        "Perch",
        "Pike & <co>",
    }


def test_the_pages_queries_do_not_grow_with_the_survey(member, pond, jewett):
    counts = []
    for survey in (pond, jewett):
        with CaptureQueriesContext(connection) as queries:
            page(member, survey)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_an_approved_report_comes_from_its_snapshot_and_says_who_signed(member, jewett, biologist):
    signed(jewett, biologist)
    Catch.objects.filter(marks="").update(count=1000)
    assert "1,793 (990 to 3,585)" in page(member, jewett)
    response = download(member, jewett, "pdf")
    assert "revision-1.pdf" in response["Content-Disposition"]
    text = pdf_text(response.content)
    assert "Revision 1, approved by biologist on" in text
    assert "1,793 (990 to 3,585)" in text
    assert "Draft" not in text
    total = csv_rows(download(member, jewett, "csv"))[-1]
    assert float(total["estimate"]) == pytest.approx(1792.7)


def test_an_old_revisions_tables_link_to_its_own_figures(member, jewett, biologist):
    signed(jewett, biologist)
    reopen(user=biologist, survey=jewett, comment="A lift was missed")
    builders.enter(jewett.days.filter(period="recapture").first(), {"": 91})
    html = member.get(reverse("revision", args=[jewett.uuid, 1])).text
    link = re.search(r'href="([^"]*/totals.json[^"]*)"', html)[1]
    assert member.get(link).json()["rows"][0]["estimate"] == pytest.approx(1792.7)
    assert twin(member, jewett, "totals").json()["rows"][0]["estimate"] == pytest.approx(2 * 1792.7)
    assert twin(member, jewett, "totals", revision="x").status_code == 404


def test_a_saved_calculation_is_in_the_report(member, jewett, biologist):
    inputs = {"marked": 100, "caught": 50, "recaptured": 10}
    save_calculation(user=biologist, survey=jewett, title="Creel", method="petersen", inputs=inputs)
    [row] = twin(member, jewett, "calculations").json()["rows"]
    assert (row["title"], row["estimate"]) == ("Creel", 500)


def test_other_years_are_those_that_the_reader_may_see(member, jewett, biologist, outsider):
    earlier(biologist, 1996, size=7)
    hidden = earlier(outsider, 1997)
    assert years(member, jewett) == ["Fall 1996", "Fall estimate"]
    table = twin(member, jewett, "years").json()
    assert table["rows"][0]["estimate"] == 500
    assert "The sizes covered differ (7 in; 6 in)" in table["note"]
    publish(hidden)
    assert years(member, jewett) == ["Fall 1996", "Fall 1997", "Fall estimate"]


def test_a_correction_to_another_year_shows_at_once(jewett, biologist):
    other = earlier(biologist, 1996)
    assert rows_of(survey_document(jewett, biologist), "years")[0]["estimate"] == 500
    builders.enter(other.days.get(period="recapture"), {"": 50})
    assert rows_of(survey_document(jewett, biologist), "years")[0]["estimate"] == 1000


def test_a_signed_year_is_compared_after_its_species_is_renamed(jewett, biologist):
    signed(earlier(biologist, 1996), biologist)
    update_species(user=biologist, species=Species.objects.get(name="Bluegill"), name="Bream")
    [row] = rows_of(survey_document(jewett, biologist), "changes")
    assert (row["species"], row["then"]) == ("Bream", 500)


def test_a_snapshot_keeps_no_draft_year_and_shows_no_hidden_one(member, jewett, biologist):
    earlier(biologist, 1995)
    signed(earlier(biologist, 1996), biologist)
    publish(earlier(biologist, 1997))
    signed(jewett, biologist)
    assert years(member, jewett) == ["Fall 1996", "Fall 1997", "Fall estimate"]
    publish(jewett)
    member.logout()
    assert years(member, jewett) == ["Fall 1997", "Fall estimate"]
    assert "1996" not in pdf_text(download(member, jewett, "pdf").content)


def test_a_snapshots_file_is_withheld_from_one_who_may_not_see_its_other_years(
    client, jewett, crew, biologist
):
    signed(earlier(biologist, 1996), biologist)
    signed(jewett, biologist)
    statuses = []
    for user in (crew, biologist):
        client.force_login(user)
        statuses.append(client.get(f"/surveys/{jewett.uuid}/revisions/1/snapshot.json").status_code)
    assert statuses == [403, 200]


def test_an_administrator_has_all_that_was_signed_after_another_year_is_removed(
    client, administrator
):
    passes = [(number, [(6, "", "", "dead", fish)]) for number, fish in ((1, 120), (2, 60))]
    surveys = (builders.survey_data("removal", *passes, name=name) for name in "AB")
    old, new = (store_survey(data, user=None, summary="In", published=True) for data in surveys)
    signed(new, administrator)
    undo(user=administrator, change=old.changes.get())
    client.force_login(administrator)
    assert years(client, new) == ["A", "B"]
    assert client.get(f"/surveys/{new.uuid}/revisions/1/snapshot.json").status_code == 200


def test_the_page_opens_with_the_estimate_and_says_when_effort_is_partly_known(
    client, jewett, crew
):
    GearLift.objects.filter(gear__name="ES", effort=3).update(effort=None)
    client.force_login(crew)
    page = client.get(f"{jewett.get_absolute_url()}report/").text
    assert page.index("Bluegill <b>1,793</b>") < page.index("Brief PDF")
    assert "ES (7 hours, known for 4 of 5 lifts)" in page
