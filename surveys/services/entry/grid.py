"""A lift's catch as the grid of a paper sheet, and the grid's edits as catch rows.

As on paper, a column holds every fish caught with those marks. The dead, and the unmarked
fish that went back without a mark, are counted again among them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import Any, Literal, NamedTuple
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, QuerySet

from surveys.models import MAX_COUNT, Bycatch, Catch, Fate, GearLift, SamplingDay
from surveys.services.access import Actor
from surveys.services.entry.days_and_lifts import write_lift
from surveys.services.entry.mark_calendar import MarkCalendar
from surveys.services.entry.rules import Path
from surveys.services.history import Recorder, editing
from surveys.services.setup.strata import (
    SpeciesPlan,
    add_strata,
    admit_species,
    drop_emptied_strata,
)
from surveys.services.survey_data.marks import column_order, default_mark_given, join_marks
from surveys.services.survey_data.stored_fields import MEASURED_FIELDS
from surveys.services.survey_data.targets import IS_BYCATCH

Measure = Literal["caught", "dead", "not_marked"]
# Past this many marks, the combinations are too many to show before one is seen.
MOST_MARKS_COMBINED = 3
MOST_MARKS_ON_REQUEST = 6


class Cell(NamedTuple):
    stratum_id: int
    marks: str
    measure: Measure


class Edit(NamedTuple):
    # What the person saw in the cell, which tells us whether someone else has changed it.
    seen: int
    wanted: int


class CellErrors(Exception):
    def __init__(self, messages: dict[Cell, str]) -> None:
        super().__init__(" ".join(messages.values()))
        self.messages = messages


def mark_columns(
    codes: list[str], also: Iterable[str], survey_marks: list[str], *, every: bool = False
) -> list[str]:
    """The combinations of `codes`, and those in `also`, in the order of the sheet."""
    deepest = len(codes) if len(codes) <= MOST_MARKS_COMBINED else 1
    if every:
        deepest = len(codes) if len(codes) <= MOST_MARKS_ON_REQUEST else 2
    possible = {join_marks(c) for n in range(1, deepest + 1) for c in combinations(codes, n)}
    columns = (possible | set(also)) - {""}
    return sorted(columns, key=lambda marks: (column_order(marks, survey_marks), marks))


def read_grid(lift: GearLift) -> Counter[Cell]:
    return _as_grid(_catches_of(lift), lift.day)


def _as_grid(catches: Iterable[Catch], day: SamplingDay) -> Counter[Cell]:
    grid: Counter[Cell] = Counter()
    for catch in catches:
        grid[Cell(catch.stratum_id, catch.marks, "caught")] += catch.count
        if (part := _part(catch, day)) != "caught":
            grid[Cell(catch.stratum_id, catch.marks, part)] += catch.count
    return grid


def _catches_of(lift: GearLift) -> QuerySet[Any]:
    """Each says whether it is `bycatch`."""
    own = Bycatch.objects.filter(survey=lift.day.survey_id, species=OuterRef("stratum__species"))
    return lift.catches.annotate(bycatch=Exists(own)).order_by("pk")


def _part(catch: Any, day: SamplingDay) -> Measure:
    if catch.fate == Fate.DEAD:
        return "dead"
    passed_over = day.mark and not (catch.marks or catch.mark_given or catch.bycatch)
    return "not_marked" if passed_over else "caught"


def save_lift(
    *,
    user: Actor,
    day: SamplingDay,
    uuid: UUID,
    edits: dict[Cell, Edit],
    more_strata: SpeciesPlan | None = None,
    **values: Any,
) -> GearLift:
    """Store a lift and its grid, whole or not at all. An equal resend changes nothing."""
    survey = day.survey
    with editing(user=user, survey=survey, summary="") as recorder:
        day.refresh_from_db()
        day.survey = survey
        stored = day.lifts.filter(uuid=uuid).first()
        identity = {} if stored else {"uuid": uuid}
        lift = write_lift(recorder, day, stored, values | identity, Path.FORM)
        recorder.change.summary = f"{'Edited' if stored else 'Entered'} a lift of {day}: {lift}"
        _write_grid(recorder, lift, list(_catches_of(lift)) if stored else [], edits)
        if more_strata:
            admit_species(recorder, survey, more_strata.species)
            add_strata(recorder, survey, more_strata, planned=False)
    return lift


def _write_grid(
    recorder: Recorder, lift: GearLift, catches: list[Catch], edits: dict[Cell, Edit]
) -> None:
    stored = _as_grid(catches, lift.day)
    changes = {
        cell: edit for cell, edit in edits.items() if edit.wanted not in (edit.seen, stored[cell])
    }
    strata = lift.day.survey.strata.annotate(bycatch=IS_BYCATCH).in_bulk() if changes else {}
    if any(cell.stratum_id not in strata for cell in changes):
        raise ValidationError("A size group has been removed from the survey meanwhile.")
    errors = _cell_errors(lift, changes, stored)
    if errors:
        raise CellErrors(errors)
    wanted = Counter(dict(stored) | {cell: edit.wanted for cell, edit in changes.items()})
    rows: dict[Cell, list[Catch]] = defaultdict(list)
    for catch in catches:
        rows[Cell(catch.stratum_id, catch.marks, _part(catch, lift.day))].append(catch)
    added: list[Catch] = []
    for caught in dict.fromkeys(cell._replace(measure="caught") for cell in changes):
        dead, not_marked = (caught._replace(measure=part) for part in ("dead", "not_marked"))
        rest = wanted[caught] - wanted[dead] - wanted[not_marked]
        if rest < 0:
            errors[dead if wanted[dead] else not_marked] = (
                f"Only {wanted[caught]:,} were caught. Count every fish under Caught, "
                "and the dead and the not marked again here."
            )
            continue
        for cell, count in ((caught, rest), (dead, wanted[dead]), (not_marked, wanted[not_marked])):
            marked = cell.measure == "caught" and not strata[cell.stratum_id].bycatch
            mark = lift.day.mark if marked else ""
            if problem := _set_count(recorder, lift, cell, mark, rows[cell], count, added):
                errors[cell] = problem
    if errors:
        raise CellErrors(errors)
    recorder.create_many(added)
    drop_emptied_strata(recorder, [strata[c.stratum_id] for c in changes if not wanted[c]])


def _cell_errors(
    lift: GearLift, changes: dict[Cell, Edit], stored: Counter[Cell]
) -> dict[Cell, str]:
    day = lift.day
    calendar = MarkCalendar(day.survey)
    errors = {}
    for cell, edit in changes.items():
        if not 0 <= edit.wanted <= MAX_COUNT:
            errors[cell] = f"A count runs from 0 to {MAX_COUNT:,}."
        elif stored[cell] != edit.seen:
            errors[cell] = (
                f"Someone changed this from {edit.seen:,} to {stored[cell]:,} while you were "
                "typing. Save again to replace their number with yours."
            )
        elif not stored[cell._replace(measure="caught")] and (
            fault := next(calendar.faults(cell.marks, day.date, day.period), None)
        ):
            errors[cell] = fault.message
    return errors


def is_measured(catch: Catch) -> bool:
    """Whether the row says more of its fish than the grid can show."""
    return any(getattr(catch, name) not in (None, "") for name in MEASURED_FIELDS)


def _set_count(
    recorder: Recorder,
    lift: GearLift,
    cell: Cell,
    mark: str,
    rows: list[Catch],
    count: int,
    added: list[Catch],
) -> str | None:
    """Make the rows add up to `count`, leaving alone the fish that were recorded one by one."""
    counted = [row for row in rows if not is_measured(row)]
    single = sum(row.count for row in rows) - sum(row.count for row in counted)
    if count < single:
        return (
            f"{single:,} of these were weighed, measured or tagged. Correct those fish one by one, "
            "in Field entry under List."
        )
    change = count - sum(row.count for row in rows)
    if change > 0:
        added += _add_fish(recorder, lift, cell, mark, counted, change)
    for row in reversed(counted):
        if change >= 0:
            break
        taken = min(row.count, -change)
        change += taken
        if taken == row.count:
            recorder.delete(row)
        else:
            recorder.update(row, count=row.count - taken)
    return None


def _add_fish(
    recorder: Recorder, lift: GearLift, cell: Cell, mark: str, counted: list[Catch], number: int
) -> list[Catch]:
    """Adds to a row if one fits. Otherwise returns a new one, unsaved."""
    given = default_mark_given(day_mark=mark, marks=cell.marks)
    row = next((row for row in counted if row.mark_given == given), None)
    if row:
        recorder.update(row, count=row.count + number)
        return []
    fate = Fate.DEAD if cell.measure == "dead" else Fate.RELEASED
    kind = {"stratum_id": cell.stratum_id, "marks": cell.marks, "mark_given": given, "fate": fate}
    return [Catch(lift=lift, count=number, **kind)]
