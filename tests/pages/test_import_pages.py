import datetime as dt
import io
import json
import zlib

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from surveys.exchange.catch_file.base.limits import MOST_BYTES
from surveys.exchange.importing import write
from surveys.models import Catch, Import, SavedMapping, StreamSection, Survey, Upload
from surveys.services.survey_data.place_size import measures_of
from surveys.templatetags.imports import options_as_labels
from surveys.views.progress import LINES_OF_JSON
from tests.conftest import EXAMPLES

JEWETT = (EXAMPLES / "jewett-lake.csv").read_text()
# Schneider 1998, Example 8.1.
JEWETT_COUNTS = [[["Bluegill", [196, 90, 9]]]]
ODD = "site,date,Critter,Heap\nMud Lake,2021-05-03,BG,4\nMud Lake,2021-05-04,BG,3\n"
ODD_COLUMNS = {"column-2": "species", "values-2": "BG = Bluegill", "column-3": "count"}


@pytest.fixture(autouse=True)
def signed_in(client, crew):
    client.force_login(crew)


def upload(client, *contents):
    files = [
        SimpleUploadedFile("catch.csv", each.encode() if isinstance(each, str) else each)
        for each in contents
    ]
    return client.post("/imports/", {"file": files}).url


def by_period():
    """Jewett Lake's rows as two tables."""
    header, *rows = JEWETT.splitlines()
    return [
        "\n".join([header, *(row for row in rows if (",recapture," in row) == later)])
        for later in (False, True)
    ]


def workbook(**sheets):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return content.getvalue()


def counts(client, url):
    surveys = client.get(url).context["preview"]["surveys"]
    return [list(map(list, survey["rows"])) for survey in surveys]


def send(client, url, action, changes=None, **options):
    """Send the form as the page shows it, but for `changes`."""
    shown = {field.name: field.value() for field in client.get(url).context["form"]}
    shown = {name: value for name, value in shown.items() if value}
    return client.post(url, shown | (changes or {}) | {"action": action}, **options)


def test_nothing_is_stored_until_import_and_the_importer_becomes_a_member(client, crew):
    url = upload(client, JEWETT)
    assert client.get(url).context["preview"]["new_places"] == ["Jewett Lake"]
    assert not Survey.objects.exists()
    result = send(client, url, "import").url
    assert (crew.surveys.count(), Catch.objects.count(), Upload.objects.count()) == (1, 27, 0)
    assert client.post(url, {"action": "import"}).url == result
    assert "nothing to import" in client.get(upload(client, JEWETT)).text
    client.post(result)
    assert not Survey.objects.exists()
    assert "Undone" in client.get("/imports/").text


def test_several_files_of_one_name_are_one_survey(client):
    url = upload(client, *by_period())
    assert counts(client, url) == JEWETT_COUNTS
    send(client, url, "import")
    assert (Survey.objects.get().design, Catch.objects.count()) == ("combination", 27)


def test_the_sheets_that_are_ticked_are_one_survey(client):
    marking, recapture = by_period()
    url = upload(client, workbook(Marking=marking, Recapture=recapture, Copy=recapture))
    send(client, url, "preview", {"sheet": ["Marking", "Recapture"]})
    assert counts(client, url) == JEWETT_COUNTS
    send(client, url, "import")
    assert Catch.objects.count() == 27


def test_rows_are_kept_and_dropped_and_the_recapture_date_divides_them(client):
    rows = [
        *("2021-05-01,Cisco,,LP,30,A,net", "2021-05-08,Cisco,LP,,5,A,net"),
        *(
            "2021-05-08,Cisco,,,20,A,net",
            "2021-05-08,Cisco,,,7,B,net",
            "2021-05-08,Cisco,,,9,A,rod",
        ),
    ]
    url = upload(client, "\n".join(["date,species,marks,mark_given,count,team,gear", *rows]))
    chosen = {"keep": "team = A", "drop": "gear = rod\r\n\r\n", "recapture_from": "2021-05-08"}
    send(client, url, "preview", chosen)
    assert counts(client, url) == [[["Cisco", [30, 25, 5]]]]
    assert "heading = value" in send(client, url, "preview", {"drop": "rod"}, follow=True).text
    send(client, url, "import")
    assert sorted(Catch.objects.values_list("count", flat=True)) == [5, 20, 30]


