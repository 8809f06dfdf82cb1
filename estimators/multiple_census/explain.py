"""The working and the plots of a multiple census."""

from estimators.display import Plot, Series, Step
from estimators.distributions import binomial_limits
from estimators.recapture_likelihood import likelihood_steps
from estimators.result import Result
from estimators.text import added, estimate_steps, figure, limit_steps, variance_steps, whole


def schnabel_working(result: Result) -> list[Step]:
    """The sums, the estimate and its limits, with or without Chapman's correction."""
    details = result.details
    recaptures = details["sum_r"]
    divisor = "({} + 1)" if result.method == "schnabel_chapman" else "{}"
    sum_cm, sum_r = whole(details["sum_cm"]), whole(details["sum_r"])
    symbols, numbers = divisor.format("ΣR"), divisor.format(sum_r)
    steps = [
        Step("Catch × marks", "ΣCM", _format_sum(result, "{C} × {M}"), sum_cm),
        Step("Recaptures", "ΣR", _format_sum(result, "{R}"), sum_r),
        *estimate_steps(result, f"N = ΣCM / {symbols}", f"{sum_cm} / {numbers}"),
    ]
    if result.estimate is None:
        return steps
    steps += variance_steps(
        result, f"Var = N² / {symbols}", f"{_format_raw_estimate(result)}² / {numbers}"
    )
    if result.interval == "likelihood":
        return steps + likelihood_steps(result, recaptures)
    low, high = (figure(limit) for limit in details["recapture_limits"])
    substituted = f"{sum_cm} / {divisor.format(high)}"
    if result.upper is not None:
        substituted += f" to {sum_cm} / {divisor.format(low)}"
    return [
        *steps,
        Step("Limits of ΣR", "exact Poisson limits", f"ΣR = {sum_r}", f"{low} to {high}"),
        *limit_steps(result, "the formula for N, with each limit in place of ΣR", substituted),
    ]


def schumacher_working(result: Result) -> list[Step]:
    """The sums, the estimate, the scatter about it and the limits."""
    details = result.details
    recaptures = sum(details["recaptured"])
    sum_cm2, sum_rm = whole(details["sum_cm2"]), whole(details["sum_rm"])
    steps = [
        Step("Catch × marks²", "ΣCM²", _format_sum(result, "{C} × {M}²"), sum_cm2),
        Step("Recaptures × marks", "ΣRM", _format_sum(result, "{R} × {M}"), sum_rm),
        *estimate_steps(result, "N = ΣCM² / ΣRM", f"{sum_cm2} / {sum_rm}"),
    ]
    if result.estimate is None:
        return steps
    variance = "Var = N³s² / ΣRM"
    if result.se is None:
        return steps + variance_steps(result, variance, "") + likelihood_steps(result, recaptures)
    size, s2, squares = (
        _format_raw_estimate(result),
        figure(details["s2"], 6),
        figure(details["sum_r2_over_c"], 6),
    )
    lost = details["samples"] - details["df"]
    steps += [
        Step("Recaptures² / catch", "ΣR²/C", _format_sum(result, "{R}²/{C}"), squares),
        Step(
            "Scatter between occasions",
            f"s² = (ΣR²/C − (ΣRM)² / ΣCM²) / (m − {lost})",
            f"({squares} − {sum_rm}² / {sum_cm2}) / ({details['samples']} − {lost})",
            s2,
        ),
        *variance_steps(result, variance, f"{size}³ × {s2} / {sum_rm}"),
    ]
    if result.interval == "likelihood":
        return steps + likelihood_steps(result, recaptures)
    t = figure(details["t"])
    steps.append(Step("Student's t", f"m − {lost} degrees of freedom", f"{details['df']} df", t))
    if result.interval == "symmetric":
        return steps + limit_steps(result, "N ± t × SE", f"{size} ± {t} × {figure(result.se)}")
    spread = figure(details["se_reciprocal"])
    return [
        *steps,
        Step("Standard error of 1/N", "√(s² / ΣCM²)", f"√({s2} / {sum_cm2})", spread),
        *limit_steps(result, "1 / (1/N ± t × SE of 1/N)", f"1 / (1/{size} ± {t} × {spread})"),
    ]


def marked_share_plot(result: Result) -> Plot | None:
    """The share of each catch that was marked, against the line that the estimate implies."""
    if result.estimate is None:
        return None
    occasions = _occasions_with_catch(result)
    limits = [binomial_limits(r, c, result.level) for _, c, r in occasions]
    most = max(m for m, _, _ in occasions)
    return Plot(
        "Marked share of each catch",
        "Marked fish at large (M)",
        "Share of the catch marked (R/C)",
        (
            Series(
                "Occasions",
                "points",
                tuple(m for m, _, _ in occasions),
                tuple(r / c for _, c, r in occasions),
                tuple(low for low, _ in limits),
                tuple(high for _, high in limits),
            ),
            Series("Expected, M/N", "line", (0, most), (0, most / result.estimate)),
        ),
        "The points should follow the line. If they bend below it, fish are coming in or marks "
        "are being lost.",
    )


def running_estimate_plot(result: Result) -> Plot | None:
    """Schnabel's estimate after each occasion."""
    if result.estimate is None:
        return None
    running = tuple(result.details["running_estimates"])
    occasions = tuple(range(1, len(running) + 1))
    return Plot(
        "The estimate after each occasion",
        "Occasion",
        "Population (fish)",
        (
            Series("Estimate so far", "points", occasions, running),
            Series("Final estimate", "line", (1, len(running)), (result.estimate,) * 2),
        ),
        "The points should settle. If they keep climbing, fish are coming in or marks are being "
        "lost.",
    )


def _occasions_with_catch(result: Result) -> list[tuple[int, int, int]]:
    """M, C and R of the occasions that caught fish."""
    details = result.details
    rows = zip(details["marked"], details["caught"], details["recaptured"], strict=True)
    return [row for row in rows if row[1]]


def _format_sum(result: Result, term: str) -> str:
    return added(
        term.format(M=whole(m), C=whole(c), R=whole(r)) for m, c, r in _occasions_with_catch(result)
    )


def _format_raw_estimate(result: Result) -> str:
    return figure(result.details.get("raw_estimate") or result.estimate or 0, 5)
