"""Density and biomass, with limits. docs/density.md has the methods."""

from surveys.services.analysis.density.amounts import Amount, Quantity, figure
from surveys.services.analysis.density.density import (
    Quantities,
    SpeciesQuantities,
    build_quantities,
)

__all__ = ["Amount", "Quantities", "Quantity", "SpeciesQuantities", "build_quantities", "figure"]
