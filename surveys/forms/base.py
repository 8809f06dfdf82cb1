"""What all forms share. A form parses; the rules are the services'."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from surveys.models import MAX_COUNT, Species
from surveys.models.local_time import spell_local_time
from surveys.services.setup.species import find_species
from surveys.services.survey_data.numbers import parse_number


class Form(forms.Form):
    def show(self, error: ValidationError) -> None:
        """Put a service's complaint at its field, or above the form if it has none here."""
        by_field = getattr(error, "error_dict", {NON_FIELD_ERRORS: [error]})
        for name, errors in by_field.items():
            self.add_error(name if name in self.fields else None, ValidationError(errors))

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self.show(error)


class DateField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
    input_formats = ["%Y-%m-%d"]


class LocalTimeField(forms.CharField):
    # Seconds matter to an electrofishing run, and a browser refuses a value off its step.
    widget = forms.TextInput(attrs={"type": "datetime-local", "step": "any"})

    def to_python(self, value: Any) -> str | None:
        text = super().to_python(value)
        try:
            return spell_local_time(text) if text else None
        except ValueError:
            raise ValidationError("Enter a date and a time, such as 2021-05-31 14:30.") from None


class NumberField(forms.FloatField):
    """A text box, because a number box drops what it cannot read without a word."""

    def __init__(self, *, signed: bool = False, small: bool = False, **kwargs: Any) -> None:
        # The comma of 1,250 is a decimal mark wherever the value cannot be in the thousands.
        self.decimal_comma = small or kwargs.get("max_value", 1000) < 1000
        attrs = {"autocomplete": "off", "class": "number"}
        if not signed:
            attrs["inputmode"] = "decimal"
        kwargs.setdefault("required", False)
        super().__init__(widget=forms.TextInput(attrs=attrs), **kwargs)

    def to_python(self, value: Any) -> Any:
        try:
            if isinstance(value, str) and value.strip():
                value = parse_number(value, decimal_comma=self.decimal_comma)
        except ValueError as error:
            raise ValidationError(str(error), code="invalid") from None
        return super().to_python(value)

    def prepare_value(self, value: Any) -> Any:
        return f"{value:.10g}" if isinstance(value, float) else value


def parse_count(text: str) -> int:
    text = text.strip()
    if not text:
        return 0
    if text.isascii() and text.isdigit():
        if len(text) > len(str(MAX_COUNT)) or int(text) > MAX_COUNT:
            raise ValidationError(f"A count cannot be over {MAX_COUNT:,}.")
        return int(text)
    if text[0] in "-−":
        raise ValidationError("A count cannot be negative.")
    raise ValidationError("A count is a whole number, in digits only.")


class CountField(forms.Field):
    widget = forms.TextInput(
        attrs={"inputmode": "numeric", "autocomplete": "off", "class": "number"}
    )

    def to_python(self, value: Any) -> int | None:
        if not str(value or "").strip():
            return None
        count = parse_count(str(value))
        if not count:
            raise ValidationError("Enter 1 or more.")
        return count


def autocomplete(datalist: str, **attrs: str) -> forms.TextInput:
    return forms.TextInput(attrs={"list": datalist, "autocomplete": "off", **attrs})


class SpeciesField(forms.CharField):
    widget = autocomplete("species-list", placeholder="Name or code")

    def clean(self, value: Any) -> Species | None:
        text = super().clean(value)
        species = find_species(text)
        if text and species is None:
            raise ValidationError(
                f"“{text}” is not in the species list. Check the spelling, or add it under Species."
            )
        return species


def initial_values(row: Model | None, form: type[forms.Form]) -> dict[str, Any]:
    """Return a stored row as a form's initial values."""
    return {name: getattr(row, name) for name in form.base_fields if hasattr(row, name)}
