"""A row for each week at a trap: marked fish released, those recaptured, and the unmarked catch."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from surveys.exchange.catch_file.base.preview import FIELDS, Question
from surveys.exchange.catch_file.base.problems import option_text, quoted
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import Reading, split_off, stratum_key
from surveys.exchange.catch_file.layouts.fill_dates import fill_dates
from surveys.models import Design, Period
from surveys.services.entry.rules import date_problem

WEEK = dt.timedelta(7)
# A longer pause at the turn of a year, or between dated rows, ends a season.
LONGEST_PAUSE = 10 * WEEK


def expand(reading: Reading) -> list[Row]:
    reading.suggest_design(Design.STRATIFIED.value)
    series = defaultdict(list)
    for row in reading.rows:
        series[stratum_key(row)].append(row)
    if reading.has("date"):
        fill_dates(reading)
    else:
        reading.remark("The dates are made up: week 1 starts on 1 January.")
        for weeks in series.values():
            _date_weeks(weeks, reading)
    reading.findings.stop_at_faults()
    rule = reading.options.occasions or ("day" if reading.has("date") else "week")
    reading.options = replace(reading.options, occasions=rule)
    rows = []
    for weeks in series.values():
        seasons = list(_split_seasons(sorted(weeks, key=lambda row: row.date)))
        for season in seasons:
            _refuse_running_total(season, reading)
            _name_season(season, reading, several=len(seasons) > 1)
            _name_unfished(season, reading)
            rows += [each for row in season for each in _catch_rows(row, reading)]
    if not rows and not reading.findings.faults:
        reading.findings.fault("No week was fished. Write the unmarked catch of each that was.")
    return rows


def _date_weeks(weeks: list[Row], reading: Reading) -> None:
    later_years, before = 0, None
    for number, row in enumerate(weeks, 1):
        row.week = row.week if reading.has("week") else number
        year = row.year or reading.options.year
        if not row.week or not year:
            column = "year" if row.week else "week"
            reading.findings.fault(f"The {column} is missing. Fill it in.", row.line, column)
            continue
        # Week 1 may follow week 52 under the year in which the season began.
        if before and before.year != row.year:
            later_years = 0
        elif before and (before.week or 0) - row.week > 26:
            later_years += 1
        row.date, before = dt.date(year + later_years, 1, 1) + (row.week - 1) * WEEK, row
        if problem := date_problem(row.date):
            reading.findings.fault(f"{problem} Correct the year or the week.", row.line)


def _split_seasons(weeks: list[Row]) -> Iterator[list[Row]]:
    season = weeks[:1]
    for before, row in pairwise(weeks):
        # A run that starts in the second half of a year may go on into the next.
        goes_on = season[0].date.month > 6 and row.date - before.date <= LONGEST_PAUSE
        if (row.date.year != before.date.year and not goes_on) or row.date - season[
            0
        ].date >= 53 * WEEK:
            yield season
            season = []
        season.append(row)
    yield season


def _refuse_running_total(season: list[Row], reading: Reading) -> None:
    """In a weekly census, M is the marks at large: it starts at 0 and only grows."""
    marked = [row.figures["marked"] or 0 for row in season]
    growing = len(marked) > 2 and marked[0] == 0 and all(a < b for a, b in pairwise(marked))
    if growing and _was_fished(season[0]) and "marked" not in reading.mapping.chosen_by_user:
        heading = reading.findings.headings["marked"]
        problem = (
            f"{quoted(heading)} starts at 0 and only grows: {', '.join(map(str, marked[:5]))}."
        )
        choices = ("at_large", FIELDS["at_large"]), ("marked", "Marked fish released that week")
        reading.findings.fault(
            f"{problem} Give {option_text('map', f'{heading}=at_large')} if it is the marks at "
            f"large, or {option_text('map', f'{heading}=marked')} if it is each week's release.",
            question=Question("mapping", f"{problem} What does it hold?", choices, heading),
        )


def _name_season(season: list[Row], reading: Reading, *, several: bool) -> None:
    years = "–".join(dict.fromkeys(str(row.date.year) for row in (season[0], season[-1])))
    for row in season:
        row.survey = row.survey or reading.options.survey or ""
        if row.survey and several:
            split_off(row, years)
        row.survey = row.survey or years
    for before, row in pairwise(season):
        if before.date == row.date and (before.gear, before.lift) == (row.gear, row.lift):
            message = f"Line {before.line} has the same week and fish. Give each week one row."
            reading.findings.fault(
                f"{message} If a column tells them apart, map it to site.", row.line
            )


def _was_fished(row: Row) -> bool:
    caught = [row.figures.get(column) for column in ("unmarked", "count")]
    return any(caught) or (row.effort != 0 and caught != [None, None])


def _name_unfished(season: list[Row], reading: Reading) -> None:
    unfished = [str(row.week or row.date) for row in season if not _was_fished(row)]
    for before, row in pairwise(season):
        if before.week and row.week:
            skipped = range(1, (row.date - before.date) // WEEK)
            unfished += [str((before.week + step - 1) % 52 + 1) for step in skipped]
    if unfished:
        first = season[0]
        whose = ", ".join(filter(None, (first.site, first.section, first.survey, first.group)))
        weeks = ", ".join(sorted(unfished, key=lambda text: (len(text), text)))
        reading.remark(
            f"{whose}: the trap was not fished in week{'s' if len(unfished) > 1 else ''} {weeks}. "
            "The estimate leaves out the fish that passed then.",
            warn=True,
        )


def _catch_rows(row: Row, reading: Reading) -> list[Row]:
    released, recaptured = row.figures["marked"], row.figures["recaptured"]
    if not _was_fished(row) and not recaptured:
        return []
    if released:
        recaptured = reading.needed(row, "recaptured")
    unmarked = reading.unmarked(row, recaptured or 0) if _was_fished(row) else 0
    mark = f"W{row.week}" if row.week else f"{row.date:%b%d}"
    caught = row.but(period=Period.RECAPTURE.value, effort=row.effort or None)
    rows = [caught.but(count=unmarked)]
    if released:
        release = row.but(period=Period.MARKING.value, effort=None, notes="")
        rows.append(release.but(mark_given=mark, count=released))
    elif recaptured:
        message = (
            "No marked fish were released this week. Count a recapture in its week of release."
        )
        reading.findings.fault(message, row.line, "recaptured", recaptured)
    if recaptured:
        rows.append(caught.but(marks=mark, count=recaptured, notes=""))
    return rows
