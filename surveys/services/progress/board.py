"""The progress board: the verdicts, and under each species the counts of its size groups."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from surveys.services.analysis.bycatch import count_catch
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates, stratum_label
from surveys.services.progress.best_gear import find_best_gear
from surveys.services.progress.verdict.counts import SpeciesCounts, count_species
from surveys.services.progress.verdict.rule import GOAL, Rule, Verdict, judge_survey
from surveys.services.progress.verdict.waits import Forecast, forecast_species
from surveys.services.survey_data.choices import OccasionChoice
from surveys.services.survey_data.formatting import estimate_text
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.survey_data.types import Group

DEFAULT_PRECISION = GOAL / 100


@dataclass(frozen=True)
class GroupProgress:
    group: Group
    label: str
    ledger: Ledger
    # Those known to be of this size, and further ones that were apportioned to it.
    recaptures: int
    apportioned: int
    stratum: StratumEstimates
    best_gear: str
    # Whether the group could be estimated alone. Only programs are told, as they always were.
    stands_alone: Callable[[], bool]

    @property
    def leads_stratum(self) -> bool:
        return self.group == self.stratum.groups[0]

    @property
    def pass_catches(self) -> list[int]:
        return [entry.haul.unmarked for entry in self.ledger.entries]


@dataclass(frozen=True)
class SpeciesProgress:
    species: SpeciesEstimates
    # Only those with fish.
    groups: list[GroupProgress]
    counts: SpeciesCounts
    rule: Rule

    @cached_property
    def verdict(self) -> Verdict:
        return self.rule.judge_species(self.counts)

    @cached_property
    def forecast(self) -> Forecast:
        return forecast_species(self.rule, self.counts, self.verdict)

    @property
    def names_best_gear(self) -> bool:
        return any(row.best_gear for row in self.groups)

    def forecast_lines(self, row: GroupProgress) -> list[str]:
        lines = self.forecast.text, row.best_gear and f"Best gear: {row.best_gear}."
        return [line for line in lines if line]


@dataclass(frozen=True)
class Board:
    # The target species.
    species: list[SpeciesProgress]
    # The number caught of each other species.
    bycatch: dict[str, int]
    rule: Rule

    @cached_property
    def verdict(self) -> Verdict:
        return judge_survey({s.species.name: s.verdict for s in self.species if s.counts.caught})

    @property
    def precision_headline(self) -> str:
        """The forecasts of the species that have one."""
        caught = [entry for entry in self.species if entry.counts.caught]
        if len(caught) == 1:
            return caught[0].forecast.text
        return " ".join(f"{s.species.name}: {s.forecast.text}" for s in caught if s.forecast.text)

    @property
    def basis(self) -> str:
        if not self.rule.traits.has_running_estimate:
            return ""
        pace = "the same effort in every pass" if self.rule.traits.has_passes else "the latest pace"
        return f"The aim is each species' total within ±{self.rule.goal}%, at {pace}."


def build_board(report: SurveyEstimates, precision: float = DEFAULT_PRECISION) -> Board:
    if not 0 < precision < 1:
        raise ValueError("The precision is a share of the estimate, between 0 and 1.")
    rule = Rule(report.data, round(precision * 100))
    best_gear = find_best_gear(report.census)
    sized = type(report.estimator)(report.sized) if report.apportioning.counts else None
    species = []
    for entry in report.species:
        rows = []
        stratum_of = {group: stratum for stratum in entry.strata for group in stratum.groups}
        for group in filter(report.census.has_fish, report.census.species[entry.name]):
            ledger = report.census.ledger([group])
            own = recaptures = report.estimator.recaptures(ledger)
            stratum, alone = stratum_of[group], partial(report.estimator.has_enough, ledger)
            if sized and entry.name in report.apportioning.counts and rule.traits.uses_marks:
                own = sized.recaptures(report.sized.ledger([group]))
                alone = partial(sized.has_enough, report.sized.ledger([group]))
            if not report.estimator.by_size:
                alone = partial(_has_usable_estimate, report, stratum)
            label, gear = stratum_label([group], report.data), best_gear.get(group, "")
            rows.append(
                GroupProgress(group, label, ledger, own, recaptures - own, stratum, gear, alone)
            )
        species.append(SpeciesProgress(entry, rows, count_species(report, entry.name), rule))
    bycatch = count_catch(report.source, sorted(report.source.bycatch, key=str.casefold))
    return Board(species, {catch.species: catch.caught for catch in bycatch}, rule)


def _has_usable_estimate(report: SurveyEstimates, stratum: StratumEstimates) -> bool:
    return stratum.result.estimate is not None and report.estimator.has_enough(stratum.ledger)


def headlines_as_dict(judged: Board | SpeciesProgress) -> dict[str, Any]:
    ahead = judged.precision_headline if isinstance(judged, Board) else judged.forecast.text
    verdict = judged.verdict
    return {"verdict": verdict.as_dict(), "headline": verdict.headline, "precision_headline": ahead}


def board_as_dict(report: SurveyEstimates) -> dict[str, Any]:
    """The board as JSON data, already worded, for the page that works offline."""
    board, census = build_board(report), report.census
    occasions = report.data.choices.one(OccasionChoice)
    return {
        "precision": DEFAULT_PRECISION,
        **headlines_as_dict(board),
        "basis": board.basis,
        # The biologist's choices, which the device follows when it counts for itself.
        "choices": {
            "set_aside": [str(lift.uuid) for each in census.timeline for lift in each.aside],
            "gear": census.selection.gear,
            "occasions": occasions.rule if occasions else "",
        },
        "species": [
            {
                "species": entry.species.name,
                "estimate": estimate_text(entry.species.total),
                **headlines_as_dict(entry),
                "groups": [_group_as_dict(entry, row) for row in entry.groups],
            }
            for entry in board.species
        ],
    }


def _group_as_dict(entry: SpeciesProgress, row: GroupProgress) -> dict[str, Any]:
    return {
        "size": None if row.group.size is None else plain_number(row.group.size),
        "sex": row.group.sex,
        "label": row.label,
        "marked": row.ledger.at_large,
        "recaptures": row.recaptures,
        "met": row.stands_alone(),
        "estimate": estimate_text(row.stratum.result),
        "pooled": row.stratum.label if len(row.stratum.groups) > 1 else None,
        "best_gear": row.best_gear or None,
        "forecast": entry.forecast_lines(row),
    }
