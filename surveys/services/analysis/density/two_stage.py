"""The ratio estimator, with sections sampled from a habitat and fish estimated in a section."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from estimators.distributions import normal_multiplier, t_multiplier
from surveys.services.analysis.density.amounts import Amount

LEVEL = 0.95


class SampledSection(NamedTuple):
    """A sampled section. Its extent is in its habitat's unit."""

    extent: float
    fish: float
    variance: float
    minimum: float
    bounded: bool = True


class HabitatEstimate(NamedTuple):
    sections: int
    sampled: float
    fish: float
    factor: float
    estimate: float
    minimum: float
    # From the differences between sections; None where there is one section to go by.
    between: float | None
    # From the error of the sections' own estimates.
    within: float
    bounded: bool


def expand_habitat(extent: float, units: Sequence[SampledSection]) -> HabitatEstimate:
    count = len(units)
    sampled, fish = sum(unit.extent for unit in units), sum(unit.fish for unit in units)
    factor = max(extent / sampled, 1.0)
    within = factor * sum(unit.variance for unit in units)
    between: float | None = None
    if math.isclose(factor, 1):
        between = 0.0
    elif count > 1:
        squares = sum((unit.fish - unit.extent * fish / sampled) ** 2 for unit in units)
        # Sections that agree by luck are no certainty: even fish strewn at random vary this much.
        scatter = max(squares / (count - 1), max(fish, 1) / count)
        between = factor * (factor - 1) * count * scatter
    minimum = sum(unit.minimum for unit in units)
    bounded = between is not None and all(unit.bounded for unit in units)
    return HabitatEstimate(
        count, sampled, fish, factor, factor * fish, minimum, between, within, bounded
    )


def satterthwaite_t(parts: Sequence[HabitatEstimate]) -> float:
    """Return Student's t on Satterthwaite's degrees of freedom."""
    variance = sum((part.between or 0) + part.within for part in parts)
    doubt = sum(part.between**2 / (part.sections - 1) for part in parts if part.between)
    if not doubt:
        return normal_multiplier(LEVEL)
    return t_multiplier(LEVEL, math.floor(variance**2 / doubt + 1e-9))


def add_as_if_bounded(parts: Sequence[HabitatEstimate]) -> Amount:
    """Return the total with each section's figure as it stands, even if it has no upper limit."""
    return add_habitats([part._replace(bounded=part.between is not None) for part in parts])


def add_habitats(parts: Sequence[HabitatEstimate]) -> Amount:
    """Return the habitats' total.

    Limits are symmetric in the cube root, as a few rich sections skew a stream's total.
    """
    if not parts:
        return Amount(None, None, None, None, 0)
    estimate, minimum = sum(p.estimate for p in parts), sum(p.minimum for p in parts)
    known = [part for part in parts if part.between is not None]
    # A habitat with one section vouches only for the fish seen there.
    lower = sum(part.minimum for part in parts if part.between is None)
    size = sum(part.estimate for part in known)
    se = math.sqrt(sum((part.between or 0) + part.within for part in known))
    reach = satterthwaite_t(known) * se
    upper = reach
    if size:
        lower += size * max(1 - reach / size / 3, 0) ** 3
        upper = size * (1 + reach / size / 3) ** 3
    return Amount(
        estimate,
        se if len(known) == len(parts) else None,
        max(lower, minimum),
        upper if all(part.bounded for part in parts) else None,
        minimum,
    )
