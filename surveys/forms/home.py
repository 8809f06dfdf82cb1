"""The filters of the list of surveys."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from surveys.forms.base import Form
from surveys.models import Status, Survey
from surveys.services.access import Visitor
from surveys.services.across_surveys.estimates_table import find_surveys
from surveys.services.across_surveys.survey_list import (
    search_surveys,
    surveyed_species,
    surveyed_years,
)


class SurveyFilters(Form):
    species = forms.ChoiceField(required=False)
    year = forms.TypedChoiceField(required=False, coerce=int, empty_value=None)
    status = forms.ChoiceField(required=False, choices=[("", "Any"), *Status.choices])

    def __init__(self, data: QueryDict, *, user: Visitor) -> None:
        super().__init__(data)
        self.text = data.get("q", "").replace("\0", "").strip()[:200]
        self._user, self._species = user, {each.name: each for each in surveyed_species(user)}
        for name, values in (("species", self._species), ("year", surveyed_years(user))):
            field: Any = self.fields[name]
            field.choices = [("", "Any"), *((value, value) for value in values)]
        for field in self.fields.values():
            field.error_messages["invalid_choice"] = "No survey has “%(value)s”."

    @property
    def is_narrowed(self) -> bool:
        return bool(self.text or any(self.data.get(name) for name in self.fields))

    def matching_surveys(self) -> QuerySet[Survey]:
        """The last changed first. A filter that cannot be read matches nothing."""
        valid, values = self.is_valid(), self.cleaned_data
        surveys = find_surveys(
            self._user,
            species=self._species.get(values.get("species", "")),
            year=values.get("year"),
            status=values.get("status") or None,
        )
        surveys = search_surveys(surveys, self.text).order_by("-updated_at", "-pk")
        return surveys if valid else surveys.none()
