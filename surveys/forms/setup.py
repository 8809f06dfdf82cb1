"""The page that sets a survey up, and later edits it."""

import json
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils import timezone

from surveys.forms.base import (
    CountField,
    Form,
    NumberField,
    SpeciesField,
    autocomplete,
    initial_values,
)
from surveys.forms.waters import WaterFields, WhichWaterForm
from surveys.models import (
    AreaUnit,
    Convention,
    Design,
    DistanceUnit,
    LengthUnit,
    Paper,
    Period,
    Species,
    Survey,
    User,
    WeightUnit,
)
from surveys.services.setup.agency import agency_settings
from surveys.services.setup.save_choices import may_set_analysis
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.setup.survey import GearPlan, plan_species
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.targets import bycatch_names
from surveys.services.survey_data.types import MarkPlan

DESIGN_HELP: dict[str, str] = {
    Design.COMBINATION: "Mark for some days, rest, then recapture with a second mark. "
    "The usual choice for a lake.",
    Design.MULTIPLE_CENSUS: "Mark and recapture every day, with one mark.",
    Design.TWO_SAMPLE: "One marking run or period, then one recapture run or period.",
    Design.REMOVAL: "Fish a blocked section in two or more passes, and hold the fish out.",
    Design.CATCH_EFFORT: "Take fish out on three or more days, until the catch per effort falls. "
    "Every lift needs its effort.",
    Design.TRIPLE_CATCH: "Three samples where fish die or arrive meanwhile. Give one mark in the "
    "first and another in the second, or tag the fish.",
    Design.JOLLY_SEBER: "Three or more days, bouts or years where fish die and arrive. Tag every "
    "fish, or give every fish a mark that changes with each occasion.",
    Design.STRATIFIED: "A migrating run. Mark at one place and recover at another, with tags or a "
    "mark that changes with each period, such as a week.",
    Design.CATCH_ONLY: "Catches and catch per effort, with no estimate.",
}
USUAL_MARKS = [
    MarkPlan("t", "top caudal clip", Period.MARKING),
    MarkPlan("b", "bottom caudal clip", Period.RECAPTURE),
]
_ONE_EACH = [
    MarkPlan("t", "top caudal clip"),
    MarkPlan("b", "bottom caudal clip"),
    MarkPlan("lv", "left pelvic clip"),
    MarkPlan("rv", "right pelvic clip"),
]
MARKS_BY_DESIGN: dict[str, list[MarkPlan]] = {
    **{design: [] for design in Design.values if not traits_of(design).uses_marks},
    Design.MULTIPLE_CENSUS: _ONE_EACH[:1],
    Design.TRIPLE_CATCH: _ONE_EACH[:2],
    Design.JOLLY_SEBER: _ONE_EACH,
    Design.STRATIFIED: [mark._replace(period=Period.MARKING) for mark in _ONE_EACH],
}


SECTION_AREA_HELP = "In square feet or metres, where length or width is not known."


class Coordinates(Form):
    latitude = NumberField(signed=True, min_value=-90, max_value=90)
    longitude = NumberField(signed=True, min_value=-180, max_value=180, help_text="West is minus.")


class LakeMeasures(Coordinates):
    area = NumberField()
    area_unit = forms.ChoiceField(label="Unit", choices=AreaUnit.choices)


class SectionMeasures(Coordinates):
    length = NumberField(label="Section length")
    width = NumberField(label="Mean width", small=True)
    distance_unit = forms.ChoiceField(label="Unit", choices=DistanceUnit.choices)
    habitat = forms.CharField(required=False, max_length=60, widget=autocomplete("habitats"))


class LakeForm(LakeMeasures, WaterFields):
    name = forms.CharField(max_length=200)
    field_order = ["name", "county", "agency_id", "area", "area_unit"]


class SectionForm(SectionMeasures):
    county = forms.CharField(label="Stream's county", required=False, max_length=100)
    agency_id = forms.CharField(label="Stream's agency id", required=False, max_length=60)
    name = forms.CharField(label="Section", max_length=200)
    area = NumberField(help_text=SECTION_AREA_HELP)
    field_order = [
        "name",
        "length",
        "width",
        "area",
        "distance_unit",
        "habitat",
        "latitude",
        "longitude",
    ]


class MembersField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:  # An id too large for SQLite.
            raise ValidationError("Choose the members from the list.") from None


class SettingsForm(Form):
    name = forms.CharField(label="Survey name", max_length=200)
    design = forms.ChoiceField(choices=Design.choices, initial=Design.COMBINATION)
    length_unit = forms.ChoiceField(choices=LengthUnit.choices, initial=LengthUnit.INCH)
    size_width = NumberField(
        label="Size-group width", required=True, small=True, initial=1, min_value=0.01
    )
    weight_unit = forms.ChoiceField(choices=WeightUnit.choices)
    convention = forms.ChoiceField(
        choices=Convention.choices[::-1],
        help_text="The manual keeps a long series comparable. Modern limits hold the true "
        "number as often as they claim.",
    )
    recapture_target = CountField(initial=4, help_text="For each species and size group.")
    notes = forms.CharField(required=False, widget=forms.Textarea(attrs={"rows": 2}))
    members = MembersField(
        User.objects.filter(is_active=True), required=False, widget=forms.CheckboxSelectMultiple
    )

    def design_choices(self) -> list[tuple[str, str, str]]:
        return [(value, str(label), DESIGN_HELP[value]) for value, label in Design.choices]


