"""Leslie and DeLury: catch per effort falls as fish are taken out.

Unlike gears do not share a catchability. One gear gives the catch per effort, and every fish
taken, by whatever gear, counts as removed.
"""

from collections import Counter, defaultdict
from functools import cached_property

from estimators import Flag, Result
from surveys.services.analysis.designs.base import Estimates
from surveys.services.analysis.designs.removal import Depletion
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.occasions import Occasion
from surveys.services.survey_data.types import Group, Lift

NO_EFFORT = Flag(
    "missing_effort",
    "invalid",
    "No lift has its effort, so there is no catch per effort. Enter each lift's nets or hours; "
    "if every pass had the same effort, the removal design needs none.",
)


class CatchEffort(Depletion):
    @cached_property
    def gear(self) -> str:
        """The chosen gear, or else the one whose effort is known on the most occasions."""
        uses = Counter(
            gear
            for occasion in self.census.occasions
            for gear in sorted({lift.gear for lift in occasion.lifts if lift.effort})
        )
        return self.census.selection.gear or max(uses, key=uses.__getitem__, default="")

    @cached_property
    def _index_lifts(self) -> dict[Lift, Occasion]:
        return {
            lift: occasion
            for occasion in self.census.occasions
            for lift in occasion.lifts
            if lift.effort and lift.gear == self.gear
        }

    @cached_property
    def _efforts(self) -> dict[Occasion, float]:
        efforts: dict[Occasion, float] = defaultdict(float)
        for lift, occasion in self._index_lifts.items():
            efforts[occasion] += lift.effort or 0
        return dict(efforts)

    @cached_property
    def _index_catches(self) -> dict[Group, dict[Occasion, int]]:
        catches: dict[Group, dict[Occasion, int]] = defaultdict(lambda: defaultdict(int))
        for fish in self.data.fish:
            if fish.lift in self._index_lifts and not self.census.own_marks(fish.marks):
                group = self.census.stratum_of(fish.group)
                catches[group][self._index_lifts[fish.lift]] += fish.number
        return catches

    def flags(self) -> list[Flag]:
        lifts, flags = self.data.lifts, []
        if not self._efforts:
            return [NO_EFFORT] if lifts else []
        if others := sorted(
            {lift.gear or "unnamed gear" for lift in lifts if lift.gear != self.gear}
        ):
            message = (
                f"Catch per effort is that of {self.gear or 'the lifts with no gear'} alone, as "
                f"unlike gears do not compare. The catch of {', '.join(others)} counts as removed. "
                "A biologist can choose another gear under Review."
            )
            flags.append(Flag("mixed_gear", "note", message))
        if lacking := [lift for lift in lifts if lift.gear == self.gear and not lift.effort]:
            message = (
                f"Effort is missing for {len(lacking):,} of the lifts, first on "
                f"{min(lift.day.date for lift in lacking)}. Their fish count as removed, and give "
                "no catch per effort. Enter the effort."
            )
            flags.append(Flag("missing_effort", "warning", message))
        return flags

    def has_enough(self, ledger: Ledger) -> bool:
        return self.result(ledger, "leslie").upper is not None

    def estimate(self, ledger: Ledger) -> Estimates:
        reason = "Leslie's line uses every occasion, and holds however large a share each takes."
        return self._estimates(ledger, ["leslie", "delury"], reason)

    def result(self, ledger: Ledger, method: str) -> Result:
        if ledger.entries and not self._efforts:
            return self._unestimated(method, ledger, NO_EFFORT)
        taken = Counter({entry.occasion: entry.haul.unmarked for entry in ledger.entries})
        taken.update({occasion: haul.unmarked for occasion, haul in ledger.aside.items()})
        catches: list[int] = []
        efforts: list[float] = []
        earlier, latest = 0, None
        by_group = [self._index_catches[group] for group in ledger.groups]
        for occasion in self.census.timeline:
            own = sum([caught[occasion] for caught in by_group])
            if occasion in self._efforts:
                latest = len(catches) if own else latest
                catches.append(own)
                efforts.append(self._efforts[occasion])
            other = taken[occasion] - own
            if latest is None:
                earlier += other
            elif other:
                # The effort that the gear would have needed for these fish too.
                efforts[latest] *= 1 + other / catches[latest]
                catches[latest] += other
        result = self._run(method, ledger, catches=catches, efforts=efforts)
        return self._whole_population(result, ledger, earlier)
