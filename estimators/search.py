"""Searches by halving. SciPy's would serve, but take longer to import than a survey to estimate."""

import math
from collections.abc import Callable

# Past this no limit means anything, and a search that gets here has no answer.
CEILING = 10**30
_SECANT_STEPS = 12
# Populations larger than this are found to one part in this many, not to the fish.
_RESOLUTION = 10**8


def last_true(holds: Callable[[float], bool], low: float, high: float, halvings: int) -> float:
    """Just below the point between `low` and `high` at which `holds` turns false."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def first_true(holds: Callable[[int], bool], start: int) -> int:
    """The least n ≥ `start` that `holds`, which must stay true from there on; or `CEILING`."""
    if holds(start):
        return start
    low, stride = start, start // 8 + 1
    while not holds(low + stride):
        low += stride
        stride *= 2
        if low >= CEILING:
            return CEILING
    high = low + stride
    while high - low > 1:
        middle = (low + high) // 2
        if holds(middle):
            high = middle
        else:
            low = middle
    return high


def last_inside(excess: Callable[[int], float], inside: int, guess: float, bound: int) -> int:
    """Going from `inside` towards `bound`, the last n at which `excess` is not above zero.

    All three are positive. It is quickest when `excess` is near linear in ln n.
    """
    if inside == bound:
        return bound
    if bound > inside:
        outside = min(bound, max(inside + 1, round(guess)))
    else:
        outside = max(bound, min(inside - 1, round(guess)))
    within = excess(inside)
    while (beyond := excess(outside)) <= 0:
        if outside == bound:
            return bound
        further = outside + 2 * (outside - inside)
        inside, within = outside, beyond
        outside = min(bound, further) if bound > inside else max(bound, further)
    steps = 0
    while abs(outside - inside) > 1 + inside // _RESOLUTION:
        steps += 1
        if steps <= _SECANT_STEPS:
            share = within / (within - beyond)
            trial = inside + round(inside * math.expm1(share * math.log(outside / inside)))
            trial = min(max(trial, min(inside, outside) + 1), max(inside, outside) - 1)
        else:
            trial = (inside + outside) // 2
        value = excess(trial)
        # Anderson and Björck's scaling keeps the far end from holding the secant back.
        if value <= 0:
            beyond *= 1 - value / within if within < value else 0.5
            inside, within = trial, value
        else:
            within *= 1 - value / beyond if value < beyond else 0.5
            outside, beyond = trial, value
    return inside