class NewSurveyForm(SettingsForm, LakeMeasures, SectionMeasures, WhichWaterForm):
    water = forms.ChoiceField(
        choices=[("lake", "Lake"), ("stream", "Stream")], initial="lake", widget=forms.RadioSelect
    )
    site = forms.CharField(label="Name of the water", max_length=200, widget=autocomplete("sites"))
    section = forms.CharField(required=False, max_length=200, widget=autocomplete("sections"))
    section_area = NumberField(help_text=SECTION_AREA_HELP)

    def usual_marks(self) -> str:
        """Read by the page's script, which follows the design with its usual marks."""
        return json.dumps({name: MARKS_BY_DESIGN.get(name, USUAL_MARKS) for name in Design.values})

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("water") == "stream" and not values.get("section"):
            self.add_error("section", "Name the section of the stream.")
        return values

    def place(self) -> dict[str, Any]:
        values = self.cleaned_data
        stream = values["water"] == "stream"
        names = (SectionMeasures if stream else LakeMeasures).base_fields
        measures = {name: values[name] for name in names}
        if stream:
            measures["area"] = values["section_area"]
        return {
            "site": values["site"],
            "section": values["section"] if stream else None,
            "which": self.which(),
            "measures": measures,
        }


class SpeciesRow(Form):
    species = SpeciesField(required=False)
    smallest = NumberField(label="Smallest", min_value=0)
    largest = NumberField(label="Largest", min_value=0)
    unsized = forms.BooleanField(label="Row for fish not sized", required=False)
    bycatch = forms.BooleanField(label="Bycatch", required=False)
    key = "species"


class MarkRow(Form):
    code = forms.RegexField(
        r"^[^+]*$",
        required=False,
        max_length=30,
        strip=True,
        error_messages={"invalid": "A code cannot hold a + sign."},
    )
    description = forms.CharField(required=False, max_length=100)
    period = forms.ChoiceField(
        label="Given in", required=False, choices=[("", "Any"), *Period.choices]
    )
    key = "code"


class GearRow(Form):
    name = forms.CharField(
        label="Gear", required=False, max_length=60, widget=autocomplete("gears")
    )
    effort_unit = forms.CharField(
        label="Effort in", required=False, max_length=30, widget=autocomplete("effort-units")
    )
    key = "name"


class SetupPage:
    """The settings form with its three lists of rows."""

    def __init__(self, data: QueryDict | None, *, user: User, survey: Survey | None) -> None:
        marks, gear = USUAL_MARKS, []
        self._sizes = _sizes_by_species(survey) if survey else {}
        bycatch = bycatch_names(survey) if survey else ()
        species = [
            _species_row(each, sizes) | {"bycatch": each.name in bycatch}
            for each, sizes in self._sizes.items()
        ]
        if survey:
            initial = initial_values(survey, SettingsForm) | {"members": survey.members.all()}
            self.form: SettingsForm = SettingsForm(data, initial=initial)
            if not may_set_analysis(user, survey):
                self.form.fields["convention"].disabled = True
                self.form.fields["convention"].help_text = "Since submission, a biologist's choice."
            marks = [MarkPlan(m.code, m.description, m.period) for m in survey.marks.all()]
            gear = list(survey.gear.values("name", "effort_unit"))
        else:
            initial = {"name": f"{timezone.localdate().year} estimate", "members": [user]}
            initial["convention"] = agency_settings().convention
            self.form = NewSurveyForm(data, initial=initial)
        self.species = _rows(SpeciesRow, "species", data, species, extra=1 if species else 3)
        self.marks = _rows(MarkRow, "marks", data, [mark._asdict() for mark in marks], extra=1)
        self.gear = _rows(GearRow, "gear", data, gear, extra=1 if gear else 3)

    def values(self) -> dict[str, Any] | None:
        """The keywords for the setup service, or None where a field has an error."""
        parts = (self.form, self.species, self.marks, self.gear)
        if not all([part.is_valid() for part in parts]):  # noqa: C419  (each must be checked)
            return None
        values = {name: self.form.cleaned_data[name] for name in SettingsForm.base_fields}
        values["species"] = self._species_plans(values["length_unit"], values["size_width"])
        values["marks"] = [MarkPlan(**row.cleaned_data) for row in _filled(self.marks)]
        values["gear"] = [GearPlan(**row.cleaned_data) for row in _filled(self.gear)]
        if isinstance(self.form, NewSurveyForm):
            values |= self.form.place()
        return None if self.has_errors() else values

    def has_errors(self) -> bool:
        rows = (*self.species, *self.marks, *self.gear)
        return bool(self.form.errors) or any(row.errors for row in rows)

    def _species_plans(self, unit: str, width: float) -> list[SpeciesPlan]:
        plans = []
        rows = _filled(self.species)
        if not rows:
            self.form.add_error(None, "Name at least one species.")
        elif all(row.cleaned_data["bycatch"] for row in rows):
            self.form.add_error(None, "Every species is bycatch. Leave at least one as a target.")
        for row in rows:
            values = row.cleaned_data
            try:
                sizes = self._planned_sizes(values, unit, width)
                plans.append(SpeciesPlan(values["species"], sizes, values["bycatch"]))
            except ValidationError as error:
                row.add_error("largest", error)
        return plans

    def _planned_sizes(self, row: dict[str, Any], unit: str, width: float) -> list[float | None]:
        species, smallest, largest = row["species"], row["smallest"], row["largest"]
        if (row["unsized"] or row["bycatch"]) and smallest is None and largest is None:
            return [None]
        sizes = self._untouched_sizes(species, smallest, largest) or (
            plan_species(species, smallest=smallest, largest=largest, unit=unit, width=width).sizes
        )
        return [*sizes, *([None] if row["unsized"] else [])]

    def _untouched_sizes(
        self, species: Species, smallest: float | None, largest: float | None
    ) -> list[float]:
        """A range left as it was keeps its gaps: one outsize fish must not fill the grid."""
        sizes = sorted({size for size in self._sizes.get(species, []) if size is not None})
        regrouped = {"length_unit", "size_width"}.intersection(self.form.changed_data)
        same = sizes and not regrouped and (sizes[0], sizes[-1]) == (smallest, largest)
        return sizes if same else []


