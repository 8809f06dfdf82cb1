"""The forms of the Review page. Each turns what was typed into one choice."""

from collections.abc import Iterable
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from surveys.forms.base import Form, NumberField
from surveys.models import Convention
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import StratumEstimates, stratum_label
from surveys.services.progress.daily_sheet import lift_label
from surveys.services.survey_data.choices import (
    OCCASION_RULES,
    AboveChoice,
    ApportionChoice,
    Decision,
    GearChoice,
    LeftOutChoice,
    MethodChoice,
    OccasionChoice,
    PoolingChoice,
)
from surveys.services.survey_data.formatting import method_title
from surveys.services.survey_data.types import Group

GONE = {"invalid_choice": "That is no longer on offer: the survey has changed. Choose again."}


def _select(label: str, *, required: bool = False, **more: Any) -> forms.ChoiceField:
    messages = GONE | {"required": "Choose one."}
    return forms.ChoiceField(label=label, required=required, error_messages=messages, **more)


def _note(label: str = "Why") -> forms.CharField:
    return forms.CharField(label=label, required=False, max_length=500)


class ReviewForm(Form):
    """One of a page's many forms. It is bound only if the request names its `key`."""

    # The stored choice that the form edits.
    current: Decision | None = None

    def __init__(self, post: QueryDict, key: str, report: SurveyEstimates) -> None:
        self.key, self.report = key, report
        self.anchor = "".join(c if c.isalnum() else "-" for c in key)
        super().__init__(post if post.get("form") == key else None, auto_id=f"{self.anchor}-%s")

    def edits(self, decision: Decision | None) -> None:
        self.current = decision
        self.initial = dict(vars(decision)) if decision else {}

    def offer(self, name: str, options: Iterable[Any]) -> None:
        cast(forms.ChoiceField, self.fields[name]).choices = list(options)

    def offer_gear(self, name: str, otherwise: str) -> None:
        gear = dict.fromkeys(lift.gear for lift in self.report.source.lifts if lift.gear)
        self.offer(name, [("", otherwise), *((g, g) for g in gear)])

    def decision(self) -> Decision | None:
        """None goes back to the automatic rule."""
        raise NotImplementedError


class AnalysisForm(ReviewForm):
    convention = _select("Convention", required=True, choices=Convention.choices)
    level = NumberField(label="Confidence (%)", required=True, min_value=50, max_value=99.9)
    split_by_sex = forms.BooleanField(label="Estimate each sex apart", required=False)

    def __init__(self, post: QueryDict, report: SurveyEstimates) -> None:
        super().__init__(post, "analysis", report)
        self.initial = vars(report.source) | {"level": report.source.level * 100}

    def clean_level(self) -> float:
        return float(round(self.cleaned_data["level"] / 100, 6))


class SurveyMethodForm(ReviewForm):
    method = _select("Method for every stratum")
    note = _note()

    def __init__(self, post: QueryDict, report: SurveyEstimates) -> None:
        super().__init__(post, "method", report)
        self.edits(report.data.choices.one(MethodChoice))
        strata = (stratum for species in report.species for stratum in species.strata)
        methods = dict.fromkeys(m for stratum in strata for m in stratum.estimates.offered)
        self.offer("method", [("", "Automatic"), *((m, method_title(m)) for m in methods)])

    def decision(self) -> Decision | None:
        return MethodChoice(**self.cleaned_data) if self.cleaned_data["method"] else None


class StratumMethodForm(ReviewForm):
    method = _select("Method", required=True)
    note = _note()

    def __init__(
        self, post: QueryDict, report: SurveyEstimates, species: str, stratum: StratumEstimates
    ) -> None:
        super().__init__(post, f"stratum {stratum.label}", report)
        self.species, self.stratum = species, stratum
        estimates = stratum.estimates
        own = estimates.overruling
        self.edits(own if own and own.species else None)
        self.initial["method"] = estimates.chosen
        self.offer("method", ((method, method) for method in estimates.offered))
        self.results = [estimates.run(method) for method in estimates.offered]

    def clean_method(self) -> str:
        method = str(self.cleaned_data["method"])
        if why := self.stratum.estimates.objection(method):
            raise ValidationError(f"{why}. Choose another.")
        return method

    def decision(self) -> Decision:
        sex, smallest, largest = self.stratum.span
        return MethodChoice(
            species=self.species,
            sex=sex,
            smallest=smallest,
            largest=largest,
            label=self.stratum.label,
            **self.cleaned_data,
        )


