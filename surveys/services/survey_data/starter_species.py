"""The species list that a new installation starts with."""

import csv
from functools import cache
from pathlib import Path
from typing import Any

from surveys.models import Species
from surveys.models.species import SOURCES, STANDARD_PARTS


def starter_species() -> list[Species]:
    """Common North American freshwater fish, unsaved. The lengths are rough upper bounds."""
    return [
        Species(
            name=row["name"],
            scientific_name=row["scientific_name"],
            max_length_mm=float(row["max_length_mm"]),
            standards=starter_standards(row["name"]),
        )
        for row in _read_rows("starter_species.csv")
    ]


@cache
def starter_species_by_name() -> dict[str, Species]:
    """Return the list by common name, read once. The rows are shared, so never save them."""
    return {species.name: species for species in starter_species()}


def starter_max_length_mm(name: str) -> float | None:
    species = starter_species_by_name().get(name)
    return species.max_length_mm if species else None


def starter_standards(name: str) -> list[dict[str, Any]]:
    """Return a species' published lengths and standard weights, as `Species.standards` has them."""
    rows = _read_rows("starter_standards.csv")
    return [_as_standard(row) for row in rows if row["name"].casefold() == name.casefold()]


@cache
def _read_rows(file_name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(file_name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _as_standard(row: dict[str, str]) -> dict[str, Any]:
    """A cell holds its numbers in order, with a dash for one that is unknown or in doubt."""
    standard: dict[str, Any] = {"water": row["water"]}
    for key, names in STANDARD_PARTS.items():
        if row[key]:
            values = zip(names, row[key].split(), strict=True)
            standard[key] = {name: float(value) for name, value in values if value != "-"}
    return standard | {key: f"{row[key]}, as tabulated in the R package FSA" for key in SOURCES}
