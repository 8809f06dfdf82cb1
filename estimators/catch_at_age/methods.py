"""Virtual population analysis, and Pope's approximation to it."""

import math
from collections.abc import Sequence
from typing import Any

from estimators import checks, flags, measures
from estimators.checks import Options
from estimators.docstrings import fill_docstring
from estimators.outcome import estimated, unestimated
from estimators.result import Flag, InvalidInput, Result
from estimators.search import last_true

MAX_AGES, MAX_YEARS = 50, 100

_NO_LIMITS = Flag(
    "no_variance",
    "note",
    "The result follows from the catches and the mortality rates that you gave, so it has no "
    "limits. The working shows how it moves with terminal F; try other values of M too.",
)
_DEPENDS_ON_TERMINAL_F = Flag(
    "depends_on_terminal_f",
    "warning",
    "Halving terminal F raises the estimate by more than a fifth, so it rests on that guess. "
    "Check F against a survey, or rely on earlier years and well-fished year classes.",
)
_NO_TERMINAL_CATCH = Flag(
    "no_terminal_catch",
    "warning",
    "A year class has no catch at its last age. Terminal F is applied to its last catch, and "
    "later ages count as 0, which is too low. Leave out ages that are seldom caught.",
)
_POOR_APPROXIMATION = Flag(
    "approximation_poor",
    "warning",
    "Pope's approximation drifts when M is over 0.3 or F is over 1.2, as here. Use VPA.",
)

_fill_docstring = fill_docstring(
    inputs="""
        catches: One year class's catch at each age, youngest first. A table here is read as
            `catch_table`.
        catch_table: In place of `catches`, a row for each year and a column for each age.
        natural_mortality: M, the instantaneous yearly rate, from 0 to 3.
        terminal_f: The instantaneous fishing mortality assumed at the oldest age and in the
            last year, from 0.001 to 10.
        """,
)


