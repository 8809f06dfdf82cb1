"""Hypothesis strategies built from the registry, and the invariants that every result keeps."""

import json
import math

from hypothesis import strategies as st

import estimators

COUNTS = st.one_of(st.integers(0, 4), st.integers(0, 300), st.integers(0, 10**9))
NUMBERS = st.one_of(COUNTS, st.floats(0, 1), st.floats(0, 1e9))
LEVELS = st.sampled_from([0.95, 0.95, 0.68, 0.5, 0.999])


def value_of(spec, rows):
    def several(item):
        return st.lists(item, min_size=rows, max_size=rows)

    return {
        "count": COUNTS,
        "number": NUMBERS,
        "counts": several(COUNTS),
        "numbers": several(NUMBERS),
        "count_matrix": several(several(COUNTS)),
        "number_matrix": several(several(NUMBERS)),
        "histories": st.lists(st.text("01", min_size=rows, max_size=rows), min_size=1, max_size=30),
        "labels": several(st.sampled_from(["Fry", "Parr"])),
        "boolean": st.booleans(),
        "choice": st.sampled_from(spec.choices or [None]),
    }[spec.kind]


@st.composite
def inputs_for(draw, method):
    """Inputs of the right kinds. Recaptures are cut down to what is possible."""
    rows = draw(st.sampled_from([1, 2, 2, 3, 3, 4, 7]))
    inputs = {
        spec.name: draw(value_of(spec, rows))
        for spec in method.inputs
        if spec.required or draw(st.booleans())
    }
    columns = [inputs.get(name) for name in ("marked", "caught", "recaptured")]
    if all(isinstance(column, int) for column in columns):
        inputs["recaptured"] = min(columns)
    elif all(isinstance(column, list) and isinstance(column[0], int) for column in columns):
        inputs["recaptured"] = [min(row) for row in zip(*columns, strict=True)]
    if isinstance(inputs.get("removed"), list):
        inputs["removed"].sort()
    inputs["convention"] = draw(st.sampled_from(estimators.CONVENTIONS))
    inputs["level"] = draw(LEVELS)
    inputs["interval"] = draw(st.sampled_from([None, *method.intervals]))
    return inputs


def assert_sound(result):
    """The promises of the result's documentation, and that it can be explained and drawn."""
    data = result.as_dict()
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    figures = [0, result.minimum, result.lower, result.estimate, result.upper]
    figures = [figure for figure in figures if figure is not None]
    assert figures == sorted(figures)
    assert result.se is None or result.se >= 0
    if result.estimate is None:
        assert result.flags
    for flag in result.flags:
        assert flag.severity in ("note", "warning", "invalid")
        assert flag.message
    for step in estimators.working(result):
        assert step.label
        assert step.value
        assert "{" not in step.formula + step.substituted
    plot = estimators.plot(result)
    for series in plot.series if plot else ():
        assert len(series.x) == len(series.y)
        assert all(value is None or math.isfinite(value) for value in (*series.x, *series.y))


def codes(result):
    return [flag.code for flag in result.flags]
