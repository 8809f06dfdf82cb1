"""The figures of a stock besides its number: sizes, condition, catch rates and ages."""

from surveys.services.analysis.stock.species_stock import SpeciesStock, SurveyStock

__all__ = ["SpeciesStock", "SurveyStock"]