@_fill_docstring
def vpa(
    *,
    catches: Sequence[float] | Sequence[Sequence[float]] | None = None,
    catch_table: Sequence[Sequence[float]] | None = None,
    natural_mortality: float,
    terminal_f: float,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """A year class at its first age or, from a year-by-age table, the latest year's stock.

    Virtual population analysis solves Baranov's catch equation back from the oldest age.

    Args:
        $inputs
        $settings
        $no_interval

    Returns:
        $result
        There is no `se` and there are no limits. `details["numbers"]` and
        `details["fishing_mortality"]` have the shape of the catches.

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Its Table 9, which prints 4,745 from rounded steps:

        >>> catches = [100, 600, 1000, 500, 200, 100, 50, 25, 10, 5, 2, 1]
        >>> result = vpa(catches=catches, natural_mortality=0.2, terminal_f=0.5)
        >>> round(result.estimate)
        4747
    """
    options = checks.options(convention, level, interval, ())
    return _analyse_catches("vpa", catches, catch_table, natural_mortality, terminal_f, options)


@_fill_docstring
def cohort_analysis(
    *,
    catches: Sequence[float] | Sequence[Sequence[float]] | None = None,
    catch_table: Sequence[Sequence[float]] | None = None,
    natural_mortality: float,
    terminal_f: float,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """A year class at its first age, or the latest year's stock, by Pope's approximation.

    It is `vpa` with each year's catch taken all at once at midyear.

    Args:
        $inputs
        $settings
        $no_interval

    Returns:
        $result
        There is no `se` and there are no limits. `details["numbers"]` and
        `details["fishing_mortality"]` have the shape of the catches.

    Raises:
        $invalid_input

    Source:
        Pope 1972, as cited in "Population Size Estimation".

    Example:
        Made-up catches. The last age has 50 × 0.7/(0.5(1 − e^−0.7)) = 139.05 fish, and the
        first 139.05e^0.2 + 100e^0.1:

        >>> result = cohort_analysis(catches=[100, 50], natural_mortality=0.2, terminal_f=0.5)
        >>> round(result.estimate)
        280
    """
    options = checks.options(convention, level, interval, ())
    return _analyse_catches(
        "cohort_analysis", catches, catch_table, natural_mortality, terminal_f, options
    )


def _analyse_catches(
    method: str, catches: object, table: object, given_m: object, given_f: object, options: Options
) -> Result:
    m = checks.number("natural_mortality", given_m, most=3)
    f = checks.number("terminal_f", given_f, least=0.001, most=10)
    if (catches is None) == (table is None):
        raise InvalidInput("catches", "Give either one year class's catches or a table by year.")
    nested = isinstance(catches, list | tuple) and catches and isinstance(catches[0], list | tuple)
    details: dict[str, Any] = {"natural_mortality": m, "terminal_f": f}
    if table is None and not nested:
        series = measures.amounts("catches", catches, most=MAX_AGES)
        numbers, rates = _rebuild_year_class(method, series, m, f)
        details |= {"catches": series, "numbers": numbers, "fishing_mortality": rates}
        size, minimum, ends, highest = numbers[0], math.fsum(series), series[-1:], max(rates)
        others = [_rebuild_year_class(method, series, m, f * k)[0][0] for k in (0.5, 2)]
    else:
        field = "catches" if nested else "catch_table"
        years = measures.table(
            field, catches if nested else table, measures.amount, MAX_YEARS, MAX_AGES
        )
        measures.require_shape(field, years, len(years), len(years[0]))
        stock, mortality = _rebuild_stock(method, years, m, f)
        details |= {"catches": years, "numbers": stock, "fishing_mortality": mortality}
        details["stock_by_year"] = [math.fsum(row) for row in stock]
        size, minimum = details["stock_by_year"][-1], math.fsum(years[-1])
        ends, highest = years[-1] + [row[-1] for row in years], max(map(max, mortality))
        others = [minimum / _share_caught(f * k, m) for k in (0.5, 2)]
    if not minimum:
        return unestimated(method, options, minimum=0, flags=[flags.NO_CATCH], details=details)
    details["at_half_terminal_f"], details["at_double_terminal_f"] = others
    findings = (
        (_DEPENDS_ON_TERMINAL_F, others[0] > 1.2 * size),
        (_NO_TERMINAL_CATCH, not all(ends)),
        (_POOR_APPROXIMATION, method != "vpa" and (m > 0.3 or highest > 1.2)),
        (_NO_LIMITS, True),
    )
    return estimated(
        method,
        options,
        estimate=max(size, minimum),  # they differ only by rounding when no fish die unseen
        se=None,
        limits=None,
        minimum=minimum,
        flags=[flag for flag, found in findings if found],
        details=details,
    )


def _share_caught(f: float, m: float) -> float:
    """Baranov's catch equation, per fish alive as the year starts."""
    return f / (f + m) * -math.expm1(-f - m)


def _solve_f(catch_per_survivor: float, m: float) -> float:
    """Bisect on ln F; the bracket holds every ratio that the input limits allow."""

    def is_too_low(log_f: float) -> bool:
        f = math.exp(log_f)
        return f / (f + m) * math.expm1(f + m) < catch_per_survivor

    return math.exp(last_true(is_too_low, -300.0, 5.0, 55))


def _rebuild_year_class(
    method: str, catches: list[float], m: float, terminal_f: float
) -> tuple[list[float], list[float]]:
    """Numbers and F at each age, worked back from the oldest."""
    numbers, rates, alive = [], [], 0.0
    for catch in reversed(catches):
        if not catch:
            f, alive = 0.0, alive * math.exp(m)
        elif not alive:
            f, alive = terminal_f, catch / _share_caught(terminal_f, m)
        else:
            ratio = catch / alive
            f = _solve_f(ratio, m) if method == "vpa" else math.log1p(ratio * math.exp(-m / 2))
            alive *= math.exp(f + m)
        numbers.append(alive)
        rates.append(f)
    return numbers[::-1], rates[::-1]


def _rebuild_stock(
    method: str, years: list[list[float]], m: float, terminal_f: float
) -> tuple[list[list[float]], list[list[float]]]:
    """Each diagonal of the table is a year class."""
    ages = len(years[0])
    numbers, rates = [[0.0] * ages for _ in years], [[0.0] * ages for _ in years]
    for born in range(1 - ages, len(years)):
        cells = [(born + age, age) for age in range(ages) if 0 <= born + age < len(years)]
        solved = _rebuild_year_class(
            method, [years[year][age] for year, age in cells], m, terminal_f
        )
        for (year, age), alive, f in zip(cells, *solved, strict=True):
            numbers[year][age], rates[year][age] = alive, f
    return numbers, rates
