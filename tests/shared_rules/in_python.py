"""Answers a case with the server's code. in_javascript.js does the same with the device's."""

import datetime as dt
from uuid import uuid4

from surveys.exchange.formula_guard import guard
from surveys.forms.entry import next_day
from surveys.models import Catch
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.entry.days_and_lifts import save_day
from surveys.services.entry.grid import Cell, CellErrors, Edit, mark_columns, read_grid, save_lift
from surveys.services.entry.rules import effort_from_times
from surveys.services.progress.board import build_board
from surveys.services.setup.survey import create_survey
from surveys.services.survey_data.choices import Choices, GearChoice, LeftOutChoice
from surveys.services.survey_data.doubts import weight_looks_like_sum
from surveys.services.survey_data.marks import (
    default_mark_given,
    join_marks,
    mark_label,
    split_marks,
)
from surveys.services.survey_data.numbers import parse_number
from surveys.services.survey_data.size_groups import USUAL_WIDTH, size_group
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData
from tests import builders


def count_survey(case):
    return [
        row.group._asdict()
        | {"caught": row.ledger.total.caught, "marked": row.ledger.at_large}
        | {"recaptures": row.recaptures, "unmarked": row.pass_catches}
        for species in build_board(estimate_survey(read_survey(case))).species
        for row in species.groups
    ]


def judge_survey(case):
    board = build_board(estimate_survey(read_survey(case)))
    verdicts = [(None, board.verdict), *((s.species.name, s.verdict) for s in board.species)]
    return [{"species": name} | verdict.as_dict() for name, verdict in verdicts]


def read_survey(case):
    days, lifts, fish = {}, {}, []
    for name, lift in case["lifts"].items():
        when = dt.date.fromisoformat(lift["date"]), lift["period"]
        day = days.setdefault(when, Day(*when, lift["mark"]))
        lifts[name] = Lift(
            day, lift["gear"], lift["effort"], pass_number=lift["pass_number"], uuid=uuid4()
        )
    for row in case["fish"]:
        lift = lifts.get(row["lift"])
        date = lift.day.date if lift else dt.date.fromisoformat(row["date"])
        group = Group(row["species"], row["size"], row["sex"])
        values = {name: row[name] for name in ("marks", "mark_given", "fate", "length", "tag")}
        fish.append(Fish(lift=lift, date=date, group=group, number=row["count"], **values))
    parts = {"days": list(days.values()), "lifts": list(lifts.values()), "fish": fish}
    parts["groups"] = list(dict.fromkeys(row.group for row in fish))
    parts["marks"] = [MarkPlan(**mark) for mark in case["survey"]["marks"]]
    parts["bycatch"] = frozenset(case.get("bycatch", ()))
    aside = (LeftOutChoice(target=str(lifts[name].uuid)) for name in case.get("set_aside", ()))
    gear = [GearChoice(recapture=case["gear"])] if "gear" in case else []
    parts["choices"] = Choices((*aside, *gear))
    return SurveyData(site="Pond", section=None, name="Test", **case["survey"] | parts)


def read_number(case):
    try:
        return parse_number(case["text"], decimal_comma=case.get("decimal_comma", False))
    except ValueError:
        return None


def start_lift(mark):
    """Return an empty lift on a day that gives `mark`, once both marks are at large."""
    survey = builders.new_survey(None)
    builders.add_day(survey, "2020-05-01", mark="t")
    builders.add_day(survey, "2020-05-02", mark="b")
    day = builders.add_day(survey, "2020-05-03", mark=mark)
    return save_lift(user=None, day=day, uuid=uuid4(), edits={}), survey.strata.get()


def type_into_grid(case):
    lift, stratum = start_lift("t")
    for typed in case["typed"]:
        cell = Cell(stratum.pk, typed["marks"], typed["part"])
        edits = {cell: Edit(read_grid(lift)[cell], typed["count"])}
        try:
            save_lift(user=None, day=lift.day, uuid=lift.uuid, edits=edits)
        except CellErrors:
            return None
    return list(lift.catches.order_by("count").values("marks", "mark_given", "fate", "count"))


def change_days_mark(case):
    lift, stratum = start_lift(case["before"])
    fish = Catch.objects.create(lift=lift, stratum=stratum, **case["fish"])
    save_day(user=None, survey=stratum.survey, day=lift.day, mark=case["after"])
    fish.refresh_from_db()
    return fish.mark_given


def offer_first_mark(case):
    marks = [MarkPlan(**mark) for mark in case["marks"]]
    survey = create_survey(user=None, site="Pond", name="Test", design=case["design"], marks=marks)
    return next_day(survey)["mark"]


def inputs_of(case):
    return {name: value for name, value in case.items() if name not in ("expected", "working")}


NEED_A_DATABASE = {
    "first_days_mark": offer_first_mark,
    "grid": type_into_grid,
    "changing_a_days_mark": change_days_mark,
}
RULES = NEED_A_DATABASE | {
    "ledger": count_survey,
    "occasions": count_survey,
    "tags": count_survey,
    "unmeasured_fish": count_survey,
    "verdict": judge_survey,
    "numbers": read_number,
    "size_groups": lambda case: size_group(case["length"], case["width"]),
    "usual_width": lambda case: USUAL_WIDTH[case["unit"]],
    "joining_marks": lambda case: join_marks(split_marks(case["marks"])),
    "mark_given": lambda case: default_mark_given(day_mark=case["day_mark"], marks=case["marks"]),
    "mark_labels": lambda case: mark_label(case["marks"], case["survey_marks"]),
    "mark_columns": lambda case: mark_columns(
        case["codes"], [], case["codes"], every=case["every"]
    ),
    "weight_as_sum": lambda case: weight_looks_like_sum(**inputs_of(case)),
    "effort_from_times": lambda case: effort_from_times(**inputs_of(case)),
    "formula_guard": lambda case: guard(case["text"]),
}
