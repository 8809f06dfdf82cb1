"""The passages that the methods' docstrings share, so that `help()` shows each method whole."""

from collections.abc import Callable
from inspect import cleandoc
from typing import TypeVar

from estimators.checks import MAX_LEVEL, MIN_LEVEL

Function = TypeVar("Function", bound=Callable[..., object])

_SHARED = {
    "settings": f"""
        convention: "manual" follows the Michigan Manual of Fisheries Survey Methods II, so
            that a series stays comparable. "modern" takes limits that hold the true number
            as often as they claim. Many methods give the same figures under both.
        level: The confidence level, from {MIN_LEVEL} to {MAX_LEVEL}.
        """,
    "no_interval": "interval: Leave it out, since this method offers no choice of limits.",
    "result": """
        A `Result`, with the unrounded `estimate`, its standard error `se`, and the limits
        `lower` and `upper`. A figure that the data cannot give is `None`, and `flags` say
        why. An `upper` of `None` beside a `lower` is unbounded.
        """,
    "invalid_input": """
        InvalidInput: An argument is of the wrong kind, out of range or at odds with another.
            Its `field` names the argument. Data that are merely too poor never raise.
        """,
}


def fill_docstring(**passages: str) -> Callable[[Function], Function]:
    """Replace each docstring line `$name` with that passage: one given here, or a shared one."""
    known = _SHARED | passages

    def fill_line(line: str) -> str:
        indent, dollar, name = line.partition("$")
        if not dollar or indent.strip():
            return line
        return "\n".join(indent + each for each in cleandoc(known[name]).splitlines()).rstrip()

    def fill(function: Function) -> Function:
        if function.__doc__:  # python -OO drops docstrings.
            function.__doc__ = "\n".join(map(fill_line, function.__doc__.split("\n")))
        return function

    return fill
