"""The catch file, with all that it takes to get the same report from it."""

import json
from collections import deque
from collections.abc import Iterator, Sequence
from typing import IO, Any

from django.utils import timezone

from surveys.exchange.catch_file import export_columns
from surveys.exchange.catch_file.survey_setup import DAY_FIELDS, MARK_FIELDS, PLACE_FIELDS
from surveys.exchange.exports.stored_rows import (
    Facts,
    catches_of,
    cell,
    cells,
    lifts_of,
    strata_of,
    with_fish,
    write_csv,
)
from surveys.models import Fate, GearLift, Stratum, Survey
from surveys.services.survey_data.choices import KIND_OF, LeftOutChoice, load_choices, stored_value

COLUMNS = (
    *("site", "section", "survey", "date", "period", "pass", "gear", "effort", "species", "sex"),
    *("size", "length", "weight", "tag", "marks", "mark_given", "fate", "count", "notes"),
)
HEADER = (*COLUMNS, "id", "lift", *export_columns.COLUMNS)
_NO_FISH = [""] * (COLUMNS.index("fate") - COLUMNS.index("species"))


def write_catch_file(surveys: Sequence[Survey], file: IO[bytes], facts: Facts) -> list[str]:
    write_csv(file, HEADER, (row for survey in surveys for row in _survey_rows(survey)))
    return []


def _survey_rows(survey: Survey) -> Iterator[list[object]]:
    names = cells(survey.site_name, survey.section_name, survey.name)
    settings = cells(*(getattr(survey, name) for name in export_columns.SURVEY_COLUMNS))
    strata, lifts = strata_of(survey), lifts_of(survey)
    setup = survey_setup(survey, strata, lifts)
    for row in _rows(survey, strata, lifts):
        yield [*names, *row, *settings, setup]
        setup = ""


def _rows(
    survey: Survey, strata: dict[int, Stratum], lifts: list[GearLift]
) -> Iterator[list[object]]:
    groups = {pk: cells(row.species.name, row.sex, row.size) for pk, row in strata.items()}
    around = {lift.pk: _lift_cells(lift, order) for order, lift in enumerate(lifts, 1)}
    fished = set(with_fish(survey).values_list("lift_id", flat=True).distinct())
    empty = deque(pk for pk in around if pk not in fished)
    no_lift = [""] * (1 + len(export_columns.LIFT_COLUMNS) + len(export_columns.DAY_COLUMNS))

    def empty_lift(pk: int) -> list[object]:
        before, after = around[pk]
        return [*before, *_NO_FISH, "", 0, "", "", *after]

    for fish in catches_of(survey):
        while empty and fish.lift_id and empty[0] < fish.lift_id:
            yield empty_lift(empty.popleft())
        before, after = around.get(fish.lift_id or 0) or ([fish.date, "", "", "", ""], no_lift)
        own = map(cell, (fish.length, fish.weight, fish.tag, fish.marks, fish.mark_given))
        counted = fish.fate, fish.number, cell(fish.notes), fish.uuid
        yield [*before, *groups[fish.stratum_id], *own, *counted, *after]
    yield from map(empty_lift, empty)
    if not lifts and not fished:
        # The setup needs a row to stand on, and "no fish were lost" invents no lift.
        date = timezone.localdate(survey.updated_at)
        yield [date, "", "", "", "", *_NO_FISH, Fate.LOST.value, 0, "", "", *no_lift]


def _lift_cells(lift: GearLift, order: int) -> tuple[list[object], list[object]]:
    day, gear = lift.day, lift.gear
    unit = "" if day.water_temperature is None else day.temperature_unit
    return (
        cells(str(day.date), day.period, lift.pass_number, gear and gear.name, lift.effort),
        cells(
            *(str(lift.uuid), order, gear and gear.effort_unit, lift.place, lift.settings),
            *(lift.notes, day.mark, day.water_temperature, unit, day.notes),
        ),
    )


def survey_setup(survey: Survey, strata: dict[int, Stratum], lifts: list[GearLift]) -> str:
    """What belongs to no row of fish, as JSON."""
    caught = set(with_fish(survey).values_list("stratum_id", flat=True).distinct())
    sought: dict[tuple[str, str], list[object]] = {}
    for pk, stratum in strata.items():
        if pk not in caught:
            sought.setdefault((stratum.species.name, stratum.sex), []).append(cell(stratum.size))
    # A choice about a species that the survey no longer has could not be stored again.
    species = {"", *(stratum.species.name for stratum in strata.values())}
    choices = [choice for choice in load_choices(survey).decisions if choice.species in species]
    left_out = {choice.target for choice in choices if isinstance(choice, LeftOutChoice)}
    fished = {lift.day_id for lift in lifts}
    setup = {
        "notes": survey.notes,
        "place": _filled(survey.place, PLACE_FIELDS[type(survey.place)]),
        "marks": [_filled(mark, MARK_FIELDS) for mark in survey.marks.all()],
        "sought": [{"species": name, "sex": sex, "sizes": s} for (name, sex), s in sought.items()],
        "days": [
            _filled(day, DAY_FIELDS)
            for day in survey.days.all()
            if day.pk not in fished or str(day.uuid) in left_out
        ],
        "choices": [
            {"kind": KIND_OF[type(c)], "species": c.species, "note": c.note, **stored_value(c)}
            for c in choices
        ],
    }
    told = {key: value for key, value in setup.items() if value}
    return json.dumps(told, ensure_ascii=False, default=str)


def _filled(row: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(row, name)) not in (None, "")}
