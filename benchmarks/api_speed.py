"""Times the API over 2,000 simulated surveys, half of them approved, and a bulk load.

python -m benchmarks.api_speed
"""

import os
import tempfile
import time
from uuid import uuid4

import django

from benchmarks.scale_data import copy_of

SURVEYS = 2000


def fill(user):
    """The approved surveys share one real snapshot's text, which saves minutes of setting up."""
    from django.db import transaction

    from surveys.exchange.importing import store_survey
    from surveys.models import Snapshot, Status
    from surveys.services.survey_data.load import load_survey
    from tests.builders import jewett_lake
    from tests.services.workflow.steps import sign_off

    first = jewett_lake(user)
    data, snapshot = load_survey(first), sign_off(first, user)
    with transaction.atomic():
        for number in range(1, SURVEYS):
            survey = store_survey(
                copy_of(data, f"Lake {number}", data.name), user=user, summary="Simulated"
            )
            if number % 2:
                snapshot.pk, snapshot.survey = None, survey
                Snapshot.objects.bulk_create([snapshot])
                type(survey).objects.filter(pk=survey.pk).update(status=Status.APPROVED)


def main():
    from django.test import Client

    from surveys.models import GearLift, User
    from surveys.services.accounts.tokens import make_token
    from surveys.services.db.transactions import prepare_database

    prepare_database()
    user = User.objects.create_user("biologist", role="biologist")
    token = make_token(user=user, name="Benchmark")
    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})

    client.get("/api/v1/estimates/")
    fill(user)

    def timed(label, path, body=None, **headers):
        start, url = time.process_time(), f"/api/v1/{path}"
        if body:
            response = client.post(url, body, "application/json")
        else:
            response = client.get(url, headers=headers)
        response.getvalue()
        print(
            f"{label:42}{response.status_code}{(time.process_time() - start) * 1000:9,.0f} ms CPU"
        )
        return response

    client.get("/api/v1/estimates/?place=Lake 1998")
    timed("Estimates: 50 approved", "estimates/?status=approved&year=1998&species=Bluegill")
    timed("Estimates: 50 drafts", "estimates/?status=open")
    timed("Estimates: the same again", "estimates/?status=open")
    timed("Estimates: all as CSV", "estimates/?format=csv")
    timed("Estimates: the same again", "estimates/?format=csv")
    timed("Surveys: 100", "surveys/")
    timed("Places: 100", "places/")
    lift = GearLift.objects.filter(day__survey__status="open").first()
    survey = f"surveys/{lift.day.survey.uuid}/"
    fish = {"lift": lift.uuid, "species": "Bluegill"}
    rows = [fish | {"id": uuid4(), "length": 3 + n % 60 / 10} for n in range(10_000)]
    timed("Catches: add 10,000", f"{survey}catches/bulk/", rows)
    timed("Catches: the same again", f"{survey}catches/bulk/", rows)
    timed("Catches: add one", f"{survey}catches/", fish)
    timed("Catches: read 1,000", f"{survey}catches/?page_size=1000")
    etag = timed("Report", f"{survey}report/")["ETag"]
    timed("Report: unchanged", f"{survey}report/", **{"If-None-Match": etag})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(FISHTALLY_HOME=home, DJANGO_SETTINGS_MODULE="surveys.config.settings")
        django.setup()
        main()
