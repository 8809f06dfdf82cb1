"""From one survey's rows to its design, days, lifts, marks and fish."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter

from surveys.exchange.catch_file.base.broken_rules import report_broken_rule
from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import Findings
from surveys.exchange.catch_file.checks import check_marks
from surveys.exchange.catch_file.columns.cells import as_uuid
from surveys.exchange.catch_file.columns.rows import LOST, Row
from surveys.exchange.catch_file.infer_design import INFERRED, infer_design
from surveys.exchange.catch_file.layouts.base import MARK
from surveys.exchange.catch_file.split_surveys import SurveyRows
from surveys.models import Design, Period
from surveys.services.entry.rules import day_faults, lift_faults, mark_to_store
from surveys.services.survey_data.stored_fields import CATCH_FIELDS
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

DayKey = tuple[dt.date, str]
LiftKey = tuple[dt.date, str, int | None, str, str]
_own_values = attrgetter(*CATCH_FIELDS)


def assemble(
    survey: SurveyRows, settings: SurveyData, effort_unit: str, findings: Findings
) -> SurveyData:
    """Fill `settings` with the survey's rows. If it has no design, the rows decide."""
    rows = survey.rows
    caught = [row for row in rows if row.fate != LOST]
    _fill_periods(caught, findings)
    _fill_efforts(caught, findings)
    check_marks(rows, findings)

    days, marks = _days(caught), _marks(caught)
    remarks = _notes_of_empty_rows(caught)
    lifts: dict[tuple[LiftKey, float | None], Lift] = {}
    groups: dict[tuple[str, float | None, str], Group] = {}
    fish = []
    for row in rows:
        lift = None
        if row.fate != LOST:
            key = _lift_key(row), row.effort
            if key not in lifts:
                lifts[key] = Lift(
                    day=days[row.date, row.period],
                    gear=row.gear,
                    effort=row.effort,
                    effort_unit=effort_unit if row.gear else "",
                    pass_number=row.pass_number,
                    place="" if as_uuid(row.lift) else row.lift,
                    notes="; ".join(remarks.get(key, ())),
                    uuid=as_uuid(row.lift),
                )
            lift = lifts[key]
        if row.count:
            kind = row.species, row.size, row.sex
            group = groups.get(kind) or groups.setdefault(kind, Group(*kind))
            fish.append(_fish(row, lift, group))
    _check_lift_ids(lifts, survey, findings)
    data = replace(
        settings,
        marks=marks,
        days=list(days.values()),
        lifts=sorted(lifts.values(), key=lambda lift: (lift.day.date, lift.day.period)),
        groups=_with_groups_sought(list(groups.values()), rows),
        fish=fish,
    )
    design = settings.design or _infer_design(survey, data, findings)
    _check_design(design, caught, findings)
    return replace(data, design=design)


def _fish(row: Row, lift: Lift | None, group: Group) -> Fish:
    row.mark_given = mark_to_store(fate=row.fate, mark_given=row.mark_given)
    return Fish._make((lift, row.date, group, *_own_values(row), row.id))


def _check_lift_ids(
    lifts: dict[tuple[LiftKey, float | None], Lift], survey: SurveyRows, findings: Findings
) -> None:
    uses = Counter(lift.uuid for lift in lifts.values() if lift.uuid)
    for uuid in (uuid for uuid, times in uses.items() if times > 1):
        line = next(row.line for row in reversed(survey.rows) if as_uuid(row.lift) == uuid)
        message = "Rows of this lift differ in date, period, pass or gear. Empty a new lift's id."
        findings.fault(message, line, "lift", uuid)


def _infer_design(survey: SurveyRows, data: SurveyData, findings: Findings) -> str:
    design, reason, doubt = infer_design(data)
    findings.note(f"{survey} was read as a {design.label.lower()} survey: {reason}. {INFERRED}")
    # Recaptures that a yes or no shows have a warning of their own.
    if doubt and (design == Design.REMOVAL or "marks" in findings.headings):
        findings.warn(f"{survey} {doubt}")
    return design.value


def _fill_periods(caught: list[Row], findings: Findings) -> None:
    periods: dict[dt.date, set[str]] = defaultdict(set)
    for row in caught:
        if row.period:
            periods[row.date].add(row.period)
    for row in caught:
        unsaid = not row.period and not (findings.exported and as_uuid(row.lift))
        if unsaid and len(periods.get(row.date, ())) == 1:
            [row.period] = periods[row.date]
            findings.note("A row with no period was given that of the other rows of its date.")


