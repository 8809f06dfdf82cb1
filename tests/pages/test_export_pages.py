"""The Data pages, the twins, the templates and the command."""

import csv
import io
import zipfile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from surveys.exchange.catch_file.read import BadFile, read_catch_file
from surveys.exchange.exports import catch_file
from surveys.models import Catch, Gear, Lake, Mark, Species, Survey
from surveys.services.signoff.approve import approve
from surveys.services.workflow.status import submit
from tests import builders
from tests.exchange.exports.files import exported, records, store

pytestmark = pytest.mark.django_db
FILES = [
    *(("export-survey", format) for format in ("catch", "dwca", "mark", "afs")),
    *(("survey-template", extension) for extension in ("csv", "xlsx")),
    *((f"{t}-table", extension) for t in ("sheet", "progress") for extension in ("csv", "json")),
]


def get(client, route, *args, **query):
    return client.get(reverse(route, args=args), query)


def members(response):
    """The files within a download, or the download itself."""
    content = response.getvalue()
    if not content.startswith(b"PK"):
        return {response.get("Content-Disposition", "").rstrip('"'): content}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_an_outsider_gets_no_file_of_an_unpublished_survey(jewett, outsider, client):
    client.force_login(outsider)
    assert {get(client, route, jewett.uuid, kind).status_code for route, kind in FILES} == {404}
    store(builders.survey_data("catch_only", ("", [(5, "", "", "dead", 2)])), published=True)
    rows = records(get(client, "export-all", "catch").getvalue())
    assert [row["site"] for row in rows] == ["Pond"]
    assert [row["site"] for row in get(client, "surveys-table", "json").json()["rows"]] == ["Pond"]
    assert b"Jewett" not in get(client, "export").content


def test_the_public_gets_every_file_of_a_signed_survey_and_no_name(jewett, biologist, client):
    biologist.username = "quillback"
    biologist.save()
    submit(user=biologist, survey=jewett)
    jewett.refresh_from_db()
    approve(user=biologist, survey=jewett, change_count=jewett.change_count)
    Survey.objects.update(published=True)
    for route, kind in FILES:
        response = get(client, route, jewett.uuid, kind)
        assert response.status_code == 200
        assert b"quillback" not in b"".join(members(response).values())


def test_a_users_text_is_a_formula_in_no_file_and_leaves_its_name_safe(jewett, crew, client):
    Lake.objects.update(name='=1+1 "/../é\r\n')
    Survey.objects.update(name="@SUM(1)", notes="+1+1")
    Species.objects.filter(name="Bluegill").update(name="-1+1", scientific_name="\t=1+1")
    Gear.objects.filter(name="ES").update(name="{=1+1}", effort_unit="=1+1")
    Mark.objects.create(survey=jewett, code="=A1")
    Catch.objects.update(notes="\r=1+1")
    client.force_login(crew)
    responses = [get(client, route, jewett.uuid, kind, state="=1+1") for route, kind in FILES]
    responses += [get(client, route, "csv") for route in ("surveys-table", "species-table")]
    assert responses[0]["Content-Disposition"] == 'attachment; filename="1-1-e-sum-1-catches.csv"'
    guarded = 0
    for name, content in (item for response in responses for item in members(response).items()):
        if name.endswith(".csv"):
            cells = [c for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for c in row]
            assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
            guarded += any(cell.startswith("'") for cell in cells)
        elif name.startswith("xl/worksheets/"):
            assert b"</f>" not in content
    assert guarded >= 9


def test_the_species_twin_says_which_standards_each_has(jewett, crew, client):
    client.force_login(crew)
    rows = {row["name"]: row for row in records(get(client, "species-table", "csv").content)}
    assert rows["Bluegill"]["standards"] == "lengths and weight"


def test_the_twins_have_jewett_lakes_sheet_in_the_shape_of_the_reports(jewett, crew, client):
    client.force_login(crew)
    sheet = get(client, "sheet-table", jewett.uuid, "json").json()
    assert sheet.keys() == get(client, "report-table", jewett.uuid, "notes", "json").json().keys()
    totals = [row for row in sheet["rows"] if row["row"] == "total"]
    assert [row["marked"] for row in totals] == [0, 106, 162, 196, 246]
    lifts = records(get(client, "sheet-table", jewett.uuid, "csv").content)[:3]
    assert [row["unmarked"] for row in lifts] == ["55", "13", "39"]
    group, total = get(client, "progress-table", jewett.uuid, "json").json()["rows"]
    assert (group["met"], total["estimate"]) == ("TRUE", pytest.approx(1792.7))


