"""Every method by name. A family is a module with a `METHODS` tuple, listed in `FAMILIES`."""

from collections.abc import Mapping
from importlib import import_module
from types import MappingProxyType
from typing import Any

from estimators import checks
from estimators.display import Plot, Step
from estimators.docstrings import fill_docstring
from estimators.result import InvalidInput, Result
from estimators.spec import Method

FAMILIES = (
    "two_sample.catalog",
    "multiple_census.catalog",
    "removal.catalog",
    "capture_models.catalog",
    "catch_effort.catalog",
    "open_population.catalog",
    "migration.catalog",
    "counts.catalog",
    "catch_at_age.catalog",
    "indirect.catalog",
    "totals.catalog",
    "planning.catalog",
)

METHODS: Mapping[str, Method] = MappingProxyType(
    {
        method.name: method
        for family in FAMILIES
        for method in import_module(f"estimators.{family}").METHODS
    }
)

_SETTINGS = ("convention", "level", "interval")
_ACCEPTED = {
    name: frozenset(_SETTINGS).union(spec.name for spec in method.inputs)
    for name, method in METHODS.items()
}


@fill_docstring()
def calculate(method: str, **inputs: Any) -> Result:
    """Run a method by name.

    Args:
        method: A key of `METHODS`, which is the name of the method's own function.
        **inputs: That function's arguments, `convention`, `level` and `interval` among
            them. An input of `None` counts as left out.

    Returns:
        $result

    Raises:
        InvalidInput: The method or an input is unknown, a required input is missing, or the
            method refuses one. Its `field` names the argument.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1):

        >>> round(calculate("ricker", marked=196, caught=90, recaptured=9).estimate)
        1793
    """
    entry = METHODS[checks.choice("method", method, METHODS)]
    accepted = _ACCEPTED[method]
    given = {}
    for name, value in inputs.items():
        if name not in accepted:
            known = ", ".join([*(spec.name for spec in entry.inputs), *_SETTINGS])
            raise InvalidInput(name, f"Not an input of {method}, which takes {known}.")
        if value is not None:
            given[name] = value
    for spec in entry.inputs:
        if spec.required and spec.name not in given:
            raise InvalidInput(spec.name, "This input is required.")
    return entry.function(**given)


def working(result: Result) -> list[Step]:
    """The formulas behind a result, with its numbers in them.

    Args:
        result: What any method returned.

    Returns:
        A `Step` for each line, in order. The list is empty if the result has no details.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1):

        >>> import estimators
        >>> result = estimators.ricker(marked=196, caught=90, recaptured=9)
        >>> [step.value for step in working(result) if step.label == "Estimate"]
        ['1,793']
    """
    method = METHODS.get(result.method)
    return method.working(result) if method and result.details else []


def plot(result: Result) -> Plot | None:
    """The chart that goes with a result, as data for the caller to draw.

    Args:
        result: What any method returned.

    Returns:
        A `Plot`, or `None` if there is nothing to draw.

    Example:
        >>> import estimators
        >>> plot(estimators.total_count(counts=[12, 85, 3])).series[0].y
        (12, 85, 3)
    """
    method = METHODS.get(result.method)
    return method.plot(result) if method and method.plot and result.details else None
