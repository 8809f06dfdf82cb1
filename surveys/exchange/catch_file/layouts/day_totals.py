"""A row for each day of a multiple census: caught, recaptured, and one count of the marks."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from surveys.exchange.catch_file.base.preview import FIELDS, Question
from surveys.exchange.catch_file.base.problems import quoted
from surveys.exchange.catch_file.columns.guess import MARK_COUNTS
from surveys.exchange.catch_file.columns.rows import LOST, Row
from surveys.exchange.catch_file.layouts.base import MARK, Reading, stratum_key
from surveys.models import Design, Fate, Period
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS


def expand(reading: Reading) -> list[Row]:
    if not reading.has("period"):
        reading.suggest_design(Design.MULTIPLE_CENSUS.value)
    column = next((name for name in reversed(MARK_COUNTS) if reading.has(name)), "")
    if not column:
        reading.remark(
            "The file does not say how many fish were marked, so every unmarked fish was taken "
            "to be marked and released.",
            warn=True,
        )
    all_series = list(_series(reading.rows))
    for days in all_series:
        for row in days:
            # Nothing can be recaptured on the first day, so it is often left empty.
            if row.date == days[0].date:
                row.figures["recaptured"] = row.figures["recaptured"] or 0
            recaptured = row.figures["recaptured"] = reading.needed(row, "recaptured")
            row.figures["unmarked"] = reading.unmarked(row, recaptured)
        if days[0].figures["recaptured"] and column != "at_large" and not reading.options.shape:
            reading.findings.warn(
                "The first day has recaptures, so this may be no census. For a trap's season, "
                'give --shape weeks, and map the marked fish released with --map "Heading=marked".'
            )
    reading.findings.stop_at_faults()
    if column == "returned":
        _check_returned_column(reading)
    if column == "at_large":
        return [row for days in all_series for row in _from_marks_at_large(days, reading)]
    return [row for days in all_series for row in _from_releases(days, column, reading)]


def _series(rows: list[Row]) -> Iterator[list[Row]]:
    """The days of each stratum of each survey, in order."""
    strata = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.date, row.period, row.pass_number or 0)):
        strata[stratum_key(row)].append(row)
    for first, *others in strata.values():
        days = [first]
        for row in others:
            if (row.date - days[-1].date).days > LONGEST_CLOSED_SURVEY_DAYS and not row.survey:
                yield days
                days = []
            days.append(row)
        yield days


def _check_returned_column(reading: Reading) -> None:
    """Some files call the newly marked fish "returned", and the two give a different M."""
    telling = [r.figures for r in reading.rows if r.figures["recaptured"] and r.figures["returned"]]
    if not telling or any(day["returned"] > day["unmarked"] for day in telling):
        return
    heading = reading.findings.headings["returned"]
    problem = (
        f"{quoted(heading)} is never more than the unmarked catch, so it may count only the "
        "newly marked fish, and not the recaptures that went back."
    )
    if "returned" in reading.mapping.chosen_by_user:
        reading.remark(f"{problem} It was read as all the fish returned with marks.", warn=True)
        return
    choices = tuple((name, FIELDS[name]) for name in ("newly_marked", "returned"))
    reading.findings.fault(
        f'{problem} Give --map "{heading}=newly_marked" or --map "{heading}=returned".',
        question=Question("mapping", f"{problem} What does it hold?", choices, heading),
    )
    reading.findings.stop_at_faults()


def _from_releases(days: list[Row], column: str, reading: Reading) -> Iterator[Row]:
    for row in days:
        unmarked, recaptured = row.figures["unmarked"], row.figures["recaptured"]
        new, kept = 0, 0
        if not column:
            new = 0 if row.period == Period.RECAPTURE else unmarked
        # The last day's releases change no estimate, and are often left empty.
        elif row.figures[column] is not None or row.date != days[-1].date:
            new = released = reading.needed(row, column)
            if column == "returned":
                new, kept = max(released - recaptured, 0), max(recaptured - released, 0)
            if new > unmarked:
                message = f"The day caught {unmarked:,} unmarked fish and {recaptured:,} marked."
                reading.findings.fault(
                    f"{message} No more can be marked than that.", row.line, column, released
                )
        if kept:
            reading.remark("Recaptures that were not returned are recorded as dead.")
        yield from _catch_rows(row, new, kept)


def _from_marks_at_large(days: list[Row], reading: Reading) -> Iterator[Row]:
    first = days[0]
    if earlier := first.figures["at_large"]:
        reading.remark(
            "Marked fish were at large before the first day. A marking day is made up for them, "
            "on the day before.",
            warn=True,
        )
        period = Period.MARKING.value if first.period else ""
        before = first.but(date=first.date - dt.timedelta(1), period=period, effort=None)
        yield before.but(mark_given=MARK, count=earlier, notes="")
    first.figures["at_large"] = earlier or 0
    for row, following in pairwise(days):
        gain = reading.needed(following, "at_large") - (row.figures["at_large"] or 0)
        if following.figures["at_large"] is None or row.figures["at_large"] is None:
            continue
        if following.date == row.date and (gain < 0 or row.pass_number == following.pass_number):
            message = f"Line {row.line} has the same day and fish. With M at large, give one row."
            reading.findings.fault(message, following.line)
        elif gain > row.figures["unmarked"]:
            reading.findings.fault(
                f"M rises by {gain:,}, and line {row.line} caught only {row.figures['unmarked']:,} "
                "unmarked fish. M is the marked fish at large as the day starts.",
                *(following.line, "at_large", following.figures["at_large"]),
            )
        elif gain < 0:
            reading.remark("Where M falls, the difference is recorded as marked fish lost.")
            yield following.but(marks=MARK, fate=LOST, count=-gain, notes="")
        yield from _catch_rows(row, max(gain, 0), 0)
    yield from _catch_rows(days[-1], 0, 0)


def _catch_rows(row: Row, newly_marked: int, kept: int) -> list[Row]:
    rows = [
        row.but(mark_given=MARK, count=newly_marked),
        row.but(count=max(row.figures["unmarked"] - newly_marked, 0)),
        row.but(marks=MARK, count=row.figures["recaptured"] - kept),
        row.but(marks=MARK, fate=Fate.DEAD.value, count=kept),
    ]
    return [each for each in rows if each.count] or [row.but(count=0)]
