"""One catch row's weights, sample number and age, among those of its lift."""

from typing import Any

from django import forms

from surveys.forms.base import Form, NumberField, initial_values
from surveys.forms.entry import stratum_size_label
from surveys.models import MAX_AGE, Catch, Survey
from surveys.services.entry.ages import AGE_RULE
from surveys.services.entry.fish_details import DETAILS, DetailEdit, may_be_sum
from surveys.services.undo.describe import describe_catch


class FishDetailsForm(Form):
    weight = NumberField()
    batch_weight = NumberField()
    sample = forms.CharField(
        required=False, max_length=60, widget=forms.TextInput(attrs={"class": "number"})
    )
    age = NumberField(
        min_value=0,
        max_value=MAX_AGE,
        error_messages=dict.fromkeys(("invalid", "min_value", "max_value"), AGE_RULE),
    )
    weighed = forms.ChoiceField(required=False, widget=forms.RadioSelect)

    def __init__(self, data: Any, *, catch: Catch, survey: Survey) -> None:
        prefix, initial = str(catch.uuid), initial_values(catch, FishDetailsForm)
        super().__init__(data, prefix=prefix, initial=initial)
        self.catch, self.survey, unit = catch, survey, survey.weight_unit
        for name, label in (("weight", "Each"), ("batch_weight", "All together")):
            self.fields[name] = NumberField(label=f"{label} ({unit})", small=unit in ("kg", "lb"))
        if catch.count == 1 and catch.batch_weight is None:
            self.fields["weight"].label = f"Weight ({unit})"
            del self.fields["batch_weight"]
        self.fields["weighed"] = forms.ChoiceField(
            label=f"That is a lot for one fish. Is it the weight of all {catch.count:,}?",
            choices=[("all", "Yes, all together"), ("each", "No, of each fish")],
            required=False,
            widget=forms.RadioSelect,
        )
        self.asks = catch.batch_weight is None and may_be_sum(catch, survey, catch.weight)

    @property
    def title(self) -> str:
        stratum = self.catch.stratum
        return f"{self.catch.count:,} {stratum.species}, {stratum_size_label(stratum, self.survey)}"

    @property
    def about(self) -> str:
        row = {name: value for name, value in vars(self.catch).items() if name not in DETAILS}
        units = {name: getattr(self.survey, name) for name in ("length_unit", "weight_unit")}
        return describe_catch(row, **units)

    def boxes(self) -> list[forms.BoundField]:
        return [self[name] for name in DETAILS if name in self.fields]

    def seen(self, name: str) -> Any:
        """The value that the page showed, which the template sends back beside each box."""
        text = self.data.get(f"seen-{self.add_prefix(name)}", "")
        try:
            return self.fields[name].to_python(text)
        except forms.ValidationError:
            return None

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        weight, answer = values.get("weight"), values.get("weighed")
        self.asks = not values.get("batch_weight") and may_be_sum(self.catch, self.survey, weight)
        if self.asks and answer == "all":
            values |= {"weight": None, "batch_weight": weight}
        elif self.asks and not answer and weight != self.seen("weight"):
            self.add_error("weighed", "Choose one.")
        return values

    def edit(self) -> DetailEdit:
        seen = {name: self.seen(name) for name in DETAILS if name in self.fields}
        values = self.cleaned_data
        return DetailEdit(seen, {name: values[name] for name in seen if values[name] != seen[name]})

    def stored_values(self) -> list[tuple[str, Any]]:
        """For `seen`. Once a box has been told of someone's change, the next save replaces it."""
        pairs = []
        for box in self.boxes():
            name = f"seen-{box.html_name}"
            stored = box.field.prepare_value(getattr(self.catch, box.name))
            kept = self.is_bound and not box.errors
            pairs.append(
                (name, self.data.get(name, "") if kept else "" if stored is None else stored)
            )
        return pairs
