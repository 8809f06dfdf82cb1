"""Figures as people read them, the same on a page, in a terminal and in a file."""

import math

import estimators
from estimators import Result


def whole(number: float | None) -> str:
    """Whole fish with thousands separators. Halves round up, as they do on paper."""
    return "–" if number is None else f"{math.floor(number + 0.5):,}"


def limits_text(result: Result) -> str:
    if result.lower is None:
        return ""
    if result.upper is None:
        return f"{whole(result.lower)} or more"
    return f"{whole(result.lower)} to {whole(result.upper)}"


def estimate_text(result: Result) -> str:
    """Such as "1,793 (990 to 3,585)"."""
    if result.estimate is None:
        return f"No estimate; at least {whole(result.minimum)}" if result.minimum else "No estimate"
    limits = limits_text(result)
    return f"{whole(result.estimate)} ({limits})" if limits else whole(result.estimate)


def percent(fraction: float) -> str:
    return f"{round(fraction * 100, 1):g}%"


def effort_text(effort: float | None, unit: str) -> str:
    if effort is None:
        return ""
    singular = unit[:-1] if len(unit) > 3 and unit.endswith("s") and unit[-2] not in "su" else unit
    return f"{effort:,.10g} {singular if effort == 1 else unit}".strip()


def method_title(name: str) -> str:
    method = estimators.METHODS.get(name)
    return method.title if method else name.replace("_", " ").capitalize()
