"""Forms for days, lifts and losses."""

from typing import Any, NamedTuple, cast
from uuid import uuid4

from django import forms
from django.db.models import F, QuerySet
from django.utils import timezone

from surveys.forms.base import (
    CountField,
    DateField,
    Form,
    LocalTimeField,
    NumberField,
    SpeciesField,
)
from surveys.models import Design, Gear, GearLift, Period, SamplingDay, Stratum, Survey
from surveys.services.entry.days_and_lifts import catches_given
from surveys.services.entry.grid import mark_columns
from surveys.services.entry.mend_day import twin_of
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.marks import mark_label
from surveys.services.survey_data.size_groups import size_group, size_label


def _set_choices(form: Form, name: str, choices: Any) -> None:
    cast(forms.ChoiceField, form.fields[name]).choices = choices


MARK_HELP: dict[str, str] = {
    Design.TRIPLE_CATCH: "One mark for every day of the first sample, another for the second, and "
    "no mark in the third. With tags, no mark is needed.",
    Design.JOLLY_SEBER: "Days with the same mark are one occasion, so change it when a new one "
    "begins. Recaptures get it too. With tags, no mark is needed.",
    Design.STRATIFIED: "Change the mark with each release period; a recapture day needs none. A "
    "date can have both a marking and a recapture day.",
    Design.CATCH_EFFORT: "No mark, unless marked fish go back in place of being removed. Give "
    "each lift its effort.",
}


class DayForm(Form):
    date = DateField()
    period = forms.ChoiceField(choices=Period.choices, widget=forms.RadioSelect)
    mark = forms.ChoiceField(
        label="Mark being given",
        required=False,
        help_text="Fish that are released get this mark, unless you say otherwise in the grid.",
    )
    water_temperature = NumberField(label="Water temp.", signed=True, small=True)
    temperature_unit = forms.ChoiceField(label="Unit", choices=[("F", "°F"), ("C", "°C")])
    notes = forms.CharField(required=False, widget=forms.Textarea(attrs={"rows": 2}))

    def __init__(self, *args: Any, survey: Survey, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        marks = list(survey.marks.all())
        _set_choices(self, "mark", [*((mark.code, str(mark)) for mark in marks), ("", "No mark")])
        for mark in reversed(marks):
            # Read by the page's script, which follows the period with its usual mark.
            self.fields["mark"].widget.attrs[f"data-{mark.period or 'any'}"] = mark.code
        if traits_of(survey.design).is_migration and (last := survey.days.exclude(mark="").last()):
            # Here the mark changes with each release period, so the usual one is the latest.
            self.fields["mark"].widget.attrs[f"data-{last.period}"] = last.mark
        if survey.design in MARK_HELP:
            self.fields["mark"].help_text = MARK_HELP[survey.design]
        if not traits_of(survey.design).has_periods:
            del self.fields["period"]
        if not marks:
            del self.fields["mark"]


class MendQuestion(NamedTuple):
    """What to ask before a stored day changes its period or joins another."""

    twin: SamplingDay | None
    # The fish whose mark is in doubt, and the two marks that they may have been given.
    fish: int
    entered: str
    other: str


def mend_question(day: SamplingDay, values: dict[str, Any]) -> MendQuestion | None:
    period = values.get("period", day.period)
    twin = twin_of(day, date=values["date"], period=period)
    other = twin.mark if twin else values.get("mark", day.mark)
    fish = 0
    if other != day.mark:
        fish = sum(catch.count for catch in catches_given(day, day.mark))
    if twin or (fish and period != day.period):
        return MendQuestion(twin, fish, day.mark, other)
    return None


def next_day(survey: Survey) -> dict[str, Any]:
    """A new day goes on as the last one did."""
    today = {"date": timezone.localdate()}
    if last := survey.days.last():
        names = ("period", "mark", "temperature_unit")
        return today | {name: getattr(last, name) for name in names}
    first_mark = survey.marks.exclude(period=Period.RECAPTURE).first()
    marking = traits_of(survey.design).uses_marks
    return today | {
        "period": Period.MARKING,
        "mark": first_mark.code if first_mark and marking else "",
        "temperature_unit": "F" if survey.length_unit == "in" else "C",
    }


class GearField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Gear) -> str:
        return f"{obj.name} ({obj.effort_unit})" if obj.effort_unit else obj.name


# The folded fields, and how each reads while it is folded.
LIFT_DETAILS = {
    "latitude": "a position",
    "longitude": "",
    "set_at": "set time",
    "pulled_at": "pull time",
    "crew": "{}",
    "volts": "{} V",
    "conductivity": "{} µS/cm",
}


