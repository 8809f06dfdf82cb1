"""What the reader has to say about a file: its faults, warnings and notes."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from surveys.exchange.catch_file.base.preview import Preview, Question

MOST_FAULTS_SHOWN = 30
LONGEST_VALUE_SHOWN = 60
MOST_VALUES_SHOWN = 5


class Line(int):
    """A line of one of several tables. It prints with its table's name, and equals no other's."""

    table: str
    SPAN = 10**8

    @classmethod
    def of_table(cls, name: str, index: int) -> Callable[[int], int]:
        """Return what turns the table's own line numbers into these."""
        kind = type("Line", (cls,), {"table": name})
        return lambda number: kind(index * cls.SPAN + number)

    def __str__(self) -> str:
        return f"{self % self.SPAN} ({self.table})"


class Fault(NamedTuple):
    """`message` says what is wrong and how to mend it. A fault of the whole file has no line."""

    message: str
    line: int | None = None
    column: str = ""
    value: str = ""
    # Set where an option would settle it.
    question: Question | None = None

    def __str__(self) -> str:
        where = [f"Line {self.line}"] if self.line else []
        where += [f"column {quoted(self.column)}"] if self.column else []
        where += [f"value {quoted(self.value)}"] if self.value else []
        place = ", ".join(where)
        return f"{place[0].upper()}{place[1:]}: {self.message}" if place else self.message


class BadFile(ValueError):
    """Holds every fault. Its text shows the first few, and a repeated one once."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = sorted(faults, key=lambda fault: fault.line or 0)
        self.preview = Preview()

    def __str__(self) -> str:
        alike: dict[tuple[str, str, str], list[Fault]] = {}
        for fault in self.faults:
            alike.setdefault((fault.message, fault.column, fault.value), []).append(fault)
        groups = list(alike.values())
        lines = [
            f"{first} Also on {lines_text(f.line or 0 for f in rest)}." if rest else str(first)
            for first, *rest in groups[:MOST_FAULTS_SHOWN]
        ]
        if hidden := sum(map(len, groups[MOST_FAULTS_SHOWN:])):
            lines.append(f"… and {hidden:,} more.")
        return "\n".join(lines)


class BadValue(ValueError):
    """One cell cannot be read. Whoever knows its line makes a `Fault` of this."""

    def __init__(self, message: str, question: Question | None = None) -> None:
        super().__init__(message)
        self.question = question


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The heading that the file gives each column, for messages.
    headings: dict[str, str] = field(default_factory=dict)
    preview: Preview = field(default_factory=Preview)
    _noted: set[str] = field(default_factory=set)
    # The file is an export, so its rows were stored once, just as they are spelt.
    exported: bool = False
    _asked: set[Question] = field(default_factory=set)
    # Every heading of the file, in lower case.
    written: set[str] = field(default_factory=set)
    # Names the file or sheet, where there are several.
    prefix: str = ""

    def for_table(self, name: str) -> "Findings":
        """Return findings that add to these, with a table's own headings and preview."""
        return replace(self, headings={}, preview=Preview(), prefix=f"{name}: " if name else "")

    def fault(
        self,
        message: str,
        line: int | None = None,
        column: str = "",
        value: object = "",
        question: Question | None = None,
        *,
        heading: str = "",
    ) -> None:
        """`column` is a field, whose heading is looked up. `heading` is shown as it is."""
        if question:
            # One answer settles every row.
            if question in self._asked:
                return
            self._asked.add(question)
        text = f"{value:g}" if isinstance(value, float) else str(value)
        if column and column not in self.headings and column.casefold() not in self.written:
            # The reader filled this field in, so nobody would find it in the file.
            column = text = ""
        message = message if line else self.prefix + message
        heading = heading or self.headings.get(column, column)
        self.faults.append(Fault(message, line, heading, text, question))

    def fault_unless_exported(
        self, message: str, line: int, column: str = "", value: object = ""
    ) -> None:
        """A survey can be stored like this, as when a day is yet to be entered."""
        if not self.exported:
            self.fault(message, line, column, value)
        elif not any(message in note for note in self.notes):
            self.warn(f"Line {line}: {message}")

    def note(self, message: str, *, lead: str = "") -> None:
        message = lead + self.prefix + message
        if message not in self._noted:
            self._noted.add(message)
            self.notes.append(message)

    def warn(self, message: str) -> None:
        self.note(message, lead="WARNING: ")

    def stop_at_faults(self) -> None:
        if self.faults:
            raise BadFile(*self.faults)


def printable(text: str) -> str:
    """One line, with nothing in it that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def quoted(text: str) -> str:
    cut = "…" if len(text) > LONGEST_VALUE_SHOWN else ""
    return f"“{printable(text[:LONGEST_VALUE_SHOWN])}{cut}”"


def values_text(values: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(values))
    more = len(distinct) - MOST_VALUES_SHOWN
    shown = ", ".join(map(quoted, distinct[:MOST_VALUES_SHOWN]))
    return f"{shown} and {more:,} more" if more > 0 else shown


def option_text(option: str, value: str) -> str:
    """Return an option as it is typed in a shell."""
    value = printable(value)
    return f"--{option} " + (shlex.quote(value) if set(value) & set('"$`\\') else f'"{value}"')


def lines_text(lines: Iterable[int]) -> str:
    numbers = list(lines)
    more = f" and {len(numbers) - 5:,} more" if len(numbers) > 5 else ""
    return f"line{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:5]))}{more}"
