from uuid import uuid4

import pytest
from django.db import connection

from surveys.models import Catch, Receipt, Species, Stratum
from surveys.services.db.prepared import LONGEST_LIST, prepared
from surveys.services.sync.conflicts import waiting_receipts

pytestmark = pytest.mark.django_db


def strata(survey, name, size):
    found = Stratum.objects.select_related("species", "survey__lake")
    return found.filter(survey=survey, species__name=name, size=size)


def test_one_compiled_query_answers_each_set_of_arguments(jewett):
    built = []
    Stratum.objects.create(survey=jewett, species=Species.objects.get(name="Bluegill"), size=7)
    rows = prepared(lambda *arguments: built.append(1) or strata(*arguments))
    for name, size, sizes in [("Bluegill", 6.0, [6]), ("Bluegill", 7.0, [7]), ("Blue%", 6.0, [])]:
        found = rows(jewett.pk, name, size)
        assert [(each.size, each.survey.lake.name) for each in found] == [
            (size, "Jewett Lake") for size in sizes
        ]
    assert len(built) == 1


def test_none_is_a_query_of_its_own(jewett):
    unsized = Stratum.objects.create(survey=jewett, species=Species.objects.get(name="Bluegill"))
    rows = prepared(strata)
    assert rows(jewett.pk, "Bluegill", 6.0) != [unsized]
    assert rows(jewett.pk, "Bluegill", None) == [unsized]


@pytest.mark.parametrize("strangers", [0, 1, 2, 5, LONGEST_LIST])
def test_a_list_of_any_length_finds_its_rows_once(jewett, strangers):
    rows = prepared(lambda ids: Catch.objects.filter(uuid__in=ids).values_list("uuid", flat=True))
    stored = list(Catch.objects.values_list("uuid", flat=True))
    for wanted in (stored[:3], stored[3:6], []):
        assert sorted(rows([uuid4() for _ in range(strangers)] + wanted)) == sorted(wanted)


@pytest.mark.parametrize(
    "build",
    [
        lambda name: Species.objects.filter(name__icontains=name),
        lambda name: Species.objects.filter(name=f"{name} Trout"),
    ],
)
def test_an_argument_that_is_altered_on_its_way_is_refused(build):
    with pytest.raises(TypeError, match="unaltered"):
        prepared(build)("Brook")


def test_waiting_entries_are_found_without_reading_every_receipt(jewett, crew):
    applied = (
        Receipt(uuid=uuid4(), survey=jewett, user=crew, outcome="applied") for _ in "x" * 999
    )
    Receipt.objects.bulk_create(applied)
    connection.cursor().execute("ANALYZE surveys_receipt")
    assert "receipt_waiting" in waiting_receipts(jewett).explain()
