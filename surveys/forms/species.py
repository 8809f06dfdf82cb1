"""The forms of the species list."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import QueryDict

from surveys.forms.base import Form, NumberField
from surveys.models.species import (
    LONGEST_SOURCE,
    SOURCES,
    STANDARD_PARTS,
    WATERS,
    Species,
    find_standard_faults,
)

_ROW_TITLES = {
    "lengths_mm": "Lengths in millimetres",
    "lengths_in": "Lengths in inches",
    "weight_mm_g": "Standard weight in millimetres and grams",
    "weight_in_lb": "Standard weight in inches and pounds",
}


class SpeciesForm(Form):
    name = forms.CharField(label="Common name", max_length=100)
    scientific_name = forms.CharField(required=False, max_length=100)
    code = forms.CharField(label="Agency code", required=False, max_length=20)
    max_length_mm = NumberField(
        label="Greatest likely length (mm)", help_text="Suggests size groups for a new survey."
    )


class StandardForm(Form):
    """The lengths and the standard weight for one kind of water."""

    lengths_source = forms.CharField(
        label="Source of the lengths", required=False, max_length=LONGEST_SOURCE
    )
    weight_source = forms.CharField(
        label="Source of the standard weight", required=False, max_length=LONGEST_SOURCE
    )

    def __init__(self, data: QueryDict | None, *, water: str, stored: dict[str, Any]) -> None:
        super().__init__(data, prefix=water, initial=dict(stored))
        self.water, self.title, self.is_used = water, WATERS[water], bool(stored)
        for key, names in STANDARD_PARTS.items():
            for name in names:
                is_length = name not in ("intercept", "slope")
                self.fields[f"{key}_{name}"] = NumberField(
                    label=name.capitalize(),
                    signed=name == "intercept",
                    small=not is_length or "_in" in key,
                )
                self.initial[f"{key}_{name}"] = stored.get(key, {}).get(name)

    def rows(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for key, names in STANDARD_PARTS.items():
            yield _ROW_TITLES[key], [self[f"{key}_{name}"] for name in names]
            if "_in" in key:
                yield "", [self[f"{key.split('_')[0]}_source"]]

    def clean(self) -> dict[str, Any]:
        """Return the standard as it is stored, or nothing if it has no numbers."""
        values, standard = self.cleaned_data, {}
        for key, names in () if self.errors else STANDARD_PARTS.items():
            if part := {n: x for n in names if (x := values[f"{key}_{n}"]) is not None}:
                standard[key] = part
                for name, message in find_standard_faults(key, part):
                    self.add_error(f"{key}_{name}", message)
        sources = {key: values[key] for key in SOURCES if values.get(key)}
        return {"water": self.water, **standard, **sources} if standard else {}


def standard_forms(data: QueryDict | None, species: Species) -> list[StandardForm]:
    """Return a form for each kind of water. A request without their boxes binds none of them."""
    stored = {standard["water"]: standard for standard in species.standards}
    data = data if data and "any-lengths_source" in data else None
    return [StandardForm(data, water=water, stored=stored.get(water, {})) for water in WATERS]
