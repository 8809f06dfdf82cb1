"""The further days that a mark-recapture survey needs. docs/forecast.md has the model."""

from typing import NamedTuple

import numpy as np

from estimators.distributions import normal_multiplier
from surveys.models import Convention, Period
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.progress.board import GroupProgress
from surveys.services.progress.forecast.effort import Effort
from surveys.services.progress.forecast.waiting_time import (
    NORMAL,
    Array,
    Wait,
    gamma_draws,
    is_precise,
    waits_from_draws,
)

HORIZON = 30
# The swings of the days to come average out over a typical wait of this length.
TYPICAL_WAIT = 3
# Narrow limits are believed from this share of the recaptures that they should take.
CREDIBLE_SHARE = 0.8


class _Counts(NamedTuple):
    pairs: float  # ΣCM
    recaptured: float
    minimum: float
    at_large: float
    # Marked fish that can still add to the two-sample R.
    unseen: float
    toward_target: float
    toward_precision: float
    precise: bool


class _FishingPattern(NamedTuple):
    """How a species is being fished."""

    swing: float
    marking: float
    sized: float


def days_needed(
    report: SurveyEstimates, rows: list[GroupProgress], effort: Effort, precision: float
) -> list[tuple[Wait | None, Wait | None]]:
    """Return each group's waits for the target and for the precision; None if too early to say."""
    data = report.data
    two_sample = _by_two_samples(report)
    enough = (normal_multiplier(data.level) / precision) ** 2
    counts = [_counts(report, row, precision) for row in rows]
    pairs, recaptured, minimum, at_large, unseen, have, have_for_precision, precise = np.array(
        counts, dtype=float
    ).T[:, :, None]
    swing, marking, sized = np.array(_fishing_patterns(report, rows, effort)).T[:, :, None]

    size = np.maximum(pairs / gamma_draws(recaptured + 0.5, NORMAL[0]), np.maximum(minimum, 1))
    caught = np.maximum(effort.caught.sum(axis=1, keepdims=True), 1)
    spread = np.sqrt(1 / caught + np.log1p(swing * (1 / effort.days + 1 / TYPICAL_WAIT)))
    catch = effort.daily_catch[:, None] * np.exp(spread * NORMAL[1] - spread**2 / 2)
    p = np.clip(catch / size, 1e-9, 0.95)
    # Without second marks, a fish counts each time that it is caught.
    once = bool(report.estimator.period.second_marks)

    def waits(missing: Array, from_two_samples: bool) -> list[Wait]:
        needed = gamma_draws(np.maximum(missing, 1), NORMAL[2]) / sized
        if from_two_samples:
            days = _days_of_second_sample(needed, missing, p, unseen, once)
        else:
            days = _days_of_census(needed, p, size, at_large, marking)
        whole = np.clip(np.ceil(days), 1, HORIZON + 1).astype(np.int64)
        return waits_from_draws(np.where(missing > 0, whole, 0), HORIZON)

    # Limits narrow as the marked share grows, except the manual's Poisson limits.
    wanted = enough * np.maximum(1 - at_large / size, 0.05)
    if two_sample and data.convention == Convention.MANUAL:
        wanted = np.full_like(size, enough)
    elif two_sample:
        wanted = 1 / (1 / wanted + 1 / np.maximum(unseen + once * have_for_precision, 1))
    missing = np.maximum(np.ceil(wanted) - have_for_precision, 1) * (1 - precise)
    targets = waits(data.recapture_target - have, data.traits.counts_second_sample_only)
    return [
        (target, fine) if count.pairs else (None, None)
        for count, target, fine in zip(counts, targets, waits(missing, two_sample), strict=True)
    ]


