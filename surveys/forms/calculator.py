"""A method's form, generated from its entry in the registry."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

import estimators
from estimators import Input, Method, Result, checks
from surveys.forms.base import Form
from surveys.forms.calculator_cells import read_numbers
from surveys.forms.calculator_paste import (
    read_columns,
    read_histories,
    read_labels,
    read_matrix,
    read_measured_histories,
)

_COLUMNS = ("counts", "numbers")
_TABLES = ("count_matrix", "number_matrix", "histories")
_LONGEST_TEXT, _LONGEST_HISTORIES = 200_000, 2_500_000
_CONVENTIONS = {"manual": "Michigan manual", "modern": "Modern"}
_INTERVALS = {
    "poisson_table": "Poisson, from the manual's table",
    "poisson_approx": "Poisson, approximate",
    "poisson": "Poisson, exact",
    "likelihood": "Profile likelihood",
    "log": "Log-normal",
    "predictive": "Negative binomial, on the fish not caught",
    "manly": "Manly's",
    "fieller": "Fieller's",
}


def interval_title(name: str) -> str:
    return _INTERVALS.get(name, name.replace("_", " ").capitalize())


def as_text(value: Any, *, between: str = "\n", within: str = "\t") -> str:
    """An input as text that reads back the same."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, list | tuple):
        return str(value)
    if value and isinstance(value[0], list | tuple):
        return "\n".join(as_text(row, between=within) for row in value)
    return between.join(map(str, value))


class CalculatorForm(Form):
    """`inputs` is what was read, ready for `estimators.calculate`; `notes` is what was assumed."""

    def __init__(self, method: Method, data: Mapping[str, str] | None = None) -> None:
        defaults = {
            spec.name: as_text(spec.default) for spec in method.inputs if spec.default is not None
        }
        defaults |= {"convention": "manual", "level": "95"}
        super().__init__(None if data is None else defaults | dict(data), initial=defaults)
        self.method = method
        self.inputs: dict[str, Any] = {}
        self.notes: list[str] = []
        self._boxes: dict[str, str] = {}  # where each input was typed or pasted
        for spec in method.inputs:
            self.fields[spec.name] = _field(spec)
        if not method.name.startswith("plan_"):  # a sample size is the same under both
            self.fields["convention"] = _select("Convention", _CONVENTIONS)
        self.fields["level"] = _box("Confidence (%)", "decimal")
        if len(method.intervals) > 1:
            titles = {name: interval_title(name) for name in method.intervals}
            self.fields["interval"] = _select("Limits", {"": "By convention", **titles})

    def field_groups(self) -> list[dict[str, Any]]:
        """Runs of fields that sit side by side: a table's columns, or single values."""
        groups: list[dict[str, Any]] = []
        for spec in self.method.inputs:
            kind = "table" if spec.kind in _TABLES else "values"
            is_column = spec.kind in (*_COLUMNS, "histories", "labels")
            key = {"kind": "columns" if is_column else kind, "row": spec.table}
            if not groups or not key.items() <= groups[-1].items():
                groups.append(key | {"fields": []})
            groups[-1]["fields"].append(self[spec.name])
        return groups

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in ("convention", "level", "interval") if name in self.fields]

    def clean(self) -> None:
        typed = dict(self.cleaned_data)
        for spec in self.method.inputs:
            if typed.get(spec.name, "").strip():
                try:
                    read = self._read(spec, typed)
                    self.inputs |= read
                    self._boxes |= dict.fromkeys(read, spec.name)
                except ValidationError as error:
                    self.add_error(spec.name, error)
        if not self.errors:
            for spec in self.method.inputs:
                if spec.required and spec.name not in self.inputs:
                    self.add_error(spec.name, "This is needed.")
        self.inputs |= {name: typed[name] for name in ("convention", "interval") if typed.get(name)}
        if typed.get("level", "").strip():
            try:
                self.inputs["level"] = _level(typed["level"])
            except ValidationError as error:
                self.add_error("level", error)

    def calculate(self) -> Result | None:
        """The result, or `None` with the reason at its field."""
        if not self.is_valid():
            return None
        try:
            return estimators.calculate(self.method.name, **self.inputs)
        except estimators.InvalidInput as error:
            box, message = self._boxes.get(error.field, error.field), error.message
            if box != error.field:
                message = f"{self.fields[error.field].label}: {message}"
            if self.notes and "Row " in message:
                message += " Headings are not counted as a row here."
            self.show(ValidationError({box: message}))
            return None

    def _read(self, spec: Input, typed: Mapping[str, str]) -> Mapping[str, Any]:
        text, whole = typed[spec.name], spec.kind.startswith("count")
        # Not the box's maxlength, which would cut a paste short without a word.
        if len(text) > (_LONGEST_HISTORIES if spec.kind == "histories" else _LONGEST_TEXT):
            raise ValidationError("This is more than the method can take.")
        if spec.kind in _COLUMNS:
            table = [s for s in self.method.inputs if s.table and s.table == spec.table]
            table = [s for s in table if s.kind in _COLUMNS]
            vacant = [s for s in table if s is spec or not typed.get(s.name, "").strip()]
            return read_columns(text, spec, vacant, self.notes)
        value: Any = text
        if spec.kind in ("count", "number"):
            (value,) = read_numbers([("", text.strip())], whole=whole, notes=self.notes)
        elif spec.kind == "labels":
            value = read_labels(text)
        elif spec.kind == "histories":
            wants_lengths = "lengths" in self.fields and not typed.get("lengths", "").strip()
            if wants_lengths and (measured := read_measured_histories(text, self.notes)):
                return measured
            value = read_histories(text, self.notes)
        elif spec.kind in _TABLES:
            value = read_matrix(text, whole=whole, notes=self.notes)
        elif spec.kind == "boolean":
            value = text == "true"
        return {spec.name: value}


