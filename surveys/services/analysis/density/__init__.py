"""Density and biomass, with limits. docs/biologists/statistics/density.md has the methods."""

from surveys.services.analysis.density.amounts import Amount, Quantity, format_amount
from surveys.services.analysis.density.density import (
    Quantities,
    SpeciesQuantities,
    estimate_quantities,
)

__all__ = [
    "Amount",
    "Quantities",
    "Quantity",
    "SpeciesQuantities",
    "estimate_quantities",
    "format_amount",
]
