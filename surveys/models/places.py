from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from surveys.models.base import Record, above_zero, positive_or_absent

# Given as a county or an agency id, it asks for the water that has none.
NONE = "none"


class AreaUnit(models.TextChoices):
    ACRE = "acre", "acres"
    HECTARE = "ha", "hectares"


class DistanceUnit(models.TextChoices):
    FOOT = "ft", "feet"
    METRE = "m", "metres"


class Water(Record):
    """A lake or a stream. Those of one name differ in their county or their agency id."""

    name = models.CharField(max_length=200)
    county = models.CharField(max_length=100, blank=True)
    agency_id = models.CharField("agency id", max_length=60, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return water_label(self.name, self.county, self.agency_id)

    def get_absolute_url(self) -> str:
        return reverse("water", args=[self.uuid])

    @property
    def kind(self) -> str:
        return self._meta.model_name or ""


def water_label(name: str, county: str = "", agency_id: str = "") -> str:
    marks = ", ".join(filter(None, (county, agency_id)))
    return f"{name} ({marks})" if marks else name


def _told_apart(kind: str) -> list[models.BaseConstraint]:
    return [
        models.UniqueConstraint(
            Lower("name"),
            Lower("county"),
            Lower("agency_id"),
            name=f"{kind}_told_apart",
            violation_error_message=f"Another {kind} has that name. Tell them apart by county or "
            "agency id.",
        ),
        models.UniqueConstraint(
            Lower("agency_id"),
            condition=~models.Q(agency_id=""),
            name=f"{kind}_agency_id_unique",
            violation_error_message=f"Another {kind} has that agency id.",
        ),
    ]


class Located(models.Model):
    latitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-90), MaxValueValidator(90)]
    )
    longitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )

    class Meta:
        abstract = True


class Lake(Water, Located):
    area = models.FloatField(null=True, blank=True, validators=[above_zero])
    area_unit = models.CharField(max_length=4, choices=AreaUnit, default=AreaUnit.ACRE)

    class Meta:
        constraints = [*_told_apart("lake"), *positive_or_absent("lake", "area")]

    @property
    def water(self) -> "Lake":
        return self


class Stream(Water):
    class Meta:
        constraints = _told_apart("stream")


class StreamSection(Record, Located):
    name = models.CharField(max_length=200)
    stream = models.ForeignKey(Stream, models.PROTECT, related_name="sections")
    length = models.FloatField(null=True, blank=True, validators=[above_zero])
    width = models.FloatField("mean width", null=True, blank=True, validators=[above_zero])
    # In the square of the distance unit. It counts only where length or width is missing.
    area = models.FloatField(null=True, blank=True, validators=[above_zero])
    distance_unit = models.CharField(max_length=2, choices=DistanceUnit, default=DistanceUnit.FOOT)
    habitat = models.CharField(max_length=60, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "stream",
                Lower("name"),
                name="section_name_unique",
                violation_error_message="The stream has a section of that name already.",
            ),
            *positive_or_absent("section", "length", "width", "area"),
        ]

    def __str__(self) -> str:
        return f"{self.stream}, {self.name}"

    @property
    def water(self) -> Stream:
        return self.stream
