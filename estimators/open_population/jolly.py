"""Jolly-Seber, in the bias-adjusted forms of Pollock et al. 1990."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from estimators import checks, flags
from estimators.distributions import normal_multiplier
from estimators.docstrings import fill_docstring
from estimators.open_population.samples import Sample, from_histories, from_table
from estimators.open_population.scarcity import scarce_recaptures
from estimators.outcome import Limits, estimated, unestimated
from estimators.ratios import log_limits
from estimators.result import Flag, InvalidInput, Result

INTERVALS = ("manly",)
_FIGURES = ("estimate", "se", "lower", "upper")
_TOO_FEW_OCCASIONS = Flag(
    "too_few_occasions",
    "invalid",
    "Jolly-Seber needs at least three occasions. Sample again, or use a two-sample method.",
)
Figures = dict[str, float | None]


@fill_docstring()
def jolly_seber(
    *,
    histories: Sequence[str] | None = None,
    frequencies: Sequence[int] | None = None,
    caught: Sequence[int] | None = None,
    released: Sequence[int] | None = None,
    recaptures: Sequence[Sequence[int]] | None = None,
    occasion: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Abundance, survival and recruits from three or more samples of an open population.

    Give either `histories`, or `caught` and `recaptures`.

    Args:
        histories: Capture histories such as "0110", with a digit for each occasion: 0 for
            not caught, 1 for caught and released, and 2 for caught but not released.
        frequencies: The number of fish with each history; 1 if left out.
        caught: The fish, marked or not, caught on each occasion.
        released: The fish released on each occasion; all of them if left out.
        recaptures: A square table. `recaptures[i][j]` is the fish caught on occasion j that
            were last caught on occasion i.
        occasion: The occasion whose population is the estimate, counted from 1. It can be
            neither the first nor the last, and is by default the last but one.
        $settings
        interval: Only "manly", Manly's skewed limits.

    Returns:
        $result
        `details["occasions"]` has the abundance, survival and recruits of every occasion.

    Raises:
        $invalid_input

    Source:
        The bias-adjusted forms of Pollock et al. 1990, as described in the reference manual
        of the R package FSA.

    Example:
        Simulated: the expected catches from 1,000 fish. On the third occasion 52 + 201 ×
        33/33 = 253 marks are alive, so N = 201 × 253/53.

        >>> table = [[0, 32, 20, 13], [0, 0, 32, 20], [0, 0, 0, 32], [0, 0, 0, 0]]
        >>> result = jolly_seber(caught=[200, 200, 200, 200], recaptures=table)
        >>> round(result.estimate)
        959
    """
    options = checks.options(convention, level, interval, INTERVALS)
    samples = _read_samples(histories, frequencies, caught, released, recaptures)
    last = len(samples) - 1
    chosen = max(1, last) if occasion is None else checks.count("occasion", occasion)
    if occasion is not None and not 2 <= chosen <= last:
        raise InvalidInput("occasion", "Must be after the first occasion and before the last.")
    z = normal_multiplier(options.level)
    rows: list[dict[str, Any]] = [
        {
            "occasion": i,
            **sample._asdict(),
            "marks_alive": _marks_alive(sample) if 1 < i <= last else None,
            "abundance": _abundance(sample, z),
            "survival": dict.fromkeys(_FIGURES),
            "recruits": dict.fromkeys(_FIGURES),
        }
        for i, sample in enumerate(samples, 1)
    ]
    for row, (now, then) in zip(rows, pairwise(samples), strict=False):
        if now.seen_again and then.seen_again:
            row["survival"] = _survival(now, then, z)
            if now.marked and then.marked:
                row["recruits"] = _recruits(now, then, z)
    sample, figures = samples[chosen - 1], rows[chosen - 1]["abundance"]
    minimum = sample.caught + sample.missed
    details = {"occasion": chosen, "occasions": rows}
    if last < 2:
        raised = [_TOO_FEW_OCCASIONS]
    elif not any(each.caught for each in samples):
        raised = [flags.NO_CATCH]
    else:
        sets = {
            f"marked fish in the catch of occasion {chosen}": sample.marked,
            f"later recaptures of fish released on occasion {chosen}": sample.seen_again,
        }
        raised = scarce_recaptures(sets) + _flag_occasions(rows)
    if figures["estimate"] is None:
        return unestimated("jolly_seber", options, minimum=minimum, flags=raised, details=details)
    return estimated(
        "jolly_seber",
        options,
        estimate=_raw_abundance(sample),
        se=figures["se"],
        limits=Limits("manly", figures["lower"], figures["upper"]),
        minimum=minimum,
        flags=raised if figures["se"] else [*raised, flags.NO_VARIANCE],
        details=details,
    )


def _read_samples(
    histories: object, frequencies: object, caught: object, released: object, recaptures: object
) -> list[Sample]:
    table = {"caught": caught, "released": released, "recaptures": recaptures}
    given = [field for field, value in table.items() if value is not None]
    if histories is not None:
        if given:
            raise InvalidInput(given[0], "Give capture histories or the table, not both.")
        return from_histories(histories, frequencies)
    if not given or frequencies is not None:
        raise InvalidInput("histories", "Give capture histories, or the catches and recaptures.")
    return from_table(caught, released, recaptures)


