"""Restating a file's survey in the stored one's terms, and the rules that it must then keep."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache

from surveys.exchange.importing.match_stored import Match, holder_name
from surveys.services.entry.rules import day_faults, early_mark_faults, lift_faults
from surveys.services.survey_data.marks import spell_marks, split_marks
from surveys.services.survey_data.size_groups import size_group
from surveys.services.survey_data.types import Day, Group, SurveyData

# A part of a survey may imply others than the whole has, so these count only if they are stated.
INFERRED_SETTINGS = ("design", "size_width", "split_by_sex")


def setting_conflicts(stored: SurveyData, new: SurveyData, stated: Collection[str]) -> list[str]:
    names = [name for name in INFERRED_SETTINGS if name in stated]
    if any(group.size is not None for group in new.groups):
        names.append("length_unit")
    if any(fish.weight or fish.batch_weight for fish in new.fish):
        names.append("weight_unit")
    conflicts = [
        f"Its {name.replace('_', ' ')} is {getattr(stored, name)}, not {getattr(new, name)}."
        for name in names
        if getattr(stored, name) != getattr(new, name)
    ]
    width = stored.size_width
    counted = {fish.group.size for fish in new.fish if fish.length is None}
    off = sorted(size for size in counted if size and size_group(size, width) != size)
    if off and not conflicts:
        conflicts.append(f"Its size groups are {width:g} wide, and none starts at {off[0]:g}.")
    return conflicts


def setting_warnings(stored: SurveyData, new: SurveyData, stated: Collection[str]) -> Iterator[str]:
    for name in ("convention", "level"):
        if name in stated and getattr(stored, name) != getattr(new, name):
            yield f"It keeps its own {name}, {getattr(stored, name)}."
    counted = (fish.group.size is not None and fish.length is None for fish in new.fish)
    if new.size_width > stored.size_width and any(counted):
        yield f"The file's sizes are taken as groups {stored.size_width:g} wide, like its own."


def fitted(stored: SurveyData, new: SurveyData, species: dict[str, str]) -> SurveyData:
    """With the stored days, size groups, and spellings of species, marks and gear."""
    codes = {code.casefold() for code in stored.mark_codes}
    gear = {lift.gear.casefold(): lift for lift in stored.lifts}

    @cache
    def spelled(marks: str) -> str:
        return spell_marks(marks, stored.mark_codes)

    @cache
    def regrouped(group: Group, length: float | None) -> Group:
        size = length or group.size
        return Group(
            species[group.species], size and size_group(size, stored.size_width), group.sex
        )

    on_date = defaultdict(list)
    for day in stored.days:
        on_date[day.date].append(day)
    days = {
        day: _stored_day(day, on_date[day.date]) or replace(day, mark=spelled(day.mark))
        for day in new.days
    }
    lifts = {}
    for lift in new.lifts:
        like = gear.get(lift.gear.casefold(), lift)
        lifts[lift] = replace(lift, day=days[lift.day], gear=like.gear)
    fish = [
        row._replace(
            lift=row.lift and lifts[row.lift],
            group=regrouped(row.group, row.length),
            marks=spelled(row.marks),
            mark_given=spelled(row.mark_given),
        )
        for row in new.fish
    ]
    empty = set(new.groups) - {row.group for row in new.fish}
    groups = [regrouped(group, None) for group in new.groups if group in empty]
    return replace(
        new,
        marks=[mark for mark in new.marks if mark.code.casefold() not in codes],
        days=list(dict.fromkeys(days.values())),
        lifts=list(lifts.values()),
        groups=groups,
        bycatch=frozenset(species[name] for name in new.bycatch),
        fish=fish,
    )


def without_later_details(stored: SurveyData, new: SurveyData) -> SurveyData | None:
    """The file as an earlier release would have stored its known days, which ignored three
    columns. None if the stored fish show that no such release read it."""
    if any(row.batch_weight or row.sample or row.age is not None for row in stored.fish):
        return None
    dates = {row.date for row in stored.fish}
    fish = [
        row._replace(batch_weight=None, sample="", age=None) if row.date in dates else row
        for row in new.fish
    ]
    return replace(new, fish=fish)


def _stored_day(day: Day, of_date: list[Day]) -> Day | None:
    same = [old for old in of_date if old.period == day.period]
    if not same and len(of_date) == 1 and not day.period:
        return of_date[0]
    return same[0] if same else None


def additions(stored: SurveyData, new: SurveyData, found: Match) -> SurveyData:
    """The stored survey's settings, with only the rows that it lacks."""
    days, groups = set(stored.days), set(stored.groups)
    wanted = dict.fromkeys([*(row.group for row in found.fish), *new.groups])
    # A day whose lifts are all stored under another period is no new day.
    idle = set(new.days) - {lift.day for lift in new.lifts}
    used = idle | {lift.day for lift in found.lifts}
    new_days = [day for day in new.days if day in used and day not in days]
    anything = bool(new_days or found.lifts or found.fish)
    return replace(
        stored,
        marks=new.marks if anything else [],
        days=new_days,
        lifts=found.lifts,
        groups=[group for group in wanted if group not in groups and anything],
        fish=found.fish,
        bycatch=stored.bycatch | new.bycatch.difference(stored.targets),
    )


def merged(stored: SurveyData, added: SurveyData) -> SurveyData:
    return replace(
        stored,
        marks=[*stored.marks, *added.marks],
        days=sorted([*stored.days, *added.days], key=lambda day: (day.date, day.period)),
        lifts=[*stored.lifts, *added.lifts],
        groups=[*stored.groups, *added.groups],
        fish=[*stored.fish, *added.fish],
        bycatch=added.bycatch,
    )


def broken_rules(stored: SurveyData, added: SurveyData) -> Iterator[str]:
    """What the entry pages would refuse, and the reader could not know."""
    units = {lift.gear: lift.effort_unit for lift in stored.lifts if lift.gear}
    for lift in added.lifts:
        for fault in (
            *day_faults(stored.design, period=lift.day.period),
            *lift_faults(stored.design, pass_number=lift.pass_number),
        ):
            yield f"{holder_name(lift)}: {fault.message}"
        unit = units.get(lift.gear)
        if unit and lift.effort and lift.effort_unit.casefold() not in ("", unit.casefold()):
            yield f"The effort of {lift.gear} is stored in {unit}, not in {lift.effort_unit}."
    first: dict[str, dt.date] = {}
    given = {(row.date, row.mark_given) for row in (*stored.fish, *added.fish)}
    for date, code in sorted(given | {(day.date, day.mark) for day in stored.days}):
        first.setdefault(code, date)
    for holder, date, marks in dict.fromkeys((f.lift, f.date, f.marks) for f in added.fish):
        for code in sorted(split_marks(marks)):
            for fault in early_mark_faults(code, seen=date, first_given=first.get(code)):
                yield f"{holder_name(holder or date)}: {fault.message}"
