"""Pasted text as rows of cells, and cells as numbers. What could mean two things is refused."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.text import Truncator

from surveys.services.survey_data.numbers import (
    decimal_marks,
    read_number,
)

# A missing value or a mistyped number must not pass for a heading and be dropped.
_NO_HEADING = re.compile(r"n/?a|n\.?d\.?|nan|null|none|nil|inf|[\doil]+", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """`number` counts the lines of the box, headings included."""

    number: int
    cells: list[str]


@dataclass(frozen=True, slots=True)
class Sheet:
    headings: list[str]
    rows: list[Row]


def quoted(text: str) -> str:
    return f"“{Truncator(text).chars(30)}”"


def is_heading(cell: str) -> bool:
    return cell[:1].isalpha() and not _NO_HEADING.fullmatch(cell)


def split(text: str, *, decimal_commas: bool, one_column: bool) -> Sheet:
    """Rows of cells. `one_column` says that several lines can only be one number each."""
    lines = text.replace("\ufeff", "").replace("−", "-").rstrip().splitlines()
    filled = [index for index, line in enumerate(lines) if line.strip(" \t,;")]
    if not filled:
        raise ValidationError("There are no numbers here.")
    # Blank first lines are kept: they may be the empty first cells of a column.
    lines = lines[: filled[-1] + 1]
    separator = _separator(lines, decimal_commas, one_column)
    rows = [Row(number, _cells(line, separator)) for number, line in enumerate(lines, 1)]
    for row in rows:
        if not row.cells:
            raise ValidationError(
                f"Row {row.number} is blank. Enter 0 if there were none, or take the row out."
            )
    top = rows[0].cells
    if len(rows) > 1 and is_heading(top[-1]) and not any(map(decimal_marks, top)):
        return Sheet(top, rows[1:])
    return Sheet([], rows)


def _separator(lines: list[str], decimal_commas: bool, one_column: bool) -> str:
    for separator in "\t;":
        if any(separator in line for line in lines):
            return separator
    heading = lines[0] if len(lines) > 1 and is_heading(lines[0].strip(' "')) else ""
    body = [(n, line.strip()) for n, line in enumerate(lines, 1) if line.strip()]
    body = body[bool(heading) :]
    separator = "," if any("," in line for _, line in body) else " "
    divided = [(number, line) for number, line in body if separator in line]
    if not divided:
        return "\t"
    if all(
        decimal_marks(line) if decimal_commas else "." in decimal_marks(line) for _, line in divided
    ):
        even = len({line.count(separator) for _, line in body}) == 1
        if len(body) > 1 and "," not in heading and (one_column or not even):
            return "\t"
        doubtful = divided
    else:
        # In "1,200, 950" only the spacing tells the two kinds of comma apart.
        doubtful = [
            (number, line)
            for number, line in divided
            if ", " in line and '"' not in line and re.search(r"\d,\d{3}\b", line)
        ]
    if doubtful:
        number, line = doubtful[0]
        raise ValidationError(
            f"Row {number}: {quoted(line)} can be read in two ways, as a "
            f"{'comma' if separator == ',' else 'space'} may stand within a number or between "
            "two. Put semicolons between numbers, and leave out thousands separators."
        )
    return separator


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip() for cell in cells]
    if separator == ",":
        # "1,200 950" must not become 1 and 200,950.
        cells = [re.sub(r"(?<=\d) (?=\d)", "  ", cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def read_numbers(
    cells: Iterable[tuple[str, str]], *, whole: bool, notes: list[str]
) -> list[int | float]:
    """Read (place, text) pairs, all with one decimal mark. An error starts with the place."""
    found = [(place, text, decimal_marks(text)) for place, text in cells]
    shown = {marks for _, _, marks in found if len(marks) == 1}
    mark = "," if shown == {","} else "."
    numbers: list[int | float] = []
    for place, text, marks in found:
        lead = f"{place}: " if place else ""
        if not text:
            raise ValidationError(f"{place} is blank. Enter 0 if there were none.")
        if not marks:
            raise ValidationError(f"{lead}{quoted(text)} is not a number.")
        if mark not in marks:
            raise ValidationError(f"{lead}{quoted(text)} and the others differ in decimal mark.")
        if whole and not shown and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
            raise ValidationError(
                f"{lead}{quoted(text)} may be a decimal or thousands. Leave out the point."
            )
        value = read_number(text, mark)
        if whole and not value.is_integer():
            raise ValidationError(f"{lead}{quoted(text)} is not a whole number.")
        numbers.append(int(value) if value.is_integer() and abs(value) < 1e16 else value)
        if "," in text:
            reading = "decimal commas" if mark == "," else "thousands separators"
            if (note := f"Commas within numbers were read as {reading}.") not in notes:
                notes.append(note)
    return numbers
