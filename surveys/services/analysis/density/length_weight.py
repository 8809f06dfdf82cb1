"""The length-weight curve W = a·Lᵇ, fitted on logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

FEWEST_FISH = 10
# The longest fish over the shortest. A narrower range leaves the slope to chance.
NARROWEST_RANGE = 1.2
PLAUSIBLE_SLOPES = (2.0, 4.0)
OUTLIER_DEVIATIONS = 4
# However tight the fit, a fish within this factor of the curve is believed.
BELIEVED_FACTOR = 1.5
_MAD_TO_SD = 1.4826
_MOST_ROUNDS = 10


@dataclass(frozen=True)
class LengthWeightCurve:
    # With the correction in it, so that a·Lᵇ is the mean weight at a length, not the median.
    a: float
    b: float
    correction: float
    fish: int
    shortest: float
    longest: float
    # The variance about the line, and the mean and sum of squares of ln L.
    scatter: float
    centre: float
    spread: float
    # The length and weight of each fish that the fit left out.
    outliers: frozenset[tuple[float, float]]

    def weight(self, length: float) -> float:
        return self.a * math.pow(length, self.b)

    def as_dict(self) -> dict[str, Any]:
        names = ("a", "b", "correction", "fish", "shortest", "longest")
        return {name: getattr(self, name) for name in names} | {
            "b_se": math.sqrt(self.scatter / self.spread)
        }


def fit_curve(pairs: Sequence[tuple[float, float]]) -> LengthWeightCurve | None:
    """Return the least-squares curve without outliers, or None if the fish cannot bear one."""
    if len(pairs) < FEWEST_FISH:
        return None
    import numpy as np

    measured = np.array(pairs, dtype=float)
    x, y = np.log(measured).T
    # Starting from the cube law, no wild fish can pull the line toward itself and hide.
    residuals = y - 3 * x
    kept = np.zeros(len(x), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        distance = np.abs(residuals - np.median(residuals))
        cut = OUTLIER_DEVIATIONS * _MAD_TO_SD * float(np.median(distance))
        believed = distance <= max(cut, math.log(BELIEVED_FACTOR))
        if (believed == kept).all():
            break
        kept = believed
        if kept.sum() < FEWEST_FISH or np.ptp(x[kept]) < math.log(NARROWEST_RANGE):
            return None
        centre, height = float(x[kept].mean()), float(y[kept].mean())
        spread = float(((x[kept] - centre) ** 2).sum())
        slope = float(((x[kept] - centre) * y[kept]).sum()) / spread
        residuals = y - height - slope * (x - centre)
    if not PLAUSIBLE_SLOPES[0] <= slope <= PLAUSIBLE_SLOPES[1]:
        return None
    fish = int(kept.sum())
    correction = float(np.exp(residuals[kept]).mean())
    return LengthWeightCurve(
        a=math.exp(height - slope * centre) * correction,
        b=slope,
        correction=correction,
        fish=fish,
        shortest=float(measured[kept, 0].min()),
        longest=float(measured[kept, 0].max()),
        scatter=float((residuals[kept] ** 2).sum()) / (fish - 2),
        centre=centre,
        spread=spread,
        outliers=frozenset((length, weight) for length, weight in measured[~kept].tolist()),
    )
