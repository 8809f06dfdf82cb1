"""From the kind of data to the method."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import estimators
from estimators import METHODS, Method

GUIDE = {
    "Marked fish, in water that none enter or leave": {
        "One marking sample, then one to recapture": "ricker",
        "Marking and recapturing day after day": "schumacher_eschmeyer",
        "Fishing until a set number of recaptures": "inverse_sampling",
        "The gear favours some lengths": "huggins",
    },
    "Tagged fish, each with its history of captures": {
        "Some days caught more than others": "mt",
        "Fish shun or seek the gear once caught": "mb",
        "Some fish are easier to catch than others": "chao",
        "Both the fish and the days differ": "sample_coverage",
    },
    "Catches that fall as fish are removed": {
        "Two passes of equal effort": "two_pass",
        "Three or more passes of equal effort": "carle_strub",
        "Fish grew wary after the first pass": "schnute",
        "Many sites, some fished only once": "shared_removal",
        "Effort varied from catch to catch": "leslie",
    },
    "Marked fish that die, recruit or migrate": {
        "Three samples": "bailey_triple_catch",
        "Tagged fish over several seasons": "jolly_seber",
        "A run, marked and recovered by period": "schaefer",
    },
    "Counts, without marks": {
        "Every fish was counted": "total_count",
        "A sample of plots or hours": "area_expansion",
        "Samples from several habitats": "stratified_expansion",
        "An index that tracks abundance": "index_regression",
        "Eggs laid": "egg_production",
    },
    "A fishery's harvest": {
        "Catch at each age": "vpa",
        "A ratio before and after a selective harvest": "change_in_ratio",
    },
    "Estimates already made": {"Size groups or sections to add up": "total"},
    "None yet: planning the work": {
        "A mark-recapture survey": "plan_mark_recapture",
        "Fishing to a set number of recaptures": "plan_inverse_sampling",
        "A removal": "plan_removal",
        "Whether the stock is over a target": "sequential_test",
    },
}


class Question(NamedTuple):
    data: str
    routes: list[tuple[str, Method]]


def guide_questions() -> list[Question]:
    return [
        Question(data, [(case, METHODS[name]) for case, name in cases.items()])
        for data, cases in GUIDE.items()
    ]


def methods_by_family() -> dict[str, list[Method]]:
    grouped: dict[str, list[Method]] = {}
    for method in METHODS.values():
        grouped.setdefault(method.family, []).append(method)
    return grouped


def related_methods(method: Method, inputs: Mapping[str, Any]) -> list[Method]:
    """Return the family's other methods that take these very inputs."""
    found = []
    for other in methods_by_family()[method.family]:
        if other is not method and _names(other) == _names(method):
            try:
                estimators.calculate(other.name, **inputs)
            except estimators.InvalidInput:
                continue
            found.append(other)
    return found


def _names(method: Method) -> set[str]:
    return {spec.name for spec in method.inputs if spec.required}
