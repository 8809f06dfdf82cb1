"""Lifts grouped into occasions: days, passes, or the bouts of a long study."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

from surveys.services.survey_data.choices import OccasionChoice
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS
from surveys.services.survey_data.types import Lift, SurveyData

LONGEST_BREAK_IN_BOUT = 30


@dataclass(frozen=True, eq=False)
class Occasion:
    """A day, a pass or a bout that was fished."""

    date: dt.date
    period: str
    pass_number: int | None
    lifts: list[Lift]
    # Further lifts, whose catch is in no sample.
    aside: list[Lift] = field(default_factory=list)
    # For an open population: the mark that this occasion alone gave, and the occasion's name.
    own_mark: str = ""
    name: str = ""

    @cached_property
    def label(self) -> str:
        day = self.name or short_date(self.date)
        return f"{day}, pass {self.pass_number}" if self.pass_number else day


def short_date(date: dt.date) -> str:
    return f"{date.day} {date:%b}"


def occasions_of(data: SurveyData) -> list[Occasion]:
    if data.traits.is_open:
        return _bouts(data)
    # One removal pass may take two days, and is still one pass.
    by_pass = data.traits.has_passes and all(lift.pass_number for lift in data.lifts)
    grouped: dict[tuple[object, ...], list[Lift]] = {}
    for lift in sorted(data.lifts, key=lambda lift: lift.day.date):
        when = () if by_pass else (lift.day.date, lift.day.period)
        grouped.setdefault((*when, lift.pass_number or 0), []).append(lift)
    return [
        Occasion(lifts[0].day.date, lifts[0].day.period, lifts[0].pass_number, lifts)
        for _, lifts in sorted(grouped.items(), key=lambda item: item[0])
    ]


def number_dates(dates: list[dt.date], rule: str) -> dict[dt.date, int]:
    """Sorted dates, each with a number that it shares with the rest of its day, week or bout."""
    if rule == "year":
        return {date: date.year for date in dates}
    if rule == "week":
        return {date: (date - dates[0]).days // 7 for date in dates}
    longest = LONGEST_BREAK_IN_BOUT if rule == "bout" else 0
    numbers = dict.fromkeys(dates[:1], 0)
    for before, date in pairwise(dates):
        numbers[date] = numbers[before] + ((date - before).days > longest)
    return numbers


def _number_by_mark(marks: dict[dt.date, str]) -> dict[dt.date, int]:
    """Days run on as one occasion until the mark changes; a day's pause in marking is no change."""
    runs = [(mark, list(dates)) for mark, dates in groupby(marks, key=marks.__getitem__)]
    numbers: dict[dt.date, int] = {}
    number, current = 0, None
    for index, (mark, dates) in enumerate(runs):
        following = runs[index + 1][0] if index + 1 < len(runs) else ""
        if (mark or following) != current:
            number, current = number + 1, mark
        numbers |= dict.fromkeys(dates, number)
    return numbers


def _bouts(data: SurveyData) -> list[Occasion]:
    lifts = sorted(data.lifts, key=lambda lift: (lift.day.date, lift.day.mark))
    if not lifts:
        return []
    marks = {lift.day.date: lift.day.mark for lift in lifts}
    dates = list(marks)
    choice = data.choices.one(OccasionChoice)
    if choice and choice.rule:
        numbers = number_dates(dates, choice.rule)
    elif len(set(marks.values()) - {""}) > 1 or not any(fish.tag for fish in data.fish):
        numbers = _number_by_mark(marks)
    else:
        long = (dates[-1] - dates[0]).days > LONGEST_CLOSED_SURVEY_DAYS
        numbers = number_dates(dates, "bout" if long else "day")
    runs = [list(run) for _, run in groupby(lifts, key=lambda lift: numbers[lift.day.date])]
    given = [{lift.day.mark for lift in run} - {""} for run in runs]
    uses = Counter(code for codes in given for code in codes)
    occasions = []
    for run, codes in zip(runs, given, strict=True):
        first, last = run[0].day.date, run[-1].day.date
        name = short_date(first) + (f" to {short_date(last)}" if last != first else "")
        name += f" {last.year}" if dates[0].year != dates[-1].year else ""
        own = next((code for code in sorted(codes) if uses[code] == 1), "")
        occasions.append(Occasion(first, "", None, run, own_mark=own, name=name))
    return occasions
