"""What the biologist chose, and what was left out."""

from collections.abc import Iterator

from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.report.blocks import Block, Cell, Column, Section, Table


def decisions_section(report: SurveyEstimates) -> Iterator[Section]:
    blocks: list[Block] = [table for table in (_choices(report), _left_out(report)) if table.rows]
    if blocks:
        yield Section("choices", "The biologist's choices", blocks)


def _choices(report: SurveyEstimates) -> Table:
    columns = [
        Column("choice", "Choice", "prose"),
        Column("note", "Note", "prose"),
        Column("not_followed", "Not followed, because", "prose"),
    ]
    rows: list[list[Cell]] = [
        [choice.text, choice.note, "; ".join(s.why for s in report.stale if s.decision is choice)]
        for choice in report.data.choices.decisions
    ]
    return Table("choices", "Choices", columns, rows)


def _left_out(report: SurveyEstimates) -> Table:
    columns = [
        Column("date", "Date", "date"),
        Column("gear", "Gear", "text"),
        Column("pass", "Pass"),
        Column("reason", "Reason", "prose"),
    ]
    rows: list[list[Cell]] = [
        [lift.day.date.isoformat(), lift.gear, lift.pass_number, reason]
        for lift, reason in sorted(report.left_out.items(), key=lambda item: item[0].day.date)
    ]
    return Table("left-out", "Lifts left out", columns, rows)
