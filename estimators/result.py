"""What every method returns, and the one error that it may raise."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["note", "warning", "invalid"]


class InvalidInput(ValueError):
    """Input that no survey could have produced.

    Attributes:
        field: The name of the argument at fault.
        message: What is wrong with it, as a sentence for the user.

    Example:
        >>> import estimators
        >>> try:
        ...     estimators.ricker(marked=5, caught=90, recaptured=9)
        ... except InvalidInput as error:
        ...     print(error)
        recaptured: More recaptures (9) than marked fish at large (5).
    """

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


@dataclass(frozen=True, slots=True)
class Flag:
    """Something to know about a result.

    Attributes:
        code: A fixed name for programs to test, such as "few_recaptures".
        severity: "invalid" if the result supports no decision, "warning" if it is biased or
            fragile, and otherwise "note".
        message: The cause and the remedy, for people to read.

    Example:
        >>> import estimators
        >>> flag = estimators.two_pass(catches=[10, 20]).flags[0]
        >>> flag.code, flag.severity
        ('no_depletion', 'invalid')
    """

    code: str
    severity: Severity
    message: str

    def as_dict(self) -> dict[str, str]:
        """The flag as plain JSON data."""
        return {"code": self.code, "severity": self.severity, "message": self.message}


@dataclass(frozen=True, slots=True)
class Result:
    """An unrounded estimate, with 0 ≤ minimum ≤ lower ≤ estimate ≤ upper.

    Attributes:
        method: The name of the method that made it.
        convention: "manual" or "modern", as was asked for.
        estimate: The estimate. It is `None` if the data cannot give one, and a flag says
            why.
        se: Its standard error, or `None` if there is none.
        lower: The lower limit, or `None` if there are no limits.
        upper: The upper limit. Beside a lower limit, `None` means unbounded.
        level: The confidence level of the limits, such as 0.95.
        interval: The kind of limits that were used, which is another than was asked for if
            those could not be had.
        minimum: The number of fish known to be there.
        flags: Each `Flag` that the data raised.
        details: The intermediate values. A figure that had to move to keep the order above
            is here as "raw_estimate", "raw_lower" or "raw_upper".

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1):

        >>> import estimators
        >>> result = estimators.ricker(marked=196, caught=90, recaptured=9)
        >>> result.estimate, result.minimum, result.as_dict()["interval"]
        (1792.7, 277, 'poisson_table')
    """

    method: str
    convention: str
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    level: float
    interval: str | None
    minimum: float
    flags: tuple[Flag, ...]
    details: dict[str, Any]

    def as_dict(self) -> dict[str, Any]:
        """The result as plain JSON data, which shares nothing with the result."""
        return {
            "method": self.method,
            "convention": self.convention,
            "estimate": self.estimate,
            "se": self.se,
            "lower": self.lower,
            "upper": self.upper,
            "level": self.level,
            "interval": self.interval,
            "minimum": self.minimum,
            "flags": [flag.as_dict() for flag in self.flags],
            "details": deepcopy(self.details),
        }
