"""The same rows down the form, sync, the API and import: docs/developers/architecture.md."""

import csv
import datetime as dt
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from rest_framework.test import APIClient

from surveys.exchange.catch_file.columns.rows import COLUMNS
from surveys.exchange.catch_file.read import BadFile, read_catch_file
from surveys.exchange.importing import import_surveys
from surveys.models import Catch, SamplingDay
from surveys.services.entry.fields import values_of
from surveys.services.survey_data.stored_fields import CATCH_FIELDS, DAY_FIELDS, LIFT_FIELDS
from surveys.services.survey_data.types import Day, Fish, Lift
from surveys.services.sync.receive import receive
from tests.builders import add_day, enter, new_survey

REFUSED, CANNOT_BE_TYPED = "refused", None
PATHS = ("form", "sync", "api", "file")
ROW = {
    "design": "combination",
    "date": "2020-05-03",
    "period": "marking",
    "pass_number": None,
    "size": 6,
    "marks": "",
    "mark_given": "",
    "fate": "released",
    "count": 1,
    "length": None,
    "tag": "",
}
NO_MARK, SPELT, SAME = {"mark_given": ""}, {"marks": "t"}, {}
LOSS = {"fate": "lost", "marks": "t"}
# A row, and for each of PATHS how the stored row differs from it.
CASES = {
    "a recapture": ({"marks": "t", "count": 3}, SAME, SAME, SAME, SAME),
    "a loss": (LOSS, SAME, SAME, SAME, SAME),
    "a dead fish given a mark": (
        {"fate": "dead", "mark_given": "t"},
        *(NO_MARK, NO_MARK, REFUSED, NO_MARK),
    ),
    "a lost fish given a mark": (LOSS | {"mark_given": "t"}, NO_MARK, NO_MARK, NO_MARK, REFUSED),
    "size 6 with length 9": ({"length": 9}, CANNOT_BE_TYPED, {"size": 9}, REFUSED, REFUSED),
    "T seen for t": ({"marks": "T"}, CANNOT_BE_TYPED, SPELT, SPELT, SPELT),
    "T given for t": ({"mark_given": "T"}, CANNOT_BE_TYPED, *[{"mark_given": "t"}] * 3),
    "a mark of no survey": ({"marks": "ad"}, REFUSED, REFUSED, REFUSED, SAME),
    "a mark before its day": ({"marks": "t", "date": "2020-04-01"}, *[REFUSED] * 4),
    "a loss before its mark": (LOSS | {"date": "2020-04-01"}, *[REFUSED] * 4),
    "an unmarked loss": ({"fate": "lost"}, *[REFUSED] * 4),
    "a tag on two fish": (LOSS | {"tag": "A1", "count": 2}, *[REFUSED] * 4),
    "a day in the future": ({"date": "2999-01-01"}, *[REFUSED] * 4),
    "a loss in the future": (LOSS | {"date": "2999-01-01"}, *[REFUSED] * 4),
    "a day with no period": ({"period": ""}, *[REFUSED] * 4),
    "a removal with no pass": ({"design": "removal", "period": ""}, *[REFUSED] * 4),
    "a removal's pass": ({"design": "removal", "period": "", "pass_number": 2}, *[SAME] * 4),
}


class Paths:
    """Each way in stores a row's day, lift and catch as far as it can."""

    def __init__(self, survey, user, client, folder):
        self.survey, self.user, self.client, self.folder = survey, user, client, folder
        client.force_login(user)
        self.rest = APIClient()
        self.rest.force_authenticate(user)

    def parts(self, row):
        day, lift = str(uuid4()), str(uuid4())
        fish = {name: row[name] for name in ("size", *CATCH_FIELDS) if name in row}
        fish["species"] = "Bluegill"
        if row["fate"] == "lost":
            return [("catch", str(uuid4()), fish | {"date": row["date"]})]
        return [
            ("day", day, {"date": row["date"], "period": row["period"]}),
            ("lift", lift, {"day": day, "pass_number": row["pass_number"]}),
            ("catch", str(uuid4()), fish | {"lift": lift}),
        ]

    def send(self, *operations):
        operations = [{"id": str(uuid4()), **operation} for operation in operations]
        return receive(user=self.user, survey=self.survey, operations=operations)

    def sync(self, row):
        parts = self.parts(row)
        return self.send(
            *({"kind": k, "action": "create", "row": id, "values": v} for k, id, v in parts)
        )

    def url(self, kind):
        return f"/api/v1/surveys/{self.survey.uuid}/{kind}{'es' if kind == 'catch' else 's'}/"

    def api(self, row):
        for kind, id, values in self.parts(row):
            # Twice, since a corrected row must still be its own resend.
            for allowed in ((201, 400), (200, 400)):
                reply = self.rest.post(self.url(kind), {"id": id, **values}, format="json")
                assert reply.status_code in allowed

    def form(self, row):
        stratum = self.survey.strata.get().pk
        typed = {name: value for name, value in row.items() if value is not None}
        typed |= {"uuid": uuid4(), "stratum": stratum, "temperature_unit": "F"}
        if row["fate"] == "lost":
            self.client.post(reverse("new-loss", args=[self.survey.uuid]), typed)
            return
        self.client.post(reverse("new-day", args=[self.survey.uuid]), typed)
        typed[f"caught:{stratum}:{row['marks']}"] = row["count"]
        if row["fate"] == "dead":
            typed[f"dead:{stratum}:{row['marks']}"] = row["count"]
        for day in self.survey.days.filter(date=row["date"]):
            self.client.post(reverse("new-lift", args=[self.survey.uuid, day.uuid]), typed)

    def file(self, row):
        names = {"site": "Jewett Lake", "survey": "Fall estimate", "species": "Bluegill"}
        cells = names | {name.replace("_number", ""): row[name] for name in row if name != "design"}
        with (path := self.folder / "catch.csv").open("w", newline="") as file:
            csv.writer(file).writerows([cells.keys(), cells.values()])
        try:
            read = read_catch_file(path, length_unit="in")
            return import_surveys(read.surveys, user=self.user, source="catch.csv")
        except (BadFile, ValidationError):
            return None


