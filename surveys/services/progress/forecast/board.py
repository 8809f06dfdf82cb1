"""The progress board with its forecast, for the page and as plain data."""

from dataclasses import dataclass, field
from typing import Any

from surveys.models import Convention
from surveys.services.analysis.designs import estimator_under
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.progress.board import GroupProgress, SpeciesProgress, build_progress
from surveys.services.progress.forecast.effort import Effort
from surveys.services.progress.forecast.passes import passes_needed
from surveys.services.progress.forecast.recaptures import days_needed
from surveys.services.progress.forecast.sentences import (
    MORE_EFFORT,
    brief_text,
    count_text,
    goal_sentence,
    verdict_text,
    wait_text,
)
from surveys.services.progress.forecast.waiting_time import Wait
from surveys.services.survey_data.designs import Traits
from surveys.services.survey_data.formatting import estimate_text, percent
from surveys.services.survey_data.size_groups import plain_number

PRECISIONS = (0.1, 0.25, 0.5)
DEFAULT_PRECISION = 0.25


def _why_no_forecast(traits: Traits) -> str:
    if traits.is_open:
        return "fish die and arrive between occasions, so past catches do not foretell recaptures"
    if traits.is_migration:
        return "recaptures depend on the timing of the run, so mark and recover until it is over"
    return (
        "fish on until the catch per effort has clearly fallen, which takes "
        "about a third of the stock"
    )


