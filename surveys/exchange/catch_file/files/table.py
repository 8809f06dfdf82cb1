"""From the bytes of a CSV, TSV or workbook to numbered rows of text, whatever they mean."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings
from surveys.exchange.catch_file.files import program_mark
from surveys.exchange.catch_file.files.encoding import find_encoding
from surveys.exchange.catch_file.files.excel import WORKBOOK_SIGNATURES, Workbook
from surveys.exchange.catch_file.values.dates import looks_like_date

Lines = Iterator[tuple[int, list[str]]]

SEPARATORS = ",;\t|"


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
    lines: Callable[[], Lines]
    # Empty for a text file.
    sheet: str = ""
    # What messages call it, where there are several.
    name: str = ""
    # The lines that stand for a visit with no fish.
    fishless: frozenset[int] = frozenset()
    # The positions of the keys that joined it.
    keys: frozenset[int] = frozenset()
    # Whether `lines` starts at the top of the file, and not below the header.
    above: bool = True

    def above_header(self) -> Lines:
        return takewhile(lambda row: self.above and row[0] < self.header_line, self.lines())

    def rows(self) -> Lines:
        """The rows below the header, none shorter than it. Each call starts from the top."""
        width = len(self.header)
        start = self.header_line if self.above else -1
        for line, cells in self.lines():
            # Files that were joined end to end repeat their header.
            if line > start and cells != self.header and "".join(cells).strip():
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


def open_tables(
    content: bytes, options: Options, findings: Findings, score: HeaderScore
) -> list[Table]:
    """Return a text file's table, or a workbook's: those that --sheet names, or else all."""
    if content.startswith(WORKBOOK_SIGNATURES):
        return _workbook_tables(content, options, findings, score)
    # Blank lines count, so that a vast file is refused before any of it is parsed.
    limits.check_rows(max(content.count(b"\n"), content.count(b"\r")) - 1)
    encoding = find_encoding(content, options.encoding, findings)
    start = content[: program_mark.START_SEARCHED].decode(encoding, "ignore").lstrip("\ufeff")
    if program_mark.is_inp(start):
        return [_inp_table(content.decode(encoding).lstrip("\ufeff"), options, findings)]
    return [_text_table(content, encoding, score)]


def check_header(table: Table, findings: Findings) -> None:
    limits.check_columns(len(table.header))
    if not table.header:
        # Raises the fault, if it was a broken quote that hid every row.
        next(table.rows(), None)
        findings.fault("The file is empty. It needs a header, then a row for each catch.")
    elif _lacks_header(table):
        message = "This is a row of data, and no header is above it. Add a row of headings."
        findings.fault(message, table.header_line)
    elif table.header_line > 1:
        findings.note(f"The header is on line {table.header_line}; what is above it was skipped.")
    findings.stop_at_faults()


def _lacks_header(table: Table) -> bool:
    """Dates and numbers may head columns, but not columns of dates or of other such numbers."""
    kinds = list(map(_kind_of_value, table.header))
    if not any(kinds):
        return False
    _, below = next(table.rows(), (0, table.header))
    alike = {own for own, cell in zip(kinds, below, strict=False) if own == _kind_of_value(cell)}
    return "date" in alike or ("number" in alike and not table.score.known_headings)


def _kind_of_value(cell: str) -> str:
    if looks_like_date(cell):
        return "date"
    is_number = re.fullmatch(r"(?!(19|20)\d\d$)-?\d+([.,]\d+)?", cell.strip())
    return "number" if is_number else ""


def _find_header(lines: Callable[[], Lines], separator: str, score: HeaderScore) -> Table:
    best = Table([], 0, HeaderLikeness(False, -1), separator, lines)
    try:
        for line, cells in islice(lines(), limits.LINES_SEARCHED_FOR_HEADER):
            filled = sum(1 for cell in cells if cell.strip())
            if filled and (likeness := score(cells[: limits.MOST_COLUMNS])) > best.score:
                if _is_data_under(best, cells, likeness):
                    continue
                best = Table(cells, line, likeness, separator, lines)
                # A title such as "Date:, 3 May, Species:, all" is at most half headings.
                if likeness.has_required and likeness.known_headings * 2 > filled:
                    break
    except BadFile:
        # Under the wrong separator, sound quotes look broken. Real faults recur in `rows`.
        pass
    return best


def _is_data_under(table: Table, cells: list[str], likeness: HeaderLikeness) -> bool:
    """A value such as "Mark" or "River" must not make its row outrank unknown headings."""
    filled = [cell for cell in cells[: limits.MOST_COLUMNS] if cell.strip()]
    headings = sum(1 for cell in table.header if cell.strip())
    as_wide = headings > 1 and headings * 3 > len(filled) * 2
    mostly_known = likeness.has_required and likeness.known_headings * 2 > len(filled)
    if not as_wide or mostly_known:
        return False
    return any(map(_kind_of_value, filled)) or (
        not likeness.has_required
        and headings >= max(len(filled), 3)
        and likeness.known_headings <= table.score.known_headings + 1
        and not any(map(_kind_of_value, table.header))
        and any(character.isdigit() for cell in filled for character in cell)
    )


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


def _workbook_tables(
    content: bytes, options: Options, findings: Findings, score: HeaderScore
) -> list[Table]:
    book = Workbook(content)
    findings.preview.sheets += [name for name in book.names if name not in findings.preview.sheets]
    wanted = {name.casefold() for name in options.sheet}
    tables = []
    for name in [name for name in book.names if name.casefold() in wanted] or book.names:
        # Loaded here, because the search for a header passes over faults.
        book.lines(name)
        tables.append(replace(_find_header(partial(book.lines, name), "", score), sheet=name))
    return tables
