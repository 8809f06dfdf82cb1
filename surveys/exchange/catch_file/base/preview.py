"""What a person needs to see of a file before it is stored, whether or not it could be read."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from surveys.services.survey_data.stored_fields import CATCH_FIELDS

IGNORE = "ignore"
SHAPES = {
    "catch": "A row for each fish, or for a number of like fish",
    "passes": "A column for each pass",
    "days": "A row for each day: caught, recaptured and marked",
    "strata": "A row for each stratum: M, C and R",
    "weeks": "A row for each week at a trap: released, recaptured and unmarked",
    "catch_effort": "Catch and effort",
    "histories": "Capture histories",
}
# What a column can be mapped to. So can "pass:2", "pass:2:Coho" and "seen:3", for any number.
FIELDS = {
    "site": "Lake or stream",
    "county": "County of the lake or stream",
    "agency_id": "Agency id of the lake or stream",
    "section": "Stream section",
    "survey": "Survey name",
    "group": "Age class or other group, estimated apart",
    "date": "Date",
    "year": "Year",
    "month": "Month",
    "occasion": "Day or occasion number",
    "week": "Week of the year",
    "period": "Period (marking or recapture)",
    "pass": "Pass number",
    "passes_fished": "Number of passes fished",
    "gear": "Gear",
    "effort": "Effort",
    "lift": "Lift or net",
    "species": "Species",
    "sex": "Sex",
    "size": "Size group",
    "length": "Length of the fish",
    "weight": "Weight of the fish",
    "tag": "Tag",
    "marks": "Marks seen at capture",
    "mark_given": "Mark given before release",
    "fate": "Fate",
    "count": "Number of fish caught",
    "notes": "Notes",
    "id": "The row's UUID",
    "is_recapture": "Whether the fish is a recapture (yes or no)",
    "recaptured": "Number recaptured (R)",
    "unmarked": "Number caught unmarked (U)",
    "newly_marked": "Number newly marked and released",
    "returned": "Number returned with marks, recaptures included",
    "at_large": "Marked fish at large before the day (M)",
    "marked": "Number marked in the first of two samples (M)",
    "history": "Capture history, such as 01101",
    "section_length": "Length of the section",
    "section_width": "Mean width of the section",
    "area": "Area of the lake or section",
    "habitat": "Habitat of the section",
}
FIELDS |= {
    name: str(field.verbose_name).capitalize()
    for name, field in CATCH_FIELDS.items()
    if name not in FIELDS
}
FIELDS[IGNORE] = "Ignore this column"


def field_label(name: str) -> str:
    kind, _, rest = name.partition(":")
    number, _, species = rest.partition(":")
    if not number:
        return FIELDS[name]
    if kind == "seen":
        return f"Seen on occasion {number} (1 or 0)"
    return f"Catch of pass {number}" + (f", {species}" if species else "")


class Question(NamedTuple):
    """Answered by reading again with `option` set; for "mapping", with `mapping[heading]` set."""

    option: str
    text: str
    # Each value with its label. With none, the answer is typed: a number for "year", else text.
    choices: tuple[tuple[str, str], ...] = ()
    heading: str = ""


class Column(NamedTuple):
    # Its key in `mapping`. A blank or repeated heading is named by its place, as "Column 3".
    heading: str
    samples: tuple[str, ...]
    # A field, "ignore", or "" while a question about it is open.
    field: str


@dataclass
class Preview:
    """Filled as far as the reader got."""

    columns: list[Column] = field(default_factory=list)
    # As used, and fit to be saved and given again as the `mapping` option.
    mapping: dict[str, Any] = field(default_factory=dict)
    shape: str = ""
    sheets: list[str] = field(default_factory=list)
    rows: int = 0
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add_table(self, table: "Preview") -> None:
        """A heading that several tables have is one column, as it is to the options."""
        columns = {column.heading: column for column in self.columns}
        for column in table.columns:
            if column.heading not in columns or not column.field:
                columns[column.heading] = column
        self.columns = list(columns.values())
        self.mapping = table.mapping | self.mapping
        self.shape = self.shape or table.shape
        self.rows += table.rows

    @property
    def ignored(self) -> list[str]:
        return [column.heading for column in self.columns if column.field == IGNORE]
