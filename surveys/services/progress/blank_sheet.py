"""The blank sheet that a crew takes along in case the tablet fails."""

from dataclasses import dataclass

from surveys.services.analysis.strata import stratum_label
from surveys.services.entry.grid import mark_columns
from surveys.services.survey_data.marks import mark_label
from surveys.services.survey_data.types import Group, SurveyData

SPARE_ROWS = 2
ROWS_WITHOUT_SIZES = 8
# More would leave no room for tallies; the rest share a column, with their codes written in.
MOST_MARK_COLUMNS = 4


@dataclass(frozen=True)
class BlankTable:
    species: str
    # An empty label is a row for a size group that the survey does not list.
    rows: list[str]


@dataclass(frozen=True)
class FieldSheet:
    marks: list[str]
    other_marks: bool
    tables: list[BlankTable]


def build_field_sheet(data: SurveyData) -> FieldSheet:
    codes = data.mark_codes
    columns = [mark_label(marks, codes) for marks in mark_columns(codes, (), codes)]
    other_marks = len(columns) > MOST_MARK_COLUMNS or len(codes) >= MOST_MARK_COLUMNS
    by_species: dict[str, set[Group]] = {}
    for group in sorted(data.groups, key=lambda group: group.species.casefold()):
        sized = by_species.setdefault(group.species, set())
        if group.size is not None:
            sized.add(group if data.split_by_sex else group._replace(sex=""))
    tables = [_table(name, sorted(groups), data) for name, groups in by_species.items()]
    shown = columns[: MOST_MARK_COLUMNS - 1] if other_marks else columns
    return FieldSheet(shown, other_marks, [*tables, _table("", [], data)])


def _table(species: str, groups: list[Group], data: SurveyData) -> BlankTable:
    labels = [stratum_label([group], data) for group in groups]
    spare = SPARE_ROWS if groups or not species else ROWS_WITHOUT_SIZES
    return BlankTable(species, [*labels, *[""] * spare, "Not sized"])
