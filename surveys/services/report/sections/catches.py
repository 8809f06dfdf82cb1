"""Tables of what was caught: by occasion, by size group, and for the effort."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from surveys.services.analysis.bycatch import count_catch
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Haul, Ledger, add_hauls
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.report.blocks import Block, Cell, Column, Table
from surveys.services.survey_data.types import Lift


def any_marks_given(report: SurveyEstimates) -> bool:
    return bool(report.data.marks) and any(report.census.marks_given.values())


def has_estimates(report: SurveyEstimates) -> bool:
    """Without any, a brief goes by the catch and its rates."""
    return any(species.total.estimate is not None for species in report.species)


def number_caught(species: SpeciesEstimates) -> int:
    return sum(stratum.ledger.total.caught for stratum in species.strata)


def ledgers_table(report: SurveyEstimates, strata: Sequence[StratumEstimates]) -> Table:
    """Return several strata's counts as one table, which is shown with the strata side by side."""
    marks = any_marks_given(report) or any(each.ledger.total.recaptured for each in strata)
    tables = [_ledger_table(report, each.ledger, marks=marks) for each in strata]
    rows = [
        [each.label, *row] for each, table in zip(strata, tables, strict=True) for row in table.rows
    ]
    columns = [Column("stratum", "Stratum", "text"), *tables[0].columns]
    return replace(tables[0], columns=columns, rows=rows, across="stratum")


def ledger_table(report: SurveyEstimates, ledger: Ledger) -> Table:
    return _ledger_table(
        report, ledger, marks=any_marks_given(report) or ledger.total.recaptured > 0
    )


def _ledger_table(report: SurveyEstimates, ledger: Ledger, *, marks: bool) -> Table:
    columns = [Column("date", "Date", "date"), Column("period", "Period", "text")]
    columns.append(Column("pass", "Pass"))
    if marks:
        columns += [Column("marked", "M"), Column("unmarked", "U"), Column("recaptured", "R")]
    columns += [Column("caught", "C" if marks else "Caught"), Column("dead", "Dead or kept")]
    rows: list[list[Cell]] = []
    for entry in ledger.entries:
        when, haul = entry.occasion, entry.haul
        # Unseen deaths leave the marks at large in an open population unknown.
        at_large = None if report.data.traits.is_open else entry.marked
        counts = [at_large, haul.unmarked, haul.recaptured] if marks else []
        dead = haul.unmarked_dead + haul.recaptured_dead
        rows.append(
            [when.date.isoformat(), when.period, when.pass_number, *counts, haul.caught, dead]
        )
    note = "U is unmarked fish caught, R recaptures, and C = U + R."
    if not report.data.traits.is_open:
        note = f"M is marked fish at large. {note}"
    return Table("ledger", "Counts by occasion", columns, rows, note if marks else "")


def catch_tables(report: SurveyEstimates) -> list[Block]:
    """Return the table of every species caught, if there is bycatch: it is in no other."""
    data = report.source
    catches = count_catch(data, [*data.targets, *sorted(data.bycatch)] if data.bycatch else [])
    columns = [Column("species", "Species", "text"), Column("role", "Counted as", "text")]
    columns += [Column("caught", "Caught"), Column("dead", "Dead or kept")]
    rows: list[list[Cell]] = [
        [
            each.species,
            "Bycatch" if each.species in data.bycatch else "Target",
            each.caught,
            each.dead,
        ]
        for each in catches
    ]
    note = "Every capture counts, also in a lift that is left out. Bycatch gets no estimate."
    return [Table("catch", "Catch by species", columns, rows, note)] if rows else []


def length_table(report: SurveyEstimates, species: str) -> Table:
    """Return the length frequencies.

    Fish of known size alone, since apportioned ones only repeat their shape.
    """
    census = report.sized
    by_size: dict[float, list[Haul]] = defaultdict(list)
    for group in census.species.get(species, []):
        if group.size is not None:
            by_size[group.size] += census.hauls.get(group, {}).values()
    totals = {size: add_hauls(hauls) for size, hauls in sorted(by_size.items()) if hauls}
    unit, marks = report.data.length_unit, any(haul.recaptured for haul in totals.values())
    columns = [
        Column("size", f"Size group ({unit})", "plain"),
        Column("caught", "Caught"),
        Column("unmarked", "Unmarked"),
        Column("recaptured", "Recaptured"),
    ]
    rows: list[list[Cell]] = [
        [size, haul.caught, *((haul.unmarked, haul.recaptured) if marks else (None, None))]
        for size, haul in totals.items()
    ]
    note = f"A group is named by its lower bound, and is {report.data.size_width:g} {unit} wide."
    return Table("lengths", "Length frequency", columns, rows, note)


def effort_tables(report: SurveyEstimates, species: Collection[str]) -> dict[str, Table]:
    """Each species' catch per effort by gear and day."""
    data = report.census.recorded
    caught: dict[str, Counter[Lift | None]] = {name: Counter() for name in species}
    cells = report.census.columns.cells(
        lambda lift: lift, lambda kind: kind.group.species if kind.group.species in caught else None
    )
    for (lift, name), number in cells.numbers():
        caught[name][lift] = number
    outings: dict[tuple[str, str, dt.date], list[Lift]] = defaultdict(list)
    for lift in data.lifts:
        if lift not in report.left_out:
            outings[lift.gear, lift.effort_unit, lift.day.date].append(lift)
    return {name: _effort_table(outings, catches) for name, catches in caught.items()}


def _effort_table(
    outings: dict[tuple[str, str, dt.date], list[Lift]], caught: Counter[Lift | None]
) -> Table:
    columns = [
        Column("gear", "Gear", "text"),
        Column("date", "Date", "date"),
        Column("catch_per_effort", "Catch per effort", "figure"),
        Column("catch", "Catch"),
        Column("effort", "Effort", "plain"),
        Column("effort_unit", "Unit", "text"),
        Column("lifts", "Lifts"),
    ]
    rows: list[list[Cell]] = []
    note = "Fish of every size, marked or not, for each unit of effort."
    partly_timed = False
    for (gear, unit, date), lifts in sorted(outings.items()):
        timed = [lift for lift in lifts if lift.effort]
        partly_timed |= 0 < len(timed) < len(lifts)
        effort = sum(lift.effort or 0 for lift in timed) or None
        rate = sum(caught[lift] for lift in timed) / effort if effort else None
        catch = sum(caught[lift] for lift in lifts)
        rows.append([gear, date.isoformat(), rate, catch, effort, unit, len(lifts)])
    if not any(lift.effort for lifts in outings.values() for lift in lifts):
        note = "No effort was recorded, so there is no catch per effort."
    elif partly_timed:
        note += " A lift with no effort recorded counts in the catch, but not in the rate."
    return Table("effort", "Catch per effort by gear and day", columns, rows, note)
