"""Which of a file's lifts and fish are stored, which are new, and which disagree. No database."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from surveys.services.entry.fields import field_label, shown
from surveys.services.entry.rules import mark_to_store
from surveys.services.progress.daily_sheet import lift_label
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.size_groups import size_label
from surveys.services.survey_data.stored_fields import MEASURED_FIELDS
from surveys.services.survey_data.types import Fish, Group, Lift, SurveyData

# Fish are in a lift; losses have only a date.
Holder = Lift | dt.date
_measured_values = attrgetter(*MEASURED_FIELDS)


class Kind(NamedTuple):
    """What sets fish apart, in lower case."""

    group: Group
    marks: frozenset[str]
    mark_given: str
    fate: str
    measured: tuple[Any, ...]


Contents = dict[Kind, int]


@dataclass
class Match:
    # What is new. A new fish may be in a stored lift.
    lifts: list[Lift] = field(default_factory=list)
    fish: list[Fish] = field(default_factory=list)
    skipped: int = 0
    conflicts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def match(stored: SurveyData, offered: SurveyData) -> Match:
    """Both must spell species and marks alike, and share their size groups."""
    return _Matcher(stored, offered).run()


def holder_name(holder: Holder) -> str:
    if not isinstance(holder, Lift):
        return f"The losses of {holder}"
    place = holder.place if holder.place != str(holder.uuid) else ""
    parts = [holder.pass_number and f"pass {holder.pass_number}", lift_label(holder), place]
    details = ", ".join(str(part) for part in parts if part and part != "Lift")
    return f"The lift of {holder.day.date}" + (f" ({details})" if details else "")


class _Matcher:
    def __init__(self, stored: SurveyData, offered: SurveyData) -> None:
        self.stored, self.offered, self.found = stored, offered, Match()
        self.old, self.new = _by_holder(stored), _by_holder(offered)
        self.old_fish = {fish.uuid: fish for fish in stored.fish if fish.uuid}
        # The stored lifts that no lift of the file has been matched with.
        self.free: dict[dt.date, list[Lift]] = defaultdict(list)

    def run(self) -> Match:
        by_id = {lift.uuid: lift for lift in self.stored.lifts}
        named = {lift.uuid for lift in self.offered.lifts}
        for lift in self.stored.lifts:
            if lift.uuid not in named:
                self.free[lift.day.date].append(lift)
        others = []
        for lift in self.offered.lifts:
            if lift.uuid in by_id:
                self._same_lift(by_id[lift.uuid], lift)
            else:
                others.append(lift)
        trust_ids = not self._ids_are_foreign(others)
        own = {lift for lift in others if lift.uuid and trust_ids}
        unmatched = [lift for lift in others if lift in own or not self._skip_twin(lift)]
        for lift in unmatched:
            self._unmatched(lift, has_own_id=lift in own)
        for date in [holder for holder in self.new if isinstance(holder, dt.date)]:
            self._losses(date, trust_ids=trust_ids)
        return self.found

    def _ids_are_foreign(self, lifts: list[Lift]) -> bool:
        """Two installations that imported one file hold the same lifts under different ids."""
        twins = [lift for lift in lifts if lift.uuid and self._twin(lift)]
        whole_file = 0 < len(twins) == len(self.offered.lifts)
        return whole_file or any(self.new[lift] for lift in twins)

    def _rivals(self, lift: Lift) -> list[Lift]:
        return [old for old in self.free[lift.day.date] if _may_be_one(old, lift)]

    def _twin(self, lift: Lift) -> Lift | None:
        rivals = [old for old in self._rivals(lift) if lift.effort in (None, old.effort)]
        contents = _contents(self.new[lift]) if rivals else {}
        number = sum(contents.values())
        twins = (
            old
            for old in sorted(rivals, key=lambda old: _labels(old) != _labels(lift))
            if _number(self.old[old]) == number and _contents(self.old[old]) == contents
        )
        return next(twins, None)

    def _skip_twin(self, lift: Lift) -> bool:
        if twin := self._twin(lift):
            self.free[lift.day.date].remove(twin)
            self.found.skipped += 1
        return twin is not None

    def _same_lift(self, old: Lift, lift: Lift) -> None:
        if old.day.date != lift.day.date or not _may_be_one(old, lift):
            self._conflict(old, f"the file has it as t{holder_name(lift)[1:]}")
        elif lift.effort not in (None, old.effort):
            self._conflict(old, _other_effort(lift))
        else:
            before = len(self.found.fish), len(self.found.conflicts)
            self._add_by_id(old, self.new[lift])
            self.found.skipped += before == (len(self.found.fish), len(self.found.conflicts))

    def _add_by_id(self, holder: Holder, fish: list[Fish]) -> None:
        """Rows with ids may be a part of the lift. Those without must be all the rest of it."""
        for row in fish:
            if row.uuid in self.old_fish:
                old = self.old_fish[row.uuid]
                if (old.lift or old.date) != holder:
                    self._moved(old)
                elif _contents([old]) != _contents([row]):
                    self._conflict(holder, self._difference([old], [row], f"row {row.uuid}"))
            elif row.uuid:
                self.found.fish.append(
                    row._replace(lift=holder if isinstance(holder, Lift) else None)
                )
        if unnamed := [row for row in fish if not row.uuid]:
            named = {row.uuid for row in fish if row.uuid}
            rest = [old for old in self.old[holder] if old.uuid not in named]
            if _contents(rest) != _contents(unnamed):
                self._conflict(holder, self._difference(rest, unnamed))

    def _unmatched(self, lift: Lift, *, has_own_id: bool) -> None:
        rivals, fish = self._rivals(lift), self.new[lift]
        if not rivals or has_own_id:
            if rivals:
                self.found.warnings.append(
                    f"{holder_name(lift)} has an id of its own, so it goes beside a stored lift "
                    "of the same day and gear. Check that there were two."
                )
            self.found.lifts.append(lift)
            self._add(fish)
            return
        # A file with no lift column runs the lifts of one day, gear and effort together.
        alike = [old for old in rivals if lift.effort in (None, old.effort)]
        for together in filter(None, (alike, rivals)):
            efforts = {old.effort for old in together} | {sum(old.effort or 0 for old in together)}
            stored = _contents(row for old in together for row in self.old[old])
            if lift.effort in (None, *efforts) and stored == _contents(fish):
                self.free[lift.day.date] = [
                    x for x in self.free[lift.day.date] if x not in together
                ]
                self.found.skipped += 1
                return
        old = (alike or rivals)[0]
        if len(alike) == 1 and self._add_other_part(old, fish):
            return
        if _contents(self.old[old]) == _contents(fish):
            self._conflict(old, _other_effort(lift))
        else:
            self._conflict(old, self._difference(self.old[old], fish))

    def _add_other_part(self, old: Lift, fish: list[Fish]) -> bool:
        """A lift's measured fish and its bulk counts may come in two files, in either order.

        Return whether the file is one such part, which is then added or skipped.
        """
        stored, part = self.old[old], self._offered_part
        if not part:
            return False
        own = [row for row in stored if _is_bulk(row) == (part == "bulk")]
        if {part, self._stored_part} == {"bulk", "single"}:
            # The same fish, counted in one file and measured in the other, must not be doubled.
            if self._restates_stored:
                return False
            self.found.fish += [row._replace(lift=old) for row in fish]
            self.found.skipped += not fish
            measured = "measured fish" if part == "single" else "counts"
            warning = (
                f"The file's {measured} are added to lifts that are stored already. Check that the "
                "counts leave out the measured fish."
            )
            self.found.warnings += [warning] if fish and warning not in self.found.warnings else []
            return True
        # Both parts are stored. A fish that nobody measured may be among the single ones.
        rest = Counter(_contents(stored))
        rest.subtract(_contents(fish))
        if part == "single":
            same = _contents(own) == _contents(row for row in fish if not _is_bulk(row))
        else:
            same = _contents(own) == _contents(fish) or (
                _contents(row for row in own if row.number > 1)
                == _contents(row for row in fish if row.number > 1)
                and len(own) < len(stored)
            )
        if self._stored_part or not same or min(rest.values(), default=0) < 0:
            return False
        self.found.skipped += 1
        return True

    @cached_property
    def _offered_part(self) -> str:
        return _part_of(self.offered.fish)

    @cached_property
    def _stored_part(self) -> str:
        dates = {day.date for day in self.offered.days}
        return _part_of([row for row in self.stored.fish if row.date in dates])

    @cached_property
    def _restates_stored(self) -> bool:
        def totals(data: SurveyData) -> Counter[object]:
            found: Counter[object] = Counter()
            for row in data.fish:
                found[row.date, row.lift and row.lift.pass_number, row.group.species] += row.number
            return found

        stored, offered = totals(self.stored), totals(self.offered)
        shared = stored.keys() & offered.keys()
        return bool(shared) and all(stored[key] == offered[key] for key in shared)

    def _losses(self, date: dt.date, *, trust_ids: bool) -> None:
        old, new = self.old[date], self.new[date]
        if not old:
            self._add(new)
        elif trust_ids:
            self._add_by_id(date, new)
        elif _contents(old) != _contents(new):
            self._conflict(date, self._difference(old, new))

    def _add(self, fish: list[Fish]) -> None:
        self.found.fish += fish
        for row in fish:
            if row.uuid in self.old_fish:
                self._moved(self.old_fish[row.uuid])

    def _moved(self, old: Fish) -> None:
        self._conflict(old.lift or old.date, "the file has some of its rows elsewhere")

    def _conflict(self, holder: Holder, why: str) -> None:
        verb = "is" if isinstance(holder, Lift) else "are"
        self.found.conflicts.append(f"{holder_name(holder)} {verb} stored already, and {why}.")

    def _difference(self, old: list[Fish], new: list[Fish], what: str = "the catch") -> str:
        stored, offered = _contents(old), _contents(new)
        kind = next(k for k in (*offered, *stored) if stored.get(k) != offered.get(k))
        group = kind.group
        words = [
            group.species,
            group.size is not None and size_label([group.size], self.stored.length_unit),
            group.sex,
            f"marked {'+'.join(sorted(kind.marks))}" if kind.marks else "unmarked",
            kind.mark_given and f"given {kind.mark_given}",
            kind.fate != "released" and kind.fate,
            *(
                f"{field_label(name)} {shown(value)}"
                for name, value in zip(MEASURED_FIELDS, kind.measured, strict=True)
                if value not in (None, "")
            ),
        ]
        return (
            f"{what} differs: {_number(old):,} fish stored, {_number(new):,} in the file. "
            f"Of {', '.join(str(word) for word in words if word)}: {stored.get(kind, 0):,} stored, "
            f"{offered.get(kind, 0):,} in the file"
        )


def _is_bulk(fish: Fish) -> bool:
    return fish.group.size is None and not fish.weight and not fish.tag


def _part_of(fish: list[Fish]) -> str:
    """Return "bulk" for counts alone, "single" for fish taken one by one, and "" for a mix."""
    if all(map(_is_bulk, fish)):
        return "bulk" if fish else ""
    measured = any(row.length or row.weight for row in fish)
    return "single" if measured and all(row.number == 1 for row in fish) else ""


def _by_holder(data: SurveyData) -> dict[Holder, list[Fish]]:
    held: dict[Holder, list[Fish]] = defaultdict(list)
    for fish in data.fish:
        held[fish.lift or fish.date].append(fish)
    return held


def _labels(lift: Lift) -> tuple[object, ...]:
    return lift.day.period, lift.pass_number, lift.gear.casefold(), lift.place.casefold()


def _may_be_one(first: Lift, second: Lift) -> bool:
    """What either leaves blank cannot tell them apart."""
    pairs = zip(_labels(first), _labels(second), strict=True)
    return all(one == other or not one or not other for one, other in pairs)


def _other_effort(new: Lift) -> str:
    return f"the file gives it an effort of {new.effort:g}"


def _number(fish: list[Fish]) -> int:
    return sum(row.number for row in fish)


def _contents(fish: Iterable[Fish]) -> Contents:
    """Whatever the order of the rows, how they are split, their notes and their letter case."""
    contents: Counter[Kind] = Counter()
    for row in fish:
        given = mark_to_store(fate=row.fate, mark_given=row.mark_given).casefold()
        measured = tuple(v.casefold() if isinstance(v, str) else v for v in _measured_values(row))
        kind = Kind(row.group, split_marks(row.marks.casefold()), given, row.fate, measured)
        contents[kind] += row.number
    return dict(+contents)
