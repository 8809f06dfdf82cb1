"""A document's values as people read them, the same on the page and in print."""

import datetime as dt
import math
from collections.abc import Iterator
from typing import NamedTuple

from estimators.text import figure, whole
from surveys.services.analysis.occasions import short_date
from surveys.services.report.blocks import Cell, Column, Document, Format, Table
from surveys.services.survey_data.formatting import effort_text

SIMULATED = "Simulated data: these fish were made up by a program, and describe no real water."
TEXT_FORMATS = ("text", "prose", "date")


class ShownColumn(NamedTuple):
    heading: str
    format: Format
    cells: list[str]

    @property
    def is_text(self) -> bool:
        return self.format in TEXT_FORMATS


def long_date(date: dt.date) -> str:
    return f"{short_date(date)} {date.year}"


def status_text(document: Document) -> str:
    approval = document.approval
    if approval is None:
        return "Draft: not approved"
    at = dt.datetime.fromisoformat(approval.at).astimezone(dt.UTC)
    when = f"{long_date(at.date())} at {at:%H:%M} UTC"
    return f"Revision {approval.revision}, approved by {approval.by} on {when}"


def cell_text(value: Cell, format: Format) -> str:
    if value is None:
        return "" if format in TEXT_FORMATS else "–"
    if isinstance(value, str):
        return long_date(dt.date.fromisoformat(value)) if format == "date" else value
    if format == "whole" or (format == "figure" and isinstance(value, int)):
        return whole(value)
    if format == "plain":
        return figure(value, 8)
    # Nudged so that a half rounds up, as it does on paper and in the workbook.
    places = 3 if format == "share" else decimal_places(value)
    return f"{value * (1 + 1e-12):,.{places}f}".replace("-", "−")


def decimal_places(value: float) -> int:
    """Return the number of decimals that gives three significant digits."""
    return min(12, max(0, 2 - math.floor(math.log10(abs(value))))) if value else 0


def shown_columns(table: Table) -> Iterator[ShownColumn]:
    """Yield the columns as text.

    Limits share one column, and a column with nothing in it is left out.
    """
    if table.across:
        yield from _side_by_side(table)
        return
    values = dict(zip((c.key for c in table.columns), zip(*table.rows, strict=True), strict=False))
    for column in table.columns:
        cells = values.get(column.key, ())
        if column.format == "id" or lower_limit_key(column) or all(v in (None, "") for v in cells):
            continue
        if column.key.endswith("lower"):
            uppers = values[f"{column.key.removesuffix('lower')}upper"]
            texts = [_limits(*pair, column.format) for pair in zip(cells, uppers, strict=True)]
            yield ShownColumn(
                f"{column.heading.removeprefix('Lower ')}s".capitalize(), column.format, texts
            )
        else:
            texts = [cell_text(value, column.format) for value in cells]
            yield ShownColumn(column.heading, column.format, texts)


def _is_count(column: Column) -> bool:
    return column.format == "whole" and column.key != "pass"


def _count_columns(table: Table) -> list[Column]:
    """Return the counts that are anywhere above 0, or else the first."""
    counts, records = list(filter(_is_count, table.columns)), table.records()
    return [c for c in counts if any(record[c.key] for record in records)] or counts[:1]


def _side_by_side(table: Table) -> Iterator[ShownColumn]:
    counts = _count_columns(table)
    naming = [c for c in table.columns if not _is_count(c) and c.key != table.across]
    columns: dict[str, dict[str, str]] = {}
    for record in table.records():
        name = ", ".join(
            ("pass " if c.key == "pass" else "") + cell_text(record[c.key], c.format)
            for c in naming
            if record[c.key]
        )
        cell = " / ".join(cell_text(record[c.key], c.format) for c in counts)
        columns.setdefault(str(record[table.across]), {})[name] = cell
    names = list(dict.fromkeys(name for cells in columns.values() for name in cells))
    yield ShownColumn("Occasion", "text", names)
    for heading, cells in columns.items():
        yield ShownColumn(heading, "whole", [cells.get(name, "–") for name in names])


def shown_note(table: Table) -> str:
    if not table.across:
        return table.note
    return (
        f"Each cell is {' / '.join(c.heading for c in _count_columns(table))}. {table.note}".strip()
    )


def gear_label(gear: str, effort_unit: str) -> str:
    """Such as "Trap net, per net"."""
    unit = effort_text(1, effort_unit).removeprefix("1").strip()
    return ", ".join(filter(None, (gear or "All gear", unit and f"per {unit}")))


def lower_limit_key(column: Column) -> str:
    """Return the key of the lower limit that goes with an upper one, or "" for another column."""
    return f"{column.key.removesuffix('upper')}lower" if column.key.endswith("upper") else ""


def _limits(lower: Cell, upper: Cell, format: Format) -> str:
    if lower is None:
        return "–"
    end = "or more" if upper is None else f"to {cell_text(upper, format)}"
    return f"{cell_text(lower, format)} {end}"
