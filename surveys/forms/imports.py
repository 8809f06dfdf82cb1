"""The preview's form: the reader's questions, the column mapping and the facts of the file."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

from django import forms

from surveys.exchange.catch_file.base.preview import FIELDS, SHAPES, field_label
from surveys.exchange.catch_file.base.problems import quoted
from surveys.exchange.catch_file.checks import LISTS, RANGES
from surveys.exchange.catch_file.units import AREA_UNITS
from surveys.exchange.catch_file.values.dates import ORDERS
from surveys.forms.base import DateField, Form, NumberField
from surveys.models import Convention, Design, DistanceUnit, LengthUnit, WeightUnit
from surveys.services.setup.agency import agency_settings
from surveys.services.survey_data.choices import OCCASION_RULES

USUAL_FACTS = ("site", "county", "section", "survey", "species", "year", "length_unit")
ROW_CHOICES = ("sheet", "keep", "drop")
# A question about one of these offers only the likely answers, so the option's own control stays.
OPEN_ENDED = ("mapping", "keep", "drop", "blank_codes", "recapture_from")
FEWEST_NUMBERED = 6


def _text(label: str, longest: int = 200) -> forms.CharField:
    return forms.CharField(label=label, max_length=longest, required=False)


def _choice(label: str, choices: Any, blank: str = "From the file") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", blank), *choices], required=False)


class RowRulesField(forms.CharField):
    """A line of "heading = value" for each rule."""

    def __init__(self, label: str, help_text: str) -> None:
        widget = forms.Textarea(attrs={"rows": 2})
        super().__init__(label=label, help_text=help_text, required=False, widget=widget)

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        lines = [line.strip() for line in super().clean(value).splitlines() if line.strip()]
        if not all(line.find("=") > 0 for line in lines):
            raise forms.ValidationError("Write each as “heading = value”, on a line of its own.")
        return [re.sub(r"\s*=\s*", "=", line, count=1) for line in lines]


def with_lists(options: dict[str, Any]) -> dict[str, Any]:
    """An upload from version 0.1 names its one sheet as text."""
    return {n: [v] if n in LISTS and isinstance(v, str) else v for n, v in options.items()}


@dataclass(frozen=True)
class ColumnRow:
    heading: str
    samples: list[str]
    ignored: bool
    # None while a question asks about it.
    field: forms.BoundField | None
    extras: list[forms.BoundField]


class PreviewForm(Form):
    """Each declared field is the reader's option of that name."""

    site = _text("Lake or stream")
    section = _text("Stream section")
    county = _text("County", 100)
    agency_id = _text("Agency id of the water", 60)
    survey = _text("Survey name")
    species = _text("Species", 100)
    year = forms.IntegerField(
        min_value=1850,
        max_value=9999,
        required=False,
        widget=forms.TextInput(attrs={"inputmode": "numeric", "class": "number"}),
    )
    length_unit = _choice("Length unit", LengthUnit.choices)
    shape = _choice("Layout", SHAPES.items())
    design = _choice("Design", Design.choices)
    recapture_from = DateField(label="Recapture begins on", required=False)
    convention = _choice("Convention", Convention.choices[::-1])
    level = NumberField(
        label="Level of the limits, as 0.95",
        min_value=RANGES["level"][1],
        max_value=RANGES["level"][2],
    )
    occasions = _choice("An occasion is", list(OCCASION_RULES.items())[1:], "Automatic")
    size_width = NumberField(label="Size-group width", min_value=0.01, max_value=10_000)
    weight_unit = _choice("Weight unit", WeightUnit.choices)
    effort_unit = _text("Effort unit", 30)
    distance_unit = _choice("Unit of a section's length", DistanceUnit.choices)
    area_unit = _choice("Area unit", AREA_UNITS.items())
    date_order = _choice("Order of dates", ORDERS.items())
    decimal = _choice("Decimal mark", [("point", "Point: 1.5"), ("comma", "Comma: 1,5")])
    blank_codes = _text("Codes for no value, as 0;-9", 2000)
    encoding = _text("Text encoding", 30)
    split_by_sex = forms.BooleanField(label="Estimate each sex apart", required=False)
    new_water = forms.BooleanField(label="New water, though its name is stored", required=False)
    split_by_county = forms.BooleanField(label="Split by county or agency id", required=False)
    keep = RowRulesField("Keep only rows with", "A line for each, such as: year = 2021")
    drop = RowRulesField("Drop rows with", "A line for each, such as: method = Spot check")

    def __init__(self, data: Any, *, preview: dict[str, Any], options: dict[str, Any]) -> None:
        super().__init__(data, initial=with_lists(options))
        self.preview, self.options = preview, options
        usual = f"{Convention(agency_settings().convention).label}, unless the file names one"
        self.fields["convention"] = _choice("Convention", Convention.choices[::-1], usual)
        self.fields["species"].widget.attrs["list"] = "species-names"
        if len(preview["sheets"]) > 1:
            self.fields["sheet"] = forms.MultipleChoiceField(
                label="Sheets",
                choices=[(name, name) for name in dict.fromkeys(preview["sheets"])],
                help_text="Those that you tick are read as one set of rows.",
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        for name in options.keys() - self.fields.keys() - {"mapping"}:
            self.fields[name] = _text(name.replace("_", " ").capitalize())
        self.facts = list(self.fields)
        self.asked: list[str] = []
        # By a question's field, the field that its answer goes to.
        self.answers: dict[str, str] = {}
        self._add_columns()
        for question in preview["questions"]:
            self._ask(question)

    def _add_columns(self) -> None:
        columns = self.preview["columns"]
        numbers = range(1, max(FEWEST_NUMBERED, min(len(columns), 30)) + 1)
        usual = [*FIELDS, *(f"{kind}:{number}" for kind in ("pass", "seen") for number in numbers)]
        for index, column in enumerate(columns):
            heading, (field, species, values) = column["heading"], self._shown(column)
            choices = [(name, field_label(name)) for name in dict.fromkeys([*usual, field]) if name]
            self.fields[f"column-{index}"] = forms.ChoiceField(
                label=f"Meaning of {heading}",
                choices=choices if field else [("", "Choose…"), *choices],
                required=False,
                initial=field,
                widget=forms.Select(attrs={"aria-label": f"Meaning of {heading}"}),
            )
            self.fields[f"values-{index}"] = forms.CharField(
                label="Read its values as",
                help_text="Such as: 1 = marking; 2 = recapture",
                required=False,
                initial=values,
            )
            if field.startswith("pass:"):
                self.fields[f"species-{index}"] = _text("Species of this column", 100)
                self.fields[f"species-{index}"].initial = species

    def _shown(self, column: dict[str, Any]) -> tuple[str, str, str]:
        """A column's field, species and translations, as the form spells them."""
        field, species = column["field"], ""
        if field.count(":") > 1:
            kind, number, species = field.split(":", 2)
            field = f"{kind}:{number}"
        pairs = self._translations(column["heading"]).items()
        return field, species, "; ".join(f"{theirs} = {ours}".strip() for theirs, ours in pairs)

    def _translations(self, heading: str) -> dict[str, str]:
        used = (self.options.get("mapping", {}) | self.preview["mapping"]).get(heading)
        return dict(used.get("values", {})) if isinstance(used, dict) else {}

    def _ask(self, question: dict[str, Any]) -> None:
        name, text, choices = question["option"], question["text"], question["choices"]
        if name == "mapping":
            headings = [column["heading"] for column in self.preview["columns"]]
            if question["heading"] not in headings:
                return
            index = headings.index(question["heading"])
            name, samples = f"column-{index}", self.preview["columns"][index]["samples"]
            if samples and not any(quoted(sample) in text for sample in samples):
                text += f" Its values include {', '.join(samples)}."
        elif name not in self.fields:
            self.fields[name] = _text(name.replace("_", " ").capitalize())
            self.facts.append(name)
        if choices and question["option"] in OPEN_ENDED:
            self.answers[f"answer-{len(self.answers)}"] = name
            name = next(reversed(self.answers))
        if choices and name != "sheet":
            self.fields[name] = forms.ChoiceField(
                choices=choices, required=False, widget=forms.RadioSelect
            )
        self.fields[name].label = text
        if name not in self.asked:
            self.asked.append(name)

    def questions(self) -> list[forms.BoundField]:
        return [self[name] for name in self.asked]

    def usual_facts(self) -> list[forms.BoundField]:
        return [self[name] for name in USUAL_FACTS if name not in self.asked]

    def other_facts(self) -> list[forms.BoundField]:
        elsewhere = *USUAL_FACTS, *ROW_CHOICES, *self.asked
        return [self[name] for name in self.facts if name not in elsewhere]

    def row_choices(self) -> list[forms.BoundField]:
        return [self[n] for n in ROW_CHOICES if n in self.fields and n not in self.asked]

    def has_row_choices(self) -> bool:
        return any(field.value() for field in self.row_choices())

    def has_other_facts(self) -> bool:
        return any(field.value() for field in self.other_facts())

    def columns(self) -> list[ColumnRow]:
        return [
            ColumnRow(
                column["heading"],
                column["samples"],
                column["heading"] in self.preview["ignored"],
                None if f"column-{index}" in self.asked else self[f"column-{index}"],
                [self[n] for n in (f"species-{index}", f"values-{index}") if n in self.fields],
            )
            for index, column in enumerate(self.preview["columns"])
        ]

    def clean(self) -> None:
        for field, name in self.answers.items():
            if answer := self.cleaned_data.get(field):
                earlier = self.cleaned_data.get(name)
                self.cleaned_data[name] = (
                    [*earlier, answer] if isinstance(earlier, list) else answer
                )
        for name, text in list(self.cleaned_data.items()):
            if name.startswith("values-") and not all("=" in p for p in _pairs(text)):
                self.add_error(name, "Write each as “the file's = ours”, with ; between them.")

    def chosen_options(self) -> dict[str, Any]:
        """Only the columns that the user set are mapped: the reader judges the others afresh."""
        options = {name: value for name in self.facts if (value := self.cleaned_data[name])}
        options |= {n: v.isoformat() for n, v in options.items() if isinstance(v, dt.date)}
        mapping = dict(self.options.get("mapping", {}))
        answered = {name for field, name in self.answers.items() if self.cleaned_data[field]}
        for index, column in enumerate(self.preview["columns"]):
            heading, shown = column["heading"], self._shown(column)
            field, species, text = entered = tuple(
                self.cleaned_data.get(f"{part}-{index}", "")
                for part in ("column", "species", "values")
            )
            if not field or (
                entered == shown and f"column-{index}" not in {*answered, *self.asked}
            ):
                continue
            if species and field.startswith("pass:") and field.count(":") == 1:
                field = f"{field}:{species}"
            values = self._translations(heading) if text == shown[2] else _parsed(text)
            mapping[heading] = {"field": field, "values": values} if values else field
        # Another sheet or encoding has other headings.
        same_sheets = set(self.initial.get("sheet", ())) <= set(options.get("sheet", ()))
        same_table = same_sheets and options.get("encoding") == self.initial.get("encoding")
        return options | ({"mapping": mapping} if mapping and same_table else {})

    def problems(self) -> str:
        return " ".join(
            f"{self.fields[name].label or name.capitalize()}: {' '.join(map(str, errors))}"
            for name, errors in self.errors.items()
        )


def _pairs(text: str) -> list[str]:
    return [pair for pair in text.split(";") if pair.strip()]


def _parsed(text: str) -> dict[str, str]:
    halves = (pair.partition("=") for pair in _pairs(text))
    return {theirs.strip(): ours.strip() for theirs, _, ours in halves}
