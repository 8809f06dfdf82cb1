"""A species' estimates: by stratum, by size group and above a size."""

from collections.abc import Iterator

from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.size_model.model import SIZE_MODEL
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.report.blocks import Cell, Column, Table
from surveys.services.report.sections.result_cells import result_cells, result_columns
from surveys.services.survey_data.formatting import method_title


def estimate_tables(report: SurveyEstimates, species: SpeciesEstimates) -> Iterator[Table]:
    yield _estimates(report, species)
    yield _apportioned(report, species)
    columns = [Column("sizes", "Sizes", "text"), *result_columns(report.data.level)]
    rows = [[above.label, *result_cells(above.result)] for above in species.above]
    yield Table("above", "Totals above a size", columns, rows)


def pooling_reason(report: SurveyEstimates, stratum: StratumEstimates) -> str:
    """Return why the stratum has its size groups, or "" where there is nothing to explain."""
    if stratum.redrawn:
        return "The biologist drew this stratum."
    if len({group.size for group in stratum.groups}) < 2:
        return ""
    if stratum.estimates.chosen == SIZE_MODEL:
        return "These size groups are pooled for the classic methods. The model estimates each."
    traits = report.data.traits
    if traits.is_open:
        return "Fish grow between occasions, so all sizes are estimated together."
    if traits.uses_depletion:
        return "These size groups were pooled, as not all of them show usable depletion alone."
    if not traits.uses_marks:
        return ""
    return (
        "These size groups were pooled, as not all of them can stand alone with the "
        f"{report.data.recapture_target} recaptures that a stratum needs."
    )


def _apportioned(report: SurveyEstimates, species: SpeciesEstimates) -> Table:
    columns = [
        Column("group", "Size group", "text"),
        *result_columns(report.data.level),
        Column("pool", "Pool", "text"),
        Column("caught", "Caught"),
        Column("share", "Share", "share"),
    ]
    rows = [
        [share.label, *result_cells(share.result), stratum.label, share.caught, share.share]
        for stratum in species.strata
        for share in stratum.shares
    ]
    note = f"Each pool's estimate is shared by the catch of {species.apportioned_by}."
    return Table("apportioned", "Pools apportioned to size groups", columns, rows, note)


def _estimates(report: SurveyEstimates, species: SpeciesEstimates) -> Table:
    columns = [
        Column("stratum", "Stratum", "text"),
        *result_columns(report.data.level),
        Column("method", "Method", "text"),
        Column("warnings", "Warnings", "prose"),
    ]
    rows: list[list[Cell]] = []
    for stratum in species.strata:
        result = stratum.result
        doubts = (f.code.replace("_", " ") for f in result.flags if f.severity != "note")
        rows.append(
            [stratum.label, *result_cells(result), method_title(result.method), ", ".join(doubts)]
        )
    note = ""
    if overruled := [stratum.label for stratum in species.strata if stratum.estimates.overruling]:
        note = f"The biologist chose the method for {'; '.join(overruled)}. Methods says why."
    table = Table("estimates", "Estimates by stratum", columns, rows, note)
    if len(rows) > 1:
        table.strong.append(len(rows))
        rows.append(["Total", *result_cells(species.total), "", ""])
    return table
