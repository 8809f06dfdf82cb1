"""Capture histories. Each fish gets a tag, and a catch row for each time that it was seen."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import BadValue, lines_text
from surveys.exchange.catch_file.columns.headings import year_in
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import Reading, survey_key
from surveys.exchange.catch_file.layouts.fill_dates import MADE_UP, name_surveys_by_year
from surveys.exchange.catch_file.values.dates import DateReader, looks_like_date
from surveys.models import Design, Fate, Period
from surveys.services.entry.rules import date_problem
from surveys.services.survey_data.designs import traits_of

OPEN_OR_CLOSED = Question(
    "design",
    "Could fish die, leave or arrive between the occasions?",
    (
        (Design.MULTIPLE_CENSUS.value, "No: a closed population (multiple census)"),
        (Design.JOLLY_SEBER.value, "Yes: an open population (Jolly-Seber)"),
    ),
)


def expand(reading: Reading) -> list[Row]:
    columns = [name for name in reading.mapping.positions if name.startswith("seen:")]
    columns.sort(key=lambda name: int(name.removeprefix("seen:")))
    histories = _histories(reading, columns)
    occasions = len(histories[0])
    stated = _stated_dates([reading.findings.headings[name] for name in columns], reading)
    _settle_design(reading, stated, occasions)
    dates = _dates(reading, stated, occasions)
    counts = [reading.needed(r, "count") if reading.has("count") else 1 for r in reading.rows]
    limits.check_fish(sum(abs(n) * sum(seen) for n, seen in zip(counts, histories, strict=True)))
    periods = [""] * occasions
    if traits_of(reading.options.design).has_periods:
        periods = [Period.MARKING.value] * (occasions - 1) + [Period.RECAPTURE.value]
    # An occasion that caught nothing was fished all the same.
    rows = [
        row.emptied(date=date, period=period, size=row.size)
        for row in {survey_key(row): row for row in reading.rows}.values()
        for date, period in zip(dates[row.year], periods, strict=True)
    ]
    tags = _Tags(reading)
    for row, history, count in zip(reading.rows, histories, counts, strict=True):
        seen = [index for index, caught in enumerate(history) if caught]
        for tag in tags.of(row, abs(count)) if seen else ():
            rows += [row.but(date=dates[row.year][i], period=periods[i], tag=tag) for i in seen]
            if count < 0:
                rows[-1].fate = Fate.DEAD.value
    if unseen := [r.line for r, seen in zip(reading.rows, histories, strict=True) if not any(seen)]:
        reading.findings.warn(f"A fish that was never seen was left out: {lines_text(unseen)}.")
    if tags.repeated:
        lines = lines_text(tags.repeated)
        reading.findings.warn(f"A history that repeats an id was read as another fish: {lines}.")
    return rows


def _histories(reading: Reading, columns: list[str]) -> list[list[bool]]:
    if columns:
        histories = [[row.figures[name] for name in columns] for row in reading.rows]
        # Some sheets mark a capture and leave the rest empty; beside a 0, empty is unknown.
        if any(False in history for history in histories):
            for row, history in zip(reading.rows, histories, strict=True):
                if None in history:
                    message = "Write 1 if the fish was seen, or 0 if it was not."
                    reading.findings.fault(message, row.line, columns[history.index(None)])
        histories = [list(map(bool, history)) for history in histories]
    else:
        histories = [[digit == "1" for digit in row.figures["history"]] for row in reading.rows]
        longest = max(map(len, histories))
        for row, history in zip(reading.rows, histories, strict=True):
            if len(history) < longest:
                reading.findings.fault(
                    f"Other histories have {longest} occasions. If a spreadsheet dropped the "
                    "leading zeros, format the column as text and put them back.",
                    *(row.line, "history", row.figures["history"]),
                )
    if len(histories[0]) < 2 and not reading.findings.faults:
        reading.findings.fault("A capture history needs two occasions or more.")
    reading.findings.stop_at_faults()
    return histories


def _stated_dates(headings: list[str], reading: Reading) -> list[dt.date]:
    options, findings, dates = reading.options, reading.findings, []
    if headings and all(map(looks_like_date, headings)):
        reader = DateReader(headings, order=options.date_order, year=None, findings=findings)
        for heading in headings:
            try:
                dates.append(reader.read(heading))
            except BadValue as error:
                findings.fault(str(error), column=heading, question=error.question)
    elif headings and all(map(year_in, headings)):
        dates = [dt.date(year_in(heading) or 1, 1, 1) for heading in headings]
        reading.options = replace(options, occasions=options.occasions or "year")
        reading.remark("The dates are made up: the file gives years, and each is dated 1 January.")
    if dates != sorted(set(dates)):
        findings.fault("The occasions repeat, or are out of order. Put the earliest first.")
    findings.stop_at_faults()
    return dates


def _settle_design(reading: Reading, stated: list[dt.date], occasions: int) -> None:
    if occasions == 2:
        reading.suggest_design(Design.TWO_SAMPLE.value)
    elif reading.options.occasions == "year" or (stated and (stated[-1] - stated[0]).days > 365):
        reading.suggest_design(Design.JOLLY_SEBER.value)
    if not reading.options.design:
        reading.findings.fault(
            f"{OPEN_OR_CLOSED.text} If so, give --design jolly_seber; if not, --design "
            "multiple_census.",
            question=OPEN_OR_CLOSED,
        )
        reading.findings.stop_at_faults()
    if traits_of(reading.options.design).is_open:
        reading.options = replace(reading.options, occasions=reading.options.occasions or "day")


def _dates(
    reading: Reading, stated: list[dt.date], occasions: int
) -> dict[int | None, list[dt.date]]:
    """The occasions' dates, by the year of a row."""
    dates: dict[int | None, list[dt.date]] = {}
    rule = reading.options.occasions or "day"
    for row in reading.rows:
        row.year = stated[0].year if stated else row.year or reading.options.year
        if row.year is None:
            reading.findings.fault("The year is missing. Fill it in.", row.line, "year")
        elif row.year not in dates:
            dates[row.year] = stated or [_made_up(row.year, n, rule) for n in range(occasions)]
            if problem := date_problem(dates[row.year][0]) or date_problem(dates[row.year][-1]):
                reading.findings.fault(f"{problem} Correct the year of the first occasion.")
    reading.findings.stop_at_faults()
    if not stated:
        reading.remark(MADE_UP)
    name_surveys_by_year(reading)
    for row in reading.rows:
        if row.survey == str(row.year) and dates[row.year][-1].year != row.year:
            row.survey += f"–{dates[row.year][-1].year}"
    if not traits_of(reading.options.design).is_open:
        reading.options = replace(reading.options, occasions=None)
    return dates


def _made_up(year: int, index: int, rule: str) -> dt.date:
    if rule == "year":
        return dt.date(year + index, 1, 1)
    return dt.date(year, 1, 1) + dt.timedelta(index * {"week": 7, "bout": 35}.get(rule, 1))


class _Tags:
    """The file's own id where it is one fish's alone, and otherwise one that no fish has."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.taken = {row.tag.casefold() for row in reading.rows}
        self.uses: Counter[object] = Counter()
        self.made_up = 0
        self.repeated: list[int] = []

    def of(self, row: Row, fish: int) -> Iterator[str]:
        if row.tag and fish == 1:
            key = survey_key(row), row.tag.casefold()
            self.uses[key] += 1
            if self.uses[key] == 1:
                yield row.tag
                return
            self.repeated.append(row.line)
        for _ in range(fish):
            self.made_up += 1
            while f"h{self.made_up}" in self.taken:
                self.made_up += 1
            self.reading.remark("Tags such as H1 are made up, to follow fish that have no id.")
            yield f"H{self.made_up}"
