from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from surveys.models.base import Record, above_zero, positive_or_absent
from surveys.models.local_time import LocalTimeField
from surveys.models.species import Species
from surveys.models.survey import Gear, Period, Survey

MAX_COUNT = 10_000_000
MAX_AGE = 200


class Sex(models.TextChoices):
    FEMALE = "F", "female"
    MALE = "M", "male"


class Fate(models.TextChoices):
    RELEASED = "released"
    DEAD = "dead"
    LOST = "lost"


class SamplingDay(Record):
    """A date has two of these where a marking run and its recapture run fall on one day."""

    survey = models.ForeignKey(Survey, models.PROTECT, related_name="days")
    date = models.DateField()
    period = models.CharField(max_length=10, choices=Period, blank=True)
    mark = models.CharField("mark being given", max_length=30, blank=True)
    water_temperature = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-5), MaxValueValidator(120)]
    )
    temperature_unit = models.CharField(
        max_length=1, choices=[("F", "°F"), ("C", "°C")], default="F"
    )
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["date", "period"]
        constraints = [models.UniqueConstraint("survey", "date", "period", name="day_once")]

    def __str__(self) -> str:
        return f"{self.date.day} {self.date:%b %Y}"


class GearLift(Record):
    day = models.ForeignKey(SamplingDay, models.PROTECT, related_name="lifts")
    gear = models.ForeignKey(Gear, models.PROTECT, null=True, blank=True, related_name="lifts")
    effort = models.FloatField(null=True, blank=True, validators=[above_zero])
    pass_number = models.PositiveSmallIntegerField(
        "pass", null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    place = models.CharField(max_length=200, blank=True)
    settings = models.CharField(max_length=200, blank=True)
    notes = models.TextField(blank=True)
    latitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-90), MaxValueValidator(90)]
    )
    longitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )
    set_at = LocalTimeField(max_length=30, null=True, blank=True)
    pulled_at = LocalTimeField(max_length=30, null=True, blank=True)
    crew = models.CharField(max_length=200, blank=True)
    volts = models.FloatField(null=True, blank=True, validators=[above_zero])
    # In µS/cm.
    conductivity = models.FloatField(null=True, blank=True, validators=[above_zero])

    class Meta:
        ordering = ["pk"]
        constraints = positive_or_absent("lift", "effort", "pass_number")

    def __str__(self) -> str:
        parts = [f"Pass {self.pass_number}" if self.pass_number else "", str(self.gear or "")]
        return ", ".join(filter(None, parts)) or "Lift"


class Stratum(Record):
    """A species and size group. Without a size, it holds the fish that nobody sized."""

    survey = models.ForeignKey(Survey, models.PROTECT, related_name="strata")
    species = models.ForeignKey(Species, models.PROTECT, related_name="strata")
    size = models.FloatField(null=True, blank=True, validators=[MinValueValidator(0)])
    sex = models.CharField(max_length=1, choices=Sex, blank=True)
    # One that is not was made for a fish, and goes when its last fish does.
    planned = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint("survey", "species", "size", "sex", name="stratum_once"),
            models.UniqueConstraint(
                "survey", "species", "sex", condition=Q(size=None), name="unsized_stratum_once"
            ),
            models.CheckConstraint(
                condition=Q(size__gte=0) | Q(size=None), name="stratum_size_not_negative"
            ),
        ]

    def __str__(self) -> str:
        return str(self.species) if self.size is None else f"{self.species}, size {self.size:g}"


class Bycatch(Record):
    """A species that the survey only counts. Each of its other species is a target."""

    survey = models.ForeignKey(Survey, models.PROTECT, related_name="bycatch")
    species = models.ForeignKey(Species, models.PROTECT, related_name="bycatch")

    class Meta:
        verbose_name = verbose_name_plural = "bycatch species"
        constraints = [models.UniqueConstraint("survey", "species", name="bycatch_once")]

    def __str__(self) -> str:
        return str(self.species)


class Catch(Record):
    """A number of fish that share everything else on the row."""

    stratum = models.ForeignKey(Stratum, models.PROTECT, related_name="catches")
    lift = models.ForeignKey(
        GearLift, models.PROTECT, null=True, blank=True, related_name="catches"
    )
    # Only a loss has a date of its own; a caught fish has its lift's.
    date = models.DateField(null=True, blank=True)
    marks = models.CharField("marks seen", max_length=200, blank=True)
    mark_given = models.CharField(max_length=30, blank=True)
    fate = models.CharField(max_length=8, choices=Fate, default=Fate.RELEASED)
    count = models.PositiveIntegerField(default=1, validators=[MaxValueValidator(MAX_COUNT)])
    length = models.FloatField(null=True, blank=True, validators=[above_zero])
    weight = models.FloatField(null=True, blank=True, validators=[above_zero])
    tag = models.CharField(max_length=60, blank=True)
    notes = models.TextField(blank=True)
    # Of all the row's fish together, where `weight` is of each.
    batch_weight = models.FloatField(null=True, blank=True, validators=[above_zero])
    sample = models.CharField("sample number", max_length=60, blank=True)
    # Any decimals are the part of a year since the fish's last ring.
    age = models.FloatField(
        "age in years",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_AGE)],
    )

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(fate=Fate.LOST, lift__isnull=True, date__isnull=False)
                | Q(fate__in=[Fate.RELEASED, Fate.DEAD], lift__isnull=False, date__isnull=True),
                name="catch_has_lift_or_is_dated_loss",
                violation_error_message="A caught fish has a lift; a loss has a date and no lift.",
            ),
            models.CheckConstraint(
                condition=Q(tag="") | Q(count__lte=1),
                name="catch_tag_is_one_fish",
                violation_error_message="A tag belongs to a single fish.",
            ),
            *positive_or_absent("catch", "length", "weight"),
        ]
        indexes = [models.Index(fields=["lift", "mark_given"], name="catch_marks_given")]

    def __str__(self) -> str:
        return f"{self.count} × {self.stratum}"
