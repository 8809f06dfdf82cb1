"""Reading stored surveys as plain values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from itertools import groupby, repeat
from sys import intern
from typing import Any, TypeVar

from django.db.models import F

from surveys.models import Catch, GearLift, Mark, SamplingDay, Species, Stratum, Survey
from surveys.services.db.bulk import batches
from surveys.services.db.transactions import consistent_reads
from surveys.services.survey_data.choices import Choices, choices_by_survey
from surveys.services.survey_data.place_size import measures_of
from surveys.services.survey_data.targets import IS_BYCATCH
from surveys.services.survey_data.types import (
    SETTINGS,
    WRITTEN_PARTS,
    Day,
    Fish,
    Group,
    Lift,
    MarkPlan,
    SurveyData,
)

T = TypeVar("T")


@dataclass
class _Frame:
    """All of a stored survey but its fish. Days, lifts and groups are by primary key."""

    choices: Choices
    marks: list[MarkPlan] = field(default_factory=list)
    days: dict[int, Day] = field(default_factory=dict)
    lifts: dict[int, Lift] = field(default_factory=dict)
    groups: dict[int, Group] = field(default_factory=dict)
    longest_mm: dict[str, float | None] = field(default_factory=dict)
    standards: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    bycatch: set[str] = field(default_factory=set)


# The column that each field is read from: its namesake, unless another is given.
_DAY_COLUMNS = {each.name: each.name for each in fields(Day)}
_LIFT_COLUMNS = {each.name: each.name for each in fields(Lift)} | {
    "gear": "gear__name",
    "effort_unit": "gear__effort_unit",
}
# No figure needs a catch's UUID, which is slow to read.
_FISH_COLUMNS = {name: name for name in Fish._fields if name != "uuid"} | {
    "group": "stratum",
    "number": "count",
}
_FISH_AT_A_TIME = 2000


def load_survey(survey: Survey) -> SurveyData:
    """Read a stored survey in a fixed number of queries, all as of one moment."""
    return map_surveys([survey], lambda data: data)[survey.pk]


def map_surveys(surveys: Sequence[Survey], take: Callable[[SurveyData], T]) -> dict[int, T]:
    """What `take` makes of each survey, by primary key. The queries are those of one survey, and
    only one's fish are in memory at a time."""
    waiting, taken = {survey.pk: survey for survey in surveys}, {}
    if not waiting:
        return {}
    with consistent_reads():
        frames = _read_frames(list(waiting))
        for key, fish in _read_fish(frames):
            taken[key] = take(_assembled(waiting.pop(key), frames[key], fish))
    return taken | {key: take(_assembled(s, frames[key], [])) for key, s in waiting.items()}


def _assembled(survey: Survey, frame: _Frame, fish: list[Fish]) -> SurveyData:
    return SurveyData(
        site=survey.site_name,
        section=survey.section_name,
        county=survey.water.county,
        agency_id=survey.water.agency_id,
        **{name: getattr(survey, name) for name in (*SETTINGS, *WRITTEN_PARTS)},
        marks=frame.marks,
        days=list(frame.days.values()),
        lifts=list(frame.lifts.values()),
        groups=list(frame.groups.values()),
        fish=fish,
        choices=frame.choices,
        uuid=survey.uuid,
        measures=measures_of(survey.place),
        longest_mm=frame.longest_mm,
        standards=frame.standards,
        bycatch=frozenset(frame.bycatch),
    )


def _read_frames(keys: list[int]) -> dict[int, _Frame]:
    frames = {key: _Frame(choices) for key, choices in choices_by_survey(keys).items()}
    for row in Mark.objects.filter(survey__in=keys).values("survey", *MarkPlan._fields):
        frames[row.pop("survey")].marks.append(MarkPlan(**row))
    days = SamplingDay.objects.filter(survey__in=keys)
    for row in days.values("survey", "pk", *_DAY_COLUMNS.values()):
        frames[row["survey"]].days[row["pk"]] = Day(**_by_field(row, _DAY_COLUMNS))
    lifts = GearLift.objects.filter(day__survey__in=keys)
    for row in lifts.values("day__survey", "pk", *_LIFT_COLUMNS.values()):
        frame, lift = frames[row["day__survey"]], _by_field(row, _LIFT_COLUMNS)
        lift["day"] = frame.days[lift["day"]]
        lift["gear"], lift["effort_unit"] = lift["gear"] or "", lift["effort_unit"] or ""
        frame.lifts[row["pk"]] = Lift(**lift)
    strata = Stratum.objects.filter(survey__in=keys).order_by("pk")
    for row in strata.values(
        "survey", "pk", "species__name", "size", "sex", "species__max_length_mm", bycatch=IS_BYCATCH
    ):
        frame, species = frames[row["survey"]], intern(row["species__name"])
        frame.groups[row["pk"]] = Group(species, row["size"], row["sex"])
        frame.longest_mm[species] = row["species__max_length_mm"]
        if row["bycatch"]:
            frame.bycatch.add(species)
    listed = Species.objects.filter(pk__in=strata.values("species"))
    standards = dict(listed.values_list("name", "standards"))
    for frame in frames.values():
        frame.standards = standards
    return frames


def _by_field(row: dict[str, Any], columns: dict[str, str]) -> dict[str, Any]:
    return {name: row[column] for name, column in columns.items()}


def _read_fish(frames: dict[int, _Frame]) -> Iterator[tuple[int, list[Fish]]]:
    """Each survey that has fish, with its fish in the order of their entry."""
    catches = Catch.objects.filter(stratum__survey__in=list(frames))
    # The sum keeps PostgreSQL from walking every survey's catches in the order of their keys.
    rows = catches.order_by("stratum__survey_id", F("pk") + 0).values_list(*_FISH_COLUMNS.values())
    survey_of = {stratum: key for key, frame in frames.items() for stratum in frame.groups}
    stratum_column = list(_FISH_COLUMNS).index("group")
    for key, own in groupby(rows.iterator(), lambda row: survey_of[row[stratum_column]]):
        fish: list[Fish] = []
        for batch in batches(own, _FISH_AT_A_TIME):
            fish += _as_fish(batch, frames[key])
        yield key, fish


def _as_fish(rows: Sequence[tuple[Any, ...]], frame: _Frame) -> Iterator[Fish]:
    """A column at a time, which is several times faster than a dictionary for each row."""
    columns: dict[str, Any] = dict(zip(_FISH_COLUMNS, zip(*rows, strict=True), strict=True))
    lifts = [None if key is None else frame.lifts[key] for key in columns["lift"]]
    dates = zip(lifts, columns["date"], strict=True)
    columns |= {
        "lift": lifts,
        "date": [lift.day.date if lift else date for lift, date in dates],
        "group": [frame.groups[key] for key in columns["group"]],
        # One copy of each word for all the fish.
        "marks": map(intern, columns["marks"]),
        "fate": map(intern, columns["fate"]),
        "uuid": repeat(None, len(rows)),
    }
    return map(Fish._make, zip(*(columns[name] for name in Fish._fields), strict=True))
