"""A report as a tree of plain values, which the page, the PDF and the workbook all render.

Approved snapshots keep this tree for ever. A new field needs a default; any other change needs
a new `FORMAT`, and `from_dict` must go on reading the old ones.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, ClassVar, Literal

from estimators import Plot, Series, Step

FORMAT = 1

Cell = str | int | float | None
# "figure" is three significant digits, "share" three decimals, "plain" a number as entered.
Format = Literal["text", "prose", "date", "whole", "figure", "share", "plain", "id"]


@dataclass(frozen=True)
class Column:
    """Beside a `lower` that is a number, an `upper` of `None` is unbounded."""

    key: str
    heading: str
    format: Format = "whole"


@dataclass(frozen=True)
class Table:
    """Tables with one key are parts of one table, told apart by their sections' scope."""

    kind: ClassVar[str] = "table"
    key: str
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    note: str = ""
    # The indexes of the rows that stand out: totals and chosen methods.
    strong: list[int] = field(default_factory=list)

    def records(self) -> list[dict[str, Cell]]:
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Sentence:
    kind: ClassVar[str] = "sentence"
    text: str
    lead: str = ""


@dataclass(frozen=True)
class Facts:
    kind: ClassVar[str] = "facts"
    pairs: list[list[str]]


@dataclass(frozen=True)
class Notice:
    """A flag or a check. `about` names the strata that it concerns."""

    kind: ClassVar[str] = "notice"
    code: str
    severity: str
    message: str
    about: str = ""
    remedy: str = ""

    @property
    def heading(self) -> str:
        word = "Problem" if self.severity == "invalid" else self.severity.capitalize()
        return f"{word}, {self.about}." if self.about else f"{word}."


@dataclass(frozen=True)
class Working:
    """`aside` marks that of a method which was not chosen, which print may leave out."""

    kind: ClassVar[str] = "working"
    title: str
    steps: list[Step]
    aside: bool = False


@dataclass(frozen=True)
class Figure:
    kind: ClassVar[str] = "figure"
    plot: Plot


Block = Table | Sentence | Facts | Notice | Working | Figure


@dataclass(frozen=True)
class Section:
    """`species` and `stratum` are the scope of all that it holds. A `folded` one starts shut."""

    key: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    sections: list["Section"] = field(default_factory=list)
    species: str = ""
    stratum: str = ""
    folded: bool = False

    def walk(self) -> Iterator["Section"]:
        yield self
        for section in self.sections:
            yield from section.walk()


@dataclass(frozen=True)
class Approval:
    by: str
    revision: int
    # In ISO 8601, with its offset.
    at: str


@dataclass(frozen=True)
class Document:
    place: str
    survey: str
    software: str
    simulated: bool
    # Every species of the survey, whether or not its detail is in `sections`.
    species: list[str]
    sections: list[Section]
    approval: Approval | None = None

    @property
    def title(self) -> str:
        return f"{self.place}: {self.survey}"

    @property
    def revision(self) -> int | None:
        return self.approval.revision if self.approval else None

    @property
    def detailed_species(self) -> str:
        """The first species whose detail is here."""
        parts = (part for section in self.sections[1:] for part in section.sections)
        return next((part.species for part in parts if part.species), "")

    def only(self, species: str) -> "Document":
        """The summary of every species, and the detail of this one or else of the first."""
        species = species if species in self.species else self.detailed_species

        def narrowed(section: Section) -> Section:
            kept = [part for part in section.sections if part.species in ("", species)]
            return section if section.key == "summary" else replace(section, sections=kept)

        parts = map(narrowed, self.sections)
        return replace(self, sections=[part for part in parts if part.blocks or part.sections])

    def as_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **_plain(self)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Document":
        values = dict(stored)
        if (number := values.pop("format", None)) != FORMAT:
            raise ValueError(f"This report is in format {number}. Upgrade fishtally to read it.")
        values["sections"] = [_section(section) for section in values["sections"]]
        values["approval"] = Approval(**values["approval"]) if values["approval"] else None
        return cls(**values)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if not is_dataclass(value):
        return value
    kind = {"kind": value.kind} if isinstance(value, Block) else {}
    return kind | {part.name: _plain(getattr(value, part.name)) for part in fields(value)}


def _section(stored: dict[str, Any]) -> Section:
    values = dict(stored)
    values["blocks"] = [_block(dict(block)) for block in stored["blocks"]]
    values["sections"] = [_section(section) for section in stored["sections"]]
    return Section(**values)


def _block(values: dict[str, Any]) -> Block:
    match values.pop("kind"):
        case "table":
            values["columns"] = [Column(**column) for column in values["columns"]]
            return Table(**values)
        case "working":
            values["steps"] = [Step(**step) for step in values["steps"]]
            return Working(**values)
        case "figure":
            series = tuple(map(_series, values["plot"]["series"]))
            return Figure(Plot(**values["plot"] | {"series": series}))
        case "notice":
            return Notice(**values)
        case "facts":
            return Facts(**values)
        case _:
            return Sentence(**values)


def _series(stored: dict[str, Any]) -> Series:
    values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
    return Series(**values)
