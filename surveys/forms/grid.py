"""The entry grid as a form. Its thousands of cells are too many for Django's fields."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.http import QueryDict

from surveys.forms.base import parse_count
from surveys.forms.entry import strata_in_order, stratum_size_label
from surveys.models import GearLift, SamplingDay, Stratum
from surveys.services.entry.grid import (
    MOST_MARKS_COMBINED,
    Cell,
    Edit,
    Measure,
    mark_columns,
    read_grid,
)
from surveys.services.entry.mark_calendar import MarkCalendar
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.marks import mark_label
from surveys.services.survey_data.targets import bycatch_names

MEASURES: tuple[Measure, ...] = ("caught", "dead", "not_marked")
_MEASURE_NAMED: dict[str, Measure] = {measure: measure for measure in MEASURES}


class Column(NamedTuple):
    marks: str
    measure: Measure
    heading: str
    # The heading in full, for a screen reader and for error messages.
    spoken: str


class Box(NamedTuple):
    name: str
    label: str
    text: str
    error: str
    starts_section: bool


class GridRow(NamedTuple):
    label: str
    boxes: list[Box]

    @property
    def errors(self) -> list[Box]:
        return [box for box in self.boxes if box.error]


@dataclass(frozen=True)
class SpeciesGrid:
    species: str
    bycatch: bool
    columns: list[Column]
    rows: list[GridRow]

    @property
    def span(self) -> int:
        return sum(column.measure == "caught" for column in self.columns)


def box_name(cell: Cell) -> str:
    return f"{cell.measure}:{cell.stratum_id}:{cell.marks}"


def _cell_named(name: str) -> Cell | None:
    parts = name.split(":", 2)
    measure = _MEASURE_NAMED.get(parts[0])
    if measure and len(parts) == 3 and parts[1].isdecimal() and len(parts[1]) < 19:
        return Cell(int(parts[1]), parts[2], measure)
    return None


class GridForm:
    def __init__(
        self, data: QueryDict | None, *, day: SamplingDay, lift: GearLift | None, every_mark: bool
    ) -> None:
        self.day, self.survey, self.lift, self.every_mark = day, day.survey, lift, every_mark
        self.stored: Counter[Cell] = read_grid(lift) if lift else Counter()
        self.errors: dict[Cell, str] = {}
        self.typed: dict[Cell, str] = {}
        self.seen = {box_name(cell): count for cell, count in self.stored.items()}
        if data is not None:
            named = ((_cell_named(name), str(texts[-1])) for name, texts in data.lists())
            self.typed = {cell: text for cell, text in named if cell}
            self.seen = _read_seen(str(data.get("seen", "")))

    @cached_property
    def calendar(self) -> MarkCalendar:
        return MarkCalendar(self.survey)

    @cached_property
    def _earlier_marks(self) -> list[str]:
        day, lift = self.day, self.lift
        # Marks from an earlier pass of this very day can be caught too.
        by_pass = traits_of(self.survey.design).has_passes or bool(lift and lift.pass_number)
        earlier = self.calendar.given_before(day.date, or_on=by_pass)
        same_date = self.survey.days.filter(date=day.date, period__lt=day.period)
        return earlier + [x.mark for x in same_date if x.mark and x.mark not in earlier]

    @property
    def hides_marks(self) -> bool:
        shown = len(self._earlier_marks)
        return not self.every_mark and (
            shown < len(self.calendar.codes) or shown > MOST_MARKS_COMBINED
        )

    def _columns(self, strata: list[Stratum], *, bycatch: bool) -> list[Column]:
        """Bycatch has a column for a mark only where it has fish, or on request."""
        every_mark, own = self.every_mark, {stratum.pk for stratum in strata}
        codes = self.calendar.codes if every_mark else [] if bycatch else self._earlier_marks
        cells = (*self.stored, *self.typed)
        in_use = [cell.marks for cell in cells if not bycatch or cell.stratum_id in own]
        combinations = mark_columns(codes, in_use, self.calendar.codes, every=every_mark)
        labels = {marks: mark_label(marks, self.calendar.codes) for marks in combinations}
        marking = self.day.mark or traits_of(self.survey.design).uses_marks
        plain = not combinations and (bycatch or not marking)
        columns = [Column("", "caught", "All" if plain else "Unmarked", "unmarked")]
        columns += [Column(m, "caught", label, f"marked {label}") for m, label in labels.items()]
        columns.append(Column("", "dead", "All" if plain else "Unmarked", "unmarked, died"))
        columns += [
            Column(m, "dead", label, f"marked {label}, died") for m, label in labels.items()
        ]
        if self.day.mark and not bycatch:
            columns.append(Column("", "not_marked", "Unmarked", "released without a mark"))
        return columns

    @property
    def seen_json(self) -> str:
        return json.dumps(self.seen)

    def edits(self) -> dict[Cell, Edit] | None:
        """What was typed, or None where a cell holds no count."""
        edits = {}
        were_filled = set(map(_cell_named, self.seen))
        for cell, text in self.typed.items():
            if not text and cell not in were_filled:
                continue
            try:
                edits[cell] = Edit(self.seen.get(box_name(cell), 0), parse_count(text))
            except ValidationError as error:
                self.errors[cell] = error.messages[0]
        return None if self.errors else edits

    def show(self, errors: dict[Cell, str]) -> None:
        self.errors = errors
        # The person has now been told the stored number, so the next save may replace it.
        self.seen |= {box_name(cell): self.stored[cell] for cell in errors}

    def grids(self) -> Iterator[SpeciesGrid]:
        only_counted = bycatch_names(self.survey)
        strata = sorted(strata_in_order(self.survey), key=lambda s: s.species.name in only_counted)
        for species, group in groupby(strata, key=lambda stratum: stratum.species.name):
            own, bycatch = list(group), species in only_counted
            columns, rows = self._columns(own, bycatch=bycatch), []
            for stratum in own:
                label = stratum_size_label(stratum, self.survey)
                boxes = [self._box(stratum.pk, f"{species} {label}", c) for c in columns]
                rows.append(GridRow(label, boxes))
            yield SpeciesGrid(species, bycatch, columns, rows)

    def _box(self, stratum_id: int, row_label: str, column: Column) -> Box:
        cell = Cell(stratum_id, column.marks, column.measure)
        text = self.typed.get(cell, str(self.seen.get(box_name(cell)) or ""))
        label = f"{row_label}, {column.spoken}"
        return Box(box_name(cell), label, text, self.errors.get(cell, ""), not column.marks)


def _read_seen(text: str) -> dict[str, int]:
    try:
        return {str(name): int(count) for name, count in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError, OverflowError):
        return {}
