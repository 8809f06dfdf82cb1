"""The rows that --keep and --drop leave."""

from collections import defaultdict
from dataclasses import replace
from functools import cache

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import Findings, option_text, quoted, values_text
from surveys.exchange.catch_file.columns.cells import comparable
from surveys.exchange.catch_file.columns.headings import heading_keys, plain
from surveys.exchange.catch_file.files.table import Lines, Table

# By a column's position, the values that are named.
Rules = dict[int, set[str]]


def ask_to_drop(heading: str, value: str, text: str) -> tuple[str, Question]:
    """Return the option that leaves out a value's rows, and a question that it answers."""
    rule = f"{heading}={value}"
    return option_text("drop", rule), Question("drop", text, ((rule, "Leave these rows out"),))


def choose_rows(tables: list[Table], options: Options, findings: Findings) -> list[Table]:
    if not options.keep and not options.drop:
        return tables
    kept = _find_rules("keep", tables, options, findings)
    dropped = _find_rules("drop", tables, options, findings)
    findings.stop_at_faults()
    return [_filter(*each, findings) for each in zip(tables, kept, dropped, strict=True)]


def _find_rules(
    option: str, tables: list[Table], options: Options, findings: Findings
) -> list[Rules]:
    rules: list[Rules] = [defaultdict(set) for _ in tables]
    for text in getattr(options, option):
        held: dict[str, None] = {}
        wanted = None
        for table, own in zip(tables, rules, strict=True):
            if found := _find_column(text, table):
                position, wanted = found
                own[position].add(wanted)
                held |= dict.fromkeys(cells[position].strip() for _, cells in table.rows())
        given = option_text(option, text)
        if wanted is None:
            headings = ", ".join(quoted(h) for table in tables for h in table.header if h.strip())
            findings.fault(f"{given} names no column. The headings are {headings}.")
        elif wanted not in map(comparable, held):
            findings.warn(f"{given} matches no row. The column holds {values_text(held)}.")
    return rules


def _find_column(text: str, table: Table) -> tuple[int, str] | None:
    """A heading or a value may hold an equals sign too."""
    headings = heading_keys(table.header)
    names = [plain(heading) for heading in headings]
    for cut in (index for index, character in enumerate(text) if character == "="):
        heading, value = text[:cut].strip(), comparable(text[cut + 1 :])
        if heading in headings:
            return headings.index(heading), value
        if plain(heading) in names:
            return names.index(plain(heading)), value
    return None


def _filter(table: Table, kept: Rules, dropped: Rules, findings: Findings) -> Table:
    value_of = cache(comparable)

    def is_chosen(cells: list[str]) -> bool:
        return all(value_of(cells[p]) in values for p, values in kept.items()) and not any(
            value_of(cells[p]) in values for p, values in dropped.items()
        )

    def lines() -> Lines:
        yield from table.above_header()
        yield from ((line, cells) for line, cells in table.rows() if is_chosen(cells))

    chosen = [is_chosen(cells) for _, cells in table.rows()]
    own = findings.for_table(table.name)
    given = " and ".join(name for name, rules in (("--keep", kept), ("--drop", dropped)) if rules)
    if not given:
        own.note("It has no column that --keep or --drop names, so all its rows were read.")
    else:
        own.note(f"{given} left {sum(chosen):,} of the {len(chosen):,} rows.")
    return replace(table, lines=lines)
