"""Columns, tables and capture histories out of pasted text. `notes` gathers what was assumed."""

import re
from collections.abc import Sequence
from itertools import pairwise

from django.core.exceptions import ValidationError

from estimators import Input
from surveys.forms.calculator_cells import Row, Sheet, is_heading, quoted, read_numbers, split

Numbers = list[int | float]
_MAX_HISTORY_CELLS = 4_000_000
_AS_TABS = str.maketrans(",;", "\t\t")
_SYMBOLS = {"marked": "M", "caught": "C", "recaptured": "R"}
_FREQUENCY_HEADINGS = {"freq", "frequency", "count", "n", "number"}
_LABEL_HEADINGS = {
    "",
    "id",
    "fish",
    "fishid",
    "tag",
    "year",
    "period",
    "week",
    "habitat",
    "release",
}


def read_columns(
    text: str, own: Input, vacant: Sequence[Input], notes: list[str]
) -> dict[str, Numbers]:
    """The box's own column, or a whole table that also fills the `vacant` boxes beside it."""
    specs = list(vacant) or [own]
    required = [spec for spec in specs if spec.required or spec is own]
    sheet = split(text, decimal_commas=own.kind == "numbers", one_column=len(required) == 1)
    labelled = all(len(row.cells) > 1 for row in sheet.rows) and _named(_first_cells(sheet), specs)
    if labelled and len(sheet.rows) > 1 and not sheet.headings:
        sheet = _turned(sheet)
    width = max(len(row.cells) for row in sheet.rows)
    named = _named(sheet.headings, specs)

    if width == 1:
        places = {own: 0}
        if named and own not in named:
            raise ValidationError(f"Row 1: {quoted(sheet.headings[0])} belongs in another box.")
        if sheet.headings:
            notes.append(f"{quoted(' '.join(sheet.headings))} was taken as a heading.")
    elif all(spec in named for spec in required):
        _require_width(sheet, len(sheet.headings), at_most=True)
        places = named
        unused = [h for index, h in enumerate(sheet.headings) if index not in named.values()]
        if unused:
            notes.append(f"Columns left out: {', '.join(map(quoted, unused))}.")
    elif len(sheet.rows) == 1 and len({_stem(heading) for heading in sheet.headings}) <= 1:
        return {own.name: _across(sheet, own, notes)}
    elif width == len(required) and all(required[i : i + 1] == [s] for s, i in named.items()):
        places = {spec: index for index, spec in enumerate(required)}
        notes.append(f"The columns were read in this order: {_labels(required)}.")
    else:
        widest = max(sheet.rows, key=lambda row: len(row.cells))
        raise ValidationError(
            f"Row {widest.number} has {width} cells, and it is not clear which to use. Paste "
            f"one column into each box, or head the columns: {_labels(specs)}."
        )
    return {
        spec.name: read_numbers(
            (
                (f"Row {row.number}" + (f", column {i + 1}" if width > 1 else ""), _cell(row, i))
                for row in sheet.rows
            ),
            whole=spec.kind == "counts",
            notes=notes,
        )
        for spec, i in places.items()
    }


def read_matrix(text: str, *, whole: bool, notes: list[str]) -> list[Numbers]:
    """Rows of numbers. The method says whether they may differ in length."""
    sheet = split(text, decimal_commas=False, one_column=False)
    top, *rest = sheet.rows
    # Ages or weeks head the columns as bare numbers; the corner cell gives them away.
    corner = top.cells[0]
    in_corner = not corner or (corner.isalpha() and _plain(corner) in _LABEL_HEADINGS)
    if rest and not sheet.headings and in_corner and _counts_up(top.cells[1:]):
        sheet = Sheet([corner, *("column" for _ in top.cells[1:])], rest)
    sheet = _without_labels(sheet, notes)
    numbers = iter(
        read_numbers(
            (
                (f"Row {row.number}, value {column}", cell)
                for row in sheet.rows
                for column, cell in enumerate(row.cells, 1)
            ),
            whole=whole,
            notes=notes,
        )
    )
    return [[next(numbers) for _ in row.cells] for row in sheet.rows]


def read_histories(text: str, notes: list[str]) -> list[str]:
    """A fish to a row, as 0110 or as a cell for each occasion, with an optional number of fish."""
    # As tabs, commas leave no doubt about "1,100".
    sheet = split(text.translate(_AS_TABS), decimal_commas=False, one_column=False)
    if all(len(row.cells) == 1 for row in sheet.rows):
        sheet = Sheet(sheet.headings, [Row(r.number, r.cells[0].split()) for r in sheet.rows])
    lengths = {len(cell) for cell in sheet.rows[0].cells}
    if len(sheet.rows) == 1 and not sheet.headings and len(lengths) == 1 and lengths != {1}:
        sheet = Sheet([], [Row(n, [cell]) for n, cell in enumerate(sheet.rows[0].cells, 1)])
    counted = len(sheet.headings) > 1 and _plain(sheet.headings[-1]) in _FREQUENCY_HEADINGS
    sheet = _without_labels(sheet, notes)
    first = sheet.rows[0].cells
    counted = counted or (len(first) == 2 and len(first[0]) > 1)
    _require_width(sheet, len(first))
    if counted:
        notes.append("The last column was read as the number of fish with each history.")
    histories: list[str] = []
    for row in sheet.rows:
        cells = row.cells[:-1] if counted else row.cells
        history = "".join(cells)
        if not re.fullmatch("[012]+", history) or (len(cells) > 1 and set(cells) - set("012")):
            raise ValidationError(
                f"Row {row.number}: {quoted(' '.join(cells))} is not a capture history. Each "
                "occasion needs a 0, a 1, or a 2 for a fish caught and not released."
            )
        if len(history) != len(expected := "".join(first[: len(cells)])):
            raise ValidationError(
                f"Row {row.number} has {len(history)} occasions, and the first has "
                f"{len(expected)}. A spreadsheet drops leading zeros unless the column is text."
            )
        fish = 1
        if counted:
            place = f"Row {row.number}"
            fish = int(read_numbers([(place, row.cells[-1])], whole=True, notes=notes)[0])
            if fish < 0:
                raise ValidationError(f"{place}: a number of fish cannot be negative.")
        if (len(histories) + fish) * len(history) > _MAX_HISTORY_CELLS:
            raise ValidationError(f"Row {row.number}: these are more fish than the page can take.")
        histories += [history] * fish
    return histories


