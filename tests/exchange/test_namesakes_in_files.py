import io

import pytest
from django.core.management import CommandError, call_command

from surveys.exchange.catch_file.read import read_catch_file
from surveys.exchange.importing.run import undo_import
from surveys.models import Import, Lake, Stream, Survey
from surveys.services.setup.waters import Which
from tests.builders import new_survey

pytestmark = pytest.mark.django_db


@pytest.fixture
def store(tmp_path):
    def store(*rows, options="", header="site,county", survey="Fall"):
        lines = [f"{header},survey,date,species,count"]
        lines += [f"{row},{survey},2021-09-01,Bluegill,7" for row in rows]
        (path := tmp_path / "catch.csv").write_text("\n".join(lines))
        call_command(
            "import", str(path), *options.split(), stdout=(out := io.StringIO()), stderr=out
        )
        return out.getvalue()

    return store


def stored():
    return sorted(str(survey) for survey in Survey.objects.all())


def test_a_county_column_adds_to_the_one_stored_lake_and_leaves_it_as_it_is(crew, store):
    new_survey(crew, site="Long Lake", name="Old")
    store("Long Lake,Alpena")
    store("Long Lake,Presque Isle", survey="Spring")
    assert stored() == ["Long Lake: Fall", "Long Lake: Old", "Long Lake: Spring"]


def test_a_county_column_splits_neither_a_survey_nor_a_stream(store):
    assert "--split-by-county" in store("Long Lake,Alpena", "Long Lake,Presque Isle")
    store("Pine River,A,Lake", "Pine River,B,Osceola", header="site,section,county")
    assert stored() == ["Long Lake: Fall", "Pine River, A: Fall", "Pine River, B: Fall"]
    assert Stream.objects.count() == 1


def test_an_id_that_sites_share_is_not_a_waters(store):
    store("Long Lake,DNR", "Round Lake,DNR", header="site,agency_id")
    assert stored() == ["Long Lake: Fall", "Round Lake: Fall"]


def test_it_splits_on_request_and_then_matches(store):
    store("Long Lake,Alpena", "Long Lake,Barry", options="--split-by-county")
    store("Long Lake,BARRY", survey="Spring")
    assert stored() == [
        "Long Lake (Alpena): Fall",
        "Long Lake (Barry): Fall",
        "Long Lake (Barry): Spring",
    ]
    with pytest.raises(CommandError, match="Give this row's county"):
        store("Long Lake,Alpena", "Long Lake,Barry", "Long Lake,", options="--split-by-county")


def test_a_split_asks_nothing_about_a_files_other_lakes(crew, store):
    new_survey(crew, site="Round Lake", name="Old")
    store("Long Lake,Alpena", "Long Lake,Barry", "Round Lake,Cass", options="--split-by-county")
    assert stored()[2:] == ["Round Lake: Fall", "Round Lake: Old"]


def test_a_county_added_to_an_earlier_releases_template_splits_nothing(store):
    store("Long Lake,Alpena,1", "Long Lake,Barry,1", header="site,county,size_width")
    assert stored() == ["Long Lake: Fall"]


def test_doubt_stores_nothing_until_it_is_answered(store):
    store("Long Lake,Alpena")
    with pytest.raises(CommandError, match=r"Is the file's Long Lake \(Barry\) a new water"):
        store("Long Lake,Barry")
    store("Long Lake,Barry", options="--new-water")
    with pytest.raises(CommandError, match=r"Which Long Lake is it\?.*--county"):
        store("Long Lake", header="site", survey="Spring")
    store("Long Lake", header="site", survey="Spring", options="--county alpena")
    assert stored() == [
        "Long Lake (Alpena): Fall",
        "Long Lake (Alpena): Spring",
        "Long Lake (Barry): Fall",
    ]


def test_an_export_keeps_namesakes_apart(crew, store, tmp_path):
    store("Long Lake,")
    store("Long Lake,Alpena", options="--new-water")
    store("Long Lake,", options="--new-water --agency-id 04-17")
    before, path = stored(), str(tmp_path / "export.csv")
    assert before == ["Long Lake (04-17): Fall", "Long Lake (Alpena): Fall", "Long Lake: Fall"]
    call_command("export", "--output", path)
    call_command("import", path)
    assert stored() == before
    with pytest.raises(CommandError, match="Which Long Lake"):
        call_command("export", "--output", path, "--site", "Long Lake")
    read = read_catch_file(path).surveys
    assert sorted(f"{data.place_label}: {data.name}" for data in read) == before

    for record in Import.objects.order_by("-pk"):
        undo_import(user=None, record=record)
    assert not Lake.objects.exists()
    call_command("import", path)
    assert stored() == before


def test_the_export_page_offers_each_namesake(client, crew):
    for which in (Which(), Which("Barry", exact=True)):
        new_survey(crew, site="Long Lake", which=which, published=True, name=which.county or "Old")
    reply = client.get("/export/catch/", {"site": "Long Lake (no county)"})
    text = b"".join(reply.streaming_content).decode()
    assert ("Old" in text, "Barry" in text) == (True, False)