def test_a_questions_answer_joins_what_is_set_and_the_likeliest_comes_first(client):
    methods = {"Pass 1": 44, "Pass 2": 15, "Spot check": 3, "Pass 3": 6}
    rows = "".join(f"2022-08-20,Cisco,{method},{count}\n" for method, count in methods.items())
    url = upload(client, f"date,species,method,count\n{rows}")
    send(client, url, "preview", {"drop": "method = Pass 3"})
    for likeliest in ("pass", "method=Spot check"):
        [question] = client.get(url).context["form"].questions()
        assert question.field.choices[0][0] == likeliest
        send(client, url, "preview", {question.name: likeliest})
    assert counts(client, url) == [[["Cisco", [44, 15]]]]


def test_codes_for_no_length_are_asked_about_once(client):
    rows = "".join(f"2022-08-20,Cisco,{length}\n" for length in (210, 220, 0, -9, 230))
    url = upload(client, f"date,species,length (mm)\n{rows}")
    [question] = client.get(url).context["form"].questions()
    send(client, url, "preview", {question.name: question.field.choices[0][0]})
    send(client, url, "import")
    assert Catch.objects.filter(length=None).count() == 2


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ('Give --map "Floy #=tag".', "Give “Floy #” the meaning “Tag” under “Columns”."),
        ("Give --drop 'a=$1'.", "Give “a=$1” under “Drop rows with”."),
        ("Give --shape histories.", "Give “Capture histories” under “Layout”."),
    ],
)
def test_a_message_names_the_pages_controls(message, shown):
    assert options_as_labels(message) == shown


def test_two_columns_can_both_be_the_tag(client):
    rows = "2021-05-01,Cisco,71,\n2021-05-01,Cisco,72,\n2021-05-02,Cisco,,71\n2021-05-02,Cisco,73,"
    url = upload(client, f"date,species,put on,found\n{rows}")
    send(client, url, "preview", {"column-2": "tag", "column-3": "tag"})
    assert counts(client, url) == [[["Cisco", [3, 4, 1]]]]


def test_an_upload_from_version_0_1_still_opens_and_imports(client, crew):
    old = Upload.objects.create(
        user=crew,
        name="old.xlsx",
        compressed=zlib.compress(workbook(Fall=JEWETT, Copy=JEWETT)),
        options={"sheet": "Fall", "mapping": {"count": "count"}},
        preview={"columns": [], "surveys": [{"title": "Jewett Lake", "design": "Combination"}]},
    )
    assert counts(client, old.get_absolute_url()) == JEWETT_COUNTS
    send(client, old.get_absolute_url(), "import")
    assert Catch.objects.count() == 27


def test_of_many_surveys_a_few_are_shown_and_the_rest_folded_away(client):
    rows = "".join(f"Lake {number},2021-05-03,Cisco\n" for number in range(20))
    shown, _, folded = client.get(upload(client, f"site,date,species\n{rows}")).text.partition(
        "<summary>14 more surveys"
    )
    assert (shown.count("Counts of Lake"), folded.count("Counts of Lake")) == (6, 14)


def test_a_changed_setting_is_previewed_before_it_is_stored(client):
    url = upload(client, JEWETT)
    page = send(client, url, "import", {"convention": "modern"}, follow=True)
    assert "nothing was stored yet" in page.text
    assert not Survey.objects.exists()
    send(client, url, "import")
    assert Survey.objects.get().convention == "modern"


def test_a_question_is_a_form_control_and_its_answer_is_kept(client):
    url = upload(client, "date,species\n03/04/2021,Bluegill\n")
    assert 'type="radio" name="date_order" value="dmy"' in client.get(url).text
    assert "--site" not in send(client, url, "preview", {"date_order": "dmy"}, follow=True).text
    send(client, url, "import")
    assert Catch.objects.get().lift.day.date == dt.date(2021, 4, 3)


def test_every_fault_has_its_row_and_column_on_the_page_or_in_the_download(client):
    rows = [f"2021-05-03,Bluegill,=x{number}" for number in range(250)]
    url = upload(client, "\n".join(["date,species,Count", *rows]))
    preview = client.get(url).context["preview"]
    first = preview["faults"][0]
    assert (preview["fault_count"], first["rows"], first["column"]) == (250, "2", "Count")
    assert client.get(f"{url}faults.csv").text.splitlines()[-1].startswith("251,Count,'=x249,")
    send(client, url, "import")
    assert not Import.objects.exists()


