"""The mean weight of each size group, from its own fish or from the species' curve."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean, median
from typing import NamedTuple

from surveys.services.analysis.density.length_weight import LengthWeightCurve, fit_curve
from surveys.services.analysis.ledger import Census
from surveys.services.survey_data.arrays import Kind
from surveys.services.survey_data.types import Fish, Group, SurveyData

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
    # Fish that were weighed together: their number and their mean weight.
    batches: list[tuple[int, float]] = field(default_factory=list)
    # The group's weight, going by batches that were weighed and not sized, and how many those are.
    from_unsized: tuple[float, int] | None = None


class GroupWeight(NamedTuple):
    mean: float
    # Among the fish that the mean rests on, and how many those are.
    variance: float
    fish: int
    # For a mean from the curve: how far its fish lie from the curve's centre, in ln L.
    leverage: float | None = None


def weight_samples(census: Census, recorded: SurveyData) -> dict[str, dict[Group, WeightSample]]:
    """Return the samples by species and size group, without recaptures, so no fish counts twice.

    Batches come from the `recorded` rows, since giving sizes to counted fish splits a row.
    """
    batches = [row for row in recorded.fish if row.batch_weight and row.number and row.lift]
    batches = [row for row in batches if not census.own_marks(row.marks)]
    weighed = census.columns.weighed_species() | {row.group.species for row in batches}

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
    _add_batches(samples, batches, census)
    return samples


def _add_batches(
    samples: dict[str, dict[Group, WeightSample]], batches: list[Fish], census: Census
) -> None:
    unsized: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for row in batches:
        group, mean = census.stratum_of(row.group), (row.batch_weight or 0) / row.number
        if group.size is None and group not in census.hauls:
            unsized[group.species].append((row.number, mean))
        elif not row.weight and row.number == 1:
            samples[group.species][group].weighed.append((row.length, mean))
        # A row's `weight` stands for one of its fish already.
        elif number := row.number - bool(row.weight):
            samples[group.species][group].batches.append((number, mean))
    for species, own in unsized.items():
        # Weight goes as the cube of length, so the sizes that were caught share the mean out.
        cubes, caught = {}, {}
        for group, hauls in census.hauls.items():
            if group.species == species and group.size is not None:
                cubes[group] = (group.size + census.data.size_width / 2) ** 3
                caught[group] = sum(haul.unmarked for haul in hauls.values())
        if any(caught.values()):
            scale = _mean_of(own) / _mean_of([(caught[g], cube) for g, cube in cubes.items()])
            for group, cube in cubes.items():
                samples[species][group].from_unsized = scale * cube, len(own)


def _mean_of(batches: list[tuple[int, float]]) -> float:
    return sum(number * mean for number, mean in batches) / sum(number for number, _ in batches)


class SpeciesWeights:
    """What one species' fish weigh."""

    def __init__(self, samples: dict[Group, WeightSample], width: float) -> None:
        self.samples, self.width = samples, width
        self.curve = fit_curve([(x, w) for s in samples.values() for x, w in s.weighed if x])
        self.outliers: list[tuple[float | None, float]] = []
        self.weights = {group: self._believed(group, sample) for group, sample in samples.items()}
        self.batches = {group: self._believed_batches(group) for group in samples}

    def weighed(self, group: Group) -> int:
        """Return how many of the group's own fish its mean weight can rest on."""
        return len(self.weights.get(group, ())) + sum(n for n, _ in self.batches.get(group, ()))

    def _believed_batches(self, group: Group) -> list[tuple[int, float]]:
        batches = self.samples[group].batches
        means = [*self.weights[group], *(mean for _, mean in batches)]
        if not batches or group.size is None or group.size < 2 * self.width:
            return batches
        if not self.curve and len(means) < 3:
            return batches
        usual = self.curve.weight(group.size + self.width / 2) if self.curve else median(means)
        wild = {mean for _, mean in batches if max(mean / usual, usual / mean) > OUTLIER_FACTOR}
        self.outliers += ((None, mean) for mean in sorted(wild))
        return [batch for batch in batches if batch[1] not in wild]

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
        weights, batches = self.weights.get(group, []), self.batches.get(group, [])
        count = self.weighed(group)
        enough = count >= max(2, min(ENOUGH_WEIGHED, caught))
        if self.curve and group.size is not None and not enough:
            return self._from_curve(self.curve, group, group.size)
        if not count:
            shared = self.samples[group].from_unsized if group in self.samples else None
            return shared and GroupWeight(
                shared[0], (ASSUMED_VARIATION * shared[0]) ** 2, shared[1]
            )
        mean = _mean_of([*((1, w) for w in weights), *batches]) if batches else fmean(weights)
        # A batch does not show how its fish differ.
        if count == 1 or (batches and len(weights) < ENOUGH_WEIGHED):
            return GroupWeight(mean, (ASSUMED_VARIATION * mean) ** 2, count)
        return GroupWeight(mean, sum((w - mean) ** 2 for w in weights) / (len(weights) - 1), count)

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
