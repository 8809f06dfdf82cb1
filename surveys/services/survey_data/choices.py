"""The biologist's choices as plain values. `save_choices` stores them; estimates obey them."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, TypeVar
from uuid import UUID

from estimators import Flag
from surveys.models import Choice, ChoiceKind, Survey
from surveys.services.survey_data.formatting import method_title

OCCASION_RULES = {
    "": "Automatic",
    "day": "Each day",
    "week": "Each week",
    "bout": "Each bout (a break of over 30 days ends one)",
    "year": "Each calendar year",
}


@dataclass(frozen=True, kw_only=True)
class Decision:
    # Empty for the whole survey.
    species: str = ""
    note: str = ""
    uuid: UUID | None = None

    @property
    def what(self) -> str:
        raise NotImplementedError

    @property
    def text(self) -> str:
        """The choice as a sentence, without its note."""
        what = self.what
        return f"{self.species}: {what}." if self.species else f"{what[0].upper()}{what[1:]}."


@dataclass(frozen=True, kw_only=True)
class MethodChoice(Decision):
    method: str
    # A stratum is known by its sex and its smallest and largest size group.
    sex: str = ""
    smallest: float | None = None
    largest: float | None = None
    label: str = ""

    @property
    def what(self) -> str:
        return f"use {method_title(self.method)} for {self.label or 'every stratum'}"


@dataclass(frozen=True, kw_only=True)
class PoolingChoice(Decision):
    # A new pool starts at each of these sizes, so a group that appears later has its place.
    cuts: list[float]
    sex: str = ""
    # The size groups that had fish when the pools were drawn.
    sizes: list[float] = field(default_factory=list)

    @property
    def what(self) -> str:
        whose = {"F": " of females", "M": " of males"}.get(self.sex, "")
        if not self.cuts:
            return f"pool all sizes{whose}"
        return f"start a new pool{whose} at size {', '.join(f'{cut:g}' for cut in self.cuts)}"


@dataclass(frozen=True, kw_only=True)
class ApportionChoice(Decision):
    # Empty for all gear.
    gear: str = ""

    @property
    def what(self) -> str:
        return f"apportion pooled estimates by the catch of {self.gear or 'all gear'}"


@dataclass(frozen=True, kw_only=True)
class AboveChoice(Decision):
    size: float

    @property
    def what(self) -> str:
        return f"total the fish of size {self.size:g} and over"


@dataclass(frozen=True, kw_only=True)
class LeftOutChoice(Decision):
    # The UUID of a day or a lift.
    target: str
    label: str = ""

    @property
    def what(self) -> str:
        return f"leave out {self.label}"


@dataclass(frozen=True, kw_only=True)
class GearChoice(Decision):
    recapture: str
    # Empty for any gear.
    marking: str = ""

    @property
    def what(self) -> str:
        marks = f", and the marks given from {self.marking}" if self.marking else ""
        return f"estimate from the catch of {self.recapture}{marks}"


@dataclass(frozen=True, kw_only=True)
class OccasionChoice(Decision):
    rule: str = ""
    # An ISO date in the occasion whose Jolly-Seber estimate is reported.
    reported: str = ""

    @property
    def date(self) -> dt.date | None:
        return dt.date.fromisoformat(self.reported) if self.reported else None

    @property
    def what(self) -> str:
        parts = [f"count each {self.rule} as one occasion"] if self.rule else []
        parts += [f"report the occasion of {self.reported}"] if self.reported else []
        return ", and ".join(parts) or "group the days automatically"


D = TypeVar("D", bound=Decision)
KINDS: dict[str, type[Decision]] = {
    ChoiceKind.METHOD: MethodChoice,
    ChoiceKind.POOLING: PoolingChoice,
    ChoiceKind.APPORTION: ApportionChoice,
    ChoiceKind.ABOVE: AboveChoice,
    ChoiceKind.LEFT_OUT: LeftOutChoice,
    ChoiceKind.GEAR: GearChoice,
    ChoiceKind.OCCASIONS: OccasionChoice,
}
KIND_OF = {decision: str(kind) for kind, decision in KINDS.items()}


@dataclass(frozen=True)
class Choices:
    decisions: tuple[Decision, ...] = ()

    def of(self, kind: type[D], species: str = "") -> list[D]:
        return [d for d in self.decisions if isinstance(d, kind) and d.species == species]

    def one(self, kind: type[D], species: str = "") -> D | None:
        return next(iter(self.of(kind, species)), None)


@dataclass(frozen=True)
class Stale:
    """A choice that is kept, and could not be followed."""

    decision: Decision
    why: str

    @property
    def flag(self) -> Flag:
        message = (
            f"The choice “{self.decision.text.removesuffix('.')}” was not followed: {self.why}. "
            "Change it or withdraw it under Review."
        )
        return Flag("stale_choice", "warning", message)


def stored_value(decision: Decision) -> dict[str, Any]:
    return {k: v for k, v in vars(decision).items() if k not in ("species", "note", "uuid")}


def load_choices(survey: Survey) -> Choices:
    return choices_by_survey([survey.pk])[survey.pk]


def choices_by_survey(keys: list[int]) -> dict[int, Choices]:
    decisions: dict[int, list[Decision]] = {key: [] for key in keys}
    rows = Choice.objects.filter(survey__in=keys)
    for key, kind, species, note, uuid, value in rows.values_list(
        "survey", "kind", "species__name", "note", "uuid", "value"
    ):
        decisions[key].append(KINDS[kind](species=species or "", note=note, uuid=uuid, **value))
    return {key: Choices(tuple(found)) for key, found in decisions.items()}
