"""A figure with its limits."""

import math
from typing import Any, NamedTuple

from estimators import Result


class Amount(NamedTuple):
    """As in a `Result`: no estimate is None, and so is an upper limit that is unbounded."""

    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    minimum: float

    @classmethod
    def of(cls, result: Result) -> "Amount":
        return cls(result.estimate, result.se, result.lower, result.upper, result.minimum)

    def times(self, factor: float) -> "Amount":
        estimate, se, lower, upper = (None if x is None else x * factor for x in self[:4])
        return Amount(estimate, se, lower, upper, self.minimum * factor)

    @property
    def limits_text(self) -> str:
        if self.lower is None:
            return ""
        if self.upper is None:
            return f"{format_amount(self.lower)} or more"
        return f"{format_amount(self.lower)} to {format_amount(self.upper)}"


class Quantity(NamedTuple):
    # Such as "fish_per_acre" or "kg_per_hectare".
    code: str
    # Such as "fish per acre" or "kg per hectare".
    unit: str
    amount: Amount

    def as_dict(self) -> dict[str, Any]:
        return {"code": self.code, "unit": self.unit, **self.amount._asdict()}


def format_amount(number: float | None) -> str:
    """Return the number to three significant digits, or with all its whole ones."""
    if number is None:
        return "–"
    places = max(0, 2 - math.floor(math.log10(abs(number)))) if number else 0
    return f"{number:,.{places}f}"
