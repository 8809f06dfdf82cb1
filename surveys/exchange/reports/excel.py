"""Reports as an Excel workbook: a cover sheet, then a sheet for each table."""

import datetime as dt
import io
from collections.abc import Iterator, Sequence
from typing import Any

import xlsxwriter

from surveys.services.report.blocks import (
    Cell,
    Document,
    Facts,
    Format,
    Notice,
    Prose,
    Sentence,
    Table,
)
from surveys.services.report.flat_tables import flat_tables
from surveys.services.report.formatting import (
    SIMULATED,
    TEXT_FORMATS,
    cell_text,
    decimal_places,
    lower_limit_key,
    status_text,
)

_WIDEST = 70
_FIRST_DATE = "1900-03-01"  # Excel's calendar is wrong before this day.
_HEADER = {"bold": True, "bg_color": "#efebdc", "bottom": 1, "text_wrap": True, "valign": "bottom"}


def write_workbook(documents: Sequence[Document]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": documents[0].title if len(documents) == 1 else "Surveys"})
        writer, tables = _Writer(book), list(flat_tables(documents).values())
        writer.cover(documents, tables)
        for table in tables:
            writer.table(table)
    return content.getvalue()


class _Writer:
    """Text goes through `write_string` alone, so it is never a formula or a link."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self.styles:
            self.styles[key] = self.book.add_format({"valign": "top"} | properties)
        return self.styles[key]

    def text(self, sheet: Any, row: int, column: int, text: str, **style: Any) -> None:
        # XlsxWriter copies a string of this shape into the file as rich-text XML.
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "
        sheet.write_string(row, column, text, self.style(**style))

    def cover(self, documents: Sequence[Document], tables: list[Table]) -> None:
        sheet = self.book.add_worksheet("Report")
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, 100)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        groups = [(document.title, list(_cover_lines(document))) for document in documents]
        contents = [(_sheet_name(t), f"{t.title}. {t.note}".strip()) for t in tables]
        row = 0
        for title, lines in [*groups, ("Sheets", contents)]:
            self.text(sheet, row, 0, title, bold=True, font_size=14)
            for offset, (label, text) in enumerate(lines, 1):
                self.text(sheet, row + offset, 0, label, bold=True, text_wrap=True)
                self.text(sheet, row + offset, 1, text, text_wrap=True)
            row += len(lines) + 2

    def table(self, table: Table) -> None:
        sheet = self.book.add_worksheet(_sheet_name(table))
        records, strong = table.records(), set(table.strong)
        for index, column in enumerate(table.columns):
            align = "left" if column.format in TEXT_FORMATS else "right"
            self.text(sheet, 0, index, column.heading, align=align, **_HEADER)
            lengths = [10, *map(len, column.heading.split())]
            for row, record in enumerate(records):
                value = record[column.key]
                if value is None and record.get(lower_limit_key(column)) is not None:
                    value = "unbounded"
                if value not in (None, ""):
                    style = {"bold": row in strong, "align": align}
                    self.cell(sheet, row + 1, index, value, column.format, style)
                    lengths.append(len(cell_text(value, column.format)))
            sheet.set_column(index, index, min(max(lengths) + 3, _WIDEST))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(records), len(table.columns) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def cell(
        self, sheet: Any, row: int, column: int, value: Cell, format: Format, style: dict[str, Any]
    ) -> None:
        if isinstance(value, int | float):
            shown = self.style(num_format=_number_format(value, format), **style)
            sheet.write_number(row, column, value, shown)
        elif value and format == "date" and value >= _FIRST_DATE:
            shown = self.style(num_format="yyyy-mm-dd", **style)
            sheet.write_datetime(row, column, dt.date.fromisoformat(value), shown)
        elif value:
            self.text(sheet, row, column, value, text_wrap=len(value) > _WIDEST - 3, **style)


def _sheet_name(table: Table) -> str:
    """From the key, which holds no user's text and fits Excel's rules for a name."""
    return table.key.replace("-", " ").capitalize()[:31]


def _number_format(value: float, format: Format) -> str:
    if format == "plain":
        return "General"
    places = {"whole": 0, "share": 3}.get(
        format, 0 if isinstance(value, int) else decimal_places(value)
    )
    return f"#,##0.{'0' * places}".rstrip(".")


def _cover_lines(document: Document) -> Iterator[tuple[str, str]]:
    if document.agency:
        yield "Agency", document.agency
    yield "Status", status_text(document)
    if document.simulated:
        yield "Data", SIMULATED
    yield "Software", document.software
    for section in (part for top in document.brief for part in top.walk()):
        for block in section.blocks:
            if isinstance(block, Facts):
                yield from ((label, text) for label, text in block.pairs)
            elif isinstance(block, Sentence):
                yield block.lead or section.species, block.text
            elif isinstance(block, Prose):
                yield section.title if block is section.blocks[0] else "", block.text
            elif isinstance(block, Notice):
                yield block.heading.rstrip("."), f"{block.message} {block.remedy}".strip()
