"""How far each sheet's cells reach, found without loading it.

A loaded sheet is a rectangle of 32 bytes a cell, so one stray cell can cost a gigabyte. The range
that a sheet declares is often wrong, so this goes by where the values are.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import unescape
from typing import IO
from xml.etree import ElementTree

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.problems import BadFile, Fault, quoted

_CHUNK = 4_000_000
# A cell that closes at once has a style and no value, and takes no room.
_XLSX_CELL = re.compile(
    rb"""[<:]c\s(?:[^<>]*?\s)??r=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>(?!\s*</)"""
)
_XLSX_ROW = re.compile(rb"<(?:\w+:)?row(?=[\s>/])")
_XLSX_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_XLSX_ROW_NUMBER = re.compile(rb"""[^<>]*?\sr=["'](\d{1,12})""")
_ODS_SHEET = re.compile(rb"""<table:table\s[^<>]*?table:name=(["'])(.*?)\1""")
_ODS_ROWS = re.compile(rb"""[^<>]*?number-rows-repeated=["'](\d{1,12})""")
_ODS_COLUMNS = re.compile(rb"""number-columns-repeated=["'](\d{1,12})""")
# Record types of the .xls format. Those of a value begin with its row and column.
_END, _PASSWORD, _SHEET, _RUN_OF_NUMBERS = 0x0A, 0x2F, 0x85, 0xBD
_VALUES = frozenset({0x06, _RUN_OF_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E})


@dataclass
class Extent:
    # The sheet, as a message names it.
    label: str
    rows: int = 0
    columns: int = 0
    values: int = 0

    def include(self, row: int, column: int, values: int = 1) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        self.values += values


def check_extents(extents: Iterable[Extent]) -> None:
    """Raise `BadFile` if loading these sheets would take too much."""
    wasted = 0
    for extent in extents:
        cells = extent.rows * extent.columns
        if cells > extent.values * limits.MOST_CELLS_PER_VALUE:
            wasted += cells
        if wasted > limits.MOST_CELLS_OF_SPARSE_SHEETS:
            message = (
                f"Sheet {extent.label} is nearly empty, yet reaches row {extent.rows:,} and column "
                f"{_column_letters(extent.columns)}. Delete the stray cells beyond the table "
                "(Ctrl+End goes there), or save the table as CSV."
            )
            raise BadFile(Fault(message))
        limits.check_range(extent.rows, extent.columns)


def measure_xlsx_sheet(archive: zipfile.ZipFile, name: str) -> Extent:
    extent = Extent(quoted(name))
    for member in _find_xlsx_parts(archive, name):
        with archive.open(member) as part:
            for piece in _read_pieces(part, b"row>"):
                if cells := _XLSX_CELL.findall(piece):
                    row = max(map(int, {row for _, row in cells}))
                    column = max(map(_column_number, {letters for letters, _ in cells}))
                    extent.include(row, column, len(cells))
                else:
                    _include_unaddressed_cells(piece, extent)
    return extent


def _find_xlsx_parts(archive: zipfile.ZipFile, name: str) -> list[str]:
    """The part that holds a sheet or, in a workbook of unusual build, all that might."""
    members = [member for member in archive.namelist() if member.casefold().endswith(".xml")]
    try:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    except (KeyError, ElementTree.ParseError):
        return members
    ids = {v for s in sheets if s.get("name") == name for k, v in s.items() if k.endswith("}id")}
    paths = {posixpath.join("/xl", e.get("Target", "")) for e in links if e.get("Id") in ids}
    return [member for member in members if f"/{member}" in paths] or members


def _include_unaddressed_cells(piece: bytes, extent: Extent) -> None:
    """Some programs number only the rows, and let the cells follow one another."""
    for row in _XLSX_ROW.split(piece)[1:]:
        if values := row.count(b"v>") // 2 + row.count(b"is>") // 2:
            number = _XLSX_ROW_NUMBER.match(row)
            filled = row[: max(row.rfind(b"v>"), row.rfind(b"is>"))]
            columns = len(_XLSX_ANY_CELL.findall(filled))
            extent.include(int(number[1]) if number else extent.rows + 1, columns, values)


def measure_ods_sheets(archive: zipfile.ZipFile) -> list[Extent]:
    extents, row_number = [Extent("")], 0
    with archive.open("content.xml") as part:
        for piece in _read_pieces(part, b"</table:table-row>"):
            for index, row in enumerate(re.split(rb"<table:table-row(?=[\s>/])", piece)):
                if index:
                    repeated = _ODS_ROWS.match(row)
                    row_number += int(repeated[1]) if repeated else 1
                    if values := row.count(b"office:value-type"):
                        extents[-1].include(row_number, _last_ods_column(row), values)
                for _, name in _ODS_SHEET.findall(row):
                    extents.append(Extent(quoted(unescape(name.decode(errors="replace")))))
                    row_number = 0
    return extents


def _last_ods_column(row: bytes) -> int:
    filled = row[: row.find(b">", row.rfind(b"office:value-type"))]
    cells = filled.count(b"<table:table-cell") + filled.count(b"<table:covered-table-cell")
    return cells + sum(int(repeats) - 1 for repeats in _ODS_COLUMNS.findall(filled))


def measure_xls_sheets(content: bytes) -> list[Extent]:
    import olefile

    with olefile.OleFileIO(io.BytesIO(content)) as file:
        name = next(filter(file.exists, ("Workbook", "Book")), None)
        stream = file.openstream(name).read() if name else b""
    extents: list[Extent] = []
    for kind, start in _read_preamble(stream):
        if kind == _PASSWORD:
            return []
        if kind == _SHEET:
            extents.append(Extent(f"number {len(extents) + 1}"))
            _include_xls_cells(stream, struct.unpack_from("<I", stream, start)[0], extents[-1])
    return extents


def _include_xls_cells(stream: bytes, position: int, extent: Extent) -> None:
    """One plain loop, since it runs for every cell."""
    unpack, last = struct.Struct("<4H").unpack_from, len(stream) - 8
    rows = columns = values = 0
    while position <= last:
        kind, size, row, column = unpack(stream, position)
        if kind in _VALUES:
            run = size // 6 - 1 if kind == _RUN_OF_NUMBERS else 1
            values += run
            if row >= rows:
                rows = row + 1
            if column + run > columns:
                columns = column + run
        elif kind == _END:
            break
        position += 4 + size
    extent.include(rows, columns, values)


def _read_preamble(stream: bytes) -> Iterator[tuple[int, int]]:
    """The type and start of each record that comes before the sheets."""
    position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _END:
            return
        yield kind, position + 4
        position += 4 + size


def _read_pieces(part: IO[bytes], end_of_row: bytes) -> Iterator[bytes]:
    """A few megabytes at a time, each cut at the end of a row."""
    rest: list[bytes] = []
    while chunk := part.read(_CHUNK):
        rows, end, after = chunk.rpartition(end_of_row)
        if end:
            yield b"".join([*rest, rows, end])
            rest.clear()
        rest.append(after)
    yield b"".join(rest)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_column_letters(before) if before else "") + chr(ord("A") + last)
