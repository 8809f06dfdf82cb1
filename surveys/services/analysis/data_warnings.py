"""What is doubtful about a survey as a whole, whatever the stratum."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from estimators import Flag
from surveys.models import Period
from surveys.services.analysis.ledger import Census
from surveys.services.analysis.marking_and_recapture import recapture_period
from surveys.services.analysis.occasions import short_date
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS
from surveys.services.survey_data.doubts import (
    SAME_PASS,
    is_entered_twice,
    is_second_site,
    weight_looks_like_sum,
    weights_disagree,
)
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.size_groups import MILLIMETRES
from surveys.services.survey_data.starter_species import starter_max_length_mm
from surveys.services.survey_data.types import Fish, SurveyData

# A species' fry are about this share of its greatest length, within these bounds in millimetres.
FRY_SHARE, FRY_MM = 0.03, (10, 20)


def survey_flags(census: Census, tag_codes: frozenset[str] = frozenset()) -> list[Flag]:
    return [
        *_pass_flags(census),
        *_mark_flags(census, tag_codes),
        *_period_flags(census),
        *_duration_flags(census),
        *_size_flags(census),
        *_short_fish_flags(census),
        *_second_site_flags(census),
    ]


def pass_problem(census: Census) -> Flag | None:
    """Return why a removal's passes cannot be put in order, or None if they can."""
    numbers = [occasion.pass_number for occasion in census.timeline]
    if not census.data.traits.has_passes or not any(numbers):
        return None
    if None in numbers:
        message = "Some lifts have a pass number and some have none. Give each lift its pass."
        return Flag("unnumbered_pass", "invalid", message)
    for expected, number in enumerate(numbers, 1):
        if number != expected:
            message = (
                f"Pass {number} is entered and pass {expected} is not. "
                f"Enter pass {expected}, even if it caught nothing, or renumber the passes."
            )
            return Flag("missing_pass", "invalid", message)
    return None


def _pass_flags(census: Census) -> Iterator[Flag]:
    if problem := pass_problem(census):
        yield problem
    for occasion in census.occasions:
        dates = sorted({lift.day.date for lift in occasion.lifts})
        if len(dates) > 1 and occasion.pass_number:
            yield Flag(
                "pass_on_several_days",
                "warning",
                f"Pass {occasion.pass_number} has lifts on {' and '.join(map(short_date, dates))}"
                ", which are added up as one pass. If they are separate removals, make each a "
                "survey of its own.",
            )


def _mark_flags(census: Census, tag_codes: frozenset[str]) -> Iterator[Flag]:
    seen: Counter[str] = Counter()
    for marks, number in census.marks_seen.items():
        for code in split_marks(marks) - tag_codes:
            seen[code] += number
    given = {code for codes in census.marks_given.values() for code in codes}
    for code, number in sorted(seen.items()):
        if code not in census.data.mark_codes:
            yield Flag(
                "foreign_mark",
                "warning",
                f"Mark {code} is on {number:,} fish and is no mark of this survey, so it makes "
                "no fish a recapture. That is right for a hatchery's or another year's clip; "
                "otherwise enter the day on which it was given.",
            )
        elif code not in given:
            yield Flag(
                "mark_never_given",
                "warning",
                f"Mark {code} is on {number:,} fish, and no fish was given it. Enter the day on "
                "which it was given.",
            )


def _period_flags(census: Census) -> Iterator[Flag]:
    if not census.data.traits.marks_then_recaptures:
        return
    period = recapture_period(census)
    if period.left_out:
        yield Flag(
            "first_mark_given_again",
            "warning",
            "The marking period's mark was still given after the recapture period began, so the "
            f"two-sample estimate leaves out {period.left_out[0].label} and later days. Check "
            "each day's period and mark; a recapture period needs a mark of its own.",
        )
    if census.data.has_made_up_dates:
        return
    marking_dates = {o.date for o in census.occasions if o.period == Period.MARKING}
    if period.occasions and period.occasions[0].date in marking_dates:
        yield Flag(
            "same_day_recapture",
            "warning",
            "Marking and recapture fell on one day, so marked fish may not have recovered and "
            "mixed. Allow at least a day between the two.",
        )


def _duration_flags(census: Census) -> Iterator[Flag]:
    dates = [lift.day.date for lift in census.data.lifts]
    days = (max(dates) - min(dates)).days if dates else 0
    traits = census.data.traits
    if days > LONGEST_CLOSED_SURVEY_DAYS and traits.gives_estimate and not traits.is_open:
        yield Flag(
            "long_survey",
            "warning",
            f"The survey spans {days:,} days, and its methods assume that no fish grew into a "
            "size group meanwhile. Check the dates, or make each year a survey of its own.",
        )


