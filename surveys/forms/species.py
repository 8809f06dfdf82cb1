"""The forms of the species list."""

from django import forms

from surveys.forms.base import Form, NumberField


class SpeciesForm(Form):
    name = forms.CharField(label="Common name", max_length=100)
    scientific_name = forms.CharField(required=False, max_length=100)
    code = forms.CharField(label="Agency code", required=False, max_length=20)
    max_length_mm = NumberField(
        label="Greatest likely length (mm)", help_text="Suggests size groups for a new survey."
    )
