"""Reading a laboratory's list of sample numbers and ages, pasted or as a file."""

import re
from typing import NamedTuple

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings
from surveys.exchange.catch_file.files.table import HeaderLikeness, open_tables
from surveys.models import MAX_AGE
from surveys.services.entry.ages import AGE_RULE, AgeLine
from surveys.services.survey_data.numbers import parse_number

MOST_LINES = 20_000
_HEADINGS = {
    "sample": r"(scale|otolith)?(sample|envelope)(no|num|number|id)?",
    "age": r"(scale|otolith|final)?age(years|yrs|yr)?",
    "species": r"species(name|code)?",
}
_UNREAD = {"", "na", "n/a", "-", "?"}

Lines = dict[int, list[str]]


class _Columns(NamedTuple):
    sample: int = 0
    age: int = 1
    species: int | None = None


def file_as_text(content: bytes) -> str:
    """Return a CSV file or a workbook as if it were pasted, each row on its own line still."""
    lines = _read_lines(content)
    rows = (lines.get(number, []) for number in range(1, max(lines) + 1))
    return "\n".join("\t".join(cell.replace('"', "'") for cell in cells) for cells in rows)


def read_age_list(text: str) -> list[AgeLine]:
    """Return each line's sample and age. Raises `BadFile` with every line at fault."""
    lines = _read_lines(text.encode())
    header = next((number for number, cells in lines.items() if _score(cells).has_required), 0)
    columns = _find_columns(header, lines[header]) if header else None
    findings, ages = Findings(), []
    for number, cells in lines.items():
        if number > header and (line := _read_line(number, cells, columns, findings)):
            ages.append(line)
    findings.stop_at_faults()
    if not ages:
        raise BadFile(Fault("The list has a header, and no samples under it."))
    return ages


def _read_lines(content: bytes) -> Lines:
    """Return the lines that are not blank, of the one sheet that can hold the ages."""
    tables = open_tables(content, Options(), Findings(), _score)
    likely = [t for t in tables if t.score.has_required] or [t for t in tables if t.header]
    if len(likely) > 1:
        raise BadFile(Fault("Several sheets may hold the ages. Copy one, and paste it here."))
    lines: Lines = {}
    for number, cells in (likely or tables)[0].lines() if tables else ():
        if "".join(cells).strip():
            if number > MOST_LINES:
                raise BadFile(Fault(f"The list has over {MOST_LINES:,} lines. Enter it in parts."))
            lines[number] = [" ".join(cell.split()) for cell in cells]
    if not lines:
        raise BadFile(Fault("The list is empty. It needs a line for each sample."))
    return lines


def _places(cells: list[str], column: str) -> list[int]:
    names = (
        re.sub(r"[^a-z]", "", cell.casefold()) if not re.search(r"\d", cell) else ""
        for cell in cells
    )
    return [place for place, name in enumerate(names) if re.fullmatch(_HEADINGS[column], name)]


def _score(cells: list[str]) -> HeaderLikeness:
    found = [bool(_places(_split_at_space(cells), column)) for column in _HEADINGS]
    # A tab or a semicolon within a cell shows that the line was cut at the wrong mark.
    is_cut_well = not any(re.search(r"[\t;]", cell) for cell in cells)
    return HeaderLikeness(all(found[:2]), sum(found) * is_cut_well, len(cells) * is_cut_well)


def _split_at_space(cells: list[str]) -> list[str]:
    """A line that is typed has only a space before its age."""
    return cells[0].rsplit(None, 1) or [""] if len(cells) == 1 else cells


def _find_columns(line: int, header: list[str]) -> _Columns:
    places = {column: _places(_split_at_space(header), column) for column in _HEADINGS}
    for column, found in places.items():
        if len(found) > 1:
            raise BadFile(
                Fault(f"Several columns may hold the {column}. Rename all but one.", line)
            )
    return _Columns(**{column: found[0] for column, found in places.items() if found})


def _read_line(
    number: int, cells: list[str], columns: _Columns | None, findings: Findings
) -> AgeLine | None:
    cells = _split_at_space(cells)
    if not columns and any(cells[2:]):
        findings.fault(
            "With more than two columns, the list needs a header that names “sample” and “age”.",
            number,
        )
        return None
    sample, age, species = (
        cells[place] if place is not None and place < len(cells) else ""
        for place in columns or _Columns()
    )
    if age.casefold() in _UNREAD:
        return AgeLine(number, sample, None, species) if sample else None
    try:
        years = parse_number(age, decimal_comma=True)
    except ValueError:
        years = None
    if years is None or not 0 <= years <= MAX_AGE:
        findings.fault(AGE_RULE, number, value=age)
    elif not sample:
        findings.fault("This age has no sample number.", number)
    else:
        return AgeLine(number, sample, years, species)
    return None
