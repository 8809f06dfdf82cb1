"""The catch file, with all that it takes to get the same report from it."""

import json
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import IO, Any

from django.utils import timezone

from surveys.exchange.catch_file import export_columns
from surveys.exchange.catch_file.survey_setup import DAY_FIELDS, MARK_FIELDS, PLACE_FIELDS
from surveys.exchange.exports.stored_rows import (
    Facts,
    catches_of,
    cell,
    lifts_of,
    strata_of,
    with_fish,
    write_csv,
)
from surveys.models import Fate, Gear, GearLift, Stratum, Survey
from surveys.models.places import NONE
from surveys.services.setup.waters import WATER_FIELDS
from surveys.services.survey_data.choices import KIND_OF, LeftOutChoice, load_choices, stored_value
from surveys.services.survey_data.stored_fields import CATCH_FIELDS, catch_values
from surveys.services.workflow.discussion import written_parts

_RELEASED_COLUMNS = (
    *("site", "section", "survey", "date", "period", "pass", "gear", "effort", "species", "sex"),
    *("size", "length", "weight", "tag", "marks", "mark_given", "fate", "count", "notes"),
)
_LATER_COLUMNS = (
    *(name for name in CATCH_FIELDS if name not in _RELEASED_COLUMNS),
    *export_columns.ANYONES_COLUMNS,
    *WATER_FIELDS,
)
COLUMNS = (*_RELEASED_COLUMNS, *_LATER_COLUMNS)
_OWN_COLUMNS = [name for name in export_columns.COLUMNS if name not in _LATER_COLUMNS]
# Later columns come last, so that a script that counts the columns keeps working.
HEADER = (*_RELEASED_COLUMNS, "id", "lift", *_OWN_COLUMNS, *_LATER_COLUMNS)

Cells = dict[str, object]


def write_catch_file(surveys: Sequence[Survey], file: IO[bytes], facts: Facts) -> list[str]:
    names = Counter(water.name.casefold() for water in {survey.water for survey in surveys})
    rows = (
        row
        for survey in surveys
        for row in _survey_rows(survey, has_namesake=names[survey.site_name.casefold()] > 1)
    )
    write_csv(file, HEADER, map(itemgetter(*HEADER), rows))
    return []


def _cells(**values: object) -> Cells:
    return {name: cell(value) for name, value in values.items()}


def _survey_rows(survey: Survey, *, has_namesake: bool) -> Iterator[Cells]:
    strata, lifts = strata_of(survey), lifts_of(survey)
    shared = dict.fromkeys(HEADER, "") | _cells(
        site=survey.site_name,
        section=survey.section_name,
        survey=survey.name,
        **{n: getattr(survey.water, n) or (NONE if has_namesake else "") for n in WATER_FIELDS},
        **{name: getattr(survey, name) for name in export_columns.SURVEY_COLUMNS},
    )
    setup = survey_setup(survey, strata, lifts)
    for row in _rows(survey, shared, strata, lifts):
        row[export_columns.SETUP], setup = setup, ""
        yield row


def _rows(
    survey: Survey, shared: Cells, strata: dict[int, Stratum], lifts: list[GearLift]
) -> Iterator[Cells]:
    groups = {
        pk: _cells(species=row.species.name, sex=row.sex, size=row.size)
        for pk, row in strata.items()
    }
    of_lift = {lift.pk: shared | _lift_cells(lift, order) for order, lift in enumerate(lifts, 1)}
    fished = set(with_fish(survey).values_list("lift_id", flat=True).distinct())
    empty = deque(pk for pk in of_lift if pk not in fished)
    for fish in catches_of(survey):
        while empty and fish.lift_id and empty[0] < fish.lift_id:
            yield of_lift[empty.popleft()] | {"count": 0}
        holder = of_lift.get(fish.lift_id) or shared | {"date": fish.date}
        row = holder | groups[fish.stratum_id]
        row.update(zip(CATCH_FIELDS, map(cell, catch_values(fish)), strict=True), id=fish.uuid)
        yield row
    yield from (of_lift[pk] | {"count": 0} for pk in empty)
    if not lifts and not fished:
        # The setup needs a row to stand on, and "no fish were lost" invents no lift.
        date = timezone.localdate(survey.updated_at)
        yield shared | {"date": date, "fate": Fate.LOST.value, "count": 0}


def _lift_cells(lift: GearLift, order: int) -> Cells:
    day, gear = lift.day, lift.gear
    rows = {GearLift: lift, Gear: gear, type(day): day}
    stored = export_columns.LIFT_COLUMNS | export_columns.DAY_COLUMNS
    values = {column: getattr(rows[model], name, None) for column, (model, name) in stored.items()}
    values |= {"date": str(day.date), "period": day.period, "pass": lift.pass_number}
    values |= {"gear": gear and gear.name, "effort": lift.effort}
    values |= {"lift": str(lift.uuid), "lift_order": order}
    if day.water_temperature is None:
        values["temperature_unit"] = ""
    return _cells(**values)


def survey_setup(survey: Survey, strata: dict[int, Any], lifts: list[GearLift]) -> str:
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
        **written_parts(survey),
        "place": _filled(survey.place, PLACE_FIELDS[type(survey.place)]),
        "marks": [_filled(mark, MARK_FIELDS) for mark in survey.marks.all()],
        "sought": [{"species": name, "sex": sex, "sizes": s} for (name, sex), s in sought.items()],
        "bycatch": sorted({each.species.name for each in strata.values() if each.bycatch}),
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
