"""A workbook's sheets as rows of text, loaded only once their size is known to be safe."""

import datetime as dt
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from surveys.exchange.catch_file.base import limits
from surveys.exchange.catch_file.base.problems import BadFile, Fault
from surveys.exchange.catch_file.files import sheet_extents
from surveys.services.survey_data.numbers import is_ambiguous

ZIP_SIGNATURE = b"PK\x03\x04"
WORKBOOK_SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
# Elsewhere a time of day is dropped, so that a day's rows have one date.
_TIMED_HEADINGS = {"lift_set_at", "lift_pulled_at"}


class Workbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        # An .xlsx is loaded a sheet at a time, and the other formats whole.
        self._xlsx: zipfile.ZipFile | None = None
        self._extents: dict[str, sheet_extents.Extent] = {}
        with _refusing_damage():
            if not content.startswith(ZIP_SIGNATURE):
                sheet_extents.check_extents(sheet_extents.measure_xls_sheets(content))
            elif "content.xml" in (archive := _open_archive(content)).namelist():
                sheet_extents.check_extents(sheet_extents.measure_ods_sheets(archive))
            else:
                self._xlsx = archive
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names = self._book.sheet_names
        self._latest: dict[str, tuple[list[int], list[list[str]]]] = {}

    def lines(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """The rows that hold anything, with their numbers."""
        if name not in self._latest:
            # One sheet at a time is held.
            self._latest.clear()
            self._latest[name] = self._load(name)
        return zip(*self._latest[name], strict=True)

    def _load(self, name: str) -> tuple[list[int], list[list[str]]]:
        with _refusing_damage():
            if self._xlsx and name not in self._extents:
                self._extents[name] = sheet_extents.measure_xlsx_sheet(self._xlsx, name)
            sheet_extents.check_extents(self._extents.values())
            sheet = self._book.get_sheet_by_name(name)
        if sheet.start is None or sheet.end is None:
            return [], []
        limits.check_range(sheet.end[0] + 1, sheet.end[1] + 1)
        texts, numbers, rows = _Texts(), [], []
        # The rows begin at the sheet's first row, but at its first filled column.
        margin, blank = [""] * sheet.start[1], [""] * sheet.width
        timed: list[int] = []
        for number, row in enumerate(sheet.iter_rows(), 1):
            if row != blank:
                numbers.append(number)
                # TRUE equals 1, so the type is part of the key.
                rows.append(margin + [texts[type(cell), cell] for cell in row])
                for place in timed:
                    if isinstance(cell := row[place], dt.date):
                        rows[-1][len(margin) + place] = _minute_text(cell)
                if not timed and len(rows) <= limits.LINES_SEARCHED_FOR_HEADER:
                    names = (str(cell).strip().casefold() for cell in row)
                    timed = [place for place, name in enumerate(names) if name in _TIMED_HEADINGS]
                if texts.longest > limits.MOST_CELL_CHARACTERS:
                    raise BadFile(limits.describe_long_cell(number))
        return numbers, rows


class _Texts(dict[tuple[type, object], str]):
    """Cells that are alike share one text."""

    longest = 0

    def __missing__(self, key: tuple[type, object]) -> str:
        text = self[key] = cell_text(key[1])
        self.longest = max(self.longest, len(text))
        return text


@contextmanager
def _refusing_damage() -> Iterator[None]:
    from python_calamine import CalamineError

    unpacking = zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError
    try:
        yield
    except BadFile:
        raise
    except (CalamineError, ValueError, OverflowError, *unpacking) as error:
        message = f"This is not a workbook that can be read ({error}). Save it as .xlsx or CSV."
        raise BadFile(Fault(message)) from None


def _open_archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    if any(name.casefold().endswith("workbook.bin") for name in archive.namelist()):
        raise BadFile(Fault("A binary workbook (.xlsb) is not read. Save it as .xlsx."))
    return archive


def _minute_text(day: dt.date) -> str:
    # Midnight comes as a date alone.
    moment = day if isinstance(day, dt.datetime) else dt.datetime.combine(day, dt.time())
    # A workbook keeps a fraction of a day, so 16:30 may come back as 16:29:59.999.
    return f"{moment + dt.timedelta(seconds=0.5):%Y-%m-%d %H:%M}"


def cell_text(cell: object) -> str:
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    if isinstance(cell, bool):
        return str(cell).upper()
    if not isinstance(cell, float):
        return str(cell)
    text = str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    # A numeric cell is never in doubt, so it must not look like 1.234 for a thousand and more.
    return f"{text}0" if is_ambiguous(text) else text
