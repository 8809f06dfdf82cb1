"""From a table's text to typed rows. Every shape of file ends up as these."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import islice, repeat
from operator import attrgetter
from typing import Any
from uuid import UUID

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.broken_rules import report_broken_rule
from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import IGNORE
from surveys.exchange.catch_file.base.problems import BadValue, Findings, lines_text, quoted
from surveys.exchange.catch_file.columns.cells import (
    Reader,
    make_readers,
    tidy,
    warn_of_near_spellings,
)
from surveys.exchange.catch_file.columns.guess import ALL_FIGURES, field_kind
from surveys.exchange.catch_file.columns.mapping import Mapping
from surveys.exchange.catch_file.files.table import Lines, Table
from surveys.exchange.catch_file.values.dates import looks_like_date
from surveys.models import Fate
from surveys.services.entry.rules import catch_faults, weight_faults

# Few enough to stay in the processor's cache.
ROWS_AT_A_TIME = 500
ROWS_BETWEEN_REPORTS = 5000
LOST = Fate.LOST.value
TELLING_WORDS = {"dead", "died", "lost", "marked", "marking", "recap", "recapture", "second"}


@dataclass(slots=True)
class Row:
    """After `figures`, one value for each field, as its reader in `cells` gives it."""

    line: int
    # The counts of a shape other than the catch file's, by field.
    figures: dict[str, Any]
    site: str
    section: str
    survey: str
    date: dt.date
    period: str
    pass_number: int | None
    gear: str
    effort: float | None
    lift: str
    species: str
    sex: str
    size: float | None
    length: float | None
    weight: float | None
    tag: str
    marks: str
    mark_given: str
    fate: str
    count: int
    notes: str
    batch_weight: float | None
    sample: str
    age: int | None
    id: UUID | None
    group: str
    year: int | None
    month: int | None
    occasion: int | None
    is_recapture: bool | None
    section_length: float | None
    section_width: float | None
    area: float | None
    habitat: str

    def but(self, **changes: Any) -> "Row":
        """As `dataclasses.replace`, which is too slow for every fish of a large file."""
        row = Row(*_VALUES(self))
        for name, value in changes.items():
            setattr(row, name, value)
        return row


_VALUES = attrgetter(*(field.name for field in fields(Row)))
COLUMNS = [field.name.replace("pass_number", "pass") for field in fields(Row)[2:]]


def distinct_texts(table: Table, findings: Findings) -> list[Counter[str]]:
    texts: list[Counter[str]] = [Counter() for _ in table.header]
    for lines, columns in _batches(_whole_rows(table, Findings())):
        findings.preview.rows += len(lines)
        limits.check_rows(findings.preview.rows)
        for counter, column in zip(texts, columns, strict=False):
            counter.update(column)
    return texts


def read_rows(
    table: Table, texts: list[Counter[str]], mapping: Mapping, options: Options, findings: Findings
) -> list[Row]:
    """Read each distinct text once, then go through the table and look the cells up."""
    _warn_of_ignored(texts, table, findings)
    _refuse_rows_above_header(table, mapping, findings)
    positions, catch_rows = mapping.positions, mapping.shape == "catch"
    readers, values = _read_texts(table, texts, mapping, options, findings)
    bad = [c for c in values if any(isinstance(v, BadValue) for v in values[c].values())]
    counted = [] if catch_rows else [c for c in positions if field_kind(c) in ALL_FIGURES]
    absent = {column: readers[column]("") for column in COLUMNS if column not in positions}
    if not catch_rows or "count" not in positions:
        absent["count"] = 1

    # No estimate rests on these, so a bad cell stops no file in which they were only guessed.
    guessed = set() if "batch_weight" in positions else {"age", "sample"} - mapping.chosen_by_user
    unread: dict[str, list[int]] = {column: [] for column in bad if column in guessed}

    rows: list[Row] = []
    done, total = 0, findings.preview.rows
    uncounted: list[tuple[int, str]] = []
    for lines, cells in _batches(_whole_rows(table, findings)):
        read = {c: list(map(values[c].__getitem__, cells[p])) for c, p in positions.items()}
        faulty = set()
        for column in bad:
            for line, cell, value in zip(
                lines, cells[positions[column]], read[column], strict=True
            ):
                if isinstance(value, BadValue) and column in unread:
                    unread[column].append(line)
                elif isinstance(value, BadValue):
                    findings.fault(str(value), line, column, cell.strip(), value.question)
                    faulty.add(line)
            if column in unread:
                blank = readers[column]("")
                read[column] = [blank if isinstance(v, BadValue) else v for v in read[column]]
        by_row = zip(*(read[column] for column in counted), strict=True)
        listed = [dict(zip(counted, row, strict=True)) for row in by_row]
        figures: Iterator[Any] = iter(listed) if listed else repeat({})
        columns = (repeat(absent[c]) if c in absent else read[c] for c in COLUMNS)
        for index, row in enumerate(map(Row, lines, figures, *columns)):
            if row.line in faulty:
                continue
            if row.count is None:
                row.count = 1
                if not (row.length or row.weight or row.tag):
                    uncounted.append((row.line, cells[positions["count"]][index].strip()))
            if catch_rows:
                _check(row, findings)
            rows.append(row)
        done += len(lines)
        if options.progress and (done % ROWS_BETWEEN_REPORTS == 0 or done == total):
            options.progress(done, total)
    _report_uncounted(uncounted, findings)
    for column, bad_lines in unread.items():
        wanted = "a whole number of years" if column == "age" else "short enough"
        findings.warn(f"The {column} on {lines_text(bad_lines)} is not {wanted}, and was left out.")
    return rows


def _read_texts(
    table: Table, texts: list[Counter[str]], mapping: Mapping, options: Options, findings: Findings
) -> tuple[dict[str, Reader], dict[str, dict[str, Any]]]:
    tidied: dict[str, dict[str, str]] = {}
    used: dict[str, Counter[str]] = defaultdict(Counter)
    for column, position in mapping.positions.items():
        words = mapping.values.get(column)
        tidied[column] = {
            cell: tidy(words.get(" ".join(cell.casefold().split()), cell) if words else cell)
            for cell in texts[position]
        }
        for cell, times in texts[position].items():
            used[column][tidied[column][cell]] += times
    warn_of_near_spellings(used, findings)
    readers = make_readers(used, table.separator, mapping.shape, options, findings)
    return readers, {c: _read_all(readers[field_kind(c)], tidied[c]) for c in mapping.positions}


def _batches(rows: Lines) -> Iterator[tuple[tuple[int, ...], list[tuple[str, ...]]]]:
    """Line numbers and columns of a few thousand rows: a column is faster to work on."""
    while batch := list(islice(rows, ROWS_AT_A_TIME)):
        lines, cells = zip(*batch, strict=True)
        yield lines, list(zip(*cells, strict=False))


def _whole_rows(table: Table, findings: Findings) -> Lines:
    width = len(table.header)
    filled = ""
    for line, cells in table.rows():
        if cells[0].startswith("#") and not "".join(cells[1:]).strip():
            findings.note("Lines that hold only a # comment were skipped.")
        elif len(cells) > width and "".join(cells[width:]).strip():
            findings.fault(
                f"The row has {len(cells)} cells and the header {width}. Put quotes around any "
                f"cell that holds {quoted(table.separator)}, or head the extra column.",
                line,
            )
        elif (filled and filled in cells) or (filled := next(filter(tidy, cells), "")):
            yield line, cells


def _warn_of_ignored(texts: list[Counter[str]], table: Table, findings: Findings) -> None:
    ignored = {c.heading for c in findings.preview.columns if c.field == IGNORE}
    for heading, cells in zip(table.header, texts, strict=True):
        if " ".join(heading.split()) not in ignored:
            continue
        if telling := TELLING_WORDS.intersection(cell.strip().casefold() for cell in cells):
            findings.warn(
                f"The ignored column {quoted(heading)} holds {quoted(min(telling))}. If it gives "
                "the fate, the marks, the period or the pass, head it so."
            )


def _refuse_rows_above_header(table: Table, mapping: Mapping, findings: Findings) -> None:
    """Sorting a whole sheet moves its header in among the catches."""
    positions = mapping.positions
    numeric = [p for c, p in positions.items() if field_kind(c) in {*ALL_FIGURES, "length"}]
    for line, above in table.above_header():
        cells = [cell.strip() for cell in above] + [""] * len(table.header)
        if {"date", "species"} <= positions.keys():
            like = cells[positions["species"]] and looks_like_date(cells[positions["date"]])
        else:
            like = bool(numeric) and all(cells[position][:1].isdigit() for position in numeric)
        if like and sum(map(bool, cells)) * 2 >= len(positions):
            findings.fault("This looks like a catch, above the header. Move the header up.", line)


def _read_all(reader: Reader, tidied: dict[str, str]) -> dict[str, object]:
    values: dict[str, object] = {}
    for cell, text in tidied.items():
        try:
            values[cell] = reader(text)
        except BadValue as error:
            values[cell] = error.with_traceback(None)
    return values


def _check(row: Row, findings: Findings) -> None:
    if not row.species and row.count:
        message = "The species is missing. Name it, or give a count of 0 for an empty lift."
        findings.fault(message, row.line, "species")
    if row.count:
        for fault in catch_faults(
            fate=row.fate, marks=row.marks, mark_given=row.mark_given, tag=row.tag, count=row.count
        ):
            report_broken_rule(findings, fault, row.line, getattr(row, fault.field))
    if row.batch_weight:
        for fault in weight_faults(
            count=row.count, weight=row.weight, batch_weight=row.batch_weight
        ):
            report_broken_rule(findings, fault, row.line, row.batch_weight)


def _report_uncounted(uncounted: list[tuple[int, str]], findings: Findings) -> None:
    for line, text in uncounted:
        if text:
            message = "The count is unknown. Write it, 0 for no fish, or delete a row not fished."
            findings.fault(message, line, "count", text)
    if uncounted:
        lines = lines_text(line for line, _ in uncounted)
        findings.warn(f"An empty count was read as one fish, on {lines}.")
