"""An exported catch file, imported into an empty installation, gives the same reports."""

import datetime as dt
import json
from dataclasses import replace
from random import Random
from uuid import UUID

import pytest
from django.core.management import call_command
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from surveys.exchange.catch_file.read import BadFile, read_catch_file
from surveys.exchange.demo.load import load_demo
from surveys.exchange.formula_guard import guard, unguard
from surveys.models import Survey
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report import build_document, report_json
from surveys.services.report.stored import document_as_dict
from surveys.services.survey_data.choices import Choices, LeftOutChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import Day, Group, Lift, MarkPlan
from tests.exchange.exports.files import exported, records, store
from tests.services.analysis.test_any_survey import random_survey

pytestmark = pytest.mark.django_db
AWKWARD = ["", "", "=1+1", "'=x", "-", "NA", "'tis", 'a "b", c; d', "@é", "none", "# 4", "a;=1"]


def varied_survey(random, number):
    """A random survey, with all that a plain file of its fish would lose."""
    data, pick = random_survey(random), random.choice
    unit, scale = pick([("in", 1), ("cm", 2.5), ("mm", 10)])
    codes = {"a": pick(["a", "A", "=a", "0", "no"])}

    def new_id():
        return UUID(int=random.getrandbits(128))

    def sized(group):
        return group._replace(size=group.size and group.size * scale)

    def renamed(marks):
        return "+".join(sorted(codes.get(code, code) for code in marks.split("+")))

    days = {
        day: replace(
            day,
            mark=renamed(day.mark),
            notes=pick(AWKWARD),
            water_temperature=pick([None, -1.5, 61]),
            uuid=new_id(),
        )
        for day in data.days
    }
    lifts = {
        lift: replace(
            lift,
            day=days[lift.day],
            effort_unit={"Net": "nets", "Boat": "hours"}.get(lift.gear, ""),
            place=pick(AWKWARD),
            crew=pick(AWKWARD),
            volts=pick([None, 1234.5]),
            **pick([{}, {"latitude": 0.0, "longitude": -84.125}]),
            **pick([{}, {"set_at": "2020-04-30T16:30:05"}, {"pulled_at": "2020-05-01T09:00"}]),
            notes=pick(AWKWARD),
            uuid=new_id(),
        )
        for lift in data.lifts
    }
    ids = {str(old.uuid): str(new.uuid) for old, new in (days | lifts).items()}
    decisions = {
        (type(d), d.species, getattr(d, "target", "")): replace(d, note=pick(AWKWARD))
        for d in data.choices.decisions
    }
    fish = [
        row._replace(
            lift=lifts.get(row.lift),
            group=sized(row.group),
            marks=renamed(row.marks),
            mark_given=renamed(row.mark_given) if row.fate == "released" else "",
            length=row.length and round(row.length * scale, 2),
            **pick([{}, {"weight": 1.234}, {"weight": 80}, {"batch_weight": 240}]),
            sample=pick([*AWKWARD, "007", "1"]),
            age=pick([None, 0, 3]),
            tag=row.tag and {"1": "-1", "2": "NA"}.get(row.tag, "007"),
            notes=pick(AWKWARD),
        )
        for row in data.fish
        if row.number
    ]
    unfished = Day(dt.date(2009, 1, 1), mark="t", notes="Iced over")
    empty = [Lift(lift.day, pass_number=lift.pass_number) for lift in list(lifts.values())[:1]] * 2
    return replace(
        data,
        site=pick(["Pond", "=Pond", "NA"]),
        section=pick([None, "Upper", "-"]),
        name=["null", "+2020", "Random"][number],
        length_unit=unit,
        weight_unit=pick(["g", "oz"]),
        size_width=scale,
        bycatch=frozenset(pick([[], [group.species for group in data.groups[:1]]])),
        recapture_target=pick([1, 4, 9]),
        simulated=pick([False, True]),
        notes=pick([*AWKWARD, "Two\nlines"]),
        marks=[MarkPlan(renamed(c), pick(AWKWARD), pick(["", "marking"])) for c in "tabcz"],
        days=[*days.values(), *pick([[], [unfished]])],
        lifts=random.sample([*lifts.values(), *map(replace, empty)], len(lifts) + len(empty)),
        groups=[*map(sized, data.groups), Group("Walleye", None), Group("Walleye", 8 * scale)],
        fish=random.sample(fish, len(fish)),
        choices=Choices(
            tuple(
                replace(d, target=ids.get(d.target, "gone")) if isinstance(d, LeftOutChoice) else d
                for d in decisions.values()
            )
        ),
    )