def _size_flags(census: Census) -> Iterator[Flag]:
    data, unit = census.data, census.data.length_unit
    for name, groups in census.species.items():
        longest = data.longest_mm.get(name, starter_max_length_mm(name))
        if not longest:
            continue
        limit = longest / MILLIMETRES[unit]
        if sizes := {g.size for g in groups if g.size and g.size > limit and census.has_fish(g)}:
            which = f"{min(sizes):g}" + (f" to {max(sizes):g}" if len(sizes) > 1 else "")
            yield Flag(
                "unlikely_size",
                "warning",
                f"{name} has fish of {which} {unit}, and seldom passes {limit:,.0f} {unit}. Look "
                "for a slip in the length, the unit or the species. If they are right, raise the "
                "greatest likely length in the species list.",
            )


def _short_fish_flags(census: Census) -> Iterator[Flag]:
    data, unit = census.data, census.data.length_unit
    columns = census.columns
    shortest: dict[str, float] = {}
    lengths = columns.rows["length"] * MILLIMETRES[unit]
    tiny = columns.rows[(lengths > 0) & (lengths < FRY_MM[1]) & (columns.rows["number"] > 0)]
    for kind, length in zip(tiny["kind"].tolist(), tiny["length"].tolist(), strict=True):
        name = columns.kinds[kind].group.species
        shortest[name] = min(length, shortest.get(name, length))
    for name, length in sorted(shortest.items()):
        longest = data.longest_mm.get(name, starter_max_length_mm(name)) or 0
        if length * MILLIMETRES[unit] < max(longest * FRY_SHARE, FRY_MM[0]):
            yield Flag(
                "unlikely_size",
                "warning",
                f"{name} has a fish of {length:g} {unit}, which is shorter than most of its fry. "
                "Look for a slip in the decimal mark, the unit or the species.",
            )


def _second_site_flags(census: Census) -> Iterator[Flag]:
    for occasion in census.occasions if census.data.traits.has_passes else ():
        named = {lift.place for lift in occasion.lifts if SAME_PASS not in lift.notes}
        first, *others = sorted(named) or [""]
        if other := next((x for x in others if is_second_site(place=x, other_place=first)), None):
            places = f"at “{first}” and at “{other}”" if first else f"at “{other}” and elsewhere"
            yield Flag(
                "pass_at_several_places",
                "warning",
                f"Pass {occasion.pass_number} has lifts {places}, which are added up as one pass. "
                "If they are separate sites, make each a survey of its own.",
            )
            return
        if occasion.pass_number and is_entered_twice(occasion.lifts):
            yield Flag(
                "pass_entered_twice",
                "warning",
                f"Pass {occasion.pass_number} was entered more than once, and its fish are added "
                "up. Open Field entry and its sync button, and say whether that is one pass, "
                "another site, or the same fish twice.",
            )
            return


def weight_flags(data: SurveyData) -> Iterator[Flag]:
    """Of the rows as they were recorded, before counted fish are given a size."""
    units: dict[str, Any] = {"length_unit": data.length_unit, "weight_unit": data.weight_unit}
    found: dict[tuple[str, str], list[Fish]] = defaultdict(list)
    for row in [row for row in data.fish if row.weight and (row.number > 1 or row.batch_weight)]:
        weighed: dict[str, Any] = {"count": row.number, "weight": row.weight}
        if row.batch_weight:
            if weights_disagree(**weighed, batch_weight=row.batch_weight):
                found["weights_disagree", row.group.species].append(row)
        elif weight_looks_like_sum(
            **weighed, length=row.length, size=row.group.size, size_width=data.size_width, **units
        ):
            found["weight_may_be_sum", row.group.species].append(row)
    for (code, species), rows in sorted(found.items()):
        row = min(rows, key=lambda row: (row.date, row.number, row.weight))
        more = f" {len(rows):,} rows are like this." if len(rows) > 1 else ""
        doubt = "That looks like their sum. If it is, enter it as their batch weight."
        if row.batch_weight:
            doubt = f"Their batch weight is {row.batch_weight:g}. Correct one of the two."
        yield Flag(
            code,
            "warning",
            f"{species}: {row.number:,} fish of {short_date(row.date)} are entered as weighing "
            f"{row.weight:g} {data.weight_unit} each. {doubt}{more}",
        )
