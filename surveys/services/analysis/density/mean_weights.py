"""The mean weight of each size group, from its own fish or from the species' curve."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean, median
from typing import NamedTuple

from surveys.services.analysis.density.length_weight import LengthWeightCurve, fit_curve
from surveys.services.analysis.ledger import Census
from surveys.services.survey_data.arrays import Kind
from surveys.services.survey_data.types import Group

ENOUGH_WEIGHED = 10
# Taken for the weights within a size group where one fish alone was weighed.
ASSUMED_VARIATION = 0.3
# With no curve to judge by, a weight this many times off its group's median is a slip.
OUTLIER_FACTOR = 5
# Evenly spaced lengths that stand for a size group in which no fish was measured.
_STAND_INS = 8


@dataclass
class WeightSample:
    lengths: dict[float, int] = field(default_factory=lambda: defaultdict(int))
    weighed: list[tuple[float | None, float]] = field(default_factory=list)


class GroupWeight(NamedTuple):
    mean: float
    # Among the fish that the mean rests on, and how many those are.
    variance: float
    fish: int
    # For a mean from the curve: how far its fish lie from the curve's centre, in ln L.
    leverage: float | None = None


def weight_samples(census: Census) -> dict[str, dict[Group, WeightSample]]:
    """Return the samples by species and size group, without recaptures, so no fish counts twice."""
    weighed = census.columns.weighed_species()

    def first_caught(kind: Kind) -> Group | None:
        counts = kind.group.species in weighed and not census.own_marks(kind.marks)
        return census.stratum_of(kind.group) if counts else None

    samples: dict[str, dict[Group, WeightSample]] = {
        name: defaultdict(WeightSample) for name in weighed
    }
    cells = census.columns.cells(lambda lift: True, first_caught, having=["length", "weight"])
    own = [samples[group.species][group] for _, group in cells.keys]
    values = (cells.rows[name].tolist() for name in ("number", "length", "weight"))
    for cell, number, length, weight in zip(cells.cell.tolist(), *values, strict=True):
        if length:
            own[cell].lengths[length] += number
        if weight:
            own[cell].weighed.append((length or None, weight))
    return samples


class SpeciesWeights:
    """What one species' fish weigh."""

    def __init__(self, samples: dict[Group, WeightSample], width: float) -> None:
        self.samples, self.width = samples, width
        self.curve = fit_curve([(x, w) for s in samples.values() for x, w in s.weighed if x])
        self.outliers: list[tuple[float | None, float]] = []
        self.weights = {group: self._believed(group, sample) for group, sample in samples.items()}

    def _believed(self, group: Group, sample: WeightSample) -> list[float]:
        # In the smallest groups, and among unsized fish, weights really do differ that much.
        narrow = len(sample.weighed) > 2 and (group.size or 0) >= 2 * self.width
        middle = median(weight for _, weight in sample.weighed) if narrow else None
        believed = []
        for length, weight in sample.weighed:
            if self.curve and length:
                wild = (length, weight) in self.curve.outliers
            else:
                wild = middle is not None and max(weight / middle, middle / weight) > OUTLIER_FACTOR
            if wild:
                self.outliers.append((length, weight))
            else:
                believed.append(weight)
        return believed

    def weigh(self, group: Group, caught: int) -> GroupWeight | None:
        weights = self.weights.get(group, [])
        enough = len(weights) >= max(2, min(ENOUGH_WEIGHED, caught))
        if self.curve and group.size is not None and not enough:
            return self._from_curve(self.curve, group, group.size)
        if not weights:
            return None
        mean, count = fmean(weights), len(weights)
        if count == 1:
            return GroupWeight(mean, (ASSUMED_VARIATION * mean) ** 2, 1)
        return GroupWeight(mean, sum((w - mean) ** 2 for w in weights) / (count - 1), count)

    def _from_curve(self, curve: LengthWeightCurve, group: Group, size: float) -> GroupWeight:
        even = [size + self.width * (step + 0.5) / _STAND_INS for step in range(_STAND_INS)]
        measured = self.samples[group].lengths if group in self.samples else {}
        lengths = measured or dict.fromkeys(even, 1)
        masses = {length: number * curve.weight(length) for length, number in lengths.items()}
        mass = sum(masses.values())
        leverage = sum(part * math.log(length) for length, part in masses.items()) / mass
        # The whole group's spread, which a few measured fish would understate.
        spread = [curve.weight(length) for length in even]
        variance = fmean(weight**2 for weight in spread) - fmean(spread) ** 2
        mean = mass / sum(lengths.values())
        return GroupWeight(mean, variance, sum(measured.values()) or 4, leverage - curve.centre)
