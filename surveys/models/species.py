from collections.abc import Iterator, Mapping

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from surveys.models.base import Record, above_zero

# The length categories, from the shortest.
CATEGORIES: tuple[str, ...] = ("stock", "quality", "preferred", "memorable", "trophy")
EQUATION_PARTS: tuple[str, ...] = ("intercept", "slope", "shortest")
# A standard has its `water`, and any of these groups of numbers and of the sources.
STANDARD_PARTS = {
    "lengths_mm": CATEGORIES,
    "lengths_in": CATEGORIES,
    "weight_mm_g": EQUATION_PARTS,
    "weight_in_lb": EQUATION_PARTS,
}
SOURCES = ("lengths_source", "weight_source")
LONGEST_SOURCE = 200
WATERS = {"any": "In any water", "lake": "In lakes only", "stream": "In streams only"}
_BOUNDS = {"intercept": (-10, -1), "slope": (2, 4.5), "shortest": (0, 10_000)}
_LENGTH_BOUNDS = (0.1, 10_000)


def find_standard_faults(key: str, part: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    """Yield the name of each number at fault in one of `STANDARD_PARTS`, with the reason."""
    names, before = STANDARD_PARTS[key], ""
    for name in names:
        low, high = _BOUNDS.get(name, _LENGTH_BOUNDS)
        if name not in part:
            if names is EQUATION_PARTS:
                yield name, "An equation needs all three numbers."
        elif not low <= part[name] <= high:
            yield name, f"Enter a number from {low:,g} to {high:,g}."
        elif names is CATEGORIES:
            if before and part[name] <= part[before]:
                yield name, f"This must be over the {before} length."
            before = name


class Species(Record):
    name = models.CharField("common name", max_length=100)
    scientific_name = models.CharField(max_length=100, blank=True)
    code = models.CharField("agency code", max_length=20, blank=True)
    max_length_mm = models.FloatField(
        "greatest likely length (mm)", null=True, blank=True, validators=[above_zero]
    )
    # Its lengths for PSD and its standard weight, for each kind of water that has its own.
    standards = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = [Lower("name")]
        verbose_name_plural = "species"
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="species_name_unique",
                violation_error_message="The list has a species of that name already.",
            ),
            models.UniqueConstraint(
                Lower("code"),
                condition=~Q(code=""),
                name="species_code_unique",
                violation_error_message="Another species has that code.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def standards_text(self) -> str:
        """Such as "lengths and weight"."""
        kinds = {
            key.split("_")[0] for each in self.standards for key in STANDARD_PARTS if key in each
        }
        return " and ".join(sorted(kinds))

    def clean(self) -> None:
        faults = [
            f"{standard['water']}, {key}, {name}: {message}"
            for standard in self.standards
            for key in STANDARD_PARTS
            if key in standard
            for name, message in find_standard_faults(key, standard[key])
        ]
        if len({standard["water"] for standard in self.standards}) < len(self.standards):
            faults.append("Each kind of water can have only one standard.")
        if faults:
            raise ValidationError({"standards": faults})
