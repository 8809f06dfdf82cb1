"""The home page, a water's page and the ranks, among 2,000 simulated surveys.

python -m benchmarks.scale_data     # fills the empty database of FISHTALLY_HOME
python -m benchmarks.waters_speed
"""

import os
import statistics
import time
from uuid import uuid4

import django


def measure():
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from surveys.models import Survey, User
    from surveys.services.accounts.tokens import make_token
    from surveys.services.db.transactions import prepare_database

    prepare_database()
    client = Client(HTTP_HOST="localhost")
    user = User.objects.get(username="biologist")
    client.force_login(user)
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {make_token(user=user, name=str(uuid4()))}"
    small, large = (Survey.objects.filter(name=name).first() for name in ("Survey 1", "Large"))
    filters = f"species={small.strata.first().species}&year={small.days.first().date.year}"
    pages = {
        "Home": "/",
        "Home, page 50": "/?page=50",
        "Home, every filter": f"/?q=lake&status=open&{filters}",
        "A lake of five drafts": small.water.get_absolute_url(),
        "Ranks among 2,000": f"/api/v1/surveys/{small.uuid}/ranks/",
        "Ranks of 100,000 rows": f"/api/v1/surveys/{large.uuid}/ranks/",
    }
    for name, path in pages.items():
        seconds = []
        for _ in range(9):
            start = time.perf_counter()
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200
            seconds.append(time.perf_counter() - start)
        print(f"{name}: {statistics.median(seconds) * 1000:.0f} ms, {len(queries)} queries")


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surveys.config.settings"
    django.setup()
    measure()
