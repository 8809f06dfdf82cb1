"""How a species' estimate grew, occasion by occasion, with all its sizes together."""

from typing import Any

import estimators
from surveys.services.analysis.designs.base import calculate_cached
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import LedgerEntry
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.report.blocks import Cell, Column, Table
from surveys.services.report.sections.result_cells import limit_columns


def running_table(report: SurveyEstimates, species: SpeciesEstimates) -> Table | None:
    """Return the estimate after each occasion, or None where the design or the counts give none."""
    data = report.data
    is_removal = data.traits.has_passes
    # Where the survey's own estimate was refused, no other may suggest one.
    if species.total.estimate is None or not data.traits.has_running_estimate:
        return None
    if any(stratum.ledger.conflicts for stratum in species.strata):
        return None
    entries = report.census.ledger(g for stratum in species.strata for g in stratum.groups).entries
    rows: list[list[Cell]] = []
    for number, entry in enumerate(entries[1:], 2):
        method, inputs = (_removal if is_removal else _schnabel)(entries[:number])
        try:
            result = calculate_cached(
                method, convention=data.convention, level=data.level, **inputs
            )
        except estimators.InvalidInput:
            break
        if result.estimate is not None:
            date = entry.occasion.date.isoformat()
            rows.append([number, date, result.estimate, result.lower, result.upper])
    columns = [
        Column("occasion", "Pass" if is_removal else "Occasion"),
        Column("date", "Date", "date"),
        Column("estimate", "Estimate"),
        *limit_columns(data.level),
    ]
    note = (
        "The removal estimate from the passes so far"
        if is_removal
        else ("Schnabel's estimate from the occasions so far")
    )
    if len(species.strata) > 1:
        note += ", with all sizes together"
    note += ". It shows whether the figure settles, and may differ from the one reported."
    title = f"Estimate and limits by {'pass' if is_removal else 'day'}"
    return Table("running", title, columns, rows, note) if len(rows) > 1 else None


def _removal(entries: list[LedgerEntry]) -> tuple[str, dict[str, Any]]:
    method = "two_pass" if len(entries) == 2 else "carle_strub"
    return method, {"catches": [entry.haul.unmarked for entry in entries]}


def _schnabel(entries: list[LedgerEntry]) -> tuple[str, dict[str, Any]]:
    return "schnabel", {
        "marked": [entry.marked for entry in entries],
        "caught": [entry.haul.caught for entry in entries],
        "recaptured": [entry.haul.recaptured for entry in entries],
        "removed": [entry.removed for entry in entries],
    }
