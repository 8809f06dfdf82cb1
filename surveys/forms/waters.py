"""Telling a lake or a stream from its namesakes."""

from django import forms
from django.core.exceptions import ValidationError

from surveys.forms.base import Form
from surveys.models import Lake, Stream
from surveys.services.setup.waters import WATER_FIELDS, Which, WhichWater, label_among_namesakes

NEW_WATER = "new"


class WaterFields(Form):
    county = forms.CharField(required=False, max_length=100)
    agency_id = forms.CharField(label="Agency id", required=False, max_length=60)


class WhichWaterForm(WaterFields):
    """Shows the service's question as a choice, and reads the answer."""

    which_water = forms.CharField(required=False, max_length=40)
    question = ""
    answers: list[tuple[str, str]]

    def which(self) -> Which:
        typed = Which(*(self.cleaned_data.get(name, "") for name in WATER_FIELDS))
        answer = self.cleaned_data["which_water"]
        if answer == NEW_WATER and any(typed.given.values()):
            return typed._replace(exact=True)
        # An answer holds only for the name that was asked about.
        name = self.cleaned_data.get("site") or self.cleaned_data.get("place_name", "")
        model = Stream if self.cleaned_data.get("water") == "stream" else Lake
        for water in model.objects.filter(name__iexact=" ".join(name.split())) if answer else ():
            if str(water.uuid) == answer:
                return Which.of(water)
        return typed

    def show(self, error: ValidationError) -> None:
        if not isinstance(error, WhichWater):
            super().show(error)
            return
        self.question = error.question
        self.answers = [
            (str(water.uuid), label_among_namesakes(water))
            for water in sorted(error.waters, key=str)
        ]
        self.answers.append((NEW_WATER, "Another one, with the county or agency id typed here"))
        self.add_error("which_water", "Choose one.")
        if self.data.get("which_water") == NEW_WATER and "county" in self.fields:
            self.add_error("county", "Give the new one a county or an agency id.")