def place_of(data, pick):
    spot = pick([{}, {"latitude": 44.25, "longitude": -83.5}])
    if data.section:
        return spot | pick([{}, {"length": 310.0, "width": 12.5, "habitat": "riffle"}])
    return spot | pick([{}, {"area": 12.9}, {"area": 3.3, "area_unit": "ha"}])


def reports(surveys):
    """Each report's JSON and document, as lines, so that a failure shows the one that differs."""
    built = map(estimate_survey, sorted(surveys, key=lambda s: (s.site, s.section or "", s.name)))
    whole = [(report_json(report), document_as_dict(build_document(report))) for report in built]
    return json.dumps(json.loads(json.dumps(whole), parse_int=float), indent=0).splitlines()


def stored_reports():
    # Without its id, a survey gets the same advice as a file on where to enter an area.
    return reports(replace(load_survey(survey), uuid=None) for survey in Survey.objects.all())


def without_new_ids(content):
    """Undated, since a survey with no rows is dated by its last change."""
    return [row | {"date": row["date"] if row["lift"] else ""} for row in records(content)]


def check_round_trip(fill, path):
    with transaction.atomic():
        fill()
        expected = stored_reports()
        path.write_bytes(exported("catch")[0])
        transaction.set_rollback(True)
    assert not Survey.objects.exists()
    assert reports(read_catch_file(path).surveys) == expected
    with transaction.atomic():
        call_command("import", path)
        assert stored_reports() == expected
        assert without_new_ids(exported("catch")[0]) == without_new_ids(path.read_bytes())
        transaction.set_rollback(True)


@settings(
    max_examples=15, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(seed=st.integers(0, 10**9))
def test_any_stored_surveys_come_back_from_their_file(seed, tmp_path):
    random = Random(seed)

    def fill():
        for number in range(random.randint(1, 3)):
            data = varied_survey(random, number)
            store(data, measures=place_of(data, random.choice))

    check_round_trip(fill, tmp_path / "export.csv")


def test_the_demo_comes_back_from_its_file(tmp_path):
    check_round_trip(load_demo, tmp_path / "export.csv")


def test_importing_an_export_where_it_came_from_adds_nothing(jewett, tmp_path):
    (path := tmp_path / "export.csv").write_bytes(exported("catch")[0])
    call_command("import", path)
    assert exported("catch")[0] == path.read_bytes()


def test_a_row_typed_into_an_export_takes_its_marks_and_is_warned_of(jewett, tmp_path):
    typed = b"Jewett Lake,,Fall estimate,1998-09-22,marking,,rtn,3,Bluegill,,6,,,,T,no,,2\n"
    (path := tmp_path / "export.csv").write_bytes(exported("catch")[0] + typed)
    read = read_catch_file(path)
    fish = read.surveys[0].fish[-1]
    assert (fish.lift.gear, fish.marks, fish.mark_given) == ("RTN", "t", "")
    assert any(note.startswith("WARNING: The lift is empty") for note in read.notes)


def test_an_option_outranks_the_files_setting(jewett, tmp_path):
    Survey.objects.update(convention="modern")
    (path := tmp_path / "export.csv").write_bytes(exported("catch")[0])
    [data] = read_catch_file(path, convention="manual", design="two_sample").surveys
    assert (data.convention, data.design) == ("manual", "two_sample")


@given(st.text("'=-@; Na.", max_size=6))
def test_the_guard_is_undone_exactly(text):
    assert not guard(text).lstrip().startswith(tuple("=+-@"))
    assert ";=" not in guard(text)
    assert unguard(guard(text)) == text


@pytest.mark.parametrize(
    ("second_level", "setup", "why"),
    [
        ("0.9", {}, "An earlier row of this survey has 0.95"),
        ("nan", {}, "Write a number"),
        ("", [1], "not a setup"),
        ("", {"place": {"area": -1}}, "above 0"),
        ("", {"choices": [{"kind": "above", "species": "Bluegill", "size": "6"}]}, "malformed"),
        ("", {"choices": [{"kind": "method", "method": "guess"}]}, "malformed"),
    ],
)
def test_damaged_settings_are_faults_with_their_line(tmp_path, second_level, setup, why):
    cell = json.dumps(setup).replace('"', '""')
    (path := tmp_path / "edited.csv").write_text(
        "date,species,level,survey_setup\n2020-05-01,Bluegill,0.95,\n"
        f'2020-05-01,Bluegill,{second_level},"{cell}"\n'
    )
    with pytest.raises(BadFile, match=f"Line 3.*{why}"):
        read_catch_file(path)
