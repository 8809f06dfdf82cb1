"""Total mortality, Z, from the catch of consecutive ages."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from estimators.distributions import normal_multiplier, t_multiplier
from estimators.size_model.curve import Array
from estimators.stock.means import Interval

FEWEST_AGES = 3
# A missing age ends the run, unless more than this share of the fish are older still.
MOST_BEYOND_A_GAP = 0.1


class ChapmanRobson(NamedTuple):
    survival: float
    survival_se: float
    # Z as −ln S; corrected for bias; and with an SE that allows for uneven year classes too.
    original: Interval
    hoenig: Interval
    smith: Interval


class CatchCurve(NamedTuple):
    z: Interval
    # The line's ln(catch) at the first age.
    height: float


def choose_ages(catches: Mapping[int, float]) -> range:
    """Return the ages from the most caught one to the last before the catch gives out."""
    first = last = max(sorted(catches), key=lambda age: round(catches[age], 9))
    allowed = MOST_BEYOND_A_GAP * sum(n for age, n in catches.items() if age >= first)
    while last + 1 in catches or sum(n for age, n in catches.items() if age > last) > allowed:
        last += 1
    return range(first, last + 1)


def fit_chapman_robson(catches: Sequence[float], level: float) -> ChapmanRobson | None:
    """Return None if the fish are too few to show a decline."""
    catch, years = np.array(catches, float), np.arange(len(catches))
    n, total = float(catch.sum()), float(catch @ years)
    if n <= 2 or total <= 1:
        return None
    survival = total / (n + total - 1)
    survival_se = math.sqrt(max(survival * (survival - (total - 1) / (n + total - 2)), 0))
    rate = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    if rate <= 0:
        return None
    se = -math.expm1(-rate) / math.sqrt(n * math.exp(-rate))
    expected = np.maximum(catch[0] * survival**years, 1e-100)
    dispersion = float(((catch - expected) ** 2 / expected).sum()) / (len(catch) - 1)
    z = normal_multiplier(level)
    return ChapmanRobson(
        survival,
        survival_se,
        original=Interval.around(-math.log(survival), survival_se / survival, z),
        hoenig=Interval.around(rate, se, z),
        smith=Interval.around(rate, se * math.sqrt(dispersion), z),
    )


def fit_catch_curve(catches: Sequence[float], level: float, *, weighted: bool) -> CatchCurve | None:
    """Return the line of ln(catch) on age, or None if under three ages have a say in it."""
    years = np.flatnonzero(catches).astype(float)
    logs = np.log([catch for catch in catches if catch])
    curve = _fit_line(years, logs, np.ones(len(years)), level)
    if curve and weighted:
        return _fit_line(years, logs, np.maximum(curve.height - curve.z.estimate * years, 0), level)
    return curve


def _fit_line(x: Array, y: Array, weights: Array, level: float) -> CatchCurve | None:
    ages = int((weights > 1e-9).sum())
    if ages < FEWEST_AGES:
        return None
    centre, mean = np.average(x, weights=weights), np.average(y, weights=weights)
    spread = float(weights @ (x - centre) ** 2)
    rate = -float(weights @ ((x - centre) * (y - mean))) / spread
    squares = float(weights @ (y - mean + rate * (x - centre)) ** 2)
    se = math.sqrt(squares / (ages - 2) / spread)
    reach = t_multiplier(level, ages - 2) * se
    return CatchCurve(Interval(rate, se, rate - reach, rate + reach), float(mean + rate * centre))
