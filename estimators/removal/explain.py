"""The working and the plot of a removal."""

from itertools import accumulate

from estimators.display import Plot, Series, Step
from estimators.result import Result
from estimators.text import (
    added,
    estimate_steps,
    figure,
    limit_steps,
    percent,
    variance_steps,
    whole,
)

# Templates with each symbol in braces, so that one text gives the formula and its numbers.
_LIKELIHOOD = "ln(n! / (n − {T})!) + {T} ln p + ({k} × n − {X} − {T}) ln(1 − p)"
_ROOT = "√({T}² + 6 × {X} × {T} − 3 × {X}²)"
_SIZE_FORMULAS = {
    "two_pass": "{C₁}² / ({C₁} − {C₂})",
    "robson_regier": "({C₁}² − {C₂}) / ({C₁} − {C₂})",
    "three_pass": "(6 × {X}² − 3 × {X} × {T} − {T}² + {T} × " + _ROOT + ") / (18({X} − {T}))",
    "carle_strub": "the least n ≥ {T} with (n + 1) / (n − {T} + 1) × "
    "Πᵢ ({k} × n − {X} − {T} + 1 + {k} − i) / ({k} × n − {X} + 2 + {k} − i) ≤ 1",
    "zippin": "the least n ≥ {T} with "
    "(n + ½)({k} × n − {X} − {T})^{k} < (n − {T} + ½)({k} × n − {X})^{k}",
    "burnham": f"the whole n that maximises {_LIKELIHOOD}",
    "moran": f"the n that maximises {_LIKELIHOOD}",
    "schnute": "the n of greatest likelihood, with p₁ = {C₁} / n on the first pass and one p after",
}
_TWO_PASS_P = "({C₁} − {C₂}) / {C₁}"
_P_FORMULAS = {
    "two_pass": _TWO_PASS_P,
    "robson_regier": _TWO_PASS_P,
    "three_pass": "(3 × {X} − {T} − " + _ROOT + ") / (2 × {X})",
    "schnute": "({T} − {C₁}) / (({k} − 1) × {N} − {X})",
}
_USUAL_P = "{T} / ({k} × {N} − {X})"
_TWO_PASS_VARIANCE = "{C₁}² × {C₂}² × ({C₁} + {C₂}) / ({C₁} − {C₂})⁴"
_MANUAL_VARIANCE = "{N}({N} − {T}) × {T} / ({T}² − {N}({N} − {T})({k} × {p})² / {q})"
_ZIPPIN_VARIANCE = "{N}(1 − {q}^{k}) × {q}^{k} / ((1 − {q}^{k})² − ({k} × {p})² × {q}^({k} − 1))"
_SYMBOLS = {symbol: symbol for symbol in ("C₁", "C₂", "T", "X", "k", "N", "p", "q")}


def working(result: Result) -> list[Step]:
    """The sums, the estimate, p, the variance, the limits and the tests of fit."""
    details, method = result.details, result.method
    catches, k = details["catches"], details["k"]
    numbers = _SYMBOLS | {symbol: whole(details[symbol]) for symbol in "TXk"}
    numbers |= zip(("C₁", "C₂"), map(whole, catches), strict=False)

    def both(name: str, template: str) -> tuple[str, str]:
        return f"{name} = {template.format(**_SYMBOLS)}", template.format(**numbers)

    steps = [Step("Total catch", "T = ΣCᵢ", added(map(whole, catches)), numbers["T"])]
    if _P_FORMULAS.get(method) != _TWO_PASS_P:
        terms = added(f"{k - i} × {whole(catch)}" for i, catch in enumerate(catches, 1))
        steps.append(Step("Weighted catch", "X = Σ(k − i)Cᵢ", terms, numbers["X"]))
    formula, substituted = both("N", _SIZE_FORMULAS[method])
    by_manual = method == "carle_strub" and result.convention == "manual"
    if by_manual:
        formula += ", the left side rounded to one decimal"
    steps += estimate_steps(result, formula, substituted if k > 1 else "")
    if result.estimate is None:
        return steps
    numbers["N"] = figure(details.get("raw_estimate", result.estimate), 5)
    numbers |= {"p": figure(details["p"]), "q": figure(1 - details["p"])}
    if "first_p" in details:
        first_p = figure(details["first_p"])
        steps.append(Step("Capture probability, first pass", *both("p₁", "{C₁} / {N}"), first_p))
    steps.append(
        Step("Capture probability", *both("p", _P_FORMULAS.get(method, _USUAL_P)), numbers["p"])
    )
    if _P_FORMULAS.get(method) == _TWO_PASS_P:
        steps += variance_steps(result, *both("Var", _TWO_PASS_VARIANCE))
    elif method not in ("moran", "schnute"):
        steps.append(Step("Chance of escaping a pass", *both("q", "1 − {p}"), numbers["q"]))
        template = _MANUAL_VARIANCE if by_manual else _ZIPPIN_VARIANCE
        steps += variance_steps(result, *both("Var", template))
    return steps + _limit_steps(result, numbers["N"]) + _test_steps(result)


def _limit_steps(result: Result, size: str) -> list[Step]:
    if result.interval == "symmetric":
        multiplier = figure(result.details["multiplier"], 3)
        substituted = f"{size} ± {multiplier} × {figure(result.se or 0)}"
        return limit_steps(result, f"N ± {multiplier} SE", substituted)
    return limit_steps(
        result,
        "the likeliest values of N, with the likelihood averaged over p and a 1/N prior",
        f"enough of them to hold {percent(result.level)} of the posterior",
    )


def _test_steps(result: Result) -> list[Step]:
    def verdict(test: dict[str, float]) -> str:
        chance = "P < 0.001" if test["p_value"] < 0.001 else f"P = {test['p_value']:.3f}"
        return f"{figure(test['chi_square'], 3)} ({test['df']} df, {chance})"

    details = result.details
    steps = []
    if "fit" in details:
        terms = added(
            f"({whole(catch)} − {figure(mean)})² / {figure(mean)}"
            for catch, mean in zip(details["catches"], details["expected"], strict=True)
            if mean
        )
        formula = "χ² = Σ(catch − expected)² / expected"
        steps.append(Step("Test of fit", formula, terms, verdict(details["fit"])))
    if "likelihood_ratio" in details:
        formula = "χ² = 2(ln L with p₁ and p − ln L with one p)"
        test = details["likelihood_ratio"]
        steps.append(Step("Test of a different first pass", formula, "", verdict(test)))
    return steps


def plot(result: Result) -> Plot | None:
    """Each catch against the sum of those before it (the manual's Figure 7.1)."""
    details = result.details
    catches = details["catches"]
    if len(catches) < 2 or not any(catches):
        return None
    series = [Series("Passes", "points", (0, *accumulate(catches[:-1])), tuple(catches))]
    if result.estimate is not None:
        start = catches[0] if "first_p" in details else 0
        height = details["p"] * (result.estimate - start)
        series.append(Series("Fitted", "line", (start, result.estimate), (height, 0)))
    return Plot(
        "Each catch against the fish already removed",
        "Sum of earlier catches (fish)",
        "Catch (fish)",
        tuple(series),
        "With even catchability the points fall on a line, which meets the axis at the estimate.",
    )