def _days_of_census(needed: Array, p: Array, size: Array, marked: Array, marking: Array) -> Array:
    """When the expected recaptures reach `needed`, while a share of the unmarked gets marks."""
    rate = np.maximum(p * marking, 1e-9)
    log_stays = np.log1p(-rate)
    too_few = np.zeros_like(p)
    for step in (16, 8, 4, 2, 1):
        days = too_few + step
        expected = p * (size * days + (size - marked) * np.expm1(days * log_stays) / rate)
        too_few = np.where(expected < needed, days, too_few)
    return too_few + 1


def _days_of_second_sample(
    needed: Array, missing: Array, p: Array, unseen: Array, once: bool
) -> Array:
    if not once:
        return needed / (p * np.maximum(unseen, 1e-9))
    # The fish still unseen dwindle; this is their mean number over the wait.
    left = np.maximum(unseen - missing + 0.5, 0.5)
    mean = np.maximum(missing, 1) / np.log1p(np.maximum(missing, 1) / left)
    return np.where(missing > unseen, np.inf, needed / (mean * -np.log1p(-p)))


def _by_two_samples(report: SurveyEstimates) -> bool:
    """Whether more fishing adds to a two-sample estimate."""
    traits, period = report.data.traits, report.census.occasions[-1].period
    return traits.counts_second_sample_only or (
        traits.marks_then_recaptures and period == Period.RECAPTURE
    )


def precision_reached(report: SurveyEstimates, row: GroupProgress, precision: float) -> bool:
    return _counts(report, row, precision).precise


def _counts(report: SurveyEstimates, row: GroupProgress, precision: float) -> _Counts:
    enough = (normal_multiplier(report.data.level) / precision) ** 2
    ledger, period = row.ledger, report.estimator.period
    toward_precision, unseen = row.recaptures, ledger.at_large
    if _by_two_samples(report):
        own = report.sized.ledger([row.group]) if row.apportioned else ledger
        sized = period.samples(own)
        toward_precision = sized.recaptured if sized else 0
        # An apportioned fish is as much at large, or used up, as a measured one.
        if samples := period.samples(ledger) if row.apportioned else sized:
            unseen = max(samples.marked - samples.recaptured * bool(period.second_marks), 0)
    precise = toward_precision >= enough
    if len(row.stratum.groups) == 1 and not row.apportioned:
        # Schumacher-Eschmeyer's limits are narrow whenever a few days happen to agree.
        result = row.stratum.result
        unseen_share = 1 - result.minimum / result.estimate if result.estimate else 1
        credible = row.recaptures >= CREDIBLE_SHARE * enough * unseen_share
        precise = row.met and credible and is_precise(result, precision)
    return _Counts(
        sum(entry.marked * entry.haul.caught for entry in ledger.entries),
        ledger.total.recaptured,
        max(ledger.minimum, ledger.at_large),
        ledger.at_large,
        unseen,
        row.recaptures,
        toward_precision,
        precise,
    )


def _fishing_patterns(
    report: SurveyEstimates, rows: list[GroupProgress], effort: Effort
) -> list[_FishingPattern]:
    indices: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        indices.setdefault(row.group.species, []).append(index)
    habits = {}
    for species, own in indices.items():
        catches = np.sum([[e.haul.caught for e in rows[i].ledger.entries] for i in own], axis=0)
        sized, guessed = (
            sum(rows[i].recaptures for i in own),
            sum(rows[i].apportioned for i in own),
        )
        habits[species] = effort.swing(own, catches), (sized + 0.5) / (sized + guessed + 0.5)
    giving = bool(report.census.marks_given[report.census.occasions[-1]])
    return [
        _FishingPattern(swing, _marked_share(row.ledger) if giving else 0, sized_share)
        for row in rows
        for swing, sized_share in [habits[row.group.species]]
    ]


def _marked_share(ledger: Ledger) -> float:
    """The share of its unmarked fish that got a mark, on the last day that had any."""
    hauls = (entry.haul for entry in reversed(ledger.entries))
    return next((haul.newly_marked / haul.unmarked for haul in hauls if haul.unmarked), 0)
