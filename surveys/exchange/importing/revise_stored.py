"""What a later file changes in an imported survey, so that the two give what one reading would.

Only what the reader had to infer from the earlier file alone is revised.
"""

from dataclasses import dataclass, field, replace
from typing import Any
from uuid import UUID

from surveys.exchange.catch_file.infer_design import INFERRED, infer_design
from surveys.exchange.catch_file.layouts.base import MARK
from surveys.exchange.catch_file.layouts.recapture_flag import (
    ASSUMED,
    ONLY_TAGGED,
    is_taken_as_marked,
)
from surveys.models import Design, ImportedSurvey, Survey
from surveys.services.entry.rules import day_faults, lift_faults
from surveys.services.survey_data.types import Fish, MarkPlan, SurveyData


@dataclass
class Revision:
    # The survey's fields that change.
    settings: dict[str, Any] = field(default_factory=dict)
    # The stored catches, and their days, that get the mark which the file's recaptures carry.
    marked_catches: list[UUID] = field(default_factory=list)
    marked_days: list[UUID] = field(default_factory=list)


def find_import_notes(survey: Survey) -> list[str] | None:
    """Return the reader's notes on the file that made the survey, or None if no file did."""
    made = ImportedSurvey.objects.filter(survey_uuid=survey.uuid, created=True)
    entry = made.select_related("record").order_by("pk").last()
    return list(entry.record.notes) if entry else None


def design_was_inferred(stored: SurveyData, import_notes: list[str]) -> bool:
    inferred = any(note.endswith(INFERRED) for note in import_notes)
    return inferred and infer_design(stored).design == stored.design


def find_new_units(stored: SurveyData, new: SurveyData) -> dict[str, Any]:
    """A file of counts gave the survey default units, which nothing is measured in yet."""
    names: list[str] = []
    if _has_sizes(new) and not _has_sizes(stored):
        names += ["length_unit", "size_width"]
    if _has_weights(new) and not _has_weights(stored):
        names.append("weight_unit")
    return {n: getattr(new, n) for n in names if getattr(new, n) != getattr(stored, n)}


def _has_sizes(data: SurveyData) -> bool:
    return any(group.size is not None for group in data.groups)


def _has_weights(data: SurveyData) -> bool:
    return any(fish.weight or fish.batch_weight for fish in data.fish)


def needs_assumed_marks(data: SurveyData, other: SurveyData) -> bool:
    """Whether the other has a yes or no for recaptures, and this says nothing of marks."""
    silent = not any(fish.marks or fish.mark_given for fish in data.fish)
    return ASSUMED in other.notes and ASSUMED not in data.notes and silent


def with_assumed_marks(data: SurveyData, other: SurveyData) -> SurveyData:
    tagging = ONLY_TAGGED in other.notes or any(fish.tag for fish in data.fish)

    def is_marked(fish: Fish) -> bool:
        return fish.lift is not None and is_taken_as_marked(
            period=fish.lift.day.period, fate=fish.fate, tag=fish.tag, tagging=tagging
        )

    marking = {fish.lift.day for fish in data.fish if fish.lift and is_marked(fish)}
    if not marking:
        return data
    days = {day: replace(day, mark=MARK) if day in marking else day for day in data.days}
    lifts = {lift: replace(lift, day=days[lift.day]) for lift in data.lifts}
    fish = [
        row._replace(lift=row.lift and lifts[row.lift], mark_given=MARK if is_marked(row) else "")
        for row in data.fish
    ]
    return replace(data, days=list(days.values()), lifts=list(lifts.values()), fish=fish)


def with_mark_listed(added: SurveyData, whole: SurveyData) -> SurveyData:
    """Return the additions with the assumed mark, if a fish is given it and the survey lacks it."""
    periods = {f.lift.day.period for f in whole.fish if f.lift and f.mark_given == MARK}
    if not periods or MARK in whole.mark_codes:
        return added
    mark = MarkPlan(MARK, period=min(periods) if len(periods) == 1 else "")
    return replace(added, marks=[*added.marks, mark])


def find_joint_design(whole: SurveyData, new: SurveyData) -> str:
    """Return the design of the stored rows and the new, or the stored one if they do not fit it."""
    named = whole.design == Design.CATCH_ONLY and new.design != infer_design(new).design
    design = new.design if named else infer_design(whole).design.value
    return design if fits_design(whole, design) else whole.design


def fits_design(data: SurveyData, design: str) -> bool:
    return not any(
        [*day_faults(design, period=x.day.period), *lift_faults(design, pass_number=x.pass_number)]
        for x in data.lifts
    )