def _unseen_marks(s: Sample) -> float:
    return (s.released + 1) * s.missed / (s.seen_again + 1)


def _marks_alive(s: Sample) -> float:
    return s.marked + _unseen_marks(s)


def _marks_after_release(s: Sample) -> float:
    return _unseen_marks(s) + s.released


def _raw_abundance(s: Sample) -> float:
    return (s.caught + 1) * _marks_alive(s) / (s.marked + 1)


def _bounded_abundance(s: Sample) -> float:
    return max(_raw_abundance(s), s.caught + s.missed)


def _returns_squared_cv(s: Sample) -> float:
    return 1 / s.seen_again - 1 / s.released


def _marks_squared_cv(s: Sample) -> float:
    """The squared coefficient of variation of the marks alive."""
    return (
        _unseen_marks(s) * _marks_after_release(s) / _marks_alive(s) ** 2 * _returns_squared_cv(s)
        if s.missed
        else 0
    )


def _share_variance(s: Sample) -> float:
    """The part of Var N that comes from the marked share of the catch."""
    return (
        (_bounded_abundance(s) - s.caught)
        * max(0, _bounded_abundance(s) - _marks_alive(s))
        / s.marked
    )


def _name_figures(*values: float | None) -> Figures:
    return dict(zip(_FIGURES, values, strict=True))


def _abundance(s: Sample, z: float) -> Figures:
    if not (s.marked and s.seen_again):
        return dict.fromkeys(_FIGURES)
    size, marks, n = _bounded_abundance(s), _marks_alive(s), s.caught
    variance = size * (size - n) * _marks_after_release(s) / marks * _returns_squared_cv(
        s
    ) + _share_variance(s)
    # Manly's transformation, whose multipliers at 95% are 1.6 down and 2.4 up.
    centre = size * (1 - n / size / 2 + math.sqrt(1 - n / size)) / 2
    spread = (
        (_marks_after_release(s) + 1)
        / (marks + 1)
        * (1 / (s.seen_again + 1) - 1 / (s.released + 1))
    )
    spread = math.sqrt(spread + 1 / (s.marked + 1) - 1 / (n + 1))
    skew = z * z / 10

    def limit(multiplier: float) -> float:
        moved = max(n / 4, centre * math.exp(min(60, multiplier * spread)))
        return (4 * moved + n) ** 2 / (16 * moved)

    lower = min(size, max(n + s.missed, limit(skew - z)))
    return _name_figures(size, math.sqrt(variance) or None, lower, max(size + 1, limit(skew + z)))


def _survival(now: Sample, then: Sample, z: float) -> Figures:
    """Survival to the next occasion. Its error includes the chance in which fish die."""
    at_large = _marks_after_release(now)
    phi = _marks_alive(then) / at_large
    variance = phi**2 * (
        _marks_squared_cv(then) + _unseen_marks(now) / at_large * _returns_squared_cv(now)
    )
    se = math.sqrt(variance + max(0, phi * (1 - phi)) / at_large)
    if not se:
        return _name_figures(phi, None, None, None)
    _, lower, upper = log_limits(phi, z * se)
    return _name_figures(phi, se, min(lower, 1), max(phi, min(upper or 1, 1)))


def _recruits(now: Sample, then: Sample, z: float) -> Figures:
    size, marks, at_large = _bounded_abundance(now), _marks_alive(now), _marks_after_release(now)
    phi, unmarked = _marks_alive(then) / at_large, max(0, size - marks)
    survivors = phi * (size - now.caught + now.released)
    recruits = _bounded_abundance(then) - survivors
    lever = phi * now.released * unmarked / marks
    variance = (
        recruits**2 * _marks_squared_cv(then)
        + _unseen_marks(now) / at_large * lever**2 * _returns_squared_cv(now)
        + (size - now.caught) * survivors * unmarked * max(0, 1 - phi) / (size * at_large)
        + _share_variance(then)
        + phi**2 * _share_variance(now)
    )
    se = math.sqrt(variance)
    if not se:
        return _name_figures(recruits, None, None, None)
    return _name_figures(recruits, se, recruits - z * se, recruits + z * se)


def _flag_occasions(rows: list[dict[str, Any]]) -> list[Flag]:
    findings = (
        (
            "releases_not_seen_again",
            [row for row in rows[:-1] if row["released"] and not row["seen_again"]],
            "No fish released on occasion {} was seen again, so figures that need those returns "
            "are missing. Release more fish, or join neighbouring occasions.",
        ),
        (
            "survival_above_one",
            [row for row in rows if (row["survival"]["estimate"] or 0) > 1],
            "Survival after occasion {} comes out above 1. Few recaptures can do that; so can "
            "fish that leave and come back. Read it as high, and check the tag records.",
        ),
        (
            "negative_recruits",
            [row for row in rows if (row["recruits"]["estimate"] or 0) < 0],
            "Recruits after occasion {} come out below 0. Read that as none detected; more "
            "recaptures would sharpen it.",
        ),
    )
    return [
        Flag(code, "warning", message.format(", ".join(str(row["occasion"]) for row in found)))
        for code, found, message in findings
        if found
    ]
