"""One species' daily sheet, laid out like Example 8.1 of the Michigan manual."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from uuid import UUID

from surveys.models import Period
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Haul, Ledger, add_hauls, empty_haul
from surveys.services.analysis.occasions import Occasion, short_date
from surveys.services.analysis.strata import stratum_label
from surveys.services.entry.grid import mark_columns
from surveys.services.survey_data.formatting import effort_text
from surveys.services.survey_data.marks import mark_label, split_marks
from surveys.services.survey_data.types import Day, Group, Lift

# Wider than this, the size groups go on in a further table, so that a sheet prints.
MOST_COLUMNS = 15


@dataclass(frozen=True)
class Row:
    kind: str
    when: str
    what: str
    # For each size group, the figures under its columns.
    cells: list[list[str]]
    notes: list[str] = field(default_factory=list)
    lift_uuid: UUID | None = None


@dataclass(frozen=True)
class Table:
    headings: list[str]
    rows: list[Row]


@dataclass(frozen=True)
class Sheet:
    species: str
    # False for a survey without marks, whose only column is the catch.
    marking: bool
    mark_columns: list[str]
    tables: list[Table]
    conflicts: list[str]

    @property
    def width(self) -> int:
        return len(self.mark_columns) + 2 if self.marking else 1


def lift_label(lift: Lift) -> str:
    effort = effort_text(lift.effort, lift.effort_unit)
    if lift.gear and effort:
        return f"{lift.gear}, {effort}" if lift.effort_unit else f"{effort} × {lift.gear}"
    return lift.gear or (f"Effort {effort}" if effort else "Lift")


def _name_lift(lift: Lift) -> str:
    """The place comes first, since it is what tells one net from the next."""
    parts = lift.place, lift_label(lift) if lift.gear or lift.effort or not lift.place else ""
    return ": ".join(filter(None, parts))


def build_sheet(report: SurveyEstimates, species: str) -> Sheet:
    return _Builder(report, species).sheet()


class _Builder:
    def __init__(self, report: SurveyEstimates, species: str) -> None:
        self.report, self.species = report, species
        self.census, self.data = report.census, report.census.recorded
        self.groups = [g for g in self.census.species[species] if self.census.has_fish(g)]
        self.ledgers = {group: self.census.ledger([group]) for group in self.groups}
        self.labels = {group: stratum_label([group], self.data) for group in self.groups}
        self.hauls: dict[tuple[Lift, Group], Haul] = defaultdict(empty_haul)
        self.fish_notes: dict[tuple[Lift | dt.date, Group], list[str]] = defaultdict(list)
        self.repeats: Counter[tuple[Lift, Group]] = Counter()
        self._count_by_lift()
        given = [self.census.marks_given[occasion] for occasion in self.census.timeline]
        catchable = [code for code in self.data.mark_codes if any(code in g for g in given[:-1])]
        # A tag is never combined with a first clip, so its columns come only as they are seen.
        catchable = [code for code in catchable if code not in report.tagging.codes]
        # Either way a fish may be marked in one size group and recaptured in another.
        self.apportioned = species in report.apportioning.counts or not report.estimator.by_size
        self.latest = {code: index for index, codes in enumerate(given) for code in codes}
        seen = {marks for haul in self.hauls.values() for marks in self._by_column(haul)}
        if self.data.traits.is_open or self.data.traits.is_migration:
            catchable = []
        self.index = {occasion: index for index, occasion in enumerate(self.census.occasions)}
        self.columns = mark_columns(catchable, seen, self.data.mark_codes)
        self.marking = bool(self.columns) or any(given) or self.data.traits.uses_marks

    def _by_column(self, haul: Haul) -> dict[str, int]:
        """Jolly-Seber needs only a fish's latest mark, and every combination would not fit."""
        if not self.data.traits.estimates_each_occasion:
            return haul.by_marks
        counts: Counter[str] = Counter()
        for marks, number in haul.by_marks.items():
            counts[max(split_marks(marks), key=lambda c: (self.latest.get(c, -1), c))] += number
        return counts

    def _count_by_lift(self) -> None:
        own_mark = {x: o.own_mark for o in self.census.timeline for x in o.lifts if o.own_mark}
        places = self.census.columns.places_of_species(self.species)
        for fish in map(self.data.fish.__getitem__, places):
            group = self.census.stratum_of(fish.group)
            if fish.lift in own_mark and own_mark[fish.lift] in split_marks(fish.marks):
                self.repeats[fish.lift, group] += fish.number
            elif fish.lift:
                marks, dead = self.census.own_marks(fish.marks), fish.fate == "dead"
                self.hauls[fish.lift, group].count(marks, bool(fish.mark_given), dead, fish.number)
            if fish.notes:
                self.fish_notes[fish.lift or fish.date, group].append(fish.notes)

    def sheet(self) -> Sheet:
        per_table = max(MOST_COLUMNS // (len(self.columns) + 2 if self.marking else 1), 1)
        chunks = [self.groups[i : i + per_table] for i in range(0, len(self.groups), per_table)]
        return Sheet(
            species=self.species,
            marking=self.marking,
            mark_columns=[mark_label(marks, self.data.mark_codes) for marks in self.columns],
            tables=[Table([self.labels[g] for g in c], list(self._rows(c))) for c in chunks],
            conflicts=self._conflicts(),
        )

    def _conflicts(self) -> list[str]:
        ledgers = {self.labels[group]: ledger for group, ledger in self.ledgers.items()}
        if self.apportioned:
            # Only a conflict that outlasts pooling is in the counts, and not in the apportioning.
            strata = next(s.strata for s in self.report.species if s.name == self.species)
            ledgers = {stratum.label: stratum.ledger for stratum in strata}
        return [f"{label}: {text}" for label, led in ledgers.items() for text in led.conflicts]

    def _rows(self, groups: list[Group]) -> Iterator[Row]:
        losses = sorted({date for group in groups for date in self.census.losses.get(group, ())})
        # Where release and recovery go on side by side, a period has no end to sum up.
        alongside = self.data.traits.is_migration
        for period, run in groupby(self.census.timeline, lambda o: "" if alongside else o.period):
            occasions = list(run)
            for occasion in occasions:
                while losses and losses[0] <= occasion.date:
                    yield self._loss_row(groups, losses.pop(0))
                if occasion.lifts:
                    yield from self._occasion_rows(groups, self.index[occasion], occasion)
                yield from (self._aside_row(groups, occasion, lift) for lift in occasion.aside)
            if counted := [self.index[occasion] for occasion in occasions if occasion.lifts]:
                yield from self._period_rows(groups, period, counted, occasions[-1])
        for date in losses:
            yield self._loss_row(groups, date)
        if self.report.estimator.by_size:
            if self.marking:
                yield self._summary("Marked at large now", groups, lambda ledger: ledger.at_large)
            yield self._summary("Minimum population", groups, self.report.estimator.minimum)
        yield from self._effort_rows(groups)

    def _occasion_rows(self, groups: list[Group], index: int, occasion: Occasion) -> Iterator[Row]:
        entries = [self.ledgers[group].entries[index] for group in groups]
        day_notes = [
            note
            for day in dict.fromkeys(lift.day for lift in occasion.lifts)
            for note in _day_notes(day)
        ]
        day_notes += [
            f"⚠ {self.labels[group]}: more recaptures than marks at large"
            for group, entry in zip(groups, entries, strict=True)
            if entry.haul.recaptured > entry.marked and not self.apportioned
        ]
        if self.data.traits.is_migration:
            day_notes.insert(0, "Recovery" if occasion.period == Period.RECAPTURE else "Release")
        totals = [self._cells(entry.haul, marked=entry.marked) for entry in entries]
        if len(occasion.lifts) == 1:
            lift = occasion.lifts[0]
            notes = self._lift_notes(lift, groups) + day_notes
            yield Row("total", occasion.label, _name_lift(lift), totals, notes, lift.uuid)
            return
        for lift in occasion.lifts:
            when = short_date(lift.day.date) if lift.day.date != occasion.date else ""
            when = occasion.label if lift is occasion.lifts[0] else when
            cells = [self._cells(self.hauls[lift, group]) for group in groups]
            notes = self._lift_notes(lift, groups)
            yield Row("lift", when, _name_lift(lift), cells, notes, lift.uuid)
        yield Row("total", "", "Total", totals, list(dict.fromkeys(day_notes)))

    def _aside_row(self, groups: list[Group], occasion: Occasion, lift: Lift) -> Row:
        reason = self.report.left_out.get(lift)
        why = "Not the recapture gear" if reason is None else f"Left out: {reason}"
        cells = [self._cells(self.hauls[lift, group]) for group in groups]
        notes = [why, *self._lift_notes(lift, groups)]
        return Row("left-out", occasion.label, _name_lift(lift), cells, notes, lift.uuid)

    def _lift_notes(self, lift: Lift, groups: list[Group]) -> list[str]:
        notes = [lift.notes] if lift.notes else []
        if apportioned := self.report.apportioning.by_lift[lift, self.species]:
            notes.append(f"{apportioned:,} of the lift apportioned")
        for group in groups:
            haul = self.hauls[lift, group]
            not_marked = haul.unmarked - haul.unmarked_dead - haul.newly_marked
            counts = (
                (haul.unmarked_dead, "U dead" if self.marking else "dead"),
                (haul.recaptured_dead, "R dead"),
                (not_marked if lift.day.mark else 0, "U not marked"),
                (self.repeats[lift, group], "caught again within the occasion"),
            )
            parts = [f"{number:,} {what}" for number, what in counts if number]
            if parts := parts + self.fish_notes.get((lift, group), []):
                notes += self._group_note(group, parts)
        return notes

    def _group_note(self, group: Group, parts: list[str]) -> list[str]:
        prefix = f"{self.labels[group]}: " if len(self.groups) > 1 else ""
        return [prefix + ", ".join(dict.fromkeys(parts))] if parts else []

    def _loss_row(self, groups: list[Group], date: dt.date) -> Row:
        lost = [self.census.losses.get(group, Counter())[date] for group in groups]
        notes = [
            note
            for group in groups
            for note in self._group_note(group, self.fish_notes.get((date, group), []))
        ]
        cells = [self._alone(f"−{number:,}" if number else "") for number in lost]
        return Row("loss", short_date(date), "Lost", cells, notes)

    def _period_rows(
        self, groups: list[Group], period: str, indices: list[int], last: Occasion
    ) -> Iterator[Row]:
        ledgers = [self.ledgers[group].entries for group in groups]
        cells = [self._cells(add_hauls(entries[i].haul for i in indices)) for entries in ledgers]
        yield Row("period", f"{period.capitalize()} period" if period else "Total", "", cells)
        later = self.census.timeline[self.census.timeline.index(last) + 1 :]
        if period == Period.MARKING and later:
            cells = [self._alone(f"{self.ledgers[g].marked_before[later[0]]:,}") for g in groups]
            yield Row("summary", "Marked at its end", "", cells)

    def _summary(self, label: str, groups: list[Group], figure: Callable[[Ledger], int]) -> Row:
        cells = [self._alone(f"{figure(self.ledgers[group]):,}") for group in groups]
        return Row("summary", label, "", cells)

    def _effort_rows(self, groups: list[Group]) -> Iterator[Row]:
        by_gear: dict[tuple[str, str], list[Lift]] = defaultdict(list)
        for lift in self.data.lifts:
            if lift.effort and lift not in self.report.left_out:
                by_gear[lift.gear, lift.effort_unit].append(lift)
        for (gear, unit), lifts in by_gear.items():
            effort = sum(lift.effort or 0 for lift in lifts)
            rates = [sum(self.hauls[lift, g].caught for lift in lifts) / effort for g in groups]
            cells = [self._alone(f"{rate:,.1f}" if rate >= 1 else f"{rate:.2g}") for rate in rates]
            note = f"All fish, over {effort_text(effort, unit or 'units')}"
            label = f"Catch per effort, {gear}" if gear else "Catch per effort"
            yield Row("summary", label, "", cells, [note])

    def _cells(self, haul: Haul, marked: int | None = None) -> list[str]:
        if not self.marking:
            return [f"{haul.unmarked:,}"]
        recaptures = [""] * len(self.columns)
        if haul.by_marks:
            numbers = map(self._by_column(haul).get, self.columns)
            recaptures = [f"{number:,}" if number else "" for number in numbers]
        return [
            # In an open population, nobody knows how many of the marks are alive.
            "" if marked is None or self.data.traits.is_open else f"{marked:,}",
            f"{haul.unmarked:,}",
            *recaptures,
        ]

    def _alone(self, figure: str) -> list[str]:
        return [figure, *[""] * (len(self.columns) + 1 if self.marking else 0)]


def _day_notes(day: Day) -> list[str]:
    notes = [f"Gave {day.mark}"] if day.mark else []
    if day.water_temperature is not None:
        notes.append(f"Water {day.water_temperature:g} °{day.temperature_unit}")
    return [*notes, day.notes] if day.notes else notes
