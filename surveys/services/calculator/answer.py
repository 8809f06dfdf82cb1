"""A result in words: its headline, the figures beside it, and the other convention's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import estimators
from estimators import METHODS, Method, Result
from estimators.text import figure
from surveys.services.survey_data.formatting import estimate_text, limits_text, percent, whole

_DECISIONS = {"above": "Above {}", "below": "Below {}", "continue": "Keep sampling"}
_PLANS = {
    "plan_mark_recapture": "Mark {marked} fish, then examine {caught}",
    "plan_inverse_sampling": "Fish until {recaptures} recaptures",
    "plan_removal": "Make {passes} passes",
}
_ALSO_SHOWN = {
    "expected_recaptures": "Recaptures to expect",
    "expected_catch": "Catch to expect",
    "pooled_estimate": "Periods pooled",
    "estimate_x": "Type x",
    "estimate_y": "Other fish",
    "females": "Females",
}


class Fact(NamedTuple):
    """`term` is its entry in the glossary."""

    label: str
    value: str
    term: str = ""


class Answer(NamedTuple):
    label: str
    headline: str
    facts: list[Fact]
    sentence: str = ""


def is_plan(method: Method) -> bool:
    return method.family == "Planning"


def explain_result(result: Result) -> Answer:
    method, details = METHODS[result.method], result.details
    if "decision" in details:
        headline = _DECISIONS[details["decision"]].format(whole(details["threshold"]))
        so_far = Fact("Estimate so far", whole(result.estimate), "estimate")
        return Answer("Decision", headline, [so_far, *_facts(result)])
    if is_plan(method):
        return _plan(result, method)
    label = method.quantity
    if "occasion" in details:
        label += f" on occasion {details['occasion']}"
    elif "fishing_mortality" in details:
        label += " as the last year starts" if "stock_by_year" in details else " at the first age"
    headline = "No estimate" if result.estimate is None else whole(result.estimate)
    return Answer(label, headline, _facts(result))


def result_under_other_convention(result: Result, inputs: Mapping[str, Any]) -> Result | None:
    """Return the other convention's result, or None unless the figures shown would differ."""
    (convention,) = set(estimators.CONVENTIONS) - {result.convention}
    try:
        other = estimators.calculate(result.method, **{**inputs, "convention": convention})
    except estimators.InvalidInput:
        return None
    return other if estimate_text(other) != estimate_text(result) else None


def _plan(result: Result, method: Method) -> Answer:
    details = result.details
    if result.estimate is None:
        return Answer("", "No plan can do this", [])
    counts = {key: whole(value) for key, value in details.items() if isinstance(value, int)}
    wording = _PLANS.get(method.name, f"{method.quantity}: {whole(result.estimate)}")
    sentence = (
        f"The estimate then has a chance of at least {percent(result.level)} of falling within "
        f"{percent(details['precision'])} of the true number"
        f"{', if the guesses are right' if 'population' in details else ''}."
    )
    return Answer("", wording.format_map(counts), _facts(result), sentence)


def _facts(result: Result) -> list[Fact]:
    facts = []
    if result.lower is not None:
        facts.append(Fact(f"{percent(result.level)} limits", limits_text(result), "limits"))
    if result.se is not None:
        facts.append(Fact("Standard error", figure(result.se, 3), "se"))
    if result.minimum:
        facts.append(Fact("Known to be there", whole(result.minimum), "minimum"))
    if "aic" in result.details:
        facts.append(Fact("AIC", f"{result.details['aic']:,.1f}"))
    for key, label in _ALSO_SHOWN.items():
        if result.details.get(key) is not None:
            facts.append(Fact(label, whole(result.details[key])))
    return facts
