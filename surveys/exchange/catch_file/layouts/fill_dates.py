"""Dates for rows that have only part of one, or none."""

import datetime as dt
from collections import Counter, defaultdict

from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import Reading, split_off, stratum_key, survey_key
from surveys.exchange.catch_file.values.dates import NO_YEAR
from surveys.models import Period
from surveys.services.entry.rules import date_problem
from surveys.services.survey_data.designs import traits_of

MADE_UP = (
    "The dates are made up, since the file has none: they count from 1 January, and give only "
    "the year and the order of the occasions."
)


class BadDatePart(Exception):
    """Holds the field at fault, and the message."""


def fill_dates(reading: Reading) -> None:
    if reading.has("date") and not reading.has("year"):
        return
    in_parts = reading.has("month") and reading.has("occasion")
    made_up = not reading.has("date") and not in_parts
    if made_up:
        reading.remark(MADE_UP)
        _number_occasions(reading)
    dated = []
    for row in reading.rows:
        try:
            row.date = _date(row, reading, made_up)
        except BadDatePart as error:
            column, message = error.args
            reading.findings.fault(message, row.line, column if reading.has(column) else "")
        else:
            dated.append(row)
    reading.rows = dated
    if made_up and not traits_of(reading.options.design).is_open:
        name_surveys_by_year(reading)


def _date(row: Row, reading: Reading, made_up: bool) -> dt.date:
    if reading.has("date") and row.date.year != NO_YEAR:
        return row.date
    year = row.year = row.year or reading.options.year
    if year is None:
        raise BadDatePart("year", "The year is missing. Fill it in on every row.")
    if not reading.has("date") and not row.occasion:
        raise BadDatePart("occasion", "The day's number is missing. Fill it in on every row.")
    if not reading.has("date") and reading.has("month") and not row.month:
        raise BadDatePart("month", "The month is missing. Fill it in on every row.")
    try:
        if made_up:
            date = dt.date(year, row.month or 1, 1) + dt.timedelta((row.occasion or 1) - 1)
        elif reading.has("date"):
            date = row.date.replace(year=year)
        else:
            date = dt.date(year, row.month or 1, row.occasion or 1)
    except ValueError:
        raise BadDatePart("year", f"The year {year} has no such day. Correct the date.") from None
    if problem := date_problem(date):
        raise BadDatePart("year", f"{problem} Correct the year.")
    return date


def _number_occasions(reading: Reading) -> None:
    if reading.has("occasion"):
        # Some count from day 0.
        if any(row.occasion == 0 for row in reading.rows):
            for row in reading.rows:
                row.occasion = None if row.occasion is None else row.occasion + 1
    elif reading.mapping.shape in ("days", "catch_effort"):
        reading.findings.warn("No column numbers the days, so the rows were taken to be in order.")
        seen: Counter[object] = Counter()
        for row in reading.rows:
            seen[stratum_key(row), row.year] += 1
            row.occasion = seen[stratum_key(row), row.year]
    else:
        for row in reading.rows:
            row.occasion = 2 if row.period == Period.RECAPTURE else 1


def name_surveys_by_year(reading: Reading) -> None:
    """Name each row's survey by its year.

    A made-up date must not name a survey, nor join two years.
    """
    years = defaultdict(set)
    for row in reading.rows:
        row.survey = row.survey or reading.options.survey or ""
        years[survey_key(row)].add(row.year)
    for row in reading.rows:
        if row.survey and len(years[survey_key(row)]) > 1:
            split_off(row, str(row.year))
        elif not row.survey and not reading.has("survey"):
            row.survey = str(row.year)