@pytest.mark.parametrize("text", ["", "\0\0\1\2", "PK\3\4broken", "date,species\n", "a\0b,c\n1,\0"])
def test_a_file_that_is_no_catch_file_gets_a_page_that_says_so(client, text):
    preview = client.get(upload(client, text)).context["preview"]
    assert preview["faults"] or preview["questions"]


def test_a_saved_mapping_is_offered_next_time_and_works_on_the_command_line(client, tmp_path):
    url = upload(client, ODD)
    send(client, url, "save", ODD_COLUMNS | {"mapping_name": "Old sheets"})
    downloaded = tmp_path / "mapping.json"
    downloaded.write_bytes(client.get(f"{url}mapping.json").content)
    assert json.loads(downloaded.read_text()) == SavedMapping.objects.get().mapping
    assert client.get(upload(client, JEWETT)).context["offered"] == []
    again = upload(client, ODD.replace("Heap", "HEAP"))
    assert client.get(again).context["offered"] == ["Old sheets"]
    send(client, again, "", {"use": "Old sheets"})
    send(client, again, "import")
    for lake, mapping in [("Ash", "old sheets"), ("Elm", downloaded)]:
        (tmp_path / "odd.csv").write_text(ODD.replace("Mud", lake))
        call_command("import", tmp_path / "odd.csv", "--mapping", mapping)
    stored = Catch.objects.values_list("stratum__species__name", "count").order_by("pk")
    assert list(stored) == [("Bluegill", 4), ("Bluegill", 3)] * 3


def test_only_its_owner_replaces_or_deletes_a_mapping(client, outsider):
    saved = SavedMapping.objects.create(name="Ours", user=outsider, mapping={"a": "date"})
    page = send(client, upload(client, JEWETT), "save", {"mapping_name": "ours"}, follow=True)
    assert "Someone else has a mapping" in page.text
    assert client.post(f"/imports/mappings/{saved.pk}/").status_code == 403
    assert SavedMapping.objects.get().mapping == {"a": "date"}


def test_a_sections_area_is_kept_without_a_length(client):
    text = "site,section,date,species,area (m2),pass1,pass2\nRun,Pool,2021-05-03,Coho,89,9,2\n"
    send(client, upload(client, text), "import")
    assert measures_of(StreamSection.objects.get())[:3] == (89, None, True)


def test_an_upload_is_its_owners_alone_and_goes_when_stale(client, administrator, outsider):
    url, other = upload(client, JEWETT), Client()
    other.force_login(administrator)
    other.post(f"{url}discard/")
    assert {other.get(url + end).status_code for end in ("", "faults.csv", "mapping.json")} == {404}
    other.force_login(outsider)
    assert other.post(send(client, url, "import").url).status_code == 404
    url = upload(client, JEWETT)
    Upload.objects.update(used_at=timezone.now() - dt.timedelta(hours=25))
    other.get("/imports/")
    assert not Upload.objects.exists()
    assert "Upload the file again" in client.get(url).text


def test_too_large_an_upload_is_refused_unread_and_others_need_their_token(crew):
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(crew)
    reply = strict.post("/imports/", CONTENT_LENGTH=str(2 * MOST_BYTES))
    assert "This file is larger than" in strict.get(reply.url).text
    assert strict.post("/imports/", {"file": SimpleUploadedFile("a", b"a")}).status_code == 403


def test_the_lists_queries_do_not_depend_on_the_number_of_imports(client):
    queried = []
    for lake in ("Ash", "Elm"):
        send(client, upload(client, JEWETT.replace("Jewett", lake)), "import")
        with CaptureQueriesContext(connection) as queries:
            client.get("/imports/")
        queried.append(len(queries))
    assert queried[0] == queried[1]


@pytest.mark.django_db(transaction=True)
def test_a_streamed_import_that_fails_stores_nothing_and_can_be_repeated(client, monkeypatch):
    def last_line():
        reply = send(client, url, "import", headers={"Accept": LINES_OF_JSON})
        return json.loads(b"".join(reply.streaming_content).splitlines()[-1])

    url = upload(client, JEWETT)
    with monkeypatch.context() as patch:
        patch.setattr(write, "neighbouring_uuids", lambda: 1 / 0)
        assert "error" in last_line()
    assert not Survey.objects.exists()
    assert last_line() == {"go": Import.objects.get().get_absolute_url()}