class LiftForm(Form):
    uuid = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    pass_number = CountField(label="Pass", required=False)
    gear = GearField(Gear.objects.none(), required=False, empty_label="Not recorded")
    effort = NumberField()
    place = forms.CharField(label="Where", required=False, max_length=200)
    settings = forms.CharField(label="Gear settings", required=False, max_length=200)
    notes = forms.CharField(required=False)
    latitude = NumberField(signed=True, min_value=-90, max_value=90)
    longitude = NumberField(signed=True, min_value=-180, max_value=180, help_text="West is minus.")
    set_at = LocalTimeField(label="Set, or started", required=False)
    pulled_at = LocalTimeField(label="Pulled, or stopped", required=False)
    crew = forms.CharField(required=False, max_length=200)
    volts = NumberField()
    conductivity = NumberField(label="Conductivity", help_text="In µS/cm.")
    more_species = SpeciesField(label="Species", required=False)
    more_size = NumberField(label="Size", min_value=0, help_text="Empty for fish not sized.")

    def __init__(self, *args: Any, survey: Survey, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.survey = survey
        cast(GearField, self.fields["gear"]).queryset = survey.gear.all()
        self.fields["more_size"].label = f"Size ({survey.length_unit})"

    def details_open(self) -> bool:
        return any(self[name].errors for name in LIFT_DETAILS)

    def details_summary(self) -> str:
        """What the folded fields hold, so that nothing is carried over unseen."""
        given = ((self[name].value(), words) for name, words in LIFT_DETAILS.items())
        return ", ".join(words.format(value) for value, words in given if value and words)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        species, size = values.pop("more_species", None), values.pop("more_size", None)
        if species:
            sizes = [None if size is None else size_group(size, self.survey.size_width)]
            values["more_strata"] = SpeciesPlan(species, sizes)
        elif size is not None and "more_species" not in self.errors:
            self.add_error("more_species", "Name the species that needs this size.")
        return values


def next_lift(day: SamplingDay) -> dict[str, Any]:
    """The next pass with the same gear, or the next gear of the day."""
    lifts = GearLift.objects.filter(day__survey=day.survey)
    gear, last = list(day.survey.gear.all()), day.lifts.last()
    initial: dict[str, Any] = {"gear": gear[0] if gear else None}
    if traits_of(day.survey.design).has_passes:
        last = lifts.order_by("pass_number").last()
        initial["pass_number"] = (last.pass_number or 0) + 1 if last else 1
        if last:
            initial["gear"] = last.gear
    elif last and last.gear:
        initial["gear"] = gear[(gear.index(last.gear) + 1) % len(gear)]
    # Effort and times are left empty: yesterday's, unnoticed, would be a wrong figure.
    return initial | _carried_over(day, initial["gear"])


def _carried_over(day: SamplingDay, gear: Gear | None) -> dict[str, Any]:
    """The crew and the water stay all day, the volts with the gear, and passes at one place."""
    last = day.lifts.last()
    if last is None:
        return {}
    names = ["crew", "conductivity"]
    if traits_of(day.survey.design).has_passes:
        names += ["latitude", "longitude"]
    same_gear = day.lifts.filter(gear=gear).last()
    return {name: getattr(last, name) for name in names} | {"volts": same_gear and same_gear.volts}


class StratumField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Stratum) -> str:
        return f"{obj.species}, {stratum_size_label(obj, obj.survey)}"


def stratum_size_label(stratum: Stratum, survey: Survey) -> str:
    label = size_label([stratum.size], survey.length_unit)
    return f"{label}, {stratum.get_sex_display()}" if stratum.sex else label


def strata_in_order(survey: Survey) -> QuerySet[Stratum]:
    return survey.strata.select_related("species").order_by(
        "species__name", "sex", F("size").asc(nulls_last=True)
    )


class LossForm(Form):
    uuid = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    date = DateField(initial=timezone.localdate, help_text="They leave M from this day on.")
    stratum = StratumField(Stratum.objects.none(), label="Species and size", empty_label="Choose")
    marks = forms.ChoiceField(label="Marks on the fish", required=False)
    tag = forms.CharField(required=False, max_length=60, help_text="If the fish had one.")
    count = CountField(label="Number of fish", initial=1)
    notes = forms.CharField(required=False, help_text="Such as: dead on the beach.")

    def __init__(self, *args: Any, survey: Survey, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(StratumField, self.fields["stratum"]).queryset = strata_in_order(survey)
        codes = list(survey.marks.values_list("code", flat=True))
        columns = mark_columns(codes, [self.initial.get("marks", "")], codes)
        choices = [(marks, mark_label(marks, codes)) for marks in columns]
        _set_choices(self, "marks", [*choices, ("", "Only a tag")])
        # Where no day gives a mark, the fish are known by their tags.
        given = survey.days.exclude(mark="").values_list("mark", flat=True)
        self.fields["marks"].initial = given.first() or ""
