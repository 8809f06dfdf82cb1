"""The species list that a new installation starts with."""

import csv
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
