"""How a method describes itself, so that forms and schemas can be generated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from estimators.display import Plot, Step
from estimators.result import Result

InputKind = Literal[
    "count",  # a whole number, 0 or more
    "number",
    "counts",  # a list of counts
    "numbers",
    "count_matrix",  # a list of lists of counts
    "number_matrix",  # a list of lists of numbers; the method says whether rows may differ
    "histories",  # a list of capture histories such as "0110"
    "labels",  # a list of names
    "boolean",
    "choice",
]


@dataclass(frozen=True, slots=True)
class Input:
    """One argument of a method, described for a form or a schema.

    Attributes:
        name: The keyword that the method takes it by.
        label: Its name on a form.
        kind: "count" (a whole number, 0 or more) or "number"; "counts" or "numbers" for a
            list of them; "count_matrix" or "number_matrix" for a list of lists; "histories"
            for a list such as ["0110"]; "labels" for a list of names; "boolean"; or
            "choice".
        help: A hint to show beside the label.
        required: Whether it must be given.
        default: The value that it has if it is left out.
        choices: The values that a "choice" may take.
        table: What a row is, such as "Occasion" or "Pass". Lists with the same `table` are
            columns of equal length.

    Example:
        >>> from estimators import METHODS
        >>> [(each.name, each.kind, each.table) for each in METHODS["zippin"].inputs]
        [('catches', 'counts', 'Pass')]
    """

    name: str
    label: str
    kind: InputKind
    help: str = ""
    required: bool = True
    default: Any = None
    choices: tuple[str, ...] = ()
    table: str | None = None


@dataclass(frozen=True, slots=True)
class Assumption:
    """What a method takes for granted.

    Attributes:
        statement: The assumption, as a sentence.
        if_broken: What becomes of the estimate if it is false.

    Example:
        >>> from estimators import METHODS
        >>> METHODS["ricker"].assumptions[2].if_broken
        'Each lost or missed mark makes the estimate too high.'
    """

    statement: str
    if_broken: str


@dataclass(frozen=True, slots=True)
class Example:
    """Inputs that show a method at work.

    Attributes:
        inputs: The method's arguments, by keyword.
        citation: Where they come from, or that they are simulated.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1):

        >>> from estimators import METHODS, calculate
        >>> round(calculate("ricker", **METHODS["ricker"].example.inputs).estimate)
        1793
    """

    inputs: Mapping[str, Any]
    citation: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Method:
    """A method's description of itself, as `METHODS` holds it.

    Attributes:
        name: Its key in `METHODS`, and the name that `calculate` takes.
        title: Its name for people to read.
        family: A heading to list it under.
        summary: What it is for, in a sentence.
        source: Where it is published.
        function: What calculates it. It takes `inputs` by keyword, and also `convention`,
            `level` and `interval`.
        inputs: An `Input` for each of its own arguments.
        intervals: The values that `interval` may take.
        example: An `Example` of its inputs.
        assumptions: Each `Assumption` that it makes.
        working: What turns its result into a list of `Step`.
        plot: What turns its result into a `Plot`, if it has one.
        quantity: What it estimates, such as "Population" or "Spawners".

    Example:
        >>> from estimators import METHODS
        >>> method = METHODS["two_pass"]
        >>> method.intervals
        ('symmetric', 'posterior')
        >>> round(method.function(catches=[120, 60]).estimate)
        240
    """

    name: str
    title: str
    family: str
    summary: str
    source: str
    function: Callable[..., Result]
    inputs: tuple[Input, ...]
    intervals: tuple[str, ...]
    example: Example
    assumptions: tuple[Assumption, ...]
    working: Callable[[Result], list[Step]]
    plot: Callable[[Result], Plot | None] | None = None
    quantity: str = "Population"


MINIMUM_INPUT = Input(
    "minimum",
    "Fish known to be there",
    "count",
    "Only if you know of more fish than these counts show.",
    required=False,
)
