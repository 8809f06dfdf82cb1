"""Ages that are pasted or uploaded by sample number."""

import io

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from surveys.exchange.catch_file.base.problems import BadFile
from surveys.exchange.importing import store_survey
from surveys.exchange.importing.age_list import file_as_text, read_age_list
from surveys.models import Catch
from tests.services.analysis.stock.catches import caught, netted
from tests.services.workflow.steps import sign_off


@pytest.fixture
def survey(client, biologist):
    fish = [caught(5.5, sample=sample) for sample in ("1", "007", "A9", "12", "30")]
    fish += [caught(6.5, sample="2", age=4), caught(6.5, 3, sample="40")]
    fish.append(caught(14.0, sample="12", species="Walleye"))
    client.force_login(biologist)
    return store_survey(netted(fish), user=biologist, summary="Netted")


def send(client, survey, **body):
    return client.post(reverse("ages", args=[survey.uuid]), body)


def store(client, survey, text):
    fingerprint = send(client, survey, text=text).text.split('name="store" value="')[1][:64]
    return send(client, survey, text=text, store=fingerprint)


def stored_ages():
    return dict(Catch.objects.exclude(age=None).values_list("sample", "age"))


@pytest.mark.parametrize(
    "text",
    [
        "1 3\nA 2 0",
        "1\t3\r\nA 2\t0\r\n",
        "1,3.0\nA 2,0,",
        "1;3,0\nA 2;0",
        "Lake Ann, 2020\nAge (years),Reader,Envelope no.\n3,JB,1\n0,JB,A 2",
        "Sample age\n1 3\nA 2 0",
    ],
)
def test_a_list_is_read_however_it_is_laid_out(text):
    assert [(line.sample, line.age) for line in read_age_list(text)] == [("1", 3), ("A 2", 0)]


def test_a_list_may_give_parts_of_a_year():
    assert [line.age for line in read_age_list("1\t2.5\n2\t0,25")] == [2.5, 0.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((f"1\t3\n\n2\t{age}", "Line 3, value") for age in ("-1", "nan", "3+", "201", "two")),
        ("1,3\n,4", "Line 2: This age has no sample number"),
        ("1,180,3", "needs a header"),
        ("sample,age,final age\n1,2,3", "Several columns may hold the age"),
        ("sample,age", "no samples"),
        (" \n", "The list is empty"),
    ],
)
def test_a_fault_is_named_at_its_line(text, message):
    with pytest.raises(BadFile, match=message):
        read_age_list(text)


def test_a_workbook_keeps_its_row_numbers():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A3", ["Sample", "Age"])
        sheet.write_row("A5", [7, 3])
    assert read_age_list(file_as_text(content.getvalue())) == [(5, "7", 3, "")]


def test_the_page_shows_what_will_happen_and_stores_nothing_yet(client, survey):
    page = send(client, survey, text="1 2\n7 3\n2 5\n99 1\n12 3\n40 2\na9 ?").text
    assert "3 fish will get an age" in page
    assert "2 (4 becomes 5)" in page
    assert "no fish has the number:</b> 99 (line&nbsp;4)" in page
    assert "12 (line&nbsp;5)" in page
    assert "40 (line&nbsp;6)" in page
    assert "Listed with no age: a9." in page
    assert "still without an age: 30." in page
    assert stored_ages() == {"2": 4}


def test_the_ages_are_one_change_that_can_be_undone(client, survey):
    before = survey.changes.count()
    store(client, survey, "sample,age,species\n1,2,\n7,0,\n2,5,\n12,6,walleye\n99,1,")
    assert stored_ages() == {"1": 2, "007": 0, "2": 5, "12": 6}
    assert Catch.objects.get(age=6).length == 14
    assert survey.changes.count() == before + 1
    client.post(reverse("change", args=[survey.uuid, survey.changes.latest("pk").pk]))
    assert stored_ages() == {"2": 4}


def test_an_upload_becomes_text_in_which_a_bad_age_can_be_mended(client, survey):
    page = send(client, survey, file=SimpleUploadedFile("lab.csv", b"sample,age\n1,x\n")).text
    assert "Line 2, value “x”: An age is a number of years" in page
    assert "sample\tage\n1\tx</textarea>" in page


def test_two_ages_for_one_fish_are_refused(client, survey):
    assert "aged 4 here, and 3 on line 1" in send(client, survey, text="7 3\n007 4").text


def test_only_what_was_shown_is_stored(client, survey):
    seen = send(client, survey, text="1 2").text.split('name="store" value="')[1][:64]
    Catch.objects.filter(sample="1").update(age=9)
    assert "1 (9 becomes 2)" in send(client, survey, text="1 2", store=seen).text
    assert stored_ages()["1"] == 9


def test_an_approved_survey_says_how_to_get_its_ages_in(client, survey, biologist):
    sign_off(survey, biologist)
    page = send(client, survey, text="1 2").text
    assert "A biologist reopens the survey" in page
    assert 'name="store"' not in page
