from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from surveys.models.base import Record, above_zero

# The length categories, from the shortest.
CATEGORIES: tuple[str, ...] = ("stock", "quality", "preferred", "memorable", "trophy")
EQUATION_PARTS: tuple[str, ...] = ("intercept", "slope", "shortest")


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
