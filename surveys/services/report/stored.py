"""A document as the JSON values that a snapshot keeps, and back, from any of its formats."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from estimators import Plot, Series, Step
from surveys.services.report.blocks import (
    Approval,
    Bar,
    BarList,
    Block,
    Column,
    Document,
    Facts,
    Figure,
    Notice,
    Prose,
    Section,
    Sentence,
    Table,
    Working,
)

FORMAT = 2
# The plots of format 1 that belong in a brief, each with the key that it would have today.
_BRIEF_PLOTS = {
    "Abundance by size group": "",
    "Length frequency": "",
    "Estimates across years": "years",
}


def document_as_dict(document: Document) -> dict[str, Any]:
    return {"format": FORMAT, **_plain(document)}


def document_from_dict(stored: Mapping[str, Any]) -> Document:
    values = dict(stored)
    if (number := values.pop("format", None)) not in range(1, FORMAT + 1):
        raise ValueError(f"This report is in format {number}. Upgrade fishtally to read it.")
    sections = [_section(section) for section in values["sections"]]
    values["sections"] = _with_a_brief(sections, values["species"]) if number == 1 else sections
    values["approval"] = Approval(**values["approval"]) if values["approval"] else None
    return Document(**values)


def _with_a_brief(sections: list[Section], species: list[str]) -> list[Section]:
    """Format 1 has no appendix. Its summary and its plots of sizes and years become the brief."""
    summary, *rest = sections
    moved: dict[str, list[Block]] = {name: [] for name in species}

    def without_brief_plots(part: Section) -> Section:
        kept = []
        for block in part.blocks:
            if isinstance(block, Figure) and block.plot.title in _BRIEF_PLOTS:
                moved[part.species].append(replace(block, key=_BRIEF_PLOTS[block.plot.title]))
            else:
                kept.append(block)
        return replace(part, blocks=kept)

    appendix = []
    for section in rest:
        parts = section.sections
        if section.key == "plots":
            parts = [part for part in map(without_brief_plots, parts) if part.blocks]
        if section.blocks or parts:
            appendix.append(replace(section, sections=parts, appendix=True))
    pages = [
        Section("species", name, plots, species=name) for name, plots in moved.items() if plots
    ]
    return [summary, *([Section("stocks", "", [], pages)] if pages else []), *appendix]


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if not is_dataclass(value):
        return value
    kind = {"kind": value.kind} if isinstance(value, Block) else {}
    return kind | {part.name: _plain(getattr(value, part.name)) for part in fields(value)}


def _section(stored: dict[str, Any]) -> Section:
    values = dict(stored)
    values["blocks"] = [_block(dict(block)) for block in stored["blocks"]]
    values["sections"] = [_section(section) for section in stored["sections"]]
    return Section(**values)


def _block(values: dict[str, Any]) -> Block:
    match values.pop("kind"):
        case "table":
            values["columns"] = [Column(**column) for column in values["columns"]]
            return Table(**values)
        case "working":
            values["steps"] = [Step(**step) for step in values["steps"]]
            return Working(**values)
        case "figure" if "bars" in values["plot"]:
            bars = [Bar(**bar) for bar in values["plot"]["bars"]]
            return Figure(BarList(**values.pop("plot") | {"bars": bars}), **values)
        case "figure":
            series = tuple(map(_series, values["plot"]["series"]))
            return Figure(Plot(**values.pop("plot") | {"series": series}), **values)
        case "notice":
            return Notice(**values)
        case "facts":
            return Facts(**values)
        case "prose":
            return Prose(**values)
        case _:
            return Sentence(**values)


def _series(stored: dict[str, Any]) -> Series:
    values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
    return Series(**values)
