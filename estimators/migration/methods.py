"""Schaefer's and Darroch's estimates from recaptures by release and recovery period."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from estimators import checks, flags, measures
from estimators.checks import Options
from estimators.distributions import chi_square_tail, normal_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.ratios import log_limits
from estimators.result import Flag, InvalidInput, Result

INTERVALS = ("log",)
MAX_PERIODS = 60
_POOLING_ADVICE = "Join neighbouring periods, or use Schaefer's or the pooled estimate."
_SINGULAR = Flag(
    "singular", "invalid", f"The recaptures cannot tell the periods apart. {_POOLING_ADVICE}"
)
_NEGATIVE_PROBABILITY = Flag(
    "negative_probability",
    "invalid",
    f"A period's capture probability comes out below 0. {_POOLING_ADVICE}",
)
_PROBABILITY_ABOVE_ONE = Flag(
    "probability_above_one",
    "warning",
    f"A period's capture probability comes out over 1. {_POOLING_ADVICE}",
)
_NOT_SQUARE = Flag(
    "not_square",
    "note",
    "Release and recovery periods differ in number, so the equations are fitted by least "
    "squares. Join periods until they match for an exact solution.",
)
_PERIOD_WITHOUT_RECAPTURES = Flag(
    "period_without_recaptures",
    "warning",
    "A period has fish but no recaptures, so the estimate may leave its fish out and be too "
    "low. Join it to a neighbouring period.",
)
_UNEVEN_MIXING = Flag(
    "uneven_mixing",
    "warning",
    "Both the share of marks recovered and the marked share of the catch differ among periods, "
    "so the pooled and Schaefer estimates may be biased. Use Darroch's.",
)

_fill_docstring = fill_docstring(
    inputs="""
        marked: The fish marked and released in each release period.
        caught: The fish, marked or not, caught in each recovery period.
        recaptures: The marked fish recovered, with a row for each release period and a
            column for each recovery period.
        """,
    interval="""
        interval: Only "log", which is N × e^(±z·SE/N).
        """,
)


class _Run(NamedTuple):
    marked: list[int]
    caught: list[int]
    cells: list[list[int]]
    by_release: list[int]
    by_recovery: list[int]


class _Fit(NamedTuple):
    size: float | None
    variance: float
    flags: list[Flag]
    details: dict[str, Any]


@_fill_docstring
def schaefer(
    *,
    marked: Sequence[int],
    caught: Sequence[int],
    recaptures: Sequence[Sequence[int]],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The size of a run that is marked at one place and recovered at another.

    N = ΣRᵢⱼ(Mᵢ/Rᵢ)(Cⱼ/Rⱼ). The chance of being marked, or that of being recovered, must be
    the same all run long.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        `details["period_estimates"]` splits the run by period, and
        `details["pooled_estimate"]` is Chapman's estimate from the totals.

    Raises:
        $invalid_input

    Source:
        Schaefer's method, as named in "Population Size Estimation".

    Example:
        Simulated: the expected catches from a run of 10,000 fish.

        >>> result = schaefer(
        ...     marked=[400, 600], caught=[900, 1050], recaptures=[[60, 15], [30, 90]]
        ... )
        >>> round(result.estimate)
        10000
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate_run("schaefer", _read_run(marked, caught, recaptures), options)


@_fill_docstring
def darroch(
    *,
    marked: Sequence[int],
    caught: Sequence[int],
    recaptures: Sequence[Sequence[int]],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The size of a run, with a capture probability for each period.

    Unlike `schaefer`, it lets both marking and recovery rates change, but it needs many
    recaptures.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        `details["period_estimates"]` splits the run by period, and
        `details["pooled_estimate"]` is Chapman's estimate from the totals.

    Raises:
        $invalid_input

    Source:
        Darroch 1961, as cited in the description of the R package SPAS.

    Example:
        Simulated: the expected catches from a run of 10,000 fish.

        >>> result = darroch(
        ...     marked=[400, 600], caught=[900, 1050], recaptures=[[60, 15], [30, 90]]
        ... )
        >>> round(result.estimate)
        10000
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate_run("darroch", _read_run(marked, caught, recaptures), options)


def _read_run(given_marked: object, given_caught: object, recaptures: object) -> _Run:
    marked = checks.counts("marked", given_marked, most=MAX_PERIODS)
    caught = checks.counts("caught", given_caught, most=MAX_PERIODS)
    cells = measures.table("recaptures", recaptures, checks.count, MAX_PERIODS, MAX_PERIODS)
    measures.require_shape("recaptures", cells, len(marked), len(caught))
    rows, columns = [sum(row) for row in cells], [sum(c) for c in zip(*cells, strict=True)]
    sides = (("Row", rows, marked, "marked"), ("Column", columns, caught, "caught"))
    for side, sums, totals, verb in sides:
        for i, (found, most) in enumerate(zip(sums, totals, strict=True), 1):
            if found > most:
                message = f"{side} {i}: More recaptures ({found:,}) than fish {verb} ({most:,})."
                raise InvalidInput("recaptures", message)
    return _Run(marked, caught, cells, rows, columns)


def _estimate_run(method: str, run: _Run, options: Options) -> Result:
    m, c, r = sum(run.marked), sum(run.caught), sum(run.by_release)
    minimum = m + c - r
    tests = {
        "complete_mixing": _test_equal_shares(run.by_release, run.marked),
        "equal_proportions": _test_equal_shares(run.by_recovery, run.caught),
    }
    details: dict[str, Any] = {**run._asdict(), "tests": tests}
    raised = flags.for_recaptures(r)
    if not r:
        why = [flags.NO_CATCH] if not c else [flags.NO_MARKS] if not m else raised
        return unestimated(method, options, minimum=minimum, flags=why, details=details)
    details["pooled_estimate"] = (m + 1) * (c + 1) / (r + 1) - 1
    periods = zip(run.marked + run.caught, run.by_release + run.by_recovery, strict=True)
    if any(fish and not found for fish, found in periods):
        raised.append(_PERIOD_WITHOUT_RECAPTURES)
    if method == "schaefer" and all(test and test["p_value"] < 0.05 for test in tests.values()):
        raised.append(_UNEVEN_MIXING)
    fit = _fit_schaefer(run) if method == "schaefer" else _fit_darroch(run)
    details |= fit.details
    raised += fit.flags
    if fit.size is None:
        return unestimated(method, options, minimum=minimum, flags=raised, details=details)
    se = math.sqrt(fit.variance) if fit.variance > 1e-9 else None
    limits = Limits("log", minimum, None)
    if se is None:
        raised.append(flags.NO_VARIANCE)
    else:
        limits = log_limits(max(fit.size, minimum), normal_multiplier(options.level) * se)
    return estimated(
        method,
        options,
        estimate=fit.size,
        se=se,
        limits=limits,
        minimum=minimum,
        flags=raised,
        details=details,
    )


def _test_equal_shares(hits: list[int], totals: list[int]) -> dict[str, float] | None:
    """Pearson's test that every period has the same share of hits."""
    pairs = [(hit, total) for hit, total in zip(hits, totals, strict=True) if total]
    if len(pairs) < 2 or not 0 < sum(hits) < sum(totals):
        return None
    share, df = sum(hits) / sum(totals), len(pairs) - 1
    statistic = sum((hit - share * n) ** 2 / (n * share * (1 - share)) for hit, n in pairs)
    return {"chi_square": statistic, "df": df, "p_value": chi_square_tail(statistic, df)}


