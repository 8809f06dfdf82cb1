"""Triple catch and Jolly-Seber, from tags or from a mark for each occasion.

Fish grow between occasions, so a recapture may be in another size group than its release.
A species is therefore estimated whole.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from estimators import Flag, Result
from surveys.models import Fate
from surveys.services.analysis.designs.base import Estimates, Estimator
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.occasions import Occasion
from surveys.services.survey_data.choices import OccasionChoice, Stale
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.types import Fish

BAILEY, JOLLY = "bailey_triple_catch", "jolly_seber"
TOO_FEW = Flag(
    "too_few_occasions",
    "invalid",
    "The design needs three occasions. Sample again, with a new mark or with tags. If there are "
    "three already, say under Review what counts as an occasion.",
)
NO_LAST_CAPTURE = Flag(
    "recaptures_not_marked_again",
    "invalid",
    "Recaptures went back without the mark of their occasion, so their last capture is unknown. "
    "Correct the mark given. The triple catch needs only the first mark.",
)


class Capture(NamedTuple):
    occasion: int
    # The occasions of the fish's first and latest release, if it was marked before.
    first: int | None
    last: int | None
    # Released, and sure to show this capture if it is caught again.
    released: bool


@dataclass
class Captures:
    counts: Counter[Capture] = field(default_factory=Counter)
    # Untagged fish whose marks name no one occasion, and recaptures that got no new mark.
    undated: int = 0
    not_marked_again: int = 0


class OpenPopulation(Estimator):
    by_size = False

    def minimum(self, ledger: Ledger) -> int:
        return ledger.entries[self._reported].haul.caught if ledger.entries else 0

    @property
    def _reported(self) -> int:
        """The index of the occasion that the estimate is of."""
        return min(1, len(self.census.occasions) - 1)

    def reported_occasion(self) -> Occasion | None:
        return self.census.occasions[self._reported] if self.census.occasions else None

    def reported_catch(self, rows: list[Fish]) -> list[Fish]:
        """The reported occasion's rows, with each fish once."""
        occasion = self.reported_occasion()
        if occasion is None:
            return []
        lifts = set(occasion.lifts)
        rows = [
            f for f in rows if f.lift in lifts and occasion.own_mark not in split_marks(f.marks)
        ]
        tagged = {(f.group.species, f.tag.casefold()): f for f in rows if f.tag}
        return [*(fish for fish in rows if not fish.tag), *tagged.values()]

    def flags(self) -> list[Flag]:
        occasions = self.census.occasions
        if len(occasions) < 3:
            return []
        message = (
            f"The occasions are {'; '.join(o.label for o in occasions)}. Estimates are for "
            f"{occasions[self._reported].label}, and for all sizes together, since fish grow "
            "from one size group into the next."
        )
        return [Flag("open_population", "note", message)]

    def _captures(self, ledger: Ledger) -> Captures:
        index_of = {lift: i for i, o in enumerate(self.census.occasions) for lift in o.lifts}
        captures = Captures()
        tagged: dict[str, list[tuple[int, Fish]]] = defaultdict(list)
        clipped: Counter[tuple[int, str, str, str]] = Counter()
        for group in ledger.groups:
            for fish in self.census.rows.get(group, ()):
                if fish.lift not in index_of:
                    continue
                if fish.tag:
                    tagged[fish.tag.casefold()].append((index_of[fish.lift], fish))
                else:
                    key = index_of[fish.lift], fish.marks, fish.mark_given, fish.fate
                    clipped[key] += fish.number
        for sightings in tagged.values():
            first = last = None
            for index, fish in sorted(sightings, key=lambda sighting: sighting[0]):
                alive = fish.fate == Fate.RELEASED
                captures.counts[Capture(index, first, last, alive)] += 1
                first, last = (index if first is None else first, index) if alive else (None, None)
        for key, number in clipped.items():
            self._count_clipped(captures, *key, number)
        return captures

    @cached_property
    def _occasions_of_mark(self) -> dict[str, set[int]]:
        found: dict[str, set[int]] = defaultdict(set)
        for index, occasion in enumerate(self.census.occasions):
            for code in self.census.marks_given[occasion]:
                found[code].add(index)
        return dict(found)

    def _count_clipped(
        self, captures: Captures, index: int, marks: str, given: str, fate: str, number: int
    ) -> None:
        uses = [self._occasions_of_mark.get(code, set()) for code in split_marks(marks)]
        dated = [min(use) for use in uses if len(use) == 1]
        if index in dated:
            # Caught earlier on this very occasion, and counted then.
            return
        if any(len(use) > 1 for use in uses) and not dated:
            captures.undated += number
        alive = fate == Fate.RELEASED
        released = alive and self._occasions_of_mark.get(given) == {index}
        if dated and alive and not released and index < len(self.census.occasions) - 1:
            captures.not_marked_again += number
        first, last = min(dated, default=None), max(dated, default=None)
        captures.counts[Capture(index, first, last, released)] += number

    def result(self, ledger: Ledger, method: str) -> Result:
        if 0 < len(ledger.entries) < 3:
            return self._unestimated(method, ledger, TOO_FEW)
        captures = self._captures(ledger)
        run = self._bailey if method == BAILEY else self._jolly_seber
        result = run(ledger, captures)
        if captures.undated:
            message = (
                f"{captures.undated:,} fish have no tag, and a mark that was given on several "
                "occasions. They count as unmarked, which makes the estimate too high. Give each "
                "occasion its own mark, or say under Review which days make one occasion."
            )
            result = replace(
                result, flags=(Flag("undated_mark", "warning", message), *result.flags)
            )
        return self._with_conflicts(result, ledger)

    def _bailey(self, ledger: Ledger, captures: Captures) -> Result:
        def count(occasion: int, *firsts: int | None, released: bool = False) -> int:
            return sum(
                number
                for c, number in captures.counts.items()
                if c.occasion == occasion and c.first in firsts and (c.released or not released)
            )

        return self._run(
            BAILEY,
            ledger,
            marked_2=count(1, None, released=True),
            caught_2=count(1, None, 0),
            r12=count(1, 0),
            r13=count(2, 0),
            r23=count(2, 1),
        )

    def _jolly_seber(self, ledger: Ledger, captures: Captures) -> Result:
        k = len(ledger.entries)
        caught, released, table = [0] * k, [0] * k, [[0] * k for _ in range(k)]
        for capture, number in captures.counts.items():
            caught[capture.occasion] += number
            released[capture.occasion] += number * capture.released
            if capture.last is not None:
                table[capture.last][capture.occasion] += number
        # A few such fish matter little; where many are, the table is meaningless.
        if 10 * captures.not_marked_again > sum(sum(row[:-1]) for row in table):
            return self._unestimated(JOLLY, ledger, NO_LAST_CAPTURE)
        inputs = {"caught": caught, "released": released, "recaptures": table}
        result = self._run(JOLLY, ledger, occasion=self._reported + 1, **inputs)
        if captures.not_marked_again:
            doubt = replace(NO_LAST_CAPTURE, severity="warning")
            return replace(result, flags=(doubt, *result.flags))
        return result


