"""From the bytes of a CSV, TSV or workbook to numbered rows of text, whatever they mean."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings, quoted
from surveys.exchange.catch_file.files import program_mark
from surveys.exchange.catch_file.files.encoding import find_encoding
from surveys.exchange.catch_file.files.excel import WORKBOOK_SIGNATURES, Workbook

Lines = Iterator[tuple[int, list[str]]]

SEPARATORS = ",;\t|"
LINES_SEARCHED_FOR_HEADER = 100


class NamedFile(NamedTuple):
    """A file that is held in memory, such as an upload. Messages call it by its name."""

    name: str
    content: bytes


class HeaderLikeness(NamedTuple):
    """How much a row looks like the header."""

    has_required: bool
    known_headings: int
    cells: int = 0


HeaderScore = Callable[[list[str]], HeaderLikeness]


@dataclass(frozen=True)
class Table:
    header: list[str]
    header_line: int
    score: HeaderLikeness
    # Empty for a workbook.
    separator: str
    _lines: Callable[[], Lines]

    def above_header(self) -> Lines:
        return takewhile(lambda row: row[0] < self.header_line, self._lines())

    def rows(self) -> Lines:
        """The rows below the header, none shorter than it. Each call starts from the top."""
        width = len(self.header)
        for line, cells in self._lines():
            # Files that were joined end to end repeat their header.
            if line > self.header_line and cells != self.header and "".join(cells).strip():
                yield line, cells if len(cells) >= width else cells + [""] * (width - len(cells))


def read_bytes(path: Path) -> bytes:
    if path.is_dir():
        raise BadFile(Fault("This is a folder. Name a CSV or Excel file in it."))
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            content = file.read() if path.is_file() else file.read(limits.MOST_BYTES + 1)
    except FileNotFoundError:
        raise BadFile(Fault("There is no such file. Check its name and folder.")) from None
    except OSError as error:
        raise BadFile(Fault(f"The file cannot be opened: {error.strerror}.")) from None
    limits.check_bytes(len(content))
    return content


def open_table(content: bytes, options: Options, findings: Findings, score: HeaderScore) -> Table:
    if content.startswith(WORKBOOK_SIGNATURES):
        table = _workbook_table(content, options, findings, score)
    else:
        # Blank lines count, so that a vast file is refused before any of it is parsed.
        limits.check_rows(max(content.count(b"\n"), content.count(b"\r")) - 1)
        encoding = find_encoding(content, options.encoding, findings)
        start = content[: program_mark.START_SEARCHED].decode(encoding, "ignore").lstrip("\ufeff")
        if program_mark.is_inp(start):
            return _inp_table(content.decode(encoding).lstrip("\ufeff"), options, findings)
        table = _text_table(content, encoding, score)
    limits.check_columns(len(table.header))
    if not table.header:
        # Raises the fault, if it was a broken quote that hid every row.
        next(table.rows(), None)
        raise BadFile(Fault("The file is empty. It needs a header, then a row for each catch."))
    if table.header_line > 1:
        findings.note(f"The header is on line {table.header_line}; what is above it was skipped.")
    return table


def _find_header(lines: Callable[[], Lines], separator: str, score: HeaderScore) -> Table:
    best = Table([], 0, HeaderLikeness(False, -1), separator, lines)
    try:
        for line, cells in islice(lines(), LINES_SEARCHED_FOR_HEADER):
            filled = sum(1 for cell in cells if cell.strip())
            if filled and (likeness := score(cells[: limits.MOST_COLUMNS])) > best.score:
                best = Table(cells, line, likeness, separator, lines)
                # A title such as "Date:, 3 May, Species:, all" is at most half headings.
                if likeness.has_required and likeness.known_headings * 2 > filled:
                    break
    except BadFile:
        # Under the wrong separator, sound quotes look broken. Real faults recur in `rows`.
        pass
    return best


def _text_table(content: bytes, encoding: str, score: HeaderScore) -> Table:
    start = content[:64].decode(encoding, "ignore").lstrip("\ufeff")
    declared = re.match(r'"?sep=([^"\r\n])', start, re.IGNORECASE)
    tables = (
        _find_header(partial(_text_lines, content, encoding, separator), separator, score)
        for separator in (declared[1] if declared else SEPARATORS)
    )
    return max(tables, key=lambda table: table.score)


def _text_lines(content: bytes, encoding: str, separator: str) -> Lines:
    text = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, newline=None)
    # DOS programs end a file with Ctrl-Z.
    cleaned = (line.lstrip("\ufeff").replace("\x1a", "") for line in text)
    reader = csv.reader(cleaned, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, separator):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        # A cell that runs on over many lines is a quote left open, whatever its length.
        if "field limit" in str(error) and reader.line_num == line:
            raise BadFile(limits.describe_long_cell(line)) from None
        message = 'A quotation mark (") opens a cell and does not close it. Remove or close it.'
        raise BadFile(Fault(message, line)) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotes, such as ditto marks, make one cell of the rows between them."""
    return any("\n" in cell and cell.count(separator) >= max(len(cells) - 1, 3) for cell in cells)


def _inp_table(text: str, options: Options, findings: Findings) -> Table:
    lines = program_mark.inp_lines(re.sub(r"\r\n?", "\n", text), options.groups, findings)
    return Table(lines[0][1], 0, HeaderLikeness(True, 2), " ", lambda: iter(lines))


def _workbook_table(
    content: bytes, options: Options, findings: Findings, score: HeaderScore
) -> Table:
    book = Workbook(content)
    findings.preview.sheets = book.names
    wanted = {name.casefold() for name in options.sheet}
    names = [name for name in book.names if not wanted or name.casefold() in wanted]
    if not names:
        listed = ", ".join(map(quoted, book.names))
        message = f"--sheet names no sheet of this workbook, which has {listed}."
        raise BadFile(Fault(message, question=_which_sheet(book.names)))
    tables = {}
    for name in names:
        # Loaded here, because the search for a header passes over faults.
        book.lines(name)
        tables[name] = _find_header(partial(book.lines, name), "", score)
    likely = [name for name, table in tables.items() if table.score.has_required]
    likely = likely or [name for name, table in tables.items() if table.header] or names[:1]
    if len(likely) > 1:
        listed = ", ".join(map(quoted, likely))
        message = f"Several sheets may hold catches: {listed}. Name one with --sheet."
        raise BadFile(Fault(message, question=_which_sheet(likely)))
    if len(book.names) > 1:
        others = ", ".join(quoted(name) for name in book.names if name != likely[0])
        findings.note(f"Only the sheet {quoted(likely[0])} was read, and not {others}.")
    return tables[likely[0]]


def _which_sheet(names: list[str]) -> Question:
    return Question("sheet", "Which sheet holds the catches?", tuple((n, n) for n in names))
