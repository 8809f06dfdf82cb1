"""How precise a species' total is now, and would be after each further day or pass.

A margin is half the width of 95% limits, in whole percent of the estimate. `luck` is in standard
deviations, and is 0 for the likeliest course.
"""

import math
from collections.abc import Iterator
from itertools import count
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from surveys.models import Period
from surveys.services.progress.verdict.counts import Sample, SpeciesCounts

Z = 1.96
UNBOUNDED = 999
RECENT_DAYS = 3
# The squared CV of the coming days' catch, which only the range of a wait allows for.
CATCH_SWING = 0.1
_CHANCES = (np.arange(400) + 0.5) / 400


class Standing(NamedTuple):
    margin: int
    # A removal asks for none, and so never lacks any.
    recaptures: float = math.inf


def _whole_percent(share: float) -> int:
    return min(math.floor(100 * share + 0.5), UNBOUNDED)


def recapture_margin(recaptures: float, caught: float, manual: bool) -> int:
    """Limits narrow as the marked share of the catch grows, except the manual's Poisson limits."""
    if recaptures < 1:
        return UNBOUNDED
    unmarked_share = 1 if manual else 1 - recaptures / (max(caught, recaptures) + 2)
    return _whole_percent(math.sinh(Z * math.sqrt(unmarked_share / recaptures)))


def _pace(counts: SpeciesCounts, luck: float) -> tuple[float, float, float]:
    """Return the population, a day's catch, and the share of unmarked fish that get a mark."""
    samples = counts.samples
    recaptured = sum(sample.recaptured for sample in samples) + 0.5
    size = sum(sample.marked * sample.caught for sample in samples) / recaptured
    size *= math.exp(-luck * math.sqrt(1 / recaptured + CATCH_SWING))
    size = max(size, counts.at_large, *(sample.marked + sample.unmarked for sample in samples), 1)
    # The last day may be only partly entered, so it cannot lower the pace.
    recent = samples[-RECENT_DAYS:], samples[-RECENT_DAYS - 1 : -1]
    catch = max(fmean(sample.caught for sample in days) for days in recent if days)
    marking = next((s.newly_marked / s.unmarked for s in reversed(samples) if s.unmarked), 0)
    return size, catch, marking


def project_census(counts: SpeciesCounts, manual: bool, luck: float = 0) -> Iterator[Standing]:
    """Every day's recaptures count, and marking goes on as it last did."""
    size, catch, marking = _pace(counts, luck)
    marked: float = counts.at_large
    recaptures: float = sum(sample.recaptured for sample in counts.samples)
    caught: float = sum(sample.caught for sample in counts.samples if sample.marked)
    while True:
        yield Standing(recapture_margin(recaptures, caught, manual), recaptures)
        recaptures += catch * marked / size
        caught += catch
        marked += marking * catch * (1 - marked / size)


def project_recapture_run(
    counts: SpeciesCounts, manual: bool, luck: float = 0
) -> Iterator[Standing]:
    """Only the fish of the marking period count, and each of them once."""
    size, catch, _ = _pace(counts, luck)
    run = [sample for sample in counts.samples if sample.period == Period.RECAPTURE]
    recaptures: float = counts.second_recaptured
    caught = sum(sample.unmarked for sample in run) + recaptures
    while True:
        yield Standing(recapture_margin(recaptures, caught, manual), recaptures)
        recaptures += catch * max(run[0].marked - recaptures, 0) / size
        caught += catch * max(size - caught, 0) / size


def project_marking(counts: SpeciesCounts, manual: bool, luck: float = 0) -> Iterator[Standing]:
    """What a recapture run would give, if it caught as many fish as were marked."""
    size, catch, marking = _pace(counts, luck)
    marked: float = counts.at_large
    while True:
        recaptures = marked * marked / size
        yield Standing(recapture_margin(recaptures, marked, manual), recaptures)
        marked += marking * catch * (1 - marked / size)


def _capture_chances(catches: list[float], *shares: float) -> list[float]:
    """Return quantiles of a pass's chance of capture, under the priors of the modern limits."""
    escapes = sum(index * catch for index, catch in enumerate(catches))
    log = sum(catches) * np.log(_CHANCES / (1 - (1 - _CHANCES) ** len(catches)))
    log += escapes * np.log1p(-_CHANCES)
    mass = np.exp(log - log.max()).cumsum()
    return [float(_CHANCES[mass.searchsorted(share * mass[-1])]) for share in shares]


def _fish_left(catches: list[float], chance: float) -> float:
    missed = (1 - chance) ** len(catches)
    return sum(catches) * missed / (1 - missed)


def _removal_margin(catches: list[float]) -> int:
    chances = _capture_chances(catches, 0.025, 0.5, 0.975)
    most, left, fewest = (_fish_left(catches, chance) for chance in chances)
    size = sum(catches) + left
    # The fish left would vary even if the chance of capture were known.
    scatter = Z * math.sqrt(left * size / sum(catches))
    return _whole_percent(math.hypot((most - fewest) / 2, scatter) / size)


def expect_catches(counts: SpeciesCounts, luck: float = 0) -> Iterator[float]:
    """Yield what each further pass would catch."""
    catches = [float(sample.unmarked) for sample in counts.samples]
    [chance] = _capture_chances(catches, NormalDist().cdf(luck))
    left = _fish_left(catches, chance)
    return (left * chance * (1 - chance) ** further for further in count())


def project_removal(counts: SpeciesCounts, luck: float = 0) -> Iterator[Standing]:
    catches = [float(sample.unmarked) for sample in counts.samples]
    for catch in expect_catches(counts, luck):
        yield Standing(_removal_margin(catches))
        catches.append(catch)


def leslie_margin(samples: list[Sample]) -> int:
    """Fieller's limits for where the line of catch per effort on earlier catch reaches zero."""
    points, taken = [], 0
    for sample in samples:
        if sample.effort:
            points.append((taken, sample.gear_catch / sample.effort))
        taken += sample.unmarked
    freedom = len(points) - 2
    if freedom < 2:
        return UNBOUNDED
    mean_x, mean_y = (fmean(values) for values in zip(*points, strict=True))
    sxx = sum((x - mean_x) ** 2 for x, _ in points)
    fall = -sum((x - mean_x) * (y - mean_y) for x, y in points) / sxx if sxx else 0
    if fall <= 0:
        return UNBOUNDED
    variance = sum((y - mean_y + fall * (x - mean_x)) ** 2 for x, y in points) / freedom
    # Within 3% of Student's t, which a device has no library for.
    t = Z + 2.4 / freedom + 4.6 / freedom**2
    noise, beyond = t * t * variance / fall**2, mean_y / fall
    firmness = 1 - noise / sxx
    if firmness <= 0:
        return UNBOUNDED
    half_width = math.sqrt(noise * (firmness / len(points) + beyond**2 / sxx)) / firmness
    return _whole_percent(half_width / (mean_x + beyond))
