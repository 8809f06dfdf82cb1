"""The tables that hold every species' total, of which the summary gives the gist."""

from surveys.services.analysis.density import Quantities
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.report.blocks import (
    Block,
    Cell,
    Column,
    Notice,
    Table,
)
from surveys.services.report.sections.density import quantity_cells, quantity_columns
from surveys.services.report.sections.result_cells import result_cells, result_columns
from surveys.services.report.sections.warnings import serious_notices


def total_tables(
    report: SurveyEstimates, notices: dict[str, list[Notice]], quantities: Quantities
) -> list[Block]:
    doubts = {name: serious_notices(found) for name, found in notices.items()}
    tables = _totals(report, doubts), _modern_totals(report), _further_figures(report, quantities)
    return [table for table in tables if table.rows]


def _totals(report: SurveyEstimates, doubts: dict[str, list[Notice]]) -> Table:
    columns = [
        Column("species", "Species", "text"),
        *result_columns(report.data.level),
        Column("sizes", "Sizes covered", "text"),
        Column("warnings", "Warnings", "text"),
    ]
    rows = []
    for species in report.species:
        count = len(doubts[species.name]) + len(doubts[""])
        caution = f"△ {count}" if count else ""
        rows.append([species.name, *result_cells(species.total), species.sizes_label, caution])
    note = "A total covers only the sizes named. The minimum is the fish known to be there."
    return Table("totals", "Population by species", columns, rows, note)


def _modern_totals(report: SurveyEstimates) -> Table:
    columns = [Column("species", "Species", "text"), *result_columns(report.data.level)]
    rows: list[list[Cell]] = [
        [name, *result_cells(total)]
        for name, total in report.modern_totals.items()
        if total.estimate is not None
    ]
    return Table("modern-totals", "The same fish under the modern convention", columns, rows)


def _further_figures(report: SurveyEstimates, quantities: Quantities) -> Table:
    columns = [Column("species", "Species", "text"), *quantity_columns(report.data.level)]
    rows: list[list[Cell]] = []
    for species, amounts in zip(report.species, quantities.species, strict=True):
        for above in species.above:
            # Whole fish, in a column whose densities need decimals.
            fish = (
                None if n is None else int(n + 0.5)
                for n in (above.result.estimate, above.result.lower, above.result.upper)
            )
            rows.append([species.name, f"Fish of {above.label}", *fish])
        # The first of each is in the place's own units.
        for quantity in (*amounts.density[:1], *amounts.biomass[:1]):
            if quantity.amount.estimate is not None:
                rows.append([species.name, *quantity_cells(quantity)])
    return Table("further-figures", "Further figures", columns, rows)
