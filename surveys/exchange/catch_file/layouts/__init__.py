"""Each shape of file, written out as the rows of a catch file."""

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.layouts import (
    capture_histories,
    day_totals,
    recapture_flag,
    sample_totals,
)
from surveys.exchange.catch_file.layouts.base import Reading
from surveys.exchange.catch_file.layouts.fill_dates import fill_dates

__all__ = ["Reading", "expand"]

TOTALS = {"total", "totals", "subtotal", "grand total", "sum"}
EXPANDERS = {
    "catch": recapture_flag.expand,
    "passes": sample_totals.expand_passes,
    "days": day_totals.expand,
    "strata": sample_totals.expand_strata,
    "catch_effort": sample_totals.expand_catch_effort,
    "histories": capture_histories.expand,
}


def _refuse_totals(reading: Reading) -> None:
    for column in filter(reading.has, ("site", "section", "survey", "group", "gear", "tag")):
        for row in reading.rows:
            if (name := getattr(row, column)).casefold().rstrip(":") in TOTALS:
                message = "A row of totals would count its fish twice. Delete the row."
                reading.findings.fault(message, row.line, column, name)


def expand(reading: Reading) -> None:
    shape = reading.mapping.shape
    if shape != "catch" and not any(name.count(":") == 2 for name in reading.mapping.positions):
        for row in reading.rows:
            if not row.species:
                reading.findings.fault("The species is missing. Name it.", row.line, "species")
    if shape != "catch":
        _refuse_totals(reading)
    if shape != "histories":
        fill_dates(reading)
    if shape != "catch":
        # A row that could not be read would make its neighbours look wrong.
        reading.findings.stop_at_faults()
    reading.rows = EXPANDERS[shape](reading)
    limits.check_fish(len(reading.rows))