def read_measured_histories(text: str, notes: list[str]) -> dict[str, Sequence[object]] | None:
    """A table of histories with a column of lengths, or None if no heading names one."""
    sheet = split(text, decimal_commas=False, one_column=False)
    headings = [_plain(heading) for heading in sheet.headings]
    if len(headings) == 1:
        headings = [_plain(heading) for heading in sheet.headings[0].split()]
    lengths = [i for i, heading in enumerate(headings) if heading.startswith("length")]
    if not lengths:
        if not headings and len(first := sheet.rows[0].cells) > 1 and len(first[0]) > 1:
            raise ValidationError(
                "Head the columns History, Length and Fish, or paste each into its own box."
            )
        return None
    _require_width(sheet, len(headings))
    counts = [i for i, h in enumerate(headings) if i and h in (*_FREQUENCY_HEADINGS, "fish")]
    places = {"lengths": lengths[0]} | ({"frequencies": counts[-1]} if counts else {})
    table: dict[str, Sequence[object]] = {
        name: read_numbers(
            ((f"Row {row.number}, column {i + 1}", row.cells[i]) for row in sheet.rows),
            whole=name == "frequencies",
            notes=notes,
        )
        for name, i in places.items()
    }
    rest = (
        "\t".join(cell for i, cell in enumerate(cells) if i not in places.values())
        for cells in (headings, *(row.cells for row in sheet.rows))
    )
    return table | {"histories": read_histories("\n".join(rest), notes)}


def read_labels(text: str) -> list[str]:
    """A label to a line, or one row of them."""
    return [label.strip() for label in re.split(r"\r\n|[\r\n\t;]", text.strip())]


def _across(sheet: Sheet, own: Input, notes: list[str]) -> Numbers:
    (row,) = sheet.rows
    cells = list(enumerate(row.cells, 1))
    cells += [(n + 1, "") for n in range(len(cells), len(sheet.headings))]
    if is_heading(row.cells[0]):
        notes.append(f"{quoted(cells.pop(0)[1])} was taken as a heading.")
    places = ((f"Row {row.number}, value {number}", cell) for number, cell in cells)
    return read_numbers(places, whole=own.kind == "counts", notes=notes)


def _without_labels(sheet: Sheet, notes: list[str]) -> Sheet:
    """Drop a first column of names, or one whose heading stands apart, as "id" before years."""
    stems = [_stem(heading) for heading in sheet.headings]
    if sheet.headings:
        notes.append("Row 1 was taken as headings.")
        _require_width(sheet, len(stems), at_most=True)
    apart = (
        len(stems) > 1
        and len(sheet.rows[0].cells) > 1
        and stems[0] != stems[1]
        and (stems[0] in _LABEL_HEADINGS or (len(stems) > 2 and len(set(stems[1:])) == 1))
    )
    if apart or all(len(row.cells) > 1 and is_heading(row.cells[0]) for row in sheet.rows):
        notes.append("The first column was taken as labels, and left out.")
        return Sheet(sheet.headings[1:], [Row(row.number, row.cells[1:]) for row in sheet.rows])
    return sheet


def _counts_up(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,4}", cell)]
    return len(numbers) == len(cells) > 1 and all(b == a + 1 for a, b in pairwise(numbers))


def _require_width(sheet: Sheet, width: int, *, at_most: bool = False) -> None:
    for row in sheet.rows:
        if len(row.cells) > width or (len(row.cells) < width and not at_most):
            raise ValidationError(
                f"Row {row.number} has {len(row.cells)} cells where {width} were expected."
            )


def _turned(sheet: Sheet) -> Sheet:
    """Rows that each start with their heading, as columns."""
    width = max(len(row.cells) for row in sheet.rows)
    _require_width(sheet, width)
    rows = [Row(i, [row.cells[i] for row in sheet.rows]) for i in range(1, width)]
    return Sheet(_first_cells(sheet), rows)


def _named(headings: list[str], specs: Sequence[Input]) -> dict[Input, int]:
    """Columns headed by an input's name, label or symbol: "caught", "Caught (C)" or "C"."""
    found = {}
    for spec in specs:
        spellings = (
            spec.name,
            spec.label,
            _SYMBOLS.get(spec.name, ""),
            *re.split(r"[()]", spec.label),
        )
        names = {_plain(spelling) for spelling in spellings} - {""}
        matches = [index for index, heading in enumerate(headings) if _plain(heading) in names]
        if len(matches) == 1:
            found[spec] = matches[0]
    return found


def _first_cells(sheet: Sheet) -> list[str]:
    return [row.cells[0] for row in sheet.rows]


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).lower()


def _stem(heading: str) -> str:
    return re.sub(r"\d", "", _plain(heading))


def _labels(specs: Sequence[Input]) -> str:
    return ", ".join(spec.label for spec in specs)