def _fit_schaefer(run: _Run) -> _Fit:
    rows, columns = run.by_release, run.by_recovery
    cells = [
        (i, j, found, run.marked[i] / rows[i] * run.caught[j] / columns[j])
        for i, row in enumerate(run.cells)
        for j, found in enumerate(row)
        if found
    ]
    passing, arriving = [0.0] * len(rows), [0.0] * len(columns)
    for i, j, found, weight in cells:
        passing[i] += found * weight
        arriving[j] += found * weight
    # The delta method, with the finite-population terms of the pooled estimate.
    variance = sum(
        found * (weight - passing[i] / rows[i] - arriving[j] / columns[j]) ** 2
        for i, j, found, weight in cells
    )
    variance *= (1 - sum(rows) / sum(run.marked)) * (1 - sum(rows) / sum(run.caught))
    details = {"period_side": "recovery", "period_estimates": arriving}
    return _Fit(sum(arriving), variance, [], details)


def _fit_darroch(run: _Run) -> _Fit:
    """Solve Σⱼ Rᵢⱼ/pⱼ = Mᵢ. With fewer releases than recoveries the two sides change places."""
    import numpy as np

    marked, caught = np.array(run.marked, float), np.array(run.caught, float)
    cells = np.array(run.cells, float)[marked > 0][:, caught > 0]
    raised = [] if cells.shape[0] == cells.shape[1] else [_NOT_SQUARE]
    side = "recovery"
    if cells.shape[0] < cells.shape[1]:
        marked, caught, cells, side = caught, marked, cells.T, "release"
    used = caught > 0
    marked, caught = marked[marked > 0], caught[used]
    weights = 1 / np.sqrt(marked)
    weighted = cells * weights[:, None]
    if np.linalg.matrix_rank(weighted, tol=1e-10 * weighted.max()) < len(caught):
        return _Fit(None, 0, [*raised, _SINGULAR], {})
    inverse = np.linalg.pinv(weighted) * weights
    expansion = inverse @ marked
    if expansion.min() <= 1e-9:
        return _Fit(None, 0, [*raised, _NEGATIVE_PROBABILITY], {})
    if expansion.min() < 1 - 1e-9:
        raised.append(_PROBABILITY_ABOVE_ONE)
    unmarked = caught - cells.sum(axis=0)
    excess = np.maximum(expansion * (expansion - 1), 0)
    variance = (unmarked @ inverse) ** 2 @ (cells @ excess) + unmarked @ excess
    sizes, chances = np.zeros(len(used)), np.zeros(len(used))
    sizes[used], chances[used] = caught * expansion, 1 / expansion
    details = {
        "period_side": side,
        "period_estimates": sizes.tolist(),
        "capture_probabilities": chances.tolist(),
    }
    return _Fit(float(sizes.sum()), float(variance), raised, details)
