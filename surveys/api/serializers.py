"""The fields of places, species, surveys, days, lifts and catches."""

from typing import Any

from rest_framework import serializers
from rest_framework.fields import CharField, ChoiceField, ListField

from surveys.api.fields import FromModel, Id, Identified, LocalTime, Number, Strict
from surveys.models import (
    AreaUnit,
    Catch,
    DistanceUnit,
    Gear,
    GearLift,
    Lake,
    Mark,
    SamplingDay,
    Sex,
    Species,
    Survey,
)
from surveys.models.species import CATEGORIES, LONGEST_SOURCE, SOURCES, STANDARD_PARTS, WATERS
from surveys.services.entry.fields import FIELDS, values_of
from surveys.services.entry.rest.places_and_species import LAKE_FIELDS, SECTION_FIELDS, place_names
from surveys.services.entry.rest.surveys import species_list
from surveys.services.setup.survey import MAX_SIZE_GROUPS
from surveys.services.survey_data.types import SETTINGS

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}
_SPECIES = "Its name. You may also send its code, scientific name or id."
_MOST_ITEMS = 200


class _AtWater(Identified):
    county = CharField(
        required=False,
        allow_blank=True,
        max_length=100,
        help_text="The lake's or the stream's. It tells those of one name apart.",
    )
    agency_id = CharField(
        required=False,
        allow_blank=True,
        max_length=60,
        help_text="The agency's own id of the lake or the stream.",
    )


class PlaceSerializer(_AtWater):
    """A lake, or with a `section`, a section of a stream. The other kind's fields are null."""

    site = CharField(max_length=200, help_text="The lake or the stream.")
    section = CharField(max_length=200, **_OPTIONAL)
    area_unit = ChoiceField(AreaUnit.choices, **_OPTIONAL)
    length = Number(**_OPTIONAL)
    width = Number(help_text="The mean width.", **_OPTIONAL)
    distance_unit = ChoiceField(DistanceUnit.choices, **_OPTIONAL)
    habitat = CharField(max_length=60, allow_blank=True, **_OPTIONAL)

    class Meta:
        model = Lake
        extra_kwargs = {"area": {"help_text": "A section's is in square `distance_unit`s."}}
        fields = [
            *("id", "version", "site", "section", "latitude", "longitude", "area"),
            *LAKE_FIELDS,
            *SECTION_FIELDS,
            *("county", "agency_id"),
        ]

    def values(self, row: Any) -> dict[str, Any]:
        return super().values(row) | place_names(row)


class CategoryLengthsSerializer(Strict):
    not_always = CATEGORIES
    stock, quality, preferred, memorable, trophy = (Number(required=False) for _ in CATEGORIES)


class StandardWeightSerializer(Strict):
    """log10(weight) = intercept + slope × log10(total length), from the shortest length up."""

    intercept, slope, shortest = Number(), Number(), Number()


class StandardSerializer(Strict):
    """A standard for lakes or streams comes before one for any water."""

    not_always = (*STANDARD_PARTS, *SOURCES)
    water = ChoiceField(list(WATERS))
    lengths_mm = CategoryLengthsSerializer(required=False)
    lengths_in = CategoryLengthsSerializer(required=False)
    lengths_source = CharField(required=False, allow_blank=True, max_length=LONGEST_SOURCE)
    weight_mm_g = StandardWeightSerializer(required=False)
    weight_in_lb = StandardWeightSerializer(required=False)
    weight_source = CharField(required=False, allow_blank=True, max_length=LONGEST_SOURCE)


class SpeciesSerializer(Identified):
    standards: Any = StandardSerializer(many=True, required=False)

    class Meta:
        model = Species
        fields = ["id", "version", "name", "scientific_name", "code", "max_length_mm", "standards"]

    def validate_name(self, name: str) -> str:
        # As `find_species` spells what it looks for.
        return " ".join(name.split())


class MarkSerializer(FromModel):
    class Meta:
        model = Mark
        fields = ["code", "description", "period"]

    code = serializers.RegexField(
        r"^[^+]*$", max_length=30, error_messages={"invalid": "A code cannot hold a + sign."}
    )