def inputs_as_text(inputs: Mapping[str, Any], **separators: str) -> dict[str, str]:
    """Return the inputs of `estimators.calculate` as the form's fields hold them."""
    return {
        name: f"{100 * value:.12g}" if name == "level" else as_text(value, **separators)
        for name, value in inputs.items()
        if value is not None
    }


def _level(text: str) -> float:
    """95 and 95%, or 0.95 as the API has it."""
    (number,) = read_numbers([("", re.sub(r"\s*%$", "", text.strip()))], whole=False, notes=[])
    level = number if number < 1 else round(number / 100, 12)
    if not checks.MIN_LEVEL <= level <= checks.MAX_LEVEL:
        least, most = 100 * checks.MIN_LEVEL, 100 * checks.MAX_LEVEL
        raise ValidationError(f"Enter a percentage from {least:g} to {most:g}.")
    return level


def _field(spec: Input) -> forms.Field:
    label = spec.label
    if spec.kind == "boolean":
        field = _select(label, {"false": "No", "true": "Yes"})
    elif spec.kind == "choice":
        choices = {choice: choice.replace("_", " ").capitalize() for choice in spec.choices}
        field = _select(label, choices if spec.default else {"": "–", **choices})
    else:
        if not spec.required and spec.default is None:
            label += ", optional"
        if spec.kind in (*_COLUMNS, *_TABLES, "labels"):
            attrs = {"rows": 7, "cols": 10, "wrap": "off", "spellcheck": "false"}
            widget = forms.Textarea(attrs)
            field = forms.CharField(label=label, required=False, strip=False, widget=widget)
        else:
            # A phone's decimal keypad has no minus sign, which some numbers need.
            field = _box(label, "numeric" if spec.kind == "count" else "text")
    field.help_text = spec.help
    return field


def _box(label: str, keypad: str) -> forms.Field:
    widget = forms.TextInput({"inputmode": keypad, "autocomplete": "off"})
    return forms.CharField(label=label, required=False, widget=widget)


def _select(label: str, choices: Mapping[str, str]) -> forms.Field:
    return forms.ChoiceField(label=label, required=False, choices=list(choices.items()))
