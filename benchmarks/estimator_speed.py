"""The speed of the estimators against their targets.

    python -m benchmarks.estimator_speed

Prints Markdown tables, and exits with 1 if a target is missed. Times are the best of several runs,
which is the figure least disturbed by other work on the machine.
"""

import subprocess
import sys
import timeit
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import estimators
from estimators import CONVENTIONS, METHODS
from tests.estimators.pike import pike_inputs

TARGET_MICROSECONDS = {"manual": 40, "modern": 400}
IMPORT_SECONDS = 0.3
SLOWEST_SECONDS = 1.0
PIKE_MILLISECONDS = 10
BILLION = 10**9
# The manual gives no limits for some methods. They take the modern ones, and so that target.
MODERN_INTERVALS = ("likelihood", "posterior")

TWO_SAMPLE, CENSUS, REMOVAL = (
    METHODS[name].family for name in ("ricker", "schnabel", "carle_strub")
)


def microseconds(name: str, inputs: dict[str, Any]) -> float:
    """One call of `calculate`, checks and limits included."""
    call = partial(estimators.calculate, name, **inputs)
    return 1e6 * min(timeit.repeat(call, number=50, repeat=40)) / 50


def pike_milliseconds() -> float:
    """The hardest of Huggins' curves, on the pike of Mille Lacs."""
    call = partial(estimators.calculate, "huggins", **pike_inputs(), curve="quadratic_by_occasion")
    return 1000 * min(timeit.repeat(call, number=1, repeat=40))


def import_seconds() -> float:
    """`import estimators` in a fresh interpreter."""
    code = "import time; t = time.perf_counter(); import estimators; print(time.perf_counter() - t)"
    run = partial(subprocess.check_output, cwd=Path(__file__).parent.parent)
    return min(float(run([sys.executable, "-c", code])) for _ in range(5))


def largest_inputs(name: str) -> Iterator[dict[str, Any]]:
    """Inputs at the stated limits, with the shapes that make a search longest."""
    family = METHODS[name].family
    if family == TWO_SAMPLE:
        for recaptured in (0, 1, 20_000, 10**6, BILLION):
            yield {"marked": BILLION, "caught": BILLION, "recaptured": recaptured}
    elif family == CENSUS:
        for some in (0, 1, 10**6):
            column = [BILLION - row for row in range(1000)]
            yield {"marked": column, "caught": column, "recaptured": [1] + [some] * 999}
    else:
        passes = {"two_pass": 2, "robson_regier": 2, "three_pass": 3}.get(name, 100)
        for fall in (0, 1, 10**6):
            yield {"catches": [BILLION - fall * row for row in range(passes)]}
        yield {"catches": [0] * (passes - 1) + [BILLION]}


def slowest_seconds(name: str) -> float:
    """The longest that any interval takes on any of the largest inputs."""
    return max(
        timeit.timeit(
            partial(estimators.calculate, name, **inputs, convention=convention, interval=interval),
            number=1,
        )
        for inputs in largest_inputs(name)
        for convention in CONVENTIONS
        for interval in METHODS[name].intervals
    )


def main() -> int:
    """Time each closed-population method on its textbook example and its largest inputs."""
    missed = []
    import_module("scipy.special")  # loaded on first use; that is no part of a calculation
    print("| method | manual, µs | modern, µs | largest inputs, ms |\n|---|--:|--:|--:|")
    for name, method in METHODS.items():
        if method.family not in (TWO_SAMPLE, CENSUS, REMOVAL):
            continue
        cells = []
        for convention in CONVENTIONS:
            inputs = {**method.example.inputs, "convention": convention}
            borrowed = estimators.calculate(name, **inputs).interval in MODERN_INTERVALS
            taken = microseconds(name, inputs)
            if taken > TARGET_MICROSECONDS["modern" if borrowed else convention]:
                missed.append(f"{name} under {convention}")
            cells.append(f"{taken:.0f}{' †' if borrowed and convention == 'manual' else ''}")
        slowest = slowest_seconds(name)
        if slowest > SLOWEST_SECONDS:
            missed.append(f"{name} on its largest inputs")
        print(f"| `{name}` | {' | '.join(cells)} | {1000 * slowest:.1f} |")
    seconds = import_seconds()
    if seconds > IMPORT_SECONDS:
        missed.append("import")
    print(f"\n† With the modern limits.\n\n`import estimators` takes {seconds:.3f} s.")
    taken = pike_milliseconds()
    if taken > PIKE_MILLISECONDS:
        missed.append("huggins")
    print(f"The pike's `huggins` fit takes {taken:.1f} ms.")
    print(f"Missed: {', '.join(missed)}." if missed else "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
