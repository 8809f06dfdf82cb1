"""Calculator results that were saved to the survey."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import estimators
from estimators.text import figure
from surveys.services.calculator.answer import explain_result
from surveys.services.calculator.saved import Calculation
from surveys.services.calculator.tables import detail_tables
from surveys.services.report.blocks import Block, Cell, Column, Facts, Figure, Section, Table
from surveys.services.report.sections.methods import working_blocks
from surveys.services.report.sections.warnings import flag_notice
from surveys.services.survey_data.formatting import method_title, percent

_FIGURE = re.compile(r"−?[\d,]+(\.\d+)?")


def calculations_section(calculations: Sequence[Calculation]) -> Section:
    columns = [
        Column("title", "Calculation", "text"),
        Column("species", "Species", "text"),
        Column("method", "Method", "text"),
        Column("estimate", "Result"),
        Column("lower", "Lower limit"),
        Column("upper", "Upper limit"),
        Column("level", "Level", "text"),
    ]
    note = "These rest on figures typed into the calculator, and are in none of the totals."
    table = Table("calculations", "Results", columns, [], note)
    parts = []
    for number, saved in enumerate(calculations, 1):
        result = saved.result
        figures = [result.estimate, result.lower, result.upper, percent(result.level)]
        table.rows.append([saved.title, saved.species, method_title(saved.method), *figures])
        title = f"{saved.title} ({saved.species})" if saved.species else saved.title
        parts.append(Section("calculation", title, list(_blocks(saved, number)), folded=True))
    return Section("calculations", "Saved calculations", [table], parts)


def _blocks(saved: Calculation, number: int) -> Iterator[Block]:
    result, method = saved.result, estimators.METHODS[saved.method]
    answer = explain_result(result)
    pairs = [[answer.label or "Plan", answer.headline]]
    pairs += ([fact.label, fact.value] for fact in answer.facts)
    pairs.append(["Method", f"{method.title}, by the {result.convention} convention"])
    pairs += (
        [f"Input: {spec.label}", _typed(saved.inputs[spec.name])]
        for spec in method.inputs
        if saved.inputs.get(spec.name) is not None
    )
    yield Facts([["Calculation", saved.title], *pairs])
    yield from map(flag_notice, result.flags)
    for index, table in enumerate(detail_tables(result, saved.inputs), 1):
        keys = (re.sub(r"\W+", "_", heading.lower()).strip("_") for heading in table.headings)
        columns = [Column(k, h, "plain") for k, h in zip(keys, table.headings, strict=True)]
        rows = [[_number(cell) for cell in row] for row in table.rows]
        yield Table(f"calculation-{number}-{index}", table.title, columns, rows)
    if plot := estimators.plot(result):
        yield Figure(plot)
    yield from working_blocks(result)


def _typed(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        between = "\n" if value and isinstance(value[0], list) else "; "
        return between.join(map(_typed, value))
    return figure(value, 10) if isinstance(value, int | float) else str(value)


def _number(shown: str) -> Cell:
    """The calculator's tables come rounded, as text. A workbook needs numbers."""
    if not _FIGURE.fullmatch(shown):
        return None if shown == "–" else shown
    digits = shown.replace(",", "").replace("−", "-")
    return float(digits) if "." in digits else int(digits)
