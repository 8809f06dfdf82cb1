"""Size groups, each known by its lower bound."""

import math
from collections.abc import Sequence

MILLIMETRES = {"in": 25.4, "cm": 10.0, "mm": 1.0}
GRAMS = {"g": 1.0, "kg": 1000.0, "oz": 28.349523125, "lb": 453.59237}
USUAL_WIDTH = {"in": 1.0, "cm": 2.0, "mm": 25.0}


def size_group(length: float, width: float) -> float:
    # Rounded first, because 0.3 / 0.1 falls just short of 3 in binary.
    return round(math.floor(round(length / width, 9)) * width, 6)


def spans_groups(start: float, end: float, width: float) -> bool:
    """Whether fish known only to lie from `start` up to `end` may be of two such groups."""
    return end > size_group(start, width) + width + 1e-9


def size_range(smallest: float, largest: float, width: float) -> list[float]:
    first = size_group(smallest, width)
    steps = round((size_group(largest, width) - first) / width)
    return [round(first + step * width, 6) for step in range(steps + 1)]


def plain_number(value: float) -> int | float:
    return int(value) if value == int(value) else value


def size_label(sizes: Sequence[float | None], unit: str) -> str:
    """Name one group, or a run of pooled groups, by lower bounds: "6 in", "3–5 in"."""
    known = sorted(size for size in sizes if size is not None)
    if not known:
        return "Not sized"
    span = f"{known[0]:g}" if known[0] == known[-1] else f"{known[0]:g}–{known[-1]:g}"
    return f"{span} {unit}" + (" and not sized" if None in sizes else "")
