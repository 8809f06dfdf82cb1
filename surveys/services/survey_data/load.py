"""Reading stored surveys as plain values."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from sys import intern
from typing import Any, TypeVar

from surveys.models import Catch, GearLift, Mark, SamplingDay, Stratum, Survey
from surveys.services.db.transactions import consistent_reads
from surveys.services.survey_data import kept_fish
from surveys.services.survey_data.arrays import KeptList, keyed_columns
from surveys.services.survey_data.choices import Choices, choices_by_survey
from surveys.services.survey_data.place_size import measures_of
from surveys.services.survey_data.types import (
    SETTINGS,
    Day,
    Fish,
    Group,
    Lift,
    MarkPlan,
    SurveyData,
)

T = TypeVar("T")


@dataclass
class Frame:
    """All of a stored survey but its fish. Days, lifts and groups are by primary key."""

    choices: Choices
    marks: list[MarkPlan] = field(default_factory=list)
    days: dict[int, Day] = field(default_factory=dict)
    lifts: dict[int, Lift] = field(default_factory=dict)
    groups: dict[int, Group] = field(default_factory=dict)
    longest_mm: dict[str, float | None] = field(default_factory=dict)


_FISH_COLUMNS = (
    *("pk", "lift_id", "date", "stratum_id", "marks", "mark_given", "fate", "count"),
    *("length", "weight", "tag", "notes"),
)


def load_survey(survey: Survey) -> SurveyData:
    """Read a stored survey in a fixed number of queries, all as of one moment."""
    if not kept_fish.may_keep():
        return from_each([survey], lambda data: data)[survey.pk]
    with kept_fish.taking(survey) as kept, consistent_reads():
        now = kept_fish.moment_of(survey)
        frame = _frames([survey.pk], kept.frame if kept else Frame(Choices()))[survey.pk]
        changed = kept_fish.changed_catches(survey, kept.moment, now) if kept and now else None
        rows, arrays = Catch.objects.order_by("pk").values_list(*_FISH_COLUMNS), None
        if kept and changed is not None and kept.frame.groups.items() <= frame.groups.items():
            fresh = _fish(frame, rows.filter(pk__in=changed))
            fish = _updated(kept, frame, changed, fresh)
            if kept.arrays and not _edited_lifts(kept.frame, frame):
                keys, columns = kept.arrays
                arrays = columns.amended(keys, changed, fresh)
        else:
            fish = _fish(frame, rows.filter(stratum__survey=survey).iterator())
        listed = KeptList(fish.values())
        _, listed.columns = arrays = arrays or keyed_columns(fish)
        if now:
            kept_fish.keep(survey, kept_fish.Kept(now, frame, fish, arrays))
    return _assembled(survey, frame, listed)


def from_each(surveys: Sequence[Survey], take: Callable[[SurveyData], T]) -> dict[int, T]:
    """What `take` makes of each survey, by primary key. The queries are those of one survey, and
    only one's fish are in memory at a time."""
    waiting, taken = {survey.pk: survey for survey in surveys}, {}
    if not waiting:
        return {}
    with consistent_reads():
        frames = _frames(list(waiting), Frame(Choices()))
        catches = Catch.objects.filter(stratum__survey__in=list(waiting))
        rows = catches.order_by("stratum__survey_id", "pk").values_list(
            *_FISH_COLUMNS, "stratum__survey"
        )
        for key, own in groupby(rows.iterator(), itemgetter(-1)):
            fish = _fish(frames[key], (row[:-1] for row in own))
            taken[key] = take(_assembled(waiting.pop(key), frames[key], list(fish.values())))
    return taken | {key: take(_assembled(s, frames[key], [])) for key, s in waiting.items()}


def _assembled(survey: Survey, frame: Frame, fish: list[Fish]) -> SurveyData:
    return SurveyData(
        site=survey.site_name,
        section=survey.section_name,
        **{name: getattr(survey, name) for name in SETTINGS},
        marks=frame.marks,
        days=list(frame.days.values()),
        lifts=list(frame.lifts.values()),
        groups=list(frame.groups.values()),
        fish=fish,
        choices=frame.choices,
        uuid=survey.uuid,
        measures=measures_of(survey.place),
        longest_mm=frame.longest_mm,
    )


def _frames(keys: list[int], earlier: Frame) -> dict[int, Frame]:
    """A day or lift that is as it was in `earlier` stays the object that its fish refer to."""
    frames = {key: Frame(choices) for key, choices in choices_by_survey(keys).items()}
    marks = Mark.objects.filter(survey__in=keys)
    for key, *values in marks.values_list("survey", *MarkPlan._fields):
        frames[key].marks.append(MarkPlan(*values))
    days = SamplingDay.objects.filter(survey__in=keys)
    for key, pk, *values in days.values_list("survey", "pk", *Day.__dataclass_fields__):
        frames[key].days[pk] = _unless_same(earlier.days.get(pk), Day(*values))
    for key, pk, day, gear, effort, unit, *values in GearLift.objects.filter(
        day__survey__in=keys
    ).values_list(
        *("day__survey", "pk", "day", "gear__name", "effort", "gear__effort_unit"),
        *("pass_number", "place", "settings", "notes", "uuid"),
    ):
        lift = Lift(frames[key].days[day], gear or "", effort, unit or "", *values)
        frames[key].lifts[pk] = _unless_same(earlier.lifts.get(pk), lift)
    strata = Stratum.objects.filter(survey__in=keys).order_by("pk")
    for key, pk, name, size, sex, longest in strata.values_list(
        "survey", "pk", "species__name", "size", "sex", "species__max_length_mm"
    ):
        frames[key].groups[pk] = Group(intern(name), size, sex)
        frames[key].longest_mm[name] = longest
    return frames


def _unless_same(old: T | None, new: T) -> T:
    return old if old is not None and vars(old) == vars(new) else new


def _fish(frame: Frame, rows: Iterable[tuple[Any, ...]]) -> dict[int, Fish]:
    lifts, groups, fish, make = frame.lifts, frame.groups, {}, Fish._make
    for pk, lift, date, stratum, marks, given, fate, number, length, weight, tag, notes in rows:
        if lift is not None:
            lift = lifts[lift]
            date = lift.day.date
        group, marks, fate = groups[stratum], intern(marks), intern(fate)
        fish[pk] = make(
            (lift, date, group, marks, given, fate, number, length, weight, tag, notes, None)
        )
    return fish


def _edited_lifts(before: Frame, now: Frame) -> dict[Lift, Lift]:
    old = before.lifts
    return {old[pk]: new for pk, new in now.lifts.items() if old.get(pk, new) is not new}


def _updated(
    kept: kept_fish.Kept, frame: Frame, changed: set[int], fresh: dict[int, Fish]
) -> dict[int, Fish]:
    """`fresh` holds the changed rows that still exist."""
    fish = kept.fish.copy()
    for pk in changed - fresh.keys():
        fish.pop(pk, None)
    edited = _edited_lifts(kept.frame, frame)
    for pk, row in fish.items() if edited else ():
        if row.lift and (lift := edited.get(row.lift)):
            fish[pk] = row._replace(lift=lift, date=lift.day.date)
    # An undo brings rows back under their old keys.
    last = next(reversed(fish), 0)
    in_order = all(pk > last or pk in fish for pk in fresh)
    fish |= fresh
    return fish if in_order else dict(sorted(fish.items()))