def _rows(row: type[Form], prefix: str, data: QueryDict | None, initial: Any, extra: int) -> Any:
    # A wild count of rows would otherwise draw 2,000 empty ones.
    most = len(data) if data else None
    rows = forms.formset_factory(row, extra=extra, max_num=most, absolute_max=most)
    return rows(data, initial=initial, prefix=prefix)


def _filled(rows: Any) -> list[Form]:
    """The rows that name something, each name once. Clearing its name removes a row."""
    filled: dict[str, Form] = {}
    for row in rows:
        name = str(row.cleaned_data.get(row.key) or "").casefold()
        if name in filled:
            row.add_error(row.key, "This is in the list twice.")
        elif name:
            filled[name] = row
    return list(filled.values())


def _sizes_by_species(survey: Survey) -> dict[Species, list[float | None]]:
    sizes: dict[Species, list[float | None]] = {}
    for stratum in survey.strata.select_related("species").order_by("species__name"):
        sizes.setdefault(stratum.species, []).append(stratum.size)
    return sizes


def _species_row(species: Species, sizes: list[float | None]) -> dict[str, Any]:
    known = [size for size in sizes if size is not None]
    return {
        "species": species.name,
        "smallest": min(known, default=None),
        "largest": max(known, default=None),
        "unsized": None in sizes,
    }


class CopyForm(WhichWaterForm):
    place_name = forms.CharField(max_length=200, help_text="Change it for a new site.")
    name = forms.CharField(
        label="Survey name", max_length=200, help_text="Change it for a new year."
    )
    length = NumberField()
    width = NumberField(small=True)
    latitude = Coordinates.base_fields["latitude"]
    longitude = Coordinates.base_fields["longitude"]

    def __init__(self, data: QueryDict | None, *, survey: Survey) -> None:
        super().__init__(data, initial={"place_name": survey.place.name, "name": survey.name})
        self._water = survey.water
        if survey.section:
            del self.fields["county"], self.fields["agency_id"]
        self.fields["place_name"].label = (
            f"Section of {survey.site_name}" if survey.section else "Lake"
        )
        for name, label in (("length", "Length"), ("width", "Mean width")):
            if survey.section:
                self.fields[name].label = f"{label} ({survey.section.distance_unit})"
            else:
                del self.fields[name]

    def values(self) -> dict[str, Any]:
        own = {k: v for k, v in self.cleaned_data.items() if k not in WhichWaterForm.base_fields}
        which = self.which()
        # Left as it was, the name means this survey's own lake, whatever its namesakes.
        if "place_name" not in self.changed_data and which.fits(self._water):
            own["place_name"] = ""
        return own | {"which": which}


class AgencyForm(Form):
    name = forms.CharField(
        label="Agency's name", required=False, max_length=200, help_text="Printed on reports."
    )
    paper = forms.ChoiceField(label="Paper size", choices=Paper.choices, widget=forms.RadioSelect)
    convention = forms.ChoiceField(
        label="Convention of a new survey or import",
        choices=Convention.choices[::-1],
        widget=forms.RadioSelect,
        help_text="Stored surveys keep theirs. The manual keeps a long series comparable.",
    )
