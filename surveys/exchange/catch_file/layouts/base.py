"""A file on its way from its own shape to catch rows."""

from dataclasses import dataclass, field, replace

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import Findings
from surveys.exchange.catch_file.columns.mapping import Mapping
from surveys.exchange.catch_file.columns.rows import Row

# The code of a mark that the file counts and does not name.
MARK = "mark"


@dataclass
class Reading:
    rows: list[Row]
    mapping: Mapping
    options: Options
    findings: Findings
    # For the notes of every survey, where they outlast the import.
    remarks: list[str] = field(default_factory=list)

    def has(self, column: str) -> bool:
        by_option = column == "period" and self.options.recapture_from is not None
        return by_option or column in self.mapping.positions

    def remark(self, message: str, *, warn: bool = False) -> None:
        if message not in self.remarks:
            self.remarks.append(message)
            (self.findings.warn if warn else self.findings.note)(message)

    def suggest_design(self, design: str) -> None:
        self.options = replace(self.options, design=self.options.design or design)

    def needed(self, row: Row, column: str) -> int:
        if row.figures[column] is None:
            message = "The number is missing. Write it, or 0 for none."
            self.findings.fault(message, row.line, column)
        return row.figures[column] or 0

    def unmarked(self, row: Row, recaptured: int) -> int:
        """U, from its own column or from C."""
        if not self.has("count"):
            return self.needed(row, "unmarked")
        caught, stated = self.needed(row, "count"), row.figures.get("unmarked")
        if recaptured > caught and row.figures["count"] is not None:
            message = f"Only {caught:,} fish were caught, and the catch includes its recaptures."
            self.findings.fault(message, row.line, "recaptured", recaptured)
        elif stated not in (None, caught - recaptured):
            message = f"With {recaptured:,} recaptured, this does not add up to {caught:,} caught."
            self.findings.fault(message, row.line, "unmarked", stated)
        return max(caught - recaptured, 0)


def survey_key(row: Row) -> tuple[str, str, str, str]:
    return row.site, row.section, row.survey, row.group


def stratum_key(row: Row) -> tuple[object, ...]:
    return *survey_key(row), row.species, row.size, row.sex


def split_off(row: Row, label: str) -> None:
    """Put the row in a survey of its own, whose name ends in the label."""
    row.group = f"{row.group}, {label}" if row.group else label
