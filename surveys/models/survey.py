from django.core.validators import (
    MaxLengthValidator,
    MaxValueValidator,
    MinValueValidator,
    RegexValidator,
)
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from surveys.models.base import Record, above_zero
from surveys.models.people import User
from surveys.models.places import Lake, Stream, StreamSection

# Both texts, in an export's one cell, stay within the 32,767 characters that Excel keeps.
LONGEST_WRITTEN_PART = 10_000


class Design(models.TextChoices):
    COMBINATION = "combination", "Combination"
    MULTIPLE_CENSUS = "multiple_census", "Multiple census"
    TWO_SAMPLE = "two_sample", "Two samples"
    REMOVAL = "removal", "Removal"
    CATCH_EFFORT = "catch_effort", "Catch and effort"
    TRIPLE_CATCH = "triple_catch", "Triple catch"
    JOLLY_SEBER = "jolly_seber", "Jolly-Seber"
    STRATIFIED = "stratified", "Release and recovery by period"
    CATCH_ONLY = "catch_only", "Catch only"


class Convention(models.TextChoices):
    MANUAL = "manual", "Michigan manual"
    MODERN = "modern", "Modern"


class LengthUnit(models.TextChoices):
    INCH = "in", "inches"
    CENTIMETRE = "cm", "centimetres"
    MILLIMETRE = "mm", "millimetres"


class WeightUnit(models.TextChoices):
    GRAM = "g", "grams"
    KILOGRAM = "kg", "kilograms"
    OUNCE = "oz", "ounces"
    POUND = "lb", "pounds"


class Period(models.TextChoices):
    MARKING = "marking"
    RECAPTURE = "recapture"


class Status(models.TextChoices):
    OPEN = "open"
    SUBMITTED = "submitted"
    RETURNED = "returned"
    APPROVED = "approved"


class Survey(Record):
    lake = models.ForeignKey(Lake, models.PROTECT, null=True, blank=True, related_name="surveys")
    section = models.ForeignKey(
        StreamSection, models.PROTECT, null=True, blank=True, related_name="surveys"
    )
    name = models.CharField(max_length=200)
    design = models.CharField(max_length=20, choices=Design)
    convention = models.CharField(max_length=10, choices=Convention, default=Convention.MANUAL)
    level = models.FloatField(
        "confidence level",
        default=0.95,
        validators=[MinValueValidator(0.5), MaxValueValidator(0.999)],
    )
    length_unit = models.CharField(max_length=2, choices=LengthUnit, default=LengthUnit.INCH)
    weight_unit = models.CharField(max_length=2, choices=WeightUnit, default=WeightUnit.GRAM)
    size_width = models.FloatField(
        "size-group width", default=1, validators=[MinValueValidator(0.01), above_zero]
    )
    recapture_target = models.PositiveSmallIntegerField(
        default=4, validators=[MinValueValidator(1), MaxValueValidator(1000)]
    )
    split_by_sex = models.BooleanField(default=False)
    notes = models.TextField(blank=True)
    discussion = models.TextField(blank=True, validators=[MaxLengthValidator(LONGEST_WRITTEN_PART)])
    recommendations = models.TextField(
        blank=True, validators=[MaxLengthValidator(LONGEST_WRITTEN_PART)]
    )
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    published = models.BooleanField(default=False)
    simulated = models.BooleanField(default=False)
    members: "models.ManyToManyField[User, Membership]" = models.ManyToManyField(
        User, through="Membership", related_name="surveys"
    )
    # `version` counts edits of this row; these two follow every change within the survey.
    change_count = models.PositiveIntegerField(default=0, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False, db_index=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(lake__isnull=True, section__isnull=False)
                | Q(lake__isnull=False, section__isnull=True),
                name="survey_has_one_place",
                violation_error_message="A survey belongs to a lake or to a stream section.",
            ),
            models.CheckConstraint(condition=Q(size_width__gt=0), name="survey_width_positive"),
            models.UniqueConstraint("lake", Lower("name"), name="survey_name_unique_in_lake"),
            models.UniqueConstraint("section", Lower("name"), name="survey_name_unique_in_section"),
        ]

    def __str__(self) -> str:
        return f"{self.place}: {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("sheet", args=[self.uuid])

    @property
    def place(self) -> Lake | StreamSection:
        place = self.lake or self.section
        assert place is not None
        return place

    @property
    def water(self) -> Lake | Stream:
        return self.place.water

    @property
    def site_name(self) -> str:
        return self.water.name

    @property
    def section_name(self) -> str | None:
        return self.section.name if self.section else None


class Membership(Record):
    survey = models.ForeignKey(Survey, models.PROTECT, related_name="memberships")
    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")

    class Meta:
        constraints = [models.UniqueConstraint("survey", "user", name="member_once")]

    def __str__(self) -> str:
        return str(self.user)


class Mark(Record):
    """A mark of this survey. Any other clip on a fish leaves it unmarked."""

    survey = models.ForeignKey(Survey, models.PROTECT, related_name="marks")
    code = models.CharField(
        max_length=30,
        validators=[RegexValidator(r"\+", "A code cannot hold a + sign.", inverse_match=True)],
    )
    description = models.CharField(max_length=100, blank=True)
    period = models.CharField(max_length=10, choices=Period, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint("survey", Lower("code"), name="mark_code_unique")]

    def __str__(self) -> str:
        return f"{self.code} ({self.description})" if self.description else self.code


class Gear(Record):
    survey = models.ForeignKey(Survey, models.PROTECT, related_name="gear")
    name = models.CharField(max_length=60)
    effort_unit = models.CharField(max_length=30, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint("survey", Lower("name"), name="gear_name_unique")]

    def __str__(self) -> str:
        return self.name
