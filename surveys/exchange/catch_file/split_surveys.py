"""Which rows belong to which survey."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import Findings, quoted
from surveys.exchange.catch_file.columns.rows import LOST, Row
from surveys.models import Period
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS, traits_of
from surveys.services.survey_data.marks import split_marks

UNNAMED_SITE = "Unnamed site"
LONGEST_NAME = 200
# In days, between one year's survey and the next.
SHORTEST_PAUSE = 30


class SurveyRows(NamedTuple):
    site: str
    section: str
    name: str
    rows: list[Row]

    def __str__(self) -> str:
        return f"{', '.join(filter(None, (self.site, self.section)))}: {self.name}"


def split_surveys(
    rows: list[Row], options: Options, findings: Findings, *, from_fishtally: bool
) -> Iterator[SurveyRows]:
    """A file that fishtally wrote has its surveys as they are stored."""
    as_named = from_fishtally or options.survey or not traits_of(options.design).is_yearly
    for site, at_site in _by("site", rows, options.site, findings).items():
        if not site:
            findings.note(f"The file names no site, so it is “{UNNAMED_SITE}”. --site names it.")
        for section, at_place in _by("section", at_site, options.section, findings).items():
            for name, named in _by("survey", at_place, options.survey, findings).items():
                survey = SurveyRows(site or UNNAMED_SITE, section, name, named)
                if not name:
                    parts = _name_by_date(survey, options, findings)
                else:
                    parts = [survey] if as_named else _by_year(survey, findings)
                for part in parts:
                    yield from _by_group(part, findings)


def _by_year(survey: SurveyRows, findings: Findings) -> list[SurveyRows]:
    """“Fall estimate” every fall is several surveys, unless a year goes on from the one before."""
    by_date: dict[dt.date, list[Row]] = defaultdict(list)
    for row in survey.rows:
        by_date[row.date].append(row)
    dates = sorted(by_date)
    starts = dates[:1] + [
        date
        for previous, date in pairwise(dates)
        if (date - previous).days > LONGEST_CLOSED_SURVEY_DAYS
        and _starts_afresh(by_date[date], [row for row in survey.rows if row.date < date])
    ]
    starts = _with_new_seasons(starts, survey.rows)
    if len(starts) == 1:
        return [survey]
    by_year = len({start.year for start in starts}) == len(starts)
    names = {start: f"{survey.name} {start.year if by_year else start}" for start in starts}
    findings.note(
        f"{survey} starts afresh in several years, so it was read as "
        f"{', '.join(map(quoted, names.values()))}."
    )
    return _cut(survey, names)


def _with_new_seasons(starts: list[dt.date], rows: list[Row]) -> list[dt.date]:
    """Add each date on which marking begins anew, about a year after it last began.

    Spring marking and fall recapture leave no pause that is long enough to show the years.
    """
    dates = sorted({row.date for row in rows if row.fate != LOST})
    if not dates or (dates[-1] - dates[0]).days <= LONGEST_CLOSED_SURVEY_DAYS:
        return starts
    if not any(row.mark_given or row.tag for row in rows):
        return starts
    found = list(starts)
    for previous, date in pairwise(dates):
        began = max((start for start in found if start <= date), default=date)
        if (date - began).days > LONGEST_CLOSED_SURVEY_DAYS and (
            date - previous
        ).days > SHORTEST_PAUSE:
            first_day = [row for row in rows if row.date == date]
            if _starts_afresh(first_day, [row for row in rows if row.date < date]):
                found.append(date)
    return sorted(found)


def _starts_afresh(first_day: list[Row], earlier: list[Row]) -> bool:
    if any(row.period == Period.MARKING or row.pass_number == 1 for row in first_day):
        return True
    given, tags = {row.mark_given for row in earlier}, {row.tag for row in earlier} - {""}
    return not any(
        row.period or row.pass_number or row.tag in tags or split_marks(row.marks) & given
        for row in first_day
    )


def _cut(survey: SurveyRows, names: dict[dt.date, str]) -> list[SurveyRows]:
    """One survey from each of these dates on."""
    parts = {start: survey._replace(name=name, rows=[]) for start, name in names.items()}
    dates = {row.date for row in survey.rows}
    start_of = {d: max((s for s in names if s <= d), default=min(names)) for d in dates}
    for row in survey.rows:
        parts[start_of[row.date]].rows.append(row)
    return list(parts.values())


def _by_group(survey: SurveyRows, findings: Findings) -> Iterator[SurveyRows]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in survey.rows:
        groups[row.group].append(row)
    for group, rows in groups.items():
        name = f"{survey.name}, {group}" if group else survey.name
        if max(len(name), len(survey.section)) > LONGEST_NAME:
            message = f"The name of this survey or its section is over {LONGEST_NAME} characters."
            findings.fault(f"{message} Shorten it.", rows[0].line)
        yield survey._replace(name=name, rows=rows)


def _by(
    column: str, rows: list[Row], default: str | None, findings: Findings
) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    default = " ".join((default or "").split())
    for row in rows:
        groups[getattr(row, column) or default].append(row)
    # In an export, a lake and a stream may share a name.
    if "" in groups and len(groups) > 1 and not (findings.exported and column == "section"):
        # A name typed only on its first row would otherwise cut a survey in two.
        for row in groups.pop(""):
            message = f"The {column} is missing, and other rows have one. Fill it in on every row."
            findings.fault(message, row.line, column)
    return groups


def _name_by_date(survey: SurveyRows, options: Options, findings: Findings) -> list[SurveyRows]:
    starts = _first_dates(survey.rows, options)
    by_year = len({start.year for start in starts}) == len(starts)
    # A stream is often fished again within the year, and next month's file needs another name.
    by_year = by_year and not any(row.pass_number for row in survey.rows)
    parts = _cut(survey, {start: str(start.year if by_year else start) for start in starts})
    if len(parts) == 1:
        findings.note("A survey with no name was named by its date. --survey names it.")
    else:
        place = ", ".join(filter(None, (survey.site, survey.section)))
        findings.note(
            f"The rows of {place} name no survey, and their dates and passes show {len(parts)}: "
            f"{', '.join(quoted(part.name) for part in parts)}. A survey column, or "
            "--survey, groups them otherwise."
        )
    return parts


def _first_dates(rows: list[Row], options: Options) -> list[dt.date]:
    passes: dict[dt.date, set[int]] = defaultdict(set)
    for row in [row for row in rows if row.fate != LOST] or rows:
        passes[row.date].add(row.pass_number or 0)
    if traits_of(options.design).is_open:
        # These designs are meant to span years.
        return [min(passes)]
    marking = any(row.mark_given for row in rows)
    removal = traits_of(options.design).has_passes if options.design else not marking
    starts: list[dt.date] = []
    fished: set[int] = set()
    previous = dt.date.min
    for date in sorted(passes):
        gap = (date - previous).days
        # A long first pass may run on into the next day.
        again = removal and 1 in passes[date] and 1 in fished and (gap > 1 or max(fished) > 1)
        if gap > LONGEST_CLOSED_SURVEY_DAYS or again:
            starts.append(date)
            fished = set()
        fished |= passes[date]
        previous = date
    return _with_new_seasons(starts, rows) if traits_of(options.design).is_yearly else starts
