"""Each shape of file, written out as the rows of a catch file."""

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.problems import Findings, quoted
from surveys.exchange.catch_file.layouts import (
    capture_histories,
    day_totals,
    recapture_flag,
    sample_totals,
    trap_weeks,
)
from surveys.exchange.catch_file.layouts.base import Reading
from surveys.exchange.catch_file.layouts.combine import (
    combine,
    group_alike,
    share_names,
    warn_of_shared_passes,
)
from surveys.exchange.catch_file.layouts.fill_dates import MADE_UP, fill_dates
from surveys.models import Period

__all__ = ["Reading", "expand"]

EXPANDERS = {
    "catch": recapture_flag.expand,
    "passes": sample_totals.expand_passes,
    "days": day_totals.expand,
    "strata": sample_totals.expand_strata,
    "weeks": trap_weeks.expand,
    "catch_effort": sample_totals.expand_catch_effort,
    "histories": capture_histories.expand,
}


def expand(readings: list[Reading], findings: Findings) -> Reading:
    """Return the catch rows of all the tables as one reading."""
    share_names(readings)
    for reading in readings:
        _check_species(reading)
        if reading.mapping.shape not in ("histories", "weeks"):
            fill_dates(reading)
    warn_of_shared_passes(readings, findings)
    expanded = []
    for alike in group_alike(readings):
        reading = combine(alike, findings)
        if reading.mapping.shape != "catch":
            # A row that could not be read would make its neighbours look wrong.
            findings.stop_at_faults()
        _set_periods(reading)
        reading.rows = EXPANDERS[reading.mapping.shape](reading)
        expanded.append(reading)
    whole = combine(expanded, findings)
    limits.check_fish(len(whole.rows))
    return whole


def _check_species(reading: Reading) -> None:
    shape = reading.mapping.shape
    if shape != "catch" and not any(name.count(":") == 2 for name in reading.mapping.positions):
        for row in reading.rows:
            if not row.species and (shape != "passes" or any(row.figures.values())):
                reading.findings.fault("The species is missing. Name it.", row.line, "species")


def _set_periods(reading: Reading) -> None:
    start, findings = reading.options.recapture_from, reading.findings
    if start is None:
        return
    if reading.mapping.shape not in ("catch", "days") or MADE_UP in reading.remarks:
        findings.fault(
            "--recapture-from needs a date on each row of fish or of a day. Leave it out."
        )
        findings.stop_at_faults()
    for row in reading.rows:
        row.period = (Period.MARKING if row.date < start else Period.RECAPTURE).value
    if "period" in reading.mapping.positions:
        findings.note(f"--recapture-from overruled {quoted(findings.headings['period'])}.")
    if len(periods := {row.period for row in reading.rows}) == 1:
        findings.warn(f"With --recapture-from {start}, every day is a {periods.pop()} day.")
