"""The verdict on each species and on the survey, in a crew's words."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from itertools import islice

from surveys.models import Convention, Period
from surveys.services.progress.verdict import outlook
from surveys.services.progress.verdict.counts import SpeciesCounts
from surveys.services.progress.verdict.outlook import Standing
from surveys.services.survey_data.types import SurveyData

# Margins, in percent. Short of the goal, fishing on must gain this much and end within USEFUL.
GOAL, USEFUL, WORTHWHILE_GAIN = 25, 50, 15
ROUGH = USEFUL + WORTHWHILE_GAIN
DAYS_AHEAD, USUAL_MOST_PASSES = 7, 5
# No species is given up before this many days, passes or visits.
FAIR_TRIAL = 3
# Where nothing can be projected, a species with a smaller catch keeps no crew out.
FEW_FISH = 30
RECAPTURES_A_VISIT = 10
# A run is over when two days' recovery catches are both within this share of its best.
END_OF_RUN = 0.1
MOST_NAMED = 3
ENOUGH_FISH, KEEP_FISHING, LITTLE_GAIN = "Enough fish", "Keep fishing", "Little more to gain"
ANOTHER_PASS, KEEP_MARKING, ENOUGH_MARKED = "Make another pass", "Keep marking", "Enough marked"
# Only the survey's verdict tells a crew to stop, since another species may need more.
SURVEY_WORDS = {ENOUGH_FISH: "You can stop", ENOUGH_MARKED: "Start the recapture run"}

Projection = Callable[[float], Iterator[Standing]]


class State(StrEnum):
    """In the order in which a species decides the survey's verdict."""

    CHECK = "check"
    MORE = "more"
    ENOUGH = "enough"
    ROUGH = "rough"
    POOR = "poor"
    NONE = "none"


@dataclass(frozen=True)
class Verdict:
    state: State
    words: str
    reason: str
    # What the words rest on, by luck, where the design allows a look ahead.
    projection: Projection | None = field(default=None, compare=False)

    @property
    def headline(self) -> str:
        return f"{self.words}. {self.reason}"

    def as_dict(self) -> dict[str, str]:
        return {"state": self.state.value, "words": self.words, "reason": self.reason}


def count_text(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('s') else 's'}"