@dataclass
class GroupForecast:
    progress: GroupProgress
    best_gear: str
    # None where there is nothing to go on yet. A removal has no target.
    target: Wait | None = None
    precision: Wait | None = None
    next_catch: tuple[int, int, int] | None = None
    # The wait for the target, short enough for a table.
    brief: str = ""
    # Each is a heading and its answer.
    lines: list[tuple[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Summary:
    verdict: str = ""
    reason: str = ""
    precision: str = ""

    @property
    def headline(self) -> str:
        return f"{self.verdict}: {self.reason}." if self.verdict else ""


@dataclass(frozen=True)
class SpeciesForecast:
    progress: SpeciesProgress
    groups: list[GroupForecast]
    summary: Summary


@dataclass(frozen=True)
class Board:
    species: list[SpeciesForecast]
    summary: Summary
    precision: float
    # What the forecast takes for granted.
    basis: str = ""


def build_board(report: SurveyEstimates, precision: float = DEFAULT_PRECISION) -> Board:
    if not 0 < precision < 1:
        raise ValueError("The precision is a share of the estimate, between 0 and 1.")
    progress = build_progress(report)
    rows = [row for species in progress for row in species.groups]
    if not rows or not report.census.occasions:
        bare = [[GroupForecast(row, "") for row in species.groups] for species in progress]
        species = [SpeciesForecast(*pair, Summary()) for pair in zip(progress, bare, strict=True)]
        return Board(species, Summary(), precision)
    forecaster = _Forecaster(report, rows, precision)
    groups = iter(forecaster.groups)
    species = []
    for entry in progress:
        own = [next(groups) for _ in entry.groups]
        species.append(SpeciesForecast(entry, own, forecaster.summary(own)))
    return Board(species, forecaster.summary(forecaster.groups), precision, forecaster.basis)


class _Forecaster:
    def __init__(
        self, report: SurveyEstimates, rows: list[GroupProgress], precision: float
    ) -> None:
        self.report, self.traits = report, report.data.traits
        last = report.census.occasions[-1]
        self.unit = "pass" if last.pass_number or self.traits.has_passes else "day"
        self.target = count_text(report.data.recapture_target, "recapture")
        self.goal = f"±{percent(precision)}"
        self.basis = ""
        effort = Effort(report.census, [row.group for row in rows])
        self.groups = [GroupForecast(*pair) for pair in zip(rows, effort.best_gear(), strict=True)]
        if self.traits.has_passes:
            self._forecast_passes(precision)
        elif self.traits.has_running_estimate:
            self._forecast_days(days_needed(report, rows, effort, precision))
        for group in self.groups:
            if group.best_gear:
                group.lines.append(("Best gear", group.best_gear))

    def _forecast_days(self, waits: list[tuple[Wait | None, Wait | None]]) -> None:
        census = self.report.census
        for group, (target, fine) in zip(self.groups, waits, strict=True):
            group.target, group.precision = target, fine
            group.brief = brief_text(target, self.unit) if target else ""
            group.lines.append((self.target, wait_text(target, self.unit)))
            group.lines.append((self.goal, wait_text(fine, self.unit)))
        if self.traits.counts_second_sample_only and not self.report.estimator.period.occasions:
            marking = "if marking stops now and the recapture period begins"
        elif census.marks_given[census.occasions[-1]]:
            marking = "with marking going on"
        else:
            marking = "with no more fish marked"
        self.basis = f"At the effort of the latest days, {marking}."

    def _forecast_passes(self, precision: float) -> None:
        if len(self.report.census.occasions) < 2 or self.report.estimator.pass_problem:
            return
        leaders = [group for group in self.groups if group.progress.leads_stratum]
        strata = [group.progress.stratum for group in leaders]
        manual = self.report.data.convention == Convention.MANUAL
        judge = estimator_under(Convention.MODERN, self.report.census) if manual else None
        outlooks = passes_needed(strata, self.report.data.level, precision, judge)
        by_leader = {s.groups[0]: outlook for s, outlook in zip(strata, outlooks, strict=True)}
        for group in self.groups:
            stratum = group.progress.stratum
            group.precision, group.next_catch = by_leader[stratum.groups[0]]
            low, likely, high = group.next_catch
            pooled = f", {stratum.label} pooled" if len(stratum.groups) > 1 else ""
            group.lines += [
                (self.goal + pooled, wait_text(group.precision, self.unit)),
                ("Next pass" + pooled, f"about {likely:,} fish ({low:,} to {high:,})"),
            ]
        self.basis = "With the same effort in every pass."
        if manual:
            self.basis += " Judged by the modern limits too, since the manual's are too narrow."

    def summary(self, groups: list[GroupForecast]) -> Summary:
        if not groups or not self.traits.gives_estimate:
            return Summary()
        if not self.traits.has_running_estimate:
            return Summary("No forecast for this design", _why_no_forecast(self.traits))
        if self.traits.has_passes:
            return self._removal_summary(groups)
        targets = [group.target for group in groups]
        fine = goal_sentence([group.precision for group in groups], self.goal, self.unit)
        advice, reason = (
            verdict_text(targets, self.unit),
            goal_sentence(targets, self.target, self.unit),
        )
        short = [group.progress for group in groups if not group.progress.met]
        if unsized := sum(row.apportioned for row in short):
            reason += f"; that leaves out {count_text(unsized, 'recapture')} without a size"
            enough = self.report.estimator.has_enough
            if advice == MORE_EFFORT and all(
                row.stratum.result.estimate and enough(row.stratum.ledger) for row in short
            ):
                advice = "Enough for a pooled estimate"
        return Summary(advice, reason, f"{fine[0].upper()}{fine[1:]}." if any(targets) else "")

    def _removal_summary(self, groups: list[GroupForecast]) -> Summary:
        if self.report.estimator.pass_problem:
            return Summary("No forecast", "the passes cannot be put in order")
        if len(self.report.census.occasions) < 2:
            return Summary("Make another pass", "a removal needs at least two")
        waits = [group.precision for group in groups if group.progress.leads_stratum]
        reason = goal_sentence(waits, self.goal, self.unit, "stratum")
        return Summary(verdict_text(waits, self.unit, removal=True), reason)


def board_as_dict(report: SurveyEstimates, precision: float = DEFAULT_PRECISION) -> dict[str, Any]:
    """The board as JSON data, already worded, for the page that works offline."""
    board = build_board(report, precision)
    return {
        "precision": precision,
        "headline": board.summary.headline,
        "precision_headline": board.summary.precision,
        "basis": board.basis,
        "species": [
            {
                "species": species.progress.species.name,
                "estimate": estimate_text(species.progress.species.total),
                "headline": species.summary.headline,
                "precision_headline": species.summary.precision,
                "groups": [_group_as_dict(group) for group in species.groups],
            }
            for species in board.species
        ],
    }


def _group_as_dict(forecast: GroupForecast) -> dict[str, Any]:
    row = forecast.progress
    return {
        "size": None if row.group.size is None else plain_number(row.group.size),
        "sex": row.group.sex,
        "label": row.label,
        "marked": row.ledger.at_large,
        "recaptures": row.recaptures,
        "met": row.met,
        "estimate": estimate_text(row.stratum.result),
        "pooled": row.stratum.label if len(row.stratum.groups) > 1 else None,
        "forecast": [f"{heading}: {answer}." for heading, answer in forecast.lines],
    }
