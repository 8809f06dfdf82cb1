"""Catch rows that say of a fish only whether it is a recapture."""

from collections import defaultdict

from surveys.exchange.catch_file.base.problems import lines_text, quoted
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import MARK, Reading, survey_key
from surveys.exchange.catch_file.layouts.empty_passes import find_empty_passes
from surveys.models import Fate, Period
from surveys.services.survey_data.designs import traits_of

# A survey's notes keep these words, by which a later import knows what was assumed.
ASSUMED = "The file does not say which fish were marked"
ONLY_TAGGED = "every fish with a new tag"


def expand(reading: Reading) -> list[Row]:
    if reading.has("is_recapture"):
        surveys = defaultdict(list)
        for row in reading.rows:
            surveys[survey_key(row), row.date.year].append(row)
        for rows in surveys.values():
            _give_marks(rows, reading)
    if reading.has("passes_fished"):
        reading.rows += find_empty_passes(reading)
    return reading.rows


def is_taken_as_marked(*, period: str, fate: str, tag: str, tagging: bool) -> bool:
    """Whether a fish that came unmarked left with a mark, where no column says."""
    return period != Period.RECAPTURE and fate == Fate.RELEASED and bool(tag or not tagging)


def _give_marks(rows: list[Row], reading: Reading) -> None:
    recaptures = [row for row in rows if row.is_recapture]
    if reading.has("pass") and not reading.has("period") and not reading.has("mark_given"):
        if not reading.options.design and _is_removal(rows, recaptures):
            reading.findings.note(
                "Recaptures of a removal were counted with the rest of their pass."
            )
            return
        if not traits_of(reading.options.design).has_passes:
            reading.findings.warn(
                "The file has passes and recaptures. If it is a removal, give --design removal."
            )
    given = [(row.date, row.mark_given) for row in rows if row.mark_given and row.count]
    code = min(given)[1] if given else MARK
    tagging = any(row.tag and not row.is_recapture for row in rows) or _follows_tagging(
        rows, recaptures
    )
    for row in rows:
        if row.is_recapture:
            row.marks = row.marks or code
        elif not reading.has("mark_given") and is_taken_as_marked(
            period=row.period, fate=row.fate, tag=row.tag, tagging=tagging
        ):
            row.mark_given = code
    if not reading.has("mark_given"):
        fish = ONLY_TAGGED if tagging else "every unmarked fish"
        when = " in the marking period" if reading.has("period") else ""
        reading.remark(
            f"{ASSUMED}, so {fish} that was released{when} was taken to be.", warn=not when
        )


def _is_removal(rows: list[Row], recaptures: list[Row]) -> bool:
    """No later day has recaptures, and at most one fish got back into the water."""
    start = min(row.date for row in rows)
    again = [row for row in recaptures if row.date > start or (row.pass_number or 0) > 1]
    return sum(row.count for row in again) <= 1


def _follows_tagging(rows: list[Row], recaptures: list[Row]) -> bool:
    """Whether tagged recaptures come on the first day, so that the tagging is in another file."""
    start = min(row.date for row in rows)
    first_day = [row for row in rows if row.date == start]
    mostly_tagged = sum(bool(row.tag) for row in recaptures) * 2 > len(recaptures)
    marking = any(row.period == Period.MARKING for row in first_day)
    return mostly_tagged and not marking and any(row.is_recapture for row in first_day)


def warn_of_early_recaptures(rows: list[Row], reading: Reading) -> None:
    first = min((row.date for row in rows if row.mark_given and row.count), default=None)
    early = [r.line for r in rows if r.is_recapture and r.marks and (not first or r.date < first)]
    if early:
        reading.findings.warn(
            f"The column {quoted(reading.findings.headings['is_recapture'])} shows a recapture "
            f"before any fish was marked, on {lines_text(early)}. If the marking is in another "
            "file, read or import both."
        )