class PoolingForm(ReviewForm):
    cuts = forms.MultipleChoiceField(required=False, error_messages=GONE)
    note = _note("Note (optional)")

    def __init__(
        self, post: QueryDict, report: SurveyEstimates, species: str, strata: list[StratumEstimates]
    ) -> None:
        self.species, self.sex = species, strata[0].groups[0].sex
        super().__init__(post, f"pools{self.sex}", report)
        drawn = report.data.choices.of(PoolingChoice, species)
        self.edits(next((choice for choice in drawn if choice.sex == self.sex), None))
        self.groups = [group for stratum in strata for group in stratum.groups]
        self.initial["cuts"] = [str(stratum.groups[0].size) for stratum in strata[1:]]
        self.offer("cuts", ((str(group.size), "") for group in self.groups[1:]))

    def tiles(self) -> list[dict[str, Any]]:
        return [self._tile(group) for group in self.groups]

    def _tile(self, group: Group) -> dict[str, Any]:
        ledger = self.report.census.ledger([group])
        return {
            "value": str(group.size),
            "label": stratum_label([group._replace(sex="")], self.report.data).split(",")[0],
            "cut": str(group.size) in self["cuts"].value(),
            "caught": ledger.total.caught,
            "recaptures": self.report.estimator.recaptures(ledger),
        }

    def decision(self) -> Decision:
        return PoolingChoice(
            species=self.species,
            sex=self.sex,
            cuts=sorted(set(map(float, self.cleaned_data["cuts"]))),
            sizes=[group.size or 0 for group in self.groups],
            note=self.cleaned_data["note"],
        )


class ApportionForm(ReviewForm):
    gear = _select("By the catch of", help_text="Choose the gear that is least selective for size.")

    def __init__(self, post: QueryDict, report: SurveyEstimates, species: str) -> None:
        super().__init__(post, "apportion", report)
        self.species = species
        self.edits(report.data.choices.one(ApportionChoice, species))
        self.offer_gear("gear", "All gear")

    def decision(self) -> Decision:
        return ApportionChoice(species=self.species, **self.cleaned_data)


class AboveForm(ReviewForm):
    size = NumberField(required=True)

    def __init__(self, post: QueryDict, report: SurveyEstimates, species: str) -> None:
        super().__init__(post, "above", report)
        self.species = species
        self.fields["size"].label = f"Length ({report.data.length_unit})"

    def decision(self) -> Decision:
        return AboveChoice(species=self.species, **self.cleaned_data)


class LeftOutForm(ReviewForm):
    target = _select("Day or lift", required=True)
    note = _note()

    def __init__(self, post: QueryDict, report: SurveyEstimates) -> None:
        super().__init__(post, "left-out", report)
        self.labels: dict[str, str] = {}
        by_day: dict[str, list[tuple[str, str]]] = {}
        for lift in sorted(report.source.lifts, key=lambda x: (x.day.date, x.day.period)):
            day = f"{lift.day.date.day} {lift.day.date:%b %Y}"
            day += f" ({lift.day.period})" if lift.day.period else ""
            self.labels[str(lift.day.uuid)] = f"all of {day}"
            options = by_day.setdefault(day, [(str(lift.day.uuid), f"All of {day}")])
            name = f"pass {lift.pass_number}" if lift.pass_number else f"lift {len(options)}"
            parts = (name, lift_label(lift).removesuffix("Lift"), lift.place)
            name = ", ".join(filter(None, parts))
            self.labels[str(lift.uuid)] = f"{day}, {name}"
            options.append((str(lift.uuid), self.labels[str(lift.uuid)]))
        self.offer("target", [("", "Choose…"), *by_day.items()])

    def decision(self) -> Decision:
        return LeftOutChoice(label=self.labels[self.cleaned_data["target"]], **self.cleaned_data)


class GearForm(ReviewForm):
    marking = _select("Marking by")
    recapture = _select("Recapture by")
    note = _note("Note (optional)")

    def __init__(self, post: QueryDict, report: SurveyEstimates) -> None:
        super().__init__(post, "gear", report)
        self.edits(report.data.choices.one(GearChoice))
        self.offer_gear("marking", "All gear")
        self.offer_gear("recapture", "All gear")
        if report.data.traits.needs_effort:
            del self.fields["marking"]
            self.fields["recapture"].label = "Catch per effort of"
            self.offer_gear("recapture", "The gear used most")

    def decision(self) -> Decision | None:
        values = self.cleaned_data
        return GearChoice(**values) if values["recapture"] or values.get("marking") else None


class OccasionForm(ReviewForm):
    rule = _select("One occasion is", choices=list(OCCASION_RULES.items()))
    reported = _select("Report the population of")

    def __init__(self, post: QueryDict, report: SurveyEstimates) -> None:
        super().__init__(post, "occasions", report)
        self.edits(report.data.choices.one(OccasionChoice))
        inner = ((o.lifts[0].day.date.isoformat(), o.label) for o in report.census.occasions[1:-1])
        self.offer("reported", [("", "The last but one"), *inner])
        if not report.data.traits.estimates_each_occasion:
            del self.fields["reported"]

    def decision(self) -> Decision | None:
        return OccasionChoice(**self.cleaned_data) if any(self.cleaned_data.values()) else None