class GearSerializer(FromModel):
    class Meta:
        model = Gear
        fields = ["name", "effort_unit"]


class SurveySpeciesSerializer(Strict):
    not_always = ("bycatch",)

    species = CharField(max_length=100, help_text=_SPECIES)
    sizes = ListField(
        child=Number(min_value=0, allow_null=True),
        required=False,
        allow_empty=False,
        max_length=MAX_SIZE_GROUPS + 1,
        help_text="The groups' lower bounds; null is for fish not sized. By default, the usual.",
    )
    bycatch = serializers.BooleanField(
        required=False, help_text="True for a species that is only counted. A target has none."
    )


def _list(item: Any) -> Any:
    return item(many=True, required=False, max_length=_MOST_ITEMS)


class SurveySerializer(_AtWater):
    """A new survey needs `place`, or else `site`. A list that is sent replaces the stored one."""

    place = Id(required=False)
    site = CharField(required=False, max_length=200, help_text="A new name adds a place.")
    section = CharField(max_length=200, **_OPTIONAL)
    marks = _list(MarkSerializer)
    gear = _list(GearSerializer)
    species = _list(SurveySpeciesSerializer)
    members = ListField(
        child=CharField(max_length=150),
        required=False,
        max_length=_MOST_ITEMS,
        help_text="Usernames. Empty to anyone who does not work on the survey.",
    )

    class Meta:
        model = Survey
        fields = [
            *("id", "version", "place", "site", "section", *SETTINGS, "status", "published"),
            *("updated_at", "marks", "gear", "species", "members", "county", "agency_id"),
        ]
        read_only_fields = ["status"]

    def values(self, row: Any) -> dict[str, Any]:
        user, members = self.context["user"], list(row.members.all())
        inside = user in members or getattr(user, "is_administrator", False)
        return {
            **super().values(row),
            **place_names(row.place),
            "version": row.change_count,
            "place": row.place.uuid,
            "marks": [_part(mark, MarkSerializer) for mark in row.marks.all()],
            "gear": [_part(gear, GearSerializer) for gear in row.gear.all()],
            "species": species_list(row),
            "members": [member.username for member in members if inside],
        }


def _part(row: Any, serializer: Any) -> dict[str, Any]:
    return {name: getattr(row, name) for name in serializer.Meta.fields}


class _Row(Identified):
    def values(self, row: Any) -> dict[str, Any]:
        return values_of(row)


class DaySerializer(_Row):
    class Meta:
        model = SamplingDay
        fields = ["id", "version", *FIELDS["day"]]


class LiftSerializer(_Row):
    day = Id()
    gear = CharField(
        required=False, allow_blank=True, max_length=60, help_text="A new name adds the gear."
    )
    set_at = LocalTime(**_OPTIONAL)
    pulled_at = LocalTime(**_OPTIONAL)

    class Meta:
        model = GearLift
        fields = ["id", "version", *FIELDS["lift"]]
        extra_kwargs = {
            "effort": {"help_text": "If null, the times give it, where the gear's unit is a time."},
            "conductivity": {"help_text": "In µS/cm."},
        }


class CatchSerializer(_Row):
    """A number of fish that share everything else. A loss has a date and no lift."""

    lift = Id(**_OPTIONAL)
    species = CharField(max_length=100, help_text=_SPECIES)
    size = Number(min_value=0, help_text="The group's lower bound; a length sets it.", **_OPTIONAL)
    sex = ChoiceField(Sex.choices, required=False, allow_blank=True)

    class Meta:
        model = Catch
        fields = ["id", "version", *FIELDS["catch"]]
        extra_kwargs = {
            "count": {"min_value": 0},
            "weight": {"help_text": "Of each fish."},
            "batch_weight": {"help_text": "Of all the row's fish together."},
            "sample": {"help_text": "A scale envelope's number."},
            "marks": {"help_text": "The marks seen, joined with +. Empty is unmarked."},
            "mark_given": {"help_text": "Empty is none, whatever the day's mark."},
        }
