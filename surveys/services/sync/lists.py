"""A survey's parts as a device gets them."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import F, QuerySet

from surveys.models import Catch, Change, ChangedRow, Status, Survey
from surveys.services.db.prepared import prepared
from surveys.services.entry.fields import FIELDS, Values
from surveys.services.entry.writer import rows_of
from surveys.services.survey_data.types import SETTINGS

MOST_CHANGES = 10_000
# For each list: its kind, its model's name in the history, and the fields of related rows.
LISTS = {
    "days": ("day", "samplingday", {}),
    "lifts": ("lift", "gearlift", {"day": "day__uuid", "gear": "gear__name"}),
    "catches": (
        "catch",
        "catch",
        {
            "lift": "lift__uuid",
            "species": "stratum__species__name",
            "size": "stratum__size",
            "sex": "stratum__sex",
        },
    ),
}
LIST_OF_MODEL = {model: name for name, (_, model, _) in LISTS.items()}
Rows = Iterator[Values]


class Outline(NamedTuple):
    """What every reply holds whole."""

    survey: Values
    strata: list[Values]
    # Of its species and gear, which rows go by.
    names: list[str]


class Changed(NamedTuple):
    """A row that a change touched, as it is now."""

    change: int
    list_name: str
    uuid: UUID
    # 0 and None once it is deleted.
    pk: int
    row: Values | None


def outline_of(survey: Survey) -> Outline:
    survey.refresh_from_db(from_queryset=Survey.objects.select_related("lake", "section__stream"))
    strata = list(survey.strata.values("size", "sex", name=F("species__name")))
    gear = list(survey.gear.values("name", "effort_unit"))
    settings = {
        "id": survey.uuid,
        "site": survey.site_name,
        "section": survey.section_name,
        **{name: getattr(survey, name) for name in SETTINGS},
        "locked": survey.status == Status.APPROVED,
        "marks": list(survey.marks.values("code", "description", "period")),
        "gear": gear,
    }
    return Outline(
        settings,
        [{"species": each["name"], "size": each["size"], "sex": each["sex"]} for each in strata],
        _names((each["name"] for each in strata), (item["name"] for item in gear)),
    )


def _names(species: Iterable[str], gear: Iterable[str]) -> list[str]:
    return [*sorted(set(species)), *gear]


def names_older_than(survey: Survey, change: int) -> list[str]:
    """The outline's names, without those that have come into the survey since that change."""
    later = survey.changes.filter(pk__gt=change).order_by().values("pk")
    rows = ChangedRow.objects.filter(change__in=later, change__gt=change, before__isnull=True)
    made = rows.filter(model__in=["stratum", "gear"]).order_by().values("row_uuid")
    species = survey.strata.exclude(uuid__in=made).values_list("species__name", flat=True)
    return _names(species, survey.gear.exclude(uuid__in=made).values_list("name", flat=True))


def whole_list(survey: Survey, name: str) -> Rows:
    rows = _columns(name, rows_of(survey, LISTS[name][0])).order_by("pk")
    return (row for _, row in _plain(name, rows.iterator() if name == "catches" else rows))


def changed_since(survey: Survey, change: int) -> list[Changed] | None:
    """None if there are too many."""
    history = _history(survey.pk, change)
    if len(history) > MOST_CHANGES:
        return None
    now: dict[tuple[str, UUID], tuple[int, Values]] = {}
    for model, name in LIST_OF_MODEL.items():
        ids = list({uuid for _, own, uuid in history if own == model})
        for pk, row in _plain(name, _AMONG[name](survey.pk, ids)):
            now[model, row["id"]] = pk, row
    return [
        Changed(change, LIST_OF_MODEL[model], uuid, *now.get((model, uuid), (0, None)))
        for change, model, uuid in history
        if model in LIST_OF_MODEL
    ]


@prepared
def _history(survey: int, after: int) -> QuerySet[ChangedRow, Any]:
    later = Change.objects.filter(survey=survey, pk__gt=after).order_by().values("pk")
    # Saying the bound twice keeps PostgreSQL from reading the whole history.
    rows = ChangedRow.objects.filter(change__in=later, change__gt=after).order_by()
    return rows.values_list("change", "model", "row_uuid")[: MOST_CHANGES + 1]


def _among(name: str, survey: int, ids: list[UUID]) -> QuerySet[Any, Any]:
    if name != "catches":
        return _columns(name, rows_of(survey, LISTS[name][0]).filter(uuid__in=ids))
    # The sum keeps SQLite from starting at the survey, and so reading all of its fish.
    rows = Catch.objects.filter(uuid__in=ids).alias(owner=F("stratum__survey_id") + 0)
    return _columns(name, rows.filter(owner=survey))


_AMONG = {name: prepared(partial(_among, name)) for name in LISTS}


def _columns(name: str, rows: QuerySet[Any]) -> QuerySet[Any, Any]:
    kind, _, related = LISTS[name]
    return rows.values_list("uuid", *(related.get(field, field) for field in FIELDS[kind]), "pk")


def _plain(name: str, rows: Iterable[tuple[Any, ...]]) -> Iterator[tuple[int, Values]]:
    keys = ["id", *FIELDS[LISTS[name][0]]]
    for row in rows:
        plain = dict(zip(keys, row, strict=False))
        yield row[-1], plain | {"gear": plain["gear"] or ""} if name == "lifts" else plain
