"""A file's numbers, which all share one decimal mark."""

from collections.abc import Iterable

from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import BadValue, Findings, quoted
from surveys.services.survey_data.numbers import (
    decimal_marks,
    is_ambiguous,
    read_number,
)

DECIMAL_MARKS = {"point": ".", "comma": ","}
WHICH_MARK = Question(
    "decimal",
    "Which is the file's decimal mark?",
    (("point", "A point: 1,234 is over a thousand"), ("comma", "A comma: 1,234 is just over one")),
)


class NumberReader:
    """Reads 1,234 by the decimal mark that the file's other numbers show."""

    def __init__(
        self, texts: Iterable[str], *, decimal: str | None, separator: str, findings: Findings
    ) -> None:
        self.separator = separator
        self.findings = findings
        shown = {marks[0] for text in texts if len(marks := decimal_marks(text)) == 1}
        if decimal:
            shown = {DECIMAL_MARKS[decimal]}
        elif "," in shown:
            findings.note("Commas within numbers were read as decimal commas.")
        self.mark = shown.pop() if len(shown) == 1 else None

    def read(self, text: str, *, whole: bool = False) -> float:
        if text.isdecimal():
            return float(text)
        marks = decimal_marks(text)
        if not marks:
            raise BadValue("This is not a number. Write digits alone, with no unit or remark.")
        mark = self._settle(text, whole) if is_ambiguous(text) else marks[0]
        return read_number(text, mark)

    def _settle(self, text: str, whole: bool) -> str:
        if self.mark:
            mark = self.mark
        elif self.separator == "," and (whole or "." in text):
            # Those who write decimal commas separate their cells with something else.
            mark = "."
        else:
            raise BadValue(
                "The mark in this number may be a decimal mark or may set off thousands. "
                "Give --decimal point or --decimal comma.",
                WHICH_MARK,
            )
        if mark not in text:
            self.findings.note(
                f"In numbers like {quoted('1' + text[-4] + '000')}, the mark was "
                "read as setting off thousands."
            )
        return mark
