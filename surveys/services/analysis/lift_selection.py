"""Which lifts make the samples. A lift that is set aside still released marks and killed fish."""

from dataclasses import dataclass, field, replace
from itertools import groupby

from estimators import Flag
from surveys.models import Fate, Period
from surveys.services.analysis.occasions import occasions_of
from surveys.services.survey_data.choices import GearChoice, LeftOutChoice, Stale
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.types import Lift, SurveyData


@dataclass
class LiftSelection:
    data: SurveyData
    # Each with its reason: by the biologist's word, or because of it.
    left_out: dict[Lift, str] = field(default_factory=dict)
    # Lifts of another gear than the one chosen for recapture.
    other_gear: set[Lift] = field(default_factory=set)
    # The chosen gear, if the choice holds.
    gear: str = ""
    flags: list[Flag] = field(default_factory=list)
    stale: list[Stale] = field(default_factory=list)


def select_lifts(data: SurveyData) -> LiftSelection:
    selection = LiftSelection(data)
    for choice in data.choices.of(LeftOutChoice):
        lifts = [x for x in data.lifts if choice.target in (str(x.uuid), str(x.day.uuid))]
        selection.left_out |= dict.fromkeys(lifts, choice.note)
        if lifts:
            message = (
                f"Left out: {choice.label} ({choice.note.rstrip('.')}). Its catch is in no "
                "sample; the marks that it released and the fish that it took still count."
            )
            selection.flags.append(Flag("left_out", "note", message))
        else:
            selection.stale.append(Stale(choice, "it is gone, or has no lifts"))
    if selection.left_out and data.traits.has_passes:
        _keep_one_run_of_passes(selection)
    if selection.left_out and data.traits.is_open:
        _keep_whole_occasions(selection)
    if gear := data.choices.one(GearChoice):
        _choose_gear(selection, gear)
    return selection


def _also_leave_out(selection: LiftSelection, lifts: list[Lift], label: str, why: str) -> None:
    if more := [lift for lift in lifts if lift not in selection.left_out]:
        selection.left_out |= dict.fromkeys(more, why)
        selection.flags.append(Flag("left_out", "warning", f"Also left out: {label}, as {why}."))


def _keep_one_run_of_passes(selection: LiftSelection) -> None:
    """A removal's formulas need whole passes that follow one another."""
    passes = occasions_of(selection.data)
    runs = groupby(passes, key=lambda o: selection.left_out.keys().isdisjoint(o.lifts))
    kept = max((list(run) for whole, run in runs if whole), key=len, default=[])
    for occasion in passes:
        if occasion not in kept:
            why = "a removal needs whole passes in an unbroken run"
            _also_leave_out(selection, occasion.lifts, occasion.label, why)


def _keep_whole_occasions(selection: LiftSelection) -> None:
    clipping = {
        fish.lift
        for fish in selection.data.fish
        if fish.lift in selection.left_out and fish.mark_given and fish.number and not fish.tag
    }
    for occasion in occasions_of(selection.data):
        if clipping.intersection(occasion.lifts):
            why = "a clip does not show which lift of its occasion gave it"
            _also_leave_out(selection, occasion.lifts, occasion.label, why)


def _choose_gear(selection: LiftSelection, choice: GearChoice) -> None:
    data = selection.data
    names = {lift.gear.casefold(): lift.gear for lift in data.lifts}
    missing = [g for g in (choice.recapture, choice.marking) if g and g.casefold() not in names]
    if missing or not data.traits.can_choose_gear:
        why = f"no lift is of {missing[0]}" if missing else "this design uses all gear"
        selection.stale.append(Stale(choice, why))
        return
    gear = names[choice.recapture.casefold()]
    sampling = [
        lift
        for lift in data.lifts
        if not data.traits.has_periods or lift.day.period == Period.RECAPTURE
    ]
    if data.traits.needs_effort:
        sampling = [lift for lift in sampling if lift.effort]
    if not any(lift.gear == gear and lift not in selection.left_out for lift in sampling):
        selection.stale.append(Stale(choice, f"no lift of {gear} can serve as the sample"))
        return
    selection.gear = gear
    if data.traits.needs_effort:
        return
    selection.other_gear = {lift for lift in sampling if lift.gear != gear}
    message = f"Only the catch of {gear} makes the recapture sample."
    selection.flags.append(Flag("recapture_gear", "note", message))
    if choice.marking:
        _keep_marks_of(selection, names[choice.marking.casefold()])


def _keep_marks_of(selection: LiftSelection, gear: str) -> None:
    """Other gear's marks are ignored, where their code tells them apart."""
    data = selection.data
    releases = [
        (fish.lift.gear == gear, fish)
        for fish in data.fish
        if fish.lift and fish.mark_given and fish.number and fish.fate == Fate.RELEASED
        if not data.traits.has_periods or fish.lift.day.period != Period.RECAPTURE
    ]
    own = {fish.mark_given for chosen, fish in releases if chosen}
    others = [fish for chosen, fish in releases if not chosen]
    if alike := sum(fish.number for fish in others if fish.mark_given in own and not fish.marks):
        message = (
            f"{alike:,} fish from other gear got the same mark as those from {gear}. They cannot "
            "be told apart at recapture, so they stay in M. Next time give each gear its own mark."
        )
        selection.flags.append(Flag("marks_of_other_gear", "warning", message))
    if not (ignored := {fish.mark_given for fish in others} - own):
        return
    fish = []
    for row in data.fish:
        marks = join_marks(split_marks(row.marks) - ignored)
        given = "" if row.mark_given in ignored else row.mark_given
        fish.append(row._replace(marks=marks, mark_given=given))
    selection.data = replace(data, fish=fish)
    message = f"Mark {', '.join(sorted(ignored))} was not given from {gear}, and counts as none."
    selection.flags.append(Flag("marks_of_other_gear", "note", message))
