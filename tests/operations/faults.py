"""Real servers on the test's database, the people who use them, and the audit of what is stored."""

import http.client
import json
import sys
import time
from collections import Counter
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlencode
from uuid import uuid4

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from surveys.models import Catch, Change, ChangedRow, Record, Species
from surveys.services.db.bulk import as_json
from surveys.services.history import fields_of
from surveys.services.survey_data.starter_species import starter_standards
from tests.server import Server

# The last statement of every change to a survey.
LAST_WRITE = r'UPDATE "?surveys_survey"? SET "?change_count'


def wait_for(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(0.01)


def database_url():
    known = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"sqlite:///{quote(str(known['NAME']))}"
    user = f"{quote(known['USER'], '')}:{quote(known['PASSWORD'], '')}"
    return f"postgresql://{user}@{quote(known['HOST'], '')}:{known['PORT'] or 5432}/{known['NAME']}"


class Gate:
    """The test's side of gated.py."""

    def __init__(self, folder):
        self.folder = folder

    def server(self, **variables):
        return Server(
            self.folder.with_name(f"{self.folder.name}-home"),
            *("--workers", "1"),
            command=[sys.executable, str(Path(__file__).with_name("gated.py"))],
            DATABASE_URL=database_url(),
            FISHTALLY_SECRET_KEY=str(settings.SECRET_KEY),
            GATE=str(self.folder),
            PYTHONPATH=str(Path(__file__).parents[2]),
            **variables,
        )

    @contextmanager
    def holding(self, send, *, after=LAST_WRITE, committed=False):
        """Start a request and hold it after a statement. Yields its future reply."""
        (self.folder / "draft").write_text(f"{'committed' if committed else 'open'} {after}")
        (self.folder / "draft").rename(self.folder / "order")
        try:
            reply, held = send(), self.folder / "held"
            wait_for(lambda: held.exists() or reply.done(), "the request to reach the gate")
            assert held.exists(), f"The request never came to the gate: {reply.result()}"
            yield reply
        finally:
            for file in list(self.folder.iterdir()):
                file.unlink()

    @property
    def fish_seen(self):
        """By the held request, within its own transaction."""
        return int((self.folder / "held").read_text())

    @property
    def holder(self):
        """The id of the process that has the held request."""
        return int((self.folder / "holder").read_text())

    def wait_behind(self, *replies):
        """Until each of these requests waits for a lock, or has got through without one."""

        def arrived():
            return len(list(self.folder.glob("blocked-*"))) + sum(r.done() for r in replies)

        wait_for(lambda: arrived() >= len(replies), "the other requests")


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    def json(self):
        return json.loads(self.text)

    @property
    def outcomes(self):
        assert self.status == 200, self.text
        return {result["outcome"] for result in self.json()["results"]}


class Person:
    """A signed-in browser."""

    def __init__(self, user):
        client, token = Client(), "t" * 32
        client.force_login(user)
        self.id = str(user.uuid)
        cookies = f"sessionid={client.cookies['sessionid'].value}; csrftoken={token}"
        self.headers = {"Cookie": cookies, "X-CSRFToken": token}

    def ask(
        self, server, path, body=None, content_type="application/json", method="POST", **headers
    ):
        headers |= self.headers | {"Content-Type": content_type}
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=90)) as line:
            line.request("GET" if body is None else method, path, body, headers)
            response = line.getresponse()
            return Reply(response.status, response.headers, response.read().decode())

    def submit(self, server, path, fields, **headers):
        form = "application/x-www-form-urlencoded"
        return self.ask(server, path, urlencode(fields), form, **headers)

    def upload(self, server, file):
        body = encode_multipart(BOUNDARY, {"file": file})
        return self.ask(server, "/imports/", body, MULTIPART_CONTENT).headers["Location"]

    def sync(self, server, survey, operations):
        body = json.dumps({"format": 1, "user": self.id, "operations": operations})
        return self.ask(server, f"/surveys/{survey.uuid}/sync/", body)


def create(kind, **values):
    ids = {"id": str(uuid4()), "row": str(uuid4())}
    return {**ids, "kind": kind, "action": "create", "values": values}


def haul(date, *counts, species=("Bluegill",)):
    """A boat's day, its lift, and a row for each count and species."""
    day = create("day", date=date, period="marking", mark="t")
    lift = create("lift", day=day["row"], gear="Fyke net", effort=1)
    rows = [
        create("catch", lift=lift["row"], species=name, size=6, count=count)
        for name in species
        for count in counts
    ]
    return [day, lift, *rows]


def sent_fish(*hauls):
    catches = [each for haul in hauls for each in haul if each["kind"] == "catch"]
    return {each["row"]: each["values"]["count"] for each in catches}


def stored_fish():
    return {str(uuid): count for uuid, count in Catch.objects.values_list("uuid", "count")}


def every_row():
    models = apps.get_app_config("surveys").get_models()
    return {model.__name__: list(model._base_manager.order_by("pk").values()) for model in models}


LATER_FIELDS = {
    "survey": {"discussion": "", "recommendations": ""},
    **{water: {"county": "", "agency_id": ""} for water in ("lake", "stream")},
    "catch": {"batch_weight": None, "sample": "", "age": None},
    "stratum": {"planned": True},
    "gearlift": {"crew": ""}
    | dict.fromkeys(["latitude", "longitude", "set_at", "pulled_at", "volts", "conductivity"]),
}


def later_fields(model, row):
    if model == "species":
        return {"standards": starter_standards(row["name"])}
    return LATER_FIELDS.get(model, {})


def assert_history_agrees():
    """Replaying the history from nothing must give exactly the rows that are stored."""
    replayed, counted = {}, Counter()
    columns = ("change", "model", "row_uuid", "before", "after")
    for change, model, uuid, before, after in ChangedRow.objects.values_list(*columns):
        if model == "survey" and after is None:
            # Kept so that the count goes on if the survey is brought back.
            del before["change_count"]
        # The history of an earlier release lacks the fields that came later.
        before, after = (row and later_fields(model, row) | row for row in (before, after))
        assert replayed.get((model, uuid)) == before
        replayed[model, uuid] = after
        counted[change] += 1
    stored = {
        (model._meta.model_name, row.uuid): json.loads(as_json(fields_of(row)))
        for model in apps.get_models()
        if issubclass(model, Record)
        for row in model.objects.all()
        # The starter species come with the installation.
        if model is not Species or ("species", row.uuid) in replayed
    }
    assert stored == {key: fields for key, fields in replayed.items() if fields}
    for change in Change.objects.all():
        assert sum(sum(counts.values()) for counts in change.tally.values()) == counted[change.pk]
