"""From the named files to the tables of catches: which sheets, joined how, and which rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import (
    BadFile,
    Fault,
    Findings,
    Line,
    printable,
    quoted,
)
from surveys.exchange.catch_file.columns.choose_rows import choose_rows
from surveys.exchange.catch_file.columns.guess import header_score
from surveys.exchange.catch_file.columns.linked_tables import Link, find_links, join_parents
from surveys.exchange.catch_file.files.table import (
    NamedFile,
    Table,
    check_header,
    open_tables,
    read_bytes,
)

Source = str | PathLike[str] | NamedFile


def open_sources(sources: Sequence[Source], options: Options, findings: Findings) -> list[Table]:
    if not sources:
        raise BadFile(Fault("No file was given. Name a CSV or Excel file."))
    tables: list[Table] = []
    names: dict[bytes, str] = {}
    for source in sources:
        name = printable(source.name if isinstance(source, NamedFile) else Path(source).name)
        name += f" {len(names) + 1}" if name in names.values() else ""
        label = name if len(sources) > 1 else ""
        try:
            content = source.content if isinstance(source, NamedFile) else read_bytes(Path(source))
            if content in names:
                message = f"This is the same file as {names[content]}. Give it once."
                raise BadFile(Fault(message))
            names[content] = name
            tables += _open_file(content, label, options, findings)
        except BadFile as error:
            raise BadFile(*(_name_fault(fault, label) for fault in error.faults)) from None
    _check_sheet_option(options, findings)
    if len(tables) > 1:
        tables = [_name_lines(table, index) for index, table in enumerate(tables)]
        tables = join_parents(tables, find_links(tables, options), findings)
    return choose_rows(tables, options, findings)


def _open_file(content: bytes, label: str, options: Options, findings: Findings) -> list[Table]:
    score = partial(header_score, mapped=options.mapping)
    own = findings.for_table(label)
    tables = open_tables(content, options, own, score)
    sheets = own.preview.sheets
    findings.preview.sheets += [name for name in sheets if name not in findings.preview.sheets]
    if not tables:
        raise BadFile(Fault("The workbook has no sheet. It needs a header, then the catches."))
    wanted = {name.casefold() for name in options.sheet}
    if sheets and not label:
        _check_sheet_option(options, findings)
    if len(tables) > 1 and tables[0].sheet.casefold() not in wanted:
        tables = _choose_sheets(tables, options)
    read = [table.sheet for table in tables]
    if others := [name for name in sheets if name not in read]:
        were = "sheet {} was" if len(read) == 1 else "sheets {} were"
        own.note(f"Only the {were.format(_listed(read))} read, and not {_listed(others)}.")
    named = []
    for table in tables:
        sheet = f"sheet {printable(table.sheet)}" if len(tables) > 1 else ""
        named.append(replace(table, name=", ".join(filter(None, (label, sheet)))))
        check_header(table, findings.for_table(named[-1].name))
    return named


def _name_fault(fault: Fault, label: str) -> Fault:
    if not label or fault.message.startswith(label):
        return fault
    if fault.line:
        return fault._replace(line=Line.of_table(label, 0)(fault.line))
    return fault._replace(message=f"{label}: {fault.message}")


def _check_sheet_option(options: Options, findings: Findings) -> None:
    sheets = findings.preview.sheets
    known = {name.casefold() for name in sheets}
    if sheets and (unknown := [name for name in options.sheet if name.casefold() not in known]):
        message = f"--sheet names {_listed(unknown)}, and the sheets are {_listed(sheets)}."
        raise BadFile(Fault(message, question=_which_sheet(sheets)))


def _choose_sheets(tables: list[Table], options: Options) -> list[Table]:
    """Return the sheet of catches with those that it refers to, as a form tool writes them."""
    filled = [table for table in tables if table.header] or tables[:1]
    links = find_links(filled, options, only_needed=True) if len(filled) > 1 else {}
    parents = {link.parent for link in links.values()}
    leaves = [index for index in range(len(filled)) if index not in parents]
    likely = [index for index in leaves if filled[index].score.has_required]
    likely = likely or [index for index in leaves if index in links] or leaves
    if len(likely) > 1 and not all(index in links for index in likely):
        names = [filled[index].sheet for index in likely]
        raise BadFile(
            Fault(
                f"Several sheets may hold catches: {_listed(names)}. Name one with --sheet, or "
                "repeat --sheet to read several as one.",
                question=_which_sheet(names),
            )
        )
    return [filled[index] for index in sorted(_with_parents(likely, links))]


def _with_parents(indexes: list[int], links: dict[int, Link]) -> set[int]:
    parents = [links[index].parent for index in indexes if index in links]
    return {*indexes, *(_with_parents(parents, links) if parents else ())}


def _name_lines(table: Table, index: int) -> Table:
    named = Line.of_table(table.name, index)
    return replace(
        table,
        header_line=named(table.header_line),
        lines=lambda: ((named(line), cells) for line, cells in table.lines()),
    )


def _listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names))


def _which_sheet(names: list[str]) -> Question:
    return Question("sheet", "Which sheet holds the catches?", tuple((n, n) for n in names))
