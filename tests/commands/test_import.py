import io

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError

from surveys.exchange.catch_file.read import read_catch_file
from surveys.exchange.importing import write as writing
from surveys.models import Catch, Change, ChangedRow, Lake, Species, Stratum, Survey
from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict
from surveys.services.survey_data.load import load_survey
from tests.conftest import EXAMPLES

pytestmark = pytest.mark.django_db
JEWETT = EXAMPLES / "jewett-lake.csv"
STREAM = EXAMPLES / "stream-removal.csv"


def store(*arguments):
    out = io.StringIO()
    call_command("import", *map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


@pytest.mark.parametrize("path", [JEWETT, STREAM])
def test_a_stored_survey_has_the_report_of_its_file(path):
    store(path)
    stored = [load_survey(survey) for survey in Survey.objects.order_by("pk")]
    assert [report_as_dict(estimate_survey(data)) for data in stored] == [
        report_as_dict(estimate_survey(data)) for data in read_catch_file(path).surveys
    ]
    assert Change.objects.count() == len(stored)
    assert ChangedRow.objects.filter(model="catch").count() == Catch.objects.count()


def test_the_same_rows_twice_double_nothing_in_any_order_or_case(write):
    store(JEWETT)
    header, *rows = JEWETT.read_text().upper().splitlines()
    assert "Already stored" in store(write("\n".join([header, *reversed(rows)])))
    assert (Catch.objects.count(), Change.objects.count()) == (27, 1)


def test_other_catches_under_a_stored_name_store_none_of_the_file(write):
    store(STREAM)
    header, rows = STREAM.read_text().replace(",95", ",96").split("\n", 1)
    new = "Mud Creek,Top,New,2001-07-18,1,ES,Mudminnow,4,3"
    with pytest.raises(
        CommandError, match=r"2000-07-19 .pass 2, ES.*95 fish stored, 96 in the file"
    ):
        store(write(f"{header}\n{new}\n{rows}"))
    assert Survey.objects.count() == 2


def test_a_failure_in_the_second_survey_takes_back_the_first(monkeypatch):
    store_lifts = writing._write_lifts

    def fail_on_the_lower_section(recorder, survey, data):
        if data.section == "Lower":
            raise DatabaseError("disk full")
        return store_lifts(recorder, survey, data)

    monkeypatch.setattr(writing, "_write_lifts", fail_on_the_lower_section)
    with pytest.raises(CommandError, match="disk full"):
        store(STREAM)
    assert (Survey.objects.count(), Change.objects.count()) == (0, 0)


def test_a_name_a_code_and_a_scientific_name_are_one_species(write):
    Species.objects.filter(name="Bluegill").update(code="BLG")
    names = ["bluegill", "blg", "Lepomis macrochirus", "Moonfish"]
    out = store(write("date,species\n" + "\n".join(f"2021-04-23,{name}" for name in names)))
    counts = {s.species.name: s.catches.count() for s in Stratum.objects.all()}
    assert counts == {"Bluegill": 3, "Moonfish": 1}
    assert "Added to the species list: Moonfish" in out


def test_a_survey_is_private_until_it_is_published_or_given_members(crew):
    store(JEWETT)
    assert not Survey.objects.get().published
    store(JEWETT, "--publish", "--member", "CREW")
    store(STREAM, "--publish", "--member", "crew")
    assert crew.surveys.filter(published=True).count() == 3


def test_an_unknown_member_stores_nothing():
    with pytest.raises(CommandError, match="no user is named “nobody”"):
        store(JEWETT, "--member", "nobody")
    assert not Lake.objects.exists()
