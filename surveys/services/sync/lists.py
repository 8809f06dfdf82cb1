"""A survey's parts as a device gets them."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import F, QuerySet

from surveys.models import Catch, ChangedRow, Status, Survey
from surveys.services.entry.fields import FIELDS, Values
from surveys.services.entry.writer import rows_of
from surveys.services.survey_data.targets import IS_BYCATCH
from surveys.services.survey_data.types import SETTINGS

MOST_CHANGES = 10_000
Rows = Iterator[Values]


class RowList(NamedTuple):
    kind: str
    # As the history names it.
    model_name: str
    # Where to find each of the kind's fields that is not a column of the row itself.
    lookups: dict[str, str]


LISTS = {
    "days": RowList("day", "samplingday", {}),
    "lifts": RowList("lift", "gearlift", {"day": "day__uuid", "gear": "gear__name"}),
    "catches": RowList(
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


class Outline(NamedTuple):
    """What every reply holds whole."""

    survey: Values
    strata: list[Values]
    # Of its species and gear, which rows go by.
    names: list[str]


def outline_of(survey: Survey) -> Outline:
    place = "lake" if survey.lake_id else "section__stream"
    survey.refresh_from_db(from_queryset=Survey.objects.select_related(place))
    strata = list(survey.strata.values("size", "sex", name=F("species__name"), bycatch=IS_BYCATCH))
    gear = list(survey.gear.values("name", "effort_unit"))
    settings = {
        "id": survey.uuid,
        "site": survey.site_name,
        "section": survey.section_name,
        "county": survey.water.county,
        "agency_id": survey.water.agency_id,
        **{name: getattr(survey, name) for name in SETTINGS},
        "locked": survey.status == Status.APPROVED,
        "marks": list(survey.marks.values("code", "description", "period")),
        "gear": gear,
        "targets": sorted({each["name"] for each in strata if not each["bycatch"]}),
    }
    return Outline(
        settings,
        [{"species": each["name"], "size": each["size"], "sex": each["sex"]} for each in strata],
        _names((each["name"] for each in strata), (item["name"] for item in gear)),
    )


def _names(species: Iterable[str], gear: Iterable[str]) -> list[str]:
    return [*sorted(set(species)), *gear]


def _history_of(changes: list[int]) -> QuerySet[ChangedRow]:
    # The bound keeps PostgreSQL from reading the whole history.
    rows = ChangedRow.objects.filter(change__in=changes, change__gte=min(changes, default=0))
    return rows.order_by()


def names_before(survey: Survey, changes: list[int]) -> list[str]:
    """The outline's names, without those that these changes brought into the survey."""
    rows = _history_of(changes).filter(before__isnull=True)
    made = rows.filter(model__in=["stratum", "gear"]).values("row_uuid")
    species = survey.strata.exclude(uuid__in=made).values_list("species__name", flat=True)
    return _names(species, survey.gear.exclude(uuid__in=made).values_list("name", flat=True))


def whole_list(survey: Survey, name: str) -> Rows:
    return _read_rows(LISTS[name], rows_of(survey, LISTS[name].kind), many=True)


def changed_by(survey: Survey, changes: list[int]) -> dict[str, list[Any]] | None:
    """Each list's rows that these changes touched, as they are now, and the ids of the `deleted`.
    None if there are too many."""
    touched = list(_history_of(changes).values_list("model", "row_uuid")[: MOST_CHANGES + 1])
    if len(touched) > MOST_CHANGES:
        return None
    lists: dict[str, list[Any]] = {"deleted": []}
    for name, row_list in LISTS.items():
        ids = list(dict.fromkeys(uuid for model, uuid in touched if model == row_list.model_name))
        lists[name] = list(_read_rows(row_list, _with_ids(survey, row_list, ids))) if ids else []
        stored = {row["id"] for row in lists[name]}
        lists["deleted"] += [uuid for uuid in ids if uuid not in stored]
    return lists


def _with_ids(survey: Survey, row_list: RowList, ids: list[UUID]) -> QuerySet[Any]:
    if row_list.kind != "catch":
        return rows_of(survey, row_list.kind).filter(uuid__in=ids)
    # The sum keeps SQLite from starting at the survey, and so reading all of its fish.
    rows = Catch.objects.filter(uuid__in=ids).alias(owner=F("stratum__survey_id") + 0)
    return rows.filter(owner=survey.pk)


def _read_rows(row_list: RowList, rows: QuerySet[Any], *, many: bool = False) -> Rows:
    columns = {"id": "uuid"} | {name: name for name in FIELDS[row_list.kind]} | row_list.lookups
    rows = rows.order_by("pk").values_list(*columns.values())
    # Streaming costs PostgreSQL three more round trips.
    for values in rows.iterator() if many else rows:
        row = dict(zip(columns, values, strict=True))
        yield row | {"gear": row["gear"] or ""} if row_list.kind == "lift" else row