class TripleCatch(OpenPopulation):
    def flags(self) -> list[Flag]:
        if len(self.census.occasions) <= 3:
            return super().flags()
        message = (
            f"There are {len(self.census.occasions)} occasions, and the triple catch uses the "
            "first three. Jolly-Seber uses them all; or say under Review which days make one."
        )
        return [*super().flags(), Flag("too_many_occasions", "warning", message)]

    def estimate(self, ledger: Ledger) -> Estimates:
        reason = "Three samples give the population at the second, though fish die and arrive."
        return self._estimates(ledger, [BAILEY, JOLLY], reason)


class JollySeber(OpenPopulation):
    @cached_property
    def _wanted(self) -> int | None:
        choice = self.data.choices.one(OccasionChoice)
        for index, occasion in enumerate(self.census.occasions[1:-1], 1):
            if choice and any(lift.day.date == choice.date for lift in occasion.lifts):
                return index
        return None

    @property
    def _reported(self) -> int:
        return self._wanted or max(len(self.census.occasions) - 2, 0)

    def stale(self) -> list[Stale]:
        choice = self.data.choices.one(OccasionChoice)
        if choice and choice.date and not self._wanted:
            return [Stale(choice, "that date is in no occasion between the first and the last")]
        return []

    def estimate(self, ledger: Ledger) -> Estimates:
        reason = "Fish die and arrive between occasions"
        if len(ledger.entries) >= 3:
            reason += f"; this is the population of {ledger.entries[self._reported].occasion.label}"
        shown = [JOLLY, BAILEY] if len(ledger.entries) == 3 else [JOLLY]
        return self._estimates(ledger, shown, f"{reason}.")
