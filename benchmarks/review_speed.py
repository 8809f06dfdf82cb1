"""Times history, undo, approval and the difference on an import of 100,000 simulated catch rows.

    python benchmarks/review_speed.py

It works in a throwaway SQLite database, or in the empty one that DATABASE_URL names.
"""

import datetime as dt
import os
import random
import tempfile
import time

import django

ROWS = 100_000


def timed(label, act):
    start = time.perf_counter()
    result = act()
    print(f"{label:<34}{time.perf_counter() - start:6.2f} s", flush=True)
    return result


def large_survey():
    from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

    draw = random.Random(1)
    days = [Day(dt.date(2020, 5, 1) + dt.timedelta(n), mark="t") for n in range(30)]
    lifts = [Lift(day, "Net", 1) for day in days for _ in range(10)]
    groups = [Group(f"Species {n}", size) for n in range(20) for size in range(3, 18)]
    fish = []
    for lift in draw.choices(lifts, k=ROWS):
        seen = draw.random() < 0.01 * (lift.day.date - days[2].date).days
        marks = ("t", "") if seen else ("", "t")
        fish.append(Fish(lift, lift.day.date, draw.choice(groups), *marks))
    parts = {"days": days, "lifts": lifts, "groups": groups, "fish": fish}
    return SurveyData("Lake", None, "Large", "multiple_census", marks=[MarkPlan("t")], **parts)


def main():
    from django.db import connection
    from django.test import Client

    from surveys.exchange.importing import store_survey
    from surveys.models import Role, User
    from surveys.services.db.transactions import prepare_database
    from surveys.services.signoff.approve import approve
    from surveys.services.undo import undo
    from surveys.services.workflow.status import submit

    prepare_database()
    user, data = User.objects.create_user("benchmark", role=Role.BIOLOGIST), large_survey()
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    client.get("/")

    def page(path):
        response = timed(f"Page {path}", lambda: client.get(f"/surveys/{survey.uuid}/{path}"))
        assert response.status_code == 200

    survey = timed("Store the import", lambda: store_survey(data, user=user, summary="Imported"))
    page("history/")
    page("history/1/")
    removal = timed("Undo the import", lambda: undo(user=user, change=survey.changes.get()))
    survey = timed("Undo that undo", lambda: undo(user=user, change=removal)).survey
    page("history/")
    submit(user=user, survey=survey)
    timed("Approve", lambda: approve(user=user, survey=survey, change_count=survey.change_count))
    for path in ("report/", "revisions/", "revisions/1/", "revisions/difference/"):
        page(path)
    connection.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"FISHTALLY_HOME": home, "DJANGO_SETTINGS_MODULE": "surveys.config.settings"}
        django.setup()
        main()
