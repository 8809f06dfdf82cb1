"""All that a document says as flat tables, one for each key, for workbooks, CSV and JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from surveys.services.report.blocks import (
    Cell,
    Column,
    Document,
    Facts,
    Notice,
    Section,
    Sentence,
    Table,
    Working,
)
from surveys.services.report.formatting import status_text


def _texts(**headings: str) -> list[Column]:
    return [Column(key, heading, "prose") for key, heading in headings.items()]


_WARNING = [
    Column("severity", "Severity", "text"),
    Column("code", "Code", "text"),
    *_texts(about="Concerns", message="Message", remedy="Remedy"),
]
_STEP = _texts(
    method="Method", step="Step", formula="Formula", substituted="With the numbers", value="Value"
)
# The brief's own tables come after the others, so that the totals lead a workbook.
_LAST = ("warnings", "notes", "working", "overview", "catch-overview", "changes")
_NOTE = _texts(topic="Topic", text="Text")


def flat_tables(documents: Sequence[Document]) -> dict[str, Table]:
    """Return each table whole, by key, with leading columns that say where its rows belong."""
    parts: dict[str, list[tuple[dict[str, Cell], Table]]] = {}
    for document in documents:
        which: dict[str, Cell] = {}
        if len(documents) > 1:
            which = {"place": document.place, "survey": document.survey}
        for top in document.sections:
            for section in top.walk():
                scope = {"species": section.species, "stratum": section.stratum}
                for table in _tables(section, top):
                    named = which | {key: value for key, value in scope.items() if value}
                    parts.setdefault(table.key, []).append((named, table))
    order = sorted(parts, key=lambda key: _LAST.index(key) if key in _LAST else -1)
    return {key: _joined(parts[key]) for key in order}


def table_json(table: Table, document: Document) -> dict[str, Any]:
    return {
        "place": document.place,
        "survey": document.survey,
        "status": status_text(document),
        "simulated": document.simulated,
        "key": table.key,
        "title": table.title,
        "note": table.note,
        "columns": [{"key": column.key, "heading": column.heading} for column in table.columns],
        "rows": table.records(),
    }


def _tables(section: Section, top: Section) -> Iterator[Table]:
    for block in section.blocks:
        match block:
            case Table():
                yield block
            case Notice() if top.key == "warnings":
                row = [block.severity, block.code, block.about, block.message, block.remedy]
                yield Table("warnings", "Warnings", _WARNING, [[*row]])
            case Notice() if top.appendix:
                yield Table("notes", "Notes", _NOTE, [[block.heading, block.message]])
            case Working():
                steps: list[list[Cell]] = [
                    [block.title, step.label, step.formula, step.substituted, step.value]
                    for step in block.steps
                ]
                yield Table("working", "Working", _STEP, steps)
            case Sentence() if top.appendix and top.key not in ("plots", "warnings"):
                yield Table("notes", "Notes", _NOTE, [[block.lead or section.title, block.text]])
            case Facts() if top.appendix:
                yield Table("notes", "Notes", _NOTE, [[*pair] for pair in block.pairs])


def _joined(parts: list[tuple[dict[str, Cell], Table]]) -> Table:
    scopes = {key for scope, _ in parts for key in scope}
    columns: dict[str, Column] = {
        key: Column(key, key.capitalize(), "text")
        for key in ("place", "survey", "species", "stratum")
        if key in scopes
    }
    records: list[dict[str, Cell]] = []
    strong: list[int] = []
    for scope, table in parts:
        for column in table.columns:
            columns.setdefault(column.key, column)
        strong += (len(records) + index for index in table.strong)
        records += (scope | record for record in table.records())
    first = parts[0][1]
    note = " ".join(dict.fromkeys(table.note for _, table in parts if table.note))
    rows = [[record.get(key) for key in columns] for record in records]
    return Table(first.key, first.title, list(columns.values()), rows, note, strong)