def _list_text(items: list[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _with_margin(text: str, margin: int) -> str:
    return f"{text}: estimate good to ±{max(margin, 1)}%" if margin < 100 else text


def _too_few_fish(counts: SpeciesCounts) -> Verdict:
    return Verdict(State.POOR, "Too few fish", f"Only {counts.caught} caught so far.")


class Rule:
    def __init__(self, data: SurveyData, goal: int = GOAL) -> None:
        self.traits, self.target, self.goal = data.traits, data.recapture_target, goal
        self.manual = data.convention == Convention.MANUAL

    def is_enough(self, standing: Standing) -> bool:
        return standing.margin <= self.goal and standing.recaptures >= self.target

    def judge_species(self, counts: SpeciesCounts) -> Verdict:
        traits = self.traits
        if not counts.caught:
            return Verdict(State.NONE, "None caught", "There is nothing to judge yet.")
        if not traits.gives_estimate:
            return Verdict(State.NONE, "Counting only", "Stop when the planned lifts are done.")
        if traits.has_passes:
            return self._judge_removal(counts)
        if traits.needs_effort:
            return self._judge_catch_per_effort(counts)
        if traits.is_open:
            return self._judge_visit(counts)
        if traits.is_migration:
            return self._judge_run(counts)
        if any(sample.recaptured > sample.marked for sample in counts.samples):
            reason = "A day has more recaptures than fish marked. Is a day or a boat missing?"
            return Verdict(State.CHECK, "Check the counts", reason)
        if traits.has_periods and all(s.period != Period.RECAPTURE for s in counts.samples):
            return self._judge_marking(counts)
        return self._judge_recaptures(counts)

    def _weigh(
        self, project: Projection, so_far: str, unit: str, ahead: int, early: bool
    ) -> tuple[State, str]:
        """Return the state and its reason, by what `ahead` more days or passes would bring."""
        course = list(islice(project(0), ahead + 1))
        now, then = course[0], course[-1]
        so_far = _with_margin(so_far, now.margin)
        wait = next((n for n, standing in enumerate(course) if self.is_enough(standing)), None)
        if wait == 0:
            return State.ENOUGH, f"{so_far}."
        if wait:
            return State.MORE, f"{so_far}. About {count_text(wait, f'more {unit}')} should do."
        further = count_text(ahead, f"more {unit}")
        if then.margin <= USEFUL and now.margin - then.margin >= WORTHWHILE_GAIN:
            return State.MORE, f"{so_far}. {further} should bring ±{then.margin}%."
        if early:
            return State.MORE, f"{so_far}. It is too early to say how long."
        if now.margin <= ROUGH:
            return State.ROUGH, f"{so_far}. {further} would only bring ±{then.margin}%."
        advice = "Add gear or stop" if unit == "day" else "Mark fish or stop"
        return State.POOR, f"{so_far}. {further} would not bring ±{USEFUL}%. {advice}."

    def _judge_recaptures(self, counts: SpeciesCounts) -> Verdict:
        # Under the manual, or with one gear chosen, a combination rests on its recapture period.
        run_only = self.traits.counts_second_sample_only or (
            self.traits.has_periods and (self.manual or counts.gear_chosen)
        )
        project = partial(
            outlook.project_recapture_run if run_only else outlook.project_census,
            counts,
            self.manual,
        )
        recaptures = int(next(project(0)).recaptures)
        so_far = count_text(recaptures, "recapture") if recaptures else "No recaptures"
        if 0 < recaptures < self.target:
            so_far = f"{recaptures:,} of at least {self.target:,} recaptures"
        so_far += " since marking ended" if run_only else ""
        if not any(sample.marked and sample.caught for sample in counts.samples):
            if len(counts.samples) >= FAIR_TRIAL and counts.caught < FEW_FISH:
                return _too_few_fish(counts)
            reason = f"{counts.at_large:,} marked, and no recaptures yet."
            return Verdict(State.MORE, KEEP_FISHING, reason)
        early = len(counts.samples) < FAIR_TRIAL
        state, reason = self._weigh(project, so_far, "day", DAYS_AHEAD, early)
        words = {State.ENOUGH: ENOUGH_FISH, State.MORE: KEEP_FISHING, State.ROUGH: LITTLE_GAIN}
        return Verdict(state, words.get(state, "Too few recaptures"), reason, project)

    def _judge_marking(self, counts: SpeciesCounts) -> Verdict:
        marked, early = f"{counts.at_large:,} marked", len(counts.samples) < FAIR_TRIAL
        if not any(sample.recaptured for sample in counts.samples):
            if not early and counts.caught < FEW_FISH:
                return _too_few_fish(counts)
            return Verdict(State.MORE, KEEP_MARKING, f"{marked}, and no recaptures yet.")
        project = partial(outlook.project_marking, counts, self.manual)
        so_far = f"{marked}. With a recapture run of as many"
        if next(project(0)).margin >= 100:
            so_far = marked
        state, reason = self._weigh(project, so_far, "day", DAYS_AHEAD, early)
        words = {State.MORE: KEEP_MARKING, State.POOR: "Too few marked"}
        return Verdict(state, words.get(state, ENOUGH_MARKED), reason, project)

    def _judge_removal(self, counts: SpeciesCounts) -> Verdict:
        catches = [sample.unmarked for sample in counts.samples]
        if not counts.passes_in_order:
            return Verdict(State.CHECK, "Check the passes", "A pass is missing, or has no number.")
        if len(catches) < 2:
            return Verdict(State.MORE, ANOTHER_PASS, "An estimate takes at least two.")
        if not any(catches):
            return _too_few_fish(counts)
        project = partial(outlook.project_removal, counts)
        so_far = f"Passes of {_list_text([f'{catch:,}' for catch in catches])}"
        ahead = max(USUAL_MOST_PASSES - len(catches), 1)
        state, reason = self._weigh(project, so_far, "pass", ahead, len(catches) < FAIR_TRIAL)
        if state != State.ENOUGH and next(outlook.expect_catches(counts)) < 1:
            state, reason = State.ROUGH, f"{so_far}. Another would add very few."
        words = {State.ENOUGH: ENOUGH_FISH, State.MORE: ANOTHER_PASS, State.ROUGH: LITTLE_GAIN}
        return Verdict(state, words.get(state, "Catches fall too slowly"), reason, project)

    def _judge_catch_per_effort(self, counts: SpeciesCounts) -> Verdict:
        if not any(sample.effort for sample in counts.samples):
            return Verdict(State.CHECK, "Enter the effort", "No lift has its nets or hours.")
        margin = outlook.leslie_margin(counts.samples)
        so_far = _with_margin(f"{counts.caught:,} fish taken", margin)
        if margin <= self.goal:
            return Verdict(State.ENOUGH, ENOUGH_FISH, f"{so_far}.")
        if len(counts.samples) >= FAIR_TRIAL and counts.caught < FEW_FISH:
            return _too_few_fish(counts)
        return Verdict(State.MORE, KEEP_FISHING, f"{so_far}. Catches must fall further.")

    def _judge_visit(self, counts: SpeciesCounts) -> Verdict:
        """Fish die and arrive between visits, so counts alone promise no precision."""
        visit, wanted = len(counts.samples), max(self.target, RECAPTURES_A_VISIT)
        if visit == 1:
            reason = f"{counts.at_large:,} marked on the first of at least three visits."
            return Verdict(State.MORE, KEEP_MARKING, reason)
        recaptures = counts.samples[-1].recaptured
        if recaptures < wanted:
            if counts.caught < FEW_FISH:
                return _too_few_fish(counts)
            reason = f"{recaptures:,} of at least {wanted:,} recaptures on this visit."
            return Verdict(State.MORE, KEEP_FISHING, reason)
        caveat = "An estimate takes a third visit" if visit == 2 else "The total may still be rough"
        reason = f"{recaptures:,} recaptures on visit {visit}. {caveat}."
        return Verdict(State.ENOUGH, "Enough for this visit", reason)

    def _judge_run(self, counts: SpeciesCounts) -> Verdict:
        catches = [sample.caught for sample in counts.samples if sample.period == Period.RECAPTURE]
        recaptures = counts.second_recaptured
        so_far = count_text(recaptures, "recapture")
        tried = len(catches) >= FAIR_TRIAL
        if tried and counts.caught < FEW_FISH:
            return _too_few_fish(counts)
        if not tried or max(catches[-2:]) > END_OF_RUN * max(catches):
            return Verdict(State.MORE, KEEP_FISHING, f"{so_far}. Fish until the run is over.")
        # The periods are estimated apart, so the marked share is given no credit.
        margin = outlook.recapture_margin(recaptures, math.inf, manual=True)
        reason = f"{_with_margin(so_far, margin)}. The run looks over."
        if self.is_enough(Standing(margin, recaptures)):
            return Verdict(State.ENOUGH, ENOUGH_FISH, reason)
        if margin <= ROUGH:
            return Verdict(State.ROUGH, LITTLE_GAIN, reason)
        return Verdict(State.POOR, "Too few recaptures", reason)


def judge_survey(verdicts: dict[str, Verdict]) -> Verdict:
    """Return the verdict of the species that decides, among the targets that were caught."""
    if not verdicts:
        return Verdict(State.NONE, "No fish yet", "The verdict comes with the first catch.")
    first = min(verdicts.values(), key=lambda verdict: list(State).index(verdict.state))
    words = SURVEY_WORDS.get(first.words, first.words)
    if len(verdicts) == 1 or first.state == State.NONE:
        return Verdict(first.state, words, first.reason)

    def name(*states: State) -> str:
        names = [species for species, verdict in verdicts.items() if verdict.state in states]
        if len(names) > MOST_NAMED:
            return f"{len(names)} species"
        return _list_text(names) if names else ""

    short = name(State.ROUGH, State.POOR)
    if first.state == State.CHECK:
        reason = f"Something is amiss for {name(State.CHECK)}."
    elif first.state == State.MORE:
        reason = f"Not enough yet for {name(State.MORE)}."
    elif first.state != State.ENOUGH:
        reason = "More of the same would do little for any species."
    elif short:
        reason = f"Enough for {name(State.ENOUGH)}. More would do little for {short}."
    else:
        reason = "Every species caught has enough."
    return Verdict(first.state, words, reason)
