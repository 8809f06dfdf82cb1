"""What makes a day, a lift or a catch sound, on plain values, for every way that one comes in.

A broken rule is refused, but for two cases. A path that has always accepted it corrects it,
since a device's queue or an agency's script may depend on that. And a fault that a stored row has
already never blocks an edit of something else.
"""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils import timezone

from surveys.models import Design, Fate
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.doubts import weights_disagree
from surveys.services.survey_data.size_groups import size_group

EARLIEST_DATE = dt.date(1850, 1, 1)
# By their seconds.
_TIME_UNITS = {
    1: "s sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hrs hour hours",
    86400: "d day days",
}
# Plain text compares faster than an enum's member, and these meet every row of a file.
_RELEASED, _DEAD, _LOST = Fate.RELEASED.value, Fate.DEAD.value, Fate.LOST.value


class Path(Enum):
    FORM = auto()
    SYNC = auto()
    API = auto()
    IMPORT = auto()


class RuleFault(NamedTuple):
    field: str
    message: str
    # What a path does that corrects it, and which paths those are.
    correction: str = ""
    corrected_on: tuple[Path, ...] = ()
    # Whether a stored survey can have it, as when its design was changed or a day is missing.
    can_be_stored: bool = True


def enforce(
    faults: Iterable[RuleFault], path: Path, *, stored: Collection[RuleFault] = ()
) -> list[str]:
    """Return what the path corrects, in words, or raise ValidationError for the first refusal.

    `stored` holds the faults that the row had before this edit.
    """
    corrections = []
    for fault in faults:
        if path not in fault.corrected_on and fault not in stored:
            raise ValidationError({fault.field: fault.message})
        if fault.correction:
            corrections.append(fault.correction)
    return corrections


def date_problem(date: dt.date) -> str | None:
    """Return why no fish can have been sampled on this date, or None."""
    if date > timezone.localdate():
        return f"{date.isoformat()} is in the future."
    if date < EARLIEST_DATE:
        return f"{date.isoformat()} is too long ago. Write the year with four digits."
    return None


def date_faults(date: dt.date) -> Iterator[RuleFault]:
    if problem := date_problem(date):
        yield RuleFault("date", problem)


def day_faults(design: str, *, period: str) -> Iterator[RuleFault]:
    if traits_of(design).has_periods and not period:
        yield RuleFault("period", f"{_a_survey(design)} needs a period: marking or recapture.")


def lift_faults(design: str, *, pass_number: int | None) -> Iterator[RuleFault]:
    if traits_of(design).has_passes and not pass_number:
        yield RuleFault("pass_number", f"{_a_survey(design)} needs a pass number, from 1.")


def lift_detail_faults(
    *, latitude: float | None, longitude: float | None, set_at: str | None, pulled_at: str | None
) -> Iterator[RuleFault]:
    """The ranges of a position are the model's. Times have one spelling, which sorts."""
    if (latitude is None) != (longitude is None):
        missing = "latitude" if latitude is None else "longitude"
        message = f"A position needs its {missing} too. Give both numbers, or neither."
        yield RuleFault(missing, message, can_be_stored=False)
    if set_at and pulled_at and pulled_at <= set_at:
        message = f"The pull must come after the set, which is at {set_at.replace('T', ' ')}."
        yield RuleFault("pulled_at", message, can_be_stored=False)


def effort_from_times(*, set_at: str | None, pulled_at: str | None, unit: str) -> float | None:
    """Return the effort of one net or run, or None if the times or the unit do not give it."""
    if not (set_at and pulled_at) or pulled_at <= set_at:
        return None
    start, end = dt.datetime.fromisoformat(set_at), dt.datetime.fromisoformat(pulled_at)
    name = re.sub(r"^net(?!s$)", "", re.sub(r"[\W_]", "", unit.casefold()))
    if name in ("night", "nights"):
        return float((end.date() - start.date()).days) or None
    seconds = next((each for each, names in _TIME_UNITS.items() if name in names.split()), None)
    return (round((end - start).total_seconds() / seconds, 4) or None) if seconds else None


def _a_survey(design: str) -> str:
    return f"A {Design(design).label.lower()} survey"


def catch_faults(
    *, fate: str, marks: str, mark_given: str, tag: str, count: int
) -> list[RuleFault]:
    faults = []
    if tag and count > 1:
        message = f"A tag belongs to a single fish, not to {count:,}. Enter one fish at a time."
        faults.append(RuleFault("tag", message, can_be_stored=False))
    if fate == _LOST and not marks and not tag:
        message = "Only a marked fish is a loss. Name its mark or tag, or enter it as dead."
        faults.append(RuleFault("marks", message))
    if fate == _LOST and mark_given:
        message = "A lost fish is given no mark. Put the marks that it carried under marks."
        correction = "A lost fish is given no mark, so its mark given was left out."
        faults.append(RuleFault("mark_given", message, correction, (Path.SYNC, Path.API)))
    if fate == _DEAD and mark_given:
        message = "A dead fish is not released with a mark."
        correction = "A dead fish is not released, so its mark given was left out."
        faults.append(RuleFault("mark_given", message, correction, (Path.SYNC, Path.IMPORT)))
    return faults


def weight_faults(
    *, count: int, weight: float | None, batch_weight: float | None
) -> Iterator[RuleFault]:
    if weights_disagree(count=count, weight=weight, batch_weight=batch_weight):
        fact = f"{count:,} fish of {weight:g} each do not weigh {batch_weight:g} together."
        message = f"{fact} Correct one of the weights, or leave it empty."
        # A boat's fish are not turned away for a weight. The report asks about it.
        yield RuleFault("batch_weight", message, f"{fact} Check the weights.", (Path.SYNC,))


def mark_to_store(*, fate: str, mark_given: str) -> str:
    """Return the mark given, or none for a fish that was not released."""
    return mark_given if fate == _RELEASED else ""


def size_faults(*, size: float | None, length: float | None, width: float) -> Iterator[RuleFault]:
    if size is None or length is None:
        return
    group = size_group(length, width)
    if size_group(size, width) != group:
        fact = f"A length of {length:g} is in group {group:g}, if groups are {width:g} wide."
        correction = f"{fact} The length decided its size."
        yield RuleFault("size", f"{fact} Correct the size or the length.", correction, (Path.SYNC,))


def size_to_store(*, size: float | None, length: float | None, width: float) -> float | None:
    """Return the size group's lower bound, which a length decides. None is not sized."""
    measure = size if length is None else length
    return None if measure is None else size_group(measure, width)


def unknown_mark_fault(field: str, code: str, codes: Iterable[str]) -> RuleFault:
    """A file is exempt: its marks are those that it gives, and the report flags any other."""
    known = ", ".join(codes) or "none"
    return RuleFault(field, f"This survey has no mark {code}. Its marks: {known}.")


def early_mark_faults(
    code: str, *, seen: dt.date, first_given: dt.date | None
) -> Iterator[RuleFault]:
    """A mark that no day gives may be waiting for its day, and is no fault."""
    if first_given and first_given > seen:
        yield RuleFault(
            "marks",
            f"Mark {code} does not exist yet: it was first given on {first_given.isoformat()}. "
            "Correct the mark or the date; an older clip needs a code of its own.",
        )
