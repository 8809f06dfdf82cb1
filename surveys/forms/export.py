"""What an export asks for."""

from collections.abc import Iterable
from typing import Any

from django import forms

from surveys.exchange.exports import afs, afs_names
from surveys.exchange.exports.darwin_core_xml import LICENCES
from surveys.exchange.exports.stored_rows import Facts
from surveys.forms.base import Form
from surveys.models import GearLift, Survey


def _select(label: str, values: Iterable[str], empty: str = "Not stated") -> forms.ChoiceField:
    choices = [(value, value.replace("_", " ")) for value in values]
    return forms.ChoiceField(label=label, choices=[("", empty), *choices], required=False)


class FactsForm(Form):
    def __init__(self, data: Any, survey: Survey | None) -> None:
        super().__init__(data)

    def facts(self) -> Facts:
        return Facts(**self.cleaned_data)


class ArchiveForm(FactsForm):
    publisher = forms.CharField(label="Publisher", max_length=200, required=False)
    licence = _select("Licence", LICENCES)


class MarkForm(FactsForm):
    def __init__(self, data: Any, survey: Survey) -> None:
        super().__init__(data, survey)
        names = sorted(set(survey.strata.values_list("species__name", flat=True)))
        self.fields["species"] = _select("Species", names, "All, each as a group")


class AfsForm(FactsForm):
    state = forms.CharField(label="State or province", max_length=100, required=False)
    ecoregion = _select("Ecoregion", afs_names.ECOREGIONS)
    waterbody_type = _select("Kind of water", afs_names.WATERBODY_TYPES)

    def __init__(self, data: Any, survey: Survey) -> None:
        super().__init__(data, survey)
        used = GearLift.objects.filter(day__survey=survey).values_list("gear__name", flat=True)
        for gear in sorted({name or afs.NO_GEAR for name in used}):
            self.fields[f"method-{gear}"] = _select(f"Method of {gear}", afs.METHODS, "None")

    def facts(self) -> Facts:
        facts = {name: self.cleaned_data[name] for name in self.base_fields}
        given = {n: value for n, value in self.cleaned_data.items() if value and n not in facts}
        return Facts(**facts, methods={n.removeprefix("method-"): v for n, v in given.items()})


FORMS: dict[str, type[FactsForm]] = {
    "catch": FactsForm,
    "dwca": ArchiveForm,
    "mark": MarkForm,
    "afs": AfsForm,
}


class FilterForm(Form):
    site = forms.ChoiceField(label="Lake or stream", required=False)
    year = forms.TypedChoiceField(coerce=int, empty_value=None, required=False)

    def __init__(self, data: Any, *, sites: Iterable[str], years: Iterable[int]) -> None:
        super().__init__(data)
        for name, values in (("site", sites), ("year", years)):
            choices = [("", "All"), *((value, value) for value in values)]
            self.fields[name].choices = choices  # type: ignore[attr-defined]
