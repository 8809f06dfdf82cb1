"""The design that a survey's lifts and fish imply, where nobody names one."""

from collections import defaultdict
from typing import NamedTuple

from surveys.models import Design, Period
from surveys.services.survey_data.types import Fish, Lift, SurveyData

# Ends the note of an inferred design, by which a later import knows that nobody chose it.
INFERRED = "--design changes that."


class Inference(NamedTuple):
    design: Design
    reason: str
    # What is odd under that design, to follow the survey's name.
    doubt: str = ""


def infer_design(data: SurveyData) -> Inference:
    caught = [fish for fish in data.fish if fish.lift]
    given = any(fish.mark_given for fish in caught)
    seen = any(fish.marks for fish in caught)
    passes = any(lift.pass_number for lift in data.lifts)
    repeats: list[str] = []
    if passes:
        repeats, tagged = _find_repeated_tags(caught)
    else:
        lifts = {fish.lift for fish in caught if fish.tag and fish.lift}
        tagged = bool(lifts) and min(map(_occasion, lifts)) < max(map(_occasion, data.lifts))
    doubt = ""
    if seen and not given and not tagged:
        doubt = (
            "has fish with marks, and none was given one, so none counts as a recapture. If the "
            "crew marked fish, add a column headed mark_given."
        )
    if passes and not given and not tagged:
        if repeats:
            doubt = (
                f"has the tag {repeats[0]} in more than one pass, and was still read as a removal. "
                "If the fish were released between passes, give --design multiple_census."
            )
        return Inference(Design.REMOVAL, "it has passes, and no fish was given a mark", doubt)
    if not given and not seen and not tagged:
        return Inference(Design.CATCH_ONLY, "it has neither marks nor passes")
    if {day.period for day in data.days} >= set(Period.values):
        return Inference(Design.COMBINATION, "it has marks, and both periods", doubt)
    return Inference(Design.MULTIPLE_CENSUS, "it has marks, and not both periods", doubt)


def _occasion(lift: Lift) -> tuple[object, ...]:
    return lift.day.date, lift.day.period, lift.pass_number or 0


def _find_repeated_tags(caught: list[Fish]) -> tuple[list[str], bool]:
    """Return the tags seen in several passes, and whether they are too many to be slips."""
    occasions = defaultdict(set)
    for fish in caught:
        if fish.tag and fish.lift:
            occasions[fish.tag, fish.group.species].add(_occasion(fish.lift))
    repeats = [tag for (tag, _), seen in occasions.items() if len(seen) > 1]
    first = min((min(seen) for seen in occasions.values()), default=None)
    later = sum(max(seen) != first for seen in occasions.values())
    # A fish may escape the holding pen, and a tag may be misread.
    many = len(repeats) > 1 and len(repeats) * (20 if len(repeats) > 2 else 5) >= later
    periods = {occasion[1] for seen in occasions.values() for occasion in seen}
    return repeats, many or (bool(repeats) and periods >= set(Period.values))
