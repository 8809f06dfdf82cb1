"""The species list that a new installation starts with."""

import csv
from functools import cache
from pathlib import Path

from surveys.models import Species


def starter_species() -> list[Species]:
    """Common North American freshwater fish, unsaved. The lengths are rough upper bounds."""
    with Path(__file__).with_name("starter_species.csv").open(encoding="utf-8") as file:
        return [
            Species(
                name=row["name"],
                scientific_name=row["scientific_name"],
                max_length_mm=float(row["max_length_mm"]),
            )
            for row in csv.DictReader(file)
        ]


@cache
def starter_species_by_name() -> dict[str, Species]:
    """Return the list by common name, read once. The rows are shared, so never save them."""
    return {species.name: species for species in starter_species()}


def starter_max_length_mm(name: str) -> float | None:
    species = starter_species_by_name().get(name)
    return species.max_length_mm if species else None
