from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimators import Plot, Series
from surveys.services.report.charts import as_figure, lay_out_chart
from surveys.services.report.charts.shapes import Circle, Line, Text


def drawn(*series):
    return lay_out_chart(Plot("Title", "Across", "Up", series))


def labels(drawing):
    return {shape.text: shape.at for shape in drawing.shapes if isinstance(shape, Text)}


def test_a_point_sits_at_its_round_ticks():
    drawing = drawn(Series("Catch", "points", (0, 40, 97), (5800, 2000, 300)))
    ticks = labels(drawing)
    _, middle, _ = (shape for shape in drawing.shapes if isinstance(shape, Circle))
    assert middle.centre == pytest.approx((ticks["40"][0], ticks["2,000"][1] - 4))
    assert {"0", "6,000", "100"} <= set(ticks)


def test_an_unbounded_limit_is_explained_in_the_legend_and_in_words():
    drawing = drawn(Series("Estimate", "points", (1, 2), (10, 20), (5, 8), (30, None)))
    assert "Upper limit unbounded or off the scale" in labels(drawing)
    assert "10 (5 to 30) at 1; 20 (8 or more) at 2" in drawing.description


def test_lines_break_at_a_gap_and_differ_in_their_dashes():
    broken = Series("A", "line", (1, 2, 3, 4, 5), (1, 2, None, 4, 5))
    drawing = drawn(broken, Series("B", "line", (1, 5), (3, 3)))
    lines = [s for s in drawing.shapes if isinstance(s, Line) and s.width > 1.5]
    assert [(len(s.points), bool(s.dashes)) for s in lines[:3]] == [
        (2, False),
        (2, False),
        (2, True),
    ]


def test_a_users_text_stays_text():
    name = '<i a="b">&'
    series = Series(name, "bars", (1,), (2,))
    figure = ElementTree.fromstring(as_figure(Plot(name, name, name, (series, series), name)))
    assert not [element for element in figure.iter() if element.tag.endswith("i")]
    assert name in figure[0].get("aria-label")


values = st.floats(-1e15, 1e15) | st.integers(0, 5)


@given(
    st.sampled_from(["points", "line", "bars"]),
    st.lists(st.tuples(values, values | st.none()), max_size=5),
)
def test_any_data_stay_inside_the_drawing(kind, data):
    drawing = drawn(Series("A", kind, tuple(x for x, _ in data), tuple(y for _, y in data)))
    for shape in drawing.shapes:
        points = getattr(shape, "points", None) or [getattr(shape, "at", None) or shape.centre]
        assert all(-1 <= x <= drawing.width + 1 and 0 <= y <= drawing.height for x, y in points)
