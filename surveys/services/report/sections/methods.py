"""How each figure was reached: the methods side by side, their working and their assumptions."""

from collections.abc import Iterable, Iterator

import estimators
from estimators import Result
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.report.blocks import Block, Column, Section, Sentence, Table, Working
from surveys.services.report.sections.catches import ledger_table
from surveys.services.report.sections.result_cells import (
    method_tables,
    result_cells,
    result_columns,
)
from surveys.services.report.sections.strata import pooling_reason
from surveys.services.survey_data.formatting import estimate_text, method_title

# Methods beside the chosen one, in a survey of one stratum.
_MOST_WORKED_IN_PRINT = 2


def species_methods(report: SurveyEstimates, species: SpeciesEstimates) -> Section:
    several = len(species.strata) > 1
    alone = not several and len(report.species) == 1
    parts = [
        Section(
            "stratum",
            f"{stratum.label}: {estimate_text(stratum.result)}",
            list(_stratum(report, stratum, alone=alone)),
            species=species.name,
            stratum=stratum.label,
            folded=several,
        )
        for stratum in species.strata
    ]
    if several and species.total.method == "total":
        title = f"Total: {estimate_text(species.total)}"
        blocks: list[Block] = [*working_blocks(species.total)]
        parts.append(Section("total", title, blocks, [], species.name, "total", folded=True))
    return Section("species", species.name, [], parts, species.name)


def working_blocks(result: Result, *, aside: bool = False) -> Iterator[Working]:
    if steps := estimators.working(result):
        title = f"{method_title(result.method)}, {estimate_text(result)}"
        yield Working(title, steps, aside)


def assumptions_section(methods: Iterable[str]) -> Section:
    """Return the assumptions of these methods. One that they share is given once."""
    known = [estimators.METHODS[n] for n in dict.fromkeys(methods) if n in estimators.METHODS]
    blocks: list[Block] = [Sentence(f"{m.summary} Source: {m.source}.", m.title) for m in known]
    users: dict[estimators.Assumption, list[str]] = {}
    for method in known:
        for assumption in method.assumptions:
            users.setdefault(assumption, []).append(method.title)
    columns = [
        Column("assumption", "Assumption", "prose"),
        Column("if_broken", "If it is broken", "prose"),
        Column("methods", "Methods", "prose"),
    ]
    if users:
        table = Table("assumptions", "What the methods assume", columns, [])
        for assumption, titles in users.items():
            which = ", ".join(titles) if len(known) > 1 else ""
            table.rows.append([assumption.statement, assumption.if_broken, which])
        blocks.append(table)
    return Section("assumptions", "Sources and assumptions", blocks)


def _stratum(report: SurveyEstimates, stratum: StratumEstimates, *, alone: bool) -> Iterator[Block]:
    estimates, ledger = stratum.estimates, stratum.ledger
    if not any(map(report.census.has_fish, stratum.groups)):
        yield Sentence("None were caught, so there is nothing to work out.")
        return
    others = [result for name, result in estimates.by_method.items() if name != estimates.chosen]
    results = [stratum.result, *others]
    columns = [Column("method", "Method", "text"), *result_columns(report.data.level)]
    columns.append(Column("chosen", "Chosen", "text"))
    rows = [
        [method_title(r.method), *result_cells(r), "yes" if r is stratum.result else ""]
        for r in results
    ]
    yield Table("methods", "Methods side by side", columns, rows, strong=[0])
    yield Sentence(estimates.reason, f"Why {method_title(estimates.chosen)}")
    if pooling := pooling_reason(report, stratum):
        yield Sentence(pooling, "Pooling")
    said = set(stratum.result.flags)
    for result in others:
        if own := [flag.message for flag in result.flags if flag not in said]:
            yield Sentence(" ".join(own), f"On {method_title(result.method)}, not chosen")
        said.update(result.flags)
    if ledger.entries:
        yield ledger_table(report, ledger)
    if ledger.lost:
        yield Sentence(
            f"{ledger.lost:,}, taken off M from the day of the loss.", "Marked fish lost"
        )
    yield from method_tables(stratum.result, [e.occasion.date.isoformat() for e in ledger.entries])
    yield from working_blocks(stratum.result)
    for result in others:
        yield from working_blocks(result, aside=not alone or len(others) > _MOST_WORKED_IN_PRINT)
