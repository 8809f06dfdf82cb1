"""Limits for a removal: the likeliest values of N that together hold `level` of its posterior.

The likelihood is Carle and Strub's, with p integrated out under a uniform prior, and the prior on
N is 1/N. Equal tails would spend half of the allowed error below the catch, where N cannot be,
and come out up to twice as wide.

The first few values of N are summed one by one. The rest, which may run to billions, are integrated
over the logarithm of the number of fish missed, in strides that follow the density.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise

from estimators.distributions import log_falling
from estimators.outcome import Limits
from estimators.removal.passes import Passes

_SUMMED = 16
_NEGLIGIBLE_DROP = 12.0  # how far the log-density falls before the rest is left out
_MOST_STRIDES = 400
_HALVINGS = 17

Curve = Callable[[float], float]
# The log-likelihood, the fish missed, and the posterior mass up to there.
Knot = tuple[float, float, float]


def posterior_limits(passes: Passes, level: float, *, taken_before: int = 0) -> Limits:
    """The limits, in whole fish. `taken_before` fish were removed ahead of these passes."""
    _, k, t, x = passes
    seen = t + taken_before

    def log_likelihood(missed: float) -> float:
        n = t + missed
        return log_falling(n, t) - log_falling(k * n - x + 1, t + 1)

    knots = _tabulate_posterior(log_likelihood, seen)
    summit = knots.index(max(knots))
    whole_mass = knots[-1][2] * (1 + math.exp(-_NEGLIGIBLE_DROP))
    rising = knots[: summit + 1]
    # The long tail follows a power law, so it is interpolated in logarithms.
    falling = [
        (height, math.log1p(missed), math.log(whole_mass - mass))
        for height, missed, mass in reversed(knots[summit:])
    ]
    high = knots[summit][0]
    low = high - _NEGLIGIBLE_DROP
    for _ in range(_HALVINGS):
        cut = (low + high) / 2
        (fewest, below), (log_most, log_above) = (
            _find_crossing(rising, cut),
            _find_crossing(falling, cut),
        )
        if below + math.exp(log_above) < (1 - level) * whole_mass:
            low = cut
        else:
            high = cut
    most = math.expm1(log_most)
    # The slack keeps a limit that falls on a whole number from being rounded off it.
    lower = math.ceil(fewest - 1e-3)
    # While a fish may have been missed, the catch itself is never given as certain.
    return Limits("posterior", seen + lower, seen + max(1, lower, math.floor(most + 1e-3)))


def _find_crossing(knots: list[Knot], cut: float) -> tuple[float, float]:
    """The other two coordinates where a rising run of knots reaches the height `cut`."""
    index = min(bisect_left(knots, (cut,)), len(knots) - 1)
    height, missed, mass = knots[index]
    if index == 0 or height <= cut:
        return missed, mass
    height_before, missed_before, mass_before = knots[index - 1]
    back = (height - cut) / (height - height_before)
    return missed - back * (missed - missed_before), mass - back * (mass - mass_before)


def _tabulate_posterior(log_likelihood: Curve, seen: int) -> list[Knot]:
    """The posterior from no fish missed to where nothing of it is left."""

    def log_density(u: float) -> float:
        missed = math.exp(u)
        return log_likelihood(missed) - math.log1p(seen / missed)

    edge = math.log(_SUMMED - 0.5)
    summit, stride = _find_peak(log_density, edge)
    start = (summit, log_density(summit))
    head = [log_likelihood(missed) for missed in range(_SUMMED)]
    top = max(start[1], max(head) - math.log(seen))
    knots: list[Knot] = []
    mass = 0.0
    for whole, height in enumerate(head):
        weight = math.exp(height - top) / (seen + whole)
        # A value counts as inside the limits when at least half of its mass is needed.
        knots.append((height, whole, mass + weight / 2 if whole else 0.0))
        mass += weight
    nodes = [
        *reversed(_walk_from_peak(log_density, start, -stride, edge, top)),
        start,
        *_walk_from_peak(log_density, start, stride, edge, top),
    ]
    for (a, at_a), (b, at_b) in pairwise(nodes):
        middle = (a + b) / 2
        at_middle = log_density(middle)
        # Each half is exponential but for a bow, which adds this share to its area.
        width = (middle - a) * math.exp((at_middle - (at_a + at_b) / 2) / 6)
        for u, before, at_u in ((middle, at_a, at_middle), (b, at_middle, at_b)):
            fall = abs(at_u - before) or 1e-12
            mass -= width * math.exp(max(before, at_u) - top) * math.expm1(-fall) / fall
            missed = math.exp(u)
            knots.append((at_u + math.log1p(seen / missed), missed, mass))
    return knots


def _find_peak(curve: Curve, edge: float) -> tuple[float, float]:
    """A point near the top of a one-humped curve on [edge, ∞), and a stride fit for it."""
    middle, stride = edge, 1.0
    height = curve(middle)
    while stride > 1e-7:
        ahead = curve(middle + stride)
        if ahead > height:
            middle, height = middle + stride, ahead
            continue
        behind = curve(middle - stride) if middle - stride >= edge else None
        if behind is not None and behind > height:
            middle, height = middle - stride, behind
        elif height - min(ahead, height if behind is None else behind) < 0.3:
            break
        else:
            stride /= 2
    return middle, stride


def _walk_from_peak(
    curve: Curve, start: tuple[float, float], stride: float, edge: float, top: float
) -> list[tuple[float, float]]:
    """Points from the peak outwards, until the curve is negligible or the edge is reached."""
    nodes: list[tuple[float, float]] = []
    u, height = start
    while (
        height > top - _NEGLIGIBLE_DROP and len(nodes) < _MOST_STRIDES and (stride > 0 or u > edge)
    ):
        u = max(edge, u + stride)
        before, height = height, curve(u)
        nodes.append((u, height))
        wanted = 0.4 + 0.2 * (top - height)
        stride *= min(1.5, max(0.5, wanted / (abs(before - height) or wanted)))
    return nodes