def _check_design(design: str, caught: list[Row], findings: Findings) -> None:
    without_period = [row for row in caught if not row.period]
    without_pass = [row for row in caught if not row.pass_number]
    for faults, lacking in (
        (day_faults(design, period=""), without_period),
        (lift_faults(design, pass_number=None), without_pass),
    ):
        for fault in faults:
            if lacking and len(lacking) == len(caught):
                if fault.field == "period" and _ask_for_first_recapture(
                    fault.message, caught, findings
                ):
                    continue
                advice = "Fill in that column, or change --design."
                findings.fault_unless_exported(f"{fault.message} {advice}", lacking[0].line)
                continue
            for row in lacking:
                report_broken_rule(findings, fault, row.line)


def _ask_for_first_recapture(problem: str, caught: list[Row], findings: Findings) -> bool:
    """Offer the dates after the longest pauses. Return False if there is none to offer."""
    dates = sorted({row.date for row in caught})
    if len(dates) < 2 or findings.exported or "date" not in findings.headings:
        return False
    starts = [str(b) for a, b in sorted(pairwise(dates), key=lambda pair: pair[0] - pair[1])[:5]]
    text = f"The days run from {dates[0]} to {dates[-1]}. Which is the first day of recapture?"
    findings.fault(
        f"{problem} Name the first day of recapture, as with --recapture-from {starts[0]}, which "
        "follows the longest pause, or add a period column.",
        question=Question("recapture_from", text, tuple((start, start) for start in starts)),
    )
    return True


def _lift_key(row: Row) -> LiftKey:
    return row.date, row.period, row.pass_number, row.gear, row.lift


def _fill_efforts(caught: list[Row], findings: Findings) -> None:
    """Effort that is written on one row of a lift holds for its other rows."""
    efforts: dict[LiftKey, dict[float, int]] = defaultdict(dict)
    for row in caught:
        if row.effort is not None:
            efforts[_lift_key(row)].setdefault(row.effort, row.line)
    for row in caught if efforts else ():
        known = efforts.get(_lift_key(row))
        if not known:
            continue
        effort, line = next(iter(known.items()))
        if row.effort is None and len(known) == 1:
            row.effort = effort
            findings.note("A row with no effort was put in the lift of its date and gear.")
        elif row.effort is None:
            message = "This gear has several efforts on this date. Write the one of this row."
            findings.fault(message, row.line, "effort")
        elif row.effort != effort and row.lift:
            message = f"A lift has one effort, and line {line} gives this one {effort:g}."
            findings.fault(f"{message} Correct one of them.", row.line, "effort", row.effort)
        elif row.effort != effort:
            findings.note(
                "Rows of one date and gear with different efforts were read as separate lifts, "
                "and their efforts add up."
            )


def _days(caught: list[Row]) -> dict[DayKey, Day]:
    given: dict[DayKey, Counter[str]] = defaultdict(Counter)
    for row in caught:
        marks = given[row.date, row.period]
        if row.mark_given and row.count:
            marks[row.mark_given] += row.count
    return {
        key: Day(*key, mark=max(sorted(marks), key=marks.__getitem__, default=""))
        for key, marks in sorted(given.items())
    }


def _marks(caught: list[Row]) -> list[MarkPlan]:
    periods: dict[str, set[str]] = defaultdict(set)
    uses = {(row.date, row.period, row.mark_given) for row in caught if row.count}
    for _, period, code in sorted(uses):
        if code:
            periods[code].add(period)
    if not periods and any(row.is_recapture and row.marks == MARK for row in caught):
        # The marking is in another file, but the mark is this survey's own.
        periods[MARK].add(Period.MARKING.value if caught[0].period else "")
    return [MarkPlan(code, period=min(p) if len(p) == 1 else "") for code, p in periods.items()]


def _notes_of_empty_rows(caught: list[Row]) -> dict[tuple[LiftKey, float | None], list[str]]:
    notes = defaultdict(list)
    for row in caught:
        if row.notes and not row.count:
            notes[_lift_key(row), row.effort].append(row.notes)
    return notes


def _with_groups_sought(groups: list[Group], rows: list[Row]) -> list[Group]:
    """A count of 0 says that a species or size was looked for."""
    sized = {group.species for group in groups} | {r.species for r in rows if r.size is not None}
    sought = (
        Group(row.species, row.size, row.sex)
        for row in rows
        if not row.count and row.species and (row.size is not None or row.species not in sized)
    )
    return list(dict.fromkeys([*groups, *sought]))
