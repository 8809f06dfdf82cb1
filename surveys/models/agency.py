from django.db import models
from django.db.models import Q

from surveys.models.base import Record
from surveys.models.survey import Convention


class Paper(models.TextChoices):
    LETTER = "letter", "Letter"
    A4 = "a4", "A4"


class Agency(Record):
    """The installation's settings. Until they are first saved there is no row."""

    name = models.CharField(max_length=200, blank=True)
    paper = models.CharField("paper size", max_length=10, choices=Paper, default=Paper.LETTER)
    convention = models.CharField(
        "convention of a new survey", max_length=10, choices=Convention, default=Convention.MODERN
    )

    class Meta:
        verbose_name = verbose_name_plural = "agency's settings"
        constraints = [models.CheckConstraint(condition=Q(id=1), name="agency_is_one_row")]

    def __str__(self) -> str:
        return self.name
