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
from surveys.exchange.catch_file.base.problems import BadValue, Findings, lines_text, quoted
from surveys.exchange.catch_file.columns.cells import (
    Reader,
    make_readers,
    name_key,
    tidy,
    translation_key,
    warn_of_near_spellings,
)
from surveys.exchange.catch_file.columns.choose_rows import ask_to_drop
from surveys.exchange.catch_file.columns.empty_rows import NO_FISH, skip_filler
from surveys.exchange.catch_file.columns.guess import ALL_FIGURES, field_kind
from surveys.exchange.catch_file.columns.mapping import Mapping, TableTexts
from surveys.exchange.catch_file.columns.remarks import warn_of_remarks
from surveys.exchange.catch_file.columns.tags import TagAliases
from surveys.exchange.catch_file.columns.unread.sample import RowSample
from surveys.exchange.catch_file.files.table import Lines, Table
from surveys.exchange.catch_file.values.dates import looks_like_date
from surveys.models import Fate
from surveys.services.entry.rules import catch_faults, weight_faults
from surveys.services.survey_data.stored_fields import CATCH_FIELDS

# Few enough to stay in the processor's cache.
ROWS_AT_A_TIME = 500
ROWS_BETWEEN_REPORTS = 5000
LOST = Fate.LOST.value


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
    age: float | None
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
    week: int | None
    passes_fished: int | None
    county: str
    agency_id: str

    def but(self, **changes: Any) -> "Row":
        """As `dataclasses.replace`, which is too slow for every fish of a large file."""
        row = Row(*_VALUES(self))
        for name, value in changes.items():
            setattr(row, name, value)
        return row

    def emptied(self, **changes: Any) -> "Row":
        """Return a row of the same lift that has no fish."""
        no_fish = {name: field.get_default() for name, field in CATCH_FIELDS.items()}
        return self.but(
            **no_fish | {"count": 0, "size": None, "id": None, "is_recapture": None} | changes
        )


_VALUES = attrgetter(*(field.name for field in fields(Row)))
COLUMNS = [field.name.replace("pass_number", "pass") for field in fields(Row)[2:]]


def collect_texts(table: Table, findings: Findings) -> TableTexts:
    texts: list[Counter[str]] = [Counter() for _ in table.header]
    sample = RowSample(table.header)
    rows = _whole_rows(table, Findings())
    while batch := [cells for _, cells in islice(rows, ROWS_AT_A_TIME)]:
        findings.preview.rows += len(batch)
        limits.check_rows(findings.preview.rows)
        for counter, column in zip(texts, zip(*batch, strict=False), strict=False):
            counter.update(column)
        sample.add(batch)
    return TableTexts(texts, sample.rows())


def read_rows(
    table: Table, texts: list[Counter[str]], mapping: Mapping, options: Options, findings: Findings
) -> list[Row]:
    """Read each distinct text once, then go through the table and look the cells up."""
    warn_of_remarks(table, mapping, findings)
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
    fishless: list[Row] = []
    aliases = TagAliases()
    for lines, cells in _batches(
        skip_filler(_whole_rows(table, findings), mapping, texts, findings)
    ):
        read = {c: list(map(values[c].__getitem__, cells[p])) for c, p in positions.items()}
        if len(mapping.tags) > 1:
            tags = [map(values["tag"].__getitem__, cells[s.position]) for s in mapping.tags]
            read["tag"] = [_one_tag(own, aliases) for own in zip(*tags, strict=True)]
        faulty = set()
        for column in bad:
            for line, cell, value in zip(
                lines, cells[positions[column]], read[column], strict=True
            ):
                if isinstance(value, BadValue) and column in unread:
                    unread[column].append(line)
                elif isinstance(value, BadValue):
                    _report_cell(value, line, column, cell.strip(), findings)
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
            if (
                catch_rows and (not row.species or row.line in table.fishless)
            ) and _records_no_fish(row, mapping, table):
                if row.count != 0:
                    fishless += [row] if row.line not in table.fishless else []
                    row.pass_number = row.pass_number or (1 if "pass" in positions else None)
                row.count, row.species = 0, ""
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
    if fishless:
        lines_named = lines_text(row.line for row in fishless)
        findings.warn(f"A row with no species and no fish was read as a catch of 0: {lines_named}.")
    for row in rows if len(mapping.tags) > 1 else ():
        row.tag = aliases.name(row.tag)
    for column, bad_lines in unread.items():
        wanted = "a number of years" if column == "age" else "short enough"
        findings.warn(f"The {column} on {lines_text(bad_lines)} is not {wanted}, and was left out.")
    return rows


def _one_tag(tags: tuple[Any, ...], aliases: TagAliases) -> object:
    return next((tag for tag in tags if isinstance(tag, BadValue)), None) or aliases.join(tags)


def _records_no_fish(row: Row, mapping: Mapping, table: Table) -> bool:
    """In a file of species alone, a row without one is a fish that nobody named."""
    if row.line in table.fishless or (row.count == 0 and not row.species):
        return True
    fields = mapping.positions.keys()
    uncounted = row.count is None or ("count" not in fields and fields & {"length", "size", "tag"})
    of_fish = row.length or row.weight or row.batch_weight or row.tag or row.size is not None
    return bool(uncounted) and not (of_fish or row.marks or row.mark_given or row.is_recapture)


def _report_cell(error: BadValue, line: int, column: str, cell: str, findings: Findings) -> None:
    message, question = str(error), error.question
    if column == "pass" and any(character.isalpha() for character in cell):
        text = f"{quoted(cell)} under {quoted(findings.headings[column])} is no pass of a removal."
        option, question = ask_to_drop(findings.headings[column], cell, text)
        message += f" Correct it, or leave such rows out with {option}."
    findings.fault(message, line, column, cell, question)


def _read_texts(
    table: Table, texts: list[Counter[str]], mapping: Mapping, options: Options, findings: Findings
) -> tuple[dict[str, Reader], dict[str, dict[str, Any]]]:
    tidied: dict[str, dict[str, str]] = {}
    used: dict[str, Counter[str]] = defaultdict(Counter)
    for column, position in mapping.positions.items():
        words = mapping.values.get(column)
        cells = texts[position]
        for source in mapping.tags[1:] if column == "tag" else ():
            cells = cells + texts[source.position]
        tidied[column] = {cell: tidy(_translate(cell, words) if words else cell) for cell in cells}
        if column == "species" and not findings.exported:
            tidied[column] |= {
                c: "" for c in cells if NO_FISH.fullmatch(name_key(tidied[column][c]))
            }
        for cell, times in cells.items():
            used[column][tidied[column][cell]] += times
    warn_of_near_spellings(used, findings)
    readers = make_readers(used, table.separator, mapping.shape, options, findings)
    return readers, {c: _read_all(readers[field_kind(c)], tidied[c]) for c in mapping.positions}


def _translate(cell: str, words: dict[str, str]) -> str:
    """A * stands for every word that is not named."""
    return words.get(translation_key(cell), words.get("*", cell) if cell.strip() else cell)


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
