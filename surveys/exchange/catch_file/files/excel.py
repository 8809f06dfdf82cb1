"""A workbook's sheets as rows of text, unpacked only once their size is known to be safe."""

import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.problems import BadFile, Fault
from surveys.services.survey_data.numbers import (
    is_ambiguous,
)

ZIP_SIGNATURE = b"PK\x03\x04"
WORKBOOK_SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
_CHUNK = 4_000_000
# A cell that closes at once has a style and no value, and takes no room.
_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)??r=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>""")


class Workbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            if content.startswith(ZIP_SIGNATURE):
                _check_archive(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise _unreadable(error) from None
        self.names = self._book.sheet_names
        self._latest: dict[str, list[list[str]]] = {}

    def lines(self, name: str) -> Iterator[tuple[int, list[str]]]:
        if name not in self._latest:
            # One sheet at a time is held.
            self._latest.clear()
            self._latest[name] = self._texts(name)
        return enumerate(self._latest[name], 1)

    def _texts(self, name: str) -> list[list[str]]:
        from python_calamine import CalamineError

        try:
            sheet = self._book.get_sheet_by_name(name)
        except CalamineError as error:
            raise _unreadable(error) from None
        if sheet.end is None:
            return []
        limits.check_range(sheet.end[0] + 1, sheet.end[1] + 1)
        texts = _Texts()
        rows = sheet.to_python(skip_empty_area=False)
        rows.reverse()
        # TRUE equals 1, so the type is part of the key.
        return [[texts[type(cell), cell] for cell in rows.pop()] for _ in range(len(rows))]


class _Texts(dict[tuple[type, object], str]):
    """Cells that are alike share one text."""

    def __missing__(self, key: tuple[type, object]) -> str:
        return self.setdefault(key, _cell_text(key[1]))


def _unreadable(error: Exception) -> BadFile:
    return BadFile(
        Fault(f"This is not a workbook that can be read ({error}). Save it as .xlsx or CSV.")
    )


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check_unpacked(sum(member.file_size for member in members))
        for member in members:
            name = member.filename.casefold()
            if name.endswith("workbook.bin"):
                raise BadFile(Fault("A binary workbook (.xlsb) is not read. Save it as .xlsx."))
            if name.endswith(".xml"):
                with archive.open(member) as part:
                    _check_cells(part)


def _check_cells(part: IO[bytes]) -> None:
    """Go by where the cells are: the range that a sheet declares is often wrong."""
    rows = columns = 0
    tail = b""
    while chunk := part.read(_CHUNK):
        if cells := _CELL.findall(tail + chunk):
            rows = max(rows, *map(int, {row for _, row in cells}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            limits.check_range(rows, columns)
        tail = chunk[-1000:]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


def _cell_text(cell: object) -> str:
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    if isinstance(cell, bool):
        return str(cell).upper()
    if not isinstance(cell, float):
        return str(cell)
    text = str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    # A numeric cell is never in doubt, so it must not look like 1.234 for a thousand and more.
    return f"{text}0" if is_ambiguous(text) else text
