"""Round ticks that span the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from estimators.text import figure

_LARGEST_IN_FULL = 1e10
_SMALLEST_IN_FULL = 1e-5


@dataclass(frozen=True, slots=True)
class Axis:
    low: float
    high: float
    ticks: tuple[float, ...]

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low)


def tick_label(value: float, *, grouped: bool = True) -> str:
    if value and not _SMALLEST_IN_FULL <= abs(value) < _LARGEST_IN_FULL:
        return f"{value:.4g}".replace("-", "−")
    return figure(value, 8) if grouped else figure(value, 8).replace(",", "")


def build_axis(
    values: Sequence[float], steps: int, *, whole: bool = False, margin: float = 0
) -> Axis:
    """Return an axis of up to about `steps` round steps, ending `margin` past the data if given."""
    low, high = min(values), max(values)
    if high - low <= max(1e-9 * abs(high), 1e-100) and not margin:
        low, high = min(low, 0), max(high, 0)
        high = high if high - low > 1e-100 else 1
    rough = max((high - low) / steps, 1 if whole else 0)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [float(f"{index * step:.14g}") for index in range(first, last + 1)]
    if margin:
        inside = tuple(tick for tick in ticks if low <= tick <= high)
        return Axis(low - margin, high + margin, inside or (low,))
    return Axis(ticks[0], ticks[-1], tuple(ticks))
