"""How each figure was reached: the methods side by side, their working and their assumptions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import estimators
from estimators import Result
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.report.advice import NOT_CHOSEN
from surveys.services.report.blocks import Block, Column, Section, Sentence, Table, Working
from surveys.services.report.sections.catches import ledger_table, ledgers_table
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
    """Return a species' methods. What several of its strata share is said once."""
    name, strata = species.name, species.strata
    if not any(report.census.has_fish(group) for stratum in strata for group in stratum.groups):
        blocks: list[Block] = [Sentence("None were caught, so there is nothing to work out.")]
        return Section(
            "species", name, [], [Section("stratum", "", blocks, [], name, strata[0].label)], name
        )
    if len(strata) == 1:
        [only] = strata
        blocks = [_methods_table(report, only), *_reasons(report, only)]
        blocks += [ledger_table(report, only.ledger)] if only.ledger.entries else []
        others = len(only.estimates.by_method) - 1
        blocks += _working(
            only, print_others=len(report.species) == 1 and others <= _MOST_WORKED_IN_PRINT
        )
        return Section(
            "species", name, [], [Section("stratum", "", blocks, [], name, only.label)], name
        )
    parts = [*_shared_reasons(report, species), *_workings(species)]
    if (ledgers := ledgers_table(report, strata)).rows:
        parts.append(Section("ledger", "", [ledgers], species=name))
    parts.sort(key=lambda part: part.folded)
    return Section("species", name, [_strata_methods_table(report, strata)], parts, name)


def _workings(species: SpeciesEstimates) -> Iterator[Section]:
    name = species.name
    for stratum in species.strata:
        if blocks := list(_working(stratum)):
            title = f"Working for {stratum.label}: {estimate_text(stratum.result)}"
            yield Section("stratum", title, blocks, [], name, stratum.label, folded=True)
    if species.total.method == "total":
        title = f"Working for the total: {estimate_text(species.total)}"
        yield Section(
            "total", title, [*working_blocks(species.total)], [], name, "total", folded=True
        )


def _shared_reasons(report: SurveyEstimates, species: SpeciesEstimates) -> Iterator[Section]:
    labels: dict[Sentence, list[str]] = {}
    for stratum in species.strata:
        for sentence in _reasons(report, stratum):
            labels.setdefault(sentence, []).append(stratum.label)
    for sentence, some in labels.items():
        which = "every stratum" if len(some) == len(species.strata) else "; ".join(some)
        said = replace(sentence, lead=f"{sentence.lead} ({which})")
        yield Section("reason", "", [said], [], species.name, "; ".join(some))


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


def _other_results(stratum: StratumEstimates) -> list[Result]:
    estimates = stratum.estimates
    return [result for name, result in estimates.by_method.items() if name != estimates.chosen]


def _methods_table(report: SurveyEstimates, stratum: StratumEstimates) -> Table:
    columns = [Column("method", "Method", "text"), *result_columns(report.data.level)]
    columns.append(Column("chosen", "Chosen", "text"))
    rows = [
        [method_title(r.method), *result_cells(r), "yes" if r is stratum.result else ""]
        for r in (stratum.result, *_other_results(stratum))
    ]
    return Table("methods", "Methods side by side", columns, rows, strong=[0])


def _strata_methods_table(report: SurveyEstimates, strata: list[StratumEstimates]) -> Table:
    tables = [_methods_table(report, stratum) for stratum in strata]
    rows = [[s.label, *row] for s, table in zip(strata, tables, strict=True) for row in table.rows]
    columns = [Column("stratum", "Stratum", "text"), *tables[0].columns]
    return replace(
        tables[0], columns=columns, rows=rows, strong=[i for i, row in enumerate(rows) if row[-1]]
    )


def _reasons(report: SurveyEstimates, stratum: StratumEstimates) -> Iterator[Sentence]:
    yield Sentence(stratum.estimates.reason, f"Why {method_title(stratum.estimates.chosen)}")
    if pooling := pooling_reason(report, stratum):
        yield Sentence(pooling, "Pooling")
    said = set(stratum.result.flags)
    for result in _other_results(stratum):
        lead = f"On {method_title(result.method)}, {NOT_CHOSEN}"
        yield from (Sentence(flag.message, lead) for flag in result.flags if flag not in said)
        said.update(result.flags)
    if lost := stratum.ledger.lost:
        yield Sentence(f"{lost:,}, taken off M from the day of the loss.", "Marked fish lost")


def _working(stratum: StratumEstimates, *, print_others: bool = False) -> Iterator[Block]:
    dates = [entry.occasion.date.isoformat() for entry in stratum.ledger.entries]
    yield from method_tables(stratum.result, dates)
    yield from working_blocks(stratum.result)
    for result in _other_results(stratum):
        yield from working_blocks(result, aside=not print_others)
