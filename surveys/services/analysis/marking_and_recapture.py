"""A ledger folded into a marking sample and a recapture sample."""

from dataclasses import dataclass
from typing import NamedTuple

from surveys.models import Period
from surveys.services.analysis.ledger import Census, Ledger
from surveys.services.analysis.occasions import Occasion
from surveys.services.survey_data.marks import split_marks


class TwoSamples(NamedTuple):
    marked: int
    caught: int
    recaptured: int


@dataclass(frozen=True)
class RecapturePeriod:
    occasions: list[Occasion]
    # A fish with one of these was in the period's catch already.
    second_marks: frozenset[str]
    # Recapture days that are of no use, because the first mark was given again before them.
    left_out: list[Occasion]
    # The period's first day, even if the biologist left its catch out.
    start: Occasion | None = None
    # Set where other gear gave second marks too. Leaving those fish out would let that gear's
    # taste into the sample, so each fish counts whenever it is caught.
    with_replacement: bool = False

    def samples(self, ledger: Ledger) -> TwoSamples | None:
        """Return M, C and R, or None before the recapture period has a sample."""
        occasions = set(self.occasions)
        entries = [entry for entry in ledger.entries if entry.occasion in occasions]
        if not entries:
            return None
        caught, recaptured = sum(entry.haul.unmarked for entry in entries), 0
        for entry in entries:
            for marks, number in entry.haul.by_marks.items():
                codes = split_marks(marks)
                if self.with_replacement or self.second_marks.isdisjoint(codes):
                    caught += number
                    recaptured += 0 if codes <= self.second_marks else number
        marked = ledger.marked_before[self.start] if self.start else entries[0].marked
        return TwoSamples(marked, caught, recaptured)


def recapture_period(census: Census) -> RecapturePeriod:
    recapturing = [o for o in census.occasions if o.period == Period.RECAPTURE]
    first = next((o for o in census.timeline if o.period == Period.RECAPTURE), None)
    start = census.timeline.index(first) if first else len(census.timeline)
    before, after = census.timeline[:start], census.timeline[start:]
    first_marks = {mark for occasion in before for mark in census.marks_given[occasion]}
    second_marks = {mark for occasion in after for mark in census.marks_given[occasion]}
    second_marks |= {mark.code for mark in census.data.marks if mark.period == Period.RECAPTURE}
    usable = []
    for occasion in after:
        if occasion.period == Period.RECAPTURE and occasion.lifts:
            usable.append(occasion)
        if census.marks_given[occasion] & first_marks:
            break
    other_gear = census.selection.other_gear
    return RecapturePeriod(
        usable,
        frozenset(second_marks - first_marks),
        recapturing[len(usable) :],
        first,
        bool(other_gear)
        and any(fish.mark_given and fish.lift in other_gear for fish in census.recorded.fish),
    )
