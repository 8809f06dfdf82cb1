"""Where each part of a chart goes. Series differ in shape or dashes as well as in colour."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from textwrap import wrap
from typing import NamedTuple

from estimators import Plot, Series
from estimators.text import figure
from surveys.services.report.blocks import BarList
from surveys.services.report.charts.axes import Axis, build_axis, tick_label
from surveys.services.report.charts.bar_list import lay_out_bars
from surveys.services.report.charts.shapes import (
    BAR_FILL,
    GREEN,
    GRID,
    INK,
    MUTED,
    PAPER,
    TALLEST_LIMIT,
    Circle,
    Drawing,
    Line,
    Point,
    Polygon,
    Shape,
    Text,
    text_width,
)

_COLOURS = (GREEN, "#a3500a", "#0a66c2", "#7a3b86")
_BAR_FILLS = (BAR_FILL, PAPER, "#5b8fc7", "#ddd0e0")
_DASHES = ((), (6, 4), (2, 3), (8, 3, 2, 3))
_LINE_HEIGHT = 16
_DESCRIBED_VALUES = 12


class _Datum(NamedTuple):
    x: float
    y: float | None
    lower: float | None
    upper: float | None


class _Style(NamedTuple):
    colour: str
    variant: int  # which marker, dashes or fill among the series of its kind


@dataclass(frozen=True, slots=True)
class _Frame:
    x: Axis
    y: Axis
    left: float
    right: float
    top: float
    bottom: float

    def across(self, value: float) -> float:
        return self.left + self.x.share(value) * (self.right - self.left)

    def up(self, value: float) -> float:
        return self.bottom - min(1, self.y.share(value)) * (self.bottom - self.top)


def lay_out_chart(
    plot: Plot | BarList, width: float = 350, height: float = 190, *, limits_key: bool = True
) -> Drawing:
    """Return the plot as shapes.

    `height` is that of the data area; the labels and the legend add to it. A page that says what
    whiskers are needs no `limits_key`.
    """
    if isinstance(plot, BarList):
        return lay_out_bars(plot, width)
    data = [_data(series) for series in plot.series]
    y_axis = _y_axis(plot, data, min(6, int(height / 22)))
    y_label = _wrapped(plot.y_label, width)
    left = 8 + max(text_width(tick_label(tick)) for tick in y_axis.ticks)
    top = _LINE_HEIGHT * len(y_label) + 12
    x_axis = _x_axis(plot, width - left)
    right = width - max(8, text_width(tick_label(x_axis.ticks[-1])) / 2)
    frame = _Frame(x_axis, y_axis, left, right, top, top + height)

    shapes: list[Shape] = [
        Text((0, 12 + _LINE_HEIGHT * row), line, INK) for row, line in enumerate(y_label)
    ]
    shapes += _grid(frame, years=plot.x_label.lower().startswith("year"))
    baseline = frame.bottom + 18
    for line in _wrapped(plot.x_label, right - left):
        baseline += _LINE_HEIGHT
        shapes.append(Text(((left + right) / 2, baseline), line, INK, "middle"))

    styles = _styles(plot)
    for kind in ("bars", "line", "points"):
        for series, values, style in zip(plot.series, data, styles, strict=True):
            if series.kind == kind:
                shapes += _marks(plot, series, values, style, frame)

    keys = [
        (series.label, _key(series, style))
        for series, style in zip(plot.series, styles, strict=True)
    ]
    if len(keys) == 1 and not limits_key:
        keys = []
    limited = [datum for values in data for datum in values if datum.lower is not None]
    if limited and limits_key:
        keys.append(("Limits", _error_bar(10, 2, -10, open_ended=False, colour=INK)))
    if any(_runs_off(datum, frame) for datum in limited):
        label = (
            "Upper limit unbounded or off the scale"
            if width > 300
            else "No upper limit on this scale"
        )
        keys.append((label, _error_bar(10, 2, -10, open_ended=True, colour=INK)))
    if len(keys) > 1 or (keys and not limits_key):
        legend, baseline = _legend(keys, baseline + 22, width)
        shapes += legend
    return Drawing(width, baseline + 6, tuple(shapes), _description(plot, data))


def _wrapped(text: str, width: float) -> list[str]:
    return wrap(text, max(10, int(width / 6.6)))


def _data(series: Series) -> list[_Datum]:
    nothing = (None,) * len(series.x)
    columns = (series.y, series.lower or nothing, series.upper or nothing)
    return [
        _Datum(x, *(v if v is not None and math.isfinite(v) else None for v in values))
        for x, *values in zip(series.x, *columns, strict=True)
    ]


def _y_axis(plot: Plot, data: list[list[_Datum]], steps: int) -> Axis:
    drawn = [datum for values in data for datum in values]
    heights = [v for datum in drawn for v in (datum.y, datum.lower) if v is not None] or [0.0]
    ceiling = TALLEST_LIMIT * max(heights) if max(heights) > 0 else math.inf
    heights += [d.upper for d in drawn if d.upper is not None and d.upper <= ceiling]
    if any(d.lower is not None and (d.upper is None or d.upper > ceiling) for d in drawn):
        heights.append(1.25 * max(heights))
    if min(heights) > 0 or any(series.kind == "bars" for series in plot.series):
        heights.append(0)
    return build_axis(heights, steps, whole=all(float(v).is_integer() for v in heights))


def _x_axis(plot: Plot, room: float) -> Axis:
    values = [x for series in plot.series for x in series.x] or [0.0]
    whole = all(float(x).is_integer() for x in values)
    widest = max(text_width(tick_label(float(f"{x:.2g}"))) for x in (min(values), max(values)))
    steps = max(2, min(10 if whole else 6, int(room / (widest + 20))))
    if any(series.kind == "bars" for series in plot.series):
        return build_axis(
            values, steps, whole=whole or len(set(values)) == 1, margin=0.6 * _gap(plot)
        )
    in_sequence = whole and max(values) - min(values) < len(set(values))
    return build_axis(values, steps, whole=whole, margin=0.4 if in_sequence else 0)


def _gap(plot: Plot) -> float:
    """The least distance between two bars."""
    places = sorted({x for series in plot.series if series.kind == "bars" for x in series.x})
    return min((after - before for before, after in pairwise(places)), default=1)


def _grid(frame: _Frame, *, years: bool) -> Iterator[Shape]:
    for tick in frame.y.ticks:
        y = frame.up(tick)
        yield Line(((frame.left, y), (frame.right, y)), GRID if tick else MUTED)
        yield Text((frame.left - 6, y + 4), tick_label(tick), MUTED, "end")
    for tick in frame.x.ticks:
        x = frame.across(tick)
        yield Line(((x, frame.bottom), (x, frame.bottom + 4)), MUTED)
        yield Text((x, frame.bottom + 17), tick_label(tick, grouped=not years), MUTED, "middle")


def _styles(plot: Plot) -> list[_Style]:
    kinds = [series.kind for series in plot.series]
    return [
        _Style(_COLOURS[index % len(_COLOURS)], kinds[:index].count(kind) % len(_DASHES))
        for index, kind in enumerate(kinds)
    ]


def _marks(
    plot: Plot, series: Series, data: list[_Datum], style: _Style, frame: _Frame
) -> Iterator[Shape]:
    shift = half = 0.0
    if series.kind == "bars":
        bars = [other for other in plot.series if other.kind == "bars"]
        half = min(22, 0.36 * (frame.across(_gap(plot)) - frame.across(0)) / len(bars))
        shift = (2 * bars.index(series) + 1 - len(bars)) * half
    places = [None if d.y is None else (frame.across(d.x) + shift, frame.up(d.y)) for d in data]
    if series.kind == "line":
        for _, stretch in groupby(places, key=lambda place: place is None):
            run = tuple(place for place in stretch if place)
            if len(run) > 1:
                yield Line(run, style.colour, 1.8, _DASHES[style.variant])
            elif run:
                yield Circle(run[0], 2, style.colour)
    elif series.kind == "bars":
        yield from (_bar(place, half, frame.up(0), style) for place in places if place)
    for datum in data:
        if datum.lower is not None:
            open_ended = _runs_off(datum, frame)
            top = frame.top if open_ended else frame.up(datum.upper or 0)
            x, bottom = frame.across(datum.x) + shift, frame.up(datum.lower)
            yield from _error_bar(x, bottom, top, open_ended=open_ended, colour=style.colour)
    if series.kind == "points":
        yield from (_marker(place, style) for place in places if place)


def _runs_off(datum: _Datum, frame: _Frame) -> bool:
    return datum.upper is None or frame.y.share(datum.upper) > 1 + 1e-9


def _bar(top: Point, half: float, base: float, style: _Style) -> Shape:
    x, y = top
    corners = ((x - half, base), (x - half, y), (x + half, y), (x + half, base))
    return Polygon(corners, _BAR_FILLS[style.variant], style.colour)


def _marker(at: Point, style: _Style) -> Shape:
    if style.variant == 0:
        return Circle(at, 3.6, style.colour)
    corners = (
        ((-3.3, -3.3), (3.3, -3.3), (3.3, 3.3), (-3.3, 3.3)),
        ((0, -4.5), (4, 3), (-4, 3)),
        ((0, -4.5), (4.5, 0), (0, 4.5), (-4.5, 0)),
    )[style.variant - 1]
    fill = PAPER if style.variant % 2 else style.colour
    return Polygon(tuple((at[0] + dx, at[1] + dy) for dx, dy in corners), fill, style.colour)


def _error_bar(
    x: float, bottom: float, top: float, *, open_ended: bool, colour: str
) -> list[Shape]:
    droop = 5 if open_ended else 0  # turns the cap into an arrowhead
    return [
        Line(((x - 3, bottom), (x + 3, bottom), (x, bottom), (x, top)), colour, 1.2),
        Line(((x - 3, top + droop), (x, top), (x + 3, top + droop)), colour, 1.2),
    ]


def _key(series: Series, style: _Style) -> list[Shape]:
    """A sample of the series, to the right of the origin and just above it."""
    if series.kind == "line":
        return [Line(((0, -4), (20, -4)), style.colour, 1.8, _DASHES[style.variant])]
    return [_bar((10, -9), 6, 1, style) if series.kind == "bars" else _marker((10, -4), style)]


def _legend(
    keys: list[tuple[str, list[Shape]]], baseline: float, width: float
) -> tuple[list[Shape], float]:
    shapes: list[Shape] = []
    x = 0.0
    for label, sample in keys:
        if x and x + 24 + text_width(label) > width:
            x, baseline = 0, baseline + _LINE_HEIGHT + 2
        shapes += (_moved(shape, x, baseline) for shape in sample)
        for row, line in enumerate(_wrapped(label, width - 24)):
            baseline += _LINE_HEIGHT if row else 0
            shapes.append(Text((x + 24, baseline), line, INK))
        x += 34 + text_width(label)
    return shapes, baseline


def _moved(shape: Shape, dx: float, dy: float) -> Shape:
    if isinstance(shape, Circle):
        return replace(shape, centre=(shape.centre[0] + dx, shape.centre[1] + dy))
    if isinstance(shape, Text):
        return replace(shape, at=(shape.at[0] + dx, shape.at[1] + dy))
    return replace(shape, points=tuple((x + dx, y + dy) for x, y in shape.points))


def _description(plot: Plot, data: list[list[_Datum]]) -> str:
    sentences = [plot.title, f"{plot.y_label} against {plot.x_label}"]
    for series, values in zip(plot.series, data, strict=True):
        drawn = [datum for datum in values if datum.y is not None]
        if len(drawn) > _DESCRIBED_VALUES:
            peak = max(drawn, key=lambda datum: datum.y or 0)
            start, end, most = map(_in_words, (drawn[0], drawn[-1], peak))
            sentences.append(f"{series.label}: from {start} to {end}; highest {most}")
        elif drawn:
            sentences.append(f"{series.label}: {'; '.join(map(_in_words, drawn))}")
    return ". ".join(sentences) + "."


def _in_words(datum: _Datum) -> str:
    limits = ""
    if datum.lower is not None:
        upper = "or more" if datum.upper is None else f"to {figure(datum.upper, 3)}"
        limits = f" ({figure(datum.lower, 3)} {upper})"
    return f"{figure(datum.y or 0, 3)}{limits} at {figure(datum.x, 3)}"
