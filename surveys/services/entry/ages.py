"""Ages that come back from the laboratory, matched to a survey's fish by their sample numbers."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet, Sum

from estimators.text import plural
from surveys.models import MAX_AGE, Catch, Survey
from surveys.services.access import Actor
from surveys.services.entry.writer import rows_of
from surveys.services.history import editing

AGE_RULE = f"An age is a number of years, from 0 to {MAX_AGE}."


class AgeLine(NamedTuple):
    line: int
    sample: str
    # None for a sample that could not be read.
    age: float | None
    # Tells fish apart where each species' envelopes are numbered from 1.
    species: str = ""


class AgedCatch(NamedTuple):
    line: AgeLine
    catch: Catch


class SharedSample(NamedTuple):
    line: AgeLine
    catches: list[Catch]


@dataclass
class AgePlan:
    """What storing a list would do. Only `changes` are written."""

    changes: list[AgedCatch] = field(default_factory=list)
    unchanged: list[AgeLine] = field(default_factory=list)
    unread: list[AgeLine] = field(default_factory=list)
    no_fish: list[AgeLine] = field(default_factory=list)
    several_fish: list[SharedSample] = field(default_factory=list)
    # The survey's samples that have no age, and that the list does not name.
    waiting: list[str] = field(default_factory=list)

    @property
    def replacements(self) -> list[AgedCatch]:
        return [change for change in self.changes if change.catch.age is not None]

    @property
    def fingerprint(self) -> str:
        """Stands for the changes, so that only those that a person has seen are stored."""
        changes = [(str(catch.uuid), catch.age, line.age) for line, catch in self.changes]
        return hashlib.sha256(repr(changes).encode()).hexdigest()


def _sampled_rows(survey: Survey) -> QuerySet[Catch]:
    return rows_of(survey, "catch").filter(count__gt=0).exclude(sample="")


def count_samples(survey: Survey) -> dict[str, int]:
    """Return the number of fish that have a sample number, and of those that have an age too."""
    aged = Sum("count", filter=Q(age__isnull=False), default=0)
    return _sampled_rows(survey).aggregate(fish=Sum("count", default=0), aged=aged)


def plan_ages(survey: Survey, lines: Sequence[AgeLine]) -> AgePlan:
    """Raises `ValidationError` if the list gives one fish two ages."""
    by_number: dict[str, list[Catch]] = defaultdict(list)
    sampled = list(_sampled_rows(survey).select_related("lift__day").order_by("pk"))
    for catch in sampled:
        by_number[_spelled(catch.sample).lstrip("0")].append(catch)
    plan, conflicts = AgePlan(), []
    named: set[int] = set()
    first_lines: dict[int, AgeLine] = {}
    for line in lines:
        catches = _matching(line, by_number.get(_spelled(line.sample).lstrip("0"), []))
        named.update(catch.pk for catch in catches)
        if line.age is None:
            plan.unread.append(line)
        elif not catches:
            plan.no_fish.append(line)
        elif len(catches) > 1 or catches[0].count > 1:
            plan.several_fish.append(SharedSample(line, catches))
        elif (first := first_lines.setdefault(catches[0].pk, line)).age != line.age:
            conflicts.append(
                f"Line {line.line}: sample {line.sample} is aged {line.age:g} here, and "
                f"{first.age:g} on line {first.line}. Keep one of them."
            )
        elif first is line and catches[0].age == line.age:
            plan.unchanged.append(line)
        elif first is line:
            plan.changes.append(AgedCatch(line, catches[0]))
    if conflicts:
        raise ValidationError(conflicts)
    plan.waiting = [c.sample for c in sampled if c.age is None and c.pk not in named]
    return plan


def _spelled(text: str) -> str:
    return " ".join(text.split()).casefold()


def _matching(line: AgeLine, catches: list[Catch]) -> list[Catch]:
    """A spreadsheet drops the zeros of 007, so they count only where a number has them exactly."""
    if wanted := _spelled(line.species):
        catches = [catch for catch in catches if wanted in _species_names(catch)]
    return [c for c in catches if _spelled(c.sample) == _spelled(line.sample)] or catches


def _species_names(catch: Catch) -> list[str]:
    species = catch.stratum.species
    return [_spelled(name) for name in (species.name, species.code, species.scientific_name)]


def store_ages(*, user: Actor, survey: Survey, lines: Sequence[AgeLine], fingerprint: str) -> int:
    """Store the plan that has this fingerprint as one change, and return its number of fish."""
    with editing(user=user, survey=survey, summary="Entered ages") as recorder:
        plan = plan_ages(survey, lines)
        if plan.fingerprint != fingerprint:
            raise ValidationError(
                "The list or the fish have changed since you checked, so nothing is stored yet. "
                "Look it over, and store it again."
            )
        recorder.change.summary = (
            f"Entered {plural(len(plan.changes), 'age', 'ages')} by sample number"
        )
        for line, catch in plan.changes:
            recorder.update_checked(catch, age=line.age)
        return len(plan.changes)