@pytest.fixture
def paths_into(crew, client, tmp_path):
    def make(design="combination"):
        survey = new_survey(crew, design=design)
        first = add_day(survey, "2020-05-01", "" if design == "removal" else "marking")
        enter(first, {"": 50}, pass_number=1 if design == "removal" else None)
        return Paths(survey, crew, client, tmp_path)

    return make


def latest_catches():
    return [values_of(catch) for catch in Catch.objects.order_by("pk")[1:]]


@pytest.mark.parametrize(
    ("changes", "path", "expected"),
    [
        pytest.param(changes, path, expected, id=f"{name}-{path}")
        for name, (changes, *outcomes) in CASES.items()
        for path, expected in zip(PATHS, outcomes, strict=True)
        if expected is not CANNOT_BE_TYPED
    ],
)
def test_every_path_keeps_the_same_rules(paths_into, changes, path, expected):
    row = ROW | changes
    paths = paths_into(row["design"])
    getattr(paths, path)(row)
    if expected == REFUSED:
        assert latest_catches() == []
        return
    [stored] = latest_catches()
    names = ("size", "marks", "mark_given", "fate", "count", "length", "tag")
    assert {name: stored[name] for name in names} == {name: row[name] for name in names} | expected
    url = f"{paths.url('catch')}{Catch.objects.last().uuid}/"
    assert paths.rest.patch(url, {"notes": "Seen"}, format="json").status_code == 200


def test_a_device_is_told_what_was_corrected(paths_into):
    *_, result = paths_into().sync(ROW | {"fate": "dead", "mark_given": "t"})
    assert result["outcome"] == "applied"
    assert result["message"] == "A dead fish is not released, so its mark given was left out."


def test_a_fish_that_was_not_dead_after_all_keeps_its_mark(paths_into):
    paths, row = paths_into(), ROW | {"fate": "dead", "mark_given": "t"}
    paths.sync(row)
    catch = Catch.objects.last()
    base = values_of(catch) | {"lift": str(catch.lift.uuid), "mark_given": "t"}
    edit = {"kind": "catch", "action": "update", "row": str(catch.uuid), "base": base}
    [result] = paths.send(edit | {"values": {"fate": "released"}})
    assert (result["outcome"], latest_catches()[0]["mark_given"]) == ("applied", "t")


def test_a_dead_fish_stored_with_a_mark_can_be_edited_imported_again_and_deleted(paths_into):
    paths, row = paths_into(), ROW | {"fate": "dead", "mark_given": "t"}
    paths.file(row)
    catch = Catch.objects.last()

    def as_an_earlier_release_stored_it():
        Catch.objects.filter(pk=catch.pk).update(mark_given="t")
        catch.refresh_from_db()

    as_an_earlier_release_stored_it()
    assert paths.file(row) is not None
    assert len(latest_catches()) == 1
    reply = paths.rest.patch(f"{paths.url('catch')}{catch.uuid}/", {"notes": "a"}, format="json")
    assert (reply.status_code, reply.json()["mark_given"]) == (200, "")
    as_an_earlier_release_stored_it()
    base = values_of(catch) | {"lift": str(catch.lift.uuid)}
    [result] = paths.send(
        {"kind": "catch", "action": "delete", "row": str(catch.uuid), "base": base}
    )
    assert (result["outcome"], latest_catches()) == ("applied", [])


def test_a_stored_fault_blocks_no_other_edit_and_a_new_one_is_still_refused(paths_into):
    paths = paths_into()
    SamplingDay.objects.update(period="", date=dt.date(2020, 5, 2))
    Catch.objects.update(marks="ad")
    for kind, row, sound, faulty in (
        ("day", SamplingDay.objects.get(), {"notes": "Windy"}, {"mark": "x"}),
        ("catch", Catch.objects.get(), {"count": 49}, {"marks": "ad+x"}),
    ):
        url = f"{paths.url(kind)}{row.uuid}/"
        codes = [paths.rest.patch(url, v, format="json").status_code for v in (sound, faulty)]
        assert codes == [200, 400]


def test_the_plain_classes_have_every_stored_field():
    own = ["number" if name == "count" else name for name in CATCH_FIELDS]
    assert list(Fish._fields) == ["lift", "date", "group", *own, "uuid"]
    assert set(CATCH_FIELDS) <= set(COLUMNS)
    assert set(DAY_FIELDS) <= set(Day.__dataclass_fields__)
    assert set(LIFT_FIELDS) <= set(Lift.__dataclass_fields__)
