"""Density and biomass."""

from collections.abc import Iterator

from estimators.text import figure
from surveys.services.analysis.density import Quantities, Quantity, SpeciesQuantities
from surveys.services.report.blocks import Block, Cell, Column, Sentence, Table
from surveys.services.report.sections.result_cells import limit_columns

_SOURCES = {"weighed": "Fish weighed", "curve": "Length-weight curve", "both": "Weights and curve"}


def quantity_columns(level: float) -> list[Column]:
    measure, estimate = (
        Column("measure", "Measure", "text"),
        Column("estimate", "Estimate", "figure"),
    )
    return [measure, estimate, *limit_columns(level, "figure")]


def quantity_cells(quantity: Quantity) -> list[Cell]:
    unit, amount = quantity.unit, quantity.amount
    measure = unit.capitalize() if unit.startswith("fish") else f"Biomass, {unit}"
    return [measure, amount.estimate, amount.lower, amount.upper]


def density_blocks(quantities: Quantities, species: SpeciesQuantities) -> Iterator[Block]:
    known = [q for q in (*species.density, *species.biomass) if q.amount.estimate is not None]
    if not known:
        return
    columns = [*quantity_columns(quantities.level), Column("se", "SE", "figure")]
    rows = [[*quantity_cells(quantity), quantity.amount.se] for quantity in known]
    title = "Density and biomass"
    yield Table("density", title, columns, rows, "For the sizes that the total covers.")
    unit = quantities.weight_unit
    if species.mean_weights:
        columns = [
            Column("stratum", "Stratum", "text"),
            Column("mean_weight", f"Mean weight ({unit})", "figure"),
            Column("weighed", "Fish weighed"),
            Column("source", "From", "text"),
        ]
        rows = [[m.stratum, m.mean, m.weighed, _SOURCES[m.source]] for m in species.mean_weights]
        yield Table("weights", "Mean weights", columns, rows)
    if curve := species.curve:
        yield Sentence(
            f"W = {figure(curve.a)} × L^{figure(curve.b)}, with W in {unit}, fitted to "
            f"{curve.fish:,} fish of lengths {curve.shortest:g} to {curve.longest:g}.",
            "Length-weight curve",
        )
