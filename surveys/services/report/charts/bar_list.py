"""Named bars, one under another, each with its figure in words and so with no axis."""

from collections.abc import Iterator
from textwrap import shorten

from surveys.services.report.blocks import Bar, BarList
from surveys.services.report.charts.shapes import (
    BAR_FILL,
    GREEN,
    INK,
    MUTED,
    TALLEST_LIMIT,
    Drawing,
    Line,
    Polygon,
    Shape,
    Text,
    text_width,
)

# From this width a bar has its name and its figure beside it, and not above it.
_WIDE = 500
_THICKNESS = 10


def lay_out_bars(chart: BarList, width: float) -> Drawing:
    is_wide = width >= _WIDE
    names = min(max(text_width(bar.label) for bar in chart.bars), width / 3)
    figures = max(text_width(bar.text) for bar in chart.bars)
    left, right = (names + 8, width - figures - 8) if is_wide else (0, width - 1)
    step = (24 if len(chart.bars) <= 4 else 17) if is_wide else 36
    longest = max(*(bar.value or 0 for bar in chart.bars), chart.reference or 0) or 1
    end = max(longest, *(_reach(bar, longest) for bar in chart.bars))
    scale = (right - left) / end
    shapes: list[Shape] = []
    for row, bar in enumerate(chart.bars):
        baseline = 12 + row * step
        middle = baseline + (-4 if is_wide else 10)
        room = names if is_wide else width - text_width(bar.text)
        shapes.append(Text((0, baseline), _fitted(bar.label, room), INK))
        shapes.append(Text((width, baseline), bar.text, MUTED, "end"))
        shapes += _marks(bar, left, middle, scale, end)
        if chart.reference:
            x = left + chart.reference * scale
            shapes.append(Line(((x, middle - 7), (x, middle + 7)), MUTED, 1.2, (2, 2)))
    words = "; ".join(f"{bar.label}: {bar.text}" for bar in chart.bars)
    return Drawing(width, len(chart.bars) * step, tuple(shapes), f"{chart.title}. {words}.")


def _fitted(label: str, room: float) -> str:
    """`text_width` is generous, so a label may overstep it a little."""
    excess = text_width(label) / (1.1 * max(room, 1))
    if excess <= 1:
        return label
    letters = max(int(len(label) / excess), 4)
    words = shorten(label, letters, placeholder="…")
    return words if len(words) > 1 else f"{label[: letters - 1]}…"


def _reach(bar: Bar, longest: float) -> float:
    if bar.lower is None:
        return 0
    if bar.upper is None or bar.upper > TALLEST_LIMIT * longest:
        return 1.25 * longest
    return bar.upper


def _marks(bar: Bar, left: float, middle: float, scale: float, end: float) -> Iterator[Shape]:
    if bar.value is not None:
        x, top, bottom = left + bar.value * scale, middle - _THICKNESS / 2, middle + _THICKNESS / 2
        yield Polygon(((left, top), (x, top), (x, bottom), (left, bottom)), BAR_FILL, BAR_FILL)
    if bar.lower is not None:
        upper = bar.upper if bar.upper is not None and bar.upper <= end else None
        start, stop = (
            left + max(v, 0) * scale for v in (bar.lower, end if upper is None else upper)
        )
        droop = 5 if upper is None else 0  # turns the cap into an arrowhead
        yield Line(
            ((start, middle - 3), (start, middle + 3), (start, middle), (stop, middle)), GREEN, 1.2
        )
        yield Line(
            ((stop - droop, middle - 3), (stop, middle), (stop - droop, middle + 3)), GREEN, 1.2
        )
