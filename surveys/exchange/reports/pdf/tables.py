"""Whatever is set in rows and columns: tables, facts, working, notices and rows of plots."""

from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable
from reportlab.platypus import Table as Grid

from surveys.exchange.reports.pdf import text
from surveys.exchange.reports.pdf.charts import Chart
from surveys.exchange.reports.pdf.text import BOLD, REGULAR, WIDTH, paragraph, printable
from surveys.services.report.blocks import Facts, Figure, Notice, Table, Working
from surveys.services.report.formatting import ShownColumn, shown_columns, shown_note

_PADDING = 10
# Keeps text clear of the figures to its left.
_GUTTER = 6
# Text wraps at this width before a table is cut into runs of columns.
_LEAST_FOR_TEXT = 100
_BETWEEN_PLOTS = 18
_TONES = {"invalid": ("#9a1b16", "#fde7e3"), "warning": ("#b26a00", "#fdf3da")}
_ALL = ((0, 0), (-1, -1))


def _grid(rows: list[list[Any]], widths: Sequence[float], *style: Any, **more: Any) -> Grid:
    padding = {"TOP": 1.5, "BOTTOM": 2, "LEFT": _PADDING / 2, "RIGHT": _PADDING / 2}
    base = [(f"{side}PADDING", *_ALL, size) for side, size in padding.items()]
    commands: list[Any] = [
        ("FONT", *_ALL, REGULAR, 8, 10.4),
        ("VALIGN", *_ALL, "TOP"),
        *base,
        *style,
    ]
    # A row of about a page must split wherever it has to, however little of it is left over.
    is_long = any(len(getattr(cell, "text", "") or "") > 1000 for row in rows for cell in row)
    least = 1 if is_long else 60
    return Grid(rows, list(widths), style=commands, hAlign="LEFT", splitInRow=least, **more)


def table(block: Table, scope: str) -> Iterator[Flowable]:
    columns = list(shown_columns(block))
    if not columns:
        return
    for index, run in enumerate(_runs(columns)):
        yield paragraph(block.title + scope + (", continued" if index else ""), text.CAPTION)
        yield _columns(run, set(block.strong))
    if note := shown_note(block):
        yield paragraph(note, text.NOTE)


def _natural_width(column: ShownColumn) -> float:
    widest = max(stringWidth(cell, BOLD, 8) for cell in column.cells)
    words = (stringWidth(word, BOLD, 7.5) for word in column.heading.split())
    padding = _PADDING + 1 + (_GUTTER if column.is_text else 0)
    return max(widest, *words, stringWidth(column.heading, BOLD, 7.5) * 0.6) + padding


def _least_width(column: ShownColumn) -> float:
    natural = _natural_width(column)
    return min(natural, _LEAST_FOR_TEXT) if column.is_text else natural


def _runs(columns: list[ShownColumn]) -> Iterator[list[ShownColumn]]:
    """A table too wide for the page goes in several, each with the first column."""
    run = columns[:1]
    for column in columns[1:]:
        if len(run) > 1 and sum(map(_least_width, [*run, column])) > WIDTH:
            yield run
            run = columns[:1]
        run.append(column)
    yield run


def _widths(columns: list[ShownColumn]) -> list[float]:
    least = [_least_width(column) for column in columns]
    wanted = [_natural_width(column) for column in columns]
    if sum(wanted) <= WIDTH:
        return [width + min(22, (WIDTH - sum(wanted)) / len(wanted)) for width in wanted]
    extra = [min(most - width, WIDTH) for most, width in zip(wanted, least, strict=True)]
    share = max(0, WIDTH - sum(least)) / (sum(extra) or 1)
    return [width + share * more for width, more in zip(least, extra, strict=True)]


def _columns(columns: list[ShownColumn], strong: set[int]) -> Grid:
    widths = _widths(columns)
    cells: list[list[Any]] = []
    for column, width in zip(columns, widths, strict=True):
        heading = paragraph(column.heading, text.HEAD_LEFT if column.is_text else text.HEAD_RIGHT)
        wraps = column.is_text and _natural_width(column) > width
        body = [
            paragraph(cell, text.STRONG_CELL if row in strong else text.CELL)
            if wraps
            else printable(cell)
            for row, cell in enumerate(column.cells)
        ]
        cells.append([heading, *body])
    return _grid(
        [list(row) for row in zip(*cells, strict=True)],
        widths,
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BACKGROUND", (0, 0), (-1, 0), text.WASH),
        ("LINEBELOW", (0, 1), (-1, -1), 0.4, text.RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, text.MUTED),
        *(
            ("LEFTPADDING", (i, 0), (i, -1), _PADDING / 2 + _GUTTER)
            for i, c in enumerate(columns)
            if i and c.is_text
        ),
        *(("ALIGN", (i, 0), (i, -1), "RIGHT") for i, c in enumerate(columns) if not c.is_text),
        *(("FONT", (0, row + 1), (-1, row + 1), BOLD, 8, 10.4) for row in strong),
        repeatRows=1,
        spaceAfter=3,
    )


def facts(block: Facts) -> Grid:
    rows = [[paragraph(k, text.LABEL), paragraph(v, text.CELL)] for k, v in block.pairs]
    flush = ("LEFTPADDING", (0, 0), (0, -1), 0)
    return _grid(rows, (110, WIDTH - 110), flush, spaceBefore=3, spaceAfter=4)


def working(block: Working, scope: str) -> Iterator[Flowable]:
    yield paragraph(f"Working{scope}: {block.title}", text.CAPTION)
    rows = [
        [
            paragraph(step.label, text.LABEL),
            paragraph(step.formula, text.CELL),
            paragraph(
                f"{step.substituted} →" if step.substituted else "", text.CELL, end=step.value
            ),
        ]
        for step in block.steps
    ]
    yield _grid(rows, (104, 180, WIDTH - 284), ("LINEABOVE", *_ALL, 0.4, text.RULE), spaceAfter=3)


def notice(block: Notice) -> Grid:
    edge, wash = map(HexColor, _TONES.get(block.severity, ("#7c8580", "#f4f1e6")))
    words = paragraph(f"{block.message} {block.remedy}", text.CELL, lead=block.heading)
    return _grid(
        [[words]],
        [WIDTH],
        ("BACKGROUND", *_ALL, wash),
        ("LINEBEFORE", *_ALL, 2, edge),
        ("TOPPADDING", *_ALL, 3),
        ("BOTTOMPADDING", *_ALL, 4),
        spaceBefore=3,
        spaceAfter=3,
    )


def figures(
    row: Sequence[Figure], columns: int, scope: str, *, shape: float, in_brief: bool
) -> Grid:
    """Return a row of a grid of plots that is `columns` wide."""
    width = (WIDTH + _BETWEEN_PLOTS) / columns
    cells = [
        [
            paragraph(f"{plot.title}{scope}", text.CHART_TITLE),
            Chart(plot, width - _BETWEEN_PLOTS, shape=shape, limits_key=not in_brief),
            paragraph(plot.caption, text.FINDING if in_brief else text.SMALL),
        ]
        for plot in (figure.plot for figure in row)
    ]
    style = [
        ("LEFTPADDING", *_ALL, 0),
        ("RIGHTPADDING", *_ALL, _BETWEEN_PLOTS),
        ("VALIGN", *_ALL, "TOP"),
    ]
    return Grid([cells], [width] * len(cells), style=style, hAlign="LEFT", spaceBefore=9)