def test_the_page_says_why_it_refuses_and_what_a_file_will_lack(jewett, crew, client):
    client.force_login(crew)
    checked = get(client, "export-survey", jewett.uuid, "afs", check=1, state="Michigan")
    assert "No method was given for “ES”" in checked.text
    assert 'href="?state=Michigan"' in checked.text
    Survey.objects.update(design="multiple_census")
    refused = get(client, "export-survey", jewett.uuid, "mark")
    assert refused.status_code == 400
    assert "These marks cannot give histories" in refused.text


def test_a_template_that_is_filled_in_is_read_with_its_surveys_settings(crew, client, tmp_path):
    survey = builders.new_survey(
        crew, sizes=(150,), design="catch_only", length_unit="mm", size_width=50
    )
    client.force_login(crew)
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(get(client, "survey-template", survey.uuid, "xlsx").content)
    )
    assert ["Choices for gear", "RTN", "STN", "ES"] in [
        [cell for cell in column if cell]
        for column in zip(*book.get_sheet_by_name("Lists").to_python(), strict=True)
    ]
    [row] = records(get(client, "survey-template", survey.uuid, "csv").content)
    assert book.get_sheet_by_name("Catches").to_python()[0] == list(row)
    row |= {"date": "2020-05-01", "count": "4"}
    (tmp_path / "filled.csv").write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
    [data] = read_catch_file(tmp_path / "filled.csv").surveys
    assert (data.name, data.length_unit, data.size_width) == ("Fall estimate", "mm", 50)
    assert get(client, "import-template").text.startswith("\ufeffsite,section,survey,date,period,")


def test_the_reader_takes_the_workbooks_catches_and_not_its_notes(jewett, tmp_path):
    path = tmp_path / "template.xlsx"
    call_command("export", "--format", "template", "--survey", jewett.uuid, "--output", path)
    with pytest.raises(BadFile) as refusal:
        read_catch_file(path)
    # A lift's details are read apart from the columns that can be mapped.
    mapped = [name for name in catch_file.COLUMNS if not name.startswith("lift_")]
    assert [column.heading for column in refusal.value.preview.columns] == mapped


@pytest.mark.parametrize("format", ["catch", "dwca", "afs", "mark"])
def test_more_lifts_and_fish_take_no_more_queries(jewett, format):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            exported(format)
        return len(captured)

    before = queries()
    builders.enter(builders.add_day(jewett, "1998-10-08", "recapture", ""), {"": 5})
    assert queries() == before


def test_the_command_writes_every_survey_or_those_that_match(jewett, tmp_path):
    store(builders.survey_data("catch_only", ("", [(5, "", "", "dead", 2)])))

    def sites(*options):
        call_command("export", "--output", tmp_path / "out.csv", *options)
        return {row["site"] for row in records((tmp_path / "out.csv").read_bytes())}

    assert sites() == {"Jewett Lake", "Pond"}
    assert sites("--year", "2020") == sites("--site", "pond") == {"Pond"}
    assert sites("--survey", "fall estimate") == sites("--survey", jewett.uuid) == {"Jewett Lake"}


@pytest.mark.parametrize(
    ("options", "why"),
    [
        (["--survey", "Spring"], "no survey matches “Spring”"),
        (["--year", "1066"], "no survey matches"),
        (["--state", "Ohio"], "--state is not for the catch format"),
        (["--format", "afs", "--method", "ES=dynamite"], "not one of the methods"),
        (["--format", "mark", "--species", "Walleye"], "caught no “Walleye”"),
    ],
)
def test_a_refused_export_leaves_the_earlier_file_whole(jewett, tmp_path, options, why):
    (path := tmp_path / "out.csv").write_text("earlier")
    with pytest.raises(CommandError, match=why):
        call_command("export", "--output", path, *options)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.csv", "earlier")]


@pytest.mark.django_db(transaction=True)
def test_an_export_does_not_see_what_is_stored_while_it_runs(monkeypatch):
    store(builders.survey_data("catch_only", ("", [(5, "", "", "dead", 2)])))
    other, read = connection.copy(), catch_file.catches_of

    def after_a_correction(survey):
        with other.cursor() as cursor:
            cursor.execute("UPDATE surveys_catch SET count = 3")
        other.close()
        return read(survey)

    monkeypatch.setattr(catch_file, "catches_of", after_a_correction)
    assert [row["count"] for row in records(exported("catch")[0])] == ["2"]
    assert Catch.objects.get().count == 3
