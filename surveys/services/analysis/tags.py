"""Tags as marks: each tagged fish's history, and its rows restated for the ledger."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from estimators import Flag
from surveys.models import Fate, Period
from surveys.services.analysis.occasions import Occasion, occasions_of, short_date
from surveys.services.analysis.tag_loss import tag_loss_flags
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.types import Fish, Group, MarkPlan, SurveyData

MOST_TAGS_NAMED = 5
TAG_WARNINGS = {
    "duplicate_tag": "Entered twice on one occasion, and counted once: {}. If these are "
    "different fish, correct the tag.",
    "tag_after_death": "Seen after its fish was dead or lost: {}. A catch counts as another "
    "fish, and a second loss not at all. Correct the tag or the fate, unless the tag was reused.",
    "tag_on_other_species": "Seen on more than one species, and counted as different fish: {}. "
    "Correct the tag or the species.",
    "unknown_tag_lost": "Reported lost, and on no fish released before: {}. Such a loss leaves M "
    "only if it names a clip. Check the tag and the date.",
}


class Sighting(NamedTuple):
    # None for a loss.
    occasion: Occasion | None
    # The row as recorded, with the size that the fish had then.
    fish: Fish


@dataclass(eq=False)
class TagHistory:
    """One fish, with at most one sighting an occasion, in order."""

    tag: str
    sightings: list[Sighting] = field(default_factory=list)

    @property
    def alive(self) -> bool:
        return self.sightings[-1].fish.fate == Fate.RELEASED

    @property
    def group(self) -> Group:
        """The first size and sex recorded. A fish must be recaptured where it was marked."""
        groups = [sighting.fish.group for sighting in self.sightings]
        size = next((group.size for group in groups if group.size is not None), None)
        return Group(groups[0].species, size, next((g.sex for g in groups if g.sex), ""))


@dataclass(frozen=True)
class Tagging:
    data: SurveyData
    histories: list[TagHistory] = field(default_factory=list)
    # The marks that stand for tags, which `data` has besides the survey's own.
    codes: frozenset[str] = frozenset()
    flags: list[Flag] = field(default_factory=list)


def resolve_tags(data: SurveyData) -> Tagging:
    """Fill in the marks that tags imply, so that the ledger needs to know nothing of tags."""
    tagged = [fish for fish in data.fish if fish.tag and fish.number]
    if not tagged:
        return Tagging(data)
    occasions = occasions_of(data)
    reader = _HistoryReader(occasions, tagged)
    marker = _MarkAssigner(data, occasions, reader.histories)
    fish = [fish for fish in data.fish if not fish.tag]
    fish += [row for history in reader.histories for row in marker.rows(history)]
    plans = [plan for plan in (marker.tag, marker.repeat) if plan.code in marker.used]
    flags = [_tag_flag(code, cases) for code, cases in reader.doubts.items()]
    return Tagging(
        replace(data, fish=fish + reader.unknown_losses, marks=data.marks + plans),
        reader.histories,
        frozenset(marker.used),
        flags + tag_loss_flags(data, reader.histories),
    )


def _tag_flag(code: str, cases: list[str]) -> Flag:
    more = len(cases) - MOST_TAGS_NAMED
    named = ", ".join(cases[:MOST_TAGS_NAMED]) + (f" and {more:,} more" if more > 0 else "")
    return Flag(code, "warning", TAG_WARNINGS[code].format(named))


class _HistoryReader:
    """Sorts tagged rows into histories."""

    def __init__(self, occasions: list[Occasion], tagged: list[Fish]) -> None:
        self.histories: list[TagHistory] = []
        self.unknown_losses: list[Fish] = []
        self.doubts: dict[str, list[str]] = defaultdict(list)
        self._by_tag: dict[str, dict[str, TagHistory]] = defaultdict(dict)
        index_of = {lift: index for index, o in enumerate(occasions) for lift in o.lifts}

        def when(fish: Fish) -> tuple[dt.date, int]:
            # A loss follows its day's catch, in which the fish may have been tagged.
            if fish.lift is None:
                return fish.date, len(occasions)
            return occasions[index_of[fish.lift]].date, index_of[fish.lift]

        for fish in sorted(tagged, key=when):
            self._read(occasions[index_of[fish.lift]] if fish.lift else None, fish)

    def _read(self, occasion: Occasion | None, fish: Fish) -> None:
        bearers = self._by_tag[fish.tag.casefold()]
        history = bearers.get(fish.group.species)
        if bearers and not history:
            self._note("tag_on_other_species", fish)
        if history and occasion and history.sightings[-1].occasion is occasion:
            # A bout lasts days, and a fish may well be caught on two of them.
            if occasion.pass_number or fish.date == history.sightings[-1].fish.date:
                self._note("duplicate_tag", fish)
            history.sightings[-1] = Sighting(occasion, _merged(history.sightings[-1].fish, fish))
        elif history and history.alive:
            history.sightings.append(Sighting(occasion, fish))
        else:
            if history:
                self._note("tag_after_death", fish)
            if occasion:
                bearers[fish.group.species] = TagHistory(fish.tag, [Sighting(occasion, fish)])
                self.histories.append(bearers[fish.group.species])
            elif not history:
                self._note("unknown_tag_lost", fish)
                if fish.marks:
                    self.unknown_losses.append(fish)

    def _note(self, code: str, fish: Fish) -> None:
        self.doubts[code].append(f"tag {fish.tag} ({short_date(fish.date)})")


def _merged(first: Fish, again: Fish) -> Fish:
    """Lifts of one day have no order, so the row with fewer marks is how the fish arrived."""
    if len(split_marks(again.marks)) < len(split_marks(first.marks)):
        first, again = again, first
    sized = again if first.group.size is None else first
    return first._replace(
        group=sized.group,
        length=sized.length,
        mark_given=first.mark_given or again.mark_given,
        fate=again.fate if again.fate == Fate.DEAD else first.fate,
    )


class _MarkAssigner:
    """Gives a fish the clips that it is known to carry, and a mark for its tag if it needs one."""

    def __init__(
        self, data: SurveyData, occasions: list[Occasion], histories: list[TagHistory]
    ) -> None:
        self.clips = frozenset(data.mark_codes)
        taken = self.clips.union(*map(split_marks, {fish.marks for fish in data.fish}))
        self.tag = MarkPlan(_unused_code("tag", taken), "a fish known by its tag")
        self.repeat = MarkPlan(
            _unused_code("repeat", taken),
            "a tagged fish caught before in the recapture period",
            Period.RECAPTURE.value,
        )
        self.used: set[str] = set()
        two_periods = data.traits.has_periods
        self.recapturing = {o for o in occasions if two_periods and o.period == Period.RECAPTURE}
        self.first_clips = {
            fish.mark_given
            for fish in data.fish
            if fish.lift and fish.lift.day.period != Period.RECAPTURE
        }
        # A removal's fish are held until the last pass, unless one turns up again.
        self.marking = data.traits.gives_estimate and (
            not data.traits.uses_depletion
            or any(sighting.occasion for h in histories for sighting in h.sightings[1:])
        )

    def rows(self, history: TagHistory) -> list[Fish]:
        group, rows = history.group, []
        carried: frozenset[str] = frozenset()
        for occasion, fish in history.sightings:
            marks = split_marks(fish.marks) | carried
            carried = carried | (marks & self.clips) | (split_marks(fish.mark_given) & self.clips)
            given = fish.mark_given
            if fish.fate == Fate.RELEASED and (code := self._needed(occasion, carried)):
                self.used.add(code)
                carried, given = carried | {code}, given or code
            rows.append(fish._replace(group=group, marks=join_marks(marks), mark_given=given))
        return rows

    def _needed(self, occasion: Occasion | None, carried: frozenset[str]) -> str:
        if occasion in self.recapturing:
            return "" if (carried & self.clips) - self.first_clips else self.repeat.code
        return self.tag.code if self.marking and not carried else ""


def _unused_code(code: str, taken: frozenset[str]) -> str:
    while code in taken:
        code += "*"
    return code
