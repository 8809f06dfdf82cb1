"""Catch rows that say of a fish only whether it is a recapture."""

from collections import defaultdict

from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import MARK, Reading, survey_key
from surveys.models import Fate, Period


def expand(reading: Reading) -> list[Row]:
    if reading.has("is_recapture"):
        surveys = defaultdict(list)
        for row in reading.rows:
            surveys[survey_key(row), row.date.year].append(row)
        for rows in surveys.values():
            _give_marks(rows, reading)
    return reading.rows


def _give_marks(rows: list[Row], reading: Reading) -> None:
    if reading.has("pass") and not reading.has("period") and not reading.has("mark_given"):
        reading.findings.warn(
            "The file has passes and recaptures. If it is a removal, give --design."
        )
    given = [(row.date, row.mark_given) for row in rows if row.mark_given and row.count]
    code = min(given)[1] if given else MARK
    tagging = any(row.tag and not row.is_recapture for row in rows)
    for row in rows:
        if row.is_recapture:
            row.marks = row.marks or code
        elif reading.has("mark_given") or row.period == Period.RECAPTURE:
            continue
        elif row.fate == Fate.RELEASED and (row.tag or not tagging):
            row.mark_given = code
    if not reading.has("mark_given"):
        fish = "every fish with a new tag" if tagging else "every unmarked fish"
        when = " in the marking period" if reading.has("period") else ""
        reading.remark(
            f"The file does not say which fish were marked, so {fish} that was released{when} "
            "was taken to be.",
            warn=not when,
        )
