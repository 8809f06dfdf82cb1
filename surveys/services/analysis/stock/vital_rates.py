"""Mortality and growth, where a species' ages bear them. Otherwise each gives the reason."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.distributions import normal_multiplier
from estimators.stock import growth, mortality
from estimators.stock.means import Interval
from surveys.services.analysis.stock.ages import SpeciesAges

FEWEST_AGED_FISH = 20
# Of the fish that mortality rests on, the share that may be in size groups with no aged fish.
MOST_UNAGED = 0.1


def annual_mortality(z: Interval) -> Interval:
    """Return A = 1 − exp(−Z), with Z's limits."""
    rate, lower, upper = (-math.expm1(-max(x or 0, 0)) for x in (z.estimate, z.lower, z.upper))
    return Interval(rate, (z.se or 0) * (1 - rate), lower, upper)


@dataclass(frozen=True)
class Mortality:
    ages: range
    catches: list[float]
    # Chapman and Robson's, with the larger of the doubts from year classes and from sampling.
    z: Interval
    chapman_robson: mortality.ChapmanRobson
    catch_curve: mortality.CatchCurve | None
    weighted_catch_curve: mortality.CatchCurve | None

    def as_dict(self) -> dict[str, Any]:
        curves = {
            "catch_curve": self.catch_curve,
            "weighted_catch_curve": self.weighted_catch_curve,
        }
        return {
            "ages_used": list(self.ages),
            "catch": self.catches,
            "z": self.z._asdict(),
            "annual": annual_mortality(self.z)._asdict(),
            "chapman_robson": _plain(self.chapman_robson._asdict()),
            **{name: curve and curve.z._asdict() for name, curve in curves.items()},
        }


def growth_as_dict(curve: growth.GrowthCurve) -> dict[str, Any]:
    return _plain(curve._asdict())


def _plain(parts: dict[str, Any]) -> dict[str, Any]:
    return {key: x._asdict() if isinstance(x, Interval) else x for key, x in parts.items()}


def estimate_mortality(ages: SpeciesAges, level: float) -> Mortality | str:
    key, used = ages.key, mortality.choose_ages(ages.catches)
    catches = [ages.catches.get(age, 0.0) for age in used]
    start = f"from age {used[0]}, the most caught, onward"
    if (found := np.count_nonzero(catches)) < mortality.FEWEST_AGES:
        return f"It needs {mortality.FEWEST_AGES} ages {start}, and the catch has {found}."
    is_used = np.isin(key.ages, used)
    if (aged := int(key.counts[:, is_used].sum())) < FEWEST_AGED_FISH:
        return f"It needs {FEWEST_AGED_FISH} aged fish {start}, and there are {aged}."
    if ages.unaged:
        smallest = ages.sizes[int(key.counts[:, is_used].any(1).argmax())]
        unaged = sum(number for size, number in ages.unaged.items() if size > smallest)
        if unaged > MOST_UNAGED * (unaged + sum(catches)):
            return "Too many of the older fish are in size groups that have no aged fish."
    fit = mortality.fit_chapman_robson(catches, level)
    line, weighted = (mortality.fit_catch_curve(catches, level, weighted=w) for w in (False, True))
    if not fit or not line or line.z.estimate < 1e-9:
        return f"The catch does not fall {start}."
    gaps = is_used * (np.array(key.ages) - np.average(used, weights=catches))
    of_sampling = (fit.hoenig.se or 0) * math.sqrt(key.design_effect(gaps))
    se = max(fit.smith.se or 0, of_sampling)
    z = Interval.around(fit.smith.estimate, se, normal_multiplier(level))
    return Mortality(used, catches, z, fit, line, weighted)


def estimate_growth(ages: SpeciesAges, level: float) -> growth.GrowthCurve | str:
    fish, classes = ages.measured.total(), len({int(age) for age, _ in ages.measured})
    if fish < growth.FEWEST_FISH or classes < growth.FEWEST_AGES:
        return (
            f"It needs {growth.FEWEST_FISH} fish with a length and an age, of "
            f"{growth.FEWEST_AGES} ages. The survey has {fish:,}, of {classes}."
        )
    return growth.fit_growth(ages.measured, level) or (
        "The lengths do not clearly rise with age and then level off. Age more of the smallest "
        "and the largest fish."
    )
